"""The maker of each case's state space."""

from collections.abc import Hashable, Sequence
from typing import Any

from actors.setup import Setup
from runtime.experiments.check.case_simulator import CaseSimulator
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.examiner import Examiner, VerdictCache
from runtime.experiments.check.model.asynchronous import Asynchronous
from runtime.experiments.check.model.automaton import Automaton
from runtime.experiments.check.model.hidden_state import HiddenState
from runtime.experiments.check.model.state_space import StateSpace, TimeRules
from runtime.experiments.check.model.step_runner import StepRunner, Tracked
from runtime.experiments.check.model.synchronous import Synchronous

# The cost of a new case, in units of the time that it takes to explore one state.
CASE_WORK = 30


class StateSpaces:
    """The worlds of a check, which share their remembered steps and their verdicts."""

    def __init__(
        self, space: CaseSpace, simulator: CaseSimulator, doubts: Doubts, hidden: HiddenState
    ) -> None:
        self.space, self.simulator, self.doubts, self.hidden = space, simulator, doubts, hidden
        tracked = Tracked(
            shown=simulator.judge.sees_state,
            storage=bool(space.budgets.restarts),
            given="record" in space.options and bool(simulator.judge.holds),
            cycles=space.endless,
        )
        self.runner = StepRunner(tracked, doubts, hidden, simulator.judge.holds)
        self._rules = TimeRules(space.steady_from, space.endless, "max_rounds" in space.options)
        self._automata: dict[Hashable, Automaton] = {}
        self._verdicts = VerdictCache(space, simulator, doubts)

    def examiner(self, case: Case, namings: Sequence[Sequence[int]] = ()) -> Examiner[Any]:
        """The examiner of a case under each of the `namings`, or if there are none, as it is."""
        self.runner.work += CASE_WORK
        setup, budgets = self.simulator.job(case._replace(traitors=())).setup, self.space.budgets
        kind = Asynchronous if self.space.asynchronous else Synchronous
        automata = [self._automaton(case, setup, v) for v in range(case.shape.n)]
        world: StateSpace[Any] = kind(case, setup, budgets, automata, self.runner, self._rules)
        return Examiner(world, namings or [range(case.shape.n)], self._verdicts)

    def forget(self) -> None:
        self.runner.forget()
        self._automata.clear()
        self._verdicts.accepted.clear()

    def _automaton(self, case: Case, setup: Setup, v: int) -> Automaton:
        """A vertex's automaton, shared by cases that differ only in traitors and in others' inputs.

        The shape stands for all that it knows of the graph, such as n, m and the largest degree.
        """
        key = v, case.shape, case.ids, case.weights, case.rng, case.inputs[v] if case.inputs else None
        if key not in self._automata:
            self._automata[key] = Automaton(setup, v, self.runner)
        return self._automata[key]
