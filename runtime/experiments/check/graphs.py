"""The graphs that a check goes through: the small connected ones and larger random ones, or the user's."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, groupby, pairwise
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from actors import InputError
from runtime.experiments.check.cases import Shape
from runtime.experiments.holds import node_attributes
from runtime.file_guard import will_read
from runtime.graphs.graph import Graph
from runtime.graphs.labels import Ids
from runtime.graphs.listing import Listing, lost_weights
from runtime.graphs.load import load_graph
from runtime.graphs.weights import Weights

# The atlas has every graph of up to 7 vertices, and the random ones go on from there.
LARGEST_SMALL, LARGEST = 7, 32


class Tier(NamedTuple):
    """The graphs of `n` vertices, those with the fewest edges first."""

    n: int
    shapes: tuple[Shape, ...]


@dataclass(frozen=True)
class ListedGraph:
    """One of the user's graphs, and the `source` from which it was loaded."""

    graph: Graph
    shape: Shape
    source: Any

    @property
    def name(self) -> str | None:
        is_path = isinstance(self.source, str | os.PathLike) and self.source != "-"
        return os.fsdecode(self.source) if is_path else None

    @cached_property
    def attributes(self) -> dict[Any, dict[str, Any]]:
        return node_attributes(self.source)


class CachedGraph(Graph):
    """A graph for thousands of runs. It keeps what each would look up again: labels and neighbours."""

    def __init__(self, graph: Graph) -> None:
        vars(self).update(vars(graph))
        self.by_index = graph.labels_of(range(graph.n))
        self._index = {label: v for v, label in enumerate(self.by_index)}
        self._rows = [graph.neighbors(v) for v in range(graph.n)]

    def with_weights(self, weights: Weights) -> "CachedGraph":
        twin = object.__new__(CachedGraph)
        vars(twin).update(vars(self), _weights=weights)
        return twin

    def neighbors(self, v: int) -> tuple[int, ...]:
        return self._rows[v]

    def label(self, v: int) -> Hashable:
        return self.by_index[v]

    def labels_of(self, ids: Iterable[int] | Ids) -> list[Hashable]:
        return [self.by_index[v] for v in ids]

    def find(self, label: object) -> int:
        v = self._index.get(label) if type(label) in (int, str) else None
        return super().find(label) if v is None else v


def tiers(shapes: Iterable[Shape]) -> list[Tier]:
    ordered = sorted(shapes, key=lambda shape: shape.size)
    return [Tier(n, tuple(group)) for n, group in groupby(ordered, key=lambda shape: shape.n)]


@cache
def small_shapes() -> tuple[Shape, ...]:
    """Each connected graph of Read and Wilson's atlas."""
    graphs = (graph for graph in nx.graph_atlas_g() if len(graph) and nx.is_connected(graph))
    return tuple(Shape.of(len(graph), graph.edges) for graph in graphs)


def larger_shape(n: int, random: Random) -> Shape:
    """A path, a ring, a star or a random tree, often with more edges: from a few, up to a clique."""
    spines = (
        list(pairwise(range(n))),
        [(v, (v + 1) % n) for v in range(n)],
        [(0, v) for v in range(1, n)],
        *[[(random.randrange(v), v) for v in range(1, n)]] * 3,
    )
    chance = random.choices((0, 1 / n, 3 / n, 1 / 2, 1), weights=(8, 6, 4, 1, 1))[0]
    more = [pair for pair in combinations(range(n), 2) if random.random() < chance]
    return Shape.of(n, random.choice(spines) + more).relabelled(random.sample(range(n), n))


def is_connected(shape: Shape) -> bool:
    graph = nx.empty_graph(shape.n)
    graph.add_edges_from(shape.edges)
    return bool(nx.is_connected(graph))


def list_graphs(sources: Any, weight: bool | str | None) -> list[ListedGraph]:
    """One graph of the user's or several. Each keeps its own weights, if they are asked for."""
    if isinstance(sources, str | os.PathLike | nx.Graph) or not isinstance(sources, Iterable):
        sources = [sources]
    sources, listed = list(sources), []
    will_read("the graph", *sources)
    for place, source in enumerate(sources):
        graph = _load(source, weight)
        edges = tuple((u, v) for u, v in Listing.of(graph).ends.tolist())
        listed.append(ListedGraph(graph, Shape(graph.n, edges, place), source))
    if not listed:
        raise InputError("the list of graphs is empty; leave it out for the small connected graphs")
    return listed


def _load(source: Any, weight: bool | str | None) -> Graph:
    """A generated graph would be given one draw of weights, where a check should vary them."""
    if weight is not True or (isinstance(source, str) and source == "-") or hasattr(source, "read"):
        return load_graph(source, weight=weight)
    graph = load_graph(source)
    return load_graph(source, weight=True) if lost_weights(graph) else graph
