"""Flooding: every vertex passes on the first copy that it hears."""

from typing import Any, NamedTuple

from actors import Vertex, require_whole
from protocols.toolbox.tree import idle_until, multicast


class Flooded(NamedTuple):
    """The nearest source's value, the hops from it, and the neighbour that brought it (None at a source)."""

    value: Any
    distance: int
    parent: int | None


async def flood(
    vertex: Vertex,
    value: Any = None,
    *,
    source: bool | None = None,
    radius: int | None = None,
    wait: bool = True,
) -> Flooded | None:
    """Spread the values of the sources (by default, the initiators) for `radius` hops. None if none came.

    Nobody can tell when a flood has died out, so all end after `radius` rounds, by default n - 1. With
    `wait=False` a vertex returns as soon as it is reached, and no other piece may follow.
    """
    reach = vertex.n - 1 if radius is None else require_whole("the radius", radius, 0)
    if vertex.initiator if source is None else source:
        inbox, parent, distance = {}, None, 0
    else:
        inbox = await vertex.receive(until=vertex.round + reach if wait or radius is not None else None)
        if not inbox:
            return None
        parent = next(iter(inbox))
        distance, value = inbox[parent]
    if distance < reach:
        multicast(vertex, (v for v in vertex.neighbors if v not in inbox), (distance + 1, value))
    if wait:
        await idle_until(vertex, vertex.round - distance + reach)
    return Flooded(value, distance, parent)
