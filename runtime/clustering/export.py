"""Ranked vertices for another program: a table in CSV or pandas, or a subgraph in GraphML or networkx."""

import csv
import io
import math
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actors import InputError
from runtime.atomic import check_writable, replacing
from runtime.clustering.spreadsheet import spreadsheet_text
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph
from runtime.wording import counted, printable, quoted

if TYPE_CHECKING:
    import networkx as nx

_Row = dict[str, Any]

_GRAPHML_TYPES = {
    "rank": "int",
    "label": "string",
    "score": "double",
    "score_per_degree": "double",
    "degree": "int",
}
_WEIGHTED_TYPES = {"strength": "double", "score_per_strength": "double"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse a name or a place that `write_scores` would refuse, so that no run is wasted."""
    if Path(path).suffix.lower() not in (".csv", ".graphml"):
        raise InputError(f"cannot write {printable(os.fspath(path))}: the name must end in .csv or .graphml")
    check_writable(path)


def write_scores(
    path: str | os.PathLike[str],
    graph: Graph,
    ids: Sequence[int],
    scores: Mapping[int, float],
    *,
    members: Collection[int] | None = None,
    seeds: Collection[int] = (),
) -> tuple[str, ...]:
    """Write the vertices `ids`, best first, in the format of the path's suffix. Returns notes for the user.

    `scores` are by id, and not divided by degree. With a cluster's `members`, the CSV marks them in a column
    and the GraphML holds only them. A failure leaves an existing file as it was.
    """
    check_output(path)
    rows = _rows(graph, ids, scores, members, seeds)
    for v, row in rows.items():
        row |= {key: str(row[key]).lower() for key in ("member", "seed") if key in row}
        row["label"] = graph.text(v)
    if Path(path).suffix.lower() == ".csv":
        notes = _keep_as_text(rows.values())
        parts: Iterable[str] = [_csv(list(rows.values()))]
    else:
        notes = ()
        parts = _graphml(graph, {v: row for v, row in rows.items() if row.get("member") != "false"})
    with replacing(path) as file:
        file.writelines(part.encode(errors="backslashreplace") for part in parts)
    return notes


def scored_frame(
    graph: Graph,
    ids: Sequence[int],
    scores: Mapping[int, float],
    *,
    members: Collection[int] | None = None,
    seeds: Collection[int],
) -> Any:
    """The table of the CSV as a pandas DataFrame, with the user's own labels."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas: pip install pandas") from None
    return pandas.DataFrame(_rows(graph, ids, scores, members, seeds).values())


def scored_subgraph(
    graph: Graph, ids: Sequence[int], scores: Mapping[int, float], seeds: Collection[int]
) -> "nx.Graph[Any]":
    """The subgraph of `ids`, best first, under the user's labels and with the columns of the CSV."""
    import networkx as nx

    subgraph: nx.Graph[Any] = nx.Graph()
    labels = dict(zip(ids, graph.labels_of(ids), strict=True))
    subgraph.add_nodes_from(
        (row.pop("label"), row) for row in _rows(graph, ids, scores, None, seeds).values()
    )
    for v, w, weight in _edges_among(graph, labels):
        subgraph.add_edge(labels[v], labels[w], **({"weight": weight} if graph.weighted else {}))
    return subgraph


def _edges_among(graph: Graph, ids: Collection[int]) -> Iterator[tuple[int, int, float]]:
    for v in ids:
        for w, weight in zip(graph.neighbors(v), graph.neighbor_weights(v), strict=True):
            if v < w and w in ids:
                yield v, w, weight


def _rows(
    graph: Graph,
    ids: Sequence[int],
    scores: Mapping[int, float],
    members: Collection[int] | None,
    seeds: Collection[int],
) -> dict[int, _Row]:
    weighing(graph).require_sums()
    rows, inside, seeded = {}, set(members or ()), set(seeds)
    for rank, v in enumerate(map(int, ids), 1):
        score, degree = float(scores.get(v, 0.0)), graph.degree(v)
        row: _Row = {"rank": rank, "label": graph.label(v)}
        if members is not None:
            row["member"] = v in inside
        row |= {"score": score, "score_per_degree": score / degree if degree else 0.0, "degree": degree}
        if graph.weighted:
            strength = math.fsum(graph.neighbor_weights(v))
            row |= {"strength": strength, "score_per_strength": score / strength if strength else 0.0}
        rows[v] = {**row, "seed": v in seeded}
    return rows


def _keep_as_text(rows: Iterable[_Row]) -> tuple[str, ...]:
    """Put an apostrophe before each label that a spreadsheet would change or run."""
    guarded = []
    for row in rows:
        label = str(row["label"])
        row["label"] = spreadsheet_text(label)
        if row["label"] != label:
            guarded.append(label)
    if not guarded:
        return ()
    return (
        f"in the CSV, an apostrophe stands before {counted(len(guarded), 'label')} that a spreadsheet would "
        f"take for a number, date or formula, such as {quoted(guarded[0])}",
    )


def _csv(rows: list[_Row]) -> str:
    table = io.StringIO()
    # Quoted labels stay whole where the spreadsheet's separator is a semicolon.
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    table.write(",".join(rows[0] if rows else _GRAPHML_TYPES) + "\r\n")
    writer.writerows(row.values() for row in rows)
    text = table.getvalue()
    # Excel reads UTF-8 only after a byte-order mark.
    return text if text.isascii() else "\ufeff" + text


def _graphml(graph: Graph, rows: dict[int, _Row]) -> Iterator[str]:
    """Gephi shows a node's `label` and Cytoscape its `name`, so both are written."""
    types = {"name": "string", **_GRAPHML_TYPES, **(_WEIGHTED_TYPES if graph.weighted else {})}
    types["seed"] = "boolean"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, kind in types.items():
        yield f'  <key id="{key}" for="node" attr.name="{key}" attr.type="{kind}"/>\n'
    if graph.weighted:
        yield '  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield '  <graph id="G" edgedefault="undirected">\n'
    names = {v: _xml(str(row["label"])) for v, row in rows.items()}
    for v, row in rows.items():
        values = {**row, "label": names[v], "name": names[v]}
        data = "".join(f'<data key="{key}">{values[key]}</data>' for key in types)
        yield f'    <node id="{names[v]}">{data}</node>\n'
    for v, w, weight in _edges_among(graph, rows):
        ending = f'><data key="weight">{weight}</data></edge>' if graph.weighted else "/>"
        yield f'    <edge source="{names[v]}" target="{names[w]}"{ending}\n'
    yield "  </graph>\n</graphml>\n"


def _xml(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"GraphML cannot hold the control character in {quoted(text)}; write .csv instead")
    return escape(text).replace("\t", "&#9;").replace("\n", "&#10;").replace("\r", "&#13;")
