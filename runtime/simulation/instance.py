"""The problem instance that a protocol is given: ids, inputs, and who starts when."""

import numbers
import os
import re
from array import array
from collections.abc import Callable, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, Literal, get_args

from actors import InputError, is_whole, require_whole
from actors.naming import Ids, Naming, Ports, all_distinct
from actors.transport import OneProcess, Transport
from runtime.graphs.graph import Graph
from runtime.simulation.side_files import read_by_vertex
from runtime.wording import counted, did_you_mean, quoted

IdScheme = Literal["sorted", "random", "labels", "anonymous"]
IdSource = IdScheme | Mapping[Any, int] | os.PathLike[str]
InputSource = Mapping[Any, Any] | str | os.PathLike[str]

_WHOLE = re.compile(r"[+-]?[0-9]{1,30}")


class TypedStart(str):
    """What was typed after `--start`: a label, or else LABEL@ROUND. A label may hold an @ of its own."""

    __slots__ = ()


def by_index(graph: Graph, name: str, values: object, what: str) -> dict[int, Any]:
    """A keyword's dict from label to `what`, by graph index."""
    if values is None:
        return {}
    if isinstance(values, Set) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in values):
        values = dict(values)  # Such as networkx's `graph.nodes("club")`.
    if not hasattr(values, "items"):
        raise InputError(f"{name} is a dict from label to {what}, not {type(values).__name__}")
    found: dict[int, Any] = {}
    for label, value in values.items():
        if (v := graph.find(label)) in found:
            raise InputError(f"{name} names the vertex {quoted(graph.text(v))} twice")
        found[v] = value
    return found


def find_starts(graph: Graph, start: Any) -> tuple[Sequence[int], dict[int, int]]:
    """The initiators of round 0, and the round of each later one."""
    if start is None:
        return range(graph.n), {}
    rounds: dict[int, int] = {}
    # A mapping that holds no numbers, such as networkx's `graph.nodes`, is a collection of labels.
    if isinstance(start, Mapping) and any(_is_number(round) for round in start.values()):
        given = by_index(graph, "start", start, "round")
        rounds = {v: require_whole("the round of a start", round, 0) for v, round in given.items()}
    elif isinstance(start, list) and start and all(isinstance(text, TypedStart) for text in start):
        for text in start:
            label, _, round = text.rpartition("@")
            timed = label and round.isdecimal() and len(round) < 19 and graph.labels.find(str(text)) is None
            v, due = (graph.find(label), int(round)) if timed else (graph.find(str(text)), 0)
            rounds[v] = min(due, rounds.get(v, due))
    else:
        return graph.find_all(start), {}
    return sorted(v for v in rounds if not rounds[v]), {v: round for v, round in rounds.items() if round}


def find_inputs(
    graph: Graph, inputs: InputSource | None, note: Callable[[str], None], holders: Transport | None = None
) -> dict[int, Any]:
    """The inputs by index, from a dict or a file. With `holders`, only those of this process's vertices."""
    holders = holders or OneProcess()
    if isinstance(inputs, str | os.PathLike):
        return read_by_vertex(inputs, graph, note, holders)
    values = by_index(graph, "inputs", inputs, "value")
    return {v: values[v] for v in holders.own(values)}


def find_naming(graph: Graph, ids: IdSource | None, rng: int, note: Callable[[str], None]) -> Naming | None:
    if ids is None or (isinstance(ids, str) and ids == "sorted"):
        return None
    if isinstance(ids, os.PathLike):
        return _given_ids(graph, read_by_vertex(ids, graph, note, OneProcess()))
    if not isinstance(ids, str):
        return _given_ids(graph, by_index(graph, "ids", ids, "id"))
    match ids:
        case "random":
            return Ids.drawn(graph.n, rng)
        case "anonymous":
            return Ports(graph, rng)
        case "labels":
            return _labels_as_ids(graph)
    schemes = get_args(IdScheme)
    near = did_you_mean(ids, schemes)
    raise InputError(f"ids is {', '.join(schemes)} or a dict from label to id, not {quoted(ids)}{near}")


def _labels_as_ids(graph: Graph) -> Ids:
    """An array needs a small part of the memory of `_given_ids`, which takes the rest and names any clash."""
    with suppress(OverflowError):
        table = array("q", (_label_as_id(graph, v) for v in range(graph.n)))
        if all_distinct(table):
            return Ids(table)
    return _given_ids(graph, {v: _label_as_id(graph, v) for v in range(graph.n)})


def _label_as_id(graph: Graph, v: int) -> int:
    if not _WHOLE.fullmatch(text := graph.text(v)):
        raise InputError(f"the labels cannot be the ids, since {quoted(text)} is not a whole number")
    return int(text)


def _given_ids(graph: Graph, given: dict[int, Any]) -> Ids:
    if missing := [v for v in range(graph.n) if v not in given]:
        first = quoted(graph.text(missing[0]))
        raise InputError(f"ids leaves out {counted(len(missing), 'vertex', 'vertices')}, such as {first}")
    owners: dict[int, int] = {}
    for v in range(graph.n):
        id = given[v]
        if not is_whole(id) or not -(2**63) <= int(id) < 2**64:
            name = quoted(graph.text(v))
            raise InputError(f"the id of {name} must be a whole number that fits 64 bits, not {id!r}")
        if (other := owners.setdefault(int(id), v)) != v:
            one, another = quoted(graph.text(other)), quoted(graph.text(v))
            raise InputError(f"{one} and {another} both have the id {id}; ids must be distinct")
    return Ids(list(owners))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
