"""The distributed sweeps against a plain centralised one."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import bfs_tree
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.variants.choice import choose_sweep
from protocols.rules.cuts import CutRule, order_key
from protocols.rules.weights import Scale
from runtime import local_cluster, simulate
from tests.answers import plain_sweep, seeded_graphs

SWEEPS = ["upcast", "sequential", "threshold"]
sweeps = st.sampled_from(SWEEPS)


def sweep_counts(graph, counts, seed, sweep, scale=None, **limits):
    """Sweep given counts, with no walk before it."""
    total = 2 * int(graph.size("weight" if scale else None))
    rule = CutRule(total, scale=scale, **{"max_size": len(graph), "max_volume": total, **limits})

    async def program(vertex):
        with vertex.phase("set-up"):
            spanning = await bfs_tree(vertex)
        visit = Visit(counts.get(vertex.id, 0), spanning.parent, set(vertex.neighbors))
        return await choose_sweep(rule, sweep)(vertex, visit, seed=vertex.initiator)

    result = simulate(graph, program, start=seed, weight=bool(scale))
    members = sorted(
        (v for v, own in result.outputs.items() if own.member), key=lambda v: result.outputs[v].place
    )
    return members, result


@settings(max_examples=150)
@given(seeded_graphs(), sweeps, st.integers(1, 12), st.integers(1, 80), st.randoms())
def test_tied_counts_and_limits(case, sweep, size, volume, random):
    graph, [seed] = case
    component = nx.node_connected_component(graph, seed)
    counts = {v: random.choice([0, 1, 2, graph.degree(v), 2**62]) for v in sorted(component)}
    limits = {"min_size": size // 2, "max_size": size, "min_volume": volume // 4, "max_volume": volume}
    members, result = sweep_counts(graph, counts, seed, sweep, **limits)
    assert members == plain_sweep(graph, counts, [seed], size // 2, size, (volume // 4, volume))
    assert result.outputs.keys() == component
    for v in members:
        assert result.outputs[v].verdict[:3] == (
            len(members),
            nx.volume(graph, members),
            nx.cut_size(graph, members),
        )


@settings(max_examples=120)
@given(
    seeded_graphs(3), sweeps, st.integers(2, 12), st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0.1, 0.9])
)
def test_algorithm_2_sweeps_its_own_estimates(case, sweep, size, phi, epsilon):
    graph, seeds = case
    found = local_cluster(graph, seeds, size=size, phi=phi, epsilon=epsilon, sweep=sweep)
    counts = {v: round(score * found.parameters["tokens"]) for v, score in found.scores.items()}
    assert sum(counts.values()) == found.parameters["tokens"]
    assert found.members == plain_sweep(graph, counts, seeds, -(-size // 2), 2 * size)
    assert found.conductance == pytest.approx(nx.conductance(graph, found.members))


@settings(max_examples=60)
@given(seeded_graphs(), sweeps, st.integers(1, 12), st.sampled_from([3, 2**31]), st.randoms())
def test_weighted_counts(case, sweep, size, heaviest, random):
    graph, [seed] = case
    graph = graph.copy()
    for edge in graph.edges:
        graph.edges[edge]["weight"] = random.choice([1, 2, heaviest])
    counts = {v: random.choice([0, 1, 2, 12]) for v in sorted(nx.node_connected_component(graph, seed))}
    members, result = sweep_counts(graph, counts, seed, sweep, Scale(1, 0), max_size=size)
    assert members == plain_sweep(graph, counts, [seed], largest=size, weight="weight")
    figures = len(members), nx.volume(graph, members, "weight"), nx.cut_size(graph, members, weight="weight")
    assert {own.verdict[:3] for own in result.outputs.values()} == {figures}
    assert len({own.quiet for own in result.outputs.values()}) == 1


def test_ratios_that_floats_cannot_tell_apart():
    low, high = (3 * 2**60, 3, 1), (2**61 + 1, 2, 2)
    assert low[0] / low[1] == high[0] / high[1]
    assert order_key(high) < order_key(low)


@pytest.mark.parametrize(("sweep", "rounds", "messages"), [("upcast", 5, 7), ("sequential", 6, 6)])
def test_the_cost_of_phase_2_on_a_path(sweep, rounds, messages):
    # The order is 0, 1, 2 and the tree is that path; vertex 3 has no tokens and is pruned.
    # Upcast: 2 + 1 items and 2 end marks go up, and the verdict comes down 2 edges.
    # Sequential: the baton goes down 2 edges, and the verdict up 2 and down 2.
    _, result = sweep_counts(nx.path_graph(4), {0: 9, 1: 5, 2: 1}, 0, sweep)
    [phase] = [phase for phase in result.cost.phases if phase.name == "sweep"]
    assert (phase.rounds, phase.messages) == (rounds, messages)


def test_the_sequential_sweep_pays_for_every_hop():
    # The seed is the hub and the root. The baton goes out to each of 8 leaves and back, the last time as
    # the verdict, which then goes to all 8.
    _, result = sweep_counts(nx.star_graph(8), dict.fromkeys(range(9), 1) | {0: 99}, 0, "sequential")
    assert result.cost.phases[-1].messages == 3 * 8


def test_a_size_limit_makes_the_sweep_independent_of_the_support():
    def rounds(leaves):
        graph = nx.star_graph(leaves)
        _, result = sweep_counts(graph, {v: 10**6 - v for v in graph}, 0, "upcast", max_size=10)
        return result.cost.rounds

    assert rounds(130) == rounds(250)


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("n", [256, 300])
def test_the_largest_numbers_fit_the_default_bandwidth(n, sweep):
    graph = nx.complete_graph(n)
    members, result = sweep_counts(graph, dict.fromkeys(graph, 2**62), n - 1, sweep)
    assert len(members) == n // 2
    assert result.cost.max_message_bits <= result.cost.bandwidth_bits
