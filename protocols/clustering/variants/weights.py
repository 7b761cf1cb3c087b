"""A vertex's own weights, in the whole units of `rules.weights`."""

import numpy as np
from numpy.typing import NDArray

from actors import Layer, Vertex
from protocols.rules.weights import Scale, choose_scale


def edge_units(vertex: Vertex, scale: Scale) -> NDArray[np.int64]:
    """The units of the vertex's edges, in the order of its neighbours."""
    return scale.units(list(vertex.weights.values()))


def strength_of(vertex: Vertex, scale: Scale | None) -> int:
    """The units of all the vertex's edges. Without a scale, its degree."""
    return int(edge_units(vertex, scale).sum()) if scale else vertex.degree


def own_scale(vertex: Vertex) -> Scale | None:
    """A scale for this vertex alone, which is enough for a walk. None if all its edges weigh the same."""
    if not Layer(vertex).weighted:
        return None
    weights = np.array(list(vertex.weights.values()), np.float64)
    if weights.min() < 0:
        raise ValueError(f"a walk takes weights as chances, but an edge here weighs {weights.min():g}")
    if not weights.any():
        raise ValueError("every edge here has weight 0, so no walk can leave")
    scale = choose_scale(lambda: [weights], weights[weights > 0].min(), weights.max())
    return scale if np.ptp(scale.units(weights)) else None
