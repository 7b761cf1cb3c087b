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
from protocols.clustering.cluster import Standing, Sweep, sweep_region
from protocols.clustering.connected import sweep_connected
from protocols.clustering.figures import KEY
from protocols.clustering.walk import Visit, diffuse, read_stamped
from protocols.rules.cuts import CutRule, Prefix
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
    """A vertex's standing in the winning attempt, if it took part. The leader adds every attempt's cut."""

    winner: int
    standing: Standing | None
    cuts: tuple[Prefix, ...] = ()


class Series:
    """One vertex's memory of the attempts. `walk_of` and `phase_prefix` take an attempt's number.

    The sweeps are in the paper's order, or if `connected` in that of the widest paths.
    """

    def __init__(
        self,
        vertex: Vertex,
        walk_of: Callable[[int], Walk],
        rule: CutRule,
        sweep: Sweep,
        phase_prefix: Callable[[int], str] = lambda _: "",
        connected: bool = False,
    ) -> None:
        self._vertex, self._walk_of, self._rule, self._sweep = vertex, walk_of, rule, sweep
        self._phase_prefix, self._connected = phase_prefix, connected
        self.standings: dict[int, Standing] = {}
        self.tree_edges: set[int] = set()

    async def launch(self, attempt: int, *, seed: bool, backbone: Tree | None = None) -> None:
        """Begin an attempt in this round, as a seed or on the `backbone` that joins several."""
        vertex, walk = self._vertex, self._walk_of(attempt)
        visit = await self._walk(attempt, vertex.round, walk.share if seed else 0, None)
        if backbone:
            visit.links.update(() if self._connected else backbone.neighbors)  # No path may follow it.
            visit = visit._replace(parent=backbone.parent)
        await self._sweep_region(attempt, visit, seed)

    async def await_silence(self, attempt: int) -> Prefix:
        """At a seed: the attempt's cut, once the edges are free for the next."""
        standing = self.standings[attempt]
        with self._vertex.phase(self._phase_prefix(attempt) + "sweep"):
            await idle_until(self._vertex, standing.quiet)
        assert standing.verdict is not None
        return standing.verdict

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
        return Finding(winner, self.standings.get(winner), cuts)

    async def _walk(self, attempt: int, start: int, holding: int, inbox: Mail | None) -> Visit:
        walk, stamp = self._walk_of(attempt), (int(Signal.TOKENS), attempt)
        self._vertex.show(attempt=attempt, rank=None, member=None, edges=())
        with self._vertex.phase(self._phase_prefix(attempt) + "walk"):
            return await diffuse(self._vertex, walk, start=start, holding=holding, inbox=inbox, stamp=stamp)

    async def _sweep_region(self, attempt: int, visit: Visit, seed: bool) -> None:
        standing = await (sweep_connected if self._connected else sweep_region)(
            self._vertex, visit, self._rule, self._sweep, seed=seed, phase_prefix=self._phase_prefix(attempt)
        )
        self.standings[attempt] = standing
        self.tree_edges.update(standing.tree.neighbors)
