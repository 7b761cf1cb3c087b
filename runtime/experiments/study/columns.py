"""A run's row: which columns it has, and how they are read from a result."""

import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any

from actors import InputError
from runtime.clustering.results import Cluster, Pagerank
from runtime.experiments.study.chosen_set import SET_MEASURES, measure_set
from runtime.simulation.result import Simulation
from runtime.wording import did_you_mean, quoted

Row = dict[str, Any]
Measures = Mapping[str, Callable[[Any], Any]]

COUNTS = ("vertices", "edges", "rounds", "messages", "bits")
# What says where a row came from. These close each line of a table, in this order.
RECORD = (
    "error",
    "warnings",
    "graph_name",
    "command",
    "table_version",
    "heatsweep_version",
    "numpy_version",
    "fingerprint",
)
# The column that a study has only if a bound needs it.
DIAMETER = "graph.diameter"
_BY_PHASE = ("rounds", "messages", "bits")
# Values that are names, though they may be written in digits.
LABELS = ("seed", "start", "rng")
# How the error of a run begins if the machine was at fault, and not the protocol.
OUT_OF_MEMORY = "MemoryError: out of memory"


def varied_column(name: str) -> str:
    """A protocol may well have a parameter called `rounds`, and the count keeps that column."""
    return f"varied.{name}" if name in COUNTS or name in RECORD else name


def measured_column(name: str, varied: Collection[str]) -> str:
    """The size that was asked for keeps the column `size`, and the one that was found is `result.size`."""
    return f"result.{name}" if name in varied and name not in COUNTS else name


def read_result(result: Simulation | Cluster | Pagerank, measures: Measures) -> Row:
    """Every figure of a result, and then the user's own. A measure may give a dict of several."""
    graph = result.graph
    row: Row = {"vertices": graph.n, "edges": graph.m, "rounds": None, "messages": None, "bits": None}
    cost = result.cost.to_json() if result.cost else {}
    phases = cost.pop("phases", ())
    row |= _flat(cost)
    row["max_degree"] = int(graph.degrees.max(initial=0))
    if isinstance(result, Simulation):
        row |= {"returned": len(result.outputs), "asleep": result.asleep, "crashed": len(result.crashed)}
        # A measure of the user's may have one of these names, and then it keeps the column.
        for name, value in {**measure_set(result), "stopped": result.stopped}.items():
            row[measured_column(name, measures)] = value
    else:
        if isinstance(result, Cluster):
            row |= {name: getattr(result, name) for name in SET_MEASURES}
        row |= {"support": len(result.scores), **_flat({"parameters": result.parameters})}
    row |= {f"{count}.{phase['name']}": phase[count] for count in _BY_PHASE for phase in phases}
    for name, measure in measures.items():
        if name in row or name in RECORD or name == "rng":
            raise InputError(f"a study already has a column {quoted(name)}; give the measure another name")
        found = measure(result)
        parts = (
            {f"{name}.{key}": v for key, v in found.items()} if isinstance(found, Mapping) else {name: found}
        )
        row |= {column: _figure(column, value) for column, value in parts.items()}
    return row


def own_cell(row: Row, name: str) -> Any:
    """What the study itself measured under a name, which a varied name or a user's measure may share."""
    return row.get(f"result.{name}", row.get(name))


def is_out_of_memory(row: Row) -> bool:
    return str(row.get("error")).startswith(OUT_OF_MEMORY)


def is_failed(row: Row) -> bool:
    """Whether the protocol raised an error or broke a property."""
    return bool(row.get("error")) and not is_out_of_memory(row)


def is_stopped(row: Row) -> bool:
    """Whether `stop_after` cut a run short."""
    return own_cell(row, "stopped") is True


def is_unfinished(row: Row) -> bool:
    """Whether a run ended well, but a vertex that did not crash has no output.

    A vertex that never woke counts only if there were faults, since a protocol may be meant to stay local.
    """
    asleep, woken, returned, crashed = (
        own_cell(row, name) or 0 for name in ("asleep", "vertices_woken", "returned", "crashed")
    )
    return bool(asleep and not row.get("error") and (woken > returned or crashed or row.get("faults.lost")))


def _flat(document: Mapping[str, Any], prefix: str = "") -> Row:
    row: Row = {}
    for key, value in document.items():
        if isinstance(value, Mapping):
            row |= _flat(value, f"{prefix}{key}.")
        elif is_number(value) or value is None:
            row[prefix + key] = value
    return row


def _figure(name: str, value: Any) -> int | float | None:
    """True counts as 1, so that a measure can say whether a run was right."""
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if value is not None and not isinstance(value, numbers.Real):
        raise InputError(f"the measure {quoted(name)} must give a number, not {type(value).__name__}")
    if value is None:
        return None
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def is_number(value: object) -> bool:
    """Whether a cell can be drawn. An integer may be too long for a float."""
    return isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300


def find_measure(name: str, rows: Collection[Row], varied: Collection[str]) -> list[str]:
    """The column that a name means, or those of a measure that gave several. A phase means its rounds.

    A protocol's phase called "cut" or the like goes before the set's measure, which is then "result.cut".
    """
    given = {"rng", *map(varied_column, varied), *RECORD}
    filled = (c for row in rows for c, value in row.items() if is_number(value) or c.endswith("conductance"))
    known = [column for column in dict.fromkeys(filled) if column not in given]
    meanings = [measured_column(name, varied), f"rounds.{name}", name.removeprefix("result.")]
    if name in SET_MEASURES and not any(f"result.{name}" in row and name not in varied for row in rows):
        meanings.insert(0, f"rounds.{name}")
    for column in meanings:
        if column in known:
            return [column]
    if parts := [column for column in known if column.startswith(f"{name}.")]:
        return parts
    near = did_you_mean(name, [column.removeprefix("rounds.") for column in known], most=1) or "."
    raise InputError(f"no run has a measure {quoted(name)}{near} The measures are {', '.join(known)}")
