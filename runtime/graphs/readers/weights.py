"""Collect the weights of a file's edges, and remember where the first unusable one stands."""

import math
from array import array
from contextlib import suppress

import numpy as np

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.numbers import Notation, parse_weight
from runtime.graphs.weights import EXACT_FLOATS, Weights, with_exact


class WeightList:
    """A weight for each edge, in order. If none were asked for, it only notices that there are some."""

    def __init__(self, source: Source, *, typed: bool = False) -> None:
        self.notation = Notation(typed=typed)
        self._source = source
        self._values = array("d")
        self._exact: dict[int, int] = {}
        self._weighted = False
        self._bad_line: int | None = None

    def __len__(self) -> int:
        return len(self._values)

    def add(self, cell: str | float | None, line: int | None) -> None:
        """`cell` is the weight as it was typed, or as a number, or None if the edge has none."""
        if not self._source.wants_weights:
            self._weighted = self._weighted or cell not in (None, 1, "1", "1.0")
            return
        value = parse_weight(cell, self._source, line) if isinstance(cell, str) else cell
        if isinstance(cell, str) and not cell.isdecimal():
            self.notation.see([cell], len(self._values))
        if value is None or not math.isfinite(value):
            self._bad_line = self._bad_line or line
        elif abs(value) >= EXACT_FLOATS and cell is not None:
            with suppress(ValueError):
                self._exact[len(self._values)] = int(cell)
        self._values.append(math.nan if value is None else value)

    def repeat_last(self, times: int) -> None:
        last = len(self._values) - 1
        if last in self._exact:
            self._exact |= dict.fromkeys(range(last, last + times + 1), self._exact[last])
        self._values += self._values[-1:] * times

    def add_row(self, cells: list[str], line: int) -> None:
        """Add the weights of one line. Wanted or not, one that is no number raises a `ValueError`."""
        values = set(map(float, cells))
        if self._source.wants_weights:
            for cell in cells:
                self.add(cell, line)
        self._weighted = self._weighted or not values <= {1}

    def extend(self, values: Weights, first_line: int) -> None:
        """Add the weights of consecutive lines. NaN stands for none."""
        if not self._source.wants_weights:
            self._weighted = self._weighted or bool(((values != 1) & (values == values)).any())
            return
        if values.dtype.kind == "i":
            for i in np.flatnonzero(np.abs(values) >= EXACT_FLOATS).tolist():
                self._exact[len(self._values) + i] = values.item(i)
        elif self._bad_line is None and not (finite := np.isfinite(values)).all():
            self._bad_line = first_line + int(finite.argmin())
        self._values.frombytes(values.astype(np.float64, copy=False).tobytes())

    def onto(self, listing: Listing) -> Listing:
        listing.weighted = self._weighted
        if self._source.wants_weights:
            listing.weights = with_exact(
                self.notation.settle(np.array(self._values), self._source), self._exact
            )
            listing.bad_weight_at = (
                None if self._bad_line is None else f"{self._source.unit} {self._bad_line}"
            )
        return listing
