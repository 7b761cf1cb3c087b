"""Edges as first-in, first-out channels, for protocols in which vertices do not keep in step.

A vertex says whom it wants to hear next, and other mail is kept until it is asked for. So messages need no
tags or round numbers: on each edge, their order says what they mean.
"""

from collections import defaultdict, deque
from collections.abc import Collection
from typing import Any

from actors import Mail, Vertex, pack, unpack
from protocols.toolbox.streaming import cut_to_fit


class Channels:
    """One vertex's ends of its edges, as first-in, first-out channels for messages of any length.

    While it is in use, all of the vertex's mail must go through it. A message that fits an edge travels as it
    is, and a longer one as pieces of bytes, one a round. Rounds are only waited out, never counted on, so
    channels also work under delays and in the asynchronous model.

    Parameters
    ----------
    vertex
        The vertex.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex):
    ...     return await Channels(vertex).exchange(vertex.neighbors, "too long for one round")
    >>> simulate("path:2", protocol, model="async").outputs[0]
    {1: 'too long for one round'}
    """

    def __init__(self, vertex: Vertex) -> None:
        self._vertex = vertex
        self._kept = defaultdict[int, deque[Any]](deque)
        self._partial: dict[int, bytes] = {}
        self._last_used: dict[int, int] = {}

    async def send(self, neighbors: Collection[int], message: object) -> None:
        """Send a message of any length to some neighbours, as soon as those edges are free."""
        vertex, packed = self._vertex, pack(message)
        fits = vertex.bandwidth is None or 8 * len(packed) <= vertex.bandwidth
        whole = fits and not isinstance(message, bytes | bytearray | memoryview)
        for piece in [message] if whole else cut_to_fit(vertex, packed):
            if not vertex.asynchronous:
                while vertex.round in map(self._last_used.get, neighbors):
                    self._keep(await vertex.receive(until=vertex.round + 1))
                self._last_used.update(dict.fromkeys(neighbors, vertex.round))
            for neighbor in neighbors:
                vertex.send(neighbor, piece)

    async def receive(self, neighbors: Collection[int]) -> Mail:
        """The next message from each of some neighbours, by sender."""
        for neighbor in neighbors:
            while not self._kept[neighbor]:
                self._keep(await self._vertex.receive())
        return {neighbor: self._kept[neighbor].popleft() for neighbor in sorted(neighbors)}

    async def receive_any(self, neighbors: Collection[int]) -> tuple[int, Any]:
        """The sender and the message, from whichever of some neighbours is heard first."""
        while not (heard := [neighbor for neighbor in neighbors if self._kept[neighbor]]):
            self._keep(await self._vertex.receive())
        return min(heard), self._kept[min(heard)].popleft()

    async def exchange(self, neighbors: Collection[int], message: object) -> Mail:
        """Send some neighbours a message, and get theirs."""
        await self.send(neighbors, message)
        return await self.receive(neighbors)

    def _keep(self, inbox: Mail) -> None:
        for sender, message in inbox.items():
            if isinstance(message, bytes):
                packed = self._partial.pop(sender, b"") + message
                try:
                    message = unpack(packed)
                except ValueError:  # msgpack can tell that a value is not yet whole.
                    self._partial[sender] = packed
                    continue
            self._kept[sender].append(message)
