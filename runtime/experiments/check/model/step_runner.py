"""The runner of single steps on the real `Vertex`. It makes sure that each follows from its history."""

from collections import OrderedDict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from actors.life import running_vertex
from actors.setup import Setup
from actors.solo import Life, Solo, SoloRun, SoloStep, Wake
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.model.fingerprints import Fingerprinter, Opaque
from runtime.experiments.check.model.hidden_state import HiddenState
from runtime.experiments.check.model.local import History, LocalState, steps_to
from runtime.experiments.check.model.values import Value
from runtime.experiments.check.stuck_steps import Stuck
from runtime.simulation.missing_await import hearing_unawaited

# So many vertices are kept suspended, so that their next step needs no replay.
_SUSPENDED = 256
# The first so many steps are run twice and compared, and later one in so many.
_AUDITED, _AUDIT_EVERY, _AUDIT_DEPTH = 300, 16, 50
# The cost of things, in units of the time that it takes to explore one state.
_NEW_STEP, _NEW_LIFE, _REPLAYED_STEP, _TRIO_FACTOR, _FINGERPRINT = 12, 4, 2, 8, 8


class Tracked(NamedTuple):
    """What a check must know of a vertex besides its output. The less it is, the more states are equal."""

    shown: bool
    storage: bool
    given: bool
    cycles: bool


class StepRunner:
    """The runner of all vertices' steps. `work` adds up their cost, and that of the whole search.

    `read_round` says that some step has used the number of its round. While it `merges`, states go by what a
    vertex holds. `kept_apart` says why some could not.
    """

    def __init__(
        self, tracked: Tracked, doubts: Doubts, hidden: HiddenState, properties: Sequence[object]
    ) -> None:
        self.tracked, self.doubts, self._hidden = tracked, doubts, hidden
        self._properties = properties
        self.work = 0
        self.read_round = self._prolonged = False
        self.merges = True
        self.kept_apart: str | None = None
        self._suspended: OrderedDict[LocalState, Solo] = OrderedDict()
        self._fingerprinter: Fingerprinter | None = None
        self._steps = 0
        self._forgot_await = False

    def note_prolonged(self) -> None:
        """A fault in the round after a run's end stands for any later one, unless vertices read the round."""
        self._prolonged = True
        if self.read_round:
            self.doubts.late_faults()

    def forget(self) -> None:
        while self._suspended:
            self._suspended.popitem()[1].close()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """A block for running steps. It listens for Python's warning of a forgotten `await`."""

        def dropped(_: str) -> None:
            self._forgot_await = self._forgot_await or running_vertex() is not None

        with hearing_unawaited(dropped):
            try:
                yield
            finally:
                self.forget()

    @property
    def cannot_merge(self) -> bool:
        return self._fingerprinter is not None and self._fingerprinter.obstacle is not None

    def value(self, thing: object) -> Value:
        return Value.of(thing, self._hidden.constants)

    def name_of(self, solo: Solo) -> Hashable | None:
        """A name for all that a waiting vertex holds, or None if it has to go by its history."""
        # Runs that draw seldom meet again, and are only sampled.
        if (
            not self.merges
            or (self.doubts.drew and not self.tracked.cycles)
            or solo.needs_trio
            or self._fingerprinter is None
        ):
            return None
        self.work += _FINGERPRINT
        try:
            return self._fingerprinter.of(*solo.holdings())
        except Opaque as opaque:
            self.kept_apart = self.kept_apart or f"states that may be equal were kept apart by {opaque}"
            return None

    def name_of_storage(self, storage: dict[Any, Any]) -> Hashable:
        if storage and self._fingerprinter is not None:
            with suppress(Opaque):
                return self._fingerprinter.of([storage])
        return self.value(storage) if storage else None

    def run(self, setup: Setup, life: Life, local: LocalState, wake: Wake) -> tuple[Solo, SoloRun] | None:
        """Take the step after a state. Gives None if it is broken. The `Solo` must be put to `rest`."""
        if self._fingerprinter is None:
            # A property may tell two equal outputs apart with `is`.
            programs = setup.program, *setup.scenario.faults.byzantine.values()
            self._fingerprinter = Fingerprinter([*programs, *self._properties])
        self._steps += 1
        self._forgot_await = False
        past = None if local in self._suspended else steps_to(local.this_life)
        solo = Solo(setup, life) if past is not None else self._suspended.pop(local)
        try:
            replay = self._replay(solo, past or [], wake)
            is_broken = replay.failure is not None or self._forgot_await
            if not is_broken and self._is_audited(local):
                self._audit(setup, life, local, wake, replay)
        except Stuck:
            solo.close()
            return None
        finally:
            self.work += _NEW_STEP
        self._hidden.after_step()
        if replay.drew:
            self.doubts.draws()
        if is_broken:
            solo.close()
            return None
        self._note(setup, replay)
        return solo, replay

    def rest(self, solo: Solo, local: LocalState) -> None:
        """Keep a vertex suspended for its next step, unless that would change an output that is no copy."""
        output = local.ending.output
        is_needed = local.status == "waiting" and local not in self._suspended
        if not is_needed or solo.needs_trio or not (output is None or output.copied):
            solo.close()
            return
        self._suspended[local] = solo
        if len(self._suspended) > _SUSPENDED:
            self._suspended.popitem(last=False)[1].close()

    def _replay(self, solo: Solo, past: list[History], wake: Wake) -> SoloRun:
        replay = solo.run([*(earlier.wake for earlier in past), wake])
        if solo.needs_trio and replay.failure is None:
            self.doubts.helper_tasks()
        cost = _NEW_LIFE + _REPLAYED_STEP * len(past) if past else 0
        self.work += _TRIO_FACTOR * (_NEW_LIFE + cost) if solo.needs_trio else cost
        repeated = all(map(_is_repeat, (earlier.step for earlier in past), replay.steps))
        if past and not (repeated and len(replay.steps) > len(past)):
            self._differed()
        return replay

    def _is_audited(self, local: LocalState) -> bool:
        return local.depth < _AUDIT_DEPTH and (self._steps <= _AUDITED or not self._steps % _AUDIT_EVERY)

    def _audit(self, setup: Setup, life: Life, local: LocalState, wake: Wake, replay: SoloRun) -> None:
        with closing(Solo(setup, life)) as solo:
            again = self._replay(solo, steps_to(local.this_life), wake)
            if again.failure is not None or not _is_repeat(replay.steps[-1], again.steps[-1]):
                self._differed()

    def _differed(self) -> None:
        self.doubts.not_repeated("a vertex did something else when it was given the same mail again")

    def _note(self, setup: Setup, replay: SoloRun) -> None:
        if replay.polled and setup.scenario.asynchronous:
            self.doubts.polling()
        if replay.read_round:
            self.read_round = True
            if self._prolonged:
                self.doubts.late_faults()


def _is_repeat(first: SoloStep, again: SoloStep) -> bool:
    """Whether two steps are alike. Arrays and NaN do not compare equal to their copies."""
    with suppress(Exception):
        if first == again:
            return True
    same_events = Value.of(first.events).may_equal(Value.of(again.events))
    return same_events and first._replace(events=()) == again._replace(events=())
