"""The course of a check: search, shrink, repeat the failure, and write its replay."""

import inspect
import os
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

import trio

from actors import InputError, ProtocolError, require_whole
from actors.errors import UnsavedError
from protocols.classics.built_ins import BUILT_INS
from runtime.api.observing import run_observed
from runtime.atomic import check_writable
from runtime.engines.job import Settings
from runtime.experiments.check import account, properties
from runtime.experiments.check.endless import breaking_endless_steps
from runtime.experiments.check.report import CheckReport
from runtime.experiments.check.search import Search
from runtime.experiments.check.shrink import Shrinker
from runtime.experiments.check.space import Space
from runtime.experiments.check.trial import Failure, Trial
from runtime.experiments.holds import find_properties
from runtime.simulation.registry import find_protocol, reading_each_file_once
from runtime.simulation.signatures import Protocol
from runtime.wording import Caution


class Check:
    """One call of `check`, with its arguments found sound. `options` are keywords of `simulate`."""

    def __init__(
        self,
        protocol: Any,
        holds: Any,
        graphs: Any,
        inputs: Any,
        crashes: int,
        weights: Any,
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
            asked = find_properties(holds)
        checked = Protocol(function)
        checked.bind(options.get("params") or {})
        built_in = next((key for key, known in BUILT_INS.items() if known is function), None)
        name = protocol if isinstance(protocol, str) else built_in
        self._name, self._spelt = built_in or checked.name, repr(name) if name else _spelt(function)
        self._space = Space(graphs, inputs, weights, crashes, options)
        self._trial = Trial(checked, asked, self._space)
        self._notes = [warning for listed in self._space.listed for warning in listed.graph.warnings]
        if properties.distances in asked and "start" not in self._space.options:
            self._notes.append(
                Caution("every vertex was an initiator, so every distance was 0; give a start, such as 0")
            )
        self._has_property = bool(asked)

    def search(self, runs: int, after_run: Callable[[], None] = lambda: None) -> CheckReport:
        self._trial.after_run = after_run
        return self._complete(self._search, require_whole("runs", runs, 1))

    def repeat(self, case: str) -> CheckReport:
        """Run the one case that an earlier report gave."""
        return self._complete(self._repeat, case)

    def _complete(
        self, work: Callable[[Any], Awaitable[tuple[CheckReport, Any]]], argument: Any
    ) -> CheckReport:
        if trio.lowlevel.in_trio_run():
            raise InputError("trio is already running here; call check in trio.to_thread.run_sync")
        with breaking_endless_steps():
            report, failure = trio.run(work, argument)
        if self._files and not (failure and failure.repeatable):
            names = " and ".join(map(os.fspath, self._files.values()))
            return replace(
                report, notes=(*report.notes, f"did not write {names}, for want of a run to replay")
            )
        if self._files:
            self._write_replay(failure, report)
        return report

    async def _search(self, runs: int) -> tuple[CheckReport, Failure | None]:
        space, trial = self._space, self._trial
        search = Search(space, trial, self._random)
        await search.run(runs)
        runs, failure = trial.runs, search.failure
        tried = tuple(account.tried(stage, space, search) for stage in search.stages)
        if failure is None:
            if not self._has_property:
                self._notes.append("no property was given, so only errors and endless runs were failures")
            self._notes += account.notes_on_passing(space, trial)
            return replace(self._report(runs, None), tried=tried), None
        trial.after_run = lambda: None
        shrinker = Shrinker(failure, space, trial, search, self._random)
        await shrinker.run()
        failure, shrink_runs = shrinker.failure, trial.runs - runs
        if not shrinker.may_go_on:
            self._notes.append("shrinking stopped early, to save time; a smaller case may fail too")
        if failure.repeatable and await trial.run(failure.case) is None:
            self._notes.append(
                Caution(
                    "this case passed when it was run again, so something besides the case decides it: "
                    "look for a global variable, a parameter that is changed, or random numbers that are not "
                    "from vertex.rng"
                )
            )
        return replace(self._report(runs, failure), tried=tried, shrink_runs=shrink_runs), failure

    async def _repeat(self, text: str) -> tuple[CheckReport, Failure | None]:
        failure = await self._trial.run(self._space.read(text))
        return self._report(1, failure), failure

    def _report(self, runs: int, failure: Failure | None) -> CheckReport:
        found = account.counterexample(failure, self._space, self._spelt) if failure else None
        of_the_run = failure.result.notes if failure and failure.result else ()
        notes = dict.fromkeys((*self._notes, *self._trial.warnings, *of_the_run))
        return CheckReport(self._name, runs, found, (), 0, tuple(notes))

    def _write_replay(self, failure: Failure, report: CheckReport) -> None:
        graph = self._space.graph(failure.case)
        try:
            with suppress(ProtocolError):
                trio.run(
                    run_observed, self._trial.job(failure.case, graph, failure.max_rounds, **self._files)
                )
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
