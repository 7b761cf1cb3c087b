"""What can be said of a walk before the wait for it: how long it is, and whether its tokens will be too thin.

The look ahead is no part of the protocol. It sends no message, and changes no result but its warnings.
"""

import logging
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from protocols.rules.parameters import WITH_TOKENS, Walk
from runtime.clustering.weights import weighing
from runtime.engines.job import Settings
from runtime.graphs.graph import Graph
from runtime.wording import Caution

# On a graph of fewer edges than this, even a walk that covers it is soon over.
LARGE = 50_000
_SAMPLES = (1_000, 4_000, 16_000, 64_000, 256_000)


def forecast(
    graph: Graph,
    settings: Settings,
    seeds: Sequence[int],
    walk: Walk,
    steps_of: Callable[[str], int | None] | None = None,
) -> tuple[str, ...]:
    """Log the warnings about a walk at once, and give them for its result.

    A progress callback that has a method `expect` is handed `steps_of`, which gives the steps of the walk
    that a phase names, or None. By default that is this walk, in the phase "walk".
    """
    if expect := getattr(settings.progress, "expect", None):
        expect(steps_of or {"walk": walk.cap}.get)
    warnings = tuple(_thin_walk_notes(graph, seeds, walk))
    for warning in warnings if settings.writes_files else ():
        logging.getLogger("heatsweep").warning(warning)
    return warnings


def _thin_walk_notes(graph: Graph, seeds: Sequence[int], walk: Walk) -> Iterator[str]:
    """If a sample of the tokens stops on more edge ends than there are tokens, all of them will."""
    if walk.estimator not in WITH_TOKENS or walk.least_share or graph.m < LARGE or 2 * graph.m <= walk.tokens:
        return
    for sample in _SAMPLES:
        ends = np.unique(_walk_ends(graph, seeds, walk, min(sample, walk.tokens)))
        if (graph.indptr[ends + 1] - graph.indptr[ends]).sum() > walk.tokens:
            yield Caution(
                f"the walk's {walk.tokens:,} tokens will spread over more edge ends than that in its "
                f"{walk.cap:,} steps, which is slow and leaves counts that are mostly noise; "
                "--estimator mass keeps it local, --engine direct is faster still, and a shorter walk helps"
            )
            return
        if sample >= walk.tokens or 2 * len(ends) < sample:  # More tokens would find few more vertices.
            return


def _walk_ends(graph: Graph, seeds: Sequence[int], walk: Walk, count: int) -> NDArray[np.int64]:
    """Where so many tokens stop, each followed alone."""
    rng, units = np.random.default_rng(0), weighing(graph).weights
    starts, ends, at = graph.indptr, [], np.resize(np.array(seeds, np.int64), count)
    before = None if units is None else np.concatenate(([0], units.cumsum()))
    for chance in walk.stop_chances:
        stopping = rng.binomial(len(at), chance)  # The tokens are alike, so the first few will do.
        ends.append(at[:stopping])
        at = at[stopping:]
        if before is None:
            edges = rng.integers(starts[at], starts[at + 1])
        else:
            edges = before.searchsorted(rng.integers(before[starts[at]], before[starts[at + 1]]), "right") - 1
        at = graph.indices[edges].astype(np.int64)
    return np.concatenate(ends)
