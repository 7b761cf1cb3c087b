"""The part of a graph that the direct engine's mass has reached, with its vertices numbered from 0.

Every array of a query is as long as its region, so the work does not grow with the graph.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from protocols.rules.mass import edge_shares
from runtime.clustering.surroundings import slots_before
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# In a graph up to this size, moving the mass on all edges is quicker than finding those that have any.
SMALL_VERTICES, SMALL_EDGES = 2**13, 2**17

# Tables from a vertex's id to its number in a region, kept from one query to the next.
_spare_tables: WeakKeyDictionary[Graph, list[NDArray[np.int32]]] = WeakKeyDictionary()
_wholes: WeakKeyDictionary[Graph, Any] = WeakKeyDictionary()


class InnerEdges(NamedTuple):
    """Edges among some vertices, once in each direction, with both ends given as places in their list."""

    tails: Ints
    heads: Ints
    units: Ints | None


class Region(ABC):
    """`ids`, `degrees` and `strengths` are by number, and `seeds` are numbers."""

    ids: Ints
    degrees: Ints
    seeds: Ints

    def __init__(self, graph: Graph, once: bool = False) -> None:
        self._starts, self._ends, self._weighing = graph.indptr, graph.indices, weighing(graph)
        self._once = once
        self.weighted = self._weighing.scale is not None

    @property
    def strengths(self) -> Ints:
        return self._weighing.strengths.take(self.ids) if self.weighted else self.degrees

    @abstractmethod
    def spread(self, shares: Floats, moving: Ints | Floats) -> Floats:
        """What arrives at each vertex when those with an even share send it, or with weights their `moving`.

        The sums are floats, and exact, since all the mass together is below 2⁵³.
        """

    @abstractmethod
    def senders(self) -> NDArray[np.bool_]:
        """Whether each vertex has ever sent."""

    def edges_among(self, numbers: Ints) -> InnerEdges:
        slots, places = self._slots(numbers), np.arange(len(numbers))
        place_of = np.full(len(self.ids) + 1, -1)  # The last is for vertices outside the region.
        place_of[numbers] = places
        heads = place_of.take(self._numbers_of(self._ends.take(slots)))
        inside = (heads >= 0).nonzero()[0]
        return InnerEdges(
            places.repeat(self.degrees.take(numbers)).take(inside),
            heads.take(inside),
            self._units_at(slots.take(inside)) if self.weighted else None,
        )

    def units_of(self, numbers: Ints) -> Ints:
        """The weights of these vertices' edges, end to end."""
        return self._units_at(self._slots(numbers))

    def _units_at(self, slots: Ints) -> Ints:
        if self._once:
            return self._weighing.units_at(slots)
        assert self._weighing.weights is not None
        return self._weighing.weights.take(slots)

    def _slots(self, numbers: Ints) -> Ints:
        """Where the graph's arrays hold these vertices' edges."""
        return slots_before(self._starts.take(self.ids.take(numbers) + 1), self.degrees.take(numbers))

    @abstractmethod
    def _numbers_of(self, ids: NDArray[np.integer]) -> NDArray[np.integer]:
        """-1 for a vertex outside the region."""


class _WholeGraph(Region):
    """A small graph without weights is its own region, and a step is one product with its matrix."""

    def __init__(self, graph: Graph, seeds: Sequence[int]) -> None:
        super().__init__(graph)
        if graph not in _wholes:
            _wholes[graph] = _by_degree(graph)
        self._matrix, self.ids, self._numbers, self.degrees = _wholes[graph]
        self.seeds, self._sent = self._numbers.take(seeds), np.zeros(len(self.ids), np.bool_)

    def spread(self, shares: Floats, moving: Ints | Floats) -> Floats:
        self._sent |= shares != 0
        arrived: Floats = self._matrix @ shares
        return arrived

    def senders(self) -> NDArray[np.bool_]:
        return self._sent

    def _numbers_of(self, ids: NDArray[np.integer]) -> NDArray[np.integer]:
        numbers: Ints = self._numbers.take(ids)
        return numbers


def _by_degree(graph: Graph) -> tuple[Any, Ints, Ints, Ints]:
    """The matrix, ids, numbers by id and degrees of the vertices with edges, numbered by rising degree.

    A product runs faster over rows of equal length.
    """
    from scipy.sparse import csr_array

    ids = graph.degrees.argsort(kind="stable")[graph.n - np.count_nonzero(graph.degrees) :]
    numbers = np.full(graph.n, -1)
    numbers[ids] = np.arange(len(ids))
    arrays = np.ones(2 * graph.m), numbers.take(graph.indices).astype(np.int32), graph.indptr.astype(np.int32)
    return csr_array(arrays, shape=(graph.n, len(ids)))[ids], ids, numbers, graph.degrees.take(ids)


class _Growing(Region):
    """Vertices are numbered as they appear. `table` holds 1 + the number of each, and 0 for the rest.

    A vertex's edges are looked up when it first sends. From then on they carry its share, even of nothing.
    """

    def __init__(self, graph: Graph, seeds: Sequence[int], table: NDArray[np.int32], once: bool) -> None:
        super().__init__(graph, once)
        self.ids = self.degrees = self._tails = self._heads = self._units = np.empty(0, np.int64)
        self._table, self._opened, self.seeds = table, np.empty(0, np.bool_), np.arange(len(seeds))
        self._add(np.array(seeds, np.int64))

    def spread(self, shares: Floats, moving: Ints | Floats) -> Floats:
        sending = shares != 0
        if len(first_time := (sending & ~self._opened).nonzero()[0]):
            self._open(first_time)
        tails = self._tails
        if self.weighted:
            amounts = np.where(sending, moving, 0).astype(np.int64, copy=False)
            carried: Any = edge_shares(amounts.take(tails), self.strengths.take(tails), self._units)
        else:
            carried = shares.take(tails)
        return np.bincount(self._heads, carried, len(self.ids)).astype(np.float64, copy=False)

    def senders(self) -> NDArray[np.bool_]:
        return self._opened

    def _open(self, numbers: Ints) -> None:
        """Look up these vertices' edges. Their neighbours join the region."""
        table, neighbors = self._table, self._ends.take(self._slots(numbers)).astype(np.int64)
        self._opened[numbers] = True
        fresh = neighbors[table.take(neighbors) == 0]
        # Of the places that name one vertex, exactly one leaves its mark. That finds repeats with no sort.
        marks = np.arange(len(fresh), dtype=np.int32)
        table[fresh] = marks
        self._add(fresh[table.take(fresh) == marks])
        self._tails = np.concatenate((self._tails, numbers.repeat(self.degrees[numbers])))
        self._heads = np.concatenate((self._heads, self._numbers_of(neighbors)))
        if self.weighted:
            self._units = np.concatenate((self._units, self.units_of(numbers)))

    def _add(self, ids: Ints) -> None:
        self._table[ids] = np.arange(len(self.ids) + 1, len(self.ids) + 1 + len(ids), dtype=np.int32)
        self.ids = np.concatenate((self.ids, ids))
        self.degrees = np.concatenate((self.degrees, self._starts[ids + 1] - self._starts[ids]))
        self._opened = np.concatenate((self._opened, np.zeros(len(ids), np.bool_)))

    def _numbers_of(self, ids: NDArray[np.integer]) -> NDArray[np.integer]:
        return self._table.take(ids) - 1


@contextmanager
def region_of(graph: Graph, seeds: Sequence[int], *, once: bool = False) -> Iterator[Region]:
    """Each query in progress has a table to itself. One that is interrupted does not hand it back.

    A query that is asked only `once` makes no matrix and converts no weights but those that it meets.
    """
    if not once and graph.n <= SMALL_VERTICES and graph.m <= SMALL_EDGES and not weighing(graph).scale:
        yield _WholeGraph(graph, seeds)
        return
    spare = _spare_tables.setdefault(graph, [])
    try:
        table = spare.pop()
    except IndexError:
        table = np.zeros(graph.n, np.int32)
    region = _Growing(graph, seeds, table, once)
    yield region
    table[region.ids] = 0
    spare.append(table)
