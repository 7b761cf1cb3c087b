"""Cytoscape's simple interaction format: a source, a kind of relation, and one or more targets."""

from dataclasses import replace

from runtime.graphs.listing import Listing, two_sides
from runtime.graphs.readers.extensions import format_by_name
from runtime.graphs.readers.tables.columns import named_ends
from runtime.graphs.readers.tables.ends import Ends
from runtime.graphs.readers.tables.heading import find_heading
from runtime.graphs.readers.tables.numbers import is_missing, is_number
from runtime.graphs.readers.tables.rows import rows
from runtime.graphs.readers.tables.table import Table, column, overlap
from runtime.graphs.readers.weights import WeightList
from runtime.wording import quoted

_RELATIONS = frozenset(("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "-", "--", "->", "<->", "=>", "→"))
_MOST_RELATIONS = 30


def is_named(table: Table) -> bool:
    """Whether the file's name says SIF, and its rows do not say otherwise."""
    named = format_by_name(table.source.filename) == "sif" and not named_ends(table.cells[0], sure=True)
    return named and any(len(cells) != 2 for cells in table.cells)


def has_relations(table: list[list[str]]) -> bool:
    """Whether the second column holds a few words that are not vertices, between two columns that are."""
    relations = set(column(table, 1))
    if not relations or any(len(row) == 2 for row in table) or any(map(is_number, relations)):
        return False
    if not relations.isdisjoint({*column(table, 0), *column(table, 2)}):
        return False
    if any(is_number(cell) and not is_number(row[2]) for row in table for cell in row[3:]):
        return False
    if all(row[:1] == row[2:3] for row in table):
        return False
    few = len(relations) <= min(_MOST_RELATIONS, (len(table) + 1) // 2)
    return relations <= _RELATIONS or (few and overlap(table, 0, 2) > 0)


def read(table: Table) -> Listing:
    text, dialect, ends, heading = table.text, table.dialect, Ends(), find_heading(table)
    first = 1
    if heading.is_row and not heading.titles and table.cells[0][1] not in column(table.cells[1:], 1):
        heading.tell(table)
        first = table.sample[0][0] + 1
    # The format's own rule: if there is a tab anywhere, blanks belong to the names.
    if text and any(b"\t" in chunk for chunk in text.chunks()):
        dialect = replace(dialect, separator="\t")
    # The format has no place for a weight, so people put it where the relation belongs.
    middle = [
        cell for cell in column(table.cells[heading.top if first > 1 else 0 :], 1) if not is_missing(cell)
    ]
    weighted = (
        bool(middle) and all(map(is_number, middle)) and table.source.weight_name in (None, "2", "weight")
    )
    weights = WeightList(table.source, typed=text is not None)
    for number, cells in rows(text, dialect, first) if text else table.rows(first):
        source, *rest = filter(None, cells)
        if len(rest) == 1:
            raise table.source.error(
                f"a short row: {quoted(source)} has the relation {quoted(rest[0])} to nothing", number
            )
        if not rest and dialect.separator == "\t" and len(source.split()) > 2:
            table.source.note(
                f"took lines without a tab, such as line {number}, as one name each, since others have tabs"
            )
        ends.add_vertex(source)
        for target in rest[1:]:
            ends.add(source, target)
            if weighted:
                weights.add(rest[0], number)
    listing = Listing(*ends.finish(), declared=True, format="sif")
    if weighted:
        weights.onto(listing)
        if table.source.wants_weights:
            table.source.note("took column 2, where SIF has the kind of relation, as the weight")
    return two_sides(listing) if table.source.reading.two_mode else listing
