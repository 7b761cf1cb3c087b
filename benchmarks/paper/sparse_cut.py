"""The sparse cut beside a sweep of the Fiedler vector, and the number of seeds that it needs.

Every graph is reduced to its largest component, since any other component is a cut of conductance 0.
"""

import time
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import click
import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import eigsh

from actors import InputError
from benchmarks.paper.subjects import plain_name
from heatsweep import Graph, load_graph, sparse_cut
from protocols.clustering.variants.sparse_cut import sample_count
from protocols.rules.target import DEFAULT_SIZE
from runtime.graphs.listing import Listing

T = TypeVar("T")

# A seed is good if its cut is within this factor of the best that any seed finds.
GOOD = 1.1
_GRAPHS = ("grid:20x60", "planted:20x50", "lesmis")


class Cut(NamedTuple):
    conductance: float
    size: int

    def __str__(self) -> str:
        return f"{self.conductance:.4f} ({self.size:,})"


def largest_component(graph: Graph) -> Graph:
    _, component = graph.components()
    ends = Listing.of(graph).ends
    return load_graph(ends[component[ends[:, 0]] == np.bincount(component).argmax()], format="edgelist")


def fiedler_cuts(graph: Graph, most: int) -> tuple[Cut, Cut]:
    """The best cut in the order of the normalised Laplacian's second eigenvector: with a side of at most
    `most` vertices, and of any size. The size given is that of the smaller side.
    """
    roots = diags_array(graph.degrees**-0.5)
    adjacency = csr_array((np.ones(2 * graph.m), graph.indices, graph.indptr), shape=(graph.n, graph.n))
    start = np.random.default_rng(0).random(graph.n)
    values, vectors = eigsh(roots @ adjacency @ roots, k=2, which="LA", v0=start, tol=1e-6)
    order = np.argsort(roots @ vectors[:, values.argmin()])
    # An edge is inside every prefix that holds its later end.
    later = order.argsort()[Listing.of(graph).ends].max(axis=1)
    volumes = graph.degrees[order].cumsum()[:-1]
    cuts = volumes - 2 * np.bincount(later, minlength=graph.n).cumsum()[:-1]
    conductances = cuts / np.minimum(volumes, 2 * graph.m - volumes)
    sizes = np.minimum(np.arange(1, graph.n), np.arange(graph.n - 1, 0, -1))
    small, free = np.where(sizes <= most, conductances, np.inf).argmin(), conductances.argmin()
    return Cut(float(conductances[small]), int(sizes[small])), Cut(
        float(conductances[free]), int(sizes[free])
    )


def miss_chances(n: int, marked: int) -> list[float]:
    """For k = 0 to n, the chance that k of n, drawn without replacement, hold none of the marked ones."""
    left = np.arange(n, 0, -1)
    return [1.0, *np.cumprod(np.maximum(left - marked, 0) / left).tolist()]


def _first_below(chances: list[float], bound: float) -> int:
    return next(k for k, chance in enumerate(chances) if chance <= bound)


def _timed(work: Callable[[], T]) -> tuple[T, str]:
    start = time.process_time()
    return work(), f"{time.process_time() - start:.2f}"


def _beside_fiedler(graph: Graph, samples: int | None) -> Iterator[Sequence[object]]:
    found, seconds = _timed(partial(sparse_cut, graph, samples=samples, engine="direct"))
    (small, free), fiedler_seconds = _timed(partial(fiedler_cuts, graph, 2 * DEFAULT_SIZE))
    ours = Cut(found.conductance, found.size)
    yield f"{graph.n:,}", f"{len(found.samples):,}", ours, seconds, small, free, fiedler_seconds


def _seeds_needed(graph: Graph, sizes: Sequence[int]) -> Iterator[Sequence[object]]:
    for size in sizes:
        best = sparse_cut(graph, size=size, samples=graph.n, engine="direct")
        found = sorted(cut["conductance"] for cut in best.samples if size <= 2 * cut["size"] <= 4 * size)
        if not found:
            continue
        good, allowed = bisect_right(found, GOOD * found[0]), sample_count(graph.n, size)
        misses = miss_chances(graph.n, good)
        # Half of the runs draw one of this many best seeds.
        rank = _first_below(miss_chances(graph.n, allowed), 0.5)
        median = f"{found[rank - 1] / found[0]:.2f}" if rank <= len(found) else "-"
        needed = _first_below(misses, 1 / graph.n)
        yield (
            size,
            Cut(best.conductance, best.size),
            f"{good:,}",
            f"{allowed:,}",
            f"{misses[allowed]:.1g}",
            median,
            f"{needed:,}",
        )


def _print_table(
    header: str, graphs: dict[str, Graph], rows: Callable[[Graph], Iterator[Sequence[object]]]
) -> None:
    click.echo(f"| Graph | {header} |\n|---|{'--:|' * len(header.split('|'))}")
    for name, graph in graphs.items():
        for row in rows(graph):
            click.echo(f"| {name} | {' | '.join(map(str, row))} |")
    click.echo()


@click.command(help=__doc__)
@click.option("--graph", "sources", multiple=True, default=_GRAPHS, help="A file or built-in. Repeatable.")
@click.option("--table", type=click.Choice(["fiedler", "seeds"]), help="Only this table.")
@click.option("--samples", type=click.IntRange(1), help="Seeds beside Fiedler.  [default: (n/σ) log n]")
@click.option(
    "--size", "sizes", type=click.IntRange(1), multiple=True, default=(20, 100), help="σ. Repeatable."
)
def main(sources: Sequence[str], table: str | None, samples: int | None, sizes: Sequence[int]) -> None:
    try:
        graphs = {plain_name(source): largest_component(load_graph(source)) for source in sources}
    except InputError as error:
        raise click.BadParameter(str(error), param_hint="--graph") from None
    if min(graph.n for graph in graphs.values()) < 3:
        raise click.BadParameter("a graph needs a component of 3 vertices or more", param_hint="--graph")
    if table != "seeds":
        header = "Vertices | Seeds | `sparse-cut` | CPU s | Fiedler, up to 200 | Fiedler, any size | CPU s"
        _print_table(header, graphs, partial(_beside_fiedler, samples=samples))
    if table != "fiedler":
        header = (
            "σ | Best of all seeds | Good seeds | (n/σ) log n | Chance to miss | Median run / best | "
            "Seeds for 1/n"
        )
        _print_table(header, graphs, partial(_seeds_needed, sizes=sizes))
