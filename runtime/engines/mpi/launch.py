"""What a launcher tells a process before MPI starts."""

import os
from typing import NamedTuple


class Launch(NamedTuple):
    """This process's rank among those that a `launcher` started. PMIx does not tell their number."""

    launcher: str
    rank: int
    size: int | None

    @property
    def fewest(self) -> int:
        """The number of processes that there are for certain."""
        return self.size or self.rank + 1

    def __str__(self) -> str:
        return f"{self.launcher} started {self.size or 'several'} processes"


def find_launch() -> Launch | None:
    """None if no launcher started this process, or one that does not say."""
    # A plain batch script has SLURM_NTASKS too, but is no step. The shell of `srun --pty` runs on one task.
    srun = None if "SLURM_PTY_PORT" in os.environ else _told("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS")
    # MPICH and its descendants, then Open MPI. Either may start its own helpers by srun.
    mpiexec = _told("mpiexec", "PMI_RANK", "PMI_SIZE") or _told(
        "mpiexec", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"
    )
    rank = os.environ.get("PMIX_RANK", "")
    return mpiexec or srun or (Launch("a PMIx launcher", int(rank), None) if rank.isdecimal() else None)


def _told(launcher: str, *variables: str) -> Launch | None:
    rank, size = (os.environ.get(name, "") for name in variables)
    return Launch(launcher, int(rank), int(size)) if rank.isdecimal() and size.isdecimal() else None
