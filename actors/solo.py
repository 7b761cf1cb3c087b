"""One vertex alone, on scripted mail. `check` learns from this what a vertex does after any history.

It is the real `Vertex`, with all its rules. Its coroutine is stepped by hand, which is many times quicker
than trio. If that fails, as it does for a protocol that starts helper tasks, the script runs again in trio.
"""

import contextvars
import types
from collections.abc import Coroutine, Generator, Mapping, Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import trio

from actors.arrays.post import Post
from actors.errors import ModelError, ProtocolError
from actors.host import Host
from actors.inbox import Inbox, Mail
from actors.journal import Kind
from actors.life import live
from actors.models import AsynchronousVertex, model_of
from actors.naming import renamed
from actors.setup import Setup
from actors.shared_parts import SharedParts
from actors.vertex import Vertex
from actors.wire import Undecodable, decode


class Life(NamedTuple):
    """A vertex's index, how it starts, and how many `earlier_lives` it has had.

    The `past` is the last of those, with its script. It is lived again to fill the storage, since no copy of
    that would be the same in every way.
    """

    vertex: int
    initiator: bool
    earlier_lives: int = 0
    past: "tuple[Life, Sequence[Wake]] | None" = None


class Wake(NamedTuple):
    """A round, and the packed message from each sender's index. With no mail it is a start or an alarm."""

    round: int
    mail: Mapping[int, bytes]


class SoloStep(NamedTuple):
    """What a vertex did from one `Wake` until it waited again, by `deadline` if that is set, or `returned`.

    `sent` has each receiver's index, packed message and phase, and `events` each "output" and "show".
    """

    sent: tuple[tuple[int, bytes, str], ...]
    events: tuple[tuple[Kind, Any], ...]
    returned: bool
    deadline: int | None


class SoloRun(NamedTuple):
    """The `steps` end with the script, a return or a `failure`. The rest is as it stood after them.

    `output` holds the output, if there is one. That and the `storage` are the objects themselves, which a
    later step may change. `drew` says that the vertex used its `rng`, `polled` that a wait with `timeout=0`
    gave it no mail, `read_round` that its last step may depend on the number of a round, and `cut_short` that
    a layer stopped its protocol.
    """

    steps: list[SoloStep]
    output: tuple[Any, ...]
    storage: dict[Any, Any]
    drew: bool
    polled: bool
    read_round: bool
    cut_short: bool
    failure: ProtocolError | None


class Solo:
    """A life whose script can be given in parts. Use it outside trio, and `close` it."""

    def __init__(self, setup: Setup, life: Life) -> None:
        self._setup, self._life = setup, life
        self._script: list[Wake] = []
        self._outer_context = contextvars.copy_context()
        self._context = self._outer_context.copy()
        self._stepper: _Stepper | None = _Stepper(setup, life)

    @property
    def needs_trio(self) -> bool:
        """Whether each `run` has to begin again from the first `Wake`."""
        return self._stepper is None

    def run(self, more: Sequence[Wake]) -> SoloRun:
        """The first `Wake` starts the vertex. Without rounds, each has at most one message."""
        self._script += more
        if self._stepper is not None and (replay := self._context.run(self._stepper.by_hand, more)):
            return replay
        self.close()
        with closing(_Stepper(self._setup, self._life)) as stepper:
            return trio.run(stepper.in_trio, self._script)

    def holdings(self) -> tuple[list[object], list[object]]:
        """All that a vertex holds as it waits outside trio, and the parts of the run to which that refers."""
        assert self._stepper is not None
        held, parts = self._stepper.holdings()
        outer = self._outer_context
        own = [
            pair for pair in self._context.items() if pair[0] not in outer or outer[pair[0]] is not pair[1]
        ]
        return [*held, *(pair for pair in own if pair[1] is not parts[0])], parts

    def close(self) -> None:
        if self._stepper is not None:
            self._context.run(self._stepper.close)
            self._stepper = None


class _ScriptedInbox(Inbox):
    """A wait suspends the vertex's coroutine, and hands this inbox to whoever steps it."""

    __slots__ = ()

    @types.coroutine
    def wait(self, deadline: int | None) -> Generator[Inbox, Mail, Mail]:
        self.deadline = deadline
        return (yield self)

    async def pause(self) -> None:
        """There is no other task."""


class _ClockedVertex(Vertex):
    """A vertex that notes whether its protocol has asked for the number of a round, or named one."""

    __slots__ = ("read_round",)

    def __init__(self, shared: SharedParts, inbox: Inbox, initiator: bool) -> None:
        super().__init__(shared, inbox, initiator)
        self.read_round = False

    @property
    def round(self) -> int:
        self.read_round = True
        return super().round

    def _mail_by(self, until: int | None, deadline: int | None = None) -> Coroutine[Any, Any, Mail]:
        if until is not None:
            self.read_round = True
        return super()._mail_by(until, deadline)


class _Stepper:
    """One life of the vertex, which is stepped by hand or in trio."""

    def __init__(self, setup: Setup, life: Life) -> None:
        self._setup, self._life = setup, life
        self._shared = SharedParts(setup, observed=True)
        self._past: Solo | None = None  # It is closed last, since none of its code runs after a crash.
        storage = {}
        if life.past is not None:
            self._past = Solo(setup, life.past[0])
            storage = self._past.run(life.past[1]).storage
        self._shared.roster.resume_from(life.vertex, life.earlier_lives, storage)
        self._model = model_of(setup.scenario)
        self._steps: list[SoloStep] = []
        self._polled = False
        self._vertex: Vertex | None = None
        self._task: Coroutine[Any, Any, None] | None = None

    def by_hand(self, script: Sequence[Wake]) -> SoloRun | None:
        """The run, or None if the protocol failed or awaited anything but mail, and may need trio."""
        shared = self._shared
        for wake in script:
            shared.barrier.advance(wake.round)
            mail: Mail | None = self._named_mail(wake)
            if isinstance(self._vertex, _ClockedVertex):
                self._vertex.read_round = False
            if self._task is None:
                self._task, mail = self._start(mail or None), None
            with suppress(StopIteration):
                if not isinstance(self._task.send(mail), _ScriptedInbox):
                    return None
            if shared.referee.failure is not None:
                return None
            if self._note_step().returned:
                break
        return self._replay()

    def close(self) -> None:
        self._shared.referee.end_run()
        self._shared.stragglers.close(self._task)
        if self._past is not None:
            self._past.close()

    def holdings(self) -> tuple[list[object], list[object]]:
        vertex, roster = self._vertex, self._shared.roster
        assert vertex is not None
        assert isinstance(self._task, types.CoroutineType)
        rng, inbox = vertex._rng, vertex._inbox
        held: list[object] = [
            self._task.cr_await,  # The protocol's own, beneath `live`.
            roster.storage_of(self._life.vertex),
            roster.standing,
            inbox.unread,
            inbox.phase,
        ]
        held += (
            vertex.neighbors,
            getattr(vertex, "_input", None),
            vertex._rng_deleted,
            rng and repr(rng.bit_generator.state),
        )
        return held, [vertex, self._shared, inbox, vertex.weights, rng or vertex]

    def _start(self, mail: Mail | None) -> Coroutine[Any, Any, None]:
        shared, life = self._shared, self._life
        inbox = _ScriptedInbox(shared.barrier, shared.referee, life.vertex, mail)
        shared.roster.begin_life(inbox)
        vertex_type = AsynchronousVertex if self._setup.scenario.asynchronous else _ClockedVertex
        self._vertex = vertex_type(shared, inbox, life.initiator)
        return live(self._vertex)

    async def in_trio(self, script: Sequence[Wake]) -> SoloRun:
        shared, host, v = self._shared, Host(self._shared), self._life.vertex
        replays = []

        async def drive() -> None:
            for wake in script:
                shared.barrier.advance(wake.round)
                mail = self._mail(wake)
                await host.wake(
                    [(v, mail if self._steps else mail or None)], [v] if self._life.initiator else []
                )
                await shared.barrier.settle()
                if self._note_step().returned or shared.referee.failure is not None:
                    break
            replays.append(self._replay())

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
                self._shared.referee.fail(sender, failure)
        return self._model.mail_type(pairs)

    def _named_mail(self, wake: Wake) -> Any:
        naming, mail = self._setup.scenario.naming, self._mail(wake)
        return mail if naming is None else renamed(naming, self._life.vertex, mail)

    def _note_step(self) -> SoloStep:
        shared = self._shared
        assert shared.journal is not None
        entries, inbox = shared.journal.take_recent(), shared.roster.awake.get(self._life.vertex)
        letters = Post(shared.outbox.take()).letters()
        step = SoloStep(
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

    def _replay(self) -> SoloRun:
        roster, v, vertex = self._shared.roster, self._life.vertex, self._vertex
        outputs = roster.returned if v in roster.returned else roster.standing
        # In trio the vertex is an ordinary one, which does not tell.
        has_rounds = not self._setup.scenario.asynchronous
        return SoloRun(
            steps=self._steps,
            output=(outputs[v],) if v in outputs else (),
            storage=roster.storage_of(v),
            drew=self._shared.generators.used,
            polled=self._polled,
            read_round=vertex.read_round if isinstance(vertex, _ClockedVertex) else has_rounds,
            cut_short=roster.cut_short,
            failure=self._shared.referee.failure,
        )
