"""The graph, and what its vertices call each other. The network itself always goes by a vertex's index.

With no `Naming`, a vertex's id is its index and nothing is translated.
"""

import random
import struct
from array import array
from collections.abc import Callable, Hashable, Mapping, Sequence
from hashlib import blake2b
from operator import itemgetter
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

_EDGE = struct.Struct("<QQ")
_FEW_IDS = 10


class Topology(Protocol):
    """All that the network needs to know of a graph: a simple undirected one, on the indices 0 to n - 1."""

    @property
    def n(self) -> int: ...

    @property
    def m(self) -> int: ...

    @property
    def degrees(self) -> NDArray[np.int64]: ...

    def neighbors(self, v: int, /) -> tuple[int, ...]:
        """In increasing order."""

    def neighbor_weights(self, v: int, /) -> tuple[float, ...]:
        """In the order of `neighbors`."""

    def label(self, v: int, /) -> Hashable:
        """The user's name for a vertex. Errors show it; protocols never see it."""


class Naming(Protocol):
    """What the vertices call each other. Every id is below 2^`bits` in magnitude."""

    bits: int

    def id_of(self, v: int) -> int | None: ...

    def names_at(self, v: int) -> Mapping[int, int] | Sequence[int]:
        """What `v` calls each of its neighbours, by index."""


# It is given a function that takes notes for the user.
FindNaming = Callable[[Callable[[str], None]], Naming | None]


class Ids:
    """Distinct integers, by index."""

    def __init__(self, table: Sequence[int], bits: int | None = None) -> None:
        self.table = table
        self.bits = max(map(abs, table), default=0).bit_length() if bits is None else bits

    @classmethod
    def drawn(cls, n: int, rng: int) -> "Ids":
        """Below n³, and within 64 bits. They are the ids that `random.sample` draws.

        `sample` needs over 100 bytes for each. Unless they are few, it draws one after another and skips
        repeats. A repeat is rare, so plain draws into an array nearly always give the same.
        """
        bound, seed = min(n**3, 2**63 - 1), f"ids {rng}"
        bits = (bound - 1).bit_length()
        if n > _FEW_IDS:
            draw = random.Random(seed).randrange
            table = array("q", (draw(bound) for _ in range(n)))
            if all_distinct(table):
                return cls(table, bits)
        return cls(random.Random(seed).sample(range(bound), n), bits)

    def __reduce__(self) -> tuple[object, ...]:
        """The table may be a view of a mapped file, which cannot be pickled."""
        return Ids, (list(self.table), self.bits)

    def id_of(self, v: int) -> int:
        return self.table[v]

    def names_at(self, v: int) -> Sequence[int]:
        return self.table


class Ports:
    """No ids. Each vertex numbers its edges from 0, in an order that is a hash of `rng` and the edge."""

    bits = 0

    def __init__(self, topology: Topology, rng: int) -> None:
        self._topology, self._key = topology, f"ports {rng}".encode()
        self._ports: dict[int, dict[int, int]] = {}

    def id_of(self, v: int) -> None:
        return None

    def names_at(self, v: int) -> dict[int, int]:
        """In order of port."""
        if v not in self._ports:
            ends = sorted(
                self._topology.neighbors(v),
                key=lambda end: blake2b(self._key + _EDGE.pack(v, end), digest_size=8).digest(),
            )
            self._ports[v] = {end: port for port, end in enumerate(ends)}
        return self._ports[v]


def all_distinct(ids: Sequence[int]) -> bool:
    """For an `array`, this needs a small part of the memory of a set."""
    ordered = np.sort(ids)
    return bool((ordered[:-1] < ordered[1:]).all())


def renamed(naming: Naming, v: int, by_index: Mapping[int, T] | list[tuple[int, T]]) -> Any:
    """A dict or a list of pairs, with `v`'s name for each neighbour in place of its index, in that order."""
    names = naming.names_at(v)
    pairs = by_index if isinstance(by_index, list) else by_index.items()
    named = sorted([(names[neighbor], value) for neighbor, value in pairs], key=itemgetter(0))
    return named if isinstance(by_index, list) else dict(named)
