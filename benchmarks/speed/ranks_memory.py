"""The private memory and the CPU time of each rank of a `run` command, read from Linux's /proc."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click

from actors import Vertex
from runtime import load_graph
from runtime.graphs.graphfile import write_graph

_SECONDS_BETWEEN_LOOKS = 0.02


async def largest_neighbor(vertex: Vertex) -> int:
    """Every vertex is awake at once, and each has an output of its own."""
    vertex.broadcast(vertex.id)
    return max(await vertex.next_round(), default=vertex.id)


class Usage(NamedTuple):
    """Private memory leaves out the pages of mapped files, which the ranks of a host share."""

    megabytes: float
    cpu_seconds: float


def greatest_usage(command: Sequence[object]) -> Usage:
    """The most that any one process of a command reaches."""
    most = Usage(0, 0)
    words = list(map(str, command))
    with (
        tempfile.TemporaryFile("w+") as said,
        subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=said) as process,
    ):
        while process.poll() is None:
            with suppress(OSError, KeyError):  # A process has just ended.
                most = Usage(*map(max, zip(most, *map(_usage, _family(process.pid)), strict=True)))
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        if process.returncode:
            said.seek(0)
            raise click.ClickException(f"this failed: {' '.join(words)}\n{said.read()}")
    return most


def memory_tables(mpiexec: str, source: str, counts: Sequence[int], folder: Path) -> Iterator[str]:
    """The lines of two tables: with every vertex awake, and with only those near one."""
    graph, converted, inputs = load_graph(source), folder / "graph.hsg", folder / "inputs.csv"
    write_graph(converted, graph)
    as_json = inputs.with_suffix(".json")
    as_json.write_text(json.dumps({graph.text(v): v for v in range(graph.n)}), encoding="utf-8")
    inputs.write_text("".join(f"{graph.text(v)},{v}\n" for v in range(graph.n)), encoding="utf-8")

    def usage(ranks: int, *arguments: object) -> Usage:
        run = sys.executable, "-m", "runtime.main", "run", *arguments, "--engine", "mpi"
        return greatest_usage([mpiexec, "-n", ranks, *run])

    everywhere, table = f"{__name__}:largest_neighbor", ("--output", folder / "outputs.csv")
    yield "| Ranks | Option | Private memory | CPU time |\n|---|---|---|---|"
    for ranks, option in [*((ranks, table) for ranks in counts), (max(counts), ("--json",))]:
        megabytes, seconds = usage(ranks, everywhere, converted, *option)
        yield f"| {ranks} | `{option[0]}` | {megabytes:,.0f} MB | {seconds:.1f} s |"

    nearby, start = "benchmarks.speed.jobs:ripple", ("--start", graph.text(0))
    yield "\n| Two hops from one vertex, on 2 ranks | Private memory |\n|---|---|"
    cases: dict[str, Sequence[object]] = {
        "A graph of 2 vertices": ["path:2"],
        "The converted graph": [converted, *start],
        "The converted graph, with `--ids random`": [converted, *start, "--ids", "random"],
        "The converted graph, with `--ids labels`": [converted, *start, "--ids", "labels"],
        "The converted graph, with `--inputs` for every vertex": [converted, *start, "--inputs", inputs],
        "The same inputs as JSON": [converted, *start, "--inputs", as_json],
        "The graph, not converted": [source, *start],
    }
    for title, arguments in cases.items():
        yield f"| {title} | {usage(2, nearby, *arguments, *table).megabytes:,.0f} MB |"


def _family(pid: int) -> Iterator[int]:
    yield pid
    for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        yield from _family(int(child))


def _usage(pid: int) -> Usage:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    seconds = (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
    return Usage(int(status["RssAnon"].split()[0]) * 1024 / 1e6, seconds)
