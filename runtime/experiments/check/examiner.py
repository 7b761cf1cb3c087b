"""The examiner of a search's states. A failure counts only once `simulate` has repeated it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, cached_property, partial, reduce
from itertools import accumulate, islice
from typing import Generic, TypeVar

from actors import ProtocolError
from runtime.engines.digest import Digester
from runtime.engines.job import Job
from runtime.engines.results import by_label
from runtime.experiments.check.case_simulator import CaseRun, CaseSimulator, Failure
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.cycles import StateGraph, without_loops
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.judge import OfState
from runtime.experiments.check.model.local import Ending
from runtime.experiments.check.model.state_space import Choices, Lasso, Path, S, StateSpace, moves_of
from runtime.experiments.check.shared_result import ResultReader, SharedResult, result_of
from runtime.experiments.check.untimed_story import untimed_story
from runtime.simulation.result import Simulation

T = TypeVar("T")

# The cost of things, in units of the time that it takes to explore one state.
_QUESTION, _RUN = 12, 100
_NOT_REPEATED = "`simulate` did not repeat a run that the search had made"
# So many cycles are given to `simulate` at a time, in the hope that ticks can be found for one.
_LASSOS_TRIED = 8


class VerdictCache:
    """What the properties have accepted, for each way to see a case. `ends` counts those that were met."""

    def __init__(self, space: CaseSpace, simulator: CaseSimulator, doubts: Doubts) -> None:
        self.space, self.simulator, self.doubts = space, simulator, doubts
        self.accepted = defaultdict[Hashable, set[Hashable]](set)
        self.ends = 0


class _View:
    """A case with its vertices renamed. The vertices cannot tell, but a property can."""

    def __init__(self, case: Case, names: Sequence[int], verdicts: VerdictCache) -> None:
        self.names, self._simulator = dict(enumerate(names)), verdicts.simulator
        self._old = sorted(self.names, key=self.names.__getitem__)
        self.case = case = self.of(case)
        seen = case.shape, case.weights
        self.states = {keyword: verdicts.accepted[keyword, seen] for keyword in ("always", "eventually")}
        self.ends = verdicts.accepted[seen, case.inputs]
        self.ends_with_ids = verdicts.accepted[seen, case.inputs, case.ids, case.rng]

    @cached_property
    def job(self) -> Job[Simulation]:
        return self._simulator.job(self.case)

    def of(self, case: Case) -> Case:
        return case.renamed(self.names, case.shape)

    def arranged(self, by_vertex: Sequence[T]) -> tuple[T, ...]:
        return tuple([by_vertex[v] for v in self._old])


class Examiner(Generic[S]):
    """The judge of one world's states, under each of the `namings` of its vertices."""

    def __init__(
        self, world: StateSpace[S], namings: Sequence[Sequence[int]], verdicts: VerdictCache
    ) -> None:
        self.world, self._verdicts = world, verdicts
        self._simulator, self._doubts = verdicts.simulator, verdicts.doubts
        self._views = [_View(world.case, names, verdicts) for names in namings]
        world.runner.work += _QUESTION + 2 * len(namings)
        self._judge, self._space = verdicts.simulator.judge, verdicts.space
        self._ends: set[Hashable] = set()
        self._states: dict[OfState, set[Hashable]] = {"always": set(), "eventually": set()}

    @property
    def judges_cycles(self) -> bool:
        return bool(self._judge.eventually) or not self._space.endless

    def examine(self, state: S, choices: Choices, path: Path | None) -> Failure | None:
        if (
            choices.is_moment
            and self._judge.always
            and (failure := self._examine_state("always", state, path))
        ):
            return failure
        if not choices.is_end:
            return None
        if self._judge.eventually and (failure := self._examine_state("eventually", state, path)):
            return failure
        endings = tuple([local.ending for local in self.world.locals(state)])
        stopped = "stop_after" in self._space.options and self.world.is_stopped(state)
        if (endings, stopped) not in self._ends and (failure := self._examine_end(endings, stopped, path)):
            return failure
        self._verdicts.ends += 1
        is_due = self._verdicts.ends.bit_count() == 1  # The 1st end, the 2nd, the 4th, the 8th and so on.
        return self._cross_check(endings, path) if is_due else None

    def examine_cycles(self, graph: StateGraph[S], components: list[list[int]]) -> Failure | None:
        """Any fair cycle fails, or with `endless`, one through a moment that `eventually` refuses."""

        def refused(state: S) -> tuple[_View, str] | None:
            if self._space.endless:
                return self._refused("eventually", state)
            return self._views[0], "the run never ends"

        if not (components and self.judges_cycles):
            return None
        for state, lasso in islice(graph.lassos(components, refused), _LASSOS_TRIED):
            if (why := refused(state)) and (failure := self._confirm_lasso(lasso, *why)):
                return failure
        return None

    def examine_sequel(self, path: Path | None) -> Failure | None:
        """Ask `eventually` of the cycle into which a run goes if it has no further fault or delay."""
        world = self.world
        if not self._judge.eventually:
            return None
        if (lasso := world.punctual_lasso(without_loops(world, moves_of(path)))) is None:
            return None
        for state in accumulate(
            lasso.turn, world.after, initial=reduce(world.after, lasso.stem, world.start)
        ):
            if world.choices(state).is_moment and (why := self._refused("eventually", state)):
                return self._confirm_lasso(lasso, *why)
        return None

    def broken(self, path: Path) -> Failure | None:
        """The last move of the path is a step that failed."""
        return self._confirm(path, self._views[0], "a vertex raises or breaks a rule")

    def too_long(self, path: Path | None) -> Failure | None:
        """The failure of a long run, if it still does not end with every later message on time."""
        timed = next(self.world.timed(moves_of(path)), None)
        return timed and self._run(timed.case).failure

    def _examine_state(self, keyword: OfState, state: S, path: Path | None) -> Failure | None:
        refused = self._refused(keyword, state)
        return refused and self._confirm(path, *refused)

    def _refused(self, keyword: OfState, state: S) -> tuple[_View, str] | None:
        """A view in which a property of that keyword refuses the state, and its reason."""
        shown = tuple([local.shown for local in self.world.locals(state)])
        if shown in self._states[keyword]:
            return None
        for view in self._views:
            if (seen := view.arranged(shown)) in view.states[keyword]:
                continue
            self.world.runner.work += _QUESTION
            live = {v: value.get() for v, value in enumerate(seen) if value is not None}
            graph, by_labels = self._space.networkx(view.case), by_label(self._space.graph(view.case), live)
            if refusal := self._judge.of_state(keyword, graph, by_labels):
                return view, refusal.reason
            view.states[keyword].add(seen)
        self.world.runner.work += len(self._views) // 4
        self._states[keyword].add(shown)
        return None

    def _examine_end(self, endings: tuple[Ending, ...], stopped: bool, path: Path | None) -> Failure | None:
        for view in self._views:
            arranged = view.arranged(endings)
            if (seen := (arranged, stopped)) in view.ends or seen in view.ends_with_ids:
                continue
            self.world.runner.work += _QUESTION * (1 + len(self._judge.holds))
            try:
                reader, reason = self._ask_of_end(arranged, stopped, view, path)
            except ProtocolError as error:  # Such as an output that is a coroutine.
                return self._confirm(path, view, error.reason)
            if reason:
                return self._confirm(path, view, reason)
            may_be_either = "stopped" in reader.read and self._may_stop_otherwise(stopped)
            if may_be_either and self._ask_of_end(arranged, not stopped, view, path)[1]:
                self._doubts.unknown_read("result.stopped")
            (view.ends_with_ids if reader.may_depend_on_ids or may_be_either else view.ends).add(seen)
        self.world.runner.work += len(self._views) // 4
        self._ends.add((endings, stopped))
        return None

    def _may_stop_otherwise(self, stopped: bool) -> bool:
        """Whether `stop_after` may find something due that no state holds, such as a restart after it."""
        options, budgets = self._space.options, self._space.budgets
        if "stop_after" not in options:
            return False
        if "byzantine" in options or (budgets.losses and "adversary" in options):
            return True
        return not stopped and any((budgets.restarts, budgets.duplicates, budgets.traitors))

    def _ask_of_end(
        self, endings: Sequence[Ending], stopped: bool, view: _View, path: Path | None
    ) -> tuple[ResultReader, str | None]:
        """What `holds` read of the runs that end so, and why they refused those, if they did."""

        @cache
        def result() -> Simulation | None:
            self.world.runner.work += _RUN
            timed = next(self.world.timed(moves_of(path)), None)
            return timed and self._simulator.result(view.of(timed.case))

        def one_run(what: str) -> Simulation | None:
            self._doubts.unknown_read(what)
            return result()

        given = None
        if self.world.runner.tracked.given:
            values = {v: [value.get() for value in ending.given] for v, ending in enumerate(endings)}
            given = by_label(view.job.graph, values)
        reader = ResultReader(result_of(view.job, endings, stopped=stopped), given, one_run)
        refusal = self._judge.of_result(lambda: self._space.networkx(view.case), SharedResult(reader))
        return reader, refusal and refusal.reason

    def _confirm(self, path: Path | None, view: _View, reason: str) -> Failure | None:
        moves = moves_of(path)
        self.world.runner.work += 4 * len(moves)
        for case, exact in self.world.timed(moves):
            if failure := self._run(view.of(case)).failure:
                return failure
            if exact:
                self._doubts.gap_in_model(_NOT_REPEATED)
                return None
        self._doubt_untimed(Lasso(moves, ()), view, reason)
        return None

    def _confirm_lasso(self, found: Lasso, view: _View, reason: str) -> Failure | None:
        """Timeouts of fixed lengths may not fit the cycle that was found, but make one of their own."""
        for stem in None, found.stem, ():
            lasso = found if stem is None else self.world.punctual_lasso(stem)
            for case, _ in self.world.timed(*lasso) if lasso else ():
                failure = self._run(view.of(case)).failure
                if failure and not failure.goes_round:  # Its case must not claim a cycle.
                    failure = self._run(view.of(case._replace(turns=(), until=case.turns[-1]))).failure
                if failure:
                    return failure
        self._doubt_untimed(found, view, reason)
        return None

    def _doubt_untimed(self, run: Lasso, view: _View, reason: str) -> None:
        """No case was found in which `simulate` makes a run that fails."""
        if not self._space.asynchronous:
            self._doubts.gap_in_model(_NOT_REPEATED)
            return
        tell = partial(untimed_story, self.world, run, view.names, self._space, reason)
        self._doubts.found_untimed(len(run.stem) + len(run.turn), tell)

    def _cross_check(self, endings: Sequence[Ending], path: Path | None) -> Failure | None:
        """Now and then, `simulate` must come to the same end."""
        timed = next(self.world.timed(moves_of(path)), None)
        if timed is None or not timed.exact:
            return None
        result, failure, *_ = self._run(timed.case)
        if result is not None and failure is None and not _ends_as(result, endings):
            self._doubts.gap_in_model(_NOT_REPEATED)
        return failure

    def _run(self, case: Case) -> CaseRun:
        run = self._simulator.run(case)
        self.world.runner.work += _RUN + 3 * self._simulator.last_size
        return run


def _ends_as(result: Simulation, endings: Sequence[Ending]) -> bool:
    digest = Digester().of
    for label, ending in by_label(result.graph, dict(enumerate(endings))).items():
        if (label in result.crashed) != (ending.status == "down") and label not in result.byzantine:
            return False
        if (label in result.outputs) != (ending.output is not None):
            return False
        if (
            ending.output
            and ending.output.copied
            and digest(ending.output.get()) != digest(result.outputs[label])
        ):
            return False
    return True
