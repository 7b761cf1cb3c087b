"""What each vertex does after each history. A step is run once on the real `Vertex`, and then remembered."""

import warnings
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from actors.life import running_vertex
from actors.setup import Setup
from actors.solo import Life, Replay, Solo, Wake
from actors.solo import Step as RealStep
from actors.wire import Undecodable, decode
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.endless import Stuck
from runtime.experiments.check.model.hidden import HiddenState
from runtime.experiments.check.model.values import Value

Status = Literal["asleep", "waiting", "returned", "down", "traitor"]
# Each sender, or each receiver, with its packed message.
Letters = tuple[tuple[int, bytes], ...]

_NOTHING = Value.of({})
# So many vertices are kept suspended, so that their next step needs no replay.
_SUSPENDED = 256
# The first so many steps are run twice and compared, and later one in so many.
_AUDITED, _AUDIT_EVERY, _AUDIT_DEPTH = 300, 16, 50
# The cost of things, in units of the time that it takes to explore one state.
_NEW_STEP, _NEW_LIFE, _REPLAYED_STEP, _TRIO_FACTOR = 12, 4, 2, 8


class Broken(Exception):
    """A step raised, broke a rule of the model or did not end."""


class Ending(NamedTuple):
    """All that a run's result says of one vertex. `given` has its outputs in all lives, if those are kept."""

    status: Status
    output: Value | None = None
    given: tuple[Value, ...] = ()


class Step(NamedTuple):
    sent: Letters
    local: "Local"


@dataclass(eq=False, slots=True)
class Local:
    """A state of one vertex. One that is waiting goes by its history, and any other by what is left of it.

    `shown` is None unless it is live and honest. `lives` counts those that are over. `round` is that of its
    last step, which was number `depth` of this life. Without rounds, only `deadline - round` has a meaning.
    """

    status: Status
    ending: Ending
    shown: Value | None = None
    storage: Value = _NOTHING
    lives: int = 0
    round: int = 0
    deadline: int | None = None
    depth: int = 0
    history: "_History | None" = None
    # None stands for a step that is broken.
    steps: dict[tuple[int, Letters, bool], Step | None] = field(default_factory=dict)


TRAITOR = Local("traitor", Ending("traitor"))


class _History(NamedTuple):
    """The last step of a life, and those before it."""

    life: Life
    earlier: "_History | None"
    wake: Wake
    trace: "_Trace"


class _Trace(NamedTuple):
    """What a step must do each time that it is run."""

    step: RealStep
    events: Value

    @classmethod
    def of(cls, step: RealStep) -> "_Trace":
        return cls(step._replace(events=()), Value.of(step.events))

    def matches(self, other: "_Trace") -> bool:
        return self.step == other.step and self.events.may_equal(other.events)


class Keeping(NamedTuple):
    """What a check must know of a vertex besides its output. The less it is, the more states are equal."""

    shown: bool
    storage: bool
    given: bool


class Memory:
    """It runs the steps of all vertices. `work` adds up their cost, and that of the rest of the search."""

    def __init__(self, keeping: Keeping, doubts: Doubts, hidden: HiddenState) -> None:
        self.keeping, self.doubts, self._hidden = keeping, doubts, hidden
        self.work = 0
        self._read_round = self._prolonged = False
        self._automata: dict[Hashable, Automaton] = {}
        self._suspended: OrderedDict[Local, Solo] = OrderedDict()
        self._steps = 0
        self._forgot_await = False

    def automaton(self, key: Hashable, setup: Setup, v: int) -> "Automaton":
        """`key` must hold all of `setup` that the vertex can see."""
        if (key, v) not in self._automata:
            self._automata[key, v] = Automaton(setup, v, self)
        return self._automata[key, v]

    def note_prolonged(self) -> None:
        """A fault in the round after a run's end stands for any later one, unless vertices read the round."""
        self._prolonged = True
        if self._read_round:
            self.doubts.late_faults()

    def forget(self) -> None:
        self._automata.clear()
        while self._suspended:
            self._suspended.popitem()[1].close()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Python's warning is the only sign of a forgotten `await`."""
        show = warnings.showwarning

        def hear(message: Warning | str, *details: Any, **named: Any) -> None:
            if not str(message).endswith("was never awaited"):
                show(message, *details, **named)
            elif running_vertex():
                self._forgot_await = True

        with warnings.catch_warnings():
            warnings.filterwarnings("always", "coroutine .* was never awaited", RuntimeWarning)
            warnings.showwarning = hear
            try:
                yield
            finally:
                self.forget()

    def run(self, setup: Setup, life: Life, local: Local, wake: Wake) -> tuple[Solo, Replay] | None:
        """Take the step after a state. Gives None if it is broken. The `Solo` must be put to `rest`."""
        self._steps += 1
        self._forgot_await = False
        past = None if local in self._suspended else _steps_of(local)
        solo = Solo(setup, life) if past is not None else self._suspended.pop(local)
        try:
            replay = self._replay(solo, past or [], wake)
            if replay.failure is None and self._is_audited(local):
                self._audit(setup, life, local, wake, replay)
        except Stuck:
            return None
        finally:
            self.work += _NEW_STEP
        self._hidden.after_step()
        self._note(setup, replay)
        if replay.failure is not None or self._forgot_await:
            solo.close()
            return None
        return solo, replay

    def rest(self, solo: Solo, local: Local) -> None:
        """An output that is not a copy would be changed by the next step."""
        output = local.ending.output
        if local.status != "waiting" or solo.needs_trio or not (output is None or output.copied):
            solo.close()
            return
        self._suspended[local] = solo
        if len(self._suspended) > _SUSPENDED:
            self._suspended.popitem(last=False)[1].close()

    def _replay(self, solo: Solo, past: list[_History], wake: Wake) -> Replay:
        replay = solo.run([*(earlier.wake for earlier in past), wake])
        cost = _NEW_LIFE + _REPLAYED_STEP * len(past) if past else 0
        self.work += _TRIO_FACTOR * (_NEW_LIFE + cost) if solo.needs_trio else cost
        if past and not (len(replay.steps) > len(past) and _is_repeat(past[-1].trace, replay.steps[-2])):
            self._differed()
        return replay

    def _is_audited(self, local: Local) -> bool:
        return local.depth < _AUDIT_DEPTH and (self._steps <= _AUDITED or not self._steps % _AUDIT_EVERY)

    def _audit(self, setup: Setup, life: Life, local: Local, wake: Wake, replay: Replay) -> None:
        with closing(Solo(setup, life)) as solo:
            again = self._replay(solo, _steps_of(local), wake)
            if again.failure is not None or not _is_repeat(_Trace.of(replay.steps[-1]), again.steps[-1]):
                self._differed()

    def _differed(self) -> None:
        self.doubts.hidden_state("a vertex did something else when it was given the same mail again")

    def _note(self, setup: Setup, replay: Replay) -> None:
        if replay.drew:
            self.doubts.chance("the protocol draws from vertex.rng")
        if replay.polled and setup.scenario.asynchronous:
            self.doubts.polling()
        if replay.read_round:
            self._read_round = True
            if self._prolonged:
                self.doubts.late_faults()


class Automaton:
    """One vertex of one case. It is in the state `first` before the run."""

    def __init__(self, setup: Setup, v: int, memory: Memory) -> None:
        self._setup, self._v, self._memory = setup, v, memory
        self.honest = v not in setup.scenario.faults.byzantine
        self._at_rest: dict[Hashable, Local] = {}
        self.first = self._resting(Ending("asleep"), _NOTHING, _NOTHING, 0)

    def step(self, local: Local, round: int, mail: Letters, initiator: bool = False) -> Step:
        """`initiator` says how a vertex starts that is asleep. Raises `Broken`."""
        key = round, mail, initiator
        if key not in local.steps:
            local.steps[key] = self._learn(local, Wake(round, dict(mail)), initiator)
        if (step := local.steps[key]) is None:
            raise Broken
        return step

    def crashed(self, local: Local) -> Local:
        return self._after_life(local, "down", None)

    def restarted(self, local: Local) -> Local:
        return self._after_life(local, "asleep", _NOTHING)

    def _after_life(self, local: Local, status: Status, shown: Value | None) -> Local:
        lived = self._memory.keeping.storage and local.status in ("waiting", "returned")
        lives = local.lives + 1 if lived else local.lives
        return self._resting(Ending(status, None, local.ending.given), shown, local.storage, lives)

    def _resting(self, ending: Ending, shown: Value | None, storage: Value, lives: int) -> Local:
        key = ending, shown, storage, lives
        if key not in self._at_rest:
            self._at_rest[key] = self._as_seen(Local(ending.status, ending, shown, storage, lives))
        return self._at_rest[key]

    def _learn(self, local: Local, wake: Wake, initiator: bool) -> Step | None:
        if local.history is None:
            life = Life(self._v, initiator, local.lives, local.storage.get())
        else:
            life = local.history.life
        if (ran := self._memory.run(self._setup, life, local, wake)) is None:
            return None
        solo, replay = ran
        step = replay.steps[-1]
        after = self._following(local, replay, _History(life, local.history, wake, _Trace.of(step)))
        self._memory.rest(solo, after)
        sent = tuple((receiver, packed) for receiver, packed, _ in step.sent)
        return Step(sent, after) if all(map(_can_be_read, {packed for _, packed in sent})) else None

    def _following(self, local: Local, replay: Replay, history: _History) -> Local:
        keeping, step = self._memory.keeping, replay.steps[-1]
        shown, given, storage = local.shown, local.ending.given, _NOTHING
        for kind, value in step.events:
            if kind == "show" and keeping.shown and shown is not None:
                shown = Value.of(shown.get() | value)
            elif kind == "output" and keeping.given and (output := Value.of(value)) not in given:
                given = (*given, output)
        if keeping.storage and not (storage := Value.of(replay.storage)).copied:
            self._memory.doubts.hidden_state("vertex.storage holds an object that is compared by identity")
        final = Value.of(replay.output[0]) if replay.output else None
        if step.returned:
            return self._resting(Ending("returned", final, given), shown, storage, local.lives)
        # A result does not say whether an output was returned or left standing.
        ending = Ending("waiting" if final is None else "returned", final, given)
        round, depth = history.wake.round, local.depth + 1
        return self._as_seen(
            Local("waiting", ending, shown, storage, local.lives, round, step.deadline, depth, history)
        )

    def _as_seen(self, local: Local) -> Local:
        """Properties see nothing of a vertex that `byzantine` names."""
        if not self.honest:
            local.ending, local.shown = TRAITOR.ending, None
        return local


def _steps_of(local: Local) -> list[_History]:
    steps, history = [], local.history
    while history is not None:
        steps.append(history)
        history = history.earlier
    return steps[::-1]


def _is_repeat(trace: _Trace, step: RealStep) -> bool:
    return trace.matches(_Trace.of(step))


def _can_be_read(packed: bytes) -> bool:
    try:
        decode(0, packed)
    except Undecodable:
        return False
    return True
