"""`python -m benchmarks.jobs`: how much faster several jobs finish a study than one. It needs idle cores."""

import os
import subprocess
import sys
from typing import NamedTuple

import click

STUDY = ("study", "luby", "regular:{n}x6", "--vary", "n=500,1000,2000,4000", "--json")


class Timing(NamedTuple):
    """The seconds that a whole command takes, those of CPU in all of its processes, and what it prints."""

    seconds: float
    cpu_seconds: float
    printed: bytes


def timed(repeats: int, jobs: int) -> Timing:
    command = [sys.executable, "-m", "runtime.main", *STUDY, f"--repeats={repeats}", f"--jobs={jobs}"]
    before = os.times()
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Timing(after.elapsed - before.elapsed, cpu, printed)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--jobs", type=click.IntRange(2), default=2, help="The jobs to compare with one.")
@click.option("--repeats", type=click.IntRange(1), default=120, help="About a minute's worth for one job.")
def main(jobs: int, repeats: int) -> None:
    alone, shared = timed(repeats, 1), timed(repeats, jobs)
    if alone.printed != shared.printed:
        raise click.ClickException("the rows differ")
    for name, timing in (("1 job", alone), (f"{jobs} jobs", shared)):
        click.echo(f"{name}: {timing.seconds:.1f} s, and {timing.cpu_seconds:.1f} s of CPU")
    speed, cost = alone.seconds / shared.seconds, shared.cpu_seconds / alone.cpu_seconds
    click.echo(f"{speed:.2f} times as fast, for {cost:.2f} times the CPU")
