"""Luby's maximal independent set, in the form with random priorities."""

import numpy as np

from actors import Mail, Vertex
from protocols.classics.lockstep import SURETY_BITS, require_awake, require_time
from protocols.toolbox.tree import idle_until, multicast

# The range of a draw. numpy would turn plain numbers into these at each call.
_DRAWS = np.array(0), np.array(2**32)


async def luby(vertex: Vertex, *, wait: bool = True) -> bool:
    """Find a maximal independent set, by Luby's algorithm.

    In each step of two rounds, a vertex whose random number is below those of its undecided neighbours
    joins, and they drop out. A step removes half of the edges in expectation, so all end after
    2 (⌈log2 m⌉ + 31) rounds. All must begin in the same round.

    Parameters
    ----------
    vertex
        The vertex.
    wait
        If False, a vertex returns as soon as it has decided, and no other piece may follow.

    Returns
    -------
    bool
        Whether it is in the set. No two members are neighbours, and all others have one that is.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> sorted(simulate("clique:3", luby).outputs.values())
    [False, False, True]
    """
    await require_awake(vertex, "luby")
    # The step after the last edge has gone is for the vertices that it leaves alone.
    end = vertex.round + 2 * ((vertex.m - 1).bit_length() + SURETY_BITS + 1) if wait else None
    rivals = neighbors = vertex.neighbors
    member = True
    while rivals:
        require_time(vertex, end, "luby")
        draw = int(vertex.rng.integers(*_DRAWS))
        multicast(vertex, rivals, draw)
        draws = await vertex.next_round()
        # Whoever has dropped out is silent.
        rivals = tuple(draws) if len(draws) < len(neighbors) else neighbors
        if _is_lowest(vertex, draw, draws):
            multicast(vertex, rivals, None)
            break
        del draws
        if await vertex.next_round():
            member = False
            break
    vertex.show(colour=member)
    if end is not None:
        await idle_until(vertex, end)
    return member


def _is_lowest(vertex: Vertex, draw: int, draws: Mail) -> bool:
    for rival, theirs in draws.items():
        beats = draw < theirs or (draw == theirs and _wins_tie(vertex, rival))
        if not beats:
            return False
    return True


def _wins_tie(vertex: Vertex, rival: int) -> bool:
    """With no ids neither does, and both draw again."""
    return not vertex.anonymous and vertex.id < rival
