"""The exact diameter of a graph, with far fewer searches than one from each vertex."""

import numpy as np
from numpy.typing import NDArray

from runtime.graphs.graph import Graph

# The searches that run at once, one in each bit of a word.
_AT_ONCE = 64
# Single searches come first, since a few of them settle a path, a grid or a tree.
_SINGLE_SEARCHES = 8


def diameter(graph: Graph) -> int:
    """The most hops between two vertices that have a path between them. Weights play no part.

    A vertex's eccentricity is its distance to the farthest such vertex. A search from v shows that the
    eccentricity of u is at most that of v plus their distance, which rules most vertices out (the bounds of
    Takes and Kosters).

    >>> from runtime.graphs.load import load_graph
    >>> diameter(load_graph("grid:3x5"))
    6
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    parts = np.ones(len(graph.indices)), graph.indices, graph.indptr.astype(np.int32)
    matrix = csr_array(parts, shape=(graph.n, graph.n))
    least, most = np.zeros(graph.n), np.where(graph.degrees > 0, np.inf, 0)
    found = searches = 0
    while len(unsettled := np.flatnonzero(most > found)):
        # A batch passes over all edges once for each hop, so it pays only if there are few.
        if searches >= _SINGLE_SEARCHES and found < 2 * _AT_ONCE:
            found = max(found, _largest_eccentricity(graph, unsettled[:_AT_ONCE]))
            most[unsettled[:_AT_ONCE]] = found
            continue
        # In turn, a vertex that may be far out, and one that may be central.
        source = unsettled[least[unsettled].argmin() if searches % 2 else most[unsettled].argmax()]
        distances = dijkstra(matrix, indices=source)
        reached = np.isfinite(distances)
        eccentricity = int(distances[reached].max())
        most = np.minimum(most, eccentricity + distances)
        least[reached] = np.maximum(least, np.maximum(distances, eccentricity - distances))[reached]
        found, searches = max(found, eccentricity), searches + 1
    return found


def _largest_eccentricity(graph: Graph, sources: NDArray[np.intp]) -> int:
    """Bit i of a vertex's word says that the search from source i has reached it."""
    words = np.zeros(graph.n, dtype=np.uint64)
    words[sources] = np.uint64(1) << np.arange(len(sources), dtype=np.uint64)
    linked = np.flatnonzero(graph.degrees)
    starts, hops = graph.indptr[linked], 0
    while (news := np.bitwise_or.reduceat(words[graph.indices], starts) & ~words[linked]).any():
        words[linked] |= news
        hops += 1
    return hops
