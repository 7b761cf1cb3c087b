"""Where a table's rows of data begin: under any titles, and with or without a header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from runtime.graphs.readers.tables import columns
from runtime.graphs.readers.tables.numbers import is_missing, is_number, is_value
from runtime.graphs.readers.tables.table import MOST_TITLE_ROWS, Table, column, usual_width
from runtime.wording import counted, listed, quoted

_FIGURE = re.compile(r"[-+−]?[.,]?\d|(?i:true|false)$")


@dataclass(frozen=True)
class Heading:
    """What stands above a table's data.

    `titles` rows are skipped. `names` come from the next row if `is_row`, or else from any comment.
    A header that is not `sure` gets a note. One that is `guessed` from its wording alone gets a warning.
    """

    titles: int
    names: list[str]
    is_row: bool = False
    sure: bool = True
    guessed: bool = False

    @property
    def top(self) -> int:
        """The place in the sample of the first row of data."""
        return self.titles + 1 if self.is_row else self.titles

    def tell(self, table: Table) -> None:
        source = table.source
        if self.titles:
            number, first = table.sample[0][0], quoted(" ".join(filter(None, table.cells[0])))
            skipped = f"{counted(self.titles, source.unit)} of title from {source.unit} {number} ({first})"
            source.note(f"skipped {skipped}; use --format noheader if that is an edge")
        if not self.sure:
            row = f"{source.unit} {table.sample[self.titles][0]} ({listed(self.names, 3)})"
            tell = source.warn if self.guessed else source.note
            tell(f"took {row} as a header; use --format noheader if it is an edge, or --format header if not")


def find_heading(table: Table) -> Heading:
    source, rows = table.source, table.cells
    if table.named:
        return Heading(0, rows[0], is_row=True)
    if asked := _asked_for(table):
        return asked
    if source.format == "noheader":
        return Heading(0, next(filter(columns.named_ends, _commented(table)), []))
    for place, cells in enumerate(rows[:MOST_TITLE_ROWS]):
        if _names_ends(table, place):
            plain = columns.named_ends(cells, sure=True) and _labels(_below(table, place)).isdisjoint(cells)
            return Heading(place, cells, is_row=True, sure=bool(plain) or source.format == "header")
    titles = next((p for p in range(min(MOST_TITLE_ROWS, len(rows))) if not _is_title(table, p)), 0)
    if source.format == "header":
        if are_counts(rows[titles], _below(table, titles)):
            return Heading(titles + 1, [])
        return Heading(titles, rows[titles], is_row=True)
    cells, below = rows[titles], _below(table, titles)
    for names in _commented(table):
        ends = columns.named_ends(names)
        # Among blanks, "links from A to B" has as good a claim as a header, but for the word in between.
        if ends and (table.separator or abs(ends[0] - ends[1]) == 1) and not _above_figures(cells, below):
            return Heading(titles, names)
    if not _is_header(table, titles):
        return Heading(titles, [])
    shown = _above_figures(cells, below) or _by_pandas(cells, below, table.separator)
    guessed = not (shown or columns.series(cells) or sum(map(columns.is_column_name, cells[:20])) > 1)
    return Heading(titles, cells, is_row=True, sure=False, guessed=guessed)


def are_counts(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a first row is `n m` above wider rows, and not the names that R or pandas give two columns."""
    numbers = len(cells) == 2 and all(map(str.isdecimal, cells)) and cells not in (["0", "1"], ["1", "2"])
    return numbers and usual_width(below)[0] > 2


def _asked_for(table: Table) -> Heading | None:
    """The row or comment that has the names which the options give."""
    source = table.source
    ends = [name for name in source.columns or () if not name.isdecimal()]
    weight = [name for name in [source.weight_name] if name and not name.isdecimal()]
    if not ends + weight:
        return None
    found = [Heading(place, cells, is_row=True) for place, cells in enumerate(table.cells[:MOST_TITLE_ROWS])]
    found[1:1] = [Heading(0, names) for names in _commented(table)]
    for heading in found:
        if len(heading.names) > 1 and all(
            columns.place_of(name, heading.names) is not None for name in ends or weight
        ):
            return heading
    if not ends:
        return None
    seen = next((h.names for h in found if columns.named_ends(h.names)), max(table.cells[:3], key=len))
    lacking = next((name for name in ends if columns.place_of(name, seen) is None), ends[0])
    raise source.error(
        f"no column is named {quoted(lacking)}; it has {listed(seen, 12)}, or give numbers from 1"
    )


def _commented(table: Table) -> Iterator[list[str]]:
    """The ways in which one of the last comments above the rows could name their columns."""
    for _, line in table.comments[:-4:-1]:
        widths = usual_width([cells for _, cells in table.sample])[0], usual_width(table.cells)[0]
        bare = line.lstrip("#% ")
        splits = table.dialect.split(bare), table.dialect.split(line), bare.replace(",", " ").split()
        yield from (cells for cells in splits if len(cells) in widths)


def _below(table: Table, place: int) -> list[list[str]]:
    return [row for row in table.cells[place + 1 :] if row != table.cells[place]]


def _labels(rows: list[list[str]], ends: tuple[int, int] = (0, 1)) -> set[str]:
    return {label for end in ends for label in column(rows, end)}


def _fits(table: Table, cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row has about a name for each column, and is no sentence."""
    longer = len(cells) > max(map(len, below or [cells]))
    sentence = table.separator is None and (longer or "the" in cells[1:-1])
    return len(cells) >= max(2, usual_width(below)[0] - 1) and not sentence


def _names_ends(table: Table, place: int) -> bool:
    cells = table.cells[place]
    if (ends := columns.named_ends(cells)) is None:
        return False
    below, sure = _below(table, place), columns.named_ends(cells, sure=True) is not None
    labels, names = _labels(below, ends), [cells[end] for end in ends]
    if not _fits(table, cells, below) and (
        table.separator is None or any(map(columns.named_ends, below[:MOST_TITLE_ROWS]))
    ):
        return False
    if sure and not place:
        return True
    above = [row for row in table.cells[:place] if len(row) == len(cells)]
    if not below or not labels.isdisjoint([*names, *_labels(above, ends)]):
        return False
    return sure or _above_figures(cells, below) or not (_resembles(names[0], labels) or any(map(all, above)))


def _is_title(table: Table, place: int) -> bool:
    cells, below = table.cells[place], _below(table, place)
    filled, (width, steady), labels = list(filter(None, cells)), usual_width(below), _labels(below)
    if width < 2:
        return False
    if len(cells) == 1 and cells[0].isdecimal():
        # A count of the vertices or the edges, or else a row that has lost an end.
        return place < 2 and 2 * float(cells[0]) >= len(labels)
    if len(filled) == 1 or is_number(filled[0]):
        return len(filled) == 1 and filled[0] not in labels
    # Rows that end in empty cells have room for this one.
    room = usual_width([row for _, row in table.sample[place + 1 :]])[0]
    weighed = len(cells) > 2 and all(map(is_value, cells[2:]))
    unlike = steady >= 0.5 and len(cells) not in (width, room) and len(cells) > 2 and not weighed
    if unlike and len(cells) + 1 == width and _is_header(table, place):
        return False
    if unlike and is_number(below[-1][0]):
        return True
    return labels.isdisjoint(filled[:2]) and (unlike or _above_figures(below[0], below[1:]))


def _is_header(table: Table, place: int) -> bool:
    """Whether a row that does not name the ends is a header all the same."""
    cells, below = table.cells[place], _below(table, place)
    if not below or not _fits(table, cells, below):
        return False
    if _by_pandas(cells, below, table.separator):
        return True
    labels, words = _labels(below), not any(map(is_number, cells))
    properties = [p for p, name in enumerate(cells[:20]) if columns.is_property(name)]
    named = any(map(columns.is_noun, cells[:3])) or any(cells[p] not in column(below, p) for p in properties)
    series = columns.series(cells)
    counts_up = bool(series[2:]) and not _resembles(cells[series[0]], {*labels, *column(below, 2)})
    described = words and (named or counts_up)
    letters = "".join(cells[:2]).lower() in ("ab", "xy")
    if _above_figures(cells, below):
        return described or letters or labels.isdisjoint(cells[:2])
    if not words or not labels.isdisjoint(cells[:2]):
        return False
    unlike = all(_stands_out(cells[p], column(below, p)) for p in (0, 1))
    return described or unlike or (letters and not _resembles(cells[0], labels))


def _by_pandas(cells: list[str], below: list[list[str]], separator: str | None) -> bool:
    """pandas leaves its index without a name, and numbers the other columns if they have none."""
    if not cells[0] and len(cells) > 2 and len(set(column(below, 0))) == len(below):
        return cells[1:3] == ["0", "1"] or not any(map(is_value, cells[1:]))
    if cells != list(map(str, range(len(cells)))):
        return False
    # A column of floats or of words does not start with a bare digit, though a few weights may.
    places = range(len(cells) if separator and len(below) > 5 else 2)
    return any(
        (found := column(below, p)) and not any(c.lstrip("-").isdecimal() for c in found) for p in places
    )


def _above_figures(cells: list[str], below: list[list[str]]) -> bool:
    for place, cell in enumerate(cells[:50]):
        if not (is_missing(cell) or _FIGURE.match(cell) or cell[0] == "{"):
            values = [value for value in set(column(below, place)) if not is_missing(value)]
            if values and all(map(_FIGURE.match, values)):
                return place > 1 or not any(map(is_number, cells[:2]))
    return False


def _stands_out(cell: str, others: list[str]) -> bool:
    """Whether many labels all have a digit, or are all in one case, and this word is not like them."""
    styles = (re.compile(r"\d").search, str.isupper, str.islower, lambda label: label[:1].isupper())
    return len(set(others)) >= 5 and any(not has(cell) and all(map(has, others)) for has in styles)


def _resembles(name: str, labels: set[str]) -> bool:
    """Whether a name such as node1, geneA or u is of a family of labels."""
    stem = columns.squashed(name)[:-1]
    family = re.compile(re.escape(stem) + r"(?:\d+|[a-z])" if stem else "[a-z]")
    return any(family.fullmatch(columns.squashed(label)) for label in labels)
