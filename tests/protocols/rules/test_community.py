from functools import partial
from itertools import cycle
from math import ceil

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actors import InputError
from protocols import plan_walk
from protocols.clustering.pieces import token_walk
from protocols.rules.community import CommunityRule
from protocols.rules.cuts import EMPTY, CutRule, Prefix
from runtime import local_cluster, simulate
from tests.answers import seeded_graphs
from tests.protocols.rules.merit import exact_merit


def f1(found, truth):
    return 2 * len(set(found) & set(truth)) / (len(found) + len(truth))


@settings(max_examples=80)
@given(seeded_graphs(3), st.none() | st.integers(2, 8), st.sampled_from([(1,), (1, 2, 5)]))
def test_each_answer_is_the_prefix_of_most_merit(case, size, weights):
    graph, seeds = case[0].copy(), case[1] if size else case[1][:1]  # Else their ranks count too.
    nx.set_edge_attributes(graph, dict(zip(graph.edges, cycle(weights))), "weight")
    found = local_cluster(graph, seeds, size=size, engine="direct", weight=True)
    order = found.graph.labels_of(found._swept.order)
    sets = [order[:end] for end in range(len(seeds), len(order) + 1)]
    sets = [members for members in sets if nx.volume(graph, members) < 2 * graph.size()]

    def assert_best(members, among, *rule):
        assert members in among
        best = max(exact_merit(graph, other, *rule) for other in among)
        assert float(exact_merit(graph, members, *rule)) == pytest.approx(float(best), rel=1e-6)

    assert_best(found.members, [members for members in sets if 2 * len(members) >= (size or 0)] or sets, size)
    half, most = (found.size + 1) // 2, 2 * size if size else 1000
    for kind, rivals, offered in (
        (
            "tighter",
            range(2, max(half + 1, ceil(found.size / 1.75)) + 1),
            range(max(2, len(seeds)) + 1, half + 1),
        ),
        ("wider", range(int(1.75 * found.size), most + 1), range(2 * found.size, int(most / 1.05) + 1)),
    ):
        merits = {len(own): exact_merit(graph, own, None, kind) for own in sets if len(own) in rivals}
        best = max(merits, key=merits.get, default=None)
        at_the_end = best == len(order) and nx.cut_size(graph, order)
        closed = best and not nx.cut_size(graph, order[:best]) and best >= offered.start and kind == "wider"
        if (best in offered or closed) and merits[best] > 0 and not at_the_end:
            assert_best(found.alternatives[kind]["members"], [order[:end] for end in merits], None, kind)
        else:
            assert kind not in found.alternatives


def test_equal_merits_tie_however_they_round():
    # Every set of a clique has the normalised cut n / (n - 1), so the first wins.
    for n in range(3, 130):
        found = local_cluster(f"clique:{n}", 0, engine="direct")
        assert (found.members, found.alternatives) == ([0], {})
    for sweep in ("upcast", "sequential", "threshold"):
        assert local_cluster("clique:7", 0, sweep=sweep).members == [0]


def test_a_retention_of_nothing_is_not_rounded_up():
    # Each of these leaks exactly as a random set: cut / volume = 1 - volume / total.
    for volume in range(2, 200):
        assert CommunityRule(volume**2, 9, volume**2).merit(1, volume, volume) < 0
        tighter = CommunityRule(volume**2, 9, volume**2).following([Prefix(8, 1, 1)])
        assert tighter.merit(2, volume, volume - 1) == -1


@given(
    st.lists(st.tuples(st.integers(1, 10**7), st.fractions(0, 1)), min_size=2, max_size=30),
    st.sampled_from([CutRule, CommunityRule]),
    st.integers(1, 40),
)
def test_the_choice_from_arrays_is_that_of_the_fold(vertices, kind, min_size):
    counts, prefix = [], EMPTY
    for degree, inward in vertices:
        earlier = min(int(degree * inward), max(0, prefix.cut - 1))
        counts.append((earlier, degree - earlier))
        prefix = prefix.extended(*counts[-1])
    total = prefix.volume + prefix.cut
    rule = kind(total, 40, total, min_size)
    chosen, profile = rule.sweep(counts)
    sizes, volumes, cuts, _ = np.array(profile).T
    assert rule.choose(volumes, cuts) == chosen
    assert rule.merit(sizes, volumes, cuts).tolist() == [rule.merit(*prefix) for prefix in profile]


@pytest.mark.parametrize("sweep", ["upcast", "sequential"])
def test_a_ring_of_cliques_gives_one_clique_where_conductance_takes_several(sweep):
    ring = nx.ring_of_cliques(12, 6)
    assert set(local_cluster(ring, 3, sweep=sweep).members) == set(range(6))
    assert local_cluster(ring, 3, goal="conductance", engine="direct").size >= 30


@pytest.mark.parametrize("engine", ["actors", "direct"])
def test_a_planted_block_is_found(engine):
    graph = nx.planted_partition_graph(8, 30, 0.35, 0.02, seed=4)
    assert f1(local_cluster(graph, 100, engine=engine).members, range(90, 120)) > 0.95


def test_the_karate_club_splits_as_it_did():
    graph = nx.karate_club_graph()
    for leader in (0, 33):
        side = [v for v in graph if graph.nodes[v]["club"] == graph.nodes[leader]["club"]]
        assert f1(local_cluster(graph, leader, engine="direct").members, side) > 0.9


@pytest.mark.parametrize("size", [4, 5, 12])
def test_a_long_ring_of_cliques_has_no_resolution_limit(size):
    ring = nx.ring_of_cliques(200, size)
    assert [local_cluster(ring, seed, engine="direct").size for seed in (0, 2)] == [size, size]


def test_no_answer_is_all_but_another_community():
    # The club's best cut parts five members from the rest, which makes no community of the other 29.
    assert max(local_cluster("karate", seed, engine="direct").size for seed in range(34)) <= 20


def test_a_star_with_one_edge_out_is_a_community():
    graph = nx.disjoint_union(nx.star_graph(12), nx.ring_of_cliques(5, 6))
    graph.add_edge(0, 13)
    assert set(local_cluster(graph, 4, engine="direct").members) == set(range(13))


def nested(bridges):
    """Six groups in a ring, each of two 8-cliques with `bridges` edges between them."""
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 12)
    for first in range(0, 96, 16):
        graph.add_edges_from((first + k % 8, first + 8 + (k + k // 8) % 8) for k in range(bridges))
        graph.add_edge(first + 15, (first + 23) % 96)
    return graph


def test_the_other_level_of_a_hierarchy_is_an_alternative():
    clique, group = set(range(8)), set(range(16))
    loose = local_cluster(nested(3), 4, engine="direct")
    assert (set(loose.members), set(loose.alternatives["wider"]["members"])) == (clique, group)
    assert "tighter" not in loose.alternatives  # Half of a clique is no cut of its own.

    tight = local_cluster(nested(12), 4, engine="direct")
    assert (set(tight.members), set(tight.alternatives["tighter"]["members"])) == (group, clique)
    listed = tight.to_json()["alternatives"]["tighter"]
    assert set(listed["members"]) == set(map(str, clique))
    assert listed["conductance"] == nx.conductance(nested(12), clique)


def test_the_end_of_the_sweep_is_no_wider_cut():
    graph = nx.disjoint_union_all(nx.random_regular_graph(10, 400, seed=rng) for rng in range(4))
    graph = nx.disjoint_union(nx.complete_graph(8), graph)
    graph.add_edges_from([(0, 8), (1, 9), (2, 10), (3, 11), (8, 500), (500, 900), (900, 1300)])
    assert local_cluster(graph, 5, engine="direct").alternatives["wider"]["size"] == 408
    assert not local_cluster(graph, 5, engine="direct", max_size=380).alternatives


def test_a_size_or_a_volume_picks_the_level():
    graph = nested(3)  # A clique has volume 60, and a group 120.
    for aim, expected in [({"size": 8}, 8), ({"size": 15}, 16), ({"volume": 65}, 8), ({"volume": 110}, 16)]:
        assert set(local_cluster(graph, 4, engine="direct", **aim).members) == set(range(expected))


def test_a_community_beyond_the_default_limit_gets_a_note_whose_cure_works():
    graph = nx.disjoint_union_all(nx.random_regular_graph(10, 1200, seed=rng) for rng in range(3))
    graph.add_edges_from((v, (v + 1200) % 3600) for v in range(0, 3600, 9))
    found = local_cluster(graph, 1, engine="direct")
    [warning] = found.warnings
    assert all(words in warning for words in ("smaller or larger", "a second seed", "max size"))
    cured = local_cluster(graph, 1, engine="direct", max_size=2500)
    assert f1(cured.members, range(1200)) > 0.98
    assert not cured.notes


@pytest.mark.parametrize("bandwidth", [None, 136, 4000, "unlimited"])
def test_the_ranks_survive_any_bandwidth(bandwidth):
    graph = nx.relabel_nodes(nx.ring_of_cliques(60, 5), lambda v: v * 7 % 300)
    found = local_cluster(graph, 299, estimator="mass", bandwidth=bandwidth)
    assert found.profile == local_cluster(graph, 299, engine="direct").profile


def test_tokens_too_few_for_their_edges_go_no_further():
    walk = plan_walk(100, 50, resolution=0.001)  # Hardly any token stops in the first steps.
    fan = nx.balanced_tree(40, 2)  # A child gets 1/40 of the tokens, which is 1/1640 for each of its edges.
    visits = simulate(fan, partial(token_walk, walk=walk), start=0).outputs
    assert set(visits) == {0, *fan[0]}


def test_phi_is_refused():
    with pytest.raises(InputError, match="conductance goal"):
        local_cluster("karate", 0, goal="community", phi=0.1)
