"""One way in for every kind of graph."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TypeAlias, cast

import numpy as np

from actors import InputError
from runtime.file_guard import made_from
from runtime.graphs.arrays import from_array, from_sparse
from runtime.graphs.frames import from_frame, is_frame
from runtime.graphs.generators import BUILT_INS, built_in
from runtime.graphs.graph import Graph
from runtime.graphs.listing import IGNORED_WEIGHTS, Listing, simplify, two_sides
from runtime.graphs.objects import from_igraph, from_networkit, from_networkx, from_pairs
from runtime.graphs.reading import Reading
from runtime.graphs.weights import at_least
from runtime.public import public
from runtime.wording import Caution, listed, printable, quoted


class _SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


class _Igraph(Protocol):
    def get_edgelist(self) -> Any: ...


class _Networkit(Protocol):
    def iterEdges(self) -> Any: ...


# networkx graphs, arrays, frames, open files and lists of pairs are all iterable.
GraphSource: TypeAlias = Graph | str | os.PathLike[str] | _SparseMatrix | _Igraph | _Networkit | Iterable[Any]

# The formats in which an edge has one number, with no name.
_UNNAMED = ("mtx", "metis", "dimacs", "pajek", "npz", "matrix", "graph6")
_GRAPH_LIBRARIES = {"networkx": from_networkx, "igraph": from_igraph, "networkit": from_networkit}


@public
def load_graph(
    source: GraphSource,
    *,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    min_weight: float | None = None,
    weight: bool | str | None = None,
    two_mode: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Graph:
    """Make a simple undirected graph from a file, a built-in name or an object in memory.

    Parameters
    ----------
    source
        A path, "-" for standard input, an open file, a name such as "karate" or "grid:30x30", a graph of
        networkx, igraph or NetworKit, a data frame, a matrix, an array or list of edges, or a `Graph`.
    format
        A file's format or an array's form, such as "csv", "noheader" or "matrix". None detects it.
    columns
        A table's two ends, and perhaps its weight, by name or by number from 1.
    min_weight
        The least weight of an edge that is kept.
    weight
        True keeps the weights, and a name says which column or attribute has them. The graph carries them
        into every call that is not given `weight=False`. A repeated edge keeps its largest weight.
    two_mode
        Whether the first ends are other vertices than the second, so that user 1 is not film 1.
    sheet
        A workbook's sheet, by name or by number from 1.
    encoding
        That of a text file, by any name that Python knows. None detects it.

    Returns
    -------
    Graph
        Its `notes` say what was merged, dropped or ignored, and its `warnings` what was guessed.

    Raises
    ------
    InputError
        If the source cannot be read as asked, or has no edges.

    Examples
    --------
    >>> graph = load_graph([(1, 2), (1, 2), (2, 3), (3, 3)])
    >>> graph, graph.notes
    (<Graph of 3 vertices and 2 edges>, ('dropped 1 self-loop', 'merged 1 repeated edge'))
    >>> load_graph([("a", "b", 4), ("a", "c", 0.5)], weight=True).neighbor_weights(0)
    (4, 0.5)
    """
    reading = Reading(format, columns, min_weight, weight, two_mode, sheet, encoding)
    return made_from(source, _load(source, reading))


def _load(source: GraphSource, reading: Reading) -> Graph:
    name, weight = _name_of(source), reading.weight
    if isinstance(source, Graph):
        _refuse_options(reading, name)
        return _reloaded(source, name, reading, keep=source.weighted if weight is None else bool(weight))
    if not is_file(source):
        found = _named(source, name, reading) if isinstance(source, str) else _in_memory(source, reading)
        return _finished(found, name, reading, keep=bool(weight))

    from runtime.graphs.readers.formats import read

    stored = read(cast(Any, source), name, reading)
    if isinstance(stored, Graph):
        return _reloaded(stored, name, reading, keep=bool(weight))
    if stored.format in _UNNAMED:
        _refuse_weight_name(reading, name)
    graph = _finished(stored, name, reading, keep=bool(weight))
    if not graph.m:
        graph.notes += (
            Caution("the file has no edges; if it should have some, name its format with --format"),
        )
    return graph


def _name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else printable(os.fsdecode(source))
    if is_file(source):
        return printable(name) if isinstance(name := getattr(source, "name", None), str) else "the stream"
    return "the graph"


def is_file(source: Any) -> bool:
    """A file comes before a built-in graph of the same name, and a folder after it."""
    if isinstance(source, str):
        return source == "-" or (os.path.exists(source) and not os.path.isdir(source))
    # A frame with a column named "read" has that attribute too, but it cannot be called.
    return isinstance(source, os.PathLike) or callable(getattr(source, "read", None))


def _named(source: str, name: str, reading: Reading) -> Listing:
    listing = built_in(source, reading.weight)
    if listing is None:
        if os.path.isdir(source):
            raise InputError(f"{name} is a folder, not a graph file")
        others = (
            "" if "." in source or os.sep in source else f"; the built-in graphs are {', '.join(BUILT_INS)}"
        )
        raise InputError(f"{name or repr(name)}: no such file{others}")
    _refuse_options(reading, name)
    return listing


def _in_memory(source: Any, reading: Reading) -> Listing:
    for library, convert in _GRAPH_LIBRARIES.items():
        if is_instance(source, library, "Graph"):
            _refuse_options(reading, f"a graph of {library}")
            return convert(source, reading.weight_name)
    if is_frame(source):
        return from_frame(source, reading)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        _refuse_options(reading, "a sparse matrix", but=("two_mode",))
        _refuse_weight_name(reading, "a sparse matrix")
        return from_sparse(source, reading)
    if isinstance(source, np.ndarray) or (hasattr(source, "__array__") and getattr(source, "ndim", 0) == 2):
        _refuse_options(reading, "an array", but=("format", "two_mode"))
        _refuse_weight_name(reading, "an array")
        return from_array(np.asarray(source), reading)
    if isinstance(source, Iterable) and not isinstance(source, bytes | dict):
        _refuse_options(reading, "a list of edges", but=("two_mode",))
        listing = from_pairs(source, reading.weight_name)
        return two_sides(listing) if reading.two_mode else listing
    raise InputError(
        f"cannot make a graph from {type(source).__name__}; give a path, an open file, a built-in name, "
        "a graph of networkx, igraph or NetworKit, a data frame, a matrix, or an array or list of edges"
    )


def is_instance(source: Any, library: str, kind: str) -> bool:
    # Whoever holds an object of a library has imported it already.
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def _refuse_options(reading: Reading, name: str, but: tuple[str, ...] = ()) -> None:
    for option in ("format", "columns", "two_mode", "sheet", "encoding"):
        if option not in but and (value := getattr(reading, option)) is not None and value is not False:
            flag = "--" + option.replace("_", "-")
            raise InputError(f"options such as {flag} apply to files and tables, and {name} is not one")


def _refuse_weight_name(reading: Reading, name: str, known: str | None = None) -> None:
    if reading.weight_name not in (None, "weight", known):
        raise InputError(
            f"{name} has one weight for each edge, and it is not named {quoted(reading.weight_name or '')}; "
            "ask for it with --weighted"
        )


def _reloaded(graph: Graph, name: str, reading: Reading, *, keep: bool) -> Graph:
    """A graph that is already simple, with its weights kept, compared or left out."""
    if reading.wants_weights and not graph.weighted:
        how = "convert the original with --weighted" if graph.format == "hsg" else "load it with weight=True"
        raise InputError(f"{name} has no edge weights; to keep those of its source, {how}")
    _refuse_weight_name(reading, name, graph._weight_name)
    if reading.min_weight is not None:
        lighter = _finished(Listing.of(graph), name, reading, keep=keep)
        lighter._weight_name, lighter._first_edges = graph._weight_name, ()
        return lighter
    return graph if keep or not graph.weighted else graph._without_weights(IGNORED_WEIGHTS)


def _finished(listing: Listing, name: str, reading: Reading, *, keep: bool) -> Graph:
    if reading.wants_weights and len(listing.ends):
        _check_weights(listing, name, reading, keep=keep)
    elif keep:
        listing.weights = np.empty(0, dtype=np.int64)
    least = None if reading.min_weight is None else float(reading.min_weight)
    graph = simplify(listing, least, keep_weights=keep)
    graph._weight_name = reading.weight_name
    if not graph.m and not (listing.declared and graph.n):
        lack = f"{name} has no edges{' other than self-loops' if len(listing.ends) else ''}"
        raise InputError("; ".join([lack, *listing.notes]))
    return graph


def _check_weights(listing: Listing, name: str, reading: Reading, *, keep: bool) -> None:
    weights, least = listing.weights, reading.min_weight
    if weights is None or np.isnan(weights).all():
        named = f" named {quoted(reading.weight_name)}" if reading.weight_name else ""
        others = f"; --weight NAME picks one of {listed(listing.attributes)}" if listing.attributes else ""
        raise InputError(
            f"{name} has no edge weights{named}{'' if keep else ' for --min-weight to compare'}{others}"
        )
    if keep and not (finite := np.isfinite(weights)).all():
        first = int(finite.argmin())
        tail, head = (quoted(listing.labels.text(v)) for v in listing.ends[first].tolist())
        fault = "is missing or not a number" if np.isnan(weights[first]) else "is infinite, or above 1.8e308"
        place = f"{name}, {listing.bad_weight_at}" if listing.bad_weight_at else name
        raise InputError(f"{place}: the weight of the edge from {tail} to {head} {fault}")
    if least is not None and not at_least(weights, float(least)).any():
        raise InputError(
            f"{name} has no edge of weight {least:g} or more; the most is {np.nanmax(weights):g}"
        )
