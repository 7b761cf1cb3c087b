"""A file of seeds: a list of labels, or a table or workbook that may have a heat beside each.

The graph settles what a table of edges would leave open. The separator or sheet is the one that yields most
of its labels, and a header is a row that yields none.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from actors import InputError
from runtime.clustering.seeds import vertex_named
from runtime.graphs.graph import Graph
from runtime.graphs.readers import xlsx
from runtime.graphs.readers.bytes.source import Source, open_source
from runtime.graphs.readers.bytes.text import PADDING, Text
from runtime.graphs.readers.detect import binary_format
from runtime.graphs.readers.tables.columns import is_noun, is_total, place_of
from runtime.graphs.readers.tables.numbers import Notation, is_missing, is_value, parse_weight
from runtime.graphs.readers.tables.rows import Dialect, Row, rows
from runtime.graphs.readers.tables.table import Table, column, usual_width
from runtime.wording import counted, listed, printable, quoted

IsVertex = Callable[[str], bool]

# This takes in "$5" and "<0.01", so that such a column is refused and not overlooked.
_FIGURE = re.compile(r"[-+−($€£<>]*\s?[.,]?\d[^A-Za-z]*(?:[eE][-+]?\d+)?")


def read_seeds(path: str, graph: Graph, heat: str | None) -> tuple[dict[str, float | None], list[str]]:
    """Each label with its heat or None, and notes. `heat` is a column's name or number, or "none"."""

    @cache
    def is_vertex(cell: str) -> bool:
        return vertex_named(graph, label_in(cell, graph)) is not None

    with open_source(path, printable(path)) as source:
        layouts = [_Layout.of(table, is_vertex) for table in _tables(source, is_vertex) if table.sample]
        if not layouts:
            raise source.error("it holds no labels")
        layout = max(layouts, key=lambda layout: layout.found)
        body, place = layout.body(is_vertex), layout.heat_place(heat)
        heats = [None] * len(body) if place is None else _heats(layout, body, place, is_vertex)
        seeds: dict[str, float | None] = {}
        for (line, cells), own in zip(body, heats, strict=True):
            label = label_in(cells[layout.labels], graph)
            if seeds.setdefault(label, own) != own:
                raise layout.table.source.error(f"{quoted(label)} has a second heat; keep one", line)
        if not seeds:
            raise source.error("it holds no labels")
        layout.tell(place, is_vertex)
    return seeds, [type(note)(f"{layout.table.source.name}: {note}") for note in source.notes]


def label_in(cell: str, graph: Graph) -> str:
    """The cell as typed if that is a label, and else without what a spreadsheet puts around one."""
    bare = cell.strip(PADDING)
    unquoted = bare[1:-1].replace('""', '"') if bare.startswith('"') and bare.endswith('"') else bare
    forms = cell, bare, unquoted, unquoted.removeprefix("'"), unquoted.removesuffix(".0")
    return next((form for form in forms if graph.labels.find(form) is not None), unquoted)


def _tables(source: Source, is_vertex: IsVertex) -> Iterator[Table]:
    """The ways to read the file, of which the first wins a tie."""
    if binary_format(source) == "xlsx":
        for name, cells in xlsx.read_sheets(source)[1].items():
            sheet = source.trial()
            sheet.name, sheet.notes = f"{source.name} (sheet {printable(name)})", source.notes
            yield Table.of_rows(sheet, cells)
        return
    text = Text(source)
    lines = [
        [line] if is_vertex(line) or not Dialect().is_comment(line) else []
        for _, line in text.lines(blank=True)
    ]
    lines = [row if row and row[0].strip(PADDING + ",;") else [] for row in lines]
    labels = sum(map(is_vertex, column(lines, 0)))
    # In a plain list, the first word of a stray such as "Mary Smith" must not pass for a label.
    if 2 * labels >= len(column(lines, 0)):
        yield Table.of_rows(source, lines)
        return
    table = Table.of_text(text)
    if len(table.cells) == 1 and sum(map(is_vertex, table.cells[0])) > 1:
        source.note("took each cell of its one line for a label")
        yield Table.of_rows(source, [[cell] for cell in table.cells[0]])
    if labels:
        yield Table.of_rows(source, lines)
    yield table
    for dialect in map(Dialect, ("\t", ";", ",", None)):
        with suppress(InputError):  # By the wrong separator, a quote may seem never to close.
            yield Table(source, partial(rows, text, dialect), text, dialect)


class _Layout(NamedTuple):
    """The data of a table begins at row `top` of its sample. Column `labels` has `found` vertices there."""

    table: Table
    names: list[str]
    top: int
    labels: int
    found: int

    @classmethod
    def of(cls, table: Table, is_vertex: IsVertex) -> "_Layout":
        """The labels are in the column that is named for them, or else the first that can be no heat."""
        cells = table.cells
        starts = (
            p
            for p, row in enumerate(cells)
            if any(map(is_vertex, row)) and (is_vertex(row[0]) or not _names_labels(row[0]))
        )
        first = next(starts, len(cells) - 1)
        data = cells[first:]
        width = max(map(len, data))
        filled = [place for place in range(width) if column(data, place)]
        found = {place: sum(map(is_vertex, column(data, place))) for place in filled}
        has_numbers = any(_is_numbers(column(data, place)) for place in filled[1:])

        def may_be_header(row: list[str]) -> bool:
            named = any(_names_labels(cell) for p, cell in enumerate(row) if p == filled[0] or found.get(p))
            return named or (has_numbers and len(row) > 1 and not any(map(is_value, filter(None, row))))

        # Of several such rows, the shorter are titles.
        headers = [
            (len(row), any(map(_names_labels, row)), p)
            for p, row in enumerate(cells[:first])
            if may_be_header(row)
        ]
        top = max(headers)[-1] + 1 if headers else 0
        names = cells[top - 1] if top else []
        if len(names) == usual_width(data)[0] - 1 and names[1:]:  # R gives its row names no heading.
            names = ["", *names]
        names = [*names, *[""] * (width - len(names))]
        named = [place for place in filled if found[place] and _names_labels(names[place])]
        plain = [p for p in filled if found[p] and (p == filled[0] or not _is_numbers(column(data, p)))]
        labels = [*named, *plain, *filled][0]
        return cls(table, names, top, labels, found[labels])

    def cells(self, place: int) -> list[str]:
        return column(self.table.cells[self.top :], place)

    def title(self, place: int) -> str:
        return quoted(self.names[place]) if self.names[place] else str(place + 1)

    def body(self, is_vertex: IsVertex) -> list[Row]:
        """The rows of seeds, each as wide as the table."""
        table, body = self.table, []
        if self.top:
            line, header = table.sample[self.top - 1]
            above = f", and skipped {counted(self.top - 1, table.source.unit)} above" if self.top > 1 else ""
            named = listed(filter(None, header), 3)
            table.source.note(f"took {table.source.unit} {line} ({named}) for a header{above}")
        for line, cells in list(table.rows(table.sample[self.top][0])):
            cells = [*cells, *[""] * (len(self.names) - len(cells))]
            label = cells[self.labels]
            if not is_vertex(label) and (not label or is_total(label) or label == self.names[self.labels]):
                table.source.note(f"skipped {table.source.unit} {line}, which names no seed")
            else:
                body.append((line, cells))
        return body

    def heat_place(self, asked: str | None) -> int | None:
        """The column that was asked for, or else the one column of numbers, if there is one."""
        source, others = self.table.source, [p for p in range(len(self.names)) if p != self.labels]
        if asked is not None:
            numbers = {str(place + 1): place for place in others}
            if (place := numbers.get(asked, place_of(asked, self.names))) in others:
                return place
            if asked == "none":
                return None
            offer = ", ".join([*map(self.title, others), "none"])
            raise source.error(f"it has no column {quoted(asked)} of heats; --heat takes one of {offer}")
        if self.labels and not self.names[0] and (any(self.names) or _counts_rows(self.cells(0))):
            others.remove(0)  # The index of a data frame.
        possible = [place for place in others if _is_numbers(self.cells(place))]
        if len(possible) > 1:
            raise source.error(
                f"the columns {', '.join(map(self.title, possible))} could each be the heat; "
                "choose one with --heat COLUMN, or give --heat none for equal seeds"
            )
        return possible[0] if possible else None

    def tell(self, heats: int | None, is_vertex: IsVertex) -> None:
        """Say which columns were read, if there was a choice."""
        source, took = self.table.source, f"took the seeds from column {self.title(self.labels)}"
        others = [p for p in range(len(self.names)) if p not in (self.labels, heats) and self.cells(p)]
        if heats is not None:
            source.note(f"{took} and their heat from column {self.title(heats)}; --heat none ignores that")
        elif others:
            source.note(f"{took}, all with the same heat")
        for place in others:
            unread = set(filter(is_vertex, self.cells(place))) - set(self.cells(self.labels))
            if unread and not _is_numbers(self.cells(place)):
                source.warn(f"column {self.title(place)} has labels too; for seeds, put all in one column")


def _heats(layout: _Layout, body: Sequence[Row], place: int, is_vertex: IsVertex) -> list[float | None]:
    """A stray needs no heat, since it will be refused or left out."""
    source, heats = layout.table.source, []
    cells = [row[place].removesuffix("%").rstrip(PADDING) for _, row in body]
    for (line, row), cell in zip(body, cells, strict=True):
        heats.append(parse_weight(cell, source, line) if is_value(cell) else math.nan)
        if math.isnan(heats[-1]) and is_vertex(label := row[layout.labels]):
            cause = "is missing" if is_missing(cell) else f"is {quoted(cell)}, and no number"
            raise source.error(f"the heat of {quoted(label)} {cause}; mend it, or give --heat none", line)
    notation = Notation(typed=layout.table.text is not None)
    notation.see(cells, 0)
    return [None if math.isnan(heat) else heat for heat in notation.settle(np.array(heats), source).tolist()]


def _is_numbers(cells: list[str]) -> bool:
    """Whether at least half of the cells that say anything look like numbers."""
    said = [cell for cell in cells if not is_missing(cell)]
    return bool(said) and 2 * len(list(filter(_FIGURE.fullmatch, said))) >= len(said)


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _names_labels(cell: str) -> bool:
    """Whether a cell is a heading such as "Gene symbol" or "seeds", and no label such as gene_7."""
    words = re.split(r"[\W_]+", cell.lower())
    return not re.search(r"\d", cell) and any(is_noun(word) or word in ("seed", "seeds") for word in words)
