"""What is made of a launcher's variables, and of ranks that hash text differently."""

import os
from functools import partial

import pytest

from heatsweep import luby, synchronised
from runtime.engines.mpi.launch import find_launch
from runtime.engines.mpi.text_hashes import hashing_notes
from runtime.main import main
from runtime.wording import Caution

BATCH = {"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}
STEP = {**BATCH, "SLURM_STEP_NUM_TASKS": "4"}


@pytest.mark.parametrize(
    ("variables", "launch"),
    [
        (BATCH, None),
        (STEP, ("srun", 0, 4)),
        ({**STEP, "SLURM_PTY_PORT": "1"}, None),
        ({**STEP, "PMI_RANK": "5", "PMI_SIZE": "8"}, ("mpiexec", 5, 8)),
        ({**STEP, "SLURM_PROCID": "2", "PMIX_RANK": "2"}, ("srun", 2, 4)),
        ({"PMIX_RANK": "2"}, ("a PMIx launcher", 2, None)),
    ],
)
def test_the_launcher_is_recognised(variables, launch, monkeypatch):
    monkeypatch.setattr(os, "environ", variables)
    assert find_launch() == launch


@pytest.mark.parametrize(
    ("variables", "words"), [(STEP, "srun started 4 processes"), ({"PMIX_RANK": "1"}, "several processes")]
)
def test_tasks_do_not_each_do_the_whole_job(variables, words, monkeypatch, capsys):
    monkeypatch.setattr(os, "environ", {**os.environ, **variables})
    assert main(["run", "luby", "path:2"]) == 2
    assert words in capsys.readouterr().err
    assert main(["run", "luby", "path:2", "--engine", "actors"]) == 0


class TwoRanks:
    def __init__(self, salt):
        self.salt = salt

    def share(self, value):
        return [value, value + self.salt]


class Ring:
    @staticmethod
    def place(key):
        return [hash(part) for part in key]


async def hashing(vertex, key):
    return Ring.place(key)


async def voting(vertex):
    return next(iter({"yes", "no"}))


def test_only_code_that_could_notice_hears_that_ranks_hash_differently():
    [warning] = hashing_notes(TwoRanks(1), [synchronised(partial(hashing, key="ab"))])
    [note] = hashing_notes(TwoRanks(1), [voting])
    assert (type(warning), type(note), "PYTHONHASHSEED=0" in warning) == (Caution, str, True)
    assert hashing_notes(TwoRanks(0), [hashing]) == hashing_notes(TwoRanks(1), [luby, None, 3]) == []
