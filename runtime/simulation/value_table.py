"""A table with a label and its value, or values, on each row.

The rows pass by and are not stored, so a rank keeps only the values of its own vertices. It still looks at
every row, and so finds the errors, notes and column types that one process finds.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from actors import InputError
from actors.transport import Transport
from runtime.clustering.spreadsheet import typed_text
from runtime.graphs.graph import Graph
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.columns import is_footnote
from runtime.simulation.neighbor import Neighbor
from runtime.simulation.typed_column import WORDS, TypedColumn
from runtime.wording import counted, quoted

# The number of a line, and its cells.
Row = tuple[int, list[str]]

_ROWS_AT_ONCE = 500
_MOST_FOOTER_ROWS = 50
# A header such as `parent:neighbor` marks a column of labels.
_NEIGHBOR_COLUMN = re.compile(r"(.*?)\s*:\s*neighbou?r", re.IGNORECASE)


def read_values(
    all_rows: Callable[[], Iterator[Row]], graph: Graph, source: Source, holders: Transport
) -> dict[int, Any]:
    """The values of this process's own vertices. Each call of `all_rows` starts again at the first row.

    `source` takes the notes.
    """

    def rows() -> Iterator[Row]:
        return _without_remarks(all_rows(), graph, source)

    width = max((len(cells) for _, cells in rows()), default=None)
    if width is None:
        raise InputError("it is empty")
    if width < 2:
        raise InputError("each row needs a label and then its value")
    names, first_line = _heading(rows(), graph, source.note)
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

    by_column = [column.values(source) for column in columns]
    values: list[Any] = by_column[0] if width == 2 else list(zip(*by_column, strict=True))
    if names and width > 2:
        keys = [column.name for column in columns]
        values = [dict(zip(keys, row, strict=True)) for row in values]
    return dict(zip(vertices, values, strict=True))


def _without_remarks(rows: Iterable[Row], graph: Graph, source: Source) -> Iterator[Row]:
    """All but the comments, and the totals and footnotes that end the table."""
    last: deque[Row] = deque()
    for row in rows:
        if not row[1][0].startswith("#") or _is_label(row[1][0], graph):
            last.append(row)
            if len(last) > _MOST_FOOTER_ROWS:
                yield last.popleft()
    footer = []
    while len(last) > 1 and _is_footer(last[-1][1][0], graph):
        footer.append(last.pop())
    yield from last
    if footer:
        line, cells = footer[-1]
        first = quoted(" ".join(filter(None, cells)))
        source.note(
            f"skipped {counted(len(footer), 'row')} of totals or footnotes from line {line} ({first})"
        )


def _is_footer(first_cell: str, graph: Graph) -> bool:
    return (not first_cell or is_footnote(first_cell)) and not _is_label(first_cell, graph)


def _find(cell: str, graph: Graph) -> int:
    """The vertex that a cell names, perhaps after an apostrophe that guards it from a spreadsheet."""
    return graph.find(
        cell if cell.startswith("'") and graph.labels.find(cell) is not None else typed_text(cell)
    )


def _is_label(cell: str, graph: Graph) -> bool:
    with suppress(InputError):
        _find(cell, graph)
        return True
    return False


def _heading(rows: Iterator[Row], graph: Graph, note: Callable[[str], None]) -> tuple[list[str], int]:
    """The cells of the header, if there is one, and the line at which the values begin."""
    line, cells = next(rows)
    while len(cells) == 1 and not _is_label(cells[0], graph):
        note(f"skipped line {line}, which holds no label or value")
        line, cells = next(rows)
    if not _is_label(cells[0], graph) and (following := next(rows, None)):
        note(f"took line {line} for a header, since no vertex is labelled {quoted(cells[0])}")
        return cells, following[0]
    return [], line


def _with_vertices(rows: Callable[[], Iterator[Row]], graph: Graph) -> Iterator[tuple[int, Row]]:
    """Each row with its vertex, which no other row may have."""
    seen, expected = bytearray(graph.n), 0
    for line, cells in rows():
        try:
            # Most tables are in the order of the labels, and a search for each would take most of the time.
            v = expected if graph.text(expected) == cells[0] else _find(cells[0], graph)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if seen[v]:
            earlier = next(number for number, other in rows() if _find(other[0], graph) == v)
            raise InputError(f"lines {earlier} and {line} both give {quoted(cells[0])} a value")
        seen[v], expected = True, (v + 1) % graph.n
        yield v, (line, cells)


class _NeighborColumn:
    """A column in which each cell is the label of a neighbour."""

    def __init__(self, name: str, graph: Graph) -> None:
        self.name, self._graph = name, graph
        self._kept: list[Neighbor | None] = []

    def add(self, line: int, cell: str, *, keep: bool) -> None:
        if keep:
            self._kept.append(_neighbor(cell, self._graph))

    def values(self, source: Source) -> list[Any]:
        return self._kept


def _column(header: str, graph: Graph) -> TypedColumn | _NeighborColumn:
    marked = _NEIGHBOR_COLUMN.fullmatch(header)
    return _NeighborColumn(marked[1], graph) if marked else TypedColumn(header)


def _neighbor(cell: str, graph: Graph) -> Neighbor | None:
    """A cell's neighbour. None if it is empty, or says so and is no label: a root has no parent."""
    if graph.labels.find(cell) is None and WORDS.get(cell.lower(), cell) is None:
        return None
    return Neighbor(graph.label(_find(cell, graph)) if _is_label(cell, graph) else cell)
