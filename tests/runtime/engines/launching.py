"""Starting a real mpiexec from a test."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
IS_MPICH = MPIEXEC is not None and Path(MPIEXEC).with_name("hydra_pmi_proxy").exists()

needs_mpi = pytest.mark.skipif(
    not (MPIEXEC and find_spec("mpi4py")) and "CI" not in os.environ, reason='needs pip install ".[mpi]"'
)


def start(ranks, *command):
    assert MPIEXEC, "mpiexec is not installed"
    return spawn(MPIEXEC, "-n", ranks, *command)


def spawn(*command):
    """The process can import the tests."""
    return subprocess.Popen(
        list(map(str, command)),
        env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[3])},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """A hang fails the test, and mpiexec takes its ranks with it."""
    with process:
        try:
            out, err = process.communicate(timeout=240)
        finally:
            process.terminate()
    return process.returncode, out, err
