"""Tables with an edge on each row: plain edge lists, CSV and TSV."""

import re

import numpy as np

from runtime.graphs.listing import Listing, two_sides
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.named_vertices import order_named
from runtime.graphs.readers.tables import columns, doubts, whole_graph
from runtime.graphs.readers.tables.body import Body
from runtime.graphs.readers.tables.ends import Ends
from runtime.graphs.readers.tables.fast_parse import Grid
from runtime.graphs.readers.tables.numbers import is_number, is_value
from runtime.graphs.readers.tables.pairs import Layout, find_layout
from runtime.graphs.readers.tables.preamble import Preamble
from runtime.graphs.readers.tables.rows import Row, trimmed
from runtime.graphs.readers.tables.table import column
from runtime.graphs.readers.weights import WeightList
from runtime.wording import counted, listed, quoted

# Joins a name to its id. Text never holds it.
_JOINT = "\0"
_ATTRIBUTES = re.compile(r" \{('.*)?\}\n")


def read(body: Body) -> Listing:
    table = body.table
    source, preamble = table.source, Preamble(table)
    body.heading.tell(table)
    by_networkx = table.text and not (table.separator or body.header) and _ATTRIBUTES.search(table.text.start)
    if by_networkx and not source.columns and _has_words(body.rows, 2):
        raise source.error("its labels hold blanks, so write it with tabs; --columns names the two ends")
    layout, collect = find_layout(body, konect=preamble.konect and not body.header), table.collect or _collect
    listing = collect(layout, source)
    listing.format = source.format or {None: "edgelist", "\t": "tsv"}.get(table.separator, "csv")
    listing.attributes = tuple(name for p, name in enumerate(body.header) if name and p not in layout.ends)
    weights = [] if layout.weight is None else column(body.rows, layout.weight)
    listing.weighted = any(w not in ("1", "1.0") and (w[0] != "{" or "weight" in w) for w in weights)
    kind = columns.place_of("type", body.header)
    listing.directed = kind is not None and "directed" in map(str.lower, column(body.rows, kind))
    if whole_graph.lists_every_pair(listing, layout):
        weighed = source.trial(weight=True)
        whole_graph.drop_zeros(listing, listing if source.wants_weights else collect(layout, weighed), layout)
    if not (body.header or source.format in ("header", "noheader") or preamble.line or table.named):
        whole_graph.judge_first_row(listing, layout)
    whole_graph.judge_last_row(listing, source)
    preamble.apply(listing)
    whole_graph.judge_labels(listing, layout)
    doubts.question(listing, layout)
    return two_sides(listing) if source.reading.two_mode and preamble.kind != "bip" else listing


def _has_words(rows: list[list[str]], start: int) -> bool:
    return not all(is_value(cell) for row in rows for cell in row[start:])


def _collect(layout: Layout, source: Source) -> Listing:
    table, edges = layout.body.table, _Edges(layout, source)
    for number, line in table.comments if not layout.body.header else ():
        edges.on_comment(number, line)
    for number, cells in table.rows(edges.first, take=edges.take, on_comment=edges.on_comment):
        edges.add(number, cells)
    return edges.finish()


class _Edges:
    """Collects the edges, and keeps track of rows that are unlike the rest."""

    def __init__(self, layout: Layout, source: Source) -> None:
        self._layout, self._source = layout, source
        self._body = body = layout.body
        self._header, self._width = body.header, body.width
        self.first = body.table.sample[body.heading.top][0]
        self._ids = None if source.columns else columns.id_columns(body.header, layout.ends)
        self._needed = max(*layout.ends, *(self._ids or ())) + 1
        self._ends, self._weights = Ends(), WeightList(source, typed=body.table.text is not None)
        # Rows that are a total or a footnote, unless an edge follows them.
        self._footer: list[Row] = []
        self._names = [body.name(end) for end in layout.ends]
        # The lines of the last edge, and of the last one that had too few fields.
        self._last: int | None = None
        self._narrow: int | None = None
        self._uneven: list[int] = []
        self._commented: list[str] = []
        mark = body.table.text and not source.columns and body.table.separator
        self._swallowed = re.compile(rf".*+(?:\n(?=.*{re.escape(mark)}).*+)++") if mark else None

        fit = [row for row in body.rows if self._needed <= len(row) <= body.width]
        self._linked = {row[end] for row in fit if all(row[e] for e in layout.ends) for end in layout.ends}
        full = [row for row in body.rows if len(row) >= body.width]
        usual = [label for end in layout.ends for label in column(full, end)]
        self._integers = all(label.lstrip("-").isdecimal() for label in usual[2:] or usual)
        self._words = not any(map(is_number, usual))
        self._wordy_tail = _has_words(full, self._needed)
        # networkx writes an edge without attributes as {}, which is no cell.
        self._has_attributes = any(row[-1].startswith("{") for row in body.rows)
        # pandas writes whole numbers as floats when some are missing.
        self._gaps = bool(source.columns) or any(
            all(label.endswith(".0") for label in column(body.rows, end) or [""]) for end in layout.ends
        )

    def take(self, grid: Grid) -> bool:
        """Add a regular block at once, if nothing in it needs a closer look."""
        ends, weight, wanted = self._layout.ends, self._layout.weight, self._source.wants_weights
        if grid.width != self._width or grid.width < self._needed or self._ids or self._footer:
            return False
        place = weight if wanted and weight is not None and weight < grid.width else None
        if (weights := np.full(grid.height, np.nan) if place is None else grid.numbers(place)) is None:
            return False
        tails, heads = map(grid.integers, ends)
        if tails is not None and heads is not None:
            self._ends.add_integers(tails, heads)
        elif (packed := grid.packed(ends)) is None or grid.has(ends[0], self._body.name(ends[0])):
            return False
        else:
            self._ends.add_packed(packed)
        if place is not None and self._weights.notation.is_open and grid.integers(place) is None:
            self._weights.notation.see(grid.texts(place), len(self._weights))
        self._weights.extend(weights, grid.first)
        self._last = grid.first + grid.height - 1
        return True

    def add(self, number: int, cells: list[str]) -> None:
        first, second = self._layout.ends
        ends = cells[first : first + 1] + cells[second : second + 1]
        if ends == self._names and self._body.heading.is_row and all(ends):
            self._source.note("skipped rows that repeat the header")
        elif ends == ["", ""]:
            self._source.note("skipped rows in which both ends are empty")
        elif self._is_footer(number, cells, list(filter(None, ends))):
            self._footer.append((number, cells))
        else:
            while self._footer:
                self._add_edge(*self._footer.pop(0))
            self._add_edge(number, cells)

    def _is_footer(self, number: int, cells: list[str], labels: list[str]) -> bool:
        """Whether a row is no proper edge, has no known label, and stands apart or reads as a remark."""
        if len(labels) == 2 and not any(cells[self._width :]):
            return bool(self._footer) and columns.is_credit(labels[0])
        if labels and (labels[0] in self._linked or is_number(labels[0])):
            return False
        after_a_gap = self._last is not None and number > self._last + 1
        apart = self._footer or after_a_gap or not self._body.table.text
        sums = len(labels) == 1 and any(map(is_number, cells))
        return (len(labels) < 2 and bool(apart or sums)) or columns.is_footnote("".join(labels[:1]))

    def _add_edge(self, number: int, cells: list[str]) -> None:
        layout, source = self._layout, self._source
        if len(cells) != self._width or len(cells) < self._needed:
            self._check_width(number, cells)
        tail, head = cells[layout.ends[0]], cells[layout.ends[1]]
        if not (tail and head) and not self._gaps:
            raise empty_end(layout, layout.ends[1] if tail else layout.ends[0], number)
        # A missing quote swallows whole rows, and each has a separator.
        if "\n" in tail + head and self._swallowed and any(map(self._swallowed.fullmatch, (tail, head))):
            cause = "a quoted label runs over several lines; is a quote missing?"
            raise source.error(f"{cause} If not, use {layout.option}", number)
        if self._ids:
            tail, head = tail + _JOINT + cells[self._ids[0]], head + _JOINT + cells[self._ids[1]]
        self._ends.add(tail, head)
        self._last = number
        if source.wants_weights:
            weight = layout.weight
            self._weights.add(cells[weight] if weight is not None and weight < len(cells) else None, number)

    def on_comment(self, number: int, line: str) -> None:
        """Keep the comments that may be edges from a label that starts with the mark."""
        cells = trimmed(self._body.table.dialect.split(line))
        fits = len(cells) == max(2, self._width) and cells[0][1:2].isalnum()
        if fits and (cells[1] in self._linked or (number > self.first and not self._integers)):
            self._commented.append("" if self._commented else f"line {number} ({quoted(line)})")

    def finish(self) -> Listing:
        source, text = self._source, self._body.table.text
        if text and text.ends_abruptly and self._uneven == [self._narrow] == [self._last]:
            raise source.error("the file is cut short in the middle of a row", self._last)
        if self._footer:
            number, cells = self._footer[0]
            rows, first = counted(len(self._footer), "row"), quoted(" ".join(filter(None, cells)))
            source.note(f"skipped {rows} of totals or footnotes from {source.unit} {number} ({first})")
        if self._uneven:
            source.note(
                f"{counted(len(self._uneven), 'row has', 'rows have')} more or fewer than {self._width} "
                f"fields, first line {self._uneven[0]}; each was read as one edge"
                + ("" if self._header else ", where --format adjlist would read a vertex and its neighbours")
            )
        if self._commented:
            source.note(
                f"took {counted(len(self._commented), 'line')} like {self._commented[0]} as a comment; "
                "put a label that starts with # or % in double quotes"
            )
        labels, ends = self._ends.finish()
        if self._ids:
            names, _, ids = zip(*(labels.text(v).partition(_JOINT) for v in range(len(labels))), strict=True)
            labels, places = order_named(ids, ["" if name == "-" else name for name in names], source)
            ends = places[ends]
        return self._weights.onto(Listing(labels, ends))

    def _check_width(self, number: int, cells: list[str]) -> None:
        """Refuse a row whose cells may have slipped from their columns."""
        width, spaced, error = self._width, self._body.table.separator is None, self._source.error
        if len(cells) < self._needed:
            lone = " (use --format adjlist if it is a lone vertex)" if len(cells) == 1 else ""
            found = f"{counted(len(cells), 'field')} ({listed(cells, 3)})"
            raise error(f"a short row: it has {found}, and an edge needs {self._needed}{lone}", number)
        filled = trimmed(cells)
        extra, last = filled[width:], cells[self._needed - 1]
        attributes = all(cell.startswith("{") for cell in extra) if extra else self._has_attributes
        if len(filled) <= width <= len(cells) or attributes:
            return
        if self._source.columns:
            if extra:
                self._uneven.append(number)
            return
        others = "the header has" if self._header else "others have"
        differs = f"it has {counted(len(filled), 'field')} where {others} {width}"
        if extra:
            slipped = bool(self._header) or not all(map(is_value, extra))
            slipped = slipped and not (spaced and self._integers and all(map(is_number, cells[:2])))
        elif is_number(last) and (self._words or (self._integers and not last.lstrip("-").isdecimal())):
            counts = "; use --format header if it holds counts" if number == self.first else ""
            raise error(f"a short row: {differs}, and {quoted(last)} is like no other label{counts}", number)
        else:
            slipped, self._narrow = spaced and self._wordy_tail and not self._integers, number
        if slipped:
            raise error(
                f"{differs}; put quotes around a label that holds the separator, or use --format adjlist if "
                f"the others are neighbours too, or {self._layout.option} to ignore them",
                number,
            )
        self._uneven.append(number)


def empty_end(layout: Layout, place: int, number: int) -> Exception:
    cause = f"an edge needs two ends, and column {layout.body.called(place)} is empty"
    advice = f"fill in such cells, or use {layout.option} if their rows are no edges"
    return layout.body.table.source.error(f"{cause}; {advice}", number)
