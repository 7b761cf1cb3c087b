"""The `run` names under other ids, under none, and with no edges."""

import random

import networkx as nx
import pytest

from protocols import Tree, sorted_upcast
from protocols.classics.built_ins import BUILT_INS
from protocols.toolbox.tree import counted_bfs_tree
from runtime import ModelError, VertexError, simulate

# The paper's protocols have parameters to give, and such tests of their own in clustering/test_pieces.py.
NAMES = sorted(BUILT_INS.keys() - {"token-walk", "local-cluster"})
NEED_NO_IDS = {"flood", "luby", "colouring", "shortest-paths"}


def renamed(value, names):
    if isinstance(value, list | tuple):
        return [renamed(part, names) for part in value]
    return names.get(value, value)


@pytest.mark.parametrize("name", sorted({*NAMES} - {"diameter"}))
def test_ids_of_64_bits_change_nothing_but_the_names(name):
    # 256 vertices are the most that have only 128 bits, and a deep tree makes every count two bytes.
    graph, start = nx.lollipop_graph(4, 252), None if name in ("luby", "colouring") else [0, 3]
    wide = {v: (-(2**63) if v < 2 else 2**63 - 256) + v for v in graph}
    found, usual = (simulate(graph, name, start=start, ids=ids).outputs for ids in (wide, "sorted"))
    back = {id: v for v, id in wide.items()}
    assert renamed(list(found.items()), back) == renamed(list(usual.items()), {})


@pytest.mark.parametrize("name", sorted({*NAMES} - NEED_NO_IDS))
def test_what_needs_ids_says_so(name):
    with pytest.raises(ModelError, match=r"\w+ needs ids, but the vertices are anonymous"):
        simulate("cycle:5", name, ids="anonymous")


def test_the_rest_need_none():
    graph = nx.karate_club_graph()
    flooded = simulate(graph, "flood", start=0, ids="anonymous").outputs
    assert {v: heard.distance for v, heard in flooded.items()} == nx.shortest_path_length(graph, 0)
    members = [v for v, joined in simulate(graph, "luby", ids="anonymous").outputs.items() if joined]
    assert nx.is_dominating_set(graph, members)
    assert not graph.subgraph(members).size()
    colours = simulate(graph, "colouring", ids="anonymous").outputs
    assert all(colours[u] != colours[v] for u, v in graph.edges)


def test_a_tree_of_ports_serves_a_pipeline():
    def protocol(vertex):
        hub = vertex.degree > 1
        tree = Tree(0, None, vertex.neighbors, 0, 1) if hub else Tree(0, 0, (), 1, 1)
        return sorted_upcast(vertex, tree, [vertex.input])

    result = simulate("star:4", lambda v: protocol(v), ids="anonymous", inputs=dict(enumerate("dbca")))
    assert result.outputs[0] == list("abcd")


@pytest.mark.parametrize("n", [1, 3])
def test_with_no_edges_each_vertex_answers_alone(n):
    v = n - 1
    expected = {
        "flood": (v, 0, None),
        "bfs-tree": (v, None, (), 0, 0),
        "leader": v,
        "broadcast": "hello",
        "upcast": [(v, 0)],
        "sorted-upcast": [(v, 0)],
        "downcast": [],
        "luby": True,
        "stream-broadcast": "a value too long for one message",
        "mst": (),
    }
    for name in NAMES:
        result = simulate(nx.empty_graph(n), name)
        assert (result.outputs[v], result.asleep, result.cost.messages) == (expected.get(name, 0), 0, 0), name


@pytest.mark.parametrize("name", ["luby", "colouring"])
def test_symmetry_breaking_refuses_a_late_initiator(name):
    with pytest.raises(VertexError, match="same round"):
        simulate("path:2", name, start={0: 0, 1: 1})


def test_random_priorities_spare_an_election_its_quadratic_cost():
    n = 200
    priorities = [random.Random(v).randrange(2**32) for v in range(n)]
    result = simulate(f"path:{n}", lambda vertex: counted_bfs_tree(vertex, True, priorities[vertex.id]))
    root = priorities.index(min(priorities))
    found = {v: (tree.root, tree.depth, size) for v, (tree, size) in result.outputs.items()}
    assert found == {v: (root, abs(v - root), n) for v in range(n)}
    assert result.cost.messages < 15 * n  # By id it is over n² / 2.
