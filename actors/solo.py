"""One vertex alone, on scripted mail. `check` learns from this what a vertex does after any history.

It is the real `Vertex`, with all its rules. Its coroutine is stepped by hand, which is many times quicker
than trio. If that fails, as it does for a protocol that starts helper tasks, the script runs again in trio.
"""

import contextvars
import types
from collections.abc import Generator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

import trio

from actors.arrays.post import Post
from actors.errors import ModelError, ProtocolError
from actors.guards.blame import Frame, suspended_stack
from actors.host import Host
from actors.inbox import Inbox, Mail
from actors.journal import Kind, snapshot
from actors.life import live
from actors.models import model_of
from actors.naming import renamed
from actors.setup import Setup
from actors.surroundings import Surroundings
from actors.wire import Undecodable, decode


class Life(NamedTuple):
    """A vertex's index, how it starts, and what its `earlier_lives` left in its `storage`."""

    vertex: int
    initiator: bool
    earlier_lives: int = 0
    storage: dict[Any, Any] | None = None


class Wake(NamedTuple):
    """A round, and the packed message from each sender's index. With no mail it is a start or an alarm."""

    round: int
    mail: Mapping[int, bytes]


class Step(NamedTuple):
    """What a vertex did from one `Wake` until it waited again, by `deadline` if that is set, or `returned`.

    `sent` has each receiver's index, packed message and phase, and `events` each "output" and "show".
    """

    sent: tuple[tuple[int, bytes, str], ...]
    events: tuple[tuple[Kind, Any], ...]
    returned: bool
    deadline: int | None


class Replay(NamedTuple):
    """The `steps` end with the script, a return or a `failure`. The rest is as it stood after them.

    `drew` says that the vertex used its `rng`, and `polled` that a wait with `timeout=0` gave it no mail.
    """

    steps: list[Step]
    storage: dict[Any, Any]
    drew: bool
    polled: bool
    failure: ProtocolError | None
    waiting_at: tuple[Frame, ...]


def run_alone(setup: Setup, life: Life, script: Sequence[Wake]) -> Replay:
    """The first `Wake` starts the vertex. Without rounds, each has at most one message.

    Call this outside trio.
    """
    by_hand = contextvars.copy_context().run(_Solo(setup, life, script).by_hand)
    return by_hand or trio.run(_Solo(setup, life, script).in_trio)


class _ScriptedInbox(Inbox):
    """A wait suspends the vertex's coroutine, and hands this inbox to whoever steps it."""

    __slots__ = ()

    @types.coroutine
    def wait(self, deadline: int | None) -> Generator[Inbox, Mail, Mail]:
        self.deadline = deadline
        return (yield self)

    async def pause(self) -> None:
        """There is no other task."""


class _Solo:
    def __init__(self, setup: Setup, life: Life, script: Sequence[Wake]) -> None:
        self._setup, self._life, self._script = setup, life, script
        self._around = Surroundings(setup, observed=True)
        self._around.roster.resume_from(life.vertex, life.earlier_lives, deepcopy(life.storage or {}))
        self._model = model_of(setup.scenario)
        self._steps: list[Step] = []
        self._polled = False

    def by_hand(self) -> Replay | None:
        """None if the protocol failed or awaited anything but its mail, since trio may be what it needs."""
        around, life, (first, *rest) = self._around, self._life, self._script
        around.barrier.advance(first.round)
        inbox = _ScriptedInbox(around.barrier, around.referee, life.vertex, self._named_mail(first) or None)
        around.roster.begin_life(inbox)
        task = live(self._model.vertex_type(around, inbox, life.initiator))
        try:
            for wake in first, *rest:
                around.barrier.advance(wake.round)
                try:
                    if task.send(None if not self._steps else self._named_mail(wake)) is not inbox:
                        return None
                except StopIteration:
                    pass
                if around.referee.failure is not None:
                    return None
                if self._note_step().returned:
                    break
            return self._replay(suspended_stack(task))
        finally:
            around.referee.end_run()
            with suppress(RuntimeError):  # The protocol may wait again as it is closed.
                task.close()

    async def in_trio(self) -> Replay:
        around, host, v = self._around, Host(self._around), self._life.vertex
        replays = []

        async def drive() -> None:
            for wake in self._script:
                around.barrier.advance(wake.round)
                mail = self._mail(wake)
                await host.wake(
                    [(v, mail if self._steps else mail or None)], [v] if self._life.initiator else []
                )
                await around.barrier.settle()
                if self._note_step().returned or around.referee.failure is not None:
                    break
            replays.append(self._replay(host.waiting_at(v)))

        with suppress(ProtocolError):  # The replay has it.
            await host.run(drive)
        return replays[0]

    def _mail(self, wake: Wake) -> Any:
        setup, pairs = self._setup, []
        for sender in sorted(wake.mail):
            try:
                pairs.append((sender, decode(sender, wake.mail[sender])))
            except Undecodable as bad:
                failure = ModelError(bad.reason, setup.topology.label(sender), wake.round)
                self._around.referee.fail(sender, failure)
        return self._model.mail_type(pairs)

    def _named_mail(self, wake: Wake) -> Any:
        naming, mail = self._setup.scenario.naming, self._mail(wake)
        return mail if naming is None else renamed(naming, self._life.vertex, mail)

    def _note_step(self) -> Step:
        around = self._around
        assert around.journal is not None
        entries, inbox = around.journal.take_recent(), around.roster.awake.get(self._life.vertex)
        letters = Post(around.outbox.take()).letters()
        step = Step(
            sent=tuple([(v, packed, phase) for _, receivers, packed, phase in letters for v in receivers]),
            events=tuple(
                [(entry.kind, entry.value) for entry in entries if entry.kind in ("output", "show")]
            ),
            returned=inbox is None,
            deadline=None if inbox is None else inbox.deadline,
        )
        self._polled = self._polled or any(entry.kind == "timeout" and entry.value == 0 for entry in entries)
        self._steps.append(step)
        return step

    def _replay(self, waiting_at: tuple[Frame, ...]) -> Replay:
        roster = self._around.roster
        storage = {key: snapshot(value) for key, value in roster.storage_of(self._life.vertex).items()}
        return Replay(
            self._steps, storage, roster.drew, self._polled, self._around.referee.failure, waiting_at
        )
