"""The classics against networkx, on awkward instances and at the default bandwidth."""

import math
import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime import VertexError, simulate

WEIGHTS = {
    "equal": lambda draw: 1,
    "ties": lambda draw: draw.randrange(3),
    "floats": lambda draw: draw.choice([0, 0.1, 2, draw.random(), 1e308]),
    "wide": lambda draw: 2**63 - 1 - draw.randrange(3),
}
SIGNED = {**WEIGHTS, "signed": lambda draw: draw.choice([-(2**63), -1, 0, 5])}


@st.composite
def instances(draw, weights=WEIGHTS):
    """A weighted graph, often in several components, and its initiators and ids."""
    n, chance = draw(st.integers(1, 24)), random.Random(draw(st.integers(0, 10**6)))
    graph = nx.gnm_random_graph(n, draw(st.sampled_from([0, n // 2, n, 2 * n, 4 * n])), seed=chance)
    weigh = weights[draw(st.sampled_from(list(weights)))]
    nx.set_edge_attributes(graph, {edge: weigh(chance) for edge in graph.edges}, "weight")
    wide = {v: chance.choice([-(2**63), 2**63 - n]) + v for v in graph}
    some = st.lists(st.integers(0, n - 1), min_size=1, max_size=3, unique=True)
    return graph, {
        "start": draw(st.just(list(graph)) | some),
        "ids": draw(st.sampled_from(["sorted", "random", wide])),
        "weight": bool(graph.size()),
    }


def woken(graph, start):
    return graph.subgraph(set().union(*(nx.node_connected_component(graph, v) for v in start)))


def tree_edges(result):
    return {(v, result.label(id)) for v, ids in result.outputs.items() for id in ids}


def least_forest(graph, ids):
    """Both directions of each edge of the one forest that is least by (weight, lower id, higher id)."""
    order = sorted(graph.edges(data="weight"), key=lambda e: (e[2], *sorted((ids[e[0]], ids[e[1]]))))
    ranked = nx.Graph((u, v, {"weight": rank}) for rank, (u, v, _) in enumerate(order))
    return set(nx.minimum_spanning_tree(ranked).to_directed().edges)


@settings(max_examples=60)
@given(instances(SIGNED), st.sampled_from([{}, {}, {"model": "async"}, {"delay": 3}, {"bandwidth": 24}]))
def test_mst_is_the_least_forest(instance, links):
    graph, options = instance
    result, awake = simulate(graph, "mst", **options, **links), woken(graph, options["start"])
    assert result.outputs.keys() == set(awake)
    assert not result.waiting
    assert tree_edges(result) == least_forest(awake, result.ids)
    if not links:
        assert result.cost.rounds <= 6 * len(graph) * (1 + math.log2(len(graph)))


@pytest.mark.parametrize("n", [256, 257])
def test_the_widest_messages_fit_where_the_bandwidth_is_tightest(n):
    graph, draw = nx.connected_watts_strogatz_graph(n, 2, 0.1, seed=1), random.Random(1)
    nx.set_edge_attributes(graph, {edge: draw.random() for edge in graph.edges}, "weight")
    options = {"ids": {v: 2**63 - 1 - v for v in graph}, "weight": True, "start": 0}
    result = simulate(graph, "mst", **options)
    assert tree_edges(result) == least_forest(graph, result.ids)
    assert set(simulate(graph, "diameter", **options).outputs.values()) == {nx.diameter(graph)}


def test_mst_shows_fragments_that_merge():
    # The light edges pair the vertices off, and the heavy one then joins the pairs.
    graph = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 9}), (2, 3, {"weight": 2})])
    result = simulate(graph, "mst", weight=True, record=True)
    states = [result.state(round=r) for r in range(result.cost.rounds + 1)]
    colours = [[state[v]["colour"] for v in range(4)] for state in states]
    assert (colours[0], colours[-1]) == ([0, 1, 2, 3], [1, 1, 1, 1])
    assert [0, 0, 2, 2] in colours
    assert {v: set(state["edges"]) for v, state in states[-1].items()} == {v: set(graph[v]) for v in graph}


@settings(max_examples=60)
@given(instances(), st.sampled_from([{}, {"ids": "anonymous"}, {"model": "async"}]))
def test_shortest_paths_are_dijkstras(instance, more):
    graph, options = instance
    result = simulate(graph, "shortest-paths", **options | more)
    assert result.outputs == nx.multi_source_dijkstra_path_length(graph, options["start"])
    assert not result.waiting
    assert "model" in more or result.cost.rounds <= len(graph)


def test_a_distance_may_outgrow_64_bits():
    graph = nx.path_graph(6)
    nx.set_edge_attributes(graph, 2**63 - 1, "weight")
    assert simulate(graph, "shortest-paths", start=0, weight=True).outputs[5] == 5 * (2**63 - 1)


def test_a_negative_weight_is_refused():
    graph = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": -0.5})])
    with pytest.raises(VertexError, match=r"'b'.* 0 or more.* -0\.5"):
        simulate(graph, "shortest-paths", start="a", weight=True)


@settings(max_examples=60)
@given(instances())
def test_the_diameter_of_each_component_in_linear_rounds(instance):
    graph, options = instance
    result, awake = simulate(graph, "diameter", **options), woken(graph, options["start"])
    parts = [awake.subgraph(part) for part in nx.connected_components(awake)]
    assert result.outputs == {v: diameter for part in parts for diameter in [nx.diameter(part)] for v in part}
    assert result.cost.rounds <= max(len(part) + 7 * nx.diameter(part) + 2 for part in parts)


@pytest.mark.parametrize("late", range(6))
def test_initiators_may_start_in_any_round(late):
    graph = nx.cycle_graph(9)
    nx.set_edge_attributes(graph, {(u, v): u * v % 5 for u, v in graph.edges}, "weight")
    for start in ({3: 0, 0: late}, {0: 0, 3: late}):
        result = simulate(graph, "mst", start=start, weight=True)
        assert tree_edges(result) == least_forest(graph, result.ids)
        assert simulate(graph, "diameter", start=start).outputs == dict.fromkeys(graph, 4)


@pytest.mark.parametrize("model", ["sync", "async", "synchronised"])
def test_a_late_start_is_a_source_of_shortest_paths_even_if_mail_comes_first(model):
    result = simulate("path:5", "shortest-paths", start={0: 0, 3: 500}, model=model)
    assert list(result.outputs.values()) == [0, 1, 1, 0, 1]
