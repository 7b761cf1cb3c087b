"""The sweep over the whole network, which the locality study counts."""

from fractions import Fraction

import networkx as nx
import pytest

from protocols import plan_walk
from protocols.clustering.variants.pagerank_sweep import whole_network_cluster
from protocols.rules.cuts import CutRule
from runtime import simulate


def run_rival(graph, seed, alpha, epsilon):
    walk = plan_walk(len(graph), 1, epsilon, estimator="pagerank", alpha=alpha)
    rule = CutRule(2 * graph.size(), len(graph), 2 * graph.size())
    return walk, simulate(
        graph, whole_network_cluster, start=seed, params={"walk": walk, "rule": rule}
    ).outputs


def test_its_walk_is_networkxs_pagerank():
    graph = nx.karate_club_graph()
    walk, standings = run_rival(graph, 5, 0.15, 0.01)
    exact = nx.pagerank(graph, alpha=0.85, personalization={5: 1}, weight=None, tol=1e-10, max_iter=500)
    assert sum(abs(standings[v].tokens / walk.tokens - exact[v]) for v in graph) < 0.01


@pytest.mark.parametrize(
    ("graph", "seed", "all_reached"),
    [(nx.karate_club_graph(), 5, True), (nx.lollipop_graph(6, 60), 20, False)],
)
def test_it_ranks_every_vertex_and_picks_the_best_prefix(graph, seed, all_reached):
    _, standings = run_rival(graph, seed, 0.2, 0.2)
    assert all(standing.tokens for standing in standings.values()) == all_reached
    order = sorted(graph, key=lambda v: (v != seed, -Fraction(standings[v].tokens, graph.degree(v)), v))
    assert [standings[v].place for v in order] == list(range(1, len(graph) + 1))
    best = min((order[:size] for size in range(1, len(graph))), key=lambda s: nx.conductance(graph, s))
    assert [v for v in order if standings[v].member] == best
