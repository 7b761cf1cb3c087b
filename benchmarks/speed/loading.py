"""The time and memory that it takes to load a graph, beside NetworKit's SNAP reader and networkx.

    python -m benchmarks.loading --graph com-dblp.edges.gz

The graph is written as a plain edge list, and again as ten disjoint copies. Each load runs in a fresh process
and is timed from after the imports to a graph that is ready to use. NetworKit comes with the `peers` extra;
without it there are no ratios. The table goes to stdout as Markdown.
"""

import gc
import gzip
import importlib.util
import multiprocessing
import resource
import shutil
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from actors import InputError
from runtime.graphs.graph import Graph
from runtime.graphs.graphfile import write_graph
from runtime.graphs.labels import NumberLabels
from runtime.graphs.load import load_graph

OURS, PEER = "heatsweep", "NetworKit"
PLAIN, TENFOLD = "edge list", "edge list, 10 copies"


class Load(NamedTuple):
    """`peak` is how far the process's resident memory rose, in bytes."""

    edges: int
    cpu: float
    wall: float
    peak: float


def write_edges(path: Path, graph: Graph, line: str, *, copies: int = 1, header: str = "") -> Path:
    """Integer labels are kept. Each further copy has them shifted past those of the one before."""
    values = graph.labels.values if isinstance(graph.labels, NumberLabels) else np.arange(graph.n)
    tails = np.repeat(np.arange(graph.n), graph.degrees)
    once = tails < graph.indices
    ends = values[np.column_stack([tails[once], graph.indices[once]])]
    shift = int(values[-1] - values[0]) + 1
    with path.open("w") as file:
        file.write(header)
        for copy in range(copies):
            file.write(line * len(ends) % tuple((ends + copy * shift).ravel().tolist()))
    return path


def write_files(graph: Graph, folder: Path) -> dict[str, Path]:
    plain = write_edges(folder / "graph.txt", graph, "%d\t%d\n")
    with plain.open("rb") as source, gzip.open(folder / "graph.txt.gz", "wb", compresslevel=6) as packed:
        shutil.copyfileobj(source, packed)
    write_graph(folder / "graph.hsg", graph)
    header = "source,target\n"
    return {
        PLAIN: plain,
        TENFOLD: write_edges(folder / "ten.txt", graph, "%d\t%d\n", copies=10),
        "edge list, gzip": folder / "graph.txt.gz",
        "CSV, text labels": write_edges(folder / "text.csv", graph, "n%d,n%d\n", header=header),
        "CSV, quoted labels": write_edges(folder / "quoted.csv", graph, '"n %d","n %d"\n', header=header),
        "graph file": folder / "graph.hsg",
    }


def _reader(name: str) -> tuple[Callable[[str], Any], Callable[[Any], int]]:
    """A library's way to load a file, and to count the edges of what it loaded."""
    if name == PEER:
        import networkit

        return networkit.graphio.SNAPGraphReader().read, networkit.Graph.numberOfEdges
    if name == "networkx":
        import networkx

        return lambda path: networkx.read_edgelist(path, nodetype=int), networkx.Graph.number_of_edges
    for module in ("formats", "tables.choice", "metis", "cx", "graph6", "bytes.packing"):
        importlib.import_module(f"runtime.graphs.readers.{module}")
    return load_graph, lambda graph: graph.m


def _peak_memory() -> int:
    """Linux's `ru_maxrss` starts from the parent's, so its own high-water mark is asked for first."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _load(reader: str, path: str) -> Load:
    read, count = _reader(reader)
    before, cpu, wall = _peak_memory(), time.process_time(), time.perf_counter()
    graph = read(path)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    return Load(count(graph), cpu, wall, _peak_memory() - before)


def bytes_held(path: Path) -> int:
    """All that stays allocated after a load, with the degrees that any query asks for."""
    tracemalloc.start()
    try:
        graph = load_graph(path)
        _ = graph.degrees
        gc.collect()
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def measure(jobs: list[tuple[str, str]], files: dict[str, Path], repeats: int) -> dict[tuple[str, str], Load]:
    """Medians. The readers take turns, so that other work on the machine slows all of them alike."""
    runs: dict[tuple[str, str], list[Load]] = {job: [] for job in jobs}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for _ in range(repeats):
            for reader, file in jobs:
                runs[reader, file].append(pool.submit(_load, reader, str(files[file])).result())
    return {
        job: Load(loads[0].edges, *(statistics.median(load[i] for load in loads) for i in (1, 2, 3)))
        for job, loads in runs.items()
    }


def report(loads: dict[tuple[str, str], Load], held: int) -> Iterator[str]:
    yield "| Reader | File | Edges | CPU s | Wall s | Peak MB | CPU / NetworKit's |"
    yield "|---|---|--:|--:|--:|--:|--:|"
    for (reader, file), load in loads.items():
        peer = loads.get((PEER, TENFOLD if file == TENFOLD else PLAIN))
        ratio = f"{load.cpu / peer.cpu:.2f}" if peer and peer.cpu else "-"
        figures = f"{load.edges:,} | {load.cpu:.3f} | {load.wall:.3f} | {load.peak / 1e6:,.0f} | {ratio}"
        yield f"| {reader} | {file} | {figures} |"
    one, ten = loads[OURS, PLAIN], loads[OURS, TENFOLD]
    yield (
        f"\nTen times the edges took {ten.cpu / one.cpu:.1f} times the CPU time and "
        f"{ten.peak / max(one.peak, 1):.1f} times the peak memory. "
        f"That graph then held {held / ten.edges:.1f} bytes per edge."
    )


@click.command(help=__doc__)
@click.option("--graph", help="A graph file or a built-in name.  [default: a million planted edges]")
@click.option("--repeats", type=click.IntRange(1), help="Loads of each file.  [default: 5]")
@click.option("--quick", is_flag=True, help="A small graph, loaded once, to see that the benchmark works.")
def main(graph: str | None, repeats: int | None, quick: bool) -> None:
    try:
        loaded = load_graph(graph or ("planted:100x50" if quick else "planted:4000x50"))
    except InputError as error:
        raise click.UsageError(str(error)) from None
    with tempfile.TemporaryDirectory() as folder:
        files = write_files(loaded, Path(folder))
        jobs = [(OURS, file) for file in files]
        if importlib.util.find_spec("networkit"):
            jobs += [(PEER, PLAIN), (PEER, TENFOLD)]
        else:
            print("NetworKit is not installed; it comes with the `peers` extra.", file=sys.stderr)
        loads = measure([*jobs, ("networkx", PLAIN)], files, repeats or (1 if quick else 5))
        for (reader, file), load in loads.items():
            if load.edges != loaded.m * (10 if file == TENFOLD else 1):
                raise click.ClickException(f"{reader} found {load.edges:,} edges in the {file}")
        print("\n".join(report(loads, bytes_held(files[TENFOLD]))))
