"""The ranks, and how they stay in step when one of them fails.

A rank that raises while the others wait for its mail would leave them waiting for ever. So all talk happens
within `together` blocks, through one collective call whose header says which step the sender is at. A rank
that leaves a block by an exception makes that call once more, with its error. Whatever step the others are
at, they hear it there, and all leave that block with the same error.
"""

import atexit
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from actors import HeatsweepError, InputError
from runtime.engines.mpi.channel import Channel
from runtime.engines.mpi.errors import choose_error, pack_error
from runtime.engines.mpi.launch import Launch, find_launch
from runtime.wording import how_to_install

T = TypeVar("T")

_ENTER, _SWAP, _LEAVE, _FAIL, _EXIT = range(5)
_DEPTH_CHANGES = {_ENTER: 1, _LEAVE: -1}
# How long a rank that dies of an uncaught exception waits for the others to hear of it.
_PATIENCE_SECONDS = 5


@cache
def join() -> "World":
    """Start MPI, once. With no launcher the world is this one process."""
    # MPICH aborts as it starts under a launcher that speaks only PMIx, unless it was built for one.
    start_by_hand = "PMIX_RANK" in os.environ and "PMI_RANK" not in os.environ
    try:
        import mpi4py

        if start_by_hand and "mpi4py.MPI" not in sys.modules:
            mpi4py.rc(initialize=False, finalize=True)
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        lacking = (
            "mpi4py" if getattr(error, "name", "") == "mpi4py" else "an MPI library that mpi4py can load"
        )
        raise InputError(f"the mpi engine needs {lacking}: {how_to_install('mpi')}") from None
    library, launch = MPI.get_vendor()[0], find_launch()
    if start_by_hand and not MPI.Is_initialized():
        if launch and library == "MPICH" and "pmi" not in MPI.Get_library_version().lower():
            raise _apart(launch, "this MPI library was built without PMIx", library)
        MPI.Init_thread()
    if launch and (seen := MPI.COMM_WORLD.Get_size()) < launch.fewest:
        sight = "each is alone in its MPI world" if seen == 1 else f"only {seen} share an MPI world"
        raise _apart(launch, sight, library)
    return World(MPI)


def _apart(launch: Launch, cause: str, library: str) -> InputError:
    or_else = ", or give srun that library's --mpi=TYPE" if launch.launcher == "srun" else ""
    return InputError(
        f"{launch}, but {cause}; use the mpiexec of the library that mpi4py loads ({library}){or_else}"
    )


class World:
    """All the ranks. Every rank must make the same calls in the same order."""

    def __init__(self, mpi: Any) -> None:
        self._mpi = mpi
        self._channel = Channel(mpi)
        self.rank, self.size = self._channel.rank, self._channel.size
        self.hosts: list[str] = self._channel.host_names()
        self._depth = 0  # The blocks that are open. It changes on all ranks at once.
        self._exited: int | None = None
        atexit.register(self._exit)

    @property
    def first_on_host(self) -> int:
        """The lowest rank on this rank's host."""
        return self.hosts.index(self.hosts[self.rank])

    @property
    def place(self) -> str:
        """This rank, as a message names it."""
        on_several = len(set(self.hosts)) > 1
        return f"rank {self.rank} (host {self.hosts[self.rank]})" if on_several else f"rank {self.rank}"

    @contextmanager
    def together(self) -> Iterator[None]:
        """A block that all ranks finish, or that all leave with one error."""
        outer = self._depth
        try:
            self._meet(_ENTER)
            yield
            if self._depth > outer:
                self._meet(_LEAVE)
        except BaseException as error:
            if self._depth > outer and self._exited is None:
                self._meet(_FAIL, [pack_error(error, self.place)] * self.size, error)
            raise

    def swap(self, parcels: Sequence[bytes]) -> list[bytearray]:
        """Send `parcels[r]` to rank r, and give what each rank sent here."""
        return self._meet(_SWAP, parcels)

    def share(self, value: T) -> list[T]:
        """Every rank's value."""
        return [pickle.loads(parcel) for parcel in self.swap([pickle.dumps(value)] * self.size)]

    def _meet(
        self, step: int, parcels: Sequence[bytes] = (), own: BaseException | None = None
    ) -> list[bytearray]:
        if self._exited is None:
            with _interrupts_deferred():
                steps, received = self._channel.swap(step, parcels or [b""] * self.size)
                if step != _FAIL and steps.count(step) == self.size:
                    self._depth += _DEPTH_CHANGES.get(step, 0)
                    return received
                self._depth = max(0, self._depth - 1)
                if _EXIT in steps:
                    self._exited = steps.index(_EXIT)
            if _FAIL in steps:
                rank, error = choose_error({r: received[r] for r in range(self.size) if steps[r] == _FAIL})
                if own is None or (rank != self.rank and isinstance(own, Exception)):
                    raise error from error.__cause__
                return []
        raise HeatsweepError(
            "the ranks are out of step; each must make the same calls, on the same input"
            if self._exited is None
            else f"rank {self._exited} has exited, and a run needs all {self.size}"
        )

    def _exit(self) -> None:
        """MPI's finalisation waits for every rank, so tell any that still expects this one."""
        if self._exited is None and not self._mpi.Is_finalized():
            patience = _PATIENCE_SECONDS if hasattr(sys, "last_value") else float("inf")
            self._channel.swap(_EXIT, [b""] * self.size, patience)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM. Half-way through a collective call, a rank could not tell the others."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: set[int] = set()
    handlers = {
        number: signal.signal(number, lambda number, _: caught.add(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for signalled in caught:
            signal.raise_signal(signalled)
