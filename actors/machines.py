"""The k-machine model: what a run's real traffic would cost on k fully linked machines.

Each vertex has a random home. A message between two vertices of one machine is free. Any other crosses the
link between their homes, with the two vertex ids added. A link carries one bandwidth per round in each
direction, and a CONGEST round costs what its busiest link needs, which may be nothing.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from actors.cost import Cost, MachineCost
from actors.wire import Letter, id_bits

# The messages that left their machine, and the bits on each link.
Crossings = tuple[int, Counter[tuple[int, int]]]


def homes(vertices: Sequence[int] | NDArray[np.integer], k: int, rng: int) -> NDArray[np.int64]:
    """Each vertex's machine. It is a hash (SplitMix64) of the id, so no table of n homes is needed."""
    mixed = _key(rng) + np.asarray(vertices, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray((mixed ^ (mixed >> np.uint64(31))) % np.uint64(k), dtype=np.int64)


@lru_cache(maxsize=16)
def _key(rng: int) -> NDArray[np.uint64]:
    return np.asarray(np.random.SeedSequence(rng).generate_state(1, np.uint64), dtype=np.uint64)


class LinkMeter:
    """The count of what crosses the links between machines."""

    def __init__(self, k: int, n: int, bandwidth: int | None, rng: int) -> None:
        self._k, self._bandwidth, self._rng = k, bandwidth, rng
        self._address_bits = 2 * id_bits(n)
        self._homes: dict[int, int] = {}
        self._rounds = self._messages = 0

    def measure(self, letters: list[Letter]) -> Crossings:
        home = self._homes
        involved = {v for letter in letters for v in letter[1]}.union(letter[0] for letter in letters)
        if new := [v for v in involved if v not in home]:
            home.update(zip(new, homes(new, self._k, self._rng).tolist(), strict=True))
        messages, links = 0, Counter[tuple[int, int]]()
        for sender, receivers, packed, _ in letters:
            source, bits = home[sender], 8 * len(packed) + self._address_bits
            for receiver in receivers:
                if home[receiver] != source:
                    links[source, home[receiver]] += bits
                    messages += 1
        return messages, links

    def charge(self, measures: Iterable[Crossings]) -> None:
        """Count one round, given what each process measured of it."""
        links = Counter[tuple[int, int]]()
        for messages, own in measures:
            self._messages += messages
            links.update(own)
        if links:
            self._rounds += -(-max(links.values()) // self._bandwidth) if self._bandwidth else 1

    def cost(self, congest: Cost) -> MachineCost:
        k, messages, rounds, load = self._k, congest.messages, congest.rounds, congest.max_vertex_load
        curve = messages / k**2 + rounds * load / k
        return MachineCost(k, self._rounds, self._messages, messages, rounds, load, curve)
