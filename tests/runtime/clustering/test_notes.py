"""What a community's notes say, and the prefixes of its sweep."""

import itertools
import math
import random

import networkx as nx
import pytest

from actors import InputError
from protocols.rules import chance
from protocols.rules.cuts import CutRule, Prefix
from runtime import heat_kernel_pagerank, load_graph, local_cluster, sparse_cut


def direct(graph, seed, **options):
    return local_cluster(graph, seed, engine="direct", **options)


def says(found, words):
    return any(words in warning for warning in found.warnings)


def with_random_weights(graph):
    draw = random.Random(0)
    nx.set_edge_attributes(graph, {edge: draw.uniform(1, 3) for edge in graph.edges}, "weight")
    return load_graph(graph, weight=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: load_graph(nx.fast_gnp_random_graph(1500, 4 / 1500, 3)),
        lambda: load_graph(nx.fast_gnp_random_graph(400, 0.03, 3)),
        lambda: load_graph(nx.barabasi_albert_graph(600, 2, 3)),
        lambda: with_random_weights(nx.random_regular_graph(4, 500, 3)),
    ],
)
def test_the_answers_in_a_random_graph_are_no_better_than_chance(make):
    graph = make()
    answers = [direct(graph, v) for v in range(20) if graph.degree(v)]
    assert all(says(found, "no better than chance") for found in answers if found.cut)


@pytest.mark.parametrize(
    "make",
    [
        lambda: load_graph(nx.ring_of_cliques(6, 4)),
        lambda: load_graph(nx.barbell_graph(4, 0)),
        lambda: load_graph("planted:12x50"),
        lambda: with_random_weights(nx.ring_of_cliques(10, 7)),
    ],
)
def test_an_evident_community_has_no_note(make):
    graph = make()
    assert [direct(graph, v).notes for v in range(8)] == [()] * 8


def test_the_chance_of_a_cut_is_that_among_all_pairings(monkeypatch):
    # Of the 7 × 5 × 3 pairings of 8 edge ends, 3 × 3 keep four given ends among themselves.
    # Two of five vertices can join the seed in 10 ways.
    expected = math.comb(5, 2) * 9 / 105
    for bar, verdict in ((0.99 * expected, True), (1.01 * expected, False)):
        monkeypatch.setattr(chance, "_MANY", bar)
        assert chance.could_be_chance(CutRule(8, 6, 8), Prefix(3, 4, 0), 6) == verdict


@pytest.mark.parametrize("size", [5, 8, 15])
def test_one_heavy_edge_spoils_no_clique_without_a_warning(size):
    ring = nx.ring_of_cliques(12, size)
    nx.set_edge_attributes(ring, 1, "weight")
    spoiled = 0
    for weight, seed in itertools.product((10, 20, 50, 200, 1000, 1e6), (0, 2)):
        ring[3][4]["weight"] = weight
        found = direct(ring, seed, weight=True)
        if set(found.members) != set(range(size)):
            spoiled += 1
            assert says(found, f"weighs {weight:,.6g}")
        elif weight <= 50:
            assert not found.notes
        assert not direct(ring, 6 * size, weight=True).notes
    assert spoiled


def test_a_warning_names_the_pieces_exactly_when_there_are_several():
    graph, draw, split = nx.connected_caveman_graph(30, 5), random.Random(1), set()
    for goal in ("community", "conductance") * 12:
        found = direct(graph, draw.sample(range(draw.choice([10, 150])), draw.randint(2, 9)), goal=goal)
        pieces = list(nx.connected_components(graph.subgraph(found.members)))
        assert says(found, "pieces") == (len(pieces) > 1)
        if len(pieces) > 1:
            assert says(
                found, f"in {len(pieces)} pieces that no edge joins ({max(map(len, pieces))} vertices"
            )
        split.add(len(pieces) > 1)
    assert split == {True, False}


def test_only_the_papers_algorithms_take_tokens_by_default():
    runs = {
        "mass": [
            local_cluster("karate", 0),
            local_cluster("karate", 0, goal="conductance"),
            sparse_cut("barbell:4"),
        ],
        "tokens": [
            local_cluster("karate", 0, phi=0.3),
            heat_kernel_pagerank("karate", 0),
            sparse_cut("barbell:4", phi=0.3),
        ],
    }
    for estimator, results in runs.items():
        assert {result.parameters["estimator"] for result in results} == {estimator}


@pytest.mark.parametrize(
    "options", [{"engine": "direct"}, {"sweep": "threshold"}, {"weight": True, "phi": 0.3}]
)
def test_every_prefix_has_the_figures_that_networkx_gives(options):
    graph, weight = nx.les_miserables_graph(), "weight" if "weight" in options else None
    found = local_cluster(graph, "Myriel", **options)
    order = found.prefix(76).members
    assert order[: found.size] == found.members
    assert found.prefix(found.size) == found
    for k in range(1, 77):
        own = found.prefix(k)
        assert own.members == order[:k] == own.to_json()["members"] == list(own.to_networkx())
        assert (own.cut, own.volume) == (
            nx.cut_size(graph, own.members, weight=weight),
            nx.volume(graph, own.members, weight),
        )
        assert own.conductance == pytest.approx(nx.conductance(graph, own.members, weight=weight))
        assert own.cost is found.cost


def test_a_prefix_holds_the_seeds_and_leaves_something_out():
    found = direct(nx.ring_of_cliques(4, 5), [2, 12])
    for k in (1, 20, 2.5):
        with pytest.raises(InputError, match="prefix"):
            found.prefix(k)
    assert says(found.prefix(2), "'2' alone; '12' alone")
    assert not found.prefix(19).notes


@pytest.mark.parametrize(
    ("graph", "size", "warned"),
    [("planted:5x900", 900, True), ("planted:5x550", 550, False), ("planted:2x700", 700, False)],
)
def test_the_sweeps_limit_is_named_only_where_it_may_have_set_the_size(graph, size, warned):
    found = direct(graph, 0)
    assert found.size == pytest.approx(size, rel=0.05)
    assert says(found, "much smaller or larger") == warned


def test_a_large_set_beats_chance_where_no_sweep_of_a_random_graph_comes_near():
    # A topic of the citation graph cora. Rewired, that graph gave no such set a conductance below 0.43.
    rule = CutRule(10556, 1000, 10556)
    assert not chance.could_be_chance(rule, Prefix(424, 1862, 454), 2708)
    assert chance.could_be_chance(rule, Prefix(424, 1862, 800), 2708)


@pytest.mark.parametrize(
    "options",
    [{"phi": 0.02}, {"phi": 0.02, "weight": True}, {"estimator": "tokens", "epsilon": 0.9, "size": 40}],
)
def test_noise_that_changed_the_cut_is_named_with_what_mass_finds(options):
    options = {"graph": "planted:3x20", "seed": 0, "size": 20, **options}
    noisy, steady = local_cluster(**options), local_cluster(**options | {"estimator": "mass"})
    assert noisy.conductance > 1.1 * steady.conductance
    finding = f"conductance {steady.conductance:.3g}" if "phi" in options else f"{steady.size} members"
    assert says(noisy, f"--estimator mass has no noise, and finds {finding}")
    assert not says(steady, "noise")


@pytest.mark.parametrize(("seed", "size"), [("Myriel", 10), ("Gavroche", 12)])
def test_noise_that_did_no_harm_is_not_mentioned(seed, size):
    assert not local_cluster("lesmis", seed, size=size, phi=0.2).warnings
