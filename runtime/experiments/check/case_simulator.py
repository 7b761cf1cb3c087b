"""Running one case in the real `simulate`, and judging it."""

import os
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

import trio

from actors import ProtocolError, RoundLimitError
from actors.guards.blame import raising_stack
from actors.outcome import Outcome
from runtime.engines.job import Job, Settings
from runtime.experiments.check import stuck_steps
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.log import Log, LogFull
from runtime.experiments.holds import Property, Refusal, ask
from runtime.simulation.failures import add_lines
from runtime.simulation.options import Options
from runtime.simulation.plan import plan_simulation
from runtime.simulation.result import Simulation
from runtime.simulation.signatures import Protocol

# A run that never ends costs its whole limit, so a check's limits are lower than those of `simulate`.
_MOST_ROUNDS, _MOST_MESSAGES = 10_000, 20_000
_HERE = os.path.dirname(__file__)
_SETTINGS = ("bandwidth", "machines")


@dataclass(frozen=True)
class Failure:
    """Either the run raised an `error`, or a property refused its `result`: at its end, or after a `round`.

    `lines` are the user's that were at fault, with any advice. `max_rounds` is the limit that a repeat needs,
    and `repeatable` is false if that would hang or wait.
    """

    case: Case
    reason: str
    lines: tuple[str, ...] = ()
    result: Simulation | None = None
    error: ProtocolError | None = None
    round: int | None = None
    max_rounds: int | None = None
    repeatable: bool = True
    log: Log | None = None


class CaseRun(NamedTuple):
    """`limit` is the `max_rounds` that a repeat needs because of the case's delays, if any."""

    result: Simulation | None
    failure: Failure | None = None
    log: Log | None = None
    limit: int | None = None


class CaseSimulator:
    """`holds` judge the end of a run, and `always` each of its moments.

    `idlers` says that they accepted a run in which a vertex was left waiting. `last_size` is the number of
    messages and of steps, roughly, in the last run that ended.
    """

    def __init__(
        self,
        protocol: Protocol,
        holds: Sequence[Property],
        always: Sequence[Property],
        space: CaseSpace,
        doubts: Doubts,
    ) -> None:
        self._protocol, self._space, self._doubts = protocol, space, doubts
        self.holds, self.always = holds, always
        self.idlers = False
        self.last_size = 0

    def job(self, case: Case, limit: int | None = None, **settings: Any) -> Job[Simulation]:
        keywords = self._space.keywords(case)
        settings |= {name: keywords.pop(name) for name in _SETTINGS if name in keywords}
        if limit is not None:
            keywords["max_rounds"] = limit
        options = Options(protocol=self._protocol, **keywords)
        return plan_simulation(self._space.graph(case), Settings(rng=case.rng, **settings), options)

    def run(self, case: Case, *, logged: bool = False) -> CaseRun:
        """A failure has a log if that is asked for, or if there are no rounds."""
        return self._judged(case, trio.run(self._simulate, case, logged))

    def run_each(self, cases: Sequence[Case]) -> Iterator[CaseRun]:
        """It may end at a failure. To start trio takes as long as a tiny run, so that is done once."""

        async def until_an_error() -> list[CaseRun]:
            runs: list[CaseRun] = []
            for case in cases:
                runs.append(await self._simulate(case, logged=False))
                if runs[-1].failure:
                    break
            return runs

        return map(self._judged, cases, trio.run(until_an_error))

    def result(self, case: Case) -> Simulation | None:
        """The run alone, with no judgement."""
        return trio.run(self._simulate, case, False).result

    def refusal(self, case: Case, result: Simulation) -> Refusal | None:
        for holds in self.holds:
            if refusal := ask(holds, self._space.networkx(case), result):
                return refusal
        if result.waiting and "stop_after" not in self._space.options:
            self.idlers = True
        return None

    def refusal_of_moment(self, graph: Any, state: dict[Hashable, dict[str, Any]]) -> Refusal | None:
        return next(filter(None, (ask(always, graph, state) for always in self.always)), None)

    async def _simulate(self, case: Case, logged: bool) -> CaseRun:
        options, (n, m) = self._space.options, case.shape.size
        room = max(_MOST_MESSAGES, 500 * n * m)
        if self._space.asynchronous:
            limit = self._limit_with_delays(case)
            try:
                run = await self._attempt(case, limit, Log(room, strict="max_rounds" not in options))
            except LogFull as flooded:
                run = await self._attempt(case, flooded.args[0], Log(room, strict=False))
                why = "That limit is where its messages and timeouts became too many for a check."
                return run._replace(
                    failure=run.failure and replace(run.failure, lines=(why, *run.failure.lines))
                )
            return run._replace(limit=limit)
        limit = None if options.keys() & {"max_rounds", "stop_after"} else max(_MOST_ROUNDS, 10 * (n + m))
        run = await self._attempt(case, limit, Log(room, strict=False) if logged else None)
        if run.failure and run.failure.max_rounds and (run.failure.round or 0) < run.failure.max_rounds:
            # It was asleep, which costs nothing.
            return await self._attempt(case, None, Log(room, strict=False) if logged else None)
        return run

    def _limit_with_delays(self, case: Case) -> int | None:
        """A run that is long only because its messages were held back is not endless."""
        if not (waiting := case.waiting_time):
            return None
        usual = self._space.options.get("max_rounds")
        if usual is None and waiting > _MOST_ROUNDS:
            usual = self.job(case).scenario.max_rounds
        return None if usual is None else int(usual) + waiting

    async def _attempt(self, case: Case, limit: int | None, log: Log | None) -> CaseRun:
        job = self.job(case, limit)

        def gather(outcome: Outcome) -> Simulation:
            if outcome.drew:
                self._doubts.chance("the protocol draws from vertex.rng")
            return job.gather(outcome)

        try:
            result = await replace(job, gather=gather).run([] if log is None else [log])
        except stuck_steps.Stuck as stuck:
            return CaseRun(None, _stuck(case, stuck), log)
        except ProtocolError as error:
            if isinstance(error.__cause__, MemoryError):
                raise
            return CaseRun(
                None, _failed(case, error, limit if isinstance(error, RoundLimitError) else None), log
            )
        for warning in result.warnings:
            if warning not in job.graph.warnings:
                self._doubts.warned(warning)
        self.last_size = result.cost.messages + case.shape.n * (
            1 + min(result.cost.rounds, result.cost.messages)
        )
        return CaseRun(result, None, log)

    def _judged(self, case: Case, run: CaseRun) -> CaseRun:
        """Outside trio, so that a property can run a simulation of its own."""
        failure = run.failure if run.result is None else self._judge(case, run.result)
        if failure is not None:
            failure = replace(failure, log=run.log, max_rounds=failure.max_rounds or run.limit)
        return run._replace(failure=failure)

    def _judge(self, case: Case, result: Simulation) -> Failure | None:
        if self.always:
            graph = self._space.networkx(case)
            for round, state in _moments(result):
                if refusal := self.refusal_of_moment(graph, state):
                    return Failure(case, *refusal, result=result, round=round)
        refusal = self.refusal(case, result)
        return refusal and Failure(case, *refusal, result=result)


def _moments(result: Simulation) -> Iterator[tuple[int, dict[Hashable, dict[str, Any]]]]:
    """What the live, honest vertices have shown after round 0, and after each later one that changes it."""
    labels = [
        label for label in result.graph.labels_of(range(result.graph.n)) if label not in result.byzantine
    ]
    shown: dict[Hashable, dict[str, Any]] = {label: {} for label in labels}
    events = [event for event in result.history if event.kind != "output" and event.vertex in shown]
    by_round = {round: list(group) for round, group in groupby(events, key=lambda event: event.round)}
    for round in sorted({0, *by_round}):
        for _, label, kind, value in by_round.get(round, ()):
            if kind == "crash":
                shown.pop(label, None)
            else:
                shown[label] = shown[label] | value if kind == "show" else {}
        yield round, {label: dict(shown[label]) for label in labels if label in shown}


def _failed(case: Case, error: ProtocolError, limit: int | None) -> Failure:
    return Failure(
        case,
        str(error),
        tuple(getattr(error, "__notes__", ())),
        error=error.with_traceback(None),
        round=error.round,
        max_rounds=limit,
        repeatable=not error.reason.startswith("held up the round"),
    )


def _stuck(case: Case, stuck: stuck_steps.Stuck) -> Failure:
    reason = f"the run does not end: a step took {stuck_steps.STEP_SECONDS:g} s with no await"
    error = RoundLimitError(reason, stuck.label, stuck.round, raising_stack(stuck))
    add_lines(error, [frame for frame in error.frames if not frame[0].startswith(_HERE)])
    return replace(_failed(case, error, None), repeatable=False)
