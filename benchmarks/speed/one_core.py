"""The runtime on one core, beside its peers: `python -m benchmarks.speed`.

Times are CPU seconds, the median of several turns, and peers take their turns in between. Packing, checking
and metering are all on, as they always are.
"""

import gc
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest import mock

import click
import numpy as np
from numpy.typing import NDArray

from actors.guards.collector import relaxed_collector
from benchmarks.speed import peers
from benchmarks.speed.checkouts import job_rows
from benchmarks.speed.jobs import chatter, flood, ripple
from runtime import Graph, load_graph, local_cluster, simulate

ROUNDS = 20
_JOBS = {
    "flood": "flood, as a job",
    "luby": "luby",
    "broadcast": "8 rounds of broadcast",
    "loss": "the same, loss=0.1",
    "delay": "the same, delay=3",
    "async": "the same, asynchronous",
}

# What was measured, its value, and how that compares.
Row = tuple[str, str, str]
# Something to time. It returns a count of work and the CPU seconds for it.
Trial = Callable[[], tuple[int, float]]


def cpu_seconds(call: Callable[[], Any]) -> tuple[Any, float]:
    gc.collect()
    began = time.process_time()
    result = call()
    return result, time.process_time() - began


def rates_in_turn(turns: int, *trials: Trial) -> NDArray[np.float64]:
    """A row for each turn, in which the trials run back to back and so meet much the same machine."""
    return np.array(
        [[work / seconds for work, seconds in (trial() for trial in trials)] for _ in range(turns)]
    )


def median_rates(turns: int, *trials: Trial) -> list[float]:
    return list(map(float, np.median(rates_in_turn(turns, *trials), axis=0)))


def our_flood(graph: Graph) -> tuple[int, float]:
    result, seconds = cpu_seconds(partial(simulate, graph, flood, start=0))
    return result.cost.messages, seconds


def flood_rows(graph: Graph, large: Graph, turns: int, pydistsim: Path | None) -> Iterator[Row]:
    rows = [graph.neighbors(v) for v in range(graph.n)]
    ours, speed = partial(our_flood, graph), "{:,.0f} messages/s".format
    if find_spec("simpy"):
        rate, theirs = median_rates(turns, ours, partial(peers.simpy_flood, rows))
        yield f"flood, {graph.n:,} vertices", speed(rate), ""
        yield "  SimPy", speed(theirs), f"{rate / theirs:.3g} times as fast"
    else:
        [rate] = median_rates(turns, ours)
        yield f"flood, {graph.n:,} vertices", speed(rate), ""
        yield "  SimPy", "not run", 'pip install ".[peers]"'
    if pydistsim:
        [theirs] = median_rates(min(turns, 3), partial(peers.pydistsim_flood, rows, pydistsim))
        yield "  PyDistSim", speed(theirs), f"{rate / theirs:.3g} times as fast"
    else:
        yield "  PyDistSim", "not run", "give --pydistsim FOLDER"
    [at_scale] = median_rates(min(turns, 3), partial(our_flood, large))
    yield f"flood, {large.n:,} vertices", speed(at_scale), f"{at_scale / rate:.3g} of that rate"


def broadcast_rows(graph: Graph, turns: int) -> Iterator[Row]:
    def ours() -> tuple[int, float]:
        _, seconds = cpu_seconds(partial(simulate, graph, chatter, params={"rounds": ROUNDS}))
        return graph.n * ROUNDS, seconds

    def bare() -> tuple[int, float]:
        with relaxed_collector():  # As in our runs; it makes trio's step shorter.
            return peers.trio_steps(graph.n, ROUNDS)

    def by_the_public_wait() -> tuple[int, float]:
        with mock.patch("actors.inbox.REUSES_REQUESTS", False):
            return ours()

    rounds, public, steps = median_rates(turns, ours, by_the_public_wait, bare)
    yield "a vertex's round of broadcast", f"{1e6 / rounds:.2f} us", f"{steps / rounds:.3g} task steps"
    yield "  by trio's public wait", f"{1e6 / public:.2f} us", f"{rounds / public:.3g} times as long"
    yield "  a bare trio task step", f"{1e6 / steps:.2f} us", ""


def peak_bytes(call: Callable[[], Any]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def memory_rows(graph: Graph, large: Graph) -> Iterator[Row]:
    """The peak of all that Python and numpy allocate in a run, mail and results included."""
    simulate("path:2", chatter, params={"rounds": 1, "draws": True})  # Imports are not a vertex's.
    plain, drawing = (
        peak_bytes(partial(simulate, graph, chatter, params={"rounds": 3, "draws": draws})) / graph.n
        for draws in (False, True)
    )
    yield "memory per awake vertex", f"{plain:,.0f} bytes", ""
    yield "  with a Generator in use", f"{drawing:,.0f} bytes", ""
    few, many = (peak_bytes(partial(simulate, each, ripple, start=0)) for each in (graph, large))
    each = max(0, many - few) / (large.n - graph.n)
    yield "memory per sleeping vertex", f"{each:.2f} bytes", f"two hops: {few:,} and {many:,} bytes in all"


def cluster_rows(source: str, count: int) -> Iterator[Row]:
    """`cluster` with no option but the seed, from random seeds."""
    graph, load = cpu_seconds(partial(load_graph, source))
    yield f"loading {Path(source).name}", f"{load:.2f} s", ""
    seeds = graph.labels_of(np.random.default_rng(0).choice(np.flatnonzero(graph.degrees), count))
    runs = [cpu_seconds(partial(local_cluster, graph, seed)) for seed in seeds]
    times = [seconds for _, seconds in runs]
    median = statistics.median(times)
    yield f"  cluster, median of {count} seeds", f"{median:.2f} s", f"{median / load:.3g} loads"
    yield "  cluster, slowest", f"{max(times):.2f} s", f"{max(times) / load:.3g} loads"
    messages = sum(found.cost.messages for found, _ in runs)
    yield "  cluster, all seeds", f"{messages / sum(times):,.0f} messages/s", f"{messages:,} messages"


def help_rows() -> Iterator[Row]:
    command = sys.executable, "-X", "importtime", "-m", "runtime.main", "--help"
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    heavy = sorted({"scipy", "networkx"} & {line.rpartition("|")[2].strip() for line in lines})
    yield "--help imports", " and ".join(heavy) or "no scipy, no networkx", ""


def checkout_rows(source: str, jobs: Sequence[tuple[str, str]], other: Path | None) -> Iterator[Row]:
    for name, title in _JOBS.items():
        yield from job_rows(title, (name, source), other)
    for graph, seed in jobs:
        yield from job_rows(f"Algorithm 2, {Path(graph).name}", ("cluster", graph, seed), other)


@click.command(help=__doc__)
@click.option("--quick", is_flag=True, help="Small graphs and one turn: a check that it runs, not a figure.")
@click.option(
    "--pydistsim",
    type=click.Path(file_okay=False, path_type=Path),
    help="PyDistSim's own virtual environment, which is made if the folder does not exist.",
)
@click.option("--graph", "real", metavar="GRAPH", help="Also time the default `cluster` on this graph.")
@click.option("--seeds", type=click.IntRange(1), default=9, show_default=True, help="Seeds for --graph.")
@click.option(
    "--job",
    "jobs",
    type=(str, str),
    metavar="GRAPH SEED",
    multiple=True,
    help="Also time `cluster GRAPH --seed SEED --size 100 --phi 0.1`, with its peak memory; repeatable.",
)
@click.option(
    "--beside",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Another checkout, to run each whole job at the same time as this one.",
)
@click.option("--only-jobs", is_flag=True, help="Leave out all but the whole jobs.")
def main(
    quick: bool,
    pydistsim: Path | None,
    real: str | None,
    seeds: int,
    jobs: Sequence[tuple[str, str]],
    beside: Path | None,
    only_jobs: bool,
) -> None:
    small, large, turns = (1_000, 10_000, 1) if quick else (10_000, 1_000_000, 25)
    sections = [checkout_rows(f"regular:{small}x8", jobs, beside)]
    if not only_jobs:
        graph, big = load_graph(f"regular:{small}x8"), load_graph(f"regular:{large}x8")
        sections[:0] = [
            flood_rows(graph, big, turns, pydistsim),
            broadcast_rows(graph, min(turns, 5)),
            memory_rows(graph, big),
            *([cluster_rows(real, 1 if quick else seeds)] if real else []),
            help_rows(),
        ]
    for section in sections:
        for name, value, comparison in section:
            print(f"{name:32}{value:>34}   {comparison}".rstrip(), flush=True)
