"""The size, volume, cut and conductance of the set of vertices whose output is True."""

import math

import numpy as np

from runtime.graphs.weights import as_numbers
from runtime.simulation.result import Simulation

SET_MEASURES = ("size", "volume", "cut", "conductance")


def measure_set(result: Simulation) -> dict[str, float | None]:
    """The measures as a cluster has them, in the graph's weights.

    There is no conductance if the set or the rest has no volume, or if a weight is negative.
    """
    graph = result.graph
    members = [graph.find(v) for v, output in result.outputs.items() if output is True or output is np.True_]
    if not members:
        return {"size": 0, "volume": 0, "cut": 0, "conductance": None}
    inside = np.zeros(graph.n, bool)
    inside[members] = True
    own = np.repeat(inside, graph.degrees)
    volume, cut, rest = (
        int(ends.sum()) if graph.weights is None else sum(as_numbers(graph.weights[ends]))
        for ends in (own, own & ~inside[graph.indices], ~own)
    )
    negative = graph.weights is not None and graph.weights.min(initial=0) < 0
    defined = 0 < min(volume, rest) < math.inf and not negative
    conductance = cut / min(volume, rest) if defined else None
    return {"size": len(members), "volume": volume, "cut": cut, "conductance": conductance}
