"""Read a table by the first of four rules that applies.

1. The options.
2. What the file declares: a known export, the ends' names, or a matrix that is symmetric or whose rows are
   named as its columns.
3. The plain reading: the first two columns are the ends, and the third is the weight.
4. Where that would be absurd, the likeliest other reading, with a warning.

This file settles the table's shape. pairs.py applies the same rules to the columns of a list of edges.
"""

import re
from itertools import pairwise, zip_longest

from runtime.graphs.listing import Listing
from runtime.graphs.readers import adjlist, exports, sif
from runtime.graphs.readers.extensions import format_by_name
from runtime.graphs.readers.tables import columns, edgelist, matrix
from runtime.graphs.readers.tables.body import Body, Column
from runtime.graphs.readers.tables.heading import find_heading
from runtime.graphs.readers.tables.table import Table

_AS_EDGES = "--format edgelist if each row is an edge"


def read(table: Table) -> Listing:
    source = table.source
    if not table.sample:
        raise source.error("it has no edges")
    by_option = {"transposed": _transposed, "matrix": matrix.read, "adjlist": adjlist.read, "sif": sif.read}
    if source.format in by_option:
        return by_option[source.format](table)
    any_shape = not (source.columns or source.format or format_by_name(source.filename) == "edgelist")
    frames = list(matrix.frames_of(table)) if any_shape else []
    if frame := matrix.declared(frames):
        return matrix.read(table, frame)
    if any_shape and not table.named and adjlist.is_marked(table):
        return adjlist.read(table)
    if any_shape and not table.named and sif.is_named(table):
        return sif.read(table)
    body = Body(table, find_heading(table))
    if not source.columns and (listing := exports.read(body)):
        return listing
    guess = any_shape and not columns.named_ends(body.header, sure=True)
    return (_other_shape(body, frames) if guess else None) or edgelist.read(body)


def _other_shape(body: Body, frames: list[matrix.Frame]) -> Listing | None:
    """The table as something other than a list of edges, if it would be an absurd one."""
    table, source = body.table, body.table.source

    def guessed(listing: Listing, what: str) -> Listing:
        source.warn(f"read {what}; use --format {listing.format} if that is right, or {_AS_EDGES}")
        return listing

    lists, named_as_lists = adjlist.looks_like(body), format_by_name(source.filename) == "adjlist"
    if not body.header and sif.has_relations(table.cells) and not named_as_lists:
        return guessed(sif.read(table), "column 2 as a kind of relation, as in SIF")
    weighed = source.wants_weights and all(len(row) == 3 for row in body.rows)
    if lists and not (named_as_lists or weighed):
        return guessed(adjlist.read(table), "each row as a vertex and its neighbours")
    if _lies_on_its_side(table) and not named_as_lists:
        return guessed(_transposed(table), "each column as an edge")
    # The letters that name the columns of a matrix may include i and j.
    named_first = body.named_ends is not None and max(body.named_ends) <= 2
    if not (lists or named_first) and (frame := matrix.likely(frames)):
        listing = matrix.read(table, frame)
        settled = source.reading.two_mode if frame.labelled else frame.is_undirected_graph
        return listing if settled else guessed(listing, "the numbers as a matrix")
    if named_as_lists and not body.named_ends:
        return adjlist.read(table)
    adjlist.question(body)
    return None


def _lies_on_its_side(table: Table) -> bool:
    """Whether a row of first ends stands above a row of second ends, as in an edge index."""
    rows = table.cells[1:] if table.named else table.cells
    if not table.whole or not 2 <= len(rows) <= 5 or min(map(len, rows)) < 3:
        return False
    turned = list(map(list, zip(*rows, strict=False)))
    sides = [Column(turned, place) for place in range(len(rows))]
    weights_last = len(rows) == 3 and sides[2].measures and not (sides[0].measures or sides[1].measures)
    if len(turned) < len(rows) + 2:
        return weights_last
    meet = any(a.shares(b) >= 0.4 and not a.loops(b) for a, b in pairwise(sides[:3]))
    numbered = len(rows) == 3 and sides[0].consecutive and sides[0].cells[0] == "0"
    # Two rows of four cells may be edges with a weight and a time, but then neither is a loop.
    only_ends = len(rows) == 2 and (len(turned) > 4 or any(row[0] == row[1] for row in rows))
    return meet or weights_last or numbered or only_ends or bool(columns.named_ends(turned[0], sure=True))


def _transposed(table: Table) -> Listing:
    rows = (cells for _, cells in table.rows(table.sample[0][0]))
    turned = Table.of_rows(table.source, list(map(list, zip_longest(*rows, fillvalue=""))))
    source, earlier = table.source, len(table.source.notes)
    source.unit = "column"
    listing = edgelist.read(Body(turned, find_heading(turned)))
    for place, note in enumerate(source.notes[earlier:], earlier):
        if re.search("--format (?!transposed)|--columns 1,2 or", note):  # That would undo the turning.
            advice = "if that is wrong, save the table with an edge on each row"
            source.notes[place] = type(note)(f"{note.rpartition('; ')[0]}; {advice}")
    listing.format = "transposed"
    return listing
