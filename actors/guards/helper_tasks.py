"""Tasks that a protocol starts of its own.

A vertex checks in at the barrier when one of its tasks waits for mail, but another may still have a step to
take, and the order in which trio runs tasks would then decide that step's round. So the round also waits for
every task of such a vertex that can run. trio's instruments tell of those steps, and the one that does so is
added only when a vertex starts its first helper.

A task that the clock, a thread or I/O wakes after its round has ended belongs to no round, and may not send.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field

import trio
from trio.lowlevel import Task, add_instrument, current_task, enable_ki_protection, remove_instrument

from actors.errors import ModelError
from actors.guards.blame import Frame, suspended_stack
from actors.life import Running, vertex_of
from actors.shared_parts import SharedParts
from actors.vertex import Vertex

WaitingAt = Callable[[int], tuple[Frame, ...]]

_MANY = 16

_SENT_IN_NO_ROUND = (
    "a helper task sent after it had slept on the clock, a thread or I/O while the vertex waited for mail, "
    "so chance would decide its round; let time pass with receive(timeout=...)"
)


@dataclass(eq=False)
class _VertexTask:
    """One of the tasks of a vertex that has several. `family` holds them all.

    `round` is that of its last step, and `reading` says that this ended in a wait for mail. `ready` says that
    it can take another, and `raced` that a second task drew from `vertex.rng` meanwhile.
    """

    vertex: Vertex
    family: set["_VertexTask"] = field(repr=False)
    round: int
    ready: bool = False
    reading: bool = False
    in_no_round: bool = False
    raced: bool = False


class _StepWatch(trio.abc.Instrument):
    """An instrument that watches the steps of the vertices that have helpers."""

    def __init__(self, shared: SharedParts, waiting_at: WaitingAt) -> None:
        self._shared, self._waiting_at = shared, waiting_at
        self.members: dict[Task, _VertexTask] = {}
        # The letters posted and the state of the vertex's rng, before the step that is under way.
        self._before: tuple[int, object] | None = None

    def adopt(self, task: Task, parent: Task, vertex: Vertex) -> None:
        round = self._shared.barrier.round
        if parent not in self.members:
            self.members[parent] = first = _VertexTask(vertex, set(), round)
            first.family.add(first)
        self.members[task] = member = _VertexTask(vertex, self.members[parent].family, round)
        member.family.add(member)

    def task_scheduled(self, task: Task) -> None:
        if (member := self.members.get(task)) is None:
            return
        member.ready = True
        self._shared.barrier.expect_steps(1)
        waker = None
        with suppress(RuntimeError):  # Timers and I/O wake a task between two steps.
            waker = self.members.get(current_task())
        round_ended = member.round != self._shared.barrier.round or member.vertex._inbox.reader is not None
        if waker in member.family and not member.reading:
            member.in_no_round = member.in_no_round and waker is member
        else:
            member.in_no_round = round_ended and not member.reading

    def before_task_step(self, task: Task) -> None:
        if member := self.members.get(task):
            member.ready = False
            self._before = len(self._shared.outbox), _rng_state(member.vertex)

    def after_task_step(self, task: Task) -> None:
        if (member := self.members.get(task)) is None:
            return
        member.round, member.reading = self._shared.barrier.round, member.vertex._inbox.reader is task
        if self._before is not None:  # None in the step in which the vertex started its first helper.
            before, self._before = self._before, None
            self._judge_step(task, member, *before)
            self._shared.barrier.check_in()
        if getattr(task.coro, "cr_frame", None) is None:
            member.family.discard(self.members.pop(task))

    def _judge_step(self, task: Task, member: _VertexTask, letters: int, rng_state: object) -> None:
        step = Running(member.vertex, member.round)
        if member.in_no_round and len(self._shared.outbox) > letters:
            frames = suspended_stack(task.coro) or self._waiting_at(step.v)
            step.fail(ModelError(_SENT_IN_NO_ROUND, step.label, step.round, frames))
        if rng_state != _rng_state(member.vertex):
            if member.raced:
                self._shared.referee.suspect("racing draws", step.v)
            for other in member.family:
                other.raced = other.raced or other.ready
        member.raced = False


class HelperWatch(trio.abc.Instrument):
    """An instrument that notices a task that a vertex, or a helper of one, starts."""

    def __init__(self, vertices: trio.Nursery, steps: _StepWatch) -> None:
        self._vertices, self._steps = vertices, steps
        self.found_helper = False

    @contextmanager
    def starting(self, vertices: int) -> Iterator[None]:
        """Look aside while the host starts many vertices, each of which would cost a call."""
        if vertices < _MANY:
            yield
            return
        remove_instrument(self)
        try:
            yield
        finally:
            add_instrument(self)

    @enable_ki_protection
    def task_spawned(self, task: Task) -> None:
        nursery = task.parent_nursery
        if nursery is self._vertices or nursery is None:
            return
        parent = nursery.parent_task
        if parent.parent_nursery is self._vertices or parent in self._steps.members:
            if not self.found_helper:
                self.found_helper = True
                add_instrument(self._steps)
            vertex = vertex_of(parent)
            assert vertex is not None
            self._steps.adopt(task, parent, vertex)


_STEPS: ContextVar[_StepWatch] = ContextVar("steps")


@contextmanager
def minding_helpers(
    shared: SharedParts, vertices: trio.Nursery, waiting_at: WaitingAt
) -> Iterator[HelperWatch]:
    """`vertices` is the nursery of the vertices' own tasks."""
    steps = _StepWatch(shared, waiting_at)
    spawns, token = HelperWatch(vertices, steps), _STEPS.set(steps)
    add_instrument(spawns)
    try:
        yield spawns
    finally:
        remove_instrument(spawns)
        if spawns.found_helper:
            remove_instrument(steps)
        _STEPS.reset(token)


def other_tasks_can_run() -> bool:
    """Whether the vertex of the task that calls this has another that is ready for a step."""
    steps = _STEPS.get(None)
    if steps is None or not steps.members or (member := steps.members.get(current_task())) is None:
        return False
    return any(other.ready for other in member.family)


def _rng_state(vertex: Vertex) -> object:
    return None if vertex._rng is None else vertex._rng.bit_generator.state
