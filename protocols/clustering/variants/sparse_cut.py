"""A sparse cut of the whole graph: the best of the local clusters around sampled seeds."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from actors import Vertex
from protocols.clustering.messages.packing import figure_count, in_tuples, send_in_turn
from protocols.clustering.sweep import Sweep
from protocols.clustering.variants.attempts import Attempts, Finding, Signal
from protocols.clustering.variants.choice import choose_sweep
from protocols.clustering.variants.weights import strength_of
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.parameters import Walk
from protocols.toolbox.pipeline import merge_up
from protocols.toolbox.tree import counted_bfs_tree

_LOT_BITS = 63


class Sampled(NamedTuple):
    """A vertex's finding, its component's leader, and at that leader the seeds in the order tried."""

    finding: Finding
    leader: int
    seeds: tuple[int, ...] = ()


def sample_count(n: int, size: int) -> int:
    """(n/σ) log n seeds miss a given set of σ vertices with chance at most 1/n."""
    return min(n, math.ceil(n / size * math.log(n)))


def quota(samples: int, size: int, n: int) -> int:
    """The part of the samples that falls to a component of this size, rounded up."""
    return -(-samples * size // n)


def draw_lot(rng: "np.random.Generator") -> int:
    """A vertex's random number. The least ones of a component make its leader and its seeds."""
    return int(rng.integers(2**_LOT_BITS))


async def sparse_cut(vertex: Vertex, walk: Walk, rule: CutRule, sweep: Sweep, samples: int) -> Sampled | None:
    """All vertices are initiators. Each component takes its part of the samples and agrees on its own best.

    Electing by lot, a vertex passes on O(log n) waves on average, where by id it might pass on n. The leader
    gathers the seeds, as those with the least lots. It then calls on each in turn, so that no two walks
    compete for an edge, and hears the cut that it found.
    """
    if not vertex.degree:
        return None
    lot = draw_lot(vertex.rng)
    priority = lot >> (_LOT_BITS - vertex.n.bit_length())  # As long as an id, which settles the few ties.
    with vertex.phase("leader election"):
        tree, size = await counted_bfs_tree(vertex, True, priority)
    with vertex.phase("sampling"):
        due, taken = quota(samples, size, vertex.n), count(1)
        lots = [(lot, vertex.id)] if strength_of(vertex, rule.scale) else []
        drawn = await merge_up(vertex, tree, lots, lambda lot: lot, lambda _: next(taken) == due)
    routes = {seed: source for (_, seed), source in drawn}
    attempts = Attempts(vertex, lambda _: walk, choose_sweep(rule, sweep))
    attempts.tree_edges.update(tree.neighbors)

    async def call_on(seed: int, attempt: int) -> Prefix:
        """Have a seed at or below this vertex find its cluster."""
        if seed == vertex.id:
            await attempts.launch(attempt, seed=True)
            return await attempts.await_silence(attempt)
        with vertex.phase("sampling"):
            vertex.send(routes[seed], (Signal.START, attempt, seed))
        figures: list[int] = []
        while len(figures) < figure_count(rule):
            figures += (await attempts.listen())[routes[seed]][1:]
        return Prefix(*figures)

    if tree.parent is None:
        cuts = tuple([await call_on(seed, attempt) for attempt, seed in enumerate(routes)])
        return Sampled(attempts.conclude(rule.best_of(cuts), {}, cuts), tree.root, tuple(routes))
    while True:
        inbox = await attempts.listen()
        signal, attempt, *seed = next(iter(inbox.values()))
        if signal == Signal.WINNER:
            return Sampled(attempts.conclude(attempt, inbox), tree.root)
        cut = await call_on(seed[0], attempt)
        with vertex.phase("sampling"):
            report = in_tuples(vertex, rule, cut[: figure_count(rule)], Signal.RESULT)
            await send_in_turn(vertex, [tree.parent], report)
