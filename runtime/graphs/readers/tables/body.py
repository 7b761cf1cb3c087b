"""The sampled rows under a table's heading, and what each of their columns looks like."""

import re
from functools import cache, cached_property, partial
from itertools import pairwise

from runtime.graphs.readers.tables import columns
from runtime.graphs.readers.tables.heading import Heading
from runtime.graphs.readers.tables.numbers import MARKS, is_missing, is_number, is_value
from runtime.graphs.readers.tables.rows import trimmed
from runtime.graphs.readers.tables.table import Table, column, usual_width
from runtime.wording import listed, quoted

_FRACTION = re.compile(r"[-+−]?\d*[.,]\d*[1-9]\d*(?:[eE]-\d+|e\+00)?|\d[eE]-\d+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d\b|\d\d?[/.]\d\d?[/.]\d{2,4}(?: |$)|\d\d?:\d\d(?::\d\d)?$")
# A year, or the seconds or milliseconds since 1970.
_MOMENT = re.compile(r"(?:19|20)\d\d|1\d{9}(?:\d{3})?")


class Column:
    """The sampled cells of one column, and what kind of value they seem to be."""

    def __init__(self, rows: list[list[str]], place: int) -> None:
        self.cells = [row[place] if place < len(row) else "" for row in rows]
        self.values = values = {cell for cell in set(self.cells) if not is_missing(cell)}
        self.distinct = len(values) == len(rows)
        self.numeric = bool(values) and all(map(is_number, values))
        self.measures = 2 * sum(bool(_FRACTION.fullmatch(v) or _DATE.match(v)) for v in values) > len(values)
        self.values_only = 2 * sum(is_value(v) or v.lower() in MARKS for v in values) > len(values)
        self.flags = all(value.lower() in MARKS for value in values)
        self.moments = bool(values) and all(map(_MOMENT.fullmatch, values))
        self.category = not self.numeric and 3 * len(values) <= len(rows) + 1
        self.whole = all(cell.isdecimal() and len(cell) < 20 for cell in self.cells)
        steps = {int(b) - int(a) for a, b in pairwise(self.cells)} if self.whole else set()
        self.rising = len(values) > 1 and self.whole and min(steps) >= 0
        self.consecutive = steps == {1}
        # Years in order, the ticks of a sensor, or seconds since 1970.
        ticks = len(values) > 2 and len(self.cells[0]) > 2 and not any(step % 10 for step in steps)
        self.clock = (self.rising and (ticks or self.moments)) or (self.moments and len(self.cells[0]) > 4)

    def shares(self, other: "Column") -> float:
        """From 0 if the two have no value in common, to 1 if they have the same ones."""
        return float(len(self.values & other.values) / max(1, len(self.values) * len(other.values)) ** 0.5)

    def loops(self, other: "Column") -> float:
        """The share of the rows in which the two are equal."""
        return sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True)) / len(self.cells)

    def pairs(self, other: "Column") -> int:
        return len(set(zip(self.cells, other.cells, strict=True)))

    def is_sorted_with(self, other: "Column") -> bool:
        """Whether the two are in the order of sorted edges: each number here stands beside rising ones."""
        if not (self.whole and other.whole) or len(self.cells) - len(self.values) < 3:
            return False
        return all(a < b for a, b in pairwise(zip(map(int, self.cells), map(int, other.cells), strict=True)))


class Body:
    """The sampled rows under a heading.

    If `shifted`, the header lacks a column of row names, as R writes it. `doubt` says why that may be wrong.
    """

    def __init__(self, table: Table, heading: Heading) -> None:
        self.table, self.heading = table, heading
        self.rows, sample = table.cells[heading.top :], [cells for _, cells in table.sample[heading.top :]]
        if not self.rows:
            raise table.source.error("it has no edges")
        self.column = cache(partial(Column, self.rows))
        self.doubt = ""
        self.shifted = self._has_row_names()
        self.header = ["", *heading.names] if self.shifted else list(heading.names)
        # A last column may be mostly empty, or have values and no name.
        usual = usual_width(sample)[0]
        self.width = max(len(trimmed(cells)) for cells in sample if len(cells) == usual)
        if self.header:
            room = len(table.sample[heading.titles][1]) if heading.is_row else 0
            if len(self.rows) > 1 and all(row[len(self.header) :] and is_value(row[-1]) for row in self.rows):
                room = len(self.header) + 1
            self.header += [""] * (min(room, max(map(len, self.rows))) - len(self.header))
            self.width = len(self.header)
        self.filled = [p for p in range(min(self.width, columns.MOST_COLUMNS)) if column(self.rows, p)]

    def _has_row_names(self) -> bool:
        names, (header, *rows) = self.heading.names, self.table.sample[self.heading.titles :]
        if not self.heading.is_row or {len(cells) for _, cells in rows} != {len(header[1]) + 1}:
            return False
        first, second, third = map(self.column, range(3))
        if len(names) == 2 and not first.numeric and third.whole and second.shares(third) > 0.25:
            self.doubt = "" if first.distinct else "its header has two names for three columns"
        if not first.distinct or max(map(len, self.rows)) <= len(names):
            return False
        if len(names) > 2 or not third.numeric:
            return first.rising or not first.shares(second)
        # Two names above three columns: either the row names or the weights have no name.
        if third.measures or not second.numeric:
            return first.rising and not second.numeric and not third.measures
        if first.numeric and self.table.text and f'"{first.cells[0]}"' not in self.table.text.start:
            self.doubt = "its header has two names for three columns of numbers"
        edges = second.shares(third) >= first.shares(second) or first.loops(second) > 0
        return not self.doubt or (first.rising and (edges or second.is_sorted_with(third)))

    @cached_property
    def named_ends(self) -> tuple[int, int] | None:
        """The columns that the header names as ends, unless they are dates or start a longer series."""
        ends, series = columns.named_ends(self.header), columns.series(self.header)
        if ends is None or len(self.filled) <= 2:
            return ends
        dates = len(self.filled) > 3 and all(_DATE.match(self.column(end).cells[0]) for end in ends)
        if dates or (series[2:] and ends[0] in series) or ends == columns.alike(self.header):
            return None
        return ends

    def is_index(self, place: int) -> bool:
        """Whether the column has the name that pandas or R give to row names."""
        unnamed = re.fullmatch(r"|unnamed0\d?", columns.squashed(self.name(place)))
        return bool(unnamed) and (any(self.header) or place < self.table.index)

    def numbers_rows(self, place: int) -> bool:
        return any(self.header) and columns.is_row_number(self.name(place)) and self.column(place).distinct

    def name(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def called(self, place: int) -> str:
        return quoted(self.name(place)) if self.name(place) else self.number(place)

    def number(self, place: int) -> str:
        return str(place + 1 - self.table.index)

    def place(self, name: str) -> int:
        """The column that the user means by a name, or by a number from 1."""
        table, width = self.table, max([self.width, *map(len, self.rows)])
        place = columns.place_of(name, self.header)
        if name.isdecimal() and (place is None or int(name[:10]) <= width):
            place = int(name[:10]) - 1 + table.index if int(name[:10]) else None
        if place is None or place >= width:
            known = f"it has {listed(filter(None, self.header), 12)}, and " if self.header else ""
            raise table.source.error(
                f"there is no column {quoted(name)}; {known}"
                f"its columns are numbered from 1 to {width - table.index}"
            )
        return place

    def beside(self, ends: tuple[int, int]) -> list[int]:
        """The columns of other tables: those past an empty column that differ in height or repeat a name."""
        gaps = [p for p in range(max(self.filled, default=0)) if p not in self.filled and not self.name(p)]
        left = max((gap for gap in gaps if gap < min(ends)), default=0)
        right = min((gap for gap in gaps if gap > max(ends)), default=self.width)
        outside = [p for p in self.filled if not left <= p <= right]
        repeats = any(self.name(p) and self.name(p) in self.header[left:right] for p in outside)
        height = [bool(cell) for cell in self.column(ends[0]).cells]
        level = any([bool(cell) for cell in self.column(p).cells] == height for p in outside)
        return outside if self.header and (repeats or not level) else []
