"""Priority BFS: a breadth-first tree of a region, rooted at its highest-ranked vertex."""

from collections.abc import Callable, Collection
from typing import Any

from actors import Vertex
from protocols.toolbox.preconditions import require_ids
from protocols.toolbox.tree import Tree, round_at_leaves


async def priority_bfs(
    vertex: Vertex,
    links: Collection[int],
    parent: int | None,
    bid: Any,
    key: Callable[[Any], Any] = lambda bid: bid,
) -> Tree:
    """Build a breadth-first tree of a region, rooted at the vertex that made the least bid.

    The best bid climbs a given spanning tree, the word goes back down to the bidder, and the bidder starts
    one wave. That is two messages per vertex and two per link at most, where flooding the bids would cross a
    link once for each better bid. All begin in one round and end in one round, at most 4d + 2 later for a
    spanning tree of height d. Only the region's vertices get mail. It needs ids.

    Parameters
    ----------
    vertex, links
        The vertex, and its neighbours within the region.
    parent
        Its parent in any spanning tree of the region, such as that by which tokens first arrived.
    bid
        Any value that fits a message, or None at a vertex that only relays.
    key
        What the bids are compared by.

    Returns
    -------
    Tree
        This vertex's view of the new tree.

    Examples
    --------
    >>> from heatsweep import bfs_tree, simulate
    >>> async def protocol(vertex):
    ...     parent = (await bfs_tree(vertex)).parent
    ...     return (await priority_bfs(vertex, vertex.neighbors, parent, -vertex.degree)).root
    >>> simulate("path:3", protocol).outputs
    {0: 1, 1: 1, 2: 1}
    """
    require_ids(vertex, "priority_bfs")
    reach, via = await _pass_bids_up(vertex, parent, bid, key)
    tree = await _join_wave(vertex, links, parent, reach, via)
    return await _count_children(vertex, tree)


async def _pass_bids_up(
    vertex: Vertex, parent: int | None, bid: Any, key: Callable[[Any], Any]
) -> tuple[int | None, int | None]:
    """At the top, the height of the spanning tree; and the child that brought the best bid, if one did."""
    began = vertex.round
    if parent is not None:
        vertex.send(parent, None)
    unheard, via = len(await vertex.next_round()), None
    while unheard:
        for child, offer in (await vertex.receive()).items():
            unheard -= 1
            if offer is not None and (bid is None or key(offer) < key(bid)):
                bid, via = offer, child
    if parent is None:
        return vertex.round - began - 1, via  # The bids took one round per level to climb.
    vertex.send(parent, bid)
    return None, via


async def _join_wave(
    vertex: Vertex, links: Collection[int], parent: int | None, reach: int | None, via: int | None
) -> Tree:
    """Send the word on towards the best bidder, who starts the wave, and pass the wave on.

    The word is `reach`, which bounds the distance from where it is to the whole region.
    """
    inbox = {} if parent is None else await vertex.receive()
    if parent is not None and isinstance(inbox.get(parent), int):
        reach, inbox = inbox[parent], {}
    if reach is not None and via is None:
        tree = Tree(vertex.id, None, (), 0, reach)
    else:
        if reach is not None and via is not None:
            vertex.send(via, reach + 1)
            inbox = await vertex.receive()
        first = next(iter(inbox))
        root, depth, height = inbox[first]
        tree = Tree(root, first, (), depth + 1, height)
        vertex.show(edges=[first])
    onward = sorted([v for v in links if v not in inbox])
    messages: list[Any] = [(tree.root, tree.depth, tree.height)] * len(onward)
    if tree.parent is not None:
        onward, messages = [tree.parent, *onward], [None, *messages]
    vertex.send_each(onward, messages)
    return tree


async def _count_children(vertex: Vertex, tree: Tree) -> Tree:
    """Note who answers as a child before the wave has run out everywhere."""
    end = round_at_leaves(vertex, tree) + 1
    while vertex.round < end:
        if children := [v for v, message in (await vertex.receive(end)).items() if message is None]:
            tree = Tree(tree.root, tree.parent, (*tree.children, *children), tree.depth, tree.height)
    return tree
