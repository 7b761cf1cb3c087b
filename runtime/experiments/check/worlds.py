"""Making the model of each case, and telling which options it cannot follow."""

from collections.abc import Hashable, Sequence
from typing import Any

from actors.setup import Setup
from runtime.experiments.check.case_simulator import CaseSimulator
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.fault_keywords import listed_adversaries
from runtime.experiments.check.model.asynchronous import Asynchronous
from runtime.experiments.check.model.automaton import Automaton
from runtime.experiments.check.model.hidden_state import HiddenState
from runtime.experiments.check.model.step_runner import StepRunner, Tracked
from runtime.experiments.check.model.synchronous import Synchronous
from runtime.experiments.check.model.world import StateSpace
from runtime.experiments.check.verdicts import Accepted, Examiner
from runtime.simulation.adversaries import ReadyMade
from runtime.simulation.scripts import MessageDelays

# The cost of a new case, in units of the time that it takes to explore one state.
CASE_WORK = 30


class StateSpaces:
    """All the worlds of a check share their remembered steps and their verdicts."""

    def __init__(
        self, space: CaseSpace, simulator: CaseSimulator, doubts: Doubts, hidden: HiddenState
    ) -> None:
        self.space, self.simulator, self.doubts, self.hidden = space, simulator, doubts, hidden
        tracked = Tracked(
            shown=bool(simulator.always),
            storage=bool(space.budgets.restarts),
            given="record" in space.options,
        )
        self.runner = StepRunner(tracked, doubts, hidden)
        self._automata: dict[Hashable, Automaton] = {}
        self._verdicts = Accepted(space, simulator, doubts)

    def examiner(self, case: Case, namings: Sequence[Sequence[int]] = ()) -> Examiner[Any]:
        """It judges the case under each of the `namings`, or if there are none, as it is."""
        self.runner.work += CASE_WORK
        setup, budgets = self.simulator.job(case._replace(traitors=())).setup, self.space.budgets
        kind = Asynchronous if self.space.asynchronous else Synchronous
        automata = [self._automaton(case, setup, v) for v in range(case.shape.n)]
        world: StateSpace[Any] = kind(case, setup, budgets, automata, self.runner)
        return Examiner(world, namings or [range(case.shape.n)], self._verdicts)

    def forget(self) -> None:
        self.runner.forget()
        self._automata.clear()
        self._verdicts.accepted.clear()

    def unmodelled(self, case: Case) -> list[str]:
        """The options that leave a run to chance, to the user's code, or to the ticks of the clock."""
        space, options = self.space, self.space.options
        scenario = self.simulator.job(case).scenario
        names: list[str] = [name for name in ("loss", "delay", "restart") if name in options]
        if any(crash != (0, None) or space.budgets.traitors for crash in scenario.faults.crashes.values()):
            names.append("crash")
        for adversary in listed_adversaries(options):
            if (
                space.asynchronous
                or not isinstance(adversary, ReadyMade)
                or isinstance(adversary, MessageDelays)
            ):
                names.append("adversary")
                break
        if space.asynchronous and scenario.late_starts:
            names.append("start")
        if space.asynchronous and scenario.stop_after is not None:
            names.append("stop_after")
        return names

    def _automaton(self, case: Case, setup: Setup, v: int) -> Automaton:
        """A vertex behaves alike in cases that differ only in their traitors and in the others' inputs."""
        key = v, case.shape, case.ids, case.weights, case.rng, case.inputs[v] if case.inputs else None
        if key not in self._automata:
            self._automata[key] = Automaton(setup, v, self.runner)
        return self._automata[key]
