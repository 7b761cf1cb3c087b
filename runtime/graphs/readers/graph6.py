"""Brendan McKay's graph6 and sparse6, in which a graph is one line of text."""

import re

import numpy as np
from numpy.typing import NDArray

from runtime.graphs.labels import Ids, NumberLabels
from runtime.graphs.limits import MAX_GRAPH6_EDGES, MAX_GRAPH6_VERTICES
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.wording import counted

# A header, the mark of sparse6, the count of vertices in 6, 3 or 1 digits of base 64, and the edges.
_GRAPH = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*)")
# No label is this long, so a line that is needs no count of its characters.
_LONG = 60_000


def looks_like(start: str) -> bool:
    """Whether the text has the header, or else lines of graph6 that have just the length for their count."""
    if re.match(r"\s*>>(?:di)?(?:graph|sparse)6<<", start):
        return True
    lines = [_GRAPH.fullmatch(line.strip()) for line in start.strip().splitlines()[:3]]
    if "\n" not in start and len(start) > _LONG:
        return bool(lines[0]) if lines else False
    return bool(lines) and all(
        line and (line[1] or len(line[3]) == _length(_count(line[2])) > 0) for line in lines
    )


def read(text: Text) -> Listing:
    lines = text.lines()
    number, line = next(lines, (1, ""))
    found = _GRAPH.fullmatch(line := line.strip())
    if found is None:
        if line.startswith((">>digraph6<<", "&")):
            raise text.error("it is digraph6, which heatsweep does not read; save it as graph6", number)
        raise text.error("a line of graph6 or sparse6 has only the characters from ? to ~", number)
    sparse, n, body = bool(found[1]), _count(found[2]), found[3]
    if n > MAX_GRAPH6_VERTICES:
        raise text.error(f"it declares {n:,} vertices, over the limit of {MAX_GRAPH6_VERTICES:,}", number)
    if not sparse and len(body) != _length(n):
        needed = f"{n:,} vertices need {counted(_length(n), 'character')} of edges, and it has {len(body):,}"
        raise text.error(f"it is cut short or damaged: {needed}", number)
    digits = np.frombuffer(body.encode(), np.uint8) - np.uint8(ord("?"))
    bits = np.unpackbits(np.left_shift(digits[:, None], 2), axis=1, count=6).ravel()
    # In sparse6, up to n of the entries only move on to another vertex.
    edges = len(bits) // _entry_bits(n) - n if sparse else np.count_nonzero(bits)
    if edges > MAX_GRAPH6_EDGES:
        raise text.error(f"it has more edges than the limit of {MAX_GRAPH6_EDGES:,}", number)
    if others := sum(1 for _ in lines):
        text.note(f"read only the first of the {others + 1:,} graphs in the file")
    labels = NumberLabels(np.arange(n, dtype=np.int64), as_text=True)
    return Listing(labels, _sparse_ends(bits, n) if sparse else _dense_ends(bits, n), declared=True)


def _dense_ends(bits: NDArray[np.uint8], n: int) -> Ids:
    """The bits are the upper triangle of the matrix, column by column. networkx takes a step for each."""
    starts = np.arange(n) * (np.arange(n) - 1) // 2
    places = np.flatnonzero(bits[: n * (n - 1) // 2])
    heads = starts.searchsorted(places, side="right") - 1
    return np.column_stack([places - starts[heads], heads]).astype(np.int32)


def _sparse_ends(bits: NDArray[np.uint8], n: int) -> Ids:
    """An entry is a bit that is added to the current vertex v, and a vertex x.

    If x is above v, it becomes the current vertex. If not, the two are an edge.
    """
    size = _entry_bits(n)
    entries = bits[: len(bits) // size * size].reshape(-1, size)
    named = np.zeros(len(entries), np.int32)
    for bit in entries.T[1:]:
        named = named << 1 | bit
    steps = entries[:, 0].cumsum(dtype=np.int32)
    jumps = np.maximum.accumulate(np.concatenate([np.zeros(1, np.int32), named - steps]))
    current = steps + jumps[:-1]
    ends: Ids = np.column_stack([named, current])[(named <= current) & (current < n)]
    return ends


def _entry_bits(n: int) -> int:
    return 1 + max(1, (n - 1).bit_length())


def _count(digits: str) -> int:
    places = digits[{1: 0, 4: 1, 8: 2}[len(digits)] :]
    return sum((ord(digit) - ord("?")) << 6 * place for place, digit in enumerate(reversed(places)))


def _length(n: int) -> int:
    """graph6 has a bit for each pair of vertices, and six bits in a character."""
    return -(-n * (n - 1) // 12)
