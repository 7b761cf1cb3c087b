"""The network's transport between ranks. A round is one exchange of the messages' own msgpack bytes."""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from actors import HeatsweepError, VertexError
from actors.arrays.bundle import Bundle
from actors.arrays.post import Post
from actors.machines import homes
from actors.naming import Topology
from actors.wire import Letter
from runtime.engines.mpi.world import World

T = TypeVar("T")

_IDS_AT_ONCE = 1 << 16
# Fewer than this travel as letters, since a bundle has a fixed cost to make and to take apart.
_FEW_MESSAGES = 1000

# What one rank sends to another in a round.
_Part = list[Letter] | Bundle


class RankTransport:
    """The mail between ranks. A vertex lives on the rank that the k-machine model gives it as its home."""

    def __init__(self, world: World, topology: Topology, rng: int, *, gather: bool) -> None:
        self._world, self._topology, self._rng, self._gather = world, topology, rng, gather

    def own(self, vertices: Iterable[int]) -> Iterator[int]:
        rest = iter(vertices)
        while len(ids := np.fromiter(islice(rest, _IDS_AT_ONCE), np.int64)):
            yield from ids[homes(ids, self._world.size, self._rng) == self._world.rank].tolist()

    def exchange(self, report: T, post: Post) -> tuple[list[T], Post]:
        world = self._world
        split = self._split_letters if len(post) < _FEW_MESSAGES else self._split_bundle
        parts: list[_Part] = [*split(post)]
        staying, parts[world.rank] = parts[world.rank], []
        parcels = world.swap([pickle.dumps((report, part)) for part in parts])
        reports, arrived = zip(*map(pickle.loads, parcels), strict=True)
        return list(reports), _joined([part for part in (staying, *arrived) if part])

    def _split_letters(self, post: Post) -> list[list[Letter]]:
        """The letters for each rank. A broadcast goes once to each rank that has any of its receivers."""
        parts: list[list[Letter]] = [[] for _ in range(self._world.size)]
        if not (letters := post.letters()):
            return parts
        everyone = [v for letter in letters for v in letter[1]]
        ranks = iter(homes(everyone, self._world.size, self._rng).tolist())
        for letter in letters:
            sender, receivers, packed, phase = letter
            if len(receivers) == 1:
                parts[next(ranks)].append(letter)
                continue
            by_rank: defaultdict[int, list[int]] = defaultdict(list)
            for receiver in receivers:
                by_rank[next(ranks)].append(receiver)
            for rank, together in by_rank.items():
                parts[rank].append((sender, tuple(together), packed, phase))
        return parts

    def _split_bundle(self, post: Post) -> list[Bundle]:
        whole, size = post.bundle(), self._world.size
        return whole.split(homes(whole.receivers, size, self._rng), size)

    def share(self, value: T) -> list[T]:
        return self._world.share(value)

    def collect(self, value: T) -> list[T]:
        parcels = self._world.swap([pickle.dumps(value)] + [b""] * (self._world.size - 1))
        return list(map(pickle.loads, filter(None, parcels)))

    def pool(self, outputs: dict[int, Any], round: int) -> dict[int, Any]:
        if not self._gather:
            return outputs
        world = self._world
        try:
            parcels = [pickle.dumps(outputs)] * world.size
        except Exception:
            self._blame_output(outputs, round)
            raise
        parcels[world.rank] = b""
        for rank, parcel in enumerate(world.swap(parcels)):
            try:
                outputs.update(pickle.loads(parcel) if parcel else ())
            except Exception as error:
                raise HeatsweepError(
                    f"an output from rank {rank} cannot be unpickled: {type(error).__name__}: {error}"
                ) from error
        return outputs

    def _blame_output(self, outputs: dict[int, Any], round: int) -> None:
        for v in sorted(outputs):
            try:
                pickle.dumps(outputs[v])
            except Exception as error:
                reason = f"its output must be pickled to reach the other ranks, and cannot be: {error}"
                failure = VertexError(reason, self._topology.label(v), round)
                failure.precedence = round, v
                raise failure from None


def _joined(parts: list[_Part]) -> Post:
    if any(isinstance(part, Bundle) for part in parts):
        return Post(Bundle.joined([part if isinstance(part, Bundle) else Bundle.of(part) for part in parts]))
    return Post([letter for part in parts if isinstance(part, list) for letter in part])
