"""The graphs of the recovery benchmark, their known communities, and the queries drawn from them."""

import gzip
import random
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from actors import InputError
from runtime import load_graph
from runtime.graphs.graph import Graph

# Smaller communities are not asked for.
LEAST_MEMBERS = 5


class Lfr(NamedTuple):
    """The settings of an LFR graph. `mixing` is the share of a vertex's edges that leave its community."""

    n: int
    mean_degree: int
    max_degree: int
    mixing: float
    smallest: int
    largest: int


# The settings on which the constants of the community rule were chosen.
TUNING = (
    Lfr(2000, 15, 50, 0.2, 20, 100),
    Lfr(2000, 15, 50, 0.4, 20, 100),
    Lfr(5000, 20, 60, 0.55, 15, 60),
    Lfr(10000, 10, 50, 0.3, 10, 200),
    Lfr(5000, 25, 100, 0.3, 100, 400),
    Lfr(3000, 4, 20, 0.1, 10, 80),
    Lfr(3000, 6, 30, 0.3, 10, 50),
    Lfr(3000, 5, 40, 0.15, 50, 300),
)
# The rule was fixed before it met any of these.
HELD_OUT = (
    *(Lfr(1000, 20, 50, mixing, 10, 50) for mixing in (0.1, 0.3, 0.5)),
    *(Lfr(5000, 20, 50, mixing, 20, 100) for mixing in (0.3, 0.5, 0.6)),
    Lfr(5000, 5, 25, 0.2, 10, 40),
    Lfr(20000, 8, 100, 0.25, 20, 300),
    Lfr(4000, 40, 150, 0.4, 50, 250),
)
QUICK = (Lfr(300, 10, 20, 0.1, 12, 30), Lfr(300, 10, 20, 0.3, 12, 30))


@dataclass(frozen=True)
class Case:
    """`communities` hold vertex ids, and are empty if none are known. `family` groups cases in a table."""

    name: str
    family: str
    graph: Graph
    communities: Sequence[Sequence[int]] = ()

    def queries(self, count: int, rng: int) -> list[tuple[int, set[int]]]:
        """Pairs of a random member of a random community, and that community."""
        draw = random.Random(rng)
        groups = [
            sorted(group, key=self.graph.text) for group in self.communities if len(group) >= LEAST_MEMBERS
        ]
        return [(draw.choice(group), set(group)) for group in draw.choices(groups, k=count)] if groups else []

    def seeds_with(self, seed: int, community: Collection[int], count: int) -> list[int]:
        """The seed, and random others of its community in its component: `count` in all, if there are."""
        if count == 1:
            return [seed]
        members, component = np.sort(np.fromiter(community, np.int64)), self.graph.components()[1]
        others = members[(component[members] == component[seed]) & (members != seed)]
        np.random.default_rng(seed).shuffle(others)
        return [seed, *others[: count - 1].tolist()]

    def seeds(self, count: int, rng: int) -> list[int]:
        return random.Random(rng).choices(np.flatnonzero(self.graph.degrees).tolist(), k=count)

    @cached_property
    def networkit(self) -> Any:
        import networkit as nk

        built, (tails, heads, weights) = nk.Graph(self.graph.n, weighted=self.graph.weighted), self._edges()
        ends = tails.astype(np.uint64), heads.astype(np.uint64)
        built.addEdges(ends if weights is None else (weights, ends))
        return built

    @cached_property
    def igraph(self) -> Any:
        import igraph

        tails, heads, weights = self._edges()
        attributes = {} if weights is None else {"weight": weights.tolist()}
        return igraph.Graph(self.graph.n, np.column_stack((tails, heads)), edge_attrs=attributes)

    @cached_property
    def networkx(self) -> Any:
        """Without weights, which its one local method does not read."""
        import networkx as nx

        built = nx.empty_graph(self.graph.n)
        built.add_edges_from(zip(*(ends.tolist() for ends in self._edges()[:2]), strict=True))
        return built

    @cached_property
    def matrix(self) -> Any:
        """The adjacency matrix, on which every method's answer is measured."""
        from scipy.sparse import csr_array

        graph = self.graph
        weights = np.ones(2 * graph.m) if graph.weights is None else graph.weights.astype(float)
        return csr_array((weights, graph.indices, graph.indptr), shape=(graph.n, graph.n))

    @cached_property
    def total_volume(self) -> float:
        return float(self.matrix.data.sum())

    def _edges(self) -> tuple[Any, Any, Any]:
        """The weights have mean 1, since PageRankNibble's tolerance is in their units."""
        tails, heads = np.arange(self.graph.n).repeat(self.graph.degrees), self.graph.indices
        once, weights = tails < heads, self.graph.weights
        return tails[once], heads[once], None if weights is None else weights[once] / weights.mean()


def read_cases(paths: Sequence[Path]) -> Iterator[Case]:
    """A folder stands for its `NAME.edges[.gz]` files. `NAME.communities[.gz]` has a community a line.

    A third column holds weights.
    """
    for path in paths:
        files = sorted([*path.glob("*.edges"), *path.glob("*.edges.gz")]) if path.is_dir() else [path]
        if not files:
            raise InputError(f"{path} holds no file named NAME.edges or NAME.edges.gz")
        for file in files:
            name, graph = (
                Path(file.name.removesuffix(".gz")).stem,
                load_graph(file, weight=_has_weights(file)),
            )
            yield Case(name, "real", graph, _read_communities(file.with_name(f"{name}.communities"), graph))


def _has_weights(file: Path) -> bool:
    with (gzip.open if file.suffix == ".gz" else open)(file, "rb") as lines:
        first = next((line for line in lines if not line.startswith((b"#", b"%"))), b"")
    return file.name.removesuffix(".gz").endswith(".edges") and len(first.split()) == 3


def _read_communities(plain: Path, graph: Graph) -> list[list[int]]:
    packed = plain.with_name(f"{plain.name}.gz")
    if not packed.exists() and not plain.exists():
        return []
    data = gzip.decompress(packed.read_bytes()) if packed.exists() else plain.read_bytes()
    return [[graph.find(label) for label in line.split()] for line in data.decode().splitlines()]


def lfr_case(settings: Lfr, rng: int) -> Case:
    """Degrees follow a power law of exponent 2, and the communities' sizes one of exponent 1."""
    import networkit as nk

    nk.setSeed(rng, False)
    generator = nk.generators.LFRGenerator(settings.n)
    generator.generatePowerlawDegreeSequence(settings.mean_degree, settings.max_degree, -2)
    generator.generatePowerlawCommunitySizeSequence(settings.smallest, settings.largest, -1)
    generator.setMu(settings.mixing)
    generator.run()
    graph = load_graph(np.array(list(generator.getGraph().iterEdges())))
    home = np.array(generator.getPartition().getVector())[np.array(graph.labels_of(range(graph.n)))]
    name = f"n{settings.n} d{settings.mean_degree} μ{settings.mixing:g}"
    return Case(name, "LFR", graph, [np.flatnonzero(home == group).tolist() for group in np.unique(home)])
