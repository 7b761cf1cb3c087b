"""The three sweeps and the direct engine against a plain reference, on seeded random cases.

The graphs are larger than those of test_sweep.py, so that the threshold sweep needs several passes.
"""

import heapq
import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from scipy.stats import poisson

from heatsweep import bfs_tree, local_cluster, simulate
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.variants.choice import choose_sweep
from protocols.rules import thresholds
from protocols.rules.cuts import SEED_KEY, CutRule
from protocols.rules.widest_path import own_key

SWEEPS = ["upcast", "sequential", "threshold"]


def random_graph(rng, n):
    """A connected graph on about n vertices, numbered at random, whose edges weigh 1, 2 or 5."""
    seed = rng.randrange(10**6)
    graph = rng.choice(
        [
            lambda: nx.planted_partition_graph(4, n // 4, 20 / n, 1 / n, seed=seed),
            lambda: nx.barabasi_albert_graph(n, rng.choice([1, 2]), seed=seed),
            lambda: nx.watts_strogatz_graph(n, 4, 0.15, seed=seed),
            lambda: nx.grid_2d_graph(5, n // 5),
        ]
    )()
    kept = sorted(max(nx.connected_components(graph), key=len))
    number = dict(zip(rng.sample(kept, len(kept)), range(len(kept)), strict=True))
    numbered = nx.empty_graph(len(kept))
    for u, v in graph.edges(kept):
        numbered.add_edge(number[u], number[v], weight=rng.choice([1, 2, 5]))
    return numbered


def plain_mass(graph, seeds, parameters, weight):
    """The share of the mass that stops at each vertex, in floats."""
    time, cap = parameters["time"], parameters["walk_cap"]
    least = parameters["least_share"] / parameters["tokens"]
    trace = parameters["epsilon"] / (1000 * cap)
    stopped, holding = Counter(), dict.fromkeys(seeds, 1 / len(seeds))
    for step in range(cap + 1):
        chance = 1 if step == cap else max(trace, poisson.pmf(step, time) / poisson.sf(step - 1, time))
        arriving = Counter()
        for v, mass in holding.items():
            stopped[v] += mass * chance
            moving, strength = mass * (1 - chance), graph.degree(v, weight)
            if step == 0 or moving / graph.degree(v) >= least:
                for w, edge in graph[v].items():
                    arriving[w] += moving * edge.get(weight, 1) / strength
        holding = arriving
    return stopped


def by_heat(graph, seeds, counts, weight=None):
    others = [v for v in counts if counts[v] and v not in seeds]
    return seeds + sorted(others, key=lambda v: (-Fraction(counts[v], graph.degree(v, weight)), v))


def by_widest_path(graph, seed, counts):
    """Dijkstra's search: by the coolest vertex on the best path from the seed, then by the hops after it."""
    order, heap = [], [(-math.inf, 0, seed)]
    while heap:
        coolness, hops, v = heapq.heappop(heap)
        if v not in order:
            order.append(v)
            for w in filter(counts.get, graph[v]):
                own = -Fraction(counts[w], graph.degree(w))
                heapq.heappush(heap, max((own, 0, w), (coolness, hops + 1, w)))
    return order


def plain_choice(graph, order, seeds=1, sizes=(1, math.inf), volumes=(1, math.inf), weight=None):
    """The members, volume and cut of the best prefix. One within the limits beats any that is too small."""
    total, members, volume, cut, choices = 2 * graph.size(weight), set(), 0, 0, []
    for size, v in enumerate(order, 1):
        members.add(v)
        for w, edge in graph[v].items():
            volume += edge.get(weight, 1)
            cut += -edge.get(weight, 1) if w in members else edge.get(weight, 1)
        if volume == total or (size > seeds and (size > sizes[1] or volume > volumes[1])):
            break
        if size >= seeds:
            admitted = sizes[0] <= size <= sizes[1] and volumes[0] <= volume <= volumes[1]
            conductance = Fraction(cut, min(volume, int(total) - volume))
            choices.append((not admitted, conductance, size, volume, cut))
    _, _, size, volume, cut = min(choices)
    return order[:size], volume, cut


@pytest.mark.parametrize("case", range(24))
def test_every_form_of_algorithm_2_finds_the_plain_cluster(case):
    rng = random.Random(case)
    graph = random_graph(rng, rng.choice([20, 60]))
    seeds = sorted(rng.sample(list(graph), rng.choice([1, 1, 3])))
    size, volume, weight = rng.randrange(2, 30), rng.randrange(4, 150), rng.choice([None, "weight"])
    sizes, volumes = (size / 2, 2 * size), (volume / 2, 2 * volume)
    asked, limits = rng.choice(
        [
            ({"size": size}, {"sizes": sizes}),
            ({"volume": volume}, {"volumes": volumes}),
            ({"size": size, "volume": volume}, {"sizes": sizes, "volumes": volumes}),
            ({"max_size": size + 1}, {"sizes": (1, size + 1)}),
        ]
    )
    asked |= {"phi": rng.choice([0.5, 1]), "epsilon": rng.choice([0.1, 0.7]), "weight": weight or False}

    direct = local_cluster(graph, seeds, engine="direct", estimator="mass", **asked)
    mass = plain_mass(graph, seeds, direct.parameters, weight)
    assert sum(abs(direct.scores.get(v, 0) - mass[v]) for v in graph) < 1e-9
    counts = {v: round(score * direct.parameters["tokens"]) for v, score in direct.scores.items()}
    expected = plain_choice(graph, by_heat(graph, seeds, counts, weight), len(seeds), weight=weight, **limits)
    assert (direct.members, direct.volume, direct.cut) == expected
    for sweep in SWEEPS:
        found = local_cluster(graph, seeds, sweep=sweep, estimator="mass", **asked)
        assert found.scores == direct.scores, sweep
        assert (found.members, found.volume, found.cut) == expected, sweep


@pytest.mark.parametrize("case", range(8))
def test_the_engines_and_sweeps_agree_on_a_goal(case):
    rng = random.Random(case)
    graph = random_graph(rng, 40)
    seeds = rng.sample(list(graph), rng.choice([1, 2]))
    asked = {
        "goal": ["community", "conductance"][case % 2],
        "weight": rng.choice([False, True]),
        **rng.choice([{}, {"size": 8}, {"volume": 40}]),
    }
    direct = local_cluster(graph, seeds, engine="direct", estimator="mass", **asked)
    for sweep in SWEEPS:
        found = local_cluster(graph, seeds, sweep=sweep, estimator="mass", **asked)
        assert (found.members, found.cut) == (direct.members, direct.cut), sweep
        assert found.alternatives == direct.alternatives, sweep


def run_sweep(graph, counts, seed, sweep, *, connected):
    """Sweep given counts over a BFS tree."""
    rule = CutRule(2 * len(graph.edges), len(graph), 2 * len(graph.edges))

    async def program(vertex):
        tree = await bfs_tree(vertex)
        visit = Visit(counts[vertex.id], tree.parent, set(vertex.neighbors))
        return await choose_sweep(rule, sweep, connected)(vertex, visit, seed=vertex.initiator)

    return simulate(graph, program, start=seed, weight=False)


def sweep_counts(graph, counts, seed, sweep, *, connected):
    """The order, and the members with their volume and cut."""
    standings = run_sweep(graph, counts, seed, sweep, connected=connected).outputs
    order = sorted((v for v in graph if standings[v].place is not None), key=lambda v: standings[v].place)
    members = [v for v in order if standings[v].member]
    return order, (members, standings[seed].verdict.volume, standings[seed].verdict.cut)


@pytest.mark.parametrize("case", range(30))
def test_the_threshold_sweep_finds_a_cut_that_is_hidden_inside_a_bucket(case, monkeypatch):
    """Small cliques come one after another, so the cut falls steeply at the end of each."""
    monkeypatch.setattr(thresholds, "BUCKETS", 2)
    monkeypatch.setattr(thresholds, "TOLERANCE", 0)
    rng = random.Random(case)
    graph = nx.complete_graph(3)
    while len(graph) < 30:
        first = len(graph)
        graph = nx.disjoint_union(graph, nx.complete_graph(rng.randrange(2, 7)))
        graph.add_edges_from((rng.randrange(first), first) for _ in range(rng.choice([1, 2])))
    counts = {v: (1000 - v) * graph.degree(v) for v in graph}
    _, found = sweep_counts(graph, counts, 0, "threshold", connected=False)
    assert found == plain_choice(graph, sorted(graph))


@pytest.mark.parametrize("case", range(9))
def test_widest_paths_may_be_far_longer_than_the_tree_is_high(case):
    """A cold hub keeps the tree's height at 2. The warm paths go round it, through up to 60 vertices."""
    rng = random.Random(case)
    graph = nx.path_graph(60)
    graph.add_edges_from((v, v + 2) for v in rng.sample(range(58), 8))
    graph.add_edges_from((60, v) for v in range(60))
    counts = {v: rng.randrange(10, 40) for v in range(60)} | {60: 1}
    order, found = sweep_counts(graph, counts, 0, SWEEPS[case % 3], connected=True)
    assert order == by_widest_path(graph, 0, counts)
    assert found == plain_choice(graph, order)


def plain_relaxation(graph, own, height):
    """Bellman-Ford from vertex 0, round by round: the keys, the offers sent, and each period's length."""
    keys, offered = dict.fromkeys(graph, 0) | {0: SEED_KEY}, dict.fromkeys(graph, 0)
    heard, offers, periods = Counter(), 0, []
    while keys != offered:
        periods.append((4 * height + 1) * 2 ** len(periods))
        for _ in range(periods[-1]):
            mail = [(v, w, keys[v]) for v in graph if keys[v] > offered[v] for w in graph[v]]
            mail = [(v, w, key) for v, w, key in mail if heard[v, w] < key - 1]
            offered, offers = dict(keys), offers + len(mail)
            for v, w, key in mail:
                heard[w, v], keys[w] = key, max(keys[w], min(own[w], key - 1))
    return keys, offers, periods


@pytest.mark.parametrize("case", range(6))
def test_the_keys_and_the_cost_of_the_widest_paths(case):
    rng = random.Random(case)
    graph = nx.wheel_graph(40) if case % 2 else random_graph(rng, 30)
    graph = nx.relabel_nodes(graph, {0: 1, 1: 0})  # The wheel's hub is cold, and the seed is on its rim.
    counts = {v: rng.randrange(10, 20) for v in graph}
    n, height = len(graph), nx.eccentricity(graph, 0)
    keys, offers, periods = plain_relaxation(
        graph, {v: own_key(counts[v], graph.degree(v)) for v in graph}, height
    )

    result = run_sweep(graph, counts, 0, "threshold", connected=True)
    assert all(
        result.outputs[v].place == thresholds.position_of(keys[v], v, (n - 1).bit_length()) for v in graph
    )
    # The tree takes two messages up each edge and one down. Each period ends with one up and one down.
    [phase] = [phase for phase in result.cost.phases if phase.name == "widest paths"]
    assert phase.messages == 3 * (n - 1) + offers + 2 * (n - 1) * len(periods)
    assert phase.rounds == 2 * height + 1 + sum(period + 2 * height for period in periods)
