"""A table from any source: a sample of its first rows, the way to the rest, and the dialect of its text."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.bytes.text import PADDING, Text
from runtime.graphs.readers.tables.columns import named_ends
from runtime.graphs.readers.tables.numbers import is_number
from runtime.graphs.readers.tables.rows import Dialect, Row, rows, split_attributes, trimmed

# The most rows of title and legend that may stand above a header.
MOST_TITLE_ROWS = 60

_MOST_ROWS = 1000
_MOST_CHARACTERS = 1 << 20
_SEPARATORS: dict[str | None, Sequence[str | None]] = {"csv": [",", ";"], "tsv": ["\t"], "spaced": [None]}
_EXCEL_HINT = re.compile(r'"?sep=([^\w"])"?\W*', re.IGNORECASE)
_TUPLE = re.compile(r"\s*[(\[][^()\[\],]*+,[^()\[\]]*+[)\]],?\s*")
_TUPLE_LABEL = re.compile(r"\([^()]*, [^()]*\)(?: |$)")
_HASH_LABEL = re.compile(r"[#%]\w")
_TWO_NUMBERS = re.compile(r"\d+ +\d+(?: +[-+.\d]+)*")


@dataclass
class Table:
    """Rows of cells from any source, with a sample of the first.

    `rows(first)` gives the rows from that number on. Only a table of `text` has a dialect and comments.
    A data frame is `named` if its first row is surely the header. Its first `index` columns are its index,
    and it has its own way to `collect` edges.
    """

    source: Source
    rows: Callable[..., Iterator[Row]]
    text: Text | None = None
    dialect: Dialect = field(default_factory=lambda: Dialect(","))
    named: bool = False
    index: int = 0
    collect: Callable[..., Listing] | None = None

    def __post_init__(self) -> None:
        self.separator = self.dialect.separator
        self.sample: list[Row] = []
        # The comments above the first row, and whether the sample has every row.
        self.comments: list[tuple[int, str]] = []
        self.whole, size = True, 0
        for row in self.rows(-1, on_comment=self._on_comment):
            if len(self.sample) >= _MOST_ROWS or (size > _MOST_CHARACTERS and len(self.sample) > 3):
                self.whole = False
                break
            self.sample.append(row)
            size += len(row[1])
        self.cells = [trimmed(cells) for _, cells in self.sample]

    def _on_comment(self, number: int, line: str) -> None:
        if not self.sample:
            self.comments[50:] = [(number, line.strip(PADDING))]

    @classmethod
    def of_rows(cls, source: Source, cells: Sequence[list[str]], *, named: bool = False) -> "Table":
        """Rows count from 1, after the header if the table is `named`."""

        def rows(first: int, **_: object) -> Iterator[Row]:
            numbered = enumerate(cells, 0 if named else 1)
            return ((n, row) for n, row in numbered if n >= first and (any(row) or not n))

        return cls(source, rows, named=named)

    @classmethod
    def of_text(cls, text: Text) -> "Table":
        hint = _EXCEL_HINT.fullmatch(text.start.partition("\n")[0])
        separators = _SEPARATORS.get(text.source.format, ("\t", ";", ",", "|", None))
        start, lines, size, careful = 2 if hint else 1, [], 0, Dialect(hash_labels=True)
        for _, line in text.lines(start):
            if not careful.is_comment(line) and line.strip(PADDING + ",;"):
                lines.append(split_attributes(line[:_MOST_CHARACTERS])[0])
                if len(lines) >= _MOST_ROWS or (size := size + len(line)) > _MOST_CHARACTERS:
                    break
        found = _dialect(lines, [None if hint[1] == " " else hint[1]] if hint else separators)
        return cls(text.source, lambda first, **to: rows(text, found, max(first, start), **to), text, found)


def usual_width(table: Sequence[Sequence[str]]) -> tuple[int, float]:
    """The most common number of cells in a row, the smaller on a tie, and the share of rows that have it."""
    widths = Counter(map(len, table))
    width = max(widths, key=lambda width: (width > 1, widths[width], -width), default=0)
    return width, widths[width] / max(len(table), 1)


def column(table: Sequence[Sequence[str]], place: int) -> list[str]:
    return [cells[place] for cells in table if len(cells) > place and cells[place]]


def overlap(table: Sequence[Sequence[str]], left: int, right: int) -> float:
    """The share of one column's values that the other has too. The two ends of edges have many in common."""
    a, b = set(column(table, left)), set(column(table, right))
    return len(a & b) / max(1, min(len(a), len(b)))


def _dialect(lines: list[str], separators: Sequence[str | None]) -> Dialect:
    unmarked = [line for line in lines if not Dialect().is_comment(line)] or lines
    dialect = Dialect(bracketed=bool(unmarked) and all(map(_TUPLE.fullmatch, unmarked)), hash_labels=True)
    if not dialect.bracketed and (swap := _swap(unmarked)):
        swapped = [(line + "\n").replace(*swap)[:-1] for line in lines]
        return replace(_dialect(swapped, separators), swap=swap)
    if None in separators and not dialect.bracketed and all(map(_TUPLE_LABEL.match, unmarked)):
        separators = [None]
    tail = unmarked[len(unmarked) // 2 :]
    if tail and all(re.match(r"""[\s(\[]*'[^"]*?'(?:[\s,;|])""", line) for line in tail):
        dialect = replace(dialect, quote="'")
    present = [mark for mark in separators if mark is None or any(mark in line for line in unmarked)]
    dialects = [replace(dialect, separator=mark) for mark in present or separators]
    dialect = _separated(unmarked, dialects)
    return replace(dialect, hash_labels=_has_hash_labels(lines, dialect))


def _swap(lines: list[str]) -> tuple[str, str] | None:
    """A mark that only ends the rows is left out, and the :: between MovieLens's numbers becomes a tab."""
    for mark in ";,|":
        ended = [line for line in lines if mark in line]
        if 3 * len(ended) >= 2 * len(lines) > 0 and all(line.index(mark) == len(line) - 1 for line in ended):
            return mark + "\n", "\n"
    return ("::", "\t") if lines and all(re.match(r"\d+::\d+(::|$)", line) for line in lines) else None


def _separated(lines: list[str], dialects: list[Dialect]) -> Dialect:
    """The separator is the mark that gives the ends' names, or else the one that gives the neatest table.

    Blanks come last, unless they give a neater table than any mark.
    """
    if len(dialects) == 1:
        return dialects[0]
    tables = {dialect: list(map(dialect.split, lines)) for dialect in dialects}
    marks = [d for d in dialects if d.separator and _splits(tables[d])]
    for mark in marks:
        pairs = pairwise(tables[mark][: MOST_TITLE_ROWS + 1])
        if any(named_ends(cells, sure=True) and len(below) > 1 for cells, below in pairs):
            return mark
    return max(
        marks + [d for d in dialects if not d.separator] or dialects,
        key=lambda d: _neatness(tables[d], d.separator),
    )


def _splits(table: list[list[str]]) -> bool:
    """Whether a mark splits most lines, and does not leave both ends of an edge in the first cell."""
    firsts = column(table, 0)
    joined = 2 * sum(bool(_TWO_NUMBERS.fullmatch(cell)) for cell in firsts) > len(firsts)
    return 2 * sum(len(row) > 1 for row in table) >= len(table) and not (joined and not overlap(table, 0, 1))


def _neatness(table: list[list[str]], mark: str | None) -> tuple[int, bool, bool, bool]:
    """How many signs of a table there are, and then what breaks a tie."""
    (width, steady), shared = usual_width(table[1:] if len(table) > 2 else table), overlap(table, 0, 1)
    # Among blanks, a comma or a semicolon at the edge of a word is the true separator.
    clings = mark is None and any(row[1:] and {row[0][-1:], row[1][:1]} & {*",;|"} for row in table[1:])
    even = width > 1 and steady >= 0.9 and not clings
    weighed = mark is None and all(
        row[2:] and is_number(row[2]) and "," not in row[0] + row[1] for row in table
    )
    decimal_commas = weighed and any("," in row[2] for row in table)
    tabs = mark == "\t" and (steady == 1 or all(row[1:] and all(row[:2]) for row in table[1:]))
    signs = [even, even and shared >= 0.25, decimal_commas, tabs]
    return signs.count(True), mark is not None, not tabs and shared >= 0.25, shared > 0


def _has_hash_labels(lines: list[str], dialect: Dialect) -> bool:
    """Whether words such as #python are labels: they stand in the second column, or among rows of names."""
    if not any("#" in line or "%" in line for line in lines):
        return False
    table = [trimmed(dialect.split(line)) for line in lines]
    if any(_HASH_LABEL.match(cell) for cell in column(table, 1)):
        return True
    marked = [bool(row and _HASH_LABEL.match(row[0])) for row in table]
    if dialect.separator is None or all(marked):
        return False
    plain = [row for row, mark in zip(table, marked, strict=True) if not mark]
    labels = {*column(plain, 0), *column(plain, 1)}
    if all(map(is_number, column(plain[1:], 0))) and len(plain) > 1:
        return False
    width, start = usual_width(plain)[0], marked.index(False)
    below = [row for row, mark in zip(table[start:], marked[start:], strict=True) if mark]
    # A known label after the mark is an edge that was commented out.
    return bool(below) and all(len(row) == width and row[0][1:] not in labels for row in below)
