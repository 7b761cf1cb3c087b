"""Stamps on a walk's counts, for a run that has several walks.

A stamped message is (signal, attempt, step, count). It tells a vertex that it wakes which walk this is, and
when that began. The walk itself sees bare counts.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from actors import Mail, Vertex, message_bits

# From this step on, the plain tuple can overflow an edge. The numbers then go as bit fields.
_LATE = 2**16


def read_stamped(message: tuple[Any, ...]) -> tuple[int, ...]:
    """The attempt, step and count of a stamped message."""
    if len(message) > 2:
        return message[1:]
    number = int.from_bytes(message[1])
    return number >> 87, number >> 63 & 2**24 - 1, number & 2**63 - 1


class StampingVertex:
    """As much of a `Vertex` as a walk uses. It stamps what is sent, and takes the stamps off the mail.

    The `stamp` is (signal, attempt), and the walk began in round `start`. The heat that it shows includes the
    `earlier_heat` that other walks left.
    """

    __slots__ = ("_earlier_heat", "_stamp", "_start", "_vertex", "degree", "neighbors")

    def __init__(self, vertex: Vertex, stamp: tuple[int, int], start: int, earlier_heat: float) -> None:
        self._vertex, self._stamp, self._start, self._earlier_heat = vertex, stamp, start, earlier_heat
        self.neighbors, self.degree = vertex.neighbors, vertex.degree

    def __getattr__(self, name: str) -> Any:
        return getattr(self._vertex, name)

    @property
    def round(self) -> int:
        return self._vertex.round

    @property
    def rng(self) -> np.random.Generator:
        return self._vertex.rng

    def show(self, heat: float) -> None:
        self._vertex.show(heat=self._earlier_heat + heat)

    def send(self, neighbor: int, count: int) -> None:
        self._vertex.send(neighbor, *self._stamped([count]))

    def broadcast(self, count: int) -> None:
        self._vertex.broadcast(*self._stamped([count]))

    def send_each(self, neighbors: Sequence[int], counts: Sequence[int]) -> None:
        self._vertex.send_each(neighbors, self._stamped(counts))

    async def receive(self, until: int) -> Mail:
        return self.bare(await self._vertex.receive(until))

    def bare(self, inbox: Mail) -> Mail:
        """The counts of some stamped mail."""
        if self._vertex.round - self._start < _LATE:
            return {sender: message[-1] for sender, message in inbox.items()}
        return {sender: read_stamped(message)[-1] for sender, message in inbox.items()}

    def _stamped(self, counts: Sequence[int]) -> list[Any]:
        (signal, attempt), step = self._stamp, self._vertex.round - self._start + 1
        room = self._vertex.bandwidth
        if step < _LATE or room is None or message_bits((signal, attempt, step, max(counts))) <= room:
            return [(signal, attempt, step, count) for count in counts]
        numbers = [(attempt << 24 | step) << 63 | count for count in counts]
        return [(signal, number.to_bytes((number.bit_length() + 7) // 8)) for number in numbers]
