"""Judging the states of a search. What looks like a failure counts only once `simulate` has repeated it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, cached_property
from typing import Any, Generic, TypeVar

from actors import Cost, ProtocolError
from actors.outcome import Outcome
from runtime.engines.job import Job
from runtime.engines.results import by_label
from runtime.experiments.check.case_simulator import CaseRun, CaseSimulator, Failure
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.model.local import Ending
from runtime.experiments.check.model.values import Value
from runtime.experiments.check.model.world import Choices, Path, S, StateSpace, moves_of
from runtime.experiments.check.shared_result import SHARED, SharedResult
from runtime.simulation.result import Simulation

T = TypeVar("T")

_NO_COST = Cost(0, 0, 0, 0, None, 0, 0, ())
# The cost of things, in units of the time that it takes to explore one state.
_QUESTION, _RUN = 12, 100
_NOT_REPEATED = "`simulate` did not repeat a run that the search had made"


class Accepted:
    """What the properties have accepted, for each way to see a case. `ends` counts those that were met."""

    def __init__(self, space: CaseSpace, simulator: CaseSimulator, doubts: Doubts) -> None:
        self.space, self.simulator, self.doubts = space, simulator, doubts
        self.accepted = defaultdict[Hashable, set[Hashable]](set)
        self.ends = 0


class _View:
    """A case with its vertices renamed. The vertices cannot tell, but a property can."""

    def __init__(self, case: Case, names: Sequence[int], verdicts: Accepted) -> None:
        self._names, self._simulator = dict(enumerate(names)), verdicts.simulator
        self._old = sorted(self._names, key=self._names.__getitem__)
        self.case = case = self.of(case)
        seen = case.shape, case.weights
        self.moments = verdicts.accepted[seen]
        self.ends = verdicts.accepted[seen, case.inputs]
        self.ends_with_ids = verdicts.accepted[seen, case.inputs, case.ids, case.rng]

    @cached_property
    def job(self) -> Job[Simulation]:
        return self._simulator.job(self.case)

    def of(self, case: Case) -> Case:
        return case.renamed(self._names, case.shape)

    def arranged(self, by_vertex: Sequence[T]) -> tuple[T, ...]:
        return tuple([by_vertex[v] for v in self._old])


class Examiner(Generic[S]):
    """It judges the states of one world, under each of the `namings` of its vertices."""

    def __init__(self, world: StateSpace[S], namings: Sequence[Sequence[int]], verdicts: Accepted) -> None:
        self.world, self._verdicts = world, verdicts
        self._simulator, self._doubts = verdicts.simulator, verdicts.doubts
        self._views = [_View(world.case, names, verdicts) for names in namings]
        world.runner.work += _QUESTION + 2 * len(namings)
        self._ends: set[tuple[Ending, ...]] = set()
        self._moments: set[tuple[Value | None, ...]] = set()

    def examine(self, state: S, choices: Choices, path: Path | None) -> Failure | None:
        if choices.is_moment and self._simulator.always:
            shown = tuple([local.shown for local in self.world.locals(state)])
            if shown not in self._moments and (failure := self._examine_moment(shown, path)):
                return failure
        if not choices.is_end:
            return None
        endings = tuple([local.ending for local in self.world.locals(state)])
        if endings not in self._ends and (failure := self._examine_end(endings, path)):
            return failure
        self._verdicts.ends += 1
        is_due = self._verdicts.ends.bit_count() == 1  # The 1st end, the 2nd, the 4th, the 8th and so on.
        return self._cross_check(endings, path) if is_due else None

    def broken(self, path: Path) -> Failure | None:
        """The last move of the path is a step that failed."""
        return self._confirm(path, self._views[0], "a vertex raises or breaks a rule")

    def too_long(self, path: Path | None) -> Failure | None:
        """`simulate` goes on from there with every message on time. That is fair, so the run has to end."""
        timed = next(self.world.timed(moves_of(path)), None)
        return timed and self._run(timed.case).failure

    def _examine_moment(self, shown: tuple[Value | None, ...], path: Path | None) -> Failure | None:
        space = self._verdicts.space
        for view in self._views:
            if (seen := view.arranged(shown)) in view.moments:
                continue
            self.world.runner.work += _QUESTION
            live = {v: value.get() for v, value in enumerate(seen) if value is not None}
            state = by_label(space.graph(view.case), live)
            if refusal := self._simulator.refusal_of_moment(space.networkx(view.case), state):
                return self._confirm(path, view, refusal.reason)
            view.moments.add(seen)
        self.world.runner.work += len(self._views) // 4
        self._moments.add(shown)
        return None

    def _examine_end(self, endings: tuple[Ending, ...], path: Path | None) -> Failure | None:
        for view in self._views:
            if (seen := view.arranged(endings)) in view.ends or seen in view.ends_with_ids:
                continue
            self.world.runner.work += _QUESTION * (1 + len(self._simulator.holds))
            try:
                sketch: Any = self._sketch(seen, view, path)
            except ProtocolError as error:  # Such as an output that is a coroutine.
                return self._confirm(path, view, error.reason)
            if refusal := self._simulator.refusal(view.case, sketch):
                return self._confirm(path, view, refusal.reason)
            (view.ends_with_ids if sketch.read_ids else view.ends).add(seen)
        self.world.runner.work += len(self._views) // 4
        self._ends.add(endings)
        return None

    def _sketch(self, endings: Sequence[Ending], view: _View, path: Path | None) -> SharedResult:
        def having(status: str) -> tuple[int, ...]:
            return tuple(v for v, ending in enumerate(endings) if ending.status == status)

        @cache
        def result() -> Simulation | None:
            self.world.runner.work += _RUN
            timed = next(self.world.timed(moves_of(path)), None)
            return timed and self._simulator.result(view.of(timed.case))

        def one_run(name: str) -> Simulation | None:
            self._doubts.unknown_read(name)
            return result()

        outputs = {v: ending.output.get() for v, ending in enumerate(endings) if ending.output is not None}
        outcome = Outcome(outputs, _NO_COST, having("waiting"), having("down"), having("traitor"))
        given = None
        if self.world.runner.tracked.given:
            values = {v: [value.get() for value in ending.given] for v, ending in enumerate(endings)}
            given = by_label(view.job.graph, values)
        shared = SHARED - {"stopped"} if "stop_after" in self._verdicts.space.options else SHARED
        return SharedResult(view.job.gather(outcome), shared, given, one_run)

    def _confirm(self, path: Path | None, view: _View, reason: str) -> Failure | None:
        moves = moves_of(path)
        self.world.runner.work += 4 * len(moves)
        for case, exact in self.world.timed(moves):
            if failure := self._run(view.of(case)).failure:
                return failure
            if exact:
                self._doubts.hidden_state(_NOT_REPEATED)
                break
        else:
            self._doubts.untimed(reason)
        return None

    def _cross_check(self, endings: Sequence[Ending], path: Path | None) -> Failure | None:
        """Now and then, `simulate` must come to the same end."""
        timed = next(self.world.timed(moves_of(path)), None)
        if timed is None or not timed.exact:
            return None
        result, failure, *_ = self._run(timed.case)
        if result is not None and failure is None and not _ends_as(result, endings):
            self._doubts.hidden_state(_NOT_REPEATED)
        return failure

    def _run(self, case: Case) -> CaseRun:
        run = self._simulator.run(case)
        self.world.runner.work += _RUN + 3 * self._simulator.last_size
        return run


def _ends_as(result: Simulation, endings: Sequence[Ending]) -> bool:
    for label, ending in by_label(result.graph, dict(enumerate(endings))).items():
        if (label in result.crashed) != (ending.status == "down") and label not in result.byzantine:
            return False
        if (label in result.outputs) != (ending.output is not None):
            return False
        if ending.output is not None and not ending.output.may_equal(Value.of(result.outputs[label])):
            return False
    return True
