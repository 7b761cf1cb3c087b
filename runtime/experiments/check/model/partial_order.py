"""The partial-order reduction, which leaves out orders of deliveries that cannot change a run's end.

Moves at different vertices commute. Take a set of vertices of which one has a move that must happen, and none
can get a message from outside the set that it could take before those that it has now. In every run that goes
on from here, the first move within the set is then one that is possible now, and it can be done first without
changing what any vertex sees. So the search need only try the moves of that set.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

# The sets around so many vertices are compared, and the one with the fewest busy vertices is taken.
_CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class Outlook:
    """What matters of a vertex here. Equal ones are one object, which makes them quick to look up.

    It is `open_to` the senders of which a new message could be its next. It is `busy` if it has a move that
    must happen before the run ends, and `urgent` if that comes before all other moves. It is `gone` if it
    will never send, and `honest` unless `byzantine` names it.
    """

    open_to: frozenset[int]
    busy: bool
    urgent: bool
    gone: bool
    honest: bool


outlook = lru_cache(maxsize=2**16)(Outlook)


class Movers(NamedTuple):
    """The `movers` are the vertices whose moves are to be tried."""

    movers: Sequence[int]
    is_end: bool
    is_moment: bool


def turn_of(outlooks: Sequence[Outlook], *, reduced: bool) -> Movers:
    everyone = range(len(outlooks))
    if urgent := [v for v in everyone if outlooks[v].urgent]:
        return Movers(urgent[:1], is_end=False, is_moment=False)
    if all(outlook.gone for outlook in outlooks if outlook.honest):  # `simulate` then halts the others.
        return Movers((), is_end=True, is_moment=True)
    busy = [v for v in everyone if outlooks[v].busy]
    movers: Sequence[int] = everyone
    if busy and reduced:
        sets = (_closed_set(v, outlooks) for v in busy[:_CANDIDATES])
        movers = sorted(min(sets, key=lambda members: len(members.intersection(busy))))
    return Movers(movers, is_end=not busy, is_moment=True)


def _closed_set(first: int, outlooks: Sequence[Outlook]) -> set[int]:
    members, new = {first}, [first]
    while new:
        for sender in outlooks[new.pop()].open_to:
            if sender not in members and not outlooks[sender].gone:
                members.add(sender)
                new.append(sender)
    return members
