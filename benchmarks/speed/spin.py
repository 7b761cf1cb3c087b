"""Holzmann's Spin as an optional peer of `check`. It needs `spin` and a C compiler."""

import re
import resource
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

MODELS = Path(__file__).with_name("promela")


class Verification(NamedTuple):
    """Times are CPU seconds. `compiling` includes Spin's translation to C."""

    states: int
    errors: int
    compiling: float
    searching: float


def is_installed() -> bool:
    return all(map(shutil.which, ("spin", "gcc")))


def verify(model: str) -> Verification:
    """A vertex may be left waiting, as in `check`, so the search ignores invalid end states."""
    with TemporaryDirectory() as folder:
        shutil.copy(MODELS / model, folder)
        translating, _ = _timed(["spin", "-a", model], folder)
        compiling, _ = _timed(["gcc", "-O2", "-DSAFETY", "-w", "-o", "pan", "pan.c"], folder)
        searching, output = _timed(["./pan", "-E"], folder)
    states, errors = re.search(r"(\d+) states, stored", output), re.search(r"errors: (\d+)", output)
    if not (states and errors) or "depth too small" in output:
        raise RuntimeError(f"Spin did not finish {model}:\n{output}")
    return Verification(int(states[1]), int(errors[1]), translating + compiling, searching)


def _timed(command: list[str], folder: str) -> tuple[float, str]:
    before = _seconds_of_children()
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return _seconds_of_children() - before, output


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
