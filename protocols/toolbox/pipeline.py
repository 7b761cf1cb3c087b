"""Pipelined upcast and downcast: N items through a tree of height h in about N + h rounds, not N × h.

An edge carries one item per round, then None to mark the end; so None cannot be an item.

`upcast`, `sorted_upcast` and `downcast` end in the same round everywhere. They are built on `stream_up`,
`merge_up` and `stream_down`, which save h rounds by letting each vertex go as soon as it is done. That is
safe when traffic up the tree and traffic down it take turns, as in the sweep.
"""

import heapq
from collections import deque
from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

from actors import Vertex
from protocols.toolbox.tree import Tree, idle_until, multicast, pass_down, round_at_leaves, tree_broadcast

# An item, and the child that it came from or the vertex's own id (-1, which is no port, if it has none).
Sourced = tuple[Any, int]


async def upcast(vertex: Vertex, tree: Tree, items: Iterable[Any]) -> list[Any]:
    """Bring everyone's items to the root: N items in at most N + 2h rounds, for a tree of height h.

    Parameters
    ----------
    vertex, tree
        The vertex, and its view of the tree.
    items
        Its own. Each must fit one message, and none may be None.

    Returns
    -------
    list
        The items of this vertex's subtree, as they came.

    Examples
    --------
    >>> from heatsweep import bfs_tree, simulate
    >>> async def protocol(vertex): return await upcast(vertex, await bfs_tree(vertex), [vertex.id])
    >>> simulate("path:3", protocol).outputs
    {0: [0, 1, 2], 1: [1, 2], 2: [2]}
    """
    passed = await stream_up(vertex, tree, items)
    await tree_broadcast(vertex, tree)
    return passed


async def sorted_upcast(
    vertex: Vertex,
    tree: Tree,
    items: Iterable[Any],
    *,
    key: Callable[[Any], Any] = lambda item: item,
    limit: int | None = None,
) -> list[Any]:
    """Bring the first N items to the root, in order, in at most N + 2h rounds for a tree of height h.

    Parameters
    ----------
    vertex, tree, items
        As for `upcast`.
    key
        What the items are sorted by. It sees those of others as they arrive: a list as a tuple.
    limit
        N, 1 or more. If None, all are brought.

    Returns
    -------
    list
        The first N items of this vertex's subtree.

    Examples
    --------
    >>> from heatsweep import bfs_tree, simulate
    >>> async def two_least(vertex):
    ...     return await sorted_upcast(vertex, await bfs_tree(vertex), [vertex.input], limit=2)
    >>> simulate("path:3", two_least, inputs={0: 30, 1: 10, 2: 20}).outputs[0]
    [10, 20]
    """
    if limit is not None and limit < 1:
        raise ValueError(f"the limit is {limit}, but must be 1 or more")
    taken = count(1)
    passed = await merge_up(vertex, tree, items, key, lambda _: next(taken) == limit)
    await tree_broadcast(vertex, tree)
    return [item for item, _ in passed]


async def downcast(vertex: Vertex, tree: Tree, items: Iterable[Any] = ()) -> list[Any]:
    """Send the root's items to all: N items in N + h rounds, for a tree of height h.

    Parameters
    ----------
    vertex, tree
        The vertex, and its view of the tree.
    items
        Only the root's are read. Each must fit one message, and none may be None.

    Returns
    -------
    list
        The root's items, in order.

    Examples
    --------
    >>> from heatsweep import bfs_tree, simulate
    >>> async def protocol(vertex): return await downcast(vertex, await bfs_tree(vertex), [vertex.id, "go"])
    >>> simulate("path:3", protocol).outputs[2]
    [0, 'go']
    """
    received = await stream_down(vertex, tree, items)
    await idle_until(vertex, round_at_leaves(vertex, tree))
    return received


async def stream_up(vertex: Vertex, tree: Tree, items: Iterable[Any]) -> list[Any]:
    passed = _checked(items)
    queue, unfinished = deque(passed), len(tree.children)
    while unfinished or (queue and tree.parent is not None):
        if queue and tree.parent is not None:
            vertex.send(tree.parent, queue.popleft())
            inbox = await vertex.next_round()
        else:
            inbox = await vertex.receive()
        for item in inbox.values():
            if item is None:
                unfinished -= 1
            else:
                queue.append(item)
                passed.append(item)
    if tree.parent is not None:
        vertex.send(tree.parent, None)
    return passed


async def merge_up(
    vertex: Vertex,
    tree: Tree,
    items: Iterable[Any],
    key: Callable[[Any], Any],
    is_last: Callable[[Any], bool],
) -> list[Sourced]:
    """Merge the children's sorted streams with one's own items, until `is_last` says that one is enough.

    A stream has no gaps once it has begun. So when every child has been heard, the least item in hand is
    the least still to come, in this round and in each one after it.
    """
    arrival, here = count(), -1 if vertex.anonymous else vertex.id
    heap = sorted((key(item), next(arrival), item, here) for item in _checked(items))
    unheard, unfinished = set(tree.children), len(tree.children)
    passed: list[Sourced] = []
    enough = False

    def take() -> Any:
        nonlocal enough
        _, _, item, source = heapq.heappop(heap)
        passed.append((item, source))
        enough = is_last(item)
        return item

    while True:
        if tree.parent is not None and heap and not unheard and not enough:
            vertex.send(tree.parent, take())
            inbox = await vertex.next_round()
        elif unfinished:
            inbox = await vertex.receive()
        else:
            break
        for child, item in inbox.items():
            unheard.discard(child)
            if item is None:
                unfinished -= 1
            else:
                heapq.heappush(heap, (key(item), next(arrival), item, child))
    if tree.parent is not None:
        vertex.send(tree.parent, None)
    while heap and not enough:  # Only the root has any left, and it needs no rounds to merge them.
        take()
    return passed


async def stream_down(vertex: Vertex, tree: Tree, items: Iterable[Any]) -> list[Any]:
    if tree.parent is not None:
        received = []
        while (item := await pass_down(vertex, tree, None)) is not None:
            received.append(item)
        return received
    own = _checked(items)
    if tree.children:
        for item in own:
            multicast(vertex, tree.children, item)
            await vertex.next_round()
        multicast(vertex, tree.children, None)
    return own


def _checked(items: Iterable[Any]) -> list[Any]:
    own = list(items)
    if any(item is None for item in own):
        raise ValueError("None marks the end of a stream and cannot be an item; wrap it, as in (None,)")
    return own
