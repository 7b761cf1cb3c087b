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
    """Spread the values of some sources. Each vertex takes the first that comes.

    Nobody can tell when a flood has died out, so all end after `radius` rounds.

    Parameters
    ----------
    vertex, value
        The vertex, and at a source what it spreads.
    source
        Whether this is one. If None, the initiators are.
    radius
        The most hops. If None, n - 1.
    wait
        If False, a vertex returns as soon as it is reached, and no other piece may follow.

    Returns
    -------
    Flooded or None
        The nearest source's `value`, the `distance` to it, and the `parent` that brought it, if any came.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): return await flood(vertex, "news")
    >>> simulate("path:3", protocol, start=0).outputs[2]
    Flooded(value='news', distance=2, parent=1)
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
