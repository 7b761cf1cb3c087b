"""Making one run, in whichever process, and turning its result or its failure into a row."""

import os
from dataclasses import dataclass
from typing import Any

from actors import HeatsweepError, InputError
from runtime.clustering.results import write_result
from runtime.engines.memory import lacked_memory
from runtime.experiments.holds import ask, needs_record, node_attributes, property_graph
from runtime.experiments.study.columns import (
    COUNTS,
    DIAMETER,
    OUT_OF_MEMORY,
    Measures,
    Row,
    measured_column,
    read_result,
    varied_column,
)
from runtime.experiments.study.design import Design, Run, RunCall
from runtime.experiments.study.run_graphs import RunGraphs
from runtime.simulation.failures import frames_of, source_line
from runtime.simulation.instance import find_starts
from runtime.simulation.result import Simulation
from runtime.wording import printable

_LONGEST_ERROR = 2000


@dataclass(frozen=True)
class Runner:
    """The function from a run to its row, in a form that can be sent to a worker."""

    design: Design
    measures: Measures
    graphs: RunGraphs
    with_diameter: bool

    def __call__(self, run: Run) -> tuple[Run, Row]:
        call = self.design.call(run)
        row: Row = {
            **dict(zip(map(varied_column, self.design.vary), run.labels, strict=True)),
            "rng": run.rng,
        }
        try:
            row |= self._measured(call, run)
        except (Exception, SystemExit) as error:
            row |= _failed(_describe(error))
        name = os.fspath(call.graph) if isinstance(call.graph, str | os.PathLike) else None
        return run, {**row, "graph_name": name, "command": call.command}

    def _measured(self, call: RunCall, run: Run) -> Row:
        output, source = call.keywords.pop("output", None), self.graphs.source(call, run)
        if needs_record(self.design.properties):
            call.keywords["record"] = True
        if call.reads_attribute:
            result = call.function(source, **call.reading, **call.keywords)
        else:
            result = call.function(self.graphs.load(source, call), **call.keywords)
        if output is not None:
            write_result(output, result)
        if reason := self._refusal(call, source, result):
            return _failed(reason)
        figures = read_result(result, self.measures)
        row = {measured_column(name, self.design.vary): value for name, value in figures.items()}
        if self.with_diameter:
            row[DIAMETER] = self.graphs.diameter(result.graph)
        return {**row, "warnings": " | ".join(result.warnings) or None}

    def _refusal(self, call: RunCall, source: Any, result: Simulation) -> str | None:
        """Why the first property that does not hold says so."""
        for holds in self.design.properties:
            first, late = find_starts(result.graph, call.keywords.get("start"))
            weight = call.reading.get("weight")
            weight_name = weight if isinstance(weight, str) else None
            graph = property_graph(result.graph, (*first, *late), node_attributes(source), weight_name)
            if refusal := ask(holds, graph, result):
                return printable(refusal.reason[:_LONGEST_ERROR])
        return None


def _failed(reason: str) -> Row:
    return {**dict.fromkeys(COUNTS), "error": reason}


def _describe(error: BaseException) -> str:
    """The type, the reason and the user's own line."""
    frames = getattr(error, "frames", ()) if isinstance(error, HeatsweepError) else frames_of(error)[1:]
    place = source_line(frames)
    kind = InputError if isinstance(error, InputError) else type(error)
    reason = " ".join(str(error).split())[:_LONGEST_ERROR]
    what = OUT_OF_MEMORY if lacked_memory(error) else f"{kind.__name__}: {reason}"
    return printable(what + (f" ({place})" if place else ""))
