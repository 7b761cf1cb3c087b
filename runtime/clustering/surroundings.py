"""What a drawing of a cluster needs beside its members: the vertices around it, and each one's heat."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runtime.graphs.graph import Graph


def edges_at(graph: Graph, v: int) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """A vertex's neighbours and the weights to them, which are 1 in a graph without any."""
    own = slice(graph.indptr[v], graph.indptr[v + 1])
    return graph.indices[own], np.ones(graph.degree(v)) if graph.weights is None else graph.weights[own]


def edge_slots(graph: Graph, vertices: Sequence[int]) -> NDArray[np.int64]:
    """The places of these vertices' edges in `graph.indices` and `graph.weights`, end to end."""
    own = np.asarray(vertices, np.int64)
    starts, ends = graph.indptr[own].astype(np.int64), graph.indptr[own + 1].astype(np.int64)
    return slots_before(ends, ends - starts)


def slots_before(ends: NDArray[np.int64], degrees: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each end, as many places just before it as its degree, end to end."""
    slots: NDArray[np.int64] = (ends - degrees.cumsum()).repeat(degrees)
    slots += np.arange(len(slots))
    return slots


def strength(graph: Graph, v: int) -> float:
    """The weight of a vertex's edges, by which a sweep divides its score."""
    return float(edges_at(graph, v)[1].sum(dtype=float))


def surroundings(graph: Graph, inside: Sequence[int], scores: Mapping[int, float], most: int) -> list[int]:
    """At most `most` neighbours of a set: those with most weight into it first, and then by score."""
    ends, weights = map(np.concatenate, zip(*(edges_at(graph, v) for v in inside), strict=True))
    leaving = ~np.isin(ends, inside)
    outside, places = np.unique(ends[leaving], return_inverse=True)
    ties = np.bincount(places, weights[leaving])
    score = np.array([scores.get(v, 0.0) for v in outside.tolist()])
    nearest: list[int] = outside[np.lexsort((score, ties))[::-1][:most]].tolist()
    return nearest
