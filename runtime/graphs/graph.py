"""A simple undirected graph in two arrays and a label table, with a third array if it has weights."""

from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actors import InputError
from runtime.graphs.labels import Ids, Labels
from runtime.graphs.weights import Weights, as_numbers
from runtime.wording import Noted, counted, listed, quoted

# Two ids, and the weight if one was read.
ListedEdge = tuple[int, int, float | None]


class Graph(Noted):
    """A simple undirected graph in compressed sparse rows, as `load_graph` makes it.

    Its methods take a vertex by its id, from 0 to n - 1 in the order of the sorted labels.

    Attributes
    ----------
    n, m
        The numbers of vertices and edges.
    degrees
        An array of each vertex's degree.
    format
        The format that a file was read as, or None.
    notes, warnings
        What was merged, dropped or ignored on the way in, and the part of it that was guessed.

    Examples
    --------
    >>> from heatsweep import load_graph
    >>> graph = load_graph([("b", "c"), ("a", "b")])
    >>> graph.labels_of(graph.neighbors(graph.find("b")))
    ['a', 'c']
    """

    def __init__(
        self,
        indptr: NDArray[np.int64],
        indices: NDArray[np.int32],
        labels: Labels,
        notes: Iterable[str] = (),
        weights: Weights | None = None,
    ) -> None:
        indptr.flags.writeable = indices.flags.writeable = False
        if weights is not None:
            weights.flags.writeable = False
        self._weights = weights
        self._weight_name: str | None = None
        self._first_edges: tuple[ListedEdge, ...] = ()
        self._indptr = indptr
        self._indices = indices
        self.labels = labels
        self.notes = tuple(notes)
        self.format: str | None = None
        self.n = len(indptr) - 1
        self.m = len(indices) // 2
        # Indexing a memoryview gives Python ints several times faster than indexing an array.
        self._starts = indptr.data
        self._ends = indices.data

    def __repr__(self) -> str:
        edges = counted(self.m, "weighted edge" if self.weighted else "edge")
        return f"<Graph of {counted(self.n, 'vertex', 'vertices')} and {edges}>"

    def __reduce__(self) -> tuple[object, ...]:
        parts = self.indptr, self.indices, self.labels, self.notes, self.weights
        return Graph, parts, {"format": self.format, "_weight_name": self._weight_name}

    def _without_weights(self, note: str) -> "Graph":
        """The same edges, in the same memory."""
        graph = object.__new__(type(self))
        graph.__dict__.update(self.__dict__, _weights=None, notes=(*self.notes, note))
        return graph

    @property
    def indptr(self) -> NDArray[np.int64]:
        """Where each vertex's neighbours begin in `indices`, and at last where they end."""
        return self._indptr

    @property
    def indices(self) -> NDArray[np.int32]:
        """The neighbours of all vertices: those of `v` are `indices[indptr[v]:indptr[v + 1]]`."""
        return self._indices

    def neighbors(self, v: int) -> tuple[int, ...]:
        """The ids of a vertex's neighbours, in increasing order."""
        starts = self._starts
        return tuple(self._ends[starts[v] : starts[v + 1]].tolist())

    @property
    def weighted(self) -> bool:
        """Whether the graph was loaded with its weights."""
        return self._weights is not None

    @property
    def weights(self) -> Weights | None:
        """The weight beside each entry of `indices`: int64 if all are whole, and otherwise float64."""
        return self._weights

    def neighbor_weights(self, v: int) -> tuple[float, ...]:
        """The weight of the edge to each of `neighbors(v)`. Whole numbers are int; without weights, 1."""
        if self._weights is None:
            return (1,) * self.degree(v)
        return as_numbers(self._weights[self._starts[v] : self._starts[v + 1]])

    def degree(self, v: int) -> int:
        """The number of a vertex's neighbours."""
        return self._starts[v + 1] - self._starts[v]

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        degrees = np.diff(self.indptr)
        degrees.flags.writeable = False
        return degrees

    def label(self, v: int) -> Hashable:
        """The user's own name for a vertex: a node of their networkx graph, an int, or the text in a file."""
        return self.labels.label(v)

    def labels_of(self, ids: Iterable[int] | Ids) -> list[Hashable]:
        """The label of each of these ids."""
        return self.labels.labels_of(ids)

    def text(self, v: int) -> str:
        """A vertex's name in JSON and in files: `str(label)`, made distinct where 1 and "1" both occur."""
        return self.labels.text(v)

    def find(self, label: object) -> int:
        """The id of the vertex with this label, or else with its text as its label, id or name."""
        if (v := self.labels.find(label)) is not None:
            return v
        text = str(label)
        named = self.labels.aliases.find(text) if self.labels.aliases else []
        if len(named) == 1:
            return named[0]
        if named:
            raise InputError(
                f"{quoted(text)} names several vertices; choose from {listed(map(self.text, named))}"
            )
        near = listed(self.labels.near(text))
        raise InputError(f"no vertex is labelled {quoted(text)}; the nearest labels are {near}")

    def find_all(self, labels: Any) -> list[int]:
        """The ids, in order, of one label or of a collection of them. A tuple is one label if it can be."""
        if isinstance(labels, tuple | frozenset):
            try:
                return [self.find(labels)]
            except InputError:
                if not all(isinstance(label, str | int | tuple) for label in labels):
                    raise
        several = isinstance(labels, Collection) and not isinstance(labels, str | bytes)
        if several and not len(labels):
            raise InputError("the list of vertices to start from is empty")
        return sorted({self.find(label) for label in (labels if several else [labels])})

    def components(self) -> tuple[int, NDArray[np.int32]]:
        """The number of connected components, and each vertex's component."""
        return self._components

    @cached_property
    def _components(self) -> tuple[int, NDArray[np.int32]]:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        starts = self.indptr.astype(np.int32) if len(self.indices) < 2**31 else self.indptr
        matrix = csr_array((np.ones(len(self.indices)), self.indices, starts), shape=(self.n, self.n))
        # The strong components of a symmetric matrix are its components, and need no transposed copy.
        count, component = connected_components(matrix, connection="strong")
        component.flags.writeable = False
        return int(count), component
