"""The states of one vertex, and what it does in each. A step is run once, and then remembered.

Two histories lead to one state if the vertex holds the same after both. Where that cannot be read, each
history is a state of its own.
"""

from collections.abc import Hashable

from actors.setup import Setup
from actors.solo import Life, Solo, SoloRun, Wake
from actors.wire import Undecodable, decode
from runtime.experiments.check.model.local import (
    NOTHING,
    TRAITOR,
    Broken,
    Ending,
    History,
    Letters,
    LocalState,
    Status,
    Transition,
    steps_to,
)
from runtime.experiments.check.model.step_runner import StepRunner
from runtime.experiments.check.model.values import Value


class Automaton:
    """One vertex of one case. It is in the state `first` before the run."""

    def __init__(self, setup: Setup, v: int, runner: StepRunner) -> None:
        self._setup, self._v, self._runner = setup, v, runner
        self.honest = v not in setup.scenario.faults.byzantine
        self._states: dict[Hashable, LocalState] = {}
        self.first = self._resting(Ending("asleep"), NOTHING, None, 0, None)

    def step(self, local: LocalState, round: int, mail: Letters, initiator: bool = False) -> Transition:
        """What the vertex does with some mail, or as an `initiator`. Raises `Broken`."""
        steps = local.steps
        key: tuple[Letters, bool, int | None]
        if (key := (mail, initiator, None)) not in steps and (key := (mail, initiator, round)) not in steps:
            step, read_round = self._learn(local, Wake(round, dict(mail)), initiator)
            steps[key := (mail, initiator, round if read_round else None)] = step
        if (step := steps[key]) is None:
            raise Broken
        return step

    def crashed(self, local: LocalState) -> LocalState:
        return self._after_life(local, "down", None)

    def restarted(self, local: LocalState) -> LocalState:
        return self._after_life(local, "asleep", NOTHING)

    def _after_life(self, local: LocalState, status: Status, shown: Value | None) -> LocalState:
        lived = self._runner.tracked.storage and local.status in ("waiting", "returned")
        lives = local.lives + 1 if lived else local.lives
        return self._resting(
            local.ending._replace(status=status, output=None), shown, local.storage, lives, local.history
        )

    def _resting(
        self, ending: Ending, shown: Value | None, storage: Hashable, lives: int, history: History | None
    ) -> LocalState:
        key = ending, shown, storage, lives
        if key not in self._states:
            self._states[key] = self._as_seen(
                LocalState(ending.status, ending, shown, storage, lives, history=history)
            )
        return self._states[key]

    def _learn(self, local: LocalState, wake: Wake, initiator: bool) -> tuple[Transition | None, bool]:
        """A step, unless it is broken, and whether it depends on the number of its round."""
        life = local.this_life.life if local.this_life else self._new_life(local, initiator)
        if (ran := self._runner.run(self._setup, life, local, wake)) is None:
            return None, not self._setup.scenario.asynchronous
        solo, run = ran
        step = run.steps[-1]
        after = self._following(local, solo, run, History(life, local.this_life, wake, step))
        self._runner.rest(solo, after)
        sent = tuple((receiver, packed) for receiver, packed, _ in step.sent)
        readable = all(map(_can_be_read, {packed for _, packed in sent}))
        return Transition(sent, after) if readable else None, run.read_round

    def _new_life(self, local: LocalState, initiator: bool) -> Life:
        if local.history is None or not self._runner.tracked.storage:
            return Life(self._v, initiator, local.lives)
        script = [earlier.wake for earlier in steps_to(local.history)]
        return Life(self._v, initiator, local.lives, (local.history.life, script))

    def _following(self, local: LocalState, solo: Solo, run: SoloRun, history: History) -> LocalState:
        runner, step = self._runner, run.steps[-1]
        shown, given = local.shown, local.ending.given
        for kind, value in step.events:
            if kind == "show" and runner.tracked.shown and shown is not None:
                shown = runner.value(shown.get() | value)
            elif kind == "output" and runner.tracked.given and (output := runner.value(value)) not in given:
                given = (*given, output)
        storage = runner.name_of_storage(run.storage) if runner.tracked.storage else None
        final = runner.value(run.output[0]) if run.output else None
        # A result does not say whether an output was returned or left standing.
        status: Status = "waiting" if final is None else "returned"
        ending = Ending(status, final, given, local.ending.cut_short or run.cut_short)
        if step.returned:
            return self._resting(ending, shown, storage, local.lives, history)
        timeout = None if step.deadline is None else step.deadline - history.wake.round
        after = LocalState("waiting", ending, shown, storage, local.lives, timeout, local.depth + 1, history)
        if (held := runner.name_of(solo)) is None:
            return self._as_seen(after)
        key = (
            held,
            history.life.initiator,
            ending,
            shown,
            storage,
            local.lives,
            timeout,
            after.has_just_restarted,
        )
        return self._states.setdefault(key, self._as_seen(after))

    def _as_seen(self, local: LocalState) -> LocalState:
        """Properties see nothing of a vertex that `byzantine` names."""
        if not self.honest:
            local.ending, local.shown = TRAITOR.ending, None
        return local


def _can_be_read(packed: bytes) -> bool:
    try:
        decode(0, packed)
    except Undecodable:
        return False
    return True
