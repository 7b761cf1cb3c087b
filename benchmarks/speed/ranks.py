"""The MPI engine on this machine: `python -m benchmarks.ranks`, with `speed` or `memory`."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from benchmarks.speed.ranks_memory import memory_tables

_HERE = Path(__file__).resolve().parents[2]


@click.group(context_settings={"show_default": True})
def main() -> None:
    """The MPI engine on this machine."""


@main.command()
@click.argument("graph")
@click.argument("seed")
@click.option("--ranks", type=click.IntRange(1), default=2, help="The ranks to compare with one process.")
@click.option("--turns", type=click.IntRange(1), default=5, help="Give the median of so many.")
@click.option(
    "--beside",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="Another checkout, whose one process is timed too.",
)
def speed(graph: str, seed: str, ranks: int, turns: int, beside: Path | None) -> None:
    """Algorithm 2 by the wall clock, so every rank needs an idle core. The contenders take turns."""
    job = sys.executable, "-P", str(Path(__file__).with_name("ranks_worker.py"))
    on_ranks = f"{ranks} ranks"
    contenders = {
        on_ranks: (_HERE, [_mpiexec(), "-n", str(ranks), *job, "mpi"]),
        "One process": (_HERE, [*job, "actors"]),
    }
    if beside:
        contenders["One process of the other checkout"] = beside, [*job, "actors"]
    readings: dict[str, list[dict[str, Any]]] = {name: [] for name in contenders}
    for _ in range(turns):
        for name, (checkout, command) in contenders.items():
            readings[name].append(_timed(checkout, [*command, graph, seed]))
    if len({reading["answer"] for own in readings.values() for reading in own}) > 1:
        raise click.ClickException("the members or the counts differ")
    times = {name: sorted(reading["seconds"] for reading in own) for name, own in readings.items()}
    click.echo(f"| Run | Median | Least to most | Against {on_ranks} |\n|---|---|---|---|")
    for name, own in times.items():
        median = statistics.median(own)
        ratio = median / statistics.median(times[on_ranks])
        click.echo(f"| {name} | {median:.2f} s | {own[0]:.2f} to {own[-1]:.2f} s | {ratio:.2f} |")
    if any(reading["cpu_seconds"] < 0.9 * reading["seconds"] for reading in readings["One process"]):
        click.echo("One process had to wait for its core, so these times are too long.", err=True)


@main.command()
@click.option("--graph", default="regular:1000000x8", help="Any graph but a converted one.")
@click.option("--ranks", type=click.IntRange(1), multiple=True, default=[1, 2, 4, 8], help="Repeatable.")
def memory(graph: str, ranks: tuple[int, ...]) -> None:
    """The most private memory and CPU time of any rank. Ranks may share cores. It needs Linux."""
    if sys.platform != "linux":
        raise click.ClickException("the memory of a rank is read from Linux's /proc")
    with tempfile.TemporaryDirectory() as folder:
        for line in memory_tables(_mpiexec(), graph, ranks, Path(folder)):
            click.echo(line)


def _mpiexec() -> str:
    found = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if found is None:
        raise click.ClickException('mpiexec is not installed: pip install ".[mpi]"')
    return found


def _timed(checkout: Path, command: Sequence[str]) -> dict[str, Any]:
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    if done.returncode:
        raise click.ClickException(f"the job failed in {checkout}")
    reading: dict[str, Any] = json.loads(done.stdout)
    if Path(reading["code"]).parents[1] != checkout:
        raise click.ClickException(f"{checkout} is no checkout of heatsweep: it has no package runtime")
    return reading
