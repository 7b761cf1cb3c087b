"""The graph of each run, and its diameter, which is worked out only if a bound needs it."""

from collections.abc import Sequence
from typing import Any

from actors import InputError
from runtime.engines.digest import Digester
from runtime.experiments.study.columns import DIAMETER, Row
from runtime.experiments.study.design import Design, Run, RunCall, makes_graphs
from runtime.experiments.study.diameter import diameter
from runtime.graphs.graph import Graph
from runtime.graphs.load import load_graph

_ADVICE = "give the bound to `study` itself, which works out D beside each run"


class RunGraphs:
    """The graph of each run: the `shared` one if all have the same, or else the last, kept for the next."""

    def __init__(self, design: Design, shared: Graph | None) -> None:
        self._design, self._shared = design, shared
        self._last: tuple[object, Graph] | None = None
        self._diameters: dict[str, int] = {}

    def source(self, call: RunCall, run: Run) -> Any:
        """The graph as the user gave it, or as their function makes it."""
        return self._design.make_graph(call.graph, run) if makes_graphs(call.graph) else call.graph

    def load(self, source: Any, call: RunCall) -> Graph:
        if self._shared is not None:
            return self._shared
        if makes_graphs(call.graph):
            return load_graph(source, **call.reading)
        if self._last is None or self._last[0] != call.source:
            self._last = None  # Two large graphs need not be held at once.
            self._last = call.source, load_graph(source, **call.reading)
        return self._last[1]

    def again(self, run: Run) -> Graph | None:
        """The graph of an earlier run, unless a function made it that gives another graph each time."""
        call = self._design.call(run)
        first, second = (self.load(self.source(call, run), call) for _ in range(2))
        return first if first is second or _edges_digest(first) == _edges_digest(second) else None

    def diameter(self, graph: Graph) -> int:
        if (key := _edges_digest(graph)) not in self._diameters:
            self._diameters[key] = diameter(graph)
        return self._diameters[key]


class Diameters:
    """Finds the diameters that the rows of some `runs` lack, by making their graphs again."""

    def __init__(self, graphs: RunGraphs | None = None, runs: Sequence[Run] = ()) -> None:
        self._graphs, self._runs = graphs, runs

    def __reduce__(self) -> tuple[object, ...]:
        """A study can be pickled, though its functions and graphs may not be."""
        return Diameters, ()

    def added_to(self, rows: Sequence[Row]) -> list[Row]:
        return [
            row if row["error"] or row.get(DIAMETER) is not None else {**row, DIAMETER: self._of(row, place)}
            for place, row in enumerate(rows)
        ]

    def _of(self, row: Row, place: int) -> int:
        if self._graphs is None:
            raise InputError(f"this copy of the study has no graphs, so D is unknown; {_ADVICE}")
        graph = self._graphs.again(self._runs[place])
        if graph is None or (graph.n, graph.m) != (row["vertices"], row["edges"]):
            raise InputError(
                f"the graph of an earlier run cannot be made again, so its D is unknown; {_ADVICE} "
                "(with overwrite=True, if a table has the runs)"
            )
        return self._graphs.diameter(graph)


def _edges_digest(graph: Graph) -> str:
    return Digester().of((graph.indptr, graph.indices))
