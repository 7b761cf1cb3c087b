"""Edges that hold messages back. A run on reliable, synchronous links has none of this.

Chance (`loss` and `delay`) says when each message is due. Each adversary then says how much later each copy
of it is: delays add up, and copies multiply. The kind of edge settles the round of each arrival.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from actors.arrays.post import Post
from actors.faults.chance import Chance
from actors.faults.plan import USUAL_DELAY
from actors.observers import Fate
from actors.shared_parts import SharedParts
from actors.transport import Transport
from actors.wire import Letter

# Given a sender, a receiver and the round in which a message is due: the round in which it arrives.
Placing = Callable[[int, int, int], int]


class Arrival(NamedTuple):
    """A round that brings mail, with the lowest sender of that, its lowest receiver, and the phase."""

    round: int
    sender: int
    receiver: int
    phase: str


def links_for(shared: SharedParts, transport: Transport) -> "Links | None":
    scenario, faults = shared.setup.scenario, shared.setup.scenario.faults
    delay = (
        USUAL_DELAY if scenario.asynchronous and not (faults.delay or faults.adversaries) else faults.delay
    )
    if not (faults.loss or delay or faults.adversaries):
        return None
    chance = None
    if faults.loss or delay:
        chance = Chance(faults.loss, delay, shared.setup.rng, asynchronous=scenario.asynchronous)
    placing: Placing | None = None
    if scenario.asynchronous and faults.fifo:
        placing = _InOrder()
    elif not scenario.asynchronous and faults.adversaries:  # Chance alone never lets two messages meet.
        placing = _OneInARound(lambda: shared.barrier.round)
    return Links(shared, transport, chance, placing)


class Links:
    """The messages that are under way to one process.

    `counts` has the messages that were lost, and the copies that were delayed or are duplicates. `longest` is
    the most rounds that any copy takes.
    """

    def __init__(
        self, shared: SharedParts, transport: Transport, chance: Chance | None, placing: Placing | None
    ) -> None:
        self._faults, self._journal = shared.setup.scenario.faults, shared.journal
        self._transport, self._chance, self._placing = transport, chance, placing
        self._held: dict[int, list[Letter]] = {}
        self._rounds: list[int] = []
        # The answer of `next_arrival` for a round, until more letters are held for it.
        self._arrivals: dict[int, Arrival] = {}
        self.counts = Counter[str]()
        self.longest = 1

    def accept(self, round: int, sent: Post, for_here: Post) -> None:
        """Decide the fate of each message for this process, and hold its copies."""
        letters, here = for_here.letters(), None
        if self._faults.stateful:
            here = {v for letter in letters for v in letter[1]}
            letters = sorted(chain.from_iterable(self._transport.share(sent.letters())), key=itemgetter(0))
        by_round = defaultdict[int, list[Letter]](list)
        places = Counter[tuple[int, int]]()
        for letter in letters:
            sender, receivers, packed, phase = letter
            dues: Sequence[int | None]
            dues = (
                self._chance.dues(round, sender, receivers) if self._chance else [round + 1] * len(receivers)
            )
            if self._faults.adversaries or self._journal is not None:
                receivers, dues = self._copies(round, letter, dues, here, places)
            elif (place := self._placing) is not None:
                pairs = zip(receivers, dues, strict=True)
                dues = [None if due is None else place(sender, receiver, due) for receiver, due in pairs]
            for due, together in _by_due(receivers, dues).items():
                if due is None:
                    self.counts["lost"] += len(together)
                else:
                    by_round[due].append((sender, tuple(together), packed, phase))
        for due, held in by_round.items():
            self._hold(round, due, held)

    def next_arrival(self) -> Arrival | None:
        if not self._rounds:
            return None
        round = self._rounds[0]
        if round not in self._arrivals:
            sender = min(map(itemgetter(0), self._held[round]))
            own = [letter for letter in self._held[round] if letter[0] == sender]
            _, receivers, _, phase = min(own, key=lambda letter: min(letter[1]))
            self._arrivals[round] = Arrival(round, sender, min(receivers), phase)
        return self._arrivals[round]

    def release(self, round: int) -> Post:
        """The letters that arrive in a round. No earlier round may have any."""
        if round not in self._held:
            return Post()
        self._arrivals.pop(heapq.heappop(self._rounds), None)
        return Post(self._held.pop(round))

    def _copies(
        self,
        round: int,
        letter: Letter,
        dues: Sequence[int | None],
        here: Container[int] | None,
        places: Counter[tuple[int, int]],
    ) -> tuple[tuple[int, ...], list[int | None]]:
        """Ask the adversaries. Gives a receiver and a round for each copy, and None for each lost message."""
        sender, receivers, packed, _ = letter
        ends, rounds = list[int](), list[int | None]()
        for receiver, due in zip(receivers, dues, strict=True):
            copies = [] if due is None else [due]
            for adversary in self._faults.adversaries:
                delays = adversary(round, sender, receiver, packed)
                copies = [copy + delay for copy in copies for delay in delays]
            if here is not None and receiver not in here:
                continue
            copies.sort()
            if self._placing is not None:
                copies = [self._placing(sender, receiver, copy) for copy in copies]
            if len(copies) > 1:
                self.counts["duplicated"] += len(copies) - 1
            if self._journal is not None:
                if copies != [round + 1]:
                    fate = Fate(sender, receiver, places[sender, receiver], tuple(copies))
                    self._journal.note(sender, "fate", fate)
                places[sender, receiver] += 1
            rounds += copies or [None]
            ends += [receiver] * max(1, len(copies))
        return tuple(ends), rounds

    def _hold(self, round: int, due: int, letters: list[Letter]) -> None:
        if due not in self._held:
            heapq.heappush(self._rounds, due)
        self._held.setdefault(due, []).extend(letters)
        self._arrivals.pop(due, None)
        if due > round + 1:
            self.counts["delayed"] += sum(map(len, map(itemgetter(1), letters)))
            self.longest = max(self.longest, due - round)


def _by_due(receivers: tuple[int, ...], dues: Sequence[int | None]) -> dict[int | None, list[int]]:
    groups: dict[int | None, list[int]] = {}
    for receiver, due in zip(receivers, dues, strict=True):
        if due in groups:
            groups[due].append(receiver)
        else:
            groups[due] = [receiver]
    return groups


class _InOrder:
    """Asynchronous edges. Any number of messages may arrive in one tick, but none overtakes another."""

    def __init__(self) -> None:
        self._last = defaultdict[int, dict[int, int]](dict)

    def __call__(self, sender: int, receiver: int, due: int) -> int:
        last = self._last[sender]
        if receiver not in last or last[receiver] < due:
            last[receiver] = due
        return last[receiver]


class _OneInARound:
    """Synchronous edges. A message may overtake, but an edge delivers one in a round and the next waits."""

    def __init__(self, now: Callable[[], int]) -> None:
        self._now = now
        # For each round that is taken on an edge, a later one that may be free.
        self._taken: dict[int, dict[tuple[int, int], int]] = {}
        self._rounds: list[int] = []

    def __call__(self, sender: int, receiver: int, due: int) -> int:
        while self._rounds and self._rounds[0] <= self._now():
            del self._taken[heapq.heappop(self._rounds)]
        edge, passed = (sender, receiver), []
        while due in self._taken and edge in self._taken[due]:
            passed.append(due)
            due = self._taken[due][edge]
        if due not in self._taken:
            self._taken[due] = {}
            heapq.heappush(self._rounds, due)
        for round in (*passed, due):
            self._taken[round][edge] = due + 1
        return due
