"""The one way in which ranks talk: each hands every other some bytes, of any length."""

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
_SPIN_SECONDS = 200e-6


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
            if waited > _SPIN_SECONDS:
                time.sleep(min(waited / 20, 0.002))
