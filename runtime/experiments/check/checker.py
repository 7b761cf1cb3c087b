"""The stages of a check: search, shrink, repeat the failure, and write its replay."""

import inspect
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np
import trio

from actors import InputError, ProtocolError, require_whole
from actors.errors import UnsavedError
from actors.guards.collector import relaxed_collector
from protocols.classics.built_ins import BUILT_INS
from runtime.api.observing import run_observed
from runtime.atomic import check_writable
from runtime.engines.job import Settings
from runtime.experiments.check import explanation, properties
from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.case_simulator import CaseSimulator, Failure
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.fault_keywords import listed_adversaries
from runtime.experiments.check.judge import Judge
from runtime.experiments.check.model.hidden_state import HiddenState
from runtime.experiments.check.report import CheckReport
from runtime.experiments.check.search import Progress, StagedSearch
from runtime.experiments.check.shrink import Shrinker
from runtime.experiments.check.state_spaces import StateSpaces
from runtime.experiments.check.stuck_steps import breaking_endless_steps
from runtime.experiments.holds import find_properties, find_state_properties, needs_record
from runtime.replay.ending import Verdict
from runtime.simulation.failures import interrupted_frames, source_line
from runtime.simulation.registry import find_function, find_protocol, reading_each_file_once
from runtime.simulation.signatures import Protocol
from runtime.wording import Caution


class Checker:
    """One call of `check`, with its arguments found sound. `options` are keywords of `simulate`."""

    def __init__(
        self,
        protocol: Any,
        *,
        holds: Any,
        always: Any,
        eventually: Any,
        endless: Any,
        graphs: Any,
        inputs: Any,
        weights: Any,
        budgets: Budgets,
        options: Mapping[str, Any],
    ) -> None:
        options = dict(options)
        if options.pop("engine", "actors") != "actors":
            raise InputError("check makes many tiny runs, and so takes only the engine 'actors'")
        self._files = {
            key: path for key in ("trace", "report") if (path := options.pop(key, None)) is not None
        }
        self._random = Random(Settings(rng=options.pop("rng", 0), **self._files).rng)
        for path in self._files.values():
            check_writable(path)
        with reading_each_file_once():
            function = find_protocol(protocol) if isinstance(protocol, str) else protocol
            judge = Judge(
                find_properties(holds),
                find_state_properties(always, "always"),
                find_state_properties(eventually, "eventually"),
            )
        if not isinstance(endless, bool | np.bool_):
            raise InputError(f"endless is True or False, not {endless!r}")
        self._function, checked = function, Protocol(function)
        checked.bind(options.get("params") or {})
        built_in = next((key for key, known in BUILT_INS.items() if known is function), None)
        name = protocol if isinstance(protocol, str) else built_in
        self._name, self._spelt = built_in or checked.name, repr(name) if name else _spelt(function)
        if judge.sees_state or needs_record(judge.holds):
            options["record"] = True
        endless = bool(endless or judge.eventually)
        self._space, self._doubts = (
            CaseSpace(graphs, inputs, weights, budgets, options, endless=endless),
            Doubts(),
        )
        self._simulator = CaseSimulator(checked, judge, self._space, self._doubts)
        self._notes = [warning for listed in self._space.listed for warning in listed.graph.warnings]
        if properties.distances in judge.holds and "start" not in self._space.options:
            self._notes.append(
                Caution("every vertex was an initiator, so every distance was 0; give a start, such as 0")
            )

    def search(self, runs: int, states: int | None, progress: Progress | None = None) -> CheckReport:
        runs = require_whole("runs", runs, 1)
        most_states = None if states is None else require_whole("states", states, 0)
        return self._complete(lambda: self._search(runs, most_states, progress))

    def repeat(self, case: str) -> CheckReport:
        """Run the one case that an earlier report gave."""
        return self._complete(lambda: self._repeat(case))

    def _complete(self, work: Callable[[], tuple[CheckReport, Failure | None]]) -> CheckReport:
        if trio.lowlevel.in_trio_run():
            raise InputError("trio is already running here; call check in trio.to_thread.run_sync")
        with breaking_endless_steps(), relaxed_collector():
            report, failure = work()
        if not self._files:
            return report
        if failure is None or not failure.repeatable:
            names = " and ".join(map(os.fspath, self._files.values()))
            return replace(
                report, notes=(*report.notes, f"did not write {names}, for want of a run to replay")
            )
        self._write_replay(failure, report)
        return report

    def _search(
        self, runs: int, states: int | None, progress: Progress | None
    ) -> tuple[CheckReport, Failure | None]:
        space, simulator, hidden = self._space, self._simulator, self._hidden_state()
        worlds = StateSpaces(space, simulator, self._doubts, hidden)
        search, shrinker, interrupted = StagedSearch(worlds, self._random, states, progress), None, False
        try:
            with worlds.runner.in_use():
                search.run(runs)
                if search.failure is not None:
                    shrinker = Shrinker(search.failure, space, simulator, search, self._random)
                    shrinker.run()
        except KeyboardInterrupt as interrupt:
            interrupted, place = True, source_line(interrupted_frames(interrupt))
            at = f" at {place}" if place else ""
            self._notes.append(Caution(f"the search was interrupted{at}; this is what it had by then"))
        hidden.look()
        failure = shrinker.failure if shrinker else search.failure
        if failure is None:
            untimed = self._doubts.untimed[1:] if self._doubts.untimed else ()
            self._notes += [
                *self._doubts.notes,
                *untimed,
                *explanation.notes_on_passing(space, simulator, search),
            ]
        else:
            if shrinker and not (shrinker.may_go_on or failure.goes_round):
                self._notes.append("shrinking stopped early, to save time; a smaller case may fail too")
            failure = self._repeated(failure)
            self._notes += [note for note in self._doubts.notes if isinstance(note, Caution)]
        tried = tuple(explanation.tried(stage, space, search, self._doubts) for stage in search.stages)
        report = replace(
            self._report(search.runs, failure),
            tried=tried,
            shrink_runs=shrinker.runs if shrinker else 0,
            states=search.states,
            exhaustive=not (failure or interrupted)
            and all(one.exhaustive for one in tried)
            and bool(space.listed),
            _explored=space.has_choices and search.states > 0,
            _interrupted=interrupted,
        )
        return report, failure

    def _hidden_state(self) -> HiddenState:
        options = self._space.options
        others = {f"the parameter `{name}`": value for name, value in options.get("params", {}).items()}
        adversaries, byzantine = listed_adversaries(options), options.get("byzantine")
        programs = byzantine.values() if isinstance(byzantine, Mapping) else ()
        others["the state of `adversary`"] = [
            find_function(one) if isinstance(one, str) else one for one in adversaries
        ]
        others["the state of `byzantine`"] = [
            find_protocol(one) if isinstance(one, str) else one for one in programs
        ]
        return HiddenState(self._function, others, self._doubts)

    def _repeated(self, failure: Failure) -> Failure:
        """The same case once more, now with a log for its steps."""
        if not failure.repeatable:
            return failure
        if again := self._simulator.run(failure.case, to_tell=True).failure:
            return again
        self._notes.append(
            Caution(
                "this case passed when it was run again, so something besides the case decides it: "
                "look for a global variable, a parameter that is changed, or random numbers that are not "
                "from vertex.rng"
            )
        )
        return failure

    def _repeat(self, text: str) -> tuple[CheckReport, Failure | None]:
        failure = self._simulator.run(self._space.read(text), to_tell=True).failure
        self._notes += [note for note in self._doubts.notes if isinstance(note, Caution)]
        return self._report(1, failure), failure

    def _report(self, runs: int, failure: Failure | None) -> CheckReport:
        if failure is None:
            return CheckReport(self._name, runs, None, (), 0, tuple(dict.fromkeys(self._notes)))
        found = explanation.counterexample(failure, self._space, self._simulator, self._spelt)
        of_the_run: tuple[str, ...] = ()
        if failure.result is not None:  # That a run was left unfinished by the check itself is no news.
            of_the_run = (
                failure.result.notes if failure.limits.stop_after is None else failure.result.warnings
            )
        notes = dict.fromkeys(
            (*self._notes, *explanation.notes_on_failing(failure, self._space), *of_the_run)
        )
        return CheckReport(self._name, runs, found, (), 0, tuple(notes))

    def _write_replay(self, failure: Failure, report: CheckReport) -> None:
        """Write the files of `report=` and `trace=`."""
        assert report.counterexample is not None
        verdict = Verdict(self._name, failure.reason, report.counterexample._timed_steps)
        job = self._simulator.job(failure.case, failure.limits, **self._files)
        try:
            with suppress(ProtocolError):
                trio.run(run_observed, job, verdict)
        except InputError as error:
            unsaved = UnsavedError(str(error))
            unsaved.result = report
            raise unsaved from None


def _spelt(function: Any) -> str:
    """A function's name, or a stand-in where that name would mean another, as a wrapper's does."""
    name = getattr(function, "__name__", "")
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    own = next((key for key, value in scope.items() if value is function), None)
    plain = name.isidentifier() and not hasattr(function, "__wrapped__")
    return name if plain else own or "protocol"
