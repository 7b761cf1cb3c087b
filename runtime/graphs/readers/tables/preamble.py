"""What SNAP and KONECT say about an edge list in the comments above it."""

import re

import numpy as np

from runtime.graphs.labels import NumberLabels, order_texts
from runtime.graphs.listing import Listing
from runtime.graphs.readers.tables.table import Table

_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\b")
_KONECT_COUNTS = re.compile(r"%\s*([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})")
_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*[0-9]+\s+Edges:\s*([0-9]{1,18})\b")
_SNAP_DIRECTED = re.compile(r"#\s*Directed\b", re.IGNORECASE)


class Preamble:
    """What the comments declare. `sides` are KONECT's counts of each column's vertices, given in `line`."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.kind, self.edges, self.sides, self.line = "", 0, [0, 0], 0
        self.konect = False
        for number, comment in table.comments:
            if kind := _KONECT_KIND.match(comment):
                self.kind, self.konect = kind[1], True
            elif self.kind and (counts := _KONECT_COUNTS.fullmatch(comment)):
                self.line, (self.edges, *self.sides) = number, map(int, counts.groups())
            elif counts := _SNAP_COUNTS.match(comment):
                self.edges, self.line = int(counts[1]), number
            elif _SNAP_DIRECTED.match(comment):
                self.kind = "asym"

    def apply(self, listing: Listing) -> None:
        """Check the count of edges, and give the listing the vertices that were declared."""
        source, text, labels = self._table.source, self._table.text, listing.labels
        listing.directed |= self.kind == "asym"
        if len(listing.ends) < self.edges:
            shortfall = f"declares {self.edges:,} edges, and the file has {len(listing.ends):,}"
            if text and text.ends_abruptly:
                raise source.error(f"it is cut short: it {shortfall}", self.line)
            source.note(f"line {self.line} {shortfall}: it may be cut short")
            self.sides = [0, 0]
        if not isinstance(labels, NumberLabels) or not len(listing.ends):
            return
        source.check_declared(sum(self.sides) if self.kind == "bip" else max(self.sides), self.line)
        if self.kind == "bip":
            self._separate_sides(listing, labels)
        elif labels.values[0] >= 1 and labels.values[-1] <= self.sides[0] and len(labels) < self.sides[0]:
            listing.ends = labels.values[listing.ends] - 1
            listing.labels = NumberLabels(np.arange(1, self.sides[0] + 1, dtype=np.int64), as_text=True)

    def _separate_sides(self, listing: Listing, labels: NumberLabels) -> None:
        """KONECT numbers each side of a bipartite network from 1, so 1 on the left is not 1 on the right."""
        if not (self._table.source.reading.two_mode or np.intersect1d(*listing.ends.T).size):
            return
        values = labels.values[listing.ends]
        texts: list[str] = []
        for side, (letter, declared) in enumerate(zip("LR", self.sides, strict=True)):
            present = np.union1d(values[:, side], np.arange(1, declared + 1))
            values[:, side] = len(texts) + present.searchsorted(values[:, side])
            texts += (f"{letter}{value}" for value in present.tolist())
        listing.labels, ids = order_texts(texts)
        listing.ends = ids[values]
        self._table.source.note(
            "the file is bipartite and numbers each side from 1, so the first column's vertices are labelled "
            "L1, L2, ... and the second's R1, R2, ..."
        )
