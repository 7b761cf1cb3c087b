"""Open a file, settle its format, and hand it to that format's module."""

from collections.abc import Sequence
from importlib import import_module

from actors import InputError
from runtime.graphs.graph import Graph
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.opening import Readable, open_source
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.bytes.text import Text, judge_encoding
from runtime.graphs.readers.detect import binary_format, is_json, table_format, text_format
from runtime.graphs.readers.tables.rows import Dialect
from runtime.graphs.reading import Reading
from runtime.wording import quoted

# A table with an edge on each row: as it stands, with a given separator, and with a given first line.
_EDGES = ("edgelist", "csv", "tsv", "spaced", "header", "noheader")
# These say what shape a table has, whether it is text, a sheet, a Parquet file or a data frame.
SHAPES = (*_EDGES, "transposed", "matrix", "adjlist", "sif")
_TEXT = ("mtx", "metis", "dimacs", "pajek", "gml", "graphml", "gexf", "json", "dot", "graph6", "cx")
_BINARY = ("xlsx", "parquet", "npz", "hsg")
_MODULES = {"json": "nodelink"}
_ALIASES = {
    **dict.fromkeys(("edges", "snap", "konect"), "edgelist"),
    **dict.fromkeys(("g6", "sparse6", "s6"), "graph6"),
    "matrixmarket": "mtx",
    "net": "pajek",
    "gv": "dot",
    "cx2": "cx",
    "excel": "xlsx",
}
# The formats to which each option applies, besides the shapes of a table.
_OPTIONS = {
    "columns": ("xlsx", "parquet", "json"),
    "two_mode": ("xlsx", "parquet", "json", "mtx", "npz", "pajek"),
}

FORMATS = (*SHAPES, *_TEXT, *_BINARY)


def read(path: Readable, name: str, reading: Reading) -> Graph | Listing:
    """Read a file, a stream, or standard input for "-". `name` is for messages."""
    with open_source(path, name, reading) as source:
        settle_options(source)
        if not source.size:
            raise source.error("it is empty")
        found = _read(source)
    if isinstance(found, Listing):
        judge_encoding(source, map(found.labels.text, range(len(found.labels))))
        found.notes[:0] = source.notes
    return found


def settle_options(source: Source) -> None:
    """Give the source its format and its columns in their plain form."""
    source.format = _checked_format(source.reading.format)
    source.columns = _checked_columns(source.reading.columns)


def check_options(source: Source, format: str) -> None:
    """Refuse an option that would have no effect."""
    if source.reading.sheet is not None and format != "xlsx":
        raise source.error(f"--sheet applies to Excel workbooks, and this is read as {format}")
    if source.reading.encoding is not None and (format in _BINARY or source.decoded):
        what = "text already" if source.decoded else f"read as {format}"
        raise source.error(f"--encoding applies to the bytes of a text file, and this is {what}")
    if source.columns and source.format in ("matrix", "adjlist", "sif"):
        raise source.error(f"--columns applies to tables of edges, and this is read as {source.format}")
    for option, formats in _OPTIONS.items():
        if getattr(source.reading, option) and format not in (*SHAPES, "a table", *formats):
            flag = option.replace("_", "-")
            raise source.error(f"--{flag} applies to tables of edges, and this is read as {format}")


def _read(source: Source) -> Graph | Listing:
    given = source.format
    if given not in SHAPES:
        source.format = None
    format = given if given and given not in SHAPES else binary_format(source)
    found: Graph | Listing
    if format in _BINARY:
        check_options(source, format)
        if format == "hsg":
            from runtime.graphs.graphfile import map_graph

            found = map_graph(source.file, source.name)
        else:
            found = import_module(f"runtime.graphs.readers.{format}").read(source)
    else:
        text = Text(source)
        format = format or (("json" if is_json(text) else None) if given else text_format(text))
        if format is None:
            from runtime.graphs.readers.tables import choice
            from runtime.graphs.readers.tables.table import Table

            table = Table.of_text(text)
            if given or (format := table_format(table, text)) is None:
                check_options(source, "a table")
                return choice.read(table)
        check_options(source, format)
        found = import_module(f"runtime.graphs.readers.{_MODULES.get(format, format)}").read(text)
    found.format = format
    return found


def _checked_format(format: str | None) -> str | None:
    if format is None:
        return None
    name = str(format).lower().lstrip(".")
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        raise InputError(f"there is no format {quoted(str(format))}; the formats are {', '.join(FORMATS)}")
    return name


def _checked_columns(columns: str | Sequence[str | int] | None) -> tuple[str, ...] | None:
    if columns is None:
        return None
    if isinstance(columns, str):
        columns = Dialect(",").split(columns)
    names = tuple(str(name).strip() for name in columns) if isinstance(columns, Sequence) else ()
    if len(names) not in (2, 3) or not all(names):
        raise InputError("--columns takes two ends and perhaps a weight, by name or number: from,to or 1,2,4")
    return names
