"""Phase 1 of the sweep, lines 3 and 4 of Algorithm 2: each vertex learns its place in the order π.

This follows the proof of the paper's Lemma 1. A vertex's *bid* is its claim to a place: its tokens, its
degree and its id.
"""

from collections import Counter
from itertools import chain, islice
from operator import itemgetter

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.bids import Ranking, in_batches, own_rank, pruned, upcast_bids
from protocols.rules.cuts import SEED, Bid, CutRule, order_key
from protocols.toolbox.pipeline import Sourced, stream_down
from protocols.toolbox.priority_bfs import priority_bfs
from protocols.toolbox.tree import Tree, multicast

_DEGREE = itemgetter(1)


async def learn_order(
    vertex: Vertex, visit: Visit, bid: Bid | None, rule: CutRule | None, seed: bool, phase_prefix: str = ""
) -> tuple[Tree, Ranking | None]:
    """The region's tree, and the order as far as the `rule` reaches, or with no rule all of it.

    A branch of the tree that placed no bid is spared the order, and its vertices get None.
    """
    with vertex.phase(phase_prefix + "priority BFS"):  # The hottest vertex becomes the root.
        tree = await priority_bfs(vertex, visit.links, visit.parent, bid, order_key)
    if seed:  # It comes first, so that every cluster holds it.
        bid = SEED, vertex.degree, vertex.id
    with vertex.phase(phase_prefix + "ranking"):
        placed = await upcast_bids(vertex, tree, bid, order_key, _DEGREE, rule)  # Line 3
        if tree.parent is not None:
            # The bids that got a place are the first few that a subtree sent, so a count says which.
            del placed[(await vertex.receive())[tree.parent] :]
        if not placed:
            multicast(vertex, tree.children, 0)
            return tree, None
        return tree, await _downcast_order(vertex, tree, placed)  # Line 4


async def _downcast_order(vertex: Vertex, tree: Tree, placed: list[Sourced]) -> Ranking:
    """Tell each child how many of its bids were placed, and send the whole order down those branches."""
    sources = {id: source for (_, _, id), source in placed}
    counts = Counter(sources.values())
    vertex.send_each(tree.children, [counts[child] for child in tree.children])
    tree = pruned(tree, counts)
    if tree.parent is None and tree.children:
        await vertex.next_round()
    batches = in_batches(vertex, list(sources)) if tree.parent is None else ()
    order = list(chain.from_iterable(await stream_down(vertex, tree, batches)))

    routes, place = {}, 0
    for id, source in sources.items():
        place = order.index(id, place) + 1
        routes[place] = source
    rank = own_rank(vertex, routes)
    earlier = len(set(vertex.neighbors).intersection(islice(order, rank))) if rank else 0  # L
    later = vertex.degree - earlier  # R
    return Ranking(tree, len(order), rank, (earlier, later), routes)
