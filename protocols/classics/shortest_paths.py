"""Bellman and Ford's shortest paths."""

from actors import Vertex


async def shortest_paths(vertex: Vertex) -> None:
    """Find each vertex's distance, by weight, from the nearest initiator: Bellman-Ford.

    Whoever learns of a shorter path tells its neighbours. After k rounds all paths of k edges are known, so
    the network falls silent within n rounds. No vertex can tell when, so this never returns: the distance is
    its standing `output`. A vertex that is due to start late is a source too, even if mail wakes it first.

    Parameters
    ----------
    vertex
        The vertex.

    Raises
    ------
    ValueError
        If a weight is negative.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate([(0, 1, 2), (1, 2, 3), (0, 2, 9)], shortest_paths, start=0, weight=True).outputs
    {0: 0, 1: 2, 2: 5}
    """
    if (lightest := min(vertex.weights.values(), default=0)) < 0:
        raise ValueError(f"shortest paths need weights of 0 or more, but an edge here weighs {lightest}")
    best: float | None = None
    offers: list[tuple[float, list[int]]] = [(0, [])] if vertex.start_round is not None else []
    with vertex.phase("bellman-ford"):
        while True:
            if offers and (best is None or min(offers)[0] < best):
                best, next_hop = min(offers)
                vertex.output = best
                vertex.show(distance=best, edges=next_hop)
                vertex.broadcast(_encode(best))
            inbox = await vertex.receive()
            offers = [(_decode(theirs) + vertex.weights[v], [v]) for v, theirs in inbox.items()]


def _encode(distance: float) -> float | bytes:
    """A sum of 64-bit weights can outgrow msgpack's integers, though not the bandwidth."""
    if isinstance(distance, int) and distance >= 2**64:
        return distance.to_bytes(-(-distance.bit_length() // 8))
    return distance


def _decode(message: float | bytes) -> float:
    return int.from_bytes(message) if isinstance(message, bytes) else message
