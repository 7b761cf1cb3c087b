"""Tables that hold their edges in a way of their own: those of Cytoscape, Neo4j and PSI-MITAB."""

import re
from collections.abc import Iterator
from dataclasses import replace

from runtime.graphs.listing import Listing
from runtime.graphs.readers.named_vertices import GraphBuilder
from runtime.graphs.readers.tables import edgelist
from runtime.graphs.readers.tables.body import Body
from runtime.graphs.readers.tables.columns import named_ends, place_of
from runtime.graphs.readers.tables.heading import Heading
from runtime.graphs.readers.tables.rows import Row
from runtime.graphs.readers.tables.table import Table, column

_NEO4J_OWN = ("_id", "_labels", "_start", "_end", "_type")
_MITAB = ["ID(s) interactor A", "ID(s) interactor B", *[""] * 12, "Confidence value(s)"]


def read(body: Body) -> Listing | None:
    """The table's edges, if it is one of these exports."""
    table, heading = body.table, body.heading
    names, rows = list(map(str.lower, heading.names)), table.cells[heading.top :]
    if {"_id", "_start", "_end"} <= set(names) and column(rows, names.index("_id")):
        return replace(_neo4j(table, heading), format="csv")
    if not names and all(len(row) >= 15 and "MI:" in row[6] + row[11] + row[12] for row in rows):
        heading = replace(heading, names=_MITAB + [""] * (len(table.sample[-1][1]) - len(_MITAB)))
    elif (with_ends := _cytoscape(table, heading)) is not None:
        table, heading = with_ends, replace(heading, names=with_ends.cells[heading.titles])
    else:
        return None
    return edgelist.read(Body(table, heading))


def _cytoscape(table: Table, heading: Heading) -> Table | None:
    """The table with two more columns, if it has the ends only in names such as `ash (binds) elm`."""
    header = heading.names
    kind = place_of("interaction", header)
    if not heading.is_row or named_ends(header) or (kind is None and not {"SUID", "shared name"} & {*header}):
        return None

    def ends(cells: list[str], place: int) -> list[str]:
        relation = re.escape("".join(cells[kind : kind + 1])) if kind is not None else ""
        return re.split(rf" \({relation or '[^()]+'}\) ", "".join(cells[place : place + 1]))

    places = (place_of(name, header) for name in ("shared name", "name"))
    rows = table.cells[heading.top :]
    place = next(
        (p for p in places if p is not None and 2 * sum(len(ends(r, p)) == 2 for r in rows) > len(rows)), None
    )
    if place is None:
        return None
    header_line = table.sample[heading.titles][0]

    def with_ends(first: int, **_: object) -> Iterator[Row]:
        for number, cells in table.rows(first):
            added = ["source", "target"] if number <= header_line else ends(cells, place)
            if len(added) != 2:
                raise table.source.error(
                    "the edge's name is not of the form 'source (interaction) target'", number
                )
            yield number, added + cells

    return Table(table.source, with_ends, dialect=table.dialect)


def _neo4j(table: Table, heading: Heading) -> Listing:
    """APOC's export of a whole database: the rows of the nodes, and then those of the relationships."""
    if table.source.reading.two_mode:
        raise table.source.error("--two-mode does not apply: each of Neo4j's nodes has an id of its own")
    builder = GraphBuilder(table.source)
    builder.directed = True
    for number, cells in table.rows(table.sample[heading.top][0]):
        row = {name: cell for name, cell in zip(map(str.lower, heading.names), cells, strict=False) if cell}
        properties = {name: cell for name, cell in row.items() if name not in _NEO4J_OWN}
        if "_start" in row or "_end" in row:
            builder.edge_with(row.get("_start"), row.get("_end"), properties, number)
        else:
            builder.vertex(row.get("_id"), {"name": row.get("name") or row.get("title", "")}, number)
            builder.describe(row.get("_id"), properties)
    return builder.listing()
