"""Ready-made adversaries. Each is also a plain function of (round, sender, receiver, message).

Rounds are those in which a message is sent. A span includes its `first` and its `last` round.
"""

import csv
import math
import os
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

from actors import InputError, require_whole
from runtime.file_guard import made_from
from runtime.graphs.graph import Graph
from runtime.simulation.side_files import read_text, split_rows
from runtime.wording import quoted

MessageFate = int | Sequence[int] | None
AdversaryFunction = Callable[[int, Any, Any, Any], MessageFate]
Arc = tuple[Hashable, Hashable]
Span = tuple[int, float]


class ReadyMade(ABC):
    """An adversary that reads no message and treats each edge alone, so each process can apply it itself."""

    @abstractmethod
    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> MessageFate: ...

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
    """Spans of rounds by arc. Each arc that it names is `up` during them alone, or else down."""

    spans: Mapping[Arc, tuple[Span, ...]]
    up: bool

    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> int | None:
        if (sender, receiver) not in self.spans:
            return 0
        firsts, lasts = self._bounds[sender, receiver]
        begun, over = bisect_right(firsts, round), bisect_left(lasts, round)
        return 0 if (begun > over) == self.up else None

    def __getstate__(self) -> dict[str, object]:
        """Digests read this, and must not change with the first call."""
        return {"spans": self.spans, "up": self.up}

    @cached_property
    def _bounds(self) -> dict[Arc, list[list[float]]]:
        """Each arc's first rounds in order, and its last rounds in order."""
        return {arc: list(map(sorted, zip(*spans, strict=True))) for arc, spans in self.spans.items()}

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
    """An adversary that loses what is sent on one edge during a span of rounds.

    Parameters
    ----------
    u, v
        The labels of the edge's ends.
    first, last
        The first and the last round of the span. A `last` of None is for ever.
    one_way
        Lose only what goes from u to v.

    Returns
    -------
    function
        A value for `adversary=`.

    Raises
    ------
    InputError
        If the rounds make no span.

    Examples
    --------
    >>> down = link_down("a", "b", 2, 3, one_way=True)
    >>> [down(round, "a", "b", "hello") for round in range(5)], down(2, "b", "a", "hello")
    ([0, 0, None, None, 0], 0)
    """
    arcs: list[Arc] = [(u, v)] if one_way else [(u, v), (v, u)]
    return _Timetable(dict.fromkeys(arcs, (_span(first, last),)), up=False)


def partition(side: Iterable[Hashable], first: int = 0, last: int | None = None) -> AdversaryFunction:
    """An adversary that loses what is sent between some vertices and the rest during a span of rounds.

    Parameters
    ----------
    side
        The labels on one side.
    first, last
        The first and the last round of the span. A `last` of None is for ever.

    Returns
    -------
    function
        A value for `adversary=`.

    Raises
    ------
    InputError
        If `side` is no list of labels, or the rounds make no span.

    Examples
    --------
    >>> split = partition(["a", "b"], last=3)
    >>> split(0, "a", "b", "hello"), split(0, "b", "c", "hello"), split(4, "b", "c", "hello")
    (0, None, 0)
    """
    if isinstance(side, str) or not isinstance(side, Iterable):
        raise InputError(f"a partition's side is a list of labels, not {side!r}")
    return _Partition(frozenset(side), _span(first, last))


def link_delays(delays: Mapping[Any, int]) -> AdversaryFunction:
    """An adversary that makes every message on some edges late.

    Parameters
    ----------
    delays
        A dict from (u, v) to a number of rounds. It holds both ways, unless (v, u) is given too.

    Returns
    -------
    function
        A value for `adversary=`.

    Raises
    ------
    InputError
        If a key is no pair, or a delay is negative or not whole.

    Examples
    --------
    >>> slow = link_delays({("a", "b"): 3})
    >>> slow(0, "b", "a", "hello"), slow(0, "b", "c", "hello")
    (3, 0)
    """
    if not isinstance(delays, Mapping) or not all(isinstance(e, tuple) and len(e) == 2 for e in delays):
        raise InputError("the delays of links are a dict from a pair of labels to a number of rounds")
    given = {arc: require_whole("the delay of a link", delay, 0) for arc, delay in delays.items()}
    return _Delays({(v, u): delay for (u, v), delay in given.items()} | given)


def edge_schedule(rows: str | os.PathLike[str] | Iterable[Sequence[Any]]) -> AdversaryFunction:
    """An adversary that changes the topology: an edge that is listed is up only during its spans of rounds.

    Parameters
    ----------
    rows
        A list of rows (u, v, first, last), or the path of a table of them. An edge may have many. A row
        without `last` is that one round, and a `last` of None or "inf" is for ever.

    Returns
    -------
    function
        A value for `adversary=`.

    Raises
    ------
    InputError
        If the file cannot be read, a row is bad, or there is none.

    Examples
    --------
    >>> schedule = edge_schedule([("a", "b", 0), ("a", "b", 3, None)])
    >>> [schedule(round, "a", "b", "hello") for round in range(5)]
    [0, None, None, 0, 0]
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
    smaller, larger = sorted((u, v), key=graph.degree)
    if larger not in graph.neighbors(smaller):
        raise InputError(f"no edge joins {quoted(graph.text(u))} and {quoted(graph.text(v))}")
    return u, v
