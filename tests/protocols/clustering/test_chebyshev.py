"""The Chebyshev estimator against scipy's matrix exponential, and the engines against each other."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

import heatsweep as hs
from runtime.clustering.region import region_of
from tests.answers import l1_distance


def weighted(graph, weight_of):
    nx.set_edge_attributes(graph, {edge: weight_of(*edge) for edge in graph.edges}, "weight")
    return graph


RANDOM = random.Random(1)
GRAPHS = {
    "path": nx.path_graph(150),
    "bipartite": nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 9)),
    "star": nx.star_graph(40),
    "tree": nx.balanced_tree(2, 6),
    "lollipop": nx.lollipop_graph(20, 40),
    "weighted": weighted(nx.grid_graph([60]), lambda u, v: RANDOM.choice([0.1, 1, 7.5])),
    "some weigh 0": weighted(nx.complete_graph(9), lambda u, v: (u + v) % 3),
    # The walk drifts, and T_k(P) grows with each step.
    "drifting": weighted(nx.path_graph(20), lambda u, v: 2.0**u),
}


def load(graph):
    return hs.load_graph(graph, weight=nx.is_weighted(graph))


def exact(graph, seeds, time):
    adjacency = nx.to_numpy_array(graph)
    kernel = expm(time * (adjacency / adjacency.sum(axis=1, keepdims=True) - np.eye(len(graph))))
    return dict(zip(graph, kernel[seeds].mean(axis=0), strict=True))


def direct(graph, seeds, time, **options):
    return hs.heat_kernel_pagerank(
        load(graph), seeds, time, estimator="chebyshev", engine="direct", **options
    )


@pytest.mark.parametrize("time", [0, 0.3, 5, 80, 3000])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_error_is_within_its_bound_and_that_within_epsilon(name, time):
    graph = GRAPHS[name]
    for seeds, epsilon in [([0], 0.1), ([1, 7], 0.002)]:
        found = direct(graph, seeds, time, epsilon=epsilon)
        assert (
            l1_distance(found.scores, exact(graph, seeds, time)) <= found.parameters["error_bound"] <= epsilon
        )
        assert min(found.scores.values()) > 0
        assert not found.warnings


@pytest.mark.parametrize("name", GRAPHS)
def test_the_bound_holds_for_a_cap_that_is_too_low_and_for_a_clusters_coarse_walk(name):
    graph = GRAPHS[name]
    capped = direct(graph, [0], 80, walk_cap=12)
    assert l1_distance(capped.scores, exact(graph, [0], 80)) <= capped.parameters["error_bound"] + 1e-9
    assert "% of the series" in capped.warnings[0]
    assert "L1 error is up to" in capped.warnings[-1]
    found = hs.local_cluster(
        load(graph), 0, size=4, phi=0.1, epsilon=0.5, estimator="chebyshev", engine="direct"
    )
    error = l1_distance(found.scores, exact(graph, [0], found.parameters["time"]))
    assert error <= found.parameters["error_bound"]


def test_two_steps_on_a_path_worked_out_by_hand():
    # x_0 = (0 0 1 0 0), x_1 = (0 ½ 0 ½ 0), and x_2 = 2 (¼ 0 ½ 0 ¼) - x_0 = (½ 0 0 0 ½).
    # At t = 1, e^-1 I_k(1) is 0.46576, 0.20791 and 0.04994 (Abramowitz and Stegun, table 9.8).
    found = hs.heat_kernel_pagerank("path:5", 2, 1, estimator="chebyshev", walk_cap=2)
    assert found.scores == pytest.approx(
        {2: 0.46576, 1: 0.20791, 3: 0.20791, 0: 0.04994, 4: 0.04994}, abs=1e-5
    )
    assert (found.cost.rounds, found.cost.messages) == (2, 2 + 4)


def test_a_hundred_times_the_time_takes_ten_times_the_rounds():
    short, long = (hs.heat_kernel_pagerank("cycle:6", 0, t, estimator="chebyshev") for t in (100, 10_000))
    assert long.cost.rounds / short.cost.rounds == pytest.approx(10, rel=0.05)


def test_a_clusters_walk_stays_local():
    def woken(n):
        graph = nx.random_regular_graph(3, n, seed=1)
        found = hs.local_cluster(
            graph, 0, size=10, phi=0.1, epsilon=0.6, estimator="chebyshev", engine="direct"
        )
        assert found.parameters["walk_cap"] > 15  # The ball of that radius is the whole graph.
        return len(found.scores)

    assert woken(20_000) < 2_000


@pytest.mark.parametrize("case", range(24))
def test_the_engines_agree_exactly(case):
    rng = random.Random(case)
    graph = rng.choice([nx.gnm_random_graph(30, 50, seed=case), nx.cycle_graph(30), nx.balanced_tree(3, 3)])
    if case % 3 == 0:
        graph = weighted(graph, lambda u, v: rng.choice([1, 2.5, 100]))
    seeds = rng.sample(sorted(max(nx.connected_components(graph), key=len)), rng.choice([1, 1, 3]))
    asked = rng.choice([{"phi": 0.2, "size": 5}, {"goal": "conductance", "size": 5}, {}])
    asked |= {"estimator": "chebyshev", "epsilon": rng.choice([0.1, 0.9])}
    sweep = rng.choice(["upcast", "sequential", "threshold"])
    by_messages = hs.local_cluster(load(graph), seeds, sweep=sweep, **asked)
    on_arrays = hs.local_cluster(load(graph), seeds, engine="direct", **asked)
    assert (by_messages.scores, by_messages.members) == (on_arrays.scores, on_arrays.members)


@pytest.mark.parametrize("engine", ["actors", "direct"])
def test_a_sparse_cut_finds_the_bridge(engine):
    found = hs.sparse_cut("barbell:6", size=6, samples=2, estimator="chebyshev", engine=engine)
    assert (found.size, found.cut, found.parameters["estimator"]) == (6, 1, "chebyshev")


@pytest.mark.parametrize("n", [5, 10_000], ids=["whole graph", "growing region"])
def test_on_arrays_a_negative_share_is_sent_like_any_other(n):
    with region_of(hs.load_graph(f"cycle:{n}"), [0]) as region:
        shares = np.zeros(len(region.ids))
        shares[region.seeds] = -3
        assert region.spread(shares, shares).sum() == -6
        assert region.ids[region.senders()].tolist() == [0]
