"""The bridge to the real `simulate`: it runs one case, and has the run judged."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import trio

from actors import ProtocolError, RoundLimitError
from actors.guards.blame import raising_stack
from actors.outcome import Outcome
from runtime.engines.digest import Digester
from runtime.engines.job import Job, Settings
from runtime.experiments.check import stuck_steps
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.judge import Judge, Shown
from runtime.experiments.check.log import Log, LogFull
from runtime.experiments.check.moments import moments, moments_within
from runtime.simulation.failures import add_lines
from runtime.simulation.options import Options
from runtime.simulation.plan import plan_simulation
from runtime.simulation.result import Simulation
from runtime.simulation.signatures import Protocol

# A run that never ends costs its whole limit, so a check's limits are lower than those of `simulate`.
_MOST_ROUNDS, _MOST_MESSAGES = 10_000, 20_000
_MESSAGES_PER_PAIR = 500  # Of a vertex and an edge.
# With `endless`, a run is followed for so many rounds, or ticks, beyond what its case asks for.
_ROUNDS_FOLLOWED, _TICKS_FOLLOWED = 50, 300
_HERE = os.path.dirname(__file__)
_SETTINGS = ("bandwidth", "machines")


class Limits(NamedTuple):
    """The keywords of `simulate` by which a check ends a run. None leaves one as the user gave it."""

    max_rounds: int | None = None
    stop_after: int | None = None

    @property
    def keywords(self) -> dict[str, int]:
        return {name: limit for name, limit in self._asdict().items() if limit is not None}


@dataclass(frozen=True)
class Failure:
    """A run that raised an `error`, or whose `result` a property refused: at its end, or after a `round`.

    `lines` are the user's that were at fault, with any advice. `limits` are those that a repeat needs, and
    `repeatable` is false if that would hang or wait. It `goes_round` if the fault lies in its case's cycle.
    """

    case: Case
    reason: str
    lines: tuple[str, ...] = ()
    result: Simulation | None = None
    error: ProtocolError | None = None
    round: int | None = None
    limits: Limits = field(default_factory=Limits)
    repeatable: bool = True
    log: Log | None = None
    goes_round: bool = False


class CaseRun(NamedTuple):
    """One run of `simulate`. `limits` are those without which a repeat would go otherwise."""

    result: Simulation | None
    failure: Failure | None = None
    log: Log | None = None
    limits: Limits = Limits()

    @property
    def was_cut(self) -> bool:
        """Whether it was left while it was still going on, so that it has no end to judge."""
        return self.limits.stop_after is not None


class CaseSimulator:
    """The runner of cases in `simulate`, which has the `judge` look at each run.

    `last_size` is the number of messages and of steps, roughly, in the last run that ended.
    """

    def __init__(self, protocol: Protocol, judge: Judge, space: CaseSpace, doubts: Doubts) -> None:
        self._protocol, self.judge, self._space, self._doubts = protocol, judge, space, doubts
        self.last_size = 0

    def job(self, case: Case, limits: Limits | None = None, **settings: Any) -> Job[Simulation]:
        keywords = self._space.keywords(case)
        keywords.update(limits.keywords if limits else {})
        settings |= {name: keywords.pop(name) for name in _SETTINGS if name in keywords}
        options = Options(protocol=self._protocol, **keywords)
        return plan_simulation(self._space.graph(case), Settings(rng=case.rng, **settings), options)

    def run(self, case: Case, *, to_tell: bool = False) -> CaseRun:
        """One judged run. It has a log if there are no rounds, or if it is one `to_tell`."""
        run = self._judged(case, trio.run(self._simulate, case, to_tell))
        if not to_tell or (failure := run.failure) is None or failure.goes_round or failure.result is None:
            return run
        if run.was_cut and failure.round is not None:
            attempt = trio.run(self._attempt, case, Limits(stop_after=failure.round + 1), self._log(case))
            run = self._judged(case, attempt)
        return run._replace(failure=run.failure and self._at_its_step(run.failure))

    def run_each(self, cases: Sequence[Case]) -> Iterator[CaseRun]:
        """Judged runs, perhaps only up to a failure. trio is slow to start, so they share one start."""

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

    def repeat(self, case: Case, result: Simulation) -> None:
        """Run a case again, to notice chance that `rng` does not fix."""
        if (again := self.result(case)) is None or self._digest(again) != self._digest(result):
            self._doubts.not_repeated("a run went otherwise when it was made again")

    def _digest(self, result: Simulation) -> str:
        history = result.history if "record" in self._space.options else ()
        return Digester().of((result.outputs, result.waiting, result.cost.to_json(), history))

    # Running.

    async def _simulate(self, case: Case, logged: bool) -> CaseRun:
        space, options = self._space, self._space.options
        log = self._log(case) if logged or space.asynchronous or case.turns else None
        if case.turns:
            last = case.turns[-1] + 1
            return await self._attempt(case, Limits(stop_after=last) if space.endless else Limits(last), log)
        if space.endless and "stop_after" not in options:
            followed = _TICKS_FOLLOWED if space.asynchronous else _ROUNDS_FOLLOWED
            return await self._within_room(case, Limits(stop_after=case.until + followed), log)
        if space.asynchronous:
            return await self._within_room(case, Limits(self._limit_with_delays(case)), log)
        if options.keys() & {"max_rounds", "stop_after"}:
            held_back = "max_rounds" in options and case.total_delay
            return await self._attempt(
                case, Limits(options["max_rounds"] + held_back if held_back else None), log
            )
        limit = max(_MOST_ROUNDS, 10 * sum(case.shape.size))
        run = await self._attempt(case, Limits(limit), log)
        if not (run.failure and isinstance(run.failure.error, RoundLimitError) and run.failure.repeatable):
            return run._replace(limits=Limits())
        if (run.failure.round or 0) < limit:  # It was asleep, which costs nothing.
            return await self._attempt(case, Limits(), log and self._log(case))
        return run

    def _log(self, case: Case, *, strict: bool = False) -> Log:
        n, m = case.shape.size
        return Log(max(_MOST_MESSAGES, _MESSAGES_PER_PAIR * n * m), strict=strict)

    async def _within_room(self, case: Case, limits: Limits, log: Log | None) -> CaseRun:
        """A run that, without rounds, is also ended where its messages become too many."""
        if not self._space.asynchronous or "max_rounds" in self._space.options:
            return await self._attempt(case, limits, log)
        try:
            return await self._attempt(case, limits, self._log(case, strict=True))
        except LogFull as full:
            if limits.stop_after is not None:
                return await self._attempt(case, Limits(stop_after=full.args[0]), log)
            run = await self._attempt(case, Limits(full.args[0]), log)
        why = "That limit is where its messages and timeouts became too many for a check."
        return run._replace(failure=run.failure and replace(run.failure, lines=(why, *run.failure.lines)))

    def _limit_with_delays(self, case: Case) -> int | None:
        """The `max_rounds` for a run that is long only because its messages were held back."""
        if not (waiting := case.waiting_time):
            return None
        usual = self._space.options.get("max_rounds")
        if usual is None and waiting > _MOST_ROUNDS:
            usual = self.job(case).scenario.max_rounds
        return None if usual is None else int(usual) + waiting

    async def _attempt(self, case: Case, limits: Limits, log: Log | None) -> CaseRun:
        job, without_stop = self.job(case, limits), limits._replace(stop_after=None)

        def gather(outcome: Outcome) -> Simulation:
            if outcome.drew:
                self._doubts.draws()
            return job.gather(outcome)

        try:
            result = await replace(job, gather=gather).run([] if log is None else [log])
        except stuck_steps.Stuck as stuck:
            return CaseRun(None, _stuck(case, stuck), log, without_stop)
        except ProtocolError as error:
            if isinstance(error.__cause__, MemoryError):
                raise
            return CaseRun(None, _failed(case, error), log, without_stop)
        for warning in result.warnings:
            if warning not in job.graph.warnings:
                self._doubts.warned(warning)
        cost = result.cost
        self.last_size = cost.messages + case.shape.n * (1 + min(cost.rounds, cost.messages))
        return CaseRun(result, None, log, limits if result.stopped else without_stop)

    # Judging.

    def _judged(self, case: Case, run: CaseRun) -> CaseRun:
        """The run with its verdict. It is outside trio, so that a property can run a simulation."""
        failure = run.failure if run.result is None else self._judge(case, run, run.result)
        if failure and case.turns and isinstance(failure.error, RoundLimitError) and failure.repeatable:
            lines = tuple(line for line in failure.lines if "max_rounds" not in line)
            never_ends = replace(failure, reason="the run never ends", lines=lines, goes_round=True)
            failure = never_ends if _goes_round(case, run) else None
        return run._replace(failure=failure and replace(failure, log=run.log, limits=run.limits))

    def _judge(self, case: Case, run: CaseRun, result: Simulation) -> Failure | None:
        judge, states = self.judge, list(moments(result)) if self.judge.sees_state else []
        graph = self._space.networkx(case) if states else None
        for round, state in states:
            if refusal := judge.of_state("always", graph, state):
                return Failure(case, *refusal, result=result, round=round)
        if not run.was_cut:
            refusal = judge.of_result(lambda: self._space.networkx(case), result)
            if states and not refusal:
                refusal = judge.of_state("eventually", graph, states[-1][1])
            return refusal and Failure(case, *refusal, result=result)
        if states and _goes_round(case, run):
            first, last, _ = case.turns
            before = [state for round, state in states if round <= first]
            for state in (before[-1], *(state for round, state in states if first < round <= last)):
                if refusal := judge.of_state("eventually", graph, state):
                    reason = f"in a cycle that repeats for ever, {refusal.reason}"
                    return Failure(case, reason, refusal.lines, result, goes_round=True)
        return None

    def _at_its_step(self, failure: Failure) -> Failure:
        """Without rounds, the failure of `always` at the first step of its tick that breaks it."""
        result, log, tick = failure.result, failure.log, failure.round
        if not (self._space.asynchronous and result and log and log.is_whole and tick):
            return failure
        before: Shown = [state for round, state in moments(result) if round < tick][-1]
        entries, graph = (
            [entry for entry in log.entries if entry.round == tick],
            self._space.networkx(failure.case),
        )
        for done, state in moments_within(result, before, entries):
            if refusal := self.judge.of_state("always", graph, state):
                return replace(failure, reason=refusal.reason, lines=refusal.lines, log=log.cut(tick, done))
        return failure


def _goes_round(case: Case, run: CaseRun) -> bool:
    """Whether the run has sent the same messages in both turns of its case's cycle."""
    if not case.turns or run.log is None:
        return False
    first, second, third = case.turns
    return run.log.traffic(first, second) == run.log.traffic(second, third)


def _failed(case: Case, error: ProtocolError) -> Failure:
    return Failure(
        case,
        str(error),
        tuple(getattr(error, "__notes__", ())),
        error=error.with_traceback(None),
        round=error.round,
        repeatable=not error.reason.startswith("held up the round"),
    )


def _stuck(case: Case, stuck: stuck_steps.Stuck) -> Failure:
    reason = f"the run does not end: a step took {stuck_steps.STEP_SECONDS:g} s with no await"
    error = RoundLimitError(reason, stuck.label, stuck.round, raising_stack(stuck))
    add_lines(error, [frame for frame in error.frames if not frame[0].startswith(_HERE)])
    return replace(_failed(case, error), repeatable=False)
