"""Edges as a source lists them, and the one place where they become a simple undirected graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runtime.graphs.graph import Graph, ListedEdge
from runtime.graphs.labels import Ids, Labels, order_texts
from runtime.graphs.weights import EXACT_FLOATS, Weights, as_numbers, at_least, settled
from runtime.wording import counted, quoted

IGNORED_WEIGHTS = (
    "ignored the edge weights that this graph has, so every edge counts the same; --weighted uses them "
    "(for a cluster, higher must mean closer), and --min-weight drops the edges below a weight"
)
# Graph files of every version hold these words, and `lost_directions` looks for them.
_IGNORED_DIRECTIONS = "ignored the edge directions"
_FIRST_EDGES = 3


@dataclass
class Listing:
    """Edges with their loops, repeats, directions and weights.

    `ends` has a row of two ids for each edge. `weights` are int64 or floats of any precision, with NaN where
    an edge has none; a reader may leave them out and just set `weighted`, unless it was asked for weights.
    `bad_weight_at` is the place, such as "line 7", of the first one that is missing or not finite, and
    `attributes` names what else the edges have. `mirrored` says that the format gives each edge from both
    ends, so that doing so is no repeat. `declared` says that it lists vertices apart from edges, so that a
    graph with no edges is no misreading. `vertex_attributes`, by id, are filled in only if asked for.
    """

    labels: Labels
    ends: Ids
    weights: Weights | None = None
    weighted: bool = False
    directed: bool = False
    mirrored: bool = False
    notes: list[str] = field(default_factory=list)
    format: str | None = None
    declared: bool = False
    bad_weight_at: str | None = None
    attributes: tuple[str, ...] = ()
    vertex_attributes: dict[int, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, graph: Graph) -> "Listing":
        """A graph's edges, each once."""
        tails = np.repeat(np.arange(graph.n, dtype=np.int32), graph.degrees)
        once = tails < graph.indices
        ends = np.column_stack([tails[once], graph.indices[once]])
        weights = None if graph.weights is None else graph.weights[once]
        return cls(graph.labels, ends, weights, notes=list(graph.notes), format=graph.format, declared=True)


def lost_directions(graph: Graph) -> bool:
    """Whether the source was directed, and had an edge that it did not also have in the other direction.

    >>> import networkx, heatsweep
    >>> [lost_directions(heatsweep.load_graph(kind([(0, 1)]))) for kind in (networkx.DiGraph, networkx.Graph)]
    [True, False]
    """
    return _IGNORED_DIRECTIONS in graph.notes


def lost_weights(graph: Graph) -> bool:
    """Whether the source had weights that were not kept. An older graph file ends its note otherwise."""
    return any(note.startswith("ignored the edge weights") for note in graph.notes)


def two_sides(listing: Listing) -> Listing:
    """Keep the first ends apart from the second ones, by putting L and R before their labels."""
    ends = np.empty_like(listing.ends)
    texts: list[str] = []
    for side, letter in enumerate("LR"):
        present, places = np.unique(listing.ends[:, side], return_inverse=True)
        ends[:, side] = len(texts) + places
        texts += (letter + listing.labels.text(v) for v in present.tolist())
    labels, ids = order_texts(texts)
    note = "kept the two modes apart: L is put before the label of each first end, and R before each second"
    return replace(listing, labels=labels, ends=ids[ends], directed=False, notes=[*listing.notes, note])


def simplify(listing: Listing, min_weight: float | None = None, *, keep_weights: bool = False) -> Graph:
    """Drop light edges, loops, repeats and directions, with a note for each. Every vertex stays.

    An edge that is listed several times, in either direction, keeps its largest weight. Under that rule
    alone, `min_weight` keeps the same edges whether it comes before or after the merging.
    """
    ends, weights, notes = listing.ends, listing.weights, list(listing.notes)
    if min_weight is not None and weights is not None:
        heavy = at_least(weights, min_weight)
        unweighted = int(np.isnan(weights).sum())
        notes.append(
            f"kept the {int(heavy.sum()):,} of {counted(len(ends), 'listed edge')} with a weight of "
            f"{min_weight:g} or more"
            + (f" ({unweighted:,} had no weight)" if unweighted else "")
            + ("" if keep_weights else "; weights are otherwise ignored")
        )
        ends, weights = ends[heavy], weights[heavy] if keep_weights else None
    elif not keep_weights and (
        listing.weighted or (weights is not None and bool((weights[~np.isnan(weights)] != 1).any()))
    ):
        notes.append(IGNORED_WEIGHTS)
    if not keep_weights:
        weights = None

    proper = ends[:, 0] != ends[:, 1]
    if loops := len(ends) - int(proper.sum()):
        notes.append(f"dropped {counted(loops, 'self-loop')}")
        ends, weights = ends[proper], None if weights is None else weights[proper]

    arcs = np.empty(2 * len(ends), dtype=np.int64)
    _pack(ends[:, 0], ends[:, 1], arcs[: len(ends)])
    _pack(ends[:, 1], ends[:, 0], arcs[len(ends) :])
    if weights is None:
        arcs, on_weights = distinct(arcs), list[str]()
    else:
        arcs, weights, on_weights = _heaviest(arcs, weights, listing.labels)
    m = len(arcs) // 2
    one_way = (
        m if m == len(ends) else len(distinct(_pack(ends[:, 0], ends[:, 1], np.empty(len(ends), np.int64))))
    )
    if repeats := len(ends) - one_way:
        notes.append(f"merged {counted(repeats, 'repeated edge')}")
    if one_way > m and not listing.mirrored:
        notes.append(f"merged the two directions of {counted(one_way - m, 'edge')} listed both ways")
    if listing.directed and one_way < 2 * m:
        notes.append(_IGNORED_DIRECTIONS)

    indptr = arcs.searchsorted(np.arange(len(listing.labels) + 1, dtype=np.int64) << 32).astype(np.int64)
    # The cast keeps the low 32 bits, which hold the head.
    graph = Graph(indptr, arcs.astype(np.int32), listing.labels, notes + on_weights, weights)
    graph.format = listing.format
    graph._first_edges = _first_edges(listing, weighted=keep_weights or min_weight is not None)
    return graph


def _pack(tails: Ids, heads: Ids, arcs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Fill `arcs` with one integer for each arc, which sorts by tail and then by head."""
    arcs[:] = tails
    arcs <<= 32
    arcs |= heads
    return arcs


def distinct(arcs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each value once, in order. It sorts `arcs` in place."""
    arcs.sort()
    fresh = _run_starts(arcs)
    return arcs if fresh.all() else arcs[fresh]


def _run_starts(arcs: NDArray[np.int64]) -> NDArray[np.bool_]:
    fresh = np.ones(len(arcs), dtype=bool)
    np.not_equal(arcs[1:], arcs[:-1], out=fresh[1:])
    return fresh


def _heaviest(
    arcs: NDArray[np.int64], weights: Weights, labels: Labels
) -> tuple[NDArray[np.int64], Weights, list[str]]:
    """The distinct arcs in order, the largest weight of each, and notes on what that lost."""
    order = arcs.argsort()
    arcs, weights = arcs[order], weights.take(order, mode="wrap")
    del order
    notes = []
    if not (fresh := _run_starts(arcs)).all():
        starts = np.flatnonzero(fresh)
        least = np.minimum.reduceat(weights, starts)
        arcs, weights = arcs[starts], np.maximum.reduceat(weights, starts)
        if len(unequal := np.flatnonzero(least != weights)):
            i = unequal[0]
            tail, head = (quoted(labels.text(v)) for v in divmod(int(arcs[i]), 1 << 32))
            notes.append(
                f"kept the largest weight of {counted(len(unequal) // 2, 'edge')} listed with different "
                f"weights, such as {weights[i]:g} and not {least[i]:g} between {tail} and {head}"
            )
    weights = settled(weights)
    if len(weights) and (weights == 1).all():
        notes.append("every edge has the weight 1")
    if weights.dtype.kind == "f" and np.abs(weights).max() >= EXACT_FLOATS:
        notes.append("the weights are held as floats, so the largest are exact to about 16 digits")
    return arcs, weights, notes


def _first_edges(listing: Listing, *, weighted: bool) -> tuple[ListedEdge, ...]:
    ends = listing.ends[:_FIRST_EDGES].tolist()
    weights: tuple[float | None, ...] = (None,) * len(ends)
    if weighted and listing.weights is not None:
        weights = tuple(w if np.isfinite(w) else None for w in as_numbers(listing.weights[:_FIRST_EDGES]))
    return tuple((tail, head, weight) for (tail, head), weight in zip(ends, weights, strict=True))
