"""JSON: the node-link forms of networkx, D3, Cytoscape.js, vis.js and graphology, and tables of edges."""

import json
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from runtime.graphs.listing import Listing, two_sides
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.json_document import parse_json
from runtime.graphs.readers.named_vertices import NAME_KEYS, GraphBuilder
from runtime.graphs.readers.tables import choice
from runtime.graphs.readers.tables.body import Body
from runtime.graphs.readers.tables.columns import named_ends
from runtime.graphs.readers.tables.heading import find_heading
from runtime.graphs.readers.tables.pairs import question_named_ends
from runtime.graphs.readers.tables.table import Table
from runtime.wording import quoted


class _TypedNumber(str):
    """A JSON number as it was typed."""

    __slots__ = ()


_AS_TYPED: dict[str, Any] = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), _TypedNumber)
_MOST_JUDGED = 1000
_LINES = re.compile(r"\s*\{.*\}[ \t]*\n\s*\{")


def read(text: Text) -> Listing:
    source, document = text.source, _lines(text) or parse_json(text, **_AS_TYPED)
    try:
        if (table := _table(document, text)) is not None:
            source.unit = "row"
            return choice.read(table)
        if source.columns or source.format not in (None, "adjlist"):
            raise text.error("the JSON names its nodes and links, so it takes no columns and no other format")
        listing = _listing(document, text)
    except RecursionError:
        raise text.error("its JSON is nested too deeply") from None
    return two_sides(listing) if source.reading.two_mode else listing


def _lines(text: Text) -> list[Any] | None:
    """The objects, if there is one on each line."""
    with suppress(ValueError, RecursionError):
        if _LINES.match(text.start):
            return [json.loads(line, **_AS_TYPED) for _, line in text.lines()]
    return None


def _table(document: Any, text: Text) -> Table | None:
    """The document as a table, if it is what a data frame writes: columns, records, or rows."""
    source, asked = text.source, text.source.columns or text.source.format not in (None, "adjlist")
    names: list[Any] = []
    if isinstance(document, dict) and "edge_index" in document:
        document, asked = document["edge_index"], True
    if isinstance(document, dict) and "schema" in document and isinstance(document.get("data"), list):
        document, asked = document["data"], True
    if records := _keyed_records(document, source):
        document, asked = records, True
    if isinstance(document, dict) and all(isinstance(document.get(key), list) for key in ("columns", "data")):
        names, rows = document["columns"], document["data"]
    elif isinstance(document, list) and document and all(isinstance(item, dict) for item in document):
        nested = any(isinstance(value, dict) for item in document for value in item.values())
        if nested and not source.columns:
            return None
        as_links = not asked and named_ends(list(document[0]))
        document = document[:_MOST_JUDGED] if as_links else document
        names = list(dict.fromkeys(key for item in document for key in item))
        rows = [list(map(item.get, names)) for item in document]
        if as_links:
            table = _as_table(source, names, rows)
            if len(table.cells) > 1:
                question_named_ends(Body(table, find_heading(table)))
            return None
    elif isinstance(document, list) and document and all(isinstance(item, list) for item in document):
        if not asked and min(map(len, document)) <= 3 and not _is_square(document):
            return None
        rows = document
    elif columns := _columns(document):
        names, rows = list(columns), list(zip(*columns.values(), strict=True))
        # A dictionary of lists may also give each vertex its neighbours, though none of them twice.
        texts = [list(map(_text, values)) for values in columns.values()]
        lists = all(isinstance(values, list) for values in document.values())
        repeats = any(len(set(values)) < len(values) for values in texts)
        known = any(name in values for values in texts for name in names)
        if source.format == "adjlist" or (not asked and lists and known and not named_ends(names, sure=True)):
            return None
        if lists and not (asked or repeats or named_ends(names)):
            if len(rows) > len(names):
                source.warn(
                    "read each key as a vertex with its neighbours; use --format edgelist if the lists are "
                    "the columns of a table, or --format adjlist if this is right"
                )
            return None
    else:
        return None
    if not all(isinstance(row, list | tuple) for row in rows):
        return None
    return _as_table(source, names, rows)


def _as_table(source: Source, names: list[Any], rows: list[Any]) -> Table:
    cells = [[_text(value) or "" for value in row] for row in [names, *rows]]
    return Table.of_rows(source, cells, named=True)


def _keyed_records(document: Any, source: Source) -> list[dict[str, Any]] | None:
    """The edges of an object that has each under its id.

    pandas' columns look the same, but there the outer keys name the ends, or are what the options ask for.
    """
    if not (isinstance(document, dict) and document and all(isinstance(r, dict) for r in document.values())):
        return None
    records, asked = list(document.values()), {*(source.columns or ()), source.weight_name}
    fields = list(records[0])
    if (
        not {*fields, *asked, "nodes", "links", "edges", "graph", "elements"}.isdisjoint(document)
        or source.format == "transposed"
    ):
        return None
    if named_ends(list(document), sure=True) or all(map(str.isdecimal, fields)):
        return None
    # Whoever is asked whether each row is an edge will take a record for a row.
    by_rows = source.format == "edgelist" and len(records) > len(fields)
    return records if by_rows or named_ends(fields) or not asked.isdisjoint(fields) else None


def _is_square(rows: list[list[Any]]) -> bool:
    return len(rows) > 2 and all(
        len(row) == len(rows) and all(isinstance(c, _TypedNumber) for c in row) for row in rows
    )


def _columns(document: Any) -> dict[str, list[Any]] | None:
    """Lists of one length, or pandas' dictionaries by row label, none of which holds objects."""
    if not isinstance(document, dict) or len(document) < 2 or {"nodes", "links", "edges"} & document.keys():
        return None
    first = next(iter(document.values()))
    if all(isinstance(values, dict) and values.keys() == first.keys() for values in document.values()):
        # The row labels of a matrix are its vertices.
        labels = {"": list(first)} if first.keys() == document.keys() else {}
        document = labels | {name: [values[row] for row in first] for name, values in document.items()}
    if not all(isinstance(values, list) and len(values) == len(first) > 0 for values in document.values()):
        return None
    return (
        None if any(isinstance(value, dict) for values in document.values() for value in values) else document
    )


def _listing(document: Any, text: Text) -> Listing:
    builder = GraphBuilder(text.source)
    nodes, links, builder.directed, mirrored = _parts(document, text)
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    edges = [_edge(link, place, text) for place, link in enumerate(links, 1)]

    key = next((key for key in ("id", "key") if nodes and all(key in node for node in nodes)), None)
    ids = [_text(node[key]) if key else str(place) for place, node in enumerate(nodes)]
    if key and len({(id, type(node[key])) for id, node in zip(ids, nodes, strict=True)}) > len(set(ids)):
        raise text.error("two nodes have ids that differ only in that one is a number and one is text")
    names = [{key: _text(node[key]) or "" for key in NAME_KEYS if key in node} for node in nodes]
    for id, attributes, node in zip(ids, names, nodes, strict=True):
        builder.vertex(id, attributes, None)
        if builder.describes:
            builder.describe(id, _plain(node))

    ends = [end for edge in edges for end in edge[:2]]
    lookup = _references(ends, ids, names, text) if nodes else {}
    for tail, head, fields in edges:
        tail, head = _text(tail), _text(head)
        builder.edge_with(lookup.get(tail, tail), lookup.get(head, head), fields, None)
    listing = builder.listing()
    listing.mirrored = mirrored
    return listing


def _parts(document: Any, text: Text) -> tuple[list[Any], list[Any], bool, bool]:
    """The nodes, the links, whether they are directed, and whether each is given from both ends."""
    if isinstance(document, dict) and isinstance(graphs := document.get("graphs"), list) and graphs:
        if len(graphs) > 1:
            text.note(f"read only the first of the {len(graphs)} graphs in the file")
        document = graphs[0]
    for wrapper in ("graph", "elements"):
        if (
            isinstance(document, dict)
            and wrapper in document
            and not {"nodes", "links", "edges"} & document.keys()
        ):
            document = document[wrapper]
    document = _keyed_records(document, text.source) or document
    if isinstance(document, list):
        # Cytoscape.js may have nodes and edges in one list.
        is_node = [
            isinstance(item, dict)
            and "data" in item
            and "source" not in _flat(item)
            and not _ends(tuple(item))
            for item in document
        ]
        marked = list(zip(document, is_node, strict=True))
        return (
            [item for item, node in marked if node],
            [item for item, node in marked if not node],
            False,
            False,
        )
    if isinstance(document, dict):
        nodes, directed = (
            document.get("nodes", document.get("vertices", [])),
            document.get("directed") is True,
        )
        if isinstance(nodes, dict):
            nodes = [{**(node if isinstance(node, dict) else {}), "id": id} for id, node in nodes.items()]
        links = document.get("links") or document.get("edges", document.get("links"))
        if records := _keyed_records(links, text.source):
            links = records
        elif columns := _columns(links):
            links = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if isinstance(nodes, list) and isinstance(links, list):
            return nodes, links, directed, False
        lists = document.get("adjacency")
        if isinstance(nodes, list) and isinstance(lists, list) and len(lists) == len(nodes):
            owned = [
                (node, others) for node, others in zip(nodes, lists, strict=True) if isinstance(others, list)
            ]
            pairs = [(node, other) for node, others in owned for other in others]
            links = [[node, other, other if isinstance(other, dict) else None] for node, other in pairs]
            return nodes, links, directed, True
        if "nodes" not in document and all(_is_neighbours(others) for others in document.values()):
            return list(document), [[v, w] for v, others in document.items() for w in others], False, True
    raise text.error("the JSON has no list of 'links' or 'edges'")


def _is_neighbours(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """An object with the fields that some programs keep one level down, and its keys in lower case."""
    inner = item.get("data", item.get("attributes"))
    merged = {**inner, **item} if isinstance(inner, dict) else item
    return {key.lower(): value for key, value in merged.items()} | merged


def _edge(link: Any, place: int, text: Text) -> tuple[Any, Any, dict[str, str | None]]:
    """A link's two ends, and its other fields as text."""
    if isinstance(link, list) and len(link) in (2, 3):
        rest = link[2] if len(link) == 3 else {}
        fields = rest if isinstance(rest, dict) else {"weight": rest}
        return link[0], link[1], {key: _text(value) for key, value in fields.items()}
    if isinstance(link, dict) and (ends := _ends(tuple(fields := _flat(link)))):
        tail, head = fields.pop(ends[0]), fields.pop(ends[1])
        return tail, head, {key: _text(value) for key, value in fields.items() if not isinstance(value, dict)}
    raise text.error(f"link {place} has no source and target: {quoted(json.dumps(link))}")


@lru_cache(maxsize=64)
def _ends(keys: tuple[str, ...]) -> tuple[str, str] | None:
    """The keys of the ends. Most links of a file have the same keys."""
    ends = named_ends(keys)
    return ends and (keys[ends[0]], keys[ends[1]])


def _plain(value: Any) -> Any:
    """A value with its numbers as numbers."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, _TypedNumber):
        return int(value) if value.lstrip("-").isdecimal() and len(value) < 600 else float(value)
    return value


def _references(
    ends: list[Any], ids: list[str | None], names: list[dict[str, str]], text: Text
) -> dict[str | None, str | None]:
    """The id that each end stands for, where links name nodes by position or by name instead of by id."""
    wanted = set(map(_text, ends))
    numbers = all(isinstance(end, _TypedNumber) for end in ends)
    by_position: dict[str | None, str | None] = {str(place): id for place, id in enumerate(ids)}
    anonymous = list(by_position) == ids
    if wanted <= set(ids) and (numbers or not anonymous):
        return {}
    for key in NAME_KEYS:
        by_name: dict[str | None, str | None] = {
            name.get(key): id for name, id in zip(names, ids, strict=True)
        }
        if len(by_name) == len(ids) and wanted <= by_name.keys():
            return by_name
    by_position |= {f"{place}.0": id for place, id in enumerate(ids)}
    if numbers and wanted <= by_position.keys():
        if not anonymous:
            text.note("the links do not match the nodes' ids, so they were read as positions among the nodes")
        return by_position
    return {}


def _text(value: Any) -> str | None:
    """A value as a label. A list is a tuple to networkx, and an object is a node that D3 has filled in."""
    if isinstance(value, dict):
        return _text(value.get("id", value.get("index", value.get("name"))))
    if isinstance(value, list):
        return f"({', '.join(repr(item) if type(item) is str else str(_text(item)) for item in value)})"
    return None if value is None else str.__str__(value) if isinstance(value, str) else str(value)
