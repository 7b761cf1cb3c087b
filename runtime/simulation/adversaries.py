"""Ready-made adversaries. Each is also a plain function of (round, sender, receiver, message).

Rounds are those in which a message is sent. A span includes its `first` and its `last` round.
"""

import csv
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

from actors import InputError, require_whole
from runtime.file_guard import made_from
from runtime.graphs.graph import Graph
from runtime.simulation.side_files import read_text, split_rows
from runtime.wording import quoted

Verdict = int | Sequence[int] | None
AdversaryFunction = Callable[[int, Any, Any, Any], Verdict]
Arc = tuple[Hashable, Hashable]
Span = tuple[int, float]


class ReadyMade(ABC):
    """It reads no message and treats each edge on its own, so each process can apply it to its own mail."""

    @abstractmethod
    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> Verdict: ...

    @abstractmethod
    def by_index(self, graph: Graph) -> Self:
        """The same for vertices that go by index. A label or an edge that the graph lacks is refused."""

    @property
    def steady_from(self) -> int | None:
        """The round from which it treats each edge in one way for good: a loss, or one fixed delay.

        Before that it may also lose messages. None if it does anything else, which `check` then only samples.
        """
        return None


@dataclass(frozen=True)
class _Timetable(ReadyMade):
    """Each arc that it names is `up` during its spans alone, or else down during them alone."""

    spans: Mapping[Arc, tuple[Span, ...]]
    up: bool

    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> int | None:
        spans = self.spans.get((sender, receiver))
        return 0 if spans is None or any(a <= round <= b for a, b in spans) == self.up else None

    def by_index(self, graph: Graph) -> Self:
        return replace(self, spans={find_arc(graph, arc): spans for arc, spans in self.spans.items()})

    @property
    def steady_from(self) -> int:
        return _last_change(chain(*self.spans.values()))


@dataclass(frozen=True)
class _Partition(ReadyMade):
    side: frozenset[Hashable]
    span: Span

    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> int | None:
        crosses = (sender in self.side) != (receiver in self.side)
        return None if crosses and self.span[0] <= round <= self.span[1] else 0

    def by_index(self, graph: Graph) -> Self:
        return replace(self, side=frozenset(map(graph.find, sorted(self.side, key=str))))

    @property
    def steady_from(self) -> int:
        return _last_change([self.span])


@dataclass(frozen=True)
class _Delays(ReadyMade):
    delays: Mapping[Arc, int]

    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> int:
        return self.delays.get((sender, receiver), 0)

    def by_index(self, graph: Graph) -> Self:
        return replace(self, delays={find_arc(graph, arc): delay for arc, delay in self.delays.items()})

    @property
    def steady_from(self) -> int:
        return 0


def link_down(
    u: Hashable, v: Hashable, first: int = 0, last: int | None = None, *, one_way: bool = False
) -> AdversaryFunction:
    """Lose what is sent between u and v, or only from u to v, in rounds `first` to `last` (None: for ever).

    >>> down = link_down("a", "b", 2, 3, one_way=True)
    >>> [down(round, "a", "b", "hello") for round in range(5)], down(2, "b", "a", "hello")
    ([0, 0, None, None, 0], 0)
    """
    arcs: list[Arc] = [(u, v)] if one_way else [(u, v), (v, u)]
    return _Timetable(dict.fromkeys(arcs, (_span(first, last),)), up=False)


def partition(side: Iterable[Hashable], first: int = 0, last: int | None = None) -> AdversaryFunction:
    """Lose what is sent between `side` and the other vertices in rounds `first` to `last`. Then it heals."""
    if isinstance(side, str) or not isinstance(side, Iterable):
        raise InputError(f"a partition's side is a list of labels, not {side!r}")
    return _Partition(frozenset(side), _span(first, last))


def link_delays(delays: Mapping[Any, int]) -> AdversaryFunction:
    """Make each message on the edge (u, v) so many rounds late: both ways, unless (v, u) is given too."""
    if not isinstance(delays, Mapping) or not all(isinstance(e, tuple) and len(e) == 2 for e in delays):
        raise InputError("the delays of links are a dict from a pair of labels to a number of rounds")
    given = {arc: require_whole("the delay of a link", delay, 0) for arc, delay in delays.items()}
    return _Delays({(v, u): delay for (u, v), delay in given.items()} | given)


def edge_schedule(rows: str | os.PathLike[str] | Iterable[Sequence[Any]]) -> AdversaryFunction:
    """A changing topology, from a file or list of rows (u, v, first, last). An edge may have many rows.

    An edge that is listed is up only during its spans, and any other always. A row without `last` is that one
    round, and a `last` of None or "inf" is for ever.
    """
    name, numbered = "the schedule", None
    if isinstance(rows, str | os.PathLike):
        name, text = read_text(rows)
        try:
            numbered = [(f"line {line}", row) for line, row in split_rows(text) if not row[0].startswith("#")]
        except csv.Error as error:
            raise InputError(f"{name}: {error}") from None
        if numbered and len(numbered[0][1]) > 2 and not any(map(str.isdigit, "".join(numbered[0][1][2:]))):
            del numbered[0]  # A header.
    spans: dict[Arc, list[Span]] = {}
    for place, row in [(f"row {n}", row) for n, row in enumerate(rows, 1)] if numbered is None else numbered:  # type: ignore[arg-type]
        if len(row) not in (3, 4):
            raise InputError(f"{name}, {place}: a row is two labels, a first round and perhaps a last one")
        u, v, *rounds = row
        try:
            span = _span(_round(rounds[0]), _round(rounds[-1]))
        except InputError as error:
            raise InputError(f"{name}, {place}: {error}") from None
        for arc in (u, v), (v, u):
            spans.setdefault(arc, []).append(span)
    if not spans:
        raise InputError(f"{name} lists no edge")
    return made_from(rows, _Timetable({arc: tuple(own) for arc, own in spans.items()}, up=True))


def _round(cell: Any) -> Any:
    if isinstance(cell, str) and cell.removesuffix(".0").isdecimal():
        return int(cell.removesuffix(".0"))
    return None if str(cell).lower() == "inf" else cell


def _span(first: int, last: int | None) -> Span:
    first = require_whole("the first round", first, 0)
    return first, math.inf if last is None else require_whole("the last round", last, first)


def _last_change(spans: Iterable[Span]) -> int:
    return max(first if last == math.inf else int(last) + 1 for first, last in spans)


def find_arc(graph: Graph, arc: Arc) -> Arc:
    u, v = map(graph.find, arc)
    if v not in graph.neighbors(u):
        raise InputError(f"no edge joins {quoted(graph.text(u))} and {quoted(graph.text(v))}")
    return u, v
