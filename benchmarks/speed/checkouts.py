"""Whole jobs in fresh processes, by this checkout and perhaps by another beside it.

The two run at the same time on one core, so whatever slows the machine slows both.
"""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import click

_HERE = Path(__file__).resolve().parents[2]


def job_rows(title: str, job: Sequence[str], other: Path | None) -> Iterator[tuple[str, str, str]]:
    """`job` has the arguments of timed_job.py."""
    ours, *others = _run_together(job, [_HERE, *([other.resolve()] if other else [])])
    yield title, _summary(ours), f"{ours['messages'] / ours['seconds']:,.0f} messages/s"
    for theirs in others:
        same = all(ours[key] == theirs[key] for key in ("messages", "answer"))
        yield (
            "  the other checkout",
            _summary(theirs),
            f"this one is {theirs['seconds'] / ours['seconds']:.2f} times as fast, in "
            f"{ours['megabytes'] / theirs['megabytes']:.2f} of the memory, "
            f"with {'the same' if same else 'DIFFERENT'} results and counts",
        )


def _run_together(job: Sequence[str], checkouts: Sequence[Path]) -> list[dict[str, Any]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("timed_job.py")), *job]
    with ExitStack() as stack:
        processes = []
        for checkout in checkouts:
            environment = {**os.environ, "PYTHONPATH": str(checkout)}
            processes.append(stack.enter_context(Popen(command, env=environment, stdin=PIPE, stdout=PIPE)))
            stack.callback(processes[-1].kill)
        lines = [process.stdout.readline() for process in processes if process.stdout]
    readings = []
    for checkout, line in zip(checkouts, lines, strict=True):
        if not line:
            raise click.ClickException(f"the job {' '.join(job)} failed in {checkout}")
        readings.append(json.loads(line))
        if Path(readings[-1]["code"]).parents[1] != checkout:
            raise click.ClickException(f"{checkout} is no checkout of heatsweep: it has no package runtime")
    return readings


def _summary(reading: dict[str, Any]) -> str:
    each = reading["bytes_per_vertex"] / 1000
    return f"{reading['seconds']:.3g} s, {reading['megabytes']:,.0f} MB, {each:.1f} KB a vertex"
