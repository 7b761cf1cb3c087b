"""A table of numbers as a matrix, with or without labels. Zero or an empty cell is no edge.

Rows and columns are the same vertices in an adjacency matrix, and two kinds of vertex in a two-mode one.
"""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np

from runtime.graphs.labels import order_texts
from runtime.graphs.listing import Listing
from runtime.graphs.readers.tables.columns import (
    is_footnote,
    is_noun,
    is_property,
    is_total,
    series,
    squashed,
)
from runtime.graphs.readers.tables.doubts import question_density
from runtime.graphs.readers.tables.heading import are_counts
from runtime.graphs.readers.tables.numbers import (
    MARKS,
    is_amount,
    is_missing,
    is_number,
    is_zero,
    parse_weight,
)
from runtime.graphs.readers.tables.rows import trimmed
from runtime.graphs.readers.tables.table import MOST_TITLE_ROWS, Table, column
from runtime.graphs.readers.weights import WeightList
from runtime.wording import counted, listed, quoted

# The last of each is how numpy.savetxt writes it.
_ZEROS = frozenset(("", "0", "0.0", f"{0:.18e}"))
_ONES = frozenset(("1", "1.0", "true", "x", f"{1:.18e}"))
_MOST_JUDGED = 200


class Frame:
    """A matrix's place in a table: from row `top` on, under any `header`, without `owner` and `aside`."""

    def __init__(
        self, table: Table, top: int, header: list[str], owner: int | None, aside: Sequence[int] = ()
    ):
        self.top, self.header, self.owner, self.aside = top, header, owner, set(aside) - {owner}
        body = [cells for _, cells in table.sample[top:] if not _is_footnote(cells)]
        self.names, self.owners = self.entries(header), [] if owner is None else column(body, owner)
        self._two_mode = table.source.reading.two_mode
        self.labelled = bool(self.names and self.owners)
        rows = [self.entries(cells)[:_MOST_JUDGED] for cells in body[:_MOST_JUDGED]]
        self._width = len(self.names) or max(map(len, map(trimmed, rows)), default=0)
        self._values = Counter(chain.from_iterable(rows))
        self._zeros = set(filter(is_zero, self._values))
        self._rows = rows = [["0" if cell in self._zeros else cell for cell in row] for row in rows]
        # One stray word is a fault in a matrix, which `read` will point out.
        allowed = 1 if self.labelled and len(rows) > 2 and len(self._values) > 1 else 0
        strays = sum(count for cell, count in self._values.items() if not _is_entry(cell))
        self.sound = strays <= allowed and len(rows) > 1 and self._width >= (2 if self.labelled else 3)
        self.square, size = table.whole and len(body) == self._width, min(self._width, len(rows))
        self.hollow = all(rows[i][i : i + 1] == ["0"] for i in range(size))
        self.symmetric = all(
            i < len(rows[j]) and _are_equal(rows[j][i], c)
            for i in range(size)
            for j, c in enumerate(rows[i][:i])
        )
        # Three edges with weights are symmetric by chance too easily, unless the diagonal is empty as well.
        self.is_undirected_graph = (
            self.symmetric and (self.square or not table.whole) and (self.hollow or self._width > 3)
        )

    def entries(self, cells: list[str]) -> list[str]:
        if not self.aside:
            return cells if self.owner is None else cells[: self.owner] + cells[self.owner + 1 :]
        return [cell for place, cell in enumerate(cells) if place != self.owner and place not in self.aside]

    def names_rows_as_columns(self) -> bool:
        across, down = ([_loosely(x) for x in side if not is_total(x)] for side in (self.names, self.owners))
        shared = set(across) & set(down)
        by_place = self.square and _are_numbered(self.names) and self.hollow and self.symmetric
        cut_short = down == across[: len(down)] and self._width > 3
        mostly = 2 * len(shared) > len(down) and not any(map(is_number, shared))
        if not any(self._values) or (self.owner and self.aside and any(map(is_number, shared))):
            return False
        return by_place or (len(shared) > 1 and (set(across) == set(down) or cut_short or mostly))

    def is_absurd_as_edges(self) -> bool:
        rows, width, values = self._rows, self._width, self._values
        ragged = not self.names and len(set(map(len, rows))) > 1
        if ragged or len(set(self.owners)) < len(self.owners) or (len(rows) < 3 and not self.owners):
            return False
        words = 2 * sum(owner[0].isdigit() for owner in self.owners) < len(self.owners)
        cornered = self.owner is not None and any(self.header[self.owner :][:1])
        # R numbers the rows of a matrix that has no row names, and only the option tells it from edges.
        described = any(is_noun(name) or is_property(name) for name in self.names)
        if self._two_mode and not (cornered or described) and (width > 3 or series(self.names)[2:]):
            words = True
        large = len(rows) > 3 and width > (3 if self.square else 4)
        zero_ends = width > 4 and all(8 * column(rows, p).count("0") >= len(rows) for p in (0, 1))
        fractions = not all(map(str.isdecimal, column(rows, 0) if cornered else values))
        wide = width > (3 if cornered else 2) or (fractions and (width > 2 or not cornered))
        pivoted = all(map(is_number, self.names)) and self.names[:2] != ["0", "1"]
        sparse = width > 2 and 5 * sum(values[zero] for zero in self._zeros) >= values.total()
        return (
            {value.lower() for value in values.keys() - self._zeros} <= _ONES
            or (self.square and self.hollow and self.symmetric)
            or (large and (self.hollow or self.symmetric))
            or (sparse and (words or zero_ends))
            or (self.labelled and ((pivoted and not (words and cornered)) or (words and wide)))
        )


def declared(frames: list[Frame]) -> Frame | None:
    """The frame of a matrix whose rows are named as its columns."""
    return next((f for f in frames if f.sound and f.labelled and f.names_rows_as_columns()), None)


def likely(frames: list[Frame]) -> Frame | None:
    """The frame of a matrix that only its entries give away. One like an adjacency matrix comes first."""
    fit = [frame for frame in frames if frame.sound and frame.is_absurd_as_edges()]
    return max(fit, key=lambda frame: frame.square and (frame.hollow or frame.symmetric), default=None)


def frames_of(table: Table) -> Iterator[Frame]:
    """The ways to tell labels from entries, for each row at which the matrix may start."""
    first = next((place for place, cells in enumerate(table.cells) if sum(map(bool, cells)) > 1), 0)
    if table.named and not any(table.cells[0][table.index :]):
        yield Frame(table, 1, [], 0 if table.index else None)
        return
    for start in range(first, min(1 if table.named else MOST_TITLE_ROWS, len(table.cells) - 1)):
        (_, top), (_, second), below = *table.sample[start : start + 2], table.cells[start + 1 :]
        headed, numbers, last = partial(Frame, table, start + 1), all(map(_is_entry, top[1:])), len(top) - 1
        if are_counts(top, below) and is_number(second[0]) and abs(float(top[1]) - len(below)) <= 2:
            return  # This is `n m` above edges with weights.
        if len(second) == len(top) + 1 and len(trimmed(top)) < max(map(len, below)):
            yield headed(["", *trimmed(top)], 0)  # R leaves the corner out.
        for owner in dict.fromkeys((0, last, 1, 2)) if 2 * len(top) > max(len(below), 4) else ():
            owners = set(map(_loosely, column(below, owner)))
            if 2 * len(owners.intersection(map(_loosely, top))) > len(below) and not is_number(top[owner]):
                gap = next((p for p in range(owner + 3, len(top)) if not top[p]), len(top))
                others = [p for p, name in enumerate(top[:gap]) if _loosely(name) not in owners]
                aside = [p for p in others if not (top[p] and all(map(_is_entry, column(below, p))))]
                yield headed(top, owner, [*aside, *range(gap, len(top))])
        if all(top[:-1]) and not (top[-1] or numbers) and len(below[0]) == len(top):
            yield headed(top, last)
        elif not top[0] and len(top) > 3 and all(top[1:]) and not any(map(_is_entry, column(below, last))):
            yield headed(top, 0, [last])
        top = trimmed(top)
        may_start = start == first or (not top[0] and all(top[1:]))
        if may_start and not is_number(top[0]) and (not numbers or len(set(top)) == len(top)):
            yield headed(top, 0)
        counted_off = len(set(top)) == len(top) == len(below) or top[:4] == list("0123")
        if start == first and top[0] and (not numbers or table.named or counted_off):
            yield headed(top, None)
        if start == first and numbers and not table.named:
            yield Frame(table, start, [], None if _is_entry(top[0]) else 0)
        is_header = all(top[1:]) and len(top) + 1 >= len(second) > 2 and all(map(_is_entry, second[1:]))
        if is_header or (numbers and sum(map(is_number, top)) > 1):
            return


def read(table: Table, frame: Frame | None = None) -> Listing:
    source = table.source
    if frame is None:
        if not (frames := list(frames_of(table))):
            raise source.error("it has too few rows to be a matrix")
        frame = declared(frames) or likely(frames) or max(frames, key=lambda frame: frame.sound)
    names, (number, cells) = frame.names, table.sample[frame.top]
    if len(set(names)) < len(names) or "" in names:
        header_line = table.sample[frame.top - 1][0]
        raise source.error("each column of the matrix needs a label of its own", header_line)
    if titles := frame.top - 1 if names or table.named else frame.top:
        source.note(f"skipped {counted(titles, source.unit)} above the matrix as a title")
    if aside := [frame.header[place] for place in sorted(frame.aside) if frame.header[place]]:
        source.note(f"ignored the columns beside the matrix: {listed(aside)}")
    n = len(names) or max(len(frame.entries(cells)) for cells in table.cells[frame.top :])
    triangular = len(frame.entries(cells)) <= 1 < n
    owners: dict[str, None] = {}
    places, weights = array("i"), WeightList(source, typed=table.text is not None)
    for number, cells in table.rows(number):  # noqa: B020
        row, entries = len(owners), frame.entries(cells)
        owner = str(row) if frame.owner is None else "".join(cells[frame.owner : frame.owner + 1])
        if (_is_footnote(cells) and owner not in names) or not (owner or any(entries)):
            source.note("skipped the rows of notes under the matrix")
            continue
        if len(trimmed(entries)) > n or len(entries) < (row if triangular else n):
            raise source.error(f"the row has {counted(len(entries), 'entry', 'entries')}, not {n:,}", number)
        if not owner or owner in owners:
            raise source.error("each row of the matrix needs a label of its own", number)
        owners[owner] = None
        for place in [place for place, cell in enumerate(entries) if cell not in _ZEROS]:
            if (weight := parse_weight(entries[place], source, number)) and not math.isnan(weight):
                places.extend((row, place))
                weights.add(entries[place] if source.wants_weights else weight, number)

    outer = [*names[:1], *names[-1:], *list(owners)[:1], *list(owners)[-1:]]
    if source.format != "matrix" and (total := next(filter(is_total, outer), None)):
        source.warn(
            f"took {quoted(total)} as a vertex; delete it if it holds sums, or use --format matrix if not"
        )
    down, across = _vertices(table, frame, list(owners), names or list(map(str, range(n))), number)
    index = {label: v for v, label in enumerate(dict.fromkeys(down + across))}
    labels, ids = order_texts(list(index))
    sides = zip((down, across), np.array(places, dtype=np.int32).reshape(-1, 2).T, strict=True)
    ends = np.column_stack([ids[[index[label] for label in side]][at] for side, at in sides])
    directed = not triangular and len(index) < len(down) + len(across)
    listing = Listing(labels, ends, directed=directed, mirrored=True, declared=True, format="matrix")
    question_density(weights.onto(listing), source)
    return listing


def _vertices(
    table: Table, frame: Frame, down: list[str], across: list[str], line: int
) -> tuple[list[str], ...]:
    """The vertex of each row and of each column."""
    source, labelled = table.source, frame.labelled
    apart = [f"L{label}" for label in down], [f"R{label}" for label in across]
    if source.reading.two_mode:
        source.note("kept the two modes apart: L is put before each row's label, and R before each column's")
        return apart
    for key in (str, _loosely) if labelled else ():
        rows = {key(label): label for label in down}
        if list(map(key, down)) == list(map(key, across)):
            return down, down
        if len(rows) == len(down) == len(across) and rows.keys() == set(map(key, across)):
            return down, [rows[key(label)] for label in across]
    by_place = not labelled or (_are_numbered(across) and (frame.hollow or frame.symmetric))
    if len(down) == len(across) and by_place:
        return (across, across) if frame.owner is None else (down, down)
    shape = f"it has {len(across):,} columns and {counted(len(down), 'row')}"
    two_kinds = "use --two-mode if rows and columns are two kinds of vertex"
    cut = all(_loosely(a) == _loosely(b) for a, b in zip(down, across, strict=False))
    cut = cut and not (is_total(down[-1]) or is_total(across[-1]))
    if cut if labelled else frame.hollow and frame.symmetric:
        raise source.error(f"the matrix is not square: {shape}; {two_kinds}", line)
    if not labelled:
        source.warn(f"put L before each row's label and R before each column's, since {shape}; {two_kinds}")
        return apart
    if set(down).isdisjoint(across):
        source.note("read the matrix as two-mode: its rows and its columns are different vertices")
    elif source.format != "matrix":
        strays = [f"a column {quoted(label)} and no such row" for label in across if label not in down]
        stray = strays[0] if strays else "more rows than columns"
        source.warn(f"the matrix has {stray}; {two_kinds}, or --format matrix if they are one")
    return down, across


def _are_numbered(names: list[str]) -> bool:
    """R, pandas and polars number the columns that have no names."""
    numbers = [re.sub(r"(?i)^(V|X|column_)", "", name) for name in names]
    return any(numbers == [str(base + place) for place in range(len(names))] for base in (0, 1))


def _are_equal(one: str, other: str) -> bool:
    """A computed matrix, such as one of correlations, may be symmetric only up to its last digits."""
    try:
        return one == other or (min(len(one), len(other)) > 15 and math.isclose(float(one), float(other)))
    except ValueError:
        return False


def _is_footnote(cells: list[str]) -> bool:
    return not any(cells[1:]) and is_footnote(cells[0]) and not is_total(cells[0])


def _loosely(label: str) -> str:
    """A header may differ from the rows in case. R also puts an X before a number, and dots for symbols."""
    return squashed(label[1:] if re.match(r"X[\d._]", label) else label) or label


def _is_entry(cell: str) -> bool:
    return is_amount(cell) or is_missing(cell) or cell.lower() in MARKS
