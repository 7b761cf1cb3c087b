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
from runtime.graphs.readers.bytes.opening import open_source
from runtime.graphs.readers.bytes.source import Source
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
        ways = [_SeedTable.of(table, is_vertex) for table in _tables(source, is_vertex) if table.sample]
        best = max(ways, key=lambda way: way.found, default=None)
        if best is None or not (body := best.body()):
            raise source.error("it holds no labels")
        own_source, place = best.table.source, best.heat_place(heat)
        heats = [None] * len(body) if place is None else best.heats(body, place)
        seeds: dict[str, float | None] = {}
        for (line, cells), own in zip(body, heats, strict=True):
            label = label_in(cells[best.labels], graph)
            if seeds.setdefault(label, own) != own and is_vertex(label):
                raise own_source.error(f"{quoted(label)} has a second heat; keep one", line)
        best.note_columns(place)
        if any(way.found and way.table.source is not own_source for way in ways):
            source.warn("another sheet has labels too, and was not read; save the seeds' sheet alone")
    return seeds, [type(note)(f"{own_source.name}: {note}") for note in source.notes]


def label_in(cell: str, graph: Graph) -> str:
    """The cell as typed if that is a label, and else without what a spreadsheet puts around one."""
    bare = cell.strip(PADDING)
    unquoted = bare[1:-1].replace('""', '"') if bare.startswith('"') and bare.endswith('"') else bare
    forms = cell, bare, unquoted, unquoted.removeprefix("'"), unquoted.removesuffix(".0")
    return next((form for form in forms if graph.labels.find(form) is not None), unquoted)


def _tables(source: Source, is_vertex: IsVertex) -> Iterator[Table]:
    """The ways to read the file, of which the first wins a tie."""
    if binary_format(source) == "xlsx":
        from runtime.graphs.readers import xlsx

        for name, cells in xlsx.read_sheets(source)[1].items():
            sheet = source.trial()
            sheet.name, sheet.notes = f"{source.name} (sheet {printable(name)})", source.notes
            yield Table.of_rows(sheet, cells)
        return
    text = Text(source)
    lines = [[line] if is_vertex(line) or _says_something(line) else [] for _, line in text.lines(blank=True)]
    whole_lines, table = Table.of_rows(source, lines), Table.of_text(text)
    if any(map(is_vertex, column(lines, 0))):
        yield whole_lines
    elif len(table.cells) == 1 and sum(map(is_vertex, table.cells[0])) > 1:
        source.note("took each cell of its one line for a label")
        yield Table.of_rows(source, [[cell] for cell in table.cells[0]])
    split = [table]
    for dialect in map(Dialect, ("\t", ";", ",", None)):
        with suppress(InputError):  # By the wrong separator, a quote may seem never to close.
            split.append(Table(source, partial(rows, text, dialect), text, dialect))
    # Blanks part only a label from numbers, or a stray such as "Mary Smith" could pass for "Mary".
    yield from (way for way in split if way.separator or _is_numbers([row[-1] for row in way.cells]))
    yield whole_lines


def _says_something(line: str) -> bool:
    return bool(line.strip(PADDING + ",;")) and not Dialect().is_comment(line)


def _header_end(above: list[list[str]], label_places: set[int], has_numbers: bool) -> int:
    """How many of the rows `above` the first vertex are a header and its titles. The others are strays."""

    def may_be_header(row: list[str]) -> bool:
        named = any(_names_labels(cell) for place, cell in enumerate(row) if place in label_places)
        return named or (has_numbers and len(row) > 1 and not any(map(is_value, filter(None, row))))

    # The widest such row is the header, and of equally wide ones the last that names the labels.
    ranked = [
        (len(row), any(map(_names_labels, row)), end)
        for end, row in enumerate(above, 1)
        if may_be_header(row)
    ]
    return max(ranked)[-1] if ranked else 0


class _SeedTable(NamedTuple):
    """A table whose data begins at row `top` of its sample. Column `labels` has `found` vertices there."""

    table: Table
    is_vertex: IsVertex
    names: list[str]
    top: int
    labels: int
    found: int

    @classmethod
    def of(cls, table: Table, is_vertex: IsVertex) -> "_SeedTable":
        """The labels are in the column that is named for them, or else the first that can be no heat."""

        def has_seed(row: list[str]) -> bool:
            return is_vertex(row[0]) or (any(map(is_vertex, row)) and not _names_labels(row[0]))

        first = next((place for place, row in enumerate(table.cells) if has_seed(row)), len(table.cells) - 1)
        data = table.cells[first:]
        width = max(map(len, data))
        leftmost, *others = (place for place in range(width) if column(data, place))
        numbers = [place for place in others if _is_numbers(column(data, place))]
        found = [sum(map(is_vertex, column(data, place))) for place in range(width)]
        with_vertices = [place for place in range(width) if found[place]]

        top = _header_end(table.cells[:first], {leftmost, *with_vertices}, bool(numbers))
        names = table.cells[top - 1] if top else []
        if len(names) == usual_width(data)[0] - 1 and names[1:]:  # R gives its row names no heading.
            names = ["", *names]
        names = [*names, *[""] * (width - len(names))]
        named = [place for place in with_vertices if _names_labels(names[place])]
        labels = [*named, *(place for place in with_vertices if place not in numbers), leftmost][0]
        return cls(table, is_vertex, names, top, labels, found[labels])

    def cells(self, place: int) -> list[str]:
        return column(self.table.cells[self.top :], place)

    def title(self, place: int) -> str:
        return quoted(self.names[place]) if self.names[place] else str(place + 1)

    def body(self) -> list[Row]:
        """The rows of seeds, each as wide as the table."""
        table, body, skipped = self.table, [], []
        if self.top:
            line, header = table.sample[self.top - 1]
            above = f", and skipped {counted(self.top - 1, table.source.unit)} above" if self.top > 1 else ""
            named = listed(filter(None, header), 3)
            table.source.note(f"took {table.source.unit} {line} ({named}) for a header{above}")
        for line, cells in list(table.rows(table.sample[self.top][0])):
            cells = [*cells, *[""] * (len(self.names) - len(cells))]
            label = cells[self.labels]
            if self.is_vertex(label) or not (label in ("", self.names[self.labels]) or is_total(label)):
                body.append((line, cells))
            else:
                skipped.append(line)
        if skipped:
            unit = table.source.unit
            table.source.note(f"skipped {counted(len(skipped), unit)} with no seed, from {unit} {skipped[0]}")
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

    def note_columns(self, heats: int | None) -> None:
        """Say which columns were read, if there was a choice."""
        source, took = self.table.source, f"took the seeds from column {self.title(self.labels)}"
        others = [p for p in range(len(self.names)) if p not in (self.labels, heats) and self.cells(p)]
        if heats is not None:
            source.note(f"{took} and their heat from column {self.title(heats)}; --heat none ignores that")
        elif others:
            source.note(f"{took}, all with the same heat")
        for place in others:
            unread = set(filter(self.is_vertex, self.cells(place))) - set(self.cells(self.labels))
            if unread and not _is_numbers(self.cells(place)):
                source.warn(f"column {self.title(place)} has labels too; for seeds, put all in one column")

    def heats(self, body: Sequence[Row], place: int) -> list[float | None]:
        """The numbers of a column. A stray needs none, since it will be refused or left out."""
        source, heats = self.table.source, []
        cells = [row[place].removesuffix("%").rstrip(PADDING) for _, row in body]
        for (line, row), cell in zip(body, cells, strict=True):
            heats.append(parse_weight(cell, source, line) if is_value(cell) else math.nan)
            if math.isnan(heats[-1]) and self.is_vertex(label := row[self.labels]):
                cause = "is missing" if is_missing(cell) else f"is {quoted(cell)}, and no number"
                raise source.error(f"the heat of {quoted(label)} {cause}; mend it, or give --heat none", line)
        notation = Notation(typed=self.table.text is not None)
        notation.see(cells, 0)
        return [None if math.isnan(x) else x for x in notation.settle(np.array(heats), source).tolist()]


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
