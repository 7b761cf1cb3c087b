"""A graph's weights as the clustering protocols count them, and the way back to the user's figures."""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary, proxy

import numpy as np
from numpy.typing import NDArray

from actors import InputError
from protocols.clustering.pieces import plan_walk
from protocols.clustering.variants.chebyshev import Spread
from protocols.rules.parameters import Estimator, Walk
from protocols.rules.weights import Scale, choose_scale
from runtime.clustering.surroundings import edge_slots
from runtime.graphs.graph import Graph
from runtime.graphs.weights import as_numbers
from runtime.wording import Caution

# Weights are read this many at a time, since under MPI no rank may hold them all.
_BLOCK = 1 << 20
# A weight of fewer units than this may be rounded by more than 1%.
_COARSE = 50

_weighings: WeakKeyDictionary[Graph, "Weighing"] = WeakKeyDictionary()


def weighing(graph: Graph) -> "Weighing":
    """The graph's weighing, worked out once. A negative weight is refused."""
    if graph not in _weighings:
        _weighings[graph] = Weighing(proxy(graph))
    return _weighings[graph]


class Weighing:
    """`total` is the graph's volume in units, each of which weighs `unit`.

    `scale` is None if there are no weights or all are equal. Every edge is then one unit.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.scale: Scale | None = None
        self.total = 2 * graph.m
        self.unit: float = 1
        self.notes: tuple[str, ...] = ()
        if graph.weights is None or not graph.m:
            return
        least, heaviest = graph.weights.min().item(), graph.weights.max().item()
        if least < 0:
            self._refuse_negative(int(graph.weights.argmin()), least)
        if heaviest == 0:
            raise InputError("every weight is 0, so no walk can move; leave the weights out")
        lightest = min(block.min(initial=math.inf, where=block > 0).item() for block in self._blocks())
        scale = choose_scale(self._blocks, lightest, float(heaviest))
        self.total = sum(int(scale.units(block).sum()) for block in self._blocks())
        self.scale = None if least and self.total == 2 * graph.m else scale
        whole = graph.weights.dtype.kind in "iu" and not scale.places
        self.unit = int(scale.unit) if whole else scale.unit
        if scale.places and lightest < _COARSE * scale.unit:
            self.notes = (
                Caution(
                    f"the weights run from {lightest:.3g} to {heaviest:.3g}, too far apart to count exactly: "
                    f"those below {_COARSE * scale.unit:.2g} are rounded by 1% or more; "
                    "drop them with the min weight, or narrow the range"
                ),
            )

    @cached_property
    def weights(self) -> NDArray[np.int64] | None:
        """The units of each edge end, beside `graph.indices`. None without a scale."""
        if self.scale is None:
            return None
        return np.concatenate([self.scale.units(block) for block in self._blocks()])

    @cached_property
    def strengths(self) -> NDArray[np.int64]:
        """The units of each vertex's edges together. Without a scale, its degree."""
        if self.scale is None:
            return self._graph.degrees
        ends, before, start = self._graph.indptr, 0, 0
        through = np.zeros(len(ends), np.int64)
        for block in self._blocks():
            sums = before + self.scale.units(block).cumsum()
            these = slice(*ends.searchsorted([start, start + len(block)], "right"))
            through[these] = sums[ends[these] - start - 1]
            before, start = int(sums[-1]), start + len(block)
        return np.diff(through)

    def units_at(self, slots: NDArray[np.int64]) -> NDArray[np.int64]:
        """`weights[slots]`, without the memory for all of them."""
        assert self.scale is not None
        assert self._graph.weights is not None
        return self.scale.units(self._graph.weights[slots])

    @cached_property
    def spread(self) -> Spread:
        """How far the errors of a Chebyshev walk can grow here."""
        if self.scale is None:
            return Spread(math.sqrt(self.total), self.total)
        return Spread.of(self._graph.degrees, self.strengths)

    def plan_walk(self, time: float, estimator: Estimator, **options: Any) -> Walk:
        """A walk that follows these weights."""
        volume = self.spread.volume if estimator == "chebyshev" else None
        return plan_walk(self._graph.n, time, estimator=estimator, scale=self.scale, volume=volume, **options)

    def to_user(self, units: int) -> float:
        """A volume or cut in the user's weights, to about nine digits. Whole weights give an int."""
        return units * self.unit

    def to_units(self, volume: float) -> int:
        """A volume in the user's weights, as the nearest number of units."""
        return round(min(volume / self.unit, 2**62))

    def measure(self, members: Sequence[int]) -> tuple[float, float, float]:
        """The volume, cut and conductance of a set, from the user's own weights and not from the units."""
        graph = self._graph
        slots = edge_slots(graph, members)
        weights = np.ones(len(slots), np.int64) if graph.weights is None else graph.weights[slots]
        volume, cut = _added(weights), _added(weights[~np.isin(graph.indices[slots], members)])
        rest = self.to_user(self.total - int(self.strengths[list(members)].sum()))
        if rest < volume * (1 + 1e-6) and graph.weights is not None:
            rest = self._volume_outside(members)  # A difference of two volumes would lose a light side.
        return volume, cut, cut / min(volume, rest)

    def require_sums(self) -> None:
        """Refuse weights whose sum no float holds. A walk needs only their ratios, but a volume is a sum."""
        if math.isinf(float(self.unit) * self.total * (1 + 1e-6)):
            raise InputError(
                f"the weights add up to more than a number can hold ({sys.float_info.max:.2g}, counting an "
                "edge at both ends); divide them all by one factor, which changes no answer"
            )

    def _volume_outside(self, members: Sequence[int]) -> float:
        graph, ordered = self._graph, np.sort(members)
        assert graph.weights is not None
        gaps = zip([0, *graph.indptr[ordered + 1]], [*graph.indptr[ordered], 2 * graph.m], strict=True)
        return math.fsum([graph.weights[start:end].sum(dtype=np.float64) for start, end in gaps])

    def _blocks(self) -> Iterator[NDArray[np.float64]]:
        weights = self._graph.weights
        assert weights is not None
        for start in range(0, len(weights), _BLOCK):
            yield np.asarray(weights[start : start + _BLOCK], np.float64)

    def _refuse_negative(self, end: int, weight: float) -> None:
        graph = self._graph
        one, other = graph.labels_of([int(graph.indptr.searchsorted(end, "right")) - 1, graph.indices[end]])
        raise InputError(
            f"the edge from {one!r} to {other!r} has the negative weight {weight:g}, but a walk takes "
            "weights as chances, higher for closer; drop such edges by a min weight, or leave the weights out"
        )


def amount(weight: float) -> str:
    """A number of edges or a sum of weights, as it is shown."""
    return f"{weight:,}" if isinstance(weight, int) else f"{weight:,.6g}"


def _added(weights: NDArray[Any]) -> float:
    """The exact sum, which is an int if every weight is whole."""
    if (weights % 1).any():
        return math.fsum(weights.tolist())
    numbers = as_numbers(weights)
    return sum(numbers) if all(isinstance(weight, int) for weight in numbers) else math.fsum(numbers)
