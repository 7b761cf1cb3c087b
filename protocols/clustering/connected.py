"""A cluster in one piece: a walk, a relaxation of each vertex's widest path from the seeds, and a sweep."""

from collections.abc import Collection
from operator import or_

from actors import Vertex
from protocols.clustering.cluster import Standing, Sweep, sweep_keys
from protocols.clustering.figures import strength_of
from protocols.clustering.walk import Visit, token_walk
from protocols.rules.cuts import SEED_KEY, CutRule
from protocols.rules.parameters import Walk
from protocols.rules.widest_path import own_key
from protocols.toolbox.tree import Tree, convergecast, idle_until, multicast, round_at_leaves


async def connected_cluster(vertex: Vertex, walk: Walk, rule: CutRule, sweep: Sweep) -> Standing:
    """The cluster around the one initiator."""
    if vertex.round > walk.cap:  # Outside the region, and woken by a neighbour's key.
        return Standing(0, Tree(vertex.id, None, (), 0, 0))
    visit = await token_walk(vertex, walk)
    return await sweep_connected(vertex, visit, rule, sweep, seed=vertex.initiator)


async def sweep_connected(
    vertex: Vertex, visit: Visit, rule: CutRule, sweep: Sweep, *, seed: bool, phase_prefix: str = ""
) -> Standing:
    """Sweep what a walk left, in the order of `rules.widest_path`. All of its region begin in one round."""
    with vertex.phase(phase_prefix + "widest paths"):
        tree = await tree_of_parents(vertex, visit.parent)
    return await sweep_widest_paths(vertex, tree, visit, rule, sweep, seed=seed, phase_prefix=phase_prefix)


async def sweep_widest_paths(
    vertex: Vertex,
    tree: Tree,
    visit: Visit,
    rule: CutRule,
    sweep: Sweep,
    *,
    seed: bool,
    phase_prefix: str = "",
) -> Standing:
    """The same over a tree of the region. Paths follow the walk's links, and end where no token stopped."""
    own = own_key(visit.tokens, strength_of(vertex, rule.scale)) if visit.tokens else 0
    with vertex.phase(phase_prefix + "widest paths"):
        key = await _relax(vertex, tree, visit.links, SEED_KEY if seed else own)
    return await sweep_keys(
        vertex, tree, visit.tokens, key or None, rule, sweep, seed=seed, phase_prefix=phase_prefix
    )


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
