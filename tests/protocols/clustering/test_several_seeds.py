import random
from math import prod
from statistics import fmean

import networkx as nx
import numpy as np
import pytest
from scipy.stats import poisson

from protocols.rules import several_seeds
from protocols.rules.community import CommunityRule
from protocols.rules.cuts import Prefix
from protocols.rules.several_seeds import support
from runtime import load_graph, local_cluster
from tests.protocols.rules.merit import exact_merit


def random_case(rng, seeds):
    """Six loose groups with random weights, so that no two heats tie."""
    draw = random.Random(rng)
    graph = nx.planted_partition_graph(6, 10, 0.6, 0.06, seed=rng)
    graph.add_edges_from(nx.path_graph(60).edges)
    nx.set_edge_attributes(graph, {edge: draw.randint(10, 30) for edge in graph.edges}, "weight")
    return graph, draw.sample(range(draw.choice([12, 25, 60])), seeds)


def plain_ranks(graph, seeds, ranked):
    """From the heat kernel at t = 7 as a sum of matrix powers, in which walks of over 13 steps stop there."""
    weights = nx.to_numpy_array(graph, range(len(graph)))
    strengths = weights.sum(axis=0)
    chances = [*poisson.pmf(range(13), 7), poisson.sf(12, 7)]
    kernel = sum(p * np.linalg.matrix_power(weights / strengths, k) for k, p in enumerate(chances))
    heats = [
        kernel[:, [other for other in seeds if other != seed]].sum(axis=1) / strengths for seed in ranked
    ]
    return [int((heat >= heat[seed]).sum()) for heat, seed in zip(heats, ranked, strict=True)]


@pytest.mark.parametrize("rng", range(12))
def test_the_answer_has_most_merit_times_support(rng):
    graph, seeds = random_case(rng, [2, 3, 5, 11][rng % 4])
    ranked = seeds if len(seeds) <= 8 else [sorted(seeds)[place] for place in (0, 1, 2, 4, 5, 6, 8, 9)]
    ranks = plain_ranks(graph, seeds, ranked)
    found = local_cluster(graph, seeds, engine="direct", weight=True, epsilon=0.1)
    order = found.prefix(59).members

    def merit(n):
        own = float(exact_merit(graph, order[:n]))
        likelihood = prod(0.9 / (n * (1 + (r / n) ** 4)) + 0.1 / (3 * max(r, 10)) for r in ranks)
        return own * likelihood**0.5 if own > 0 else own

    assert found.size == max(range(len(seeds), 60), key=merit)


@pytest.mark.parametrize("rng", range(18))
def test_the_network_gives_the_answer_of_the_direct_engine(rng):
    graph, seeds = random_case(100 + rng, [2, 4, 10][rng % 3])
    if rng % 2:  # A long tail, with a seed at its end that the others do not reach.
        nx.add_path(graph, range(59, 90), weight=20)
        seeds.append(89)
    sweep = ["upcast", "sequential", "threshold"][rng // 3 % 3]
    options = {"weight": rng < 9}
    actors = local_cluster(graph, seeds, sweep=sweep, **options)
    direct = local_cluster(graph, seeds, engine="direct", **options)
    assert (actors.members, actors.alternatives) == (direct.members, direct.alternatives)
    assert (actors.scores, actors.notes) == (direct.scores, direct.notes)


def test_the_ranks_of_two_seeds_on_a_path_take_two_convergecasts_each():
    found = local_cluster("path:6", [1, 2])
    # Five tree edges: two greetings and the tree's shape on each, then up and down four times.
    assert [phase.messages for phase in found.cost.phases if phase.name == "seed ranks"] == [5 * (3 + 2 * 4)]


def test_hundreds_of_seeds_take_nine_walks():
    found = local_cluster("star:250", range(200))
    # One round starts the backbone, and each walk takes 13.
    assert [phase.rounds for phase in found.cost.phases if phase.name == "walk"] == [1 + 9 * 13]


def two_levels():
    """Eight groups of 48, each of six 8-cliques that are tighter than it."""
    graph, draw = nx.disjoint_union_all([nx.complete_graph(8)] * 48), random.Random(1)
    for first in range(0, 384, 48):
        graph.add_edges_from(draw.sample(range(first, first + 48), 2) for _ in range(22))
    graph.add_edges_from(draw.sample(range(384), 2) for _ in range(150))
    return graph


def test_seeds_in_two_cliques_of_a_group_find_the_group(monkeypatch):
    graph, group = two_levels(), set(range(48))

    def mean_f1():
        answers = [local_cluster(graph, [v, (v + 19) % 48], engine="direct") for v in range(0, 48, 4)]
        return fmean(2 * len(group.intersection(own.members)) / (48 + own.size) for own in answers)

    ranked = mean_f1()
    monkeypatch.setattr(several_seeds, "TRUST", 0)
    assert ranked > mean_f1() + 0.05


def test_a_size_that_is_given_wins():
    found = local_cluster(nx.ring_of_cliques(12, 8), [2, 3], size=24)
    assert found.size == 24
    assert "seed ranks" not in [phase.name for phase in found.cost.phases]


@pytest.mark.parametrize("estimator", ["mass", "tokens", "pagerank"])
def test_a_wrong_seed_adds_only_its_own_piece_and_is_named(estimator):
    found = local_cluster(nx.ring_of_cliques(12, 8), [2, 3, 4, 5, 50], estimator=estimator)
    assert set(found.members) == {*range(8), *range(48, 56)}
    [warning] = found.warnings
    assert "2 pieces that no edge joins (8 vertices with '2', '3', '4', '5'; 8 vertices with '50')" in warning


def test_the_support_of_a_range_bounds_that_of_each_size_in_it():
    draw = random.Random(0)
    for _ in range(200):
        ranks, smallest = [draw.randint(1, 300) for _ in range(3)], draw.randint(1, 300)
        sizes = np.arange(smallest, smallest + draw.randint(1, 200))
        assert support(ranks, sizes, sizes).max() <= support(ranks, sizes[0], sizes[-1])


def test_no_prefix_has_more_merit_than_the_ceiling_of_its_stretch():
    order = local_cluster(nx.ring_of_cliques(12, 8), [2, 3], engine="direct").profile
    prefixes = [Prefix(own["size"], own["volume"], own["cut"]) for own in order]
    rule = CommunityRule(696, 1000, 696, seeds=2, seed_ranks=(6, 30))
    for first in range(len(prefixes) - 6):
        before, *between, after = prefixes[first : first + 6]
        ceiling = rule.ceiling(before, after, min(own.cut for own in between))
        assert max(rule.merit(*own) for own in between) <= ceiling


def test_each_seed_walks_as_far_as_it_would_alone():
    graph, seeds = load_graph("regular:20000x6"), [0, 1, 2]
    alone = [local_cluster(graph, seed, engine="direct").parameters["left_behind"] for seed in seeds]
    together = local_cluster(graph, seeds, engine="direct").parameters["left_behind"]
    assert together == pytest.approx(fmean(alone), rel=1e-6)
    assert together > 0.1
