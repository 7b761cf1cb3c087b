import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import plan_walk
from protocols.rules.mass import MASS, split_mass
from runtime import heat_kernel_pagerank, local_cluster
from tests.answers import exact_pagerank, l1_distance, seeded_graphs


def connected_part(graph):
    return graph.subgraph(v for v in graph if graph.degree(v))


@given(st.integers(0, MASS), st.integers(1, 2**31 - 1), st.integers(0, 13))
def test_integers_and_arrays_split_alike_and_make_no_mass(holding, degree, step):
    walk = plan_walk(100, 7, estimator="mass")
    kept, share = split_mass(walk, step, holding, degree)
    arrays = split_mass(walk, step, np.array([holding]), np.array([degree]))
    assert [kept, share] == [array.item() for array in arrays]
    assert 0 <= holding - kept - share * degree < degree * (1 if share else max(1, walk.least_share))


@given(
    seeded_graphs(3),
    st.sampled_from([0, 0.5, 5, 40, 300]),
    st.sampled_from([0.9, 0.1, 0.001]),
    st.sampled_from(["tail", 0, 3]),
)
def test_the_error_is_within_the_bound(case, time, epsilon, cap):
    graph, seeds = case
    found = heat_kernel_pagerank(graph, seeds, time, epsilon=epsilon, walk_cap=cap, engine="direct")
    each = [exact_pagerank(connected_part(graph), seed, time) for seed in seeds]
    exact = {v: sum(scores[v] for scores in each) / len(seeds) for v in each[0]}
    assert l1_distance(found.scores, exact) <= found.parameters["error_bound"] + 1e-12
    assert cap != "tail" or found.parameters["error_bound"] <= epsilon


def test_a_smaller_epsilon_is_finer():
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    exact = exact_pagerank(graph, 2000, 8)
    for epsilon in (0.3, 0.1, 0.01, 0.0001):
        found = heat_kernel_pagerank(graph, 2000, 8, epsilon=epsilon, engine="direct")
        assert l1_distance(found.scores, exact) <= found.parameters["error_bound"] <= epsilon


def test_what_is_left_behind_is_most_of_a_coarse_walks_error():
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    found = local_cluster(graph, 0, epsilon=0.8, walk_cap=40, engine="direct")
    lost, error = found.parameters["left_behind"], l1_distance(found.scores, exact_pagerank(graph, 0, 7))
    assert lost > 0.5
    assert lost == pytest.approx(error, abs=1e-3)
    assert error <= found.parameters["error_bound"] < lost + 1e-3


def test_a_pagerank_that_misses_epsilon_says_so():
    found = heat_kernel_pagerank("clique:1200", 0, 3, epsilon=0.9, engine="direct")
    assert found.parameters["error_bound"] > 0.9
    assert "too thin to split" in found.notes[0]


@settings(max_examples=30)
@given(seeded_graphs(), st.sampled_from([{}, {"phi": 0.02}]))
def test_a_clusters_scores_are_within_the_bound(case, options):
    graph, [seed] = case
    found = local_cluster(graph, seed, engine="direct", **options)
    exact = exact_pagerank(connected_part(graph), seed, found.parameters["time"])
    assert l1_distance(found.scores, exact) <= found.parameters["error_bound"]


def test_mass_draws_no_random_numbers():
    one, other = (local_cluster("karate", 0, estimator="mass", rng=rng) for rng in (1, 2))
    assert (one.scores, one.cost) == (other.scores, other.cost)


def test_mass_that_thins_out_before_time_t_still_ranks():
    graph = nx.disjoint_union(nx.complete_graph(10), nx.random_regular_graph(6, 5000, seed=1))
    graph.add_edges_from((v, 100 * v + 10) for v in range(10))
    found = local_cluster(graph, 0, phi=0.002, size=10, engine="direct")
    assert set(found.members) == set(range(10))
    assert any("thinned out" in note for note in found.notes)


def test_a_hub_sends_however_small_its_shares():
    found = local_cluster(nx.star_graph(30000), 0, engine="direct")
    assert found.parameters["least_share"] > MASS / 30000
    assert len(found.scores) == 30001
