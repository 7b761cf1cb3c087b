"""What a vertex does after each history. A step is run once, and then remembered."""

from collections.abc import Hashable

from actors.setup import Setup
from actors.solo import Life, SoloRun, Wake
from actors.wire import Undecodable, decode
from runtime.experiments.check.model.local import (
    NOTHING,
    TRAITOR,
    Broken,
    Ending,
    History,
    Letters,
    Local,
    Status,
    Transition,
)
from runtime.experiments.check.model.step_runner import StepRunner
from runtime.experiments.check.model.values import Value


class Automaton:
    """One vertex of one case. It is in the state `first` before the run."""

    def __init__(self, setup: Setup, v: int, runner: StepRunner) -> None:
        self._setup, self._v, self._runner = setup, v, runner
        self.honest = v not in setup.scenario.faults.byzantine
        self._at_rest: dict[Hashable, Local] = {}
        self.first = self._resting(Ending("asleep"), NOTHING, NOTHING, 0)

    def step(self, local: Local, round: int, mail: Letters, initiator: bool = False) -> Transition:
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
        return self._after_life(local, "asleep", NOTHING)

    def _after_life(self, local: Local, status: Status, shown: Value | None) -> Local:
        lived = self._runner.tracked.storage and local.status in ("waiting", "returned")
        lives = local.lives + 1 if lived else local.lives
        return self._resting(Ending(status, None, local.ending.given), shown, local.storage, lives)

    def _resting(self, ending: Ending, shown: Value | None, storage: Value, lives: int) -> Local:
        key = ending, shown, storage, lives
        if key not in self._at_rest:
            self._at_rest[key] = self._as_seen(Local(ending.status, ending, shown, storage, lives))
        return self._at_rest[key]

    def _learn(self, local: Local, wake: Wake, initiator: bool) -> Transition | None:
        if local.history is None:
            life = Life(self._v, initiator, local.lives, local.storage.get())
        else:
            life = local.history.life
        if (ran := self._runner.run(self._setup, life, local, wake)) is None:
            return None
        solo, replay = ran
        step = replay.steps[-1]
        after = self._following(local, replay, History(life, local.history, wake, step))
        self._runner.rest(solo, after)
        sent = tuple((receiver, packed) for receiver, packed, _ in step.sent)
        return Transition(sent, after) if all(map(_can_be_read, {packed for _, packed in sent})) else None

    def _following(self, local: Local, replay: SoloRun, history: History) -> Local:
        tracked, step = self._runner.tracked, replay.steps[-1]
        shown, given, storage = local.shown, local.ending.given, NOTHING
        for kind, value in step.events:
            if kind == "show" and tracked.shown and shown is not None:
                shown = Value.of(shown.get() | value)
            elif kind == "output" and tracked.given and (output := Value.of(value)) not in given:
                given = (*given, output)
        if tracked.storage and not (storage := Value.of(replay.storage)).copied:
            self._runner.doubts.hidden_state("vertex.storage holds an object that is compared by identity")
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


def _can_be_read(packed: bytes) -> bool:
    try:
        decode(0, packed)
    except Undecodable:
        return False
    return True
