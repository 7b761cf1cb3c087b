"""A rule's ceiling is at least the merit of every prefix between two others."""

import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

from protocols.rules.community import CommunityRule
from protocols.rules.cuts import EMPTY, CutRule, Prefix
from protocols.rules.weights import Scale


def random_prefixes(seed):
    """The prefixes of a breadth-first order, and the graph's volume. Each edge weighs one unit."""
    graph = nx.relaxed_caveman_graph(6, random.Random(seed).randrange(3, 9), 0.2, seed=seed)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    order, prefixes = list(nx.bfs_tree(graph, 0))[:-1], [EMPTY]
    for place, v in enumerate(order[:25]):
        earlier = len(graph[v].keys() & order[:place])
        free = CommunityRule(1, 1, 1).free_ends([1] * graph.degree(v))
        prefixes.append(prefixes[-1].extended(earlier, graph.degree(v) - earlier, free))
    return prefixes, 2 * len(graph.edges)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("kind", "aim"),
    [
        (CutRule, {}),
        (CommunityRule, {}),
        (CommunityRule, {"aim_size": 9}),
        (CommunityRule, {"aim_volume": 40}),
    ],
)
def test_no_prefix_is_above_the_ceiling(kind, aim, seed):
    prefixes, total = random_prefixes(seed)
    rule = kind(total, 100, total, **aim)
    weighted = replace(rule, scale=Scale(1, 0))
    merits = {prefix: rule.merit(*prefix) for prefix in prefixes[1:]}
    for before, after in combinations(prefixes, 2):
        if between := prefixes[before.size + 1 : after.size]:
            least_cut = min(prefix.cut for prefix in [before, *between, after])
            highest = max(map(merits.get, between))
            assert rule.ceiling(before._replace(free=0), after._replace(free=0), least_cut) >= highest
            assert weighted.ceiling(before, after, least_cut) >= highest


def test_the_ceiling_of_a_community_takes_each_part_at_its_best():
    # After 10 vertices, the next has 11. Of the 100 edge ends at most, 30 are free, and at least 7 lead out.
    # At most 90 are inside, so a member has at least 11 - 90 / 11 strangers.
    rule, before, after = CommunityRule(1000, 100, 1000), Prefix(10, 60, 9), Prefix(14, 100, 10)
    leak = 7 / 70 * 1000 / 940
    assert rule.ceiling(before, after, 7) == pytest.approx(((1 - leak) / (leak + 0.03)) ** 2 / (11 - 90 / 11))
