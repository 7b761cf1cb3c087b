"""Adjacency lists: each line has a vertex and then its neighbours."""

import re
from collections.abc import Iterator

from runtime.graphs.listing import Listing, two_sides
from runtime.graphs.readers.tables import columns
from runtime.graphs.readers.tables.body import Body
from runtime.graphs.readers.tables.ends import Ends
from runtime.graphs.readers.tables.heading import find_heading
from runtime.graphs.readers.tables.numbers import is_number
from runtime.graphs.readers.tables.rows import Row
from runtime.graphs.readers.tables.table import Table, column
from runtime.wording import quoted

_OWNER = re.compile(r"(.+?):(?:\s+(.*))?")


def looks_like(body: Body) -> bool:
    """Whether reading each row as one edge would lose the other neighbours on it."""
    if body.heading.is_row:
        return bool(_nominations(body))
    return bool(later := _later(body.rows)) and _are_neighbours(body.table, later)


def question(body: Body) -> None:
    """Warn if a table that is read as edges may hold lists of neighbours."""
    table, series = body.table, columns.series(body.header)
    if len(series) > 1 and min(series) > 0 and columns.is_relative(body.name(series[0])):
        perhaps = True
    elif body.named_ends or body.column(0).measures or not (later := _later(body.rows)):
        perhaps = False
    elif later[0].isdecimal():
        rows = body.rows[1:] if body.rows[5:] and len(body.rows[0]) == 2 else body.rows  # It may be counts.
        perhaps = len(set(map(len, rows))) > 1 and not (body.header or table.source.wants_weights)
    else:
        known = {*column(body.rows, 0), *column(body.rows, 1)}
        # Gephi writes semicolons, and a third word that is hardly ever the same is no kind of edge.
        words = {cell for cell in later if cell[0].isalpha()}
        varied = (
            table.separator == ";" and not body.header and len(body.rows) > 2 and 2 * len(words) > len(later)
        )
        perhaps = varied or 2 * sum(map(known.__contains__, later)) > len(later)
    if perhaps:
        table.source.warn(
            "read each row as one edge; use --format edgelist if that is right, or --format adjlist if a row "
            "is a vertex and its neighbours"
        )


def _later(rows: list[list[str]]) -> list[str]:
    """The cells after the second, if all of them could be labels like those in the first column."""
    later = [cell for row in rows for cell in row[2:]]
    if all(map(str.isdecimal, column(rows, 0))):
        return later if all(map(str.isdecimal, later)) else []
    return later if all(cell and cell[0] != "{" and not is_number(cell) for cell in later) else []


def _nominations(body: Body) -> list[int]:
    """The columns of a vertex and of its neighbours, under a header such as `Name, Friend 1, Friend 2`."""
    series = columns.series(body.header)
    if not series or not min(series):
        return []
    chosen = set().union(*(body.column(place).values for place in series))
    owner = max(range(min(series)), key=lambda place: len(body.column(place).values & chosen))
    known = len(body.column(owner).values & chosen)
    rows = [[row[p] for p in (owner, *series) if p < len(row) and row[p]] for row in body.rows]
    if 10 * sum(len(set(row)) < len(row) for row in rows) > len(rows):
        return []
    if body.column(series[0]).numeric:
        lists = len(series) > 2 and 2 * known > len(chosen)
    else:
        lists = (known > 0 and body.column(owner).distinct) or (len(series) > 2 and series[0] == 1)
    return [owner, *series] if lists and body.name(owner) else []


def is_marked(table: Table) -> bool:
    """Whether the file has the comment that networkx writes, or a colon after the vertex of each line."""
    return any(line.startswith("# GMT ") for _, line in table.comments) or _has_colons(table)


def _are_neighbours(found: Table, later: list[str]) -> bool:
    """Whether the cells after the second are more likely neighbours than weights or stray words."""
    table, whole, separator = found.cells, found.whole, found.separator
    widths, spaced = set(map(len, table)), separator is None
    owners, numbered = column(table, 0), later[0].isdecimal()
    known = set(owners)
    neighbours = {cell for row in table for cell in row[1:]}
    closed = neighbours <= known
    if len(known) < len(owners):
        # Gephi lets a vertex have several lines.
        known.update(column(table, 1))
        return (
            not (spaced or numbered)
            and len(widths) > 2
            and 2 * sum(map(known.__contains__, later)) >= len(later)
        )
    if len(widths) > 2 and max(widths) > 3:
        return numbered or not (spaced and whole) or 2 * len(neighbours & known) > len(neighbours)
    if any(len(set(row)) < len(row) for row in table):
        return False
    if len(widths) > 1:
        # A label may hold a blank or a comma that nobody quoted, but hardly a tab or a semicolon.
        padded = len({len(cells) for _, cells in found.sample}) == 1
        stray = (separator == "," or padded) and known.isdisjoint(later)
        return closed or not (spaced or numbered or stray)
    # In a regular graph every line is as long as the next, and only symmetry gives the format away.
    lists = {row[0]: row[1:] for row in table}
    mutual = [owner in lists[other] for owner, others in lists.items() for other in others if other in lists]
    return all(mutual) and (closed if whole else len(mutual) > 10)


def read(table: Table) -> Listing:
    source, ends, colons = table.source, Ends(), _has_colons(table)
    heading, lines = find_heading(table), table.rows(table.sample[0][0])
    below = {cell for row in table.cells[heading.top :] for cell in row if cell}
    # A first line of labels may read like a header, but then its labels recur, or it is among blanks.
    unlike = table.separator or all(map(is_number, below)) or columns.series(heading.names)
    if table.named or (heading.is_row and below and below.isdisjoint(heading.names) and unlike):
        heading.tell(table)
        body = Body(table, heading)
        lines = table.rows(table.sample[heading.top][0])
        if places := _nominations(body):
            lines = (
                (number, [cells[p] for p in places if p < len(cells)] or [""]) for number, cells in lines
            )
    if table.text and any("{" in line for line in table.text.start.split("\n")[:50]) and _has_counts(table):
        lines = _joined(lines, table)
    for number, cells in lines:
        if colons:
            if not (found := _OWNER.fullmatch(cells[0])):
                raise source.error(
                    "the line does not start with a vertex and a colon, as the others do", number
                )
            cells = [found[1], found[2] or "", *cells[1:]]
        if not cells[0]:
            raise source.error("the line has neighbours but no vertex", number)
        ends.add_vertex(cells[0])
        for other in filter(None, cells[1:]):
            ends.add(cells[0], other)
    listing = Listing(*ends.finish(), mirrored=True, declared=True, format="adjlist")
    return two_sides(listing) if source.reading.two_mode else listing


def _has_colons(table: Table) -> bool:
    return (
        bool(table.sample)
        and all(_OWNER.fullmatch(cells[0]) for _, cells in table.sample)
        and not any(_OWNER.fullmatch(cell) for cell in column(table.cells, 1))
    )


def _has_counts(table: Table) -> bool:
    return bool(table.sample) and len(table.cells[0]) == 2 and table.cells[0][1].isdecimal()


def _joined(lines: Iterator[Row], table: Table) -> Iterator[Row]:
    """networkx's multi-line form: a vertex and its degree, then a line for each neighbour."""
    for number, cells in lines:
        if len(cells) != 2 or not re.fullmatch("[0-9]{1,10}", cells[1]):
            raise table.source.error("expected a vertex and its number of neighbours", number)
        others = [row[0] for _, (_, row) in zip(range(int(cells[1])), lines, strict=False)]
        if len(others) < int(cells[1]):
            raise table.source.error(f"the file is cut short in the neighbours of {quoted(cells[0])}", number)
        yield number, [cells[0], *others]
