"""Tell a file's format from its content, and from its name where two formats look alike."""

import re
from typing import TYPE_CHECKING

from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.extensions import format_by_name, suffix_of

if TYPE_CHECKING:
    from runtime.graphs.readers.tables.table import Table

_BINARY = {b"\x89HSG": "hsg", b"PAR1\x15": "parquet"}
_FOREIGN_BINARY = {
    rb"\x80[\x02-\x05]": "a Python pickle, which heatsweep does not load; save the graph as an edge list",
    rb"\x93NUMPY": "a numpy array; pass the array to load_graph, or save it with numpy.savetxt",
    rb"\xd0\xcf\x11\xe0": "an old or locked workbook, or another office document; save it as xlsx or CSV",
    rb"\x89HDF|MATLAB \d": "a MATLAB or HDF5 file; save the matrix in Matrix Market format",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed with zstd, 7-Zip or RAR; unpack it first",
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a": "a document or a picture, not a graph",
}

_REMARKS = r"(?>(?:\s*+[#%][^\n]*+)*)\s*+"
_SIGNATURES = {
    "mtx": r"\s*%+\s*MatrixMarket\b",
    "pajek": rf"{_REMARKS}(?>(?:/\*[^\n]*+\s*+)*)\*(?:network\b|\s*vertices\s+\d|partition\b|description\b)",
    "gml": rf'{_REMARKS}(?>(?:\w++[ \t]++(?:"[^"]*+"|[\d.]++){_REMARKS}){{0,20}})graph{_REMARKS}\[',
    "dimacs": r"(?>(?:\s*+c[^\n]*+)*)\s*+p[ \t]+(?:[a-z]+[ \t]+)\d+[ \t]+\d+[ \t]*(?:\n|\Z)",
    "json": r'\s*(?:\{\s*["}]|\[\s*[\[{\]])',
}
_XML_ROOT = re.compile(
    r"\s*(?>(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>\[]*>\s*)*)<(?:!DOCTYPE\s+)?(?:\w+:)?(\w+)[\s>/]",
    re.S | re.I,
)
_DOT = r"(?>(?:\s*+(?://|#)[^\n]*+|\s*/\*.*?\*/)*)\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]*+\s*+\{(?![}'])"
_EXPORT = "which heatsweep does not read; export it as GraphML or as an edge list"
# Read as edge lists, these would give a wrong graph and no error.
_FOREIGN = {
    r"\s*nodedef>": f"GDF, {_EXPORT}",
    r"\s*dl[\s,]+(?:n\w*\s*=|n\s+\d+\s+(?:format|data|labels)|format\b)": f"UCINET DL, {_EXPORT}",
    r"\s*\*node (?:data|properties)|\s*\*tie data": f"Netdraw VNA, {_EXPORT}",
    r"\s*\(tlp\s": f"Tulip, {_EXPORT}",
    rf"{_REMARKS}LEDA\.GRAPH": f"LEDA, {_EXPORT}",
    r"version https://git-lfs": "a Git LFS pointer, not the data; fetch the file with git lfs pull",
    r"\{\\rtf": "rich text; save it as plain text",
}
_FOREIGN_SUFFIXES = (".tgf", ".lgl", ".hgr")


def binary_format(source: Source) -> str | None:
    start = source.peek(16)
    for signature, what in _FOREIGN_BINARY.items():
        if re.match(signature, start):
            raise source.error(f"it is {what}")
    return source.packed_as or next((name for mark, name in _BINARY.items() if start.startswith(mark)), None)


def is_json(text: Text) -> bool:
    return bool(re.match(_SIGNATURES["json"], text.start))


def text_format(text: Text) -> str | None:
    """The format that the text declares, or None if it is only rows of cells."""
    from runtime.graphs.readers import cx, graph6

    start, named = text.start, format_by_name(text.source.filename)
    if root := _XML_ROOT.match(start):
        tag = root[1].lower()
        if tag in ("graphml", "gexf"):
            return tag
        if tag == "html":
            raise text.error("it is a web page, not a graph; download the raw file")
        if start.lstrip().startswith(("<?", "<!")) or "</" in start or "/>" in start:
            raise text.error(f"it is XML with the root <{root[1][:40]}>, and not GraphML or GEXF")
    if cx.looks_like(start):
        return "cx"
    for format, signature in _SIGNATURES.items():
        if re.match(signature, start, re.NOFLAG if format == "dimacs" else re.IGNORECASE):
            return format
    if re.match(_DOT, start, re.IGNORECASE | re.DOTALL):
        return "dot"
    if graph6.looks_like(start):
        return "graph6"
    for signature, what in _FOREIGN.items():
        if re.match(signature, start, re.IGNORECASE | re.DOTALL):
            raise text.error(f"it is {what}")
    if (suffix := suffix_of(text.source.filename)) in _FOREIGN_SUFFIXES:
        raise text.error(f"it is named as a {suffix} file, {_EXPORT}")
    if start.lstrip().startswith("<?xml"):
        return "gexf" if named == "gexf" else "graphml"
    if named in ("gml", "graphml", "gexf", "json", "dot", "graph6", "cx") or (
        named == "pajek" and re.search(r"(?m)^\s*\*[A-Za-z]", start)
    ):
        return named
    if named == "dimacs" and re.search(r"(?m)^[cpea]\s", start):
        return named
    return None


def table_format(table: "Table", text: Text) -> str | None:
    """The format of rows that begin with their own counts, or None for a table."""
    from runtime.graphs.readers import adjlist, metis

    named = format_by_name(text.source.filename)
    if (
        text.source.columns
        or not table.sample
        or named in ("edgelist", "adjlist")
        or adjlist.is_marked(table)
    ):
        return None
    top = table.cells[0]
    if named == "mtx" and len(top) == 3 and top[0] == top[1] and top[0].isdecimal() and int(top[0][:9]) > 1:
        return "mtx"
    if table.separator in (None, "\t") and metis.looks_like(text, named=named == "metis"):
        if named != "metis":
            text.note("read the file as METIS, with counts first; use --format noheader if it lists edges")
        return "metis"
    return None
