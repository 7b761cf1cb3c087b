"""Both goals answer in one piece, by the order of the widest paths."""

import heapq

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime import local_cluster
from tests.answers import seeded_graphs


def widest_first(graph, seeds, scores):
    """Dijkstra's search on (-bottleneck, hops since it), with heat cut to 24 binary places as a key's is."""

    def heat(v):
        digits, exponent = np.frexp(scores[v] / graph.degree(v))
        return np.ldexp(np.floor(digits * 2**25), exponent)

    order, heap = [], [(-np.inf, 0, seed) for seed in seeds]
    while heap:
        level, hops, v = heapq.heappop(heap)
        if v not in order:
            order.append(v)
            for w in graph[v].keys() & scores.keys():
                heapq.heappush(heap, max((-heat(w), 0, w), (level, hops + 1, w)))
    return order


def with_hanging_cliques():
    """A sparse core with small cliques hanging from it, where a long walk leaves most of its heat."""
    graph = nx.random_regular_graph(3, 60, seed=3)
    for v in range(0, 60, 4):
        graph = nx.disjoint_union(graph, nx.complete_graph(5))
        graph.add_edge(v, len(graph) - 1)
    return graph


@pytest.mark.parametrize("seeds", [[1], [62], [5, 100]])
@pytest.mark.parametrize("engine", ["actors", "direct"])
def test_the_order_is_that_of_the_widest_paths(seeds, engine):
    graph = with_hanging_cliques()
    found = local_cluster(graph, seeds, max_size=40, engine=engine, estimator="mass")
    assert found._swept.order == widest_first(graph, seeds, found.scores)[:40]


def test_heat_alone_would_leave_pieces():
    graph = with_hanging_cliques()
    found = local_cluster(graph, 1, goal="conductance", max_size=30, engine="direct")
    paper = local_cluster(graph, 1, phi=0.1, max_size=30, engine="direct")
    assert not nx.is_connected(graph.subgraph(paper.members))
    assert nx.is_connected(graph.subgraph(found.members))


@settings(max_examples=80)
@given(
    seeded_graphs(3),
    st.sampled_from(["community", "conductance"]),
    st.sampled_from(["upcast", "sequential", "threshold"]),
    st.sampled_from(["tokens", "pagerank"]),
    st.sampled_from([0.1, 0.9]),
)
def test_every_piece_holds_a_seed(case, goal, sweep, estimator, epsilon):
    graph, seeds = case
    found = local_cluster(graph, seeds, goal=goal, sweep=sweep, estimator=estimator, epsilon=epsilon)
    for members in (found.members, *(other["members"] for other in found.alternatives.values())):
        assert set(seeds) <= set(members)
        assert all(piece.intersection(seeds) for piece in nx.connected_components(graph.subgraph(members)))
    assert found.cut == nx.cut_size(graph, found.members)


def test_a_path_longer_than_the_first_period_is_followed_to_its_end():
    # The rim's widest path avoids the hub, which its leaves cool, and is far longer than the tree is high.
    graph = nx.path_graph(40)
    nx.set_edge_attributes(graph, 1000, "weight")
    graph.add_edges_from(((40, v) for v in range(40)), weight=1)
    graph.add_edges_from(((40, v) for v in range(41, 50)), weight=10**6)
    ask = {"goal": "conductance", "max_size": 45, "weight": True}
    found = local_cluster(graph, 0, estimator="mass", **ask)
    assert found.members == local_cluster(graph, 0, engine="direct", **ask).members == list(range(40))
