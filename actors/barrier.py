"""The round barrier.

A round has two halves. In the first, each vertex that was woken runs until it waits or returns, and
checks in here. When the last has, the network takes over for the second half: it carries the mail and
wakes those who have some, or whose alarm is due. Nobody else is touched, so a round costs what its
traffic costs, and rounds in which nothing happens are skipped in one step.
"""

import heapq
from typing import TYPE_CHECKING, NamedTuple

import trio
from trio.lowlevel import enable_ki_protection

if TYPE_CHECKING:
    from actors.inbox import Inbox


class Alarm(NamedTuple):
    """A round that a vertex waits for, and the phase in which it waits."""

    round: int
    vertex: int
    phase: str


class Barrier:
    """The clock, the count of steps still to be taken in this round, and the alarms."""

    __slots__ = ("_alarm_rounds", "_alarms", "_lowest", "_released", "_settled", "round", "running")

    def __init__(self) -> None:
        self.round = 0
        self.running = 0
        self._settled: trio.Event | None = None
        self._released = False
        # An alarm is not removed when mail wakes its vertex early. It counts while `deadline` agrees.
        self._alarms: dict[int, list[Inbox]] = {}
        self._alarm_rounds: list[int] = []
        # For a round's alarms, how many have been looked at, and a heap of their (owner, place).
        self._lowest: dict[int, tuple[int, list[tuple[int, int]]]] = {}

    def expect_steps(self, count: int) -> None:
        """The round cannot end before so many more calls of `check_in`."""
        self.running += count

    def check_in(self) -> None:
        self.running -= 1
        if not self.running:
            self._notify()

    def release(self) -> None:
        """End `settle` without waiting for the rest."""
        self._released = True
        self._notify()

    async def settle(self) -> None:
        """Wait until every running vertex has checked in or, after `release`, has had one step."""
        if not self.running:
            await trio.lowlevel.checkpoint()
        while self.running and not self._released:
            self._settled = trio.Event()
            await self._settled.wait()
        if self._released:
            # The first may resume at the head of the batch that holds those steps.
            await trio.lowlevel.checkpoint()
            await trio.lowlevel.checkpoint()

    def set_alarm(self, round: int, inbox: "Inbox") -> None:
        if round in self._alarms:
            self._alarms[round].append(inbox)
        else:
            self._alarms[round] = [inbox]
            heapq.heappush(self._alarm_rounds, round)

    def next_alarm(self) -> Alarm | None:
        """The earliest, and among those the lowest vertex's."""
        while self._alarm_rounds:
            round = self._alarm_rounds[0]
            alarms, (seen, heap) = self._alarms[round], self._lowest.get(round, (0, []))
            for place in range(seen, len(alarms)):
                heapq.heappush(heap, (alarms[place].owner, place))
            self._lowest[round] = len(alarms), heap
            while heap:
                first = alarms[heap[0][1]]
                if first.deadline == round:
                    return Alarm(round, first.owner, first.phase)
                heapq.heappop(heap)
                first.forget_alarm(round)
            self._pop_alarms()
        return None

    def advance(self, round: int) -> list["Inbox"]:
        """Move the clock, and return the inboxes that set an alarm for the new round."""
        self.round = round
        due: list[Inbox] = []
        while self._alarm_rounds and self._alarm_rounds[0] <= round:
            due = self._pop_alarms()
        return due

    @enable_ki_protection
    def _notify(self) -> None:
        if self._settled is not None:
            self._settled.set()
            self._settled = None

    def _pop_alarms(self) -> list["Inbox"]:
        round = heapq.heappop(self._alarm_rounds)
        self._lowest.pop(round, None)
        return self._alarms.pop(round)
