"""When the vertices of one process start late, crash and restart, and when Byzantine ones are halted."""

import heapq

from actors.arrays.post import Post
from actors.roster import Roster
from actors.setup import Setup
from actors.transport import Transport


class Lifetimes:
    """The timetables of starts, crashes and restarts.

    Each timetable is a heap of (round, vertex). `crashes` and `restarts` count those that took place.
    """

    def __init__(self, setup: Setup, roster: Roster, transport: Transport) -> None:
        faults, late = setup.scenario.faults, setup.scenario.late_starts
        self._faults, self._roster, self._transport = faults, roster, transport
        self._crashes = sorted((faults.crashes[v].round, v) for v in transport.own(faults.crashes))
        self._restarts = sorted(
            (due, v) for v in transport.own(faults.restarts) for due in faults.restarts[v]
        )
        self._starts = sorted((late[v], v) for v in transport.own(late))
        # Those who are initiators again after a restart, and from which round.
        early = faults.restarts.keys() & setup.initiators if faults.restarts else ()
        self._start_of = {**dict.fromkeys(early, 0), **late}
        self._crashing: list[int] = []
        self._honest = setup.topology.n - len(faults.byzantine)
        self._traitors_run = bool(faults.byzantine)
        # The honest vertices that have crashed with no restart to come.
        self._down_for_good: set[int] = set()
        self.crashes = self.restarts = 0

    def next_start(self) -> int | None:
        """The next round in which a vertex that is asleep starts, or one that has not returned restarts."""
        while self._starts and not self._roster.is_asleep(self._starts[0][1]):
            heapq.heappop(self._starts)  # A restart puts it back.
        while self._restarts and self._restarts[0][1] in self._roster.returned:
            heapq.heappop(self._restarts)
        return min(
            [timetable[0][0] for timetable in (self._starts, self._restarts) if timetable], default=None
        )

    def next_crash(self) -> int | None:
        return self._crashes[0][0] if self._crashes else None

    def begin(self, round: int) -> set[int]:
        """Crash and restart those whose time has come. Returns the vertices that are initiators from now."""
        for v in self._due(self._crashes, round):
            if self._faults.crashes[v].reaching is None:
                self._crash(v, round, during_step=False)
            else:
                self._crashing.append(v)
        for v in self._due(self._restarts, round):
            self._roster.restart(v)
            self._down_for_good.discard(v)
            self.restarts += 1
            if v in self._start_of:
                heapq.heappush(self._starts, (max(round, self._start_of[v]), v))
        return set(self._due(self._starts, round))

    def end(self, round: int, post: Post) -> Post:
        """Crash those whose crash is during this round's step. Returns the letters that leave."""
        if self._crashing:
            post = self._crash_while_sending(round, post)
        if self._traitors_run:
            done = self._roster.honest_returns + len(self._down_for_good)
            if sum(self._transport.share(done)) == self._honest:
                self._traitors_run = False
                for v in self._transport.own(self._faults.byzantine):
                    self._roster.halt(v)
        return post

    def _due(self, timetable: list[tuple[int, int]], round: int) -> list[int]:
        """Take a round's vertices off a timetable. Nothing happens to one that has returned."""
        due = []
        while timetable and timetable[0][0] <= round:
            due.append(heapq.heappop(timetable)[1])
        return [v for v in due if v not in self._roster.returned]

    def _crash(self, v: int, round: int, *, during_step: bool) -> None:
        self._roster.crash(v, during_step=during_step)
        self.crashes += 1
        if v not in self._faults.byzantine and all(due <= round for due in self._faults.restarts.get(v, ())):
            self._down_for_good.add(v)

    def _crash_while_sending(self, round: int, post: Post) -> Post:
        reached = {v: self._faults.crashes[v].reaching or frozenset() for v in self._crashing}
        self._crashing.clear()
        for v in reached:
            self._crash(v, round, during_step=True)
        left = []
        for sender, receivers, packed, phase in post.letters():
            if sender in reached:
                receivers = tuple(v for v in receivers if v in reached[sender])
            if receivers:
                left.append((sender, receivers, packed, phase))
        return Post(left)
