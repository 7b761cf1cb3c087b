"""A table with a label and its value, or values, on each row.

The rows pass by and are not stored, so a rank keeps only the values of its own vertices. It still looks at
every row, and so finds the errors, notes and column types that one process finds.
"""

import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from actors import InputError
from actors.transport import Transport
from runtime.graphs.graph import Graph
from runtime.simulation.neighbor import Neighbor
from runtime.wording import Caution, quoted

# The number of a line, and its cells.
Row = tuple[int, list[str]]

_ROWS_AT_ONCE = 500
_WORDS = {"true": True, "false": False, "null": None, "none": None, "na": None, "n/a": None, "": None}
# A header such as `parent:neighbor` marks a column of labels.
_NEIGHBOR_COLUMN = re.compile(r"(.*?)\s*:\s*neighbou?r", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")


def read_values(
    all_rows: Callable[[], Iterator[Row]], graph: Graph, note: Callable[[str], None], holders: Transport
) -> dict[int, Any]:
    """The values of this process's own vertices. Each call of `all_rows` starts again at the first row."""

    def rows() -> Iterator[Row]:
        """All but the comments."""
        for line, cells in all_rows():
            if not cells[0].startswith("#") or graph.labels.find(cells[0]) is not None:
                yield line, cells

    width = max((len(cells) for _, cells in rows()), default=None)
    if width is None:
        raise InputError("it is empty")
    if width < 2:
        raise InputError("each row needs a label and then its value")
    names, first_line = _heading(rows(), graph, note)
    if names and len(names) < width:
        raise InputError(f"its header names {len(names)} columns, but a row has {width}")
    columns = [_column(name, graph) for name in names[1:] or [""] * (width - 1)]

    vertices = []
    found = _with_vertices(lambda: (row for row in rows() if row[0] >= first_line), graph)
    while batch := dict(islice(found, _ROWS_AT_ONCE)):
        own = set(holders.own(batch))
        vertices += [v for v in batch if v in own]
        for place, column in enumerate(columns, 1):
            for v, (line, cells) in batch.items():
                column.add(line, cells[place] if place < len(cells) else "", keep=v in own)

    by_column = [column.values(note) for column in columns]
    values: list[Any] = by_column[0] if width == 2 else list(zip(*by_column, strict=True))
    if names and width > 2:
        keys = [column.name for column in columns]
        values = [dict(zip(keys, row, strict=True)) for row in values]
    return dict(zip(vertices, values, strict=True))


def _heading(rows: Iterator[Row], graph: Graph, note: Callable[[str], None]) -> tuple[list[str], int]:
    """The cells of the header, if there is one, and the line at which the values begin."""
    line, cells = next(rows)
    while len(cells) == 1 and graph.labels.find(cells[0]) is None:
        note(f"skipped line {line}, which holds no label or value")
        line, cells = next(rows)
    if graph.labels.find(cells[0]) is None and (following := next(rows, None)):
        note(f"took line {line} for a header, since no vertex is labelled {quoted(cells[0])}")
        return cells, following[0]
    return [], line


def _with_vertices(rows: Callable[[], Iterator[Row]], graph: Graph) -> Iterator[tuple[int, Row]]:
    """Each row with its vertex, which no other row may have."""
    seen, expected = bytearray(graph.n), 0
    for line, cells in rows():
        try:
            # Most tables are in the order of the labels, and a search for each would take most of the time.
            v = expected if graph.text(expected) == cells[0] else graph.find(cells[0])
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if seen[v]:
            earlier = next(number for number, other in rows() if graph.find(other[0]) == v)
            raise InputError(f"lines {earlier} and {line} both give {quoted(cells[0])} a value")
        seen[v], expected = True, (v + 1) % graph.n
        yield v, (line, cells)


class _TypedColumn:
    """It is text unless every cell, kept or not, is a number, a truth value, a JSON list or nothing.

    >>> column = _TypedColumn("size")
    >>> for line, cell in enumerate(["1", "2.5", "", "TRUE"], 1):
    ...     column.add(line, cell, keep=True)
    >>> column.values(print)
    [1, 2.5, None, True]
    >>> column.add(5, "#REF!", keep=False)
    >>> column.values(print)
    a column of numbers is read as text, since line 5 has '#REF!'; mend that cell, or give JSON
    ['1', '2.5', None, 'TRUE']
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._kept_cells: list[str] = []
        self._kept_values: list[Any] = []
        self._value_count = self._text_count = 0
        self._first_text: str | None = None

    def add(self, line: int, cell: str, *, keep: bool) -> None:
        try:
            value = _value(cell)
        except ValueError:
            value = None
            self._text_count += 1
            self._first_text = self._first_text or f"line {line} has {quoted(cell)}"
        if value is not None:
            self._value_count += 1
        if keep:
            self._kept_cells.append(cell)
            self._kept_values.append(value)

    def values(self, note: Callable[[str], None]) -> list[Any]:
        if (cause := self._first_text) is None:
            return self._kept_values
        if self._value_count > self._text_count:
            note(Caution(f"a column of numbers is read as text, since {cause}; mend that cell, or give JSON"))
        return [cell or None for cell in self._kept_cells]


class _NeighborColumn:
    """Each cell is the label of a neighbour."""

    def __init__(self, name: str, graph: Graph) -> None:
        self.name, self._graph = name, graph
        self._kept: list[Neighbor | None] = []

    def add(self, line: int, cell: str, *, keep: bool) -> None:
        if keep:
            self._kept.append(_neighbor(cell, self._graph))

    def values(self, note: Callable[[str], None]) -> list[Any]:
        return self._kept


def _column(header: str, graph: Graph) -> _TypedColumn | _NeighborColumn:
    marked = _NEIGHBOR_COLUMN.fullmatch(header)
    return _NeighborColumn(marked[1], graph) if marked else _TypedColumn(header)


def _neighbor(cell: str, graph: Graph) -> Neighbor | None:
    """A cell that is empty, or says so and is no label, names nobody: a tree's root has no parent."""
    v = graph.labels.find(cell)
    if v is None and _WORDS.get(cell.lower(), cell) is None:
        return None
    return Neighbor(cell if v is None else graph.label(v))


def _value(cell: str) -> Any:
    """A cell that is text raises `ValueError`. The usual cells come first, since `json` is slow."""
    if number := _PLAIN_NUMBER.fullmatch(cell):
        return float(cell) if number[1] else int(cell)
    word = cell.lower()
    if word in _WORDS:
        return _WORDS[word]
    if word.lstrip("-") == "inf":
        return float(cell)
    if cell[0].isalpha() and cell not in ("NaN", "Infinity"):
        raise ValueError(cell)
    if _DECIMAL_COMMA.fullmatch(cell) and len(cell.partition(",")[2]) != 3:  # 1,234 could be either.
        return float(cell.replace(",", "."))
    return json.loads(cell)
