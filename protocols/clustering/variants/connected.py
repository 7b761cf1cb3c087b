"""A sweep whose prefixes are connected, since it orders vertices by their widest paths from the seeds."""

from collections.abc import Awaitable, Callable, Collection
from operator import or_

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.sweep import SweepResult
from protocols.clustering.variants.weights import strength_of
from protocols.rules.cuts import SEED_KEY, CutRule
from protocols.rules.widest_path import own_key
from protocols.toolbox.tree import Tree, convergecast, idle_until, multicast, round_at_leaves

# A sweep by keys over a tree: it is given the vertex, the tree, its tokens, its key, the rule and a prefix.
KeyedSweep = Callable[[Vertex, Tree, int, int | None, CutRule, str], Awaitable[SweepResult]]


async def connected_sweep(
    vertex: Vertex, visit: Visit, rule: CutRule, by_keys: KeyedSweep, *, seed: bool, phase_prefix: str = ""
) -> SweepResult:
    """Sweep in the order of `rules.widest_path`. All vertices of the region begin in the same round."""
    with vertex.phase(phase_prefix + "widest paths"):
        tree = await tree_of_parents(vertex, visit.parent)
        key = await widest_path_key(vertex, tree, visit, rule, seed)
    return await by_keys(vertex, tree, visit.tokens, key, rule, phase_prefix)


async def widest_path_key(vertex: Vertex, tree: Tree, visit: Visit, rule: CutRule, seed: bool) -> int | None:
    """This vertex's key, if a path reaches it. Paths follow the links, and end where no token stopped."""
    own = own_key(visit.tokens, strength_of(vertex, rule.scale)) if visit.tokens else 0
    return await _relax(vertex, tree, visit.links, SEED_KEY if seed else own) or None


async def tree_of_parents(vertex: Vertex, parent: int | None) -> Tree:
    """Each vertex greets its parent, and again once its children have. That takes as long as the height."""
    began, above = vertex.round, () if parent is None else (parent,)
    multicast(vertex, above, None)
    children = tuple(await vertex.next_round())
    unheard = len(children)
    while unheard:
        unheard -= len(await vertex.receive())
    multicast(vertex, above, None)
    if parent is None:
        tree = Tree(vertex.id, None, children, 0, vertex.round - began - 1)
    else:
        root, depth, height = (await vertex.receive())[parent]
        tree = Tree(root, parent, children, depth + 1, height)
        vertex.show(edges=above)
    multicast(vertex, children, (tree.root, tree.depth, tree.height))
    await idle_until(vertex, round_at_leaves(vertex, tree))
    return tree


async def _relax(vertex: Vertex, tree: Tree, links: Collection[int], own: int) -> int:
    """Bellman-Ford, for periods that double until the tree finds no vertex with news. 0 is no key.

    A neighbour is offered a key only if that beats the last that it gave out itself.
    """
    key, offered = (own if own == SEED_KEY else 0), 0
    theirs = dict.fromkeys(sorted(links), 0)
    period = 4 * tree.height + 1
    while True:
        end = vertex.round + period
        while vertex.round < end:
            if key > offered:
                behind = [v for v, known in theirs.items() if known < key - 1]
                vertex.send_each(behind, [key] * len(behind))
                offered = key
            if offers := await vertex.receive(until=end):
                theirs.update(offers)
                key = max(key, min(own, max(offers.values()) - 1))
        if not await convergecast(vertex, tree, key > offered, or_):
            return key
        period *= 2
