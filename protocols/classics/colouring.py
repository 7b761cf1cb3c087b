"""Randomised (Δ+1)-colouring, by trying colours until one is free of conflict."""

import math

from actors import Vertex
from protocols.classics.lockstep import SURETY_BITS, require_awake, require_time
from protocols.toolbox.tree import idle_until, multicast


async def colouring(vertex: Vertex, *, wait: bool = True) -> int:
    """Colour the graph at random with at most Δ + 1 colours. Nobody needs to know Δ.

    In each step of two rounds, a vertex tries a random colour that no neighbour has kept, and keeps it
    unless one tried it too. That succeeds at least one time in four, so all end after
    2 ⌈(log2 n + 30) / log2(4/3)⌉ rounds. All must begin in the same round.

    Parameters
    ----------
    vertex
        The vertex.
    wait
        If False, a vertex returns as soon as it has its colour, and no other piece may follow.

    Returns
    -------
    int
        A colour from 0 to this vertex's degree that no neighbour has.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> sorted(simulate("clique:3", colouring).outputs.values())
    [0, 1, 2]
    """
    await require_awake(vertex, "colouring")
    steps = math.ceil((math.log2(vertex.n) + SURETY_BITS) / math.log2(4 / 3))
    end = vertex.round + 2 * steps if wait else None
    palette, rivals = list(range(vertex.degree + 1)), list(vertex.neighbors)
    while rivals:
        require_time(vertex, end, "colouring")
        colour = palette[vertex.rng.integers(len(palette))]
        multicast(vertex, rivals, colour)
        if colour not in (await vertex.next_round()).values():
            multicast(vertex, rivals, colour)
            break
        kept = await vertex.next_round()
        taken = set(kept.values())
        palette = [free for free in palette if free not in taken]
        rivals = [rival for rival in rivals if rival not in kept]
    else:
        colour = palette[0]
    vertex.show(colour=colour)
    if end is not None:
        await idle_until(vertex, end)
    return colour
