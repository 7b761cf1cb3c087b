"""Data frames of pandas, polars and Arrow, through narwhals.

A frame is read by the rules of any table, which judge its cells as text. Its labels stay objects.
"""

import io
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from runtime.graphs import weights
from runtime.graphs.labels import NumberLabels, order_numbers
from runtime.graphs.listing import Listing
from runtime.graphs.objects import from_pairs
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.reading import Reading

if TYPE_CHECKING:
    from runtime.graphs.readers.tables.pairs import Layout
    from runtime.graphs.readers.tables.rows import Row

_KINDS = {"pandas": ("DataFrame",), "polars": ("DataFrame", "LazyFrame"), "pyarrow": ("Table", "RecordBatch")}
_ROWS_AT_ONCE = 1024


def is_frame(source: object) -> bool:
    return _library(source) is not None


def _library(source: object) -> str | None:
    # Whoever holds an object of a library has imported it already.
    for library, kinds in _KINDS.items():
        if any(isinstance(source, getattr(sys.modules.get(library), kind, ())) for kind in kinds):
            return library
    return None


def from_frame(frame: Any, reading: Reading) -> Listing:
    from runtime.graphs.readers.formats import SHAPES, check_options, settle_options

    source = Source(io.BytesIO(), "the frame", "", reading, decoded=True)
    settle_options(source)
    check_options(source, "a table")
    if source.format not in (None, *SHAPES):
        raise source.error(
            f"{source.format} is a format of files; a frame may be an edgelist, transposed or a matrix"
        )
    frame, names, index = _plain(frame)
    if source.columns and not isinstance(reading.columns, str):
        # To pandas a number is the label of a column, if there is such a label.
        given, own = list(reading.columns or ()), names[index:]
        if all(type(name) is int and name in own for name in given):
            source.columns = tuple(str(own.index(name) + 1) for name in given)
            source.note(f"took {given} as the labels of columns; give them as text to count columns from 1")
    listing = read_frame(frame, names, index, source)
    listing.notes[:0], listing.format = source.notes, None
    return listing


def _plain(frame: Any) -> tuple[Any, list[Any], int]:
    """The frame with columns named by their places, their own names, and how many are its index."""
    library = _library(frame) or ""
    if library == "pandas":
        names, rows = frame.columns.tolist(), frame.index
        counts = (
            rows.nlevels == 1
            and rows.name is None
            and rows.equals(sys.modules[library].RangeIndex(len(rows)))
        )
        # A frame that was made from a list of edges may be square too, but nobody labelled its rows.
        levels = (
            [] if counts and (names != rows.tolist() or type(rows).__name__ == "RangeIndex") else rows.names
        )
        own = [f"index {place}" for place in range(len(levels))]
        frame = frame.set_axis(range(len(names)), axis=1)
        frame = frame.reset_index(names=own) if levels else frame
        names = ["" if name is None else name for name in levels] + names
        return frame.set_axis(list(map(str, range(len(names)))), axis=1), names, len(levels)
    if library == "polars":
        frame = frame.lazy().collect()
        return frame.rename({name: str(place) for place, name in enumerate(frame.columns)}), frame.columns, 0
    table = sys.modules[library].table(frame)
    return table.rename_columns(list(map(str, range(table.num_columns)))), table.column_names, 0


def read_frame(
    native: Any, names: list[Any], index: int, source: Source, *, as_text: bool = False
) -> Listing:
    """Read a frame whose columns are named by their places. `as_text` asks for labels as in a file."""
    import narwhals

    from runtime.graphs.readers.tables import choice
    from runtime.graphs.readers.tables.table import Table
    from runtime.graphs.readers.tables.whole_graph import relabel

    source.unit = "row"
    frame = narwhals.from_native(native, eager_only=True)
    if not len(frame) or len(names) < 2:
        raise source.error(
            "it has no edges" if not len(frame) else "an edge needs two ends, and it has one column"
        )
    cells = _Cells(frame, names, index, as_text=as_text)
    listing = choice.read(Table(source, cells.rows, named=True, index=index, collect=cells.collect))
    if listing.format in ("matrix", "transposed") and not as_text:
        objects = {
            str(label): label for label in (*cells.columns[0].to_list()[: len(frame) if index else 0], *names)
        }
        texts = map(listing.labels.text, range(len(listing.labels)))
        number = int if isinstance(listing.labels, NumberLabels) and not index else str
        relabel(listing, [objects[text] if text in objects else number(text) for text in texts])
    return listing


class _Cells:
    def __init__(self, frame: Any, names: list[Any], index: int, *, as_text: bool) -> None:
        self.columns = [frame.get_column(str(place)) for place in range(len(names))]
        self._as_text = as_text
        self._header = [str(name).strip() for name in names]
        own = [name.removeprefix("column_") for name in self._header[index:]]
        if own == list(map(str, range(len(own)))) and not (index and _texts(self.columns[0]) == own):
            self._header[index:] = [""] * len(own)

    def rows(self, first: int, **_: object) -> "Iterator[Row]":
        """The header as row -1, and the frame's rows from 0."""
        if first < 0:
            yield -1, self._header
        for start in range(max(first, 0), len(self.columns[0]), _ROWS_AT_ONCE):
            texts = [_texts(column[start : start + _ROWS_AT_ONCE]) for column in self.columns]
            yield from (row for row in enumerate(map(list, zip(*texts, strict=True)), start) if any(row[1]))

    def collect(self, layout: "Layout", source: Source) -> Listing:
        from runtime.graphs.readers.tables.edgelist import empty_end
        from runtime.graphs.readers.tables.ends import Ends
        from runtime.graphs.readers.tables.whole_graph import warn_of_empty_ends

        ends = [self.columns[end] for end in layout.ends]
        missing = [_missing(end) for end in ends]
        if (gaps := missing[0] | missing[1]).any() and not source.columns:
            raise empty_end(layout, layout.ends[0 if missing[0][gaps.argmax()] else 1], int(gaps.argmax()))
        if gaps.any():
            warn_of_empty_ends(source, int(gaps.sum()))
            ends = [end[np.flatnonzero(~gaps)] for end in ends]
        if all(
            end.dtype.is_integer() and str(end.dtype) not in ("UInt64", "Int128", "UInt128") for end in ends
        ):
            pairs = np.column_stack([end.to_numpy().astype(np.int64) for end in ends])
            listing = Listing(*order_numbers(pairs, as_text=self._as_text))
        elif self._as_text:
            collected = Ends()
            for tail, head in zip(*map(_texts, ends), strict=True):
                collected.add(tail, head)
            listing = Listing(*collected.finish())
        else:
            listing = from_pairs(zip(*(end.to_list() for end in ends), strict=True))
        if source.wants_weights and layout.weight is not None and layout.weight < len(self.columns):
            values = _weights(self.columns[layout.weight], source)
            listing.weights = values[~gaps]
            if (bad := ~(np.isfinite(values) | gaps)).any():
                listing.bad_weight_at = f"row {bad.argmax()}"
        return listing


def _missing(column: Any) -> NDArray[np.bool_]:
    missing = np.array(column.is_null().to_numpy(), dtype=bool)
    return missing | np.isnan(column.to_numpy().astype(float)) if column.dtype.is_float() else missing


def _texts(column: Any) -> list[str]:
    """A column as it would be written to a file."""
    missing = _missing(column)
    if (floats := column.dtype.is_float()) or (column.dtype.is_integer() and not missing.any()):
        # Most entries of a matrix are zero. The others are written at their own precision.
        values, texts = (
            column.to_numpy(),
            np.array(["0.0" if floats else "0"], dtype=object).repeat(len(column)),
        )
        present = np.flatnonzero(~missing)
        present = present[values[present] != 0]
        texts[present], texts[missing] = values[present].astype(str), ""
        return list(texts.tolist())
    return ["" if gap else str(value) for gap, value in zip(missing.tolist(), column.to_list(), strict=True)]


def _weights(column: Any, source: Source) -> weights.Weights:
    from runtime.graphs.readers.tables.numbers import Notation, parse_weight

    if (values := column.to_numpy()).dtype.kind in "iufb":
        return weights.from_array(values)
    cells = [None if gap else cell for gap, cell in zip(_missing(column), column.to_list(), strict=True)]
    cells = [cell.get(source.weight_name or "weight") if isinstance(cell, dict) else cell for cell in cells]
    found = weights.from_values(
        [parse_weight(c, source, row) if isinstance(c, str) else c for row, c in enumerate(cells)]
    )
    notation = Notation(typed=True)
    notation.see([cell if isinstance(cell, str) else "" for cell in cells], 0)
    return np.full(len(cells), np.nan) if found is None else notation.settle(found, source)
