"""heatsweep's own graph file, which is mapped into memory instead of being read.

Opening costs the same at any size, and a process holds only the pages that it touches. For that reason the
file has a checksum for each block, which is verified when the block is first used.
A file of up to 1 MiB is verified whole on opening, and a wrong length or a newer version is refused.

The parts come in this order, little-endian and without padding. Version 2 adds weights, warnings and the
vertices' other names. A graph with none of those is written as version 1.

    Magic           8 bytes          89 48 53 47 0D 0A 1A 0A
    Version         uint32           1 or 2
    Flags           uint32           1: labels are in numeric order. 2: labels are int in Python.
                                     4: weights are int64. 8: weights are float64
    Counts          4 uint64         Vertices n, edges m, bytes of labels, bytes of notes
    Bytes of names  uint64           Version 2 only: the size of the other names
    Rows            n + 1 int64      Where each vertex's neighbours start
    Label offsets   n + 1 int64      Where each vertex's label starts
    Neighbours      2m int32         Increasing within each row
    Weights         2m of 8 bytes    One beside each neighbour, if flag 4 or 8 is set
    Labels          UTF-8            In the order of the ids, which is sorted, for bisection
    Other names     JSON             Version 2 only: lists of n strings each, or nothing
    Notes           JSON             Version 1: a list of strings. Version 2: an object with that list as
                                     "notes", with "warnings", and with the weights' name or null as "weight"
    Checksums       uint32 each      The CRC-32 of each 64 KiB block of all the above
"""

import json
import math
import mmap
import os
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from actors import InputError
from runtime.atomic import replacing
from runtime.graphs.graph import Graph
from runtime.graphs.labels import Aliases, NumberLabels, TextLabels
from runtime.graphs.limits import MAX_VERTICES
from runtime.graphs.weights import Weights
from runtime.wording import Caution

MAGIC = b"\x89HSG\r\n\x1a\n"
VERSION = 2

# Magic, version, flags, vertices, edges, bytes of labels, bytes of notes.
_HEADER = struct.Struct("<8sIIQQQQ")
# Version 2 goes on with the bytes of aliases.
_MORE_HEADER = struct.Struct("<Q")
_NUMERIC_ORDER, _INTEGER_LABELS, _INTEGER_WEIGHTS, _FLOAT_WEIGHTS = 1, 2, 4, 8
_WEIGHT_TYPES = {0: None, _INTEGER_WEIGHTS: "<i8", _FLOAT_WEIGHTS: "<f8"}
_BLOCK = 1 << 16
# A file this small is verified whole when it is opened, which takes about a millisecond.
_SMALL = 1 << 20
_STRIDE = 1 << 20


class _Sections(NamedTuple):
    """The byte at which each section starts."""

    indptr: int
    offsets: int
    indices: int
    weights: int
    labels: int
    aliases: int
    notes: int
    checksums: int
    end: int

    @classmethod
    def of(
        cls,
        n: int,
        m: int,
        label_bytes: int,
        note_bytes: int,
        *,
        header: int = _HEADER.size,
        weighted: bool = False,
        alias_bytes: int = 0,
    ) -> "_Sections":
        sizes = (
            header,
            8 * (n + 1),
            8 * (n + 1),
            8 * m,
            16 * m if weighted else 0,
            label_bytes,
            alias_bytes,
            note_bytes,
        )
        starts = list(accumulate(sizes))
        return cls._make([*starts, starts[-1] + 4 * -(-starts[-1] // _BLOCK)])


def write_graph(path: str | os.PathLike[str], graph: Graph) -> None:
    """Save a graph with its weights, labels and notes. Labels other than ints come back as their text.

    A graph that version 1 can hold is written in that version, which every heatsweep opens.
    """
    texts = bytearray()
    offsets = np.zeros(graph.n + 1, dtype="<i8")
    for v in range(graph.n):
        texts += graph.text(v).encode(errors="surrogatepass")
        offsets[v + 1] = len(texts)
    labels = graph.labels
    flags = _NUMERIC_ORDER if not isinstance(labels, TextLabels) or labels.numeric else 0
    if isinstance(labels, NumberLabels | _IntegerLabels) and labels.label(0) != labels.text(0):
        flags |= _INTEGER_LABELS
    weights: Weights = np.empty(0)
    if graph.weights is not None:
        kind = _INTEGER_WEIGHTS if graph.weights.dtype.kind == "i" else _FLOAT_WEIGHTS
        weights, flags = graph.weights.astype(_WEIGHT_TYPES[kind], copy=False), flags | kind
    aliases = labels.aliases.packed if labels.aliases else b""
    version = 2 if graph.weighted or aliases or graph.warnings else 1
    about = {"notes": graph.notes, "warnings": graph.warnings, "weight": graph._weight_name}
    notes = json.dumps(about if version > 1 else graph.notes).encode()
    sections: list[Any] = [
        _HEADER.pack(MAGIC, version, flags, graph.n, graph.m, len(texts), len(notes)),
        _MORE_HEADER.pack(len(aliases)) if version > 1 else b"",
        graph.indptr.astype("<i8", copy=False),
        offsets,
        graph.indices.astype("<i4", copy=False),
        weights,
        texts,
        aliases,
        notes,
    ]
    checksums: list[int] = []
    written = 0
    with replacing(path) as file:
        for section in filter(len, sections):
            rest = memoryview(section).cast("B")
            while len(rest):
                room = _BLOCK - written % _BLOCK
                piece, rest = rest[:room], rest[room:]
                checksums.append(zlib.crc32(piece, 0 if room == _BLOCK else checksums.pop()))
                written += file.write(piece)
        file.write(np.array(checksums, dtype="<u4").tobytes())


def map_graph(file: IO[bytes], name: str) -> Graph:
    """The graph in an open file, which may be closed afterwards. `name` is for messages."""
    file.seek(0)
    header = file.read(_HEADER.size)
    if not header.startswith(MAGIC):
        raise InputError(f"{name} is not a graph file written by `convert`")
    if len(header) < _HEADER.size:
        raise _damaged(name, "it ends inside its header")
    _, version, flags, n, m, label_bytes, note_bytes = _HEADER.unpack(header)
    if version > VERSION:
        raise InputError(
            f"{name} is a graph file of version {version}, and this heatsweep reads up to version {VERSION}; "
            "upgrade heatsweep, or convert the original again"
        )
    more = file.read(_MORE_HEADER.size) if version > 1 else b""
    weight_flags = flags & (_INTEGER_WEIGHTS | _FLOAT_WEIGHTS)
    layout = _Sections.of(
        n,
        m,
        label_bytes,
        note_bytes,
        header=len(header + more),
        weighted=bool(weight_flags),
        alias_bytes=int.from_bytes(more, "little"),
    )
    if (size := file.seek(0, os.SEEK_END)) != layout.end:
        raise _damaged(name, f"it has {size:,} bytes and its header calls for {layout.end:,}")
    pages = _Pages(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), layout.checksums, name)
    pages.verify(0, layout.checksums if size <= _SMALL else layout.indptr)
    about = _about(pages.read(layout.notes, layout.checksums), version)
    if about is None or not 0 < n <= MAX_VERTICES or weight_flags not in _WEIGHT_TYPES:
        raise _damaged(name, "its header or notes make no sense")
    kind = _IntegerLabels if flags & _INTEGER_LABELS else TextLabels
    labels = kind(_Texts(pages, layout, n), numeric=bool(flags & _NUMERIC_ORDER))
    if layout.aliases < layout.notes:
        labels.aliases = _MappedAliases(pages, layout, n)
    graph = _MappedGraph(pages, layout, n, m, labels, about[0], _WEIGHT_TYPES[weight_flags])
    graph._weight_name = about[1]
    return graph


def _about(section: bytes, version: int) -> tuple[list[str], str | None] | None:
    """The notes and the name of the weights, if the section is sound."""
    try:
        about = json.loads(section)
        if version < 2:
            about = {"notes": about, "warnings": [], "weight": None}
        notes = [Caution(note) if note in about["warnings"] else str(note) for note in about["notes"]]
        return (notes, about["weight"]) if isinstance(about["notes"], list) else None
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


def _damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name} is damaged or cut short: {cause}; convert the original again")


class _Pages:
    """The mapped bytes, and which blocks of them are known to be sound."""

    def __init__(self, data: mmap.mmap, length: int, name: str) -> None:
        self.data = data
        self.name = name
        self._body = memoryview(data)[:length]
        self._checksums = np.frombuffer(data, "<u4", offset=length)
        self._sound = bytearray(len(self._checksums))

    def verify(self, start: int, stop: int) -> None:
        for block in range(start // _BLOCK, (stop + _BLOCK - 1) // _BLOCK):
            if not self._sound[block]:
                if zlib.crc32(self._body[block * _BLOCK : (block + 1) * _BLOCK]) != self._checksums[block]:
                    raise _damaged(self.name, f"the block at byte {block * _BLOCK:,} fails its checksum")
                self._sound[block] = True

    def read(self, start: int, stop: int) -> bytes:
        self.verify(start, stop)
        return self.data[start:stop]

    def span(self, table: int, v: int, most: int) -> tuple[int, int]:
        """Entries v and v + 1 of the table of offsets at byte `table`."""
        start, stop = struct.unpack("<qq", self.read(table + 8 * v, table + 8 * v + 16))
        if not 0 <= start <= stop <= most:
            raise _damaged(self.name, f"the offsets of vertex {v} are out of range")
        return start, stop

    def scan(self, start: int, array: NDArray[Any], sound: Callable[[NDArray[Any]], Any]) -> None:
        """Verify the whole array at byte `start`, and give its pages back along the way."""
        for i in range(0, len(array), _STRIDE):
            part, first = array[i : i + _STRIDE + 1], start + i * array.itemsize
            self.verify(first, first + part.nbytes)
            if not sound(part):
                raise _damaged(self.name, "a row, a neighbour or a weight is out of range")
            if hasattr(mmap, "MADV_DONTNEED"):
                self.data.madvise(mmap.MADV_DONTNEED, first - first % mmap.PAGESIZE, part.nbytes)


class _Texts(Sequence[str]):
    """The labels, decoded one at a time."""

    def __init__(self, pages: _Pages, layout: _Sections, n: int) -> None:
        self._pages = pages
        self._layout = layout
        self._n = n

    def __len__(self) -> int:
        return self._n

    def __getitem__(self, v: Any) -> Any:
        layout = self._layout
        start, stop = self._pages.span(layout.offsets, range(self._n)[v], layout.aliases - layout.labels)
        return self._decode(self._pages.read(layout.labels + start, layout.labels + stop))

    def __iter__(self) -> Iterator[str]:
        layout, pages = self._layout, self._pages
        for first in range(0, self._n, _BLOCK):
            last = min(self._n, first + _BLOCK)
            start = pages.span(layout.offsets, first, layout.aliases - layout.labels)[0]
            stop = pages.span(layout.offsets, last - 1, layout.aliases - layout.labels)[1]
            texts = pages.read(layout.labels + start, layout.labels + stop)
            offsets = np.frombuffer(
                pages.read(layout.offsets + 8 * first, layout.offsets + 8 * last + 8), "<i8"
            )
            yield from (self._decode(texts[a:b]) for a, b in pairwise((offsets - start).tolist()))

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)

    def _decode(self, text: bytes) -> str:
        try:
            return text.decode(errors="surrogatepass")
        except UnicodeError:
            raise _damaged(self._pages.name, "a label is not UTF-8") from None


class _MappedAliases(Aliases):
    def __init__(self, pages: _Pages, layout: _Sections, n: int) -> None:
        self._pages = pages
        self._layout = layout
        self._n = n

    @cached_property
    def packed(self) -> bytes:  # type: ignore[override]
        packed = self._pages.read(self._layout.aliases, self._layout.notes)
        with suppress(ValueError, TypeError, RecursionError):
            if all(len(texts) == self._n and set(map(type, texts)) == {str} for texts in json.loads(packed)):
                return packed
        raise _damaged(self._pages.name, "the other names of its vertices make no sense")


class _IntegerLabels(TextLabels):
    def label(self, v: int) -> Hashable:
        return int(self.texts[v])


class _MappedGraph(Graph):
    """A row is verified when it is asked for, and an array when it is first handed out whole."""

    def __init__(
        self,
        pages: _Pages,
        layout: _Sections,
        n: int,
        m: int,
        labels: TextLabels,
        notes: list[str],
        weight_type: str | None,
    ) -> None:
        indptr = np.frombuffer(pages.data, "<i8", n + 1, layout.indptr)
        indices = np.frombuffer(pages.data, "<i4", 2 * m, layout.indices)
        weights = np.frombuffer(pages.data, weight_type, 2 * m, layout.weights) if weight_type else None
        super().__init__(indptr, indices, labels, notes, weights)
        self._weights_verified = False
        self._pages = pages
        self._layout = layout

    def neighbors(self, v: int) -> tuple[int, ...]:
        start, stop = self._pages.span(self._layout.indptr, int(v), 2 * self.m)
        self._pages.verify(self._layout.indices + 4 * start, self._layout.indices + 4 * stop)
        row = tuple(self._ends[start:stop].tolist())
        if row and (min(row) < 0 or max(row) >= self.n):
            raise _damaged(self._pages.name, f"a neighbour of vertex {v} is out of range")
        return row

    def neighbor_weights(self, v: int) -> tuple[float, ...]:
        if self._weights is not None:
            start, stop = self._pages.span(self._layout.indptr, int(v), 2 * self.m)
            self._pages.verify(self._layout.weights + 8 * start, self._layout.weights + 8 * stop)
        row = super().neighbor_weights(v)
        if not all(map(math.isfinite, row)):
            raise _damaged(self._pages.name, f"a weight of vertex {v} is out of range")
        return row

    def degree(self, v: int) -> int:
        start, stop = self._pages.span(self._layout.indptr, int(v), 2 * self.m)
        return stop - start

    @cached_property
    def indptr(self) -> NDArray[np.int64]:
        self._pages.scan(
            self._layout.indptr,
            self._indptr,
            lambda part: part[0] >= 0 and part[-1] <= 2 * self.m and (part[:-1] <= part[1:]).all(),
        )
        return self._indptr

    @cached_property
    def indices(self) -> NDArray[np.int32]:
        self._pages.scan(
            self._layout.indices, self._indices, lambda part: 0 <= part.min() <= part.max() < self.n
        )
        return self._indices

    @property
    def weights(self) -> Weights | None:
        if self._weights is not None and not self._weights_verified:
            self._pages.scan(self._layout.weights, self._weights, lambda part: np.isfinite(part).all())
            self._weights_verified = True
        return self._weights
