"""Spanning trees: building one, electing a leader, and passing one value up or down.

`bfs_tree`, `elect_leader`, `tree_broadcast` and `convergecast` end in the same round at every vertex of the
tree, so that whatever follows cannot mistake their mail for its own.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from actors import Mail, Vertex
from protocols.toolbox.preconditions import require_ids

T = TypeVar("T")

_WAVE, _ECHO, _DONE = range(3)


class Tree(NamedTuple):
    """One vertex's view of a rooted tree.

    Attributes
    ----------
    root, parent, children
        Their ids. `parent` is None at the root.
    depth, height
        This vertex's hops from the root, and a bound on every vertex's.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate("path:3", bfs_tree).outputs[1]
    Tree(root=0, parent=0, children=(2,), depth=1, height=2)
    """

    root: int
    parent: int | None
    children: tuple[int, ...]
    depth: int
    height: int

    @property
    def neighbors(self) -> tuple[int, ...]:
        """The children, then the parent if there is one."""
        return self.children if self.parent is None else (*self.children, self.parent)


class _Wave:
    """A vertex's part in one root's wave and echo. `height` and `size` are those of its subtree so far.

    `root` is the root's id, or its priority and its id.
    """

    def __init__(self, vertex: Vertex, root: Any, parent: int | None, depth: int) -> None:
        self.root, self.parent, self.depth = root, parent, depth
        self.unheard = set(vertex.neighbors)
        self.children: list[int] = []
        self.height, self.size, self.echoed = depth, 1, False
        multicast(vertex, (v for v in vertex.neighbors if v != parent), (_WAVE, root, depth))

    def hear(self, inbox: Mail) -> None:
        """Every neighbour answers once: with the same wave, or as a child with its echo."""
        for sender, (kind, root, *echo) in inbox.items():
            if root == self.root:
                self.unheard.discard(sender)
                if kind == _ECHO:
                    self.children.append(sender)
                    self.height, self.size = max(self.height, echo[0]), self.size + echo[1]


async def bfs_tree(vertex: Vertex, *, candidate: bool | None = None) -> Tree:
    """Build a breadth-first tree of the component, rooted at its lowest candidate.

    It takes at most 3h + 2 rounds for a tree of height h, and needs ids.

    Parameters
    ----------
    vertex, candidate
        The vertex, and whether it is a candidate. If None, the initiators are.

    Returns
    -------
    Tree
        This vertex's view of the tree.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def depth(vertex): return (await bfs_tree(vertex)).depth
    >>> simulate("path:3", depth, start=2).outputs
    {0: 2, 1: 1, 2: 0}
    """
    require_ids(vertex, "bfs_tree")
    tree, _ = await counted_bfs_tree(vertex, vertex.initiator if candidate is None else candidate)
    return tree


async def counted_bfs_tree(vertex: Vertex, candidate: bool, priority: int | None = None) -> tuple[Tree, int]:
    """`bfs_tree`, and the number of vertices in it.

    Each candidate starts a wave, and a lower root's wave wipes out a higher one's. So only the lowest
    comes back as an echo, and its root then tells the others. If all give a `priority`, that is compared
    before the id. With random ones a vertex joins O(log n) waves, where ids in order can make it n.
    """
    own = vertex.id if priority is None else (priority, vertex.id)
    early = await waking_mail(vertex)
    leads = candidate and all(own < message[1] for message in early.values())
    wave = _Wave(vertex, own, None, 0) if leads else None
    while wave is None or wave.parent is not None or wave.unheard:
        inbox, early = early or await vertex.receive(), {}
        if wave is not None and wave.parent in inbox and inbox[wave.parent][0] == _DONE:
            _, wave.height, wave.size = inbox[wave.parent]
            break
        # An echo comes only for a wave that has passed here, so a lower root is always a wave's.
        root, sender = min((message[1], sender) for sender, message in inbox.items())
        if wave is None or root < wave.root:
            wave = _Wave(vertex, root, sender, inbox[sender][2] + 1)
        wave.hear(inbox)
        if wave.parent is not None and not wave.unheard and not wave.echoed:
            vertex.send(wave.parent, (_ECHO, wave.root, wave.height, wave.size))
            wave.echoed = True
    root = wave.root if priority is None else wave.root[1]
    tree = Tree(root, wave.parent, tuple(sorted(wave.children)), wave.depth, wave.height)
    multicast(vertex, tree.children, (_DONE, wave.height, wave.size))
    await idle_until(vertex, round_at_leaves(vertex, tree))
    return tree, wave.size


async def elect_leader(vertex: Vertex) -> int:
    """Elect the component's lowest initiator, within 3 × its eccentricity + 2 rounds. It needs ids.

    Parameters
    ----------
    vertex
        The vertex.

    Returns
    -------
    int
        The leader's id.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate("path:3", elect_leader, start=[1, 2]).outputs
    {0: 1, 1: 1, 2: 1}
    """
    require_ids(vertex, "elect_leader")
    return (await bfs_tree(vertex)).root


async def tree_broadcast(vertex: Vertex, tree: Tree, value: Any = None) -> Any:
    """Send the root's value to all, in `tree.height` rounds.

    Parameters
    ----------
    vertex, tree, value
        The vertex, its view of the tree, and at the root what to send. That must fit one message.

    Returns
    -------
    object
        The root's value.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): return await tree_broadcast(vertex, await bfs_tree(vertex), vertex.input)
    >>> simulate("path:3", protocol, inputs={0: "go"}).outputs[2]
    'go'
    """
    value = await pass_down(vertex, tree, value)
    await idle_until(vertex, round_at_leaves(vertex, tree))
    return value


async def convergecast(vertex: Vertex, tree: Tree, value: T, combine: Callable[[T, T], T]) -> T:
    """Combine all values on the way up a tree, and send the result down to all: 2 × `tree.height` rounds.

    Parameters
    ----------
    vertex, tree, value
        The vertex, its view of the tree, and its own value.
    combine
        A function of two values, associative and commutative, like `max` or `operator.add`.

    Returns
    -------
    object
        All the values, combined.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex):
    ...     return await convergecast(vertex, await bfs_tree(vertex), vertex.degree, max)
    >>> simulate("path:3", protocol).outputs
    {0: 2, 1: 2, 2: 2}
    """
    unheard = len(tree.children)
    while unheard:
        for report in (await vertex.receive()).values():
            value, unheard = combine(value, report), unheard - 1
    if tree.parent is not None:
        vertex.send(tree.parent, value)
    total: T = await tree_broadcast(vertex, tree, value)
    return total


async def pass_down(vertex: Vertex, tree: Tree, value: Any) -> Any:
    """Take the parent's value (the root has its own), send it to the children, and go on at once."""
    if tree.parent is not None:
        value = (await vertex.receive())[tree.parent]
    multicast(vertex, tree.children, value)
    return value


def round_at_leaves(vertex: Vertex, tree: Tree) -> int:
    """The round by which a message that passes here now, on its way from the root, has reached everyone."""
    return vertex.round - tree.depth + tree.height


async def idle_until(vertex: Vertex, round: int) -> None:
    """Sleep until a round, and discard any mail.

    Parameters
    ----------
    vertex, round
        The vertex, and the round. If that has come, it returns at once.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): await idle_until(vertex, 7)
    >>> simulate("path:2", protocol).cost.rounds
    7
    """
    while vertex.round < round:
        await vertex.receive(until=round)


async def waking_mail(vertex: Vertex) -> Mail:
    """The mail that woke this vertex in this round, if it is still unread. It takes no time."""
    return await vertex.receive(until=vertex.round) if vertex.round else {}


def multicast(vertex: Vertex, neighbors: Iterable[int], message: object) -> None:
    """Send one message to some neighbours."""
    if neighbors is vertex.neighbors:
        vertex.broadcast(message)
    elif neighbors := tuple(neighbors):
        vertex.send_each(neighbors, [message] * len(neighbors))
