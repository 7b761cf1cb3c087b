"""The tasks of one process's vertices: starting them, waking them, and ending them all with the run."""

from collections.abc import Awaitable, Callable, Collection, Iterable
from typing import TypeVar

import trio
from trio.lowlevel import enable_ki_protection

from actors.errors import VertexError
from actors.guards.blame import Frame, first_of, suspended_stack
from actors.guards.collector import make_room, relaxed_collector
from actors.guards.helper_tasks import HelperWatch, minding_helpers
from actors.guards.memory_reserve import MemoryReserve
from actors.inbox import Inbox, Mail, choose_how_to_wait
from actors.life import live, vertex_of
from actors.models import model_of
from actors.naming import renamed
from actors.shared_parts import SharedParts
from actors.vertex import Vertex

T = TypeVar("T")

STALL_SECONDS = 10
# Vertices are woken this many at a time, so that they run while their tasks and mail are still in the cache.
WAVE = 256


class Host:
    """The vertices' tasks.

    A vertex has a task only from its first mail or its start, so one that sleeps costs nothing.
    """

    _nursery: trio.Nursery
    _helpers: HelperWatch

    def __init__(self, shared: SharedParts) -> None:
        self._shared = shared
        self._vertex_type = model_of(shared.setup.scenario).vertex_type
        self._waves = self._steps = 0
        self._reserve = MemoryReserve()

    @enable_ki_protection
    async def run(self, drive: Callable[[], Awaitable[T]]) -> T:
        """Let `drive` wake vertices. Raises a `ProtocolError` or `KeyboardInterrupt`, never a group of them.

        A Ctrl-C half-way through starting or waking a task would corrupt trio's scheduler. So here it waits
        for the next checkpoint, which is at most a wave of vertices away.
        """
        referee = self._shared.referee
        choose_how_to_wait()
        with relaxed_collector():
            try:
                async with trio.open_nursery() as self._nursery:
                    self._nursery.start_soon(self._watch_for_stalls)
                    try:
                        with minding_helpers(self._shared, self._nursery, self.waiting_at) as self._helpers:
                            result = await drive()
                    finally:
                        self._reserve.release()
                        referee.end_run()
                    self._nursery.cancel_scope.cancel()
            except BaseExceptionGroup as group:
                error: BaseException | None = first_of(group)
                if isinstance(error, MemoryError):  # If a vertex ran out first, its failure has the line.
                    error = referee.failure or error
            else:
                error = referee.failure
            finally:
                self._shared.stragglers.close()
            if error is not None:
                raise error
            return result

    async def wake(self, mail: Iterable[tuple[int, Mail | None]], starting: Collection[int] = ()) -> int:
        """Hand over the mail. A vertex that is `starting`, or gets None, is an initiator if it is asleep.

        Returns the number of vertices that woke for the first time.
        """
        shared, naming = self._shared, self._shared.setup.scenario.naming
        awake, returned, crashed = shared.roster.awake, shared.roster.returned, shared.roster.crashed
        woken, room, new = 0, WAVE, list[Vertex]()
        for v, messages in mail:
            if naming is not None and messages:
                messages = renamed(naming, v, messages)
            if (inbox := awake.get(v)) is not None:
                if messages is not None:
                    inbox.deliver(messages)
            elif v not in returned and v not in crashed:
                inbox = Inbox(shared.barrier, shared.referee, v, messages)
                shared.roster.begin_life(inbox)
                new.append(self._vertex_type(shared, inbox, messages is None or v in starting))
            room -= 1
            if not room:
                woken, room, new = woken + self._start(new), WAVE, []
                await self._let_run()
        woken += self._start(new)
        self._note_steps(WAVE - room)
        return woken

    async def ring(self, alarms: list[Inbox]) -> None:
        """Wake those whose deadline has come with no mail."""
        round, room = self._shared.barrier.round, WAVE
        for inbox in alarms:
            if inbox.deadline == round:
                inbox.deliver({})
                room -= 1
                if not room:
                    room = WAVE
                    await self._let_run()
        self._note_steps(WAVE - room)

    def waiting_at(self, v: int) -> tuple[Frame, ...]:
        """The calls in which a vertex's own task is suspended."""
        if (inbox := self._shared.roster.awake.get(v)) is None:
            return ()
        if inbox.reader is not None and inbox.reader.parent_nursery is self._nursery:
            return suspended_stack(inbox.reader.coro)
        for task in self._nursery.child_tasks:
            if (vertex := vertex_of(task)) is not None and vertex._inbox is inbox:
                return suspended_stack(task.coro)
        return ()

    def _start(self, new: list[Vertex]) -> int:
        """Give each a task. Returns how many have had no earlier life."""
        if not new:
            return 0
        roster = self._shared.roster
        self._shared.barrier.expect_steps(len(new))
        with self._helpers.starting(len(new)):
            for vertex in new:
                self._nursery.start_soon(live, vertex, name="vertex")
        make_room(len(roster.awake))
        if not roster.earlier_lives:
            return len(new)
        return len([vertex for vertex in new if vertex._index not in roster.earlier_lives])

    async def _let_run(self) -> None:
        self._waves += 1
        await trio.lowlevel.checkpoint()
        self._note_steps(WAVE)

    def _note_steps(self, count: int) -> None:
        """Look at the memory once in a wave's worth of steps."""
        self._steps += count
        if self._steps >= WAVE:
            self._steps = 0
            self._reserve.cover(len(self._shared.roster.awake))

    @enable_ki_protection
    async def _watch_for_stalls(self) -> None:
        """A vertex may await other things than mail, but not hold up its round for ever."""
        shared, barrier = self._shared, self._shared.barrier
        before, seconds = None, 0
        while seconds < STALL_SECONDS:
            await trio.sleep(1)
            now = barrier.round, barrier.running, self._waves
            before, seconds = now, seconds + 1 if now == before and barrier.running else 0
        busy = [v for v, inbox in shared.roster.awake.items() if inbox.reader is None]
        with_helpers = [vertex_of(task) for task in self._nursery.child_tasks if task.child_nurseries]
        v = min(busy or [vertex._index for vertex in with_helpers if vertex is not None])
        reason = f"held up the round for {STALL_SECONDS} s, awaiting something other than a later round"
        label = shared.setup.topology.label(v)
        shared.referee.fail(v, VertexError(reason, label, barrier.round, self.waiting_at(v)))
