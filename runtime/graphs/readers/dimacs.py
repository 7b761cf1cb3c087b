"""DIMACS files: a `p` line of counts, then `e` lines of edges or `a` lines of arcs. PACE omits the letter."""

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.numbered_vertices import Numbered, is_count
from runtime.graphs.readers.tables.fast_parse import Grid
from runtime.graphs.readers.tables.rows import Dialect, rows
from runtime.wording import counted, quoted

# Comments, and lines about vertices, geometry and generators.
_OTHER_LINES = frozenset("cnvdxst")


def read(text: Text) -> Listing:
    line, cells = next((row for row in rows(text, Dialect()) if not row[1][0].startswith("c")), (1, [""]))
    if cells[0] != "p" or len(cells) < 3 or not all(map(is_count, cells[-2:])):
        raise text.error(
            "expected a line such as 'p edge 100 250', with the counts of vertices and edges", line
        )
    problem, declared = cells[1].lower(), int(cells[-1])
    if problem in ("cnf", "wcnf", "sat"):
        raise text.error("it is a DIMACS formula, not a graph", line)
    edges = Numbered(text.source, int(cells[-2]), line)
    directed = False

    def take(grid: Grid) -> bool:
        nonlocal directed, line
        arcs = grid.all_start_with(b"a")
        if grid.width not in (3, 4) or not (arcs or grid.all_start_with(b"e")):
            return False
        if taken := edges.take(grid, 1, weighted=grid.width == 4):
            directed, line = directed or arcs, grid.first + grid.height - 1
        return taken

    for line, cells in rows(text, Dialect(), line + 1, take=take):  # noqa: B020
        if cells[0] in ("e", "a"):
            directed |= cells.pop(0) == "a"
        elif cells[0] in _OTHER_LINES or cells[0].startswith("c"):
            continue
        elif not is_count(cells[0]):
            raise text.error(f"a line of a DIMACS graph cannot start with {quoted(cells[0])}", line)
        if len(cells) < 2:
            raise text.error("a short row: an edge needs two ends", line)
        weight = cells[-1] if len(cells) > 2 else None
        edges.add(edges.vertex(cells[0], line), edges.vertex(cells[1], line), weight, line)

    # Some files count each edge in both directions and list it in one, and some do the reverse.
    if len(edges) < declared and declared != 2 * len(edges):
        raise text.error(f"it is cut short: {len(edges):,} of {counted(declared, 'edge')} are there", line)
    if len(edges) not in (declared, 2 * declared):
        text.note(f"the file declares {counted(declared, 'edge')} and lists {len(edges):,}")
    listing = edges.listing()
    listing.directed = directed
    return listing
