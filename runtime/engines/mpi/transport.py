"""The network's transport between ranks. A round is one exchange of the messages' own msgpack bytes."""

import pickle
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from actors import HeatsweepError, VertexError
from actors.arrays.bundle import Bundle
from actors.arrays.post import Post
from actors.machines import homes
from actors.naming import Topology
from runtime.engines.mpi.world import World

T = TypeVar("T")

_IDS_AT_ONCE = 1 << 16


class RankTransport:
    """A vertex lives on the rank that the k-machine model gives it as its home."""

    def __init__(self, world: World, topology: Topology, rng: int, *, gather: bool) -> None:
        self._world, self._topology, self._rng, self._gather = world, topology, rng, gather

    def own(self, vertices: Iterable[int]) -> Iterator[int]:
        rest = iter(vertices)
        while len(ids := np.fromiter(islice(rest, _IDS_AT_ONCE), np.int64)):
            yield from ids[homes(ids, self._world.size, self._rng) == self._world.rank].tolist()

    def exchange(self, report: T, post: Post) -> tuple[list[T], Post]:
        world = self._world
        parcels, arrived = [pickle.dumps((report, None))] * world.size, []
        if post:
            whole = post.bundle()
            parts = whole.split(homes(whole.receivers, world.size, self._rng), world.size)
            for rank, part in enumerate(parts):
                if part and rank == world.rank:
                    arrived.append(part)
                elif part:
                    parcels[rank] = pickle.dumps((report, part))
        reports, bundles = zip(*map(pickle.loads, world.swap(parcels)), strict=True)
        arrived += filter(None, bundles)
        return list(reports), Post(Bundle.joined(arrived)) if arrived else Post()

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
