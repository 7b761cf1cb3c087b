"""The one way in which ranks talk: each hands every other some bytes, of any length."""

import os
import struct
import time
from collections.abc import Sequence
from typing import Any

_HEADER = struct.Struct("<BQ")
# The start of each parcel rides with its header, so a quiet round takes one collective call.
_SLOT = 1024
_ROOM = _SLOT - _HEADER.size
# Before MPI 4 a count is a C int, so the rest travels in pieces well under 2 GiB.
_PIECE = 1 << 30
# A rank that sleeps is slow to get going again, so it stays awake through the usual wait of a round.
_AWAKE_SECONDS = 0.1
_NAP_SECONDS = 0.002


class Channel:
    """A communicator of heatsweep's own, which no message of the caller's can reach."""

    def __init__(self, mpi: Any) -> None:
        self._mpi = mpi
        self._comm = mpi.COMM_WORLD.Dup()
        self.rank: int = self._comm.Get_rank()
        self.size: int = self._comm.Get_size()

    def host_names(self) -> list[str]:
        """By rank. All ranks must ask at once."""
        return list(self._comm.allgather(self._mpi.Get_processor_name()))

    def swap(
        self, kind: int, parcels: Sequence[bytes], patience: float = float("inf")
    ) -> tuple[list[int], list[bytearray]]:
        """Send `parcels[r]` to rank r, and give each rank's kind and parcel.

        If some rank has not come within `patience` seconds, all are aborted.
        """
        comm = self._comm
        sent = b"".join([_HEADER.pack(kind, len(own)) + own[:_ROOM].ljust(_ROOM) for own in parcels])
        slots = bytearray(len(sent))
        self._wait(comm.Ialltoall(sent, slots), patience)
        kinds, received, requests = [], [], []
        for rank, own in enumerate(parcels):
            their_kind, length = _HEADER.unpack_from(slots, rank * _SLOT)
            start, head = rank * _SLOT + _HEADER.size, min(length, _ROOM)
            theirs = bytearray(length)
            theirs[:head] = slots[start : start + head]
            for at in range(_ROOM, length, _PIECE):
                requests.append(comm.Irecv(memoryview(theirs)[at : at + _PIECE], rank))
            for at in range(_ROOM, len(own), _PIECE):
                requests.append(comm.Isend(memoryview(own)[at : at + _PIECE], rank))
            kinds.append(their_kind)
            received.append(theirs)
        if requests:
            self._mpi.Request.Waitall(requests)
        return kinds, received

    def _wait(self, request: Any, patience: float) -> None:
        """MPI's own wait spins, and would take the core from a rank that shares it and still has work."""
        began = time.monotonic()
        while not request.Test():
            waited = time.monotonic() - began
            if waited > patience:
                self._mpi.COMM_WORLD.Abort(1)
            if waited > _AWAKE_SECONDS:
                time.sleep(_NAP_SECONDS)
            elif hasattr(os, "sched_yield"):
                os.sched_yield()
            else:
                time.sleep(0)  # How Windows offers the core to others.
