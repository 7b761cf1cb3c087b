"""Several walks and sweeps, one after another, in one run of the network.

The search for φ, the sparse cut and a walk from several seeds all need this. A leader decides when each
attempt starts. Everyone else listens: a walk's messages say which attempt they belong to and how old it is,
so a vertex can join whichever reaches it. At the end the leader names the winner, over every tree edge that
any attempt used.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from actors import Mail, Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.stamps import read_stamped
from protocols.clustering.sweep import SweepResult
from protocols.clustering.variants.choice import RegionSweep, stamped_walk
from protocols.clustering.variants.keyed_sweep import KEY
from protocols.rules.cuts import Prefix
from protocols.rules.heats import own_share
from protocols.rules.parameters import Walk
from protocols.toolbox.tree import Tree, idle_until, multicast


class Signal(IntEnum):
    """The first field of any message that can reach a listening vertex."""

    TOKENS = 0
    PROBE = 1
    START = 2
    RESULT = 3
    WINNER = 4


class Finding(NamedTuple):
    """A vertex's result of the winning attempt, if it took part. The leader adds every attempt's cut."""

    winner: int
    result: SweepResult | None
    cuts: tuple[Prefix, ...] = ()


class Attempts:
    """One vertex's part in the attempts. `walk_of` and `phase_prefix` take an attempt's number.

    `connected` says that the `sweep` follows the widest paths.
    """

    def __init__(
        self,
        vertex: Vertex,
        walk_of: Callable[[int], Walk],
        sweep: RegionSweep,
        phase_prefix: Callable[[int], str] = lambda _: "",
        connected: bool = False,
    ) -> None:
        self._vertex, self._walk_of, self._sweep = vertex, walk_of, sweep
        self._phase_prefix, self._connected = phase_prefix, connected
        self.results: dict[int, SweepResult] = {}
        self.tree_edges: set[int] = set()

    async def launch(self, attempt: int, *, seed: bool, backbone: Tree | None = None) -> None:
        """Begin an attempt in this round, as a seed or on the `backbone` that joins several."""
        vertex, walk = self._vertex, self._walk_of(attempt)
        visit = await self._walk(attempt, vertex.round, own_share(walk, vertex.input) if seed else 0, {})
        if backbone:
            visit.links.update(() if self._connected else backbone.neighbors)  # No path may follow it.
            visit = visit._replace(parent=backbone.parent)
        await self._sweep_region(attempt, visit, seed)

    async def await_silence(self, attempt: int) -> Prefix:
        """At a seed: the attempt's cut, once the edges are free for the next."""
        result = self.results[attempt]
        with self._vertex.phase(self._phase_prefix(attempt) + "sweep"):
            await idle_until(self._vertex, result.quiet)
        assert result.verdict is not None
        return result.verdict

    async def listen(self) -> Mail:
        """Take part in every walk that comes by, until other mail does."""
        vertex = self._vertex
        while True:
            inbox = await vertex.receive()
            message = next(iter(inbox.values()))
            if message[0] == KEY:  # A neighbour's, in a sweep that this vertex has no part in.
                continue
            if message[0] != Signal.TOKENS:
                return inbox
            attempt, step, _ = read_stamped(message)
            visit = await self._walk(attempt, vertex.round - step, 0, inbox)
            await self._sweep_region(attempt, visit, False)

    def conclude(self, winner: int, heard: Mail, cuts: tuple[Prefix, ...] = ()) -> Finding:
        """Pass on the winner's number to those who have not sent it."""
        with self._vertex.phase("announcement"):
            multicast(self._vertex, sorted(self.tree_edges.difference(heard)), (Signal.WINNER, winner))
        return Finding(winner, self.results.get(winner), cuts)

    async def _walk(self, attempt: int, start: int, holding: int, inbox: Mail) -> Visit:
        walk, stamp = self._walk_of(attempt), (int(Signal.TOKENS), attempt)
        self._vertex.show(attempt=attempt, rank=None, member=None, edges=())
        with self._vertex.phase(self._phase_prefix(attempt) + "walk"):
            return await stamped_walk(self._vertex, walk, stamp, start, holding, inbox)

    async def _sweep_region(self, attempt: int, visit: Visit, seed: bool) -> None:
        result = await self._sweep(self._vertex, visit, seed=seed, phase_prefix=self._phase_prefix(attempt))
        self.results[attempt] = result
        self.tree_edges.update(result.tree.neighbors)
