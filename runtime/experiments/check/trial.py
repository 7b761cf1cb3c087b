"""Running one case, and judging it."""

import os
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import trio

from actors import InputError, ProtocolError, RoundLimitError, Vertex
from actors.guards.blame import Frame, raising_stack
from actors.network import Observer
from actors.wire import Letter
from runtime.engines.job import Job, Settings
from runtime.experiments.check import endless
from runtime.experiments.check.cases import Case
from runtime.experiments.check.graphs import Familiar
from runtime.experiments.check.space import Space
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
    """Either the run raised an `error`, or a property refused its `result`.

    `lines` are the user's that were at fault, with any advice. `max_rounds` is the limit that a repeat needs,
    and `repeatable` is false if that would hang or wait.
    """

    case: Case
    reason: str
    lines: tuple[str, ...] = ()
    result: Simulation | None = None
    error: ProtocolError | None = None
    max_rounds: int | None = None
    repeatable: bool = True


class _Flooded(Exception):
    """The messages have passed their limit, in the round that is its argument."""


class Trial:
    """Runs cases, and remembers what the report should say of them."""

    def __init__(self, protocol: Protocol, properties: Sequence[Property], space: Space) -> None:
        self._protocol, self._properties, self._space = protocol, properties, space
        self._in_thread = False
        self.runs = self.runs_with_idlers = 0
        self.drew = False
        self.warnings: tuple[str, ...] = ()
        self.after_run: Callable[[], None] = lambda: None

    async def run(self, case: Case, *observers: Observer) -> Failure | None:
        graph = self._space.graph(case)
        failure = await self._run(case, graph, observers, self._first_limit(graph))
        self.runs += 1
        self.after_run()
        return failure

    def job(self, case: Case, graph: Familiar, limit: int | None, **settings: Any) -> Job[Simulation]:
        keywords = self._space.keywords(case, graph)
        settings |= {name: keywords.pop(name) for name in _SETTINGS if name in keywords}
        if limit is not None:
            keywords["max_rounds"] = limit
        return plan_simulation(
            graph, Settings(rng=case.rng, **settings), Options(protocol=self._protocol, **keywords)
        )

    def _first_limit(self, graph: Familiar) -> int | None:
        options = self._space.options
        if self._space.asynchronous or "max_rounds" in options or "stop_after" in options:
            return None
        return max(_MOST_ROUNDS, 10 * (graph.n + graph.m))

    async def _run(
        self, case: Case, graph: Familiar, observers: Sequence[Observer], limit: int | None
    ) -> Failure | None:
        job, vertices = self.job(case, graph, limit), list[Vertex]()
        program = job.program

        def watched(vertex: Vertex) -> Awaitable[Any]:
            vertices.append(vertex)
            return program(vertex)

        unbounded = self._space.asynchronous and limit is None and "max_rounds" not in self._space.options
        try:
            result = await replace(job, program=watched).run([*observers, *[_flood_gauge(graph)] * unbounded])
        except _Flooded as flooded:
            failure = await self._run(case, graph, observers, flooded.args[0])
            why = "That limit is where its messages became too many for a check."
            return failure and replace(failure, lines=(why, *failure.lines))
        except endless.Stuck as stuck:
            reason = f"the run does not end: a step took {endless.STEP_SECONDS:g} s with no await"
            endless_error = RoundLimitError(reason, stuck.label, stuck.round, raising_stack(stuck))
            add_lines(endless_error, _theirs(endless_error.frames))
            return replace(_failed(case, endless_error, None), repeatable=False)
        except ProtocolError as error:
            if isinstance(error.__cause__, MemoryError):
                raise
            at_limit = isinstance(error, RoundLimitError)
            if at_limit and limit is not None and error.round < limit and not self._space.asynchronous:
                return await self._run(case, graph, observers, None)  # It was asleep, which costs nothing.
            return _failed(case, error, limit if at_limit else None)
        finally:
            self.drew = self.drew or any(vertex._around.roster.drew for vertex in vertices)
        if not self.warnings:
            self.warnings = tuple(warning for warning in result.warnings if warning not in graph.warnings)
        for holds in self._properties:
            starters = *job.initiators, *job.scenario.late_starts
            if refusal := await self._ask(holds, self._space.networkx(case, graph, starters), result):
                return Failure(case, *refusal, result=result)
        self.runs_with_idlers += bool(result.waiting) and not result.stopped
        return None

    async def _ask(self, holds: Property, graph: Any, result: Simulation) -> Refusal | None:
        """A property that runs a simulation of its own is refused inside trio, so it moves to a thread."""
        if not self._in_thread:
            try:
                return ask(holds, graph, result)
            except InputError:
                self._in_thread = True
        return await trio.to_thread.run_sync(ask, holds, graph, result)


def _failed(case: Case, error: ProtocolError, limit: int | None) -> Failure:
    notes = tuple(getattr(error, "__notes__", ()))
    stalled = error.reason.startswith("held up the round")
    return Failure(case, str(error), notes, None, error.with_traceback(None), limit, not stalled)


def _theirs(frames: Sequence[Frame]) -> list[Frame]:
    return [frame for frame in frames if not frame[0].startswith(_HERE)]


def _flood_gauge(graph: Familiar) -> Observer:
    """With no rounds to pace them, messages can double at each hop and fill the memory within a few ticks."""
    room = max(_MOST_MESSAGES, 500 * graph.n * graph.m)

    def count(round: int, letters: list[Letter]) -> None:
        nonlocal room
        room -= sum(len(letter[1]) for letter in letters)
        if room < 0:
            raise _Flooded(round)

    return count
