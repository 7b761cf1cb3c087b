"""Phase 1 of the sweep: each vertex learns its place in the order, and which neighbours come before it.

The best bids go up the tree in order. The paper then sends that whole order down, N ids to each of N
vertices. With keys, each rank goes down to its owner alone, and neighbours compare theirs.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple

from actors import Vertex, message_bits
from protocols.clustering.figures import exchange_keys, strength_of
from protocols.rules.cuts import KEY_BITS, SEED_KEY, Bid, CutRule, order_key
from protocols.toolbox.pipeline import Sourced, merge_up, stream_down
from protocols.toolbox.tree import Tree, multicast

_DEGREE = itemgetter(1)


class Ranking(NamedTuple):
    """What a vertex knows of the order. `tree` is pruned to the branches that lead to a ranked vertex.

    `rank` counts from 1 and is None at a relay. `figures` are the paper's L and R. `routes` maps the rank of
    each vertex below this one to the child that leads there.
    """

    tree: Tree
    length: int
    rank: int | None
    figures: tuple[int, ...]
    routes: dict[int, int]


async def rank_by_heat(vertex: Vertex, tree: Tree, bid: Bid | None, rule: CutRule | None) -> Ranking | None:
    """Upcast the best bids in order, as far as the rule reaches (None: all), and downcast that order.

    A branch that placed no bid is told so and spared the downcast; its vertices get None.
    """
    passed = await _upcast_bids(vertex, tree, bid, order_key, _DEGREE, rule)
    # The bids that made it from a subtree are the first few that it sent, so a count says which.
    if tree.parent is not None:
        del passed[(await vertex.receive())[tree.parent] :]
    if not passed:
        multicast(vertex, tree.children, 0)
        return None
    return await _downcast_order(vertex, tree, passed)


async def rank_by_key(vertex: Vertex, tree: Tree, key: int | None, rule: CutRule) -> Ranking | None:
    """Rank by falling key, then by id, as far as the rule reaches. All end in the same round.

    A bid is a key, an id and a strength as bit fields that sort best first. As a tuple it could overflow an
    edge.
    """
    id_bits, strength_bits = (
        (vertex.n - 1).bit_length(),
        (rule.total_volume if rule.scale else vertex.n).bit_length(),
    )
    bid = None
    if key:
        number = ((SEED_KEY - key) << id_bits | vertex.id) << strength_bits | strength_of(vertex, rule.scale)
        bid = number.to_bytes((KEY_BITS + id_bits + strength_bits + 7) // 8)
    passed = await _upcast_bids(
        vertex, tree, bid, bytes, lambda bid: int.from_bytes(bid) % (1 << strength_bits), rule
    )
    routes, length, exchange = await _route_ranks(vertex, tree, [source for _, source in passed])
    rank = _own_rank(vertex, routes)
    figures = await exchange_keys(vertex, rule, length + 1 - rank if rank else None, exchange)
    return Ranking(_pruned(tree, routes.values()), length, rank, figures, routes) if routes else None


async def _upcast_bids(
    vertex: Vertex,
    tree: Tree,
    bid: Any,
    order: Callable[[Any], Any],
    strength: Callable[[Any], int],
    rule: CutRule | None,
) -> list[Sourced]:
    """The bids that this vertex passed up, or at the root those that are placed."""
    if tree.parent is not None and not tree.children:  # Most vertices are leaves, with nothing to merge.
        if bid:
            vertex.send(tree.parent, bid)
            await vertex.next_round()
        vertex.send(tree.parent, None)
        return [(bid, vertex.id)] if bid else []
    passed = await merge_up(vertex, tree, [bid] if bid else [], order, _beyond_reach(rule, strength))
    if (
        tree.parent is None
        and rule
        and not rule.reaches(len(passed), sum(map(strength, map(itemgetter(0), passed))))
    ):
        passed.pop()
    return passed


async def _downcast_order(vertex: Vertex, tree: Tree, passed: list[Sourced]) -> Ranking:
    """Tell each child how many of its bids were placed, and send the whole order down those branches."""
    sources = {id: source for (_, _, id), source in passed}
    placed = Counter(sources.values())
    vertex.send_each(tree.children, [placed[child] for child in tree.children])
    tree = _pruned(tree, placed)
    if tree.parent is None and tree.children:
        await vertex.next_round()
    batches = await stream_down(vertex, tree, _batched(vertex, list(sources)) if tree.parent is None else ())

    order = list(chain.from_iterable(batches))
    routes, place = {}, 0
    for id, source in sources.items():
        place = order.index(id, place) + 1
        routes[place] = source
    rank = _own_rank(vertex, routes)
    earlier = len(set(vertex.neighbors).intersection(islice(order, rank))) if rank else 0
    return Ranking(tree, len(order), rank, (earlier, vertex.degree - earlier), routes)


async def _route_ranks(vertex: Vertex, tree: Tree, sources: list[int]) -> tuple[dict[int, int], int, int]:
    """Send each rank back the way that its bid came. Gives the routes, their number at the root, and a round.

    A child is first told how many of its bids were placed. By that round every rank has reached its owner.
    """
    if tree.parent is None:
        batches = _batched(vertex, range(1, len(sources) + 1))
        length, over = len(sources), vertex.round + len(batches) + tree.height
    else:
        count, length, over = (await vertex.receive())[tree.parent]
        del sources[count:]
    placed, routes = Counter(sources), dict[int, int]()
    vertex.send_each(tree.children, [(placed[child], length, over) for child in tree.children])
    while len(routes) < len(sources):
        if tree.parent is None:
            await vertex.next_round()
            ranks = batches.pop(0)
        else:
            ranks = (await vertex.receive())[tree.parent]
        onward = defaultdict[int, list[int]](list)
        for rank in ranks:
            routes[rank] = source = sources[len(routes)]
            onward[source].append(rank)
        onward.pop(vertex.id, None)
        vertex.send_each(onward, onward.values())
    return routes, length, over


def _own_rank(vertex: Vertex, routes: dict[int, int]) -> int | None:
    rank = next((place for place, source in routes.items() if source == vertex.id), None)
    if rank:
        vertex.show(rank=rank)
    return rank


def _pruned(tree: Tree, sources: Iterable[int]) -> Tree:
    return tree._replace(children=tuple(filter(set(sources).__contains__, tree.children)))


def _beyond_reach(rule: CutRule | None, strength: Callable[[Any], int]) -> Callable[[Any], bool]:
    """Says, of each bid in turn, whether the sweep can take no more after it."""
    size = volume = 0

    def is_last(bid: Any) -> bool:
        nonlocal size, volume
        size, volume = size + 1, volume + strength(bid)
        return rule is not None and not rule.reaches_past(size, volume)

    return is_last


def _batched(vertex: Vertex, ids: Sequence[int]) -> list[list[int]]:
    """As many ids or ranks to a message as fit; a list's header takes up to 5 bytes."""
    fit = len(ids) if vertex.bandwidth is None else (vertex.bandwidth - 40) // message_bits(vertex.n - 1)
    fit = max(1, fit)
    return [list(ids[start : start + fit]) for start in range(0, len(ids), fit)]
