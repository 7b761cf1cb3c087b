"""`check` on every built-in, and on copies of several with a slip planted in them."""

import inspect
import textwrap

import networkx as nx
import pytest

import heatsweep
from examples.matching import matching
from heatsweep import check, properties
from protocols.classics.built_ins import BUILT_INS
from protocols.classics.diameter import diameter
from protocols.classics.shortest_paths import shortest_paths
from protocols.classics.spanning_tree import mst


def everywhere(value):
    """The property that each vertex gives `value(graph, ids)`, where `ids` maps a label to its id."""
    return lambda graph, result: result.outputs == dict.fromkeys(graph, value(graph, result.ids))


def at_the_root(value):
    def holds(graph, result):
        root = min(graph, key=result.ids.get)
        assert result.outputs == {v: value(graph, result.ids) if v == root else None for v in graph}

    return holds


def census(graph, ids):
    return sorted((ids[v], degree) for v, degree in graph.degree)


def breadth_first(graph, result):
    depths = {v: tree.depth for v, tree in result.outputs.items()}
    return depths == nx.shortest_path_length(graph, min(graph, key=result.ids.get))


def few_colours(graph, result):
    return all(0 <= colour <= graph.degree(v) for v, colour in result.outputs.items())


DIAMETER = everywhere(lambda graph, ids: nx.diameter(graph))
CHECKS = {
    "flood": (properties.distances, {"start": 0}),
    "bfs-tree": ([properties.spanning_tree, breadth_first], {}),
    "leader": (properties.one_leader, {"start": [0, 1]}),
    "convergecast": (everywhere(lambda graph, ids: 2 * graph.size()), {}),
    "broadcast": (everywhere(lambda graph, ids: "hello"), {"start": 0}),
    "upcast": (at_the_root(census), {}),
    "sorted-upcast": (at_the_root(lambda *both: sorted(census(*both), key=lambda item: -item[1])[:5]), {}),
    "downcast": (everywhere(lambda graph, ids: sorted(ids[v] for v in graph[min(graph, key=ids.get)])), {}),
    "luby": (properties.independent_set, {}),
    "colouring": ([properties.colouring, few_colours], {}),
    "stream-exchange": (lambda graph, result: result.outputs == nx.triangles(graph), {}),
    "stream-broadcast": (everywhere(lambda graph, ids: "x" * 40), {"params": {"value": "x" * 40}}),
    "mst": (properties.minimum_spanning_tree, {"weight": True}),
    "shortest-paths": (properties.distances, {"start": 0, "weights": [0, 1, 2.5]}),
    "diameter": (DIAMETER, {}),
    "token-walk": (
        lambda graph, result: sum(result.outputs.values()) == pytest.approx(1),
        {"params": {"time": 1}},
    ),
    "local-cluster": (
        lambda graph, result: result.outputs[0] and not all(map(result.outputs.get, graph)),
        {"start": 0, "params": {"phi": 1, "size": 2}, "graphs": ["path:3", "cycle:4", "barbell:3"]},
    ),
}


@pytest.mark.parametrize("name", BUILT_INS)
@pytest.mark.parametrize("ids", ["sorted", "random"])
def test_no_built_in_is_refuted(name, ids):
    holds, options = CHECKS[name]
    check(name, holds, runs=40, ids=ids, **options).assert_passed()


@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((name, {"ids": "anonymous"}) for name in ("flood", "luby", "colouring", "shortest-paths")),
        *((name, {"model": "async"}) for name in ("mst", "shortest-paths")),
    ],
)
def test_nor_without_ids_or_rounds(name, more):
    holds, options = CHECKS[name]
    check(name, holds, runs=19, states=2000, **options, **more).assert_passed()


@pytest.mark.parametrize("name", ["flood", "luby", "convergecast"])
def test_nor_behind_the_synchroniser(name):
    holds, options = CHECKS[name]
    check(name, holds, runs=9, states=2000, model="synchronised", **options).assert_passed()


def planted(function, right, wrong):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1, f"{function.__name__} has changed; plant another slip"
    scope = dict(function.__globals__)
    exec(source.replace(right, wrong), scope)
    return scope[function.__name__]


@pytest.mark.parametrize(
    ("function", "right", "wrong", "check_as", "size"),
    [
        # A loser that does not drop out is left alone, and joins beside the winner.
        (heatsweep.luby, "member = False", "member = True", "luby", (2, 1)),
        # Whoever has no rival left takes the first colour, which a neighbour may have kept.
        (heatsweep.colouring, "if free not in taken", "", "colouring", (3, 2)),
        # A leaf never hears a flood that stops a hop short.
        (heatsweep.flood, "if distance < reach:", "if distance < reach - 1:", "flood", (2, 1)),
        # Equal weights that the two ends rank differently close a cycle, or leave no root.
        (mst, "*sorted((vertex.id, v))", "(v - vertex.id) % vertex.n, vertex.id", "mst", (3, 3)),
        # The first offer is final, though a detour of two edges is lighter.
        (shortest_paths, " or min(offers)[0] < best", "", "shortest-paths", (3, 3)),
        # The searches are given no time to queue behind each other.
        (diameter, "vertex.round + size + min(", "vertex.round + min(", "diameter", (4, 3)),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_planted_slip_is_caught_on_a_small_graph(function, right, wrong, check_as, size):
    holds, options = CHECKS[check_as]
    found = check(planted(function, right, wrong), holds, runs=1000, **options).counterexample
    assert (len(found.graph), found.graph.size()) == size


def test_the_matching_example_and_a_slip_in_it():
    check(matching, "matching", runs=40, ids="anonymous").assert_passed()
    eager = planted(matching, "if await vertex.next_round():", "if await vertex.next_round() or True:")
    assert "is not matched to" in check(eager, "matching").counterexample.reason
