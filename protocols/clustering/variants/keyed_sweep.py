"""The paper's sweep in any order that gives each vertex a *key*: a number above 0, the higher first.

The paper sends the whole order down the tree, N ids to each of N vertices. Here each rank goes down to its
owner alone, and neighbours compare theirs. That lets a vertex weigh its edges to those before it.
"""

from collections import Counter, defaultdict

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.bids import Ranking, in_batches, own_rank, pruned, upcast_bids
from protocols.clustering.phase_2 import Phase2
from protocols.clustering.sweep import SweepResult, find_cut
from protocols.clustering.variants.weights import edge_units, strength_of
from protocols.rules.cuts import KEY_BITS, SEED_KEY, CutRule, heat_key
from protocols.toolbox.priority_bfs import priority_bfs
from protocols.toolbox.tree import Tree, idle_until

# The first field of a key's message, which also reaches neighbours outside the region.
KEY = -1


async def weighted_sweep(
    vertex: Vertex, visit: Visit, rule: CutRule, phase_2: Phase2, *, seed: bool, phase_prefix: str = ""
) -> SweepResult:
    """Sweep by tokens over strength. All vertices of the region begin in the same round."""
    key = key_of_tokens(vertex, visit.tokens, rule)
    with vertex.phase(phase_prefix + "priority BFS"):
        tree = await priority_bfs(vertex, visit.links, visit.parent, (-key, vertex.id) if key else None)
    return await keyed_sweep(
        vertex, tree, visit.tokens, SEED_KEY if seed else key, rule, phase_prefix, phase_2
    )


def key_of_tokens(vertex: Vertex, tokens: int, rule: CutRule) -> int | None:
    """The key of the paper's order. A vertex at which no token stopped has none, and is only a relay."""
    return heat_key(tokens, strength_of(vertex, rule.scale)) if tokens else None


async def keyed_sweep(
    vertex: Vertex,
    tree: Tree,
    tokens: int,
    key: int | None,
    rule: CutRule,
    phase_prefix: str,
    phase_2: Phase2,
) -> SweepResult:
    """All vertices of the tree begin in the same round, and all hear the verdicts and the same `quiet`."""
    with vertex.phase(phase_prefix + "ranking"):
        ranking = await _rank_by_key(vertex, tree, key, rule)
    with vertex.phase(phase_prefix + "sweep"):
        return await find_cut(vertex, tokens, tree, ranking, rule, phase_2, listeners=tree)


async def _rank_by_key(vertex: Vertex, tree: Tree, key: int | None, rule: CutRule) -> Ranking | None:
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
    passed = await upcast_bids(
        vertex, tree, bid, bytes, lambda bid: int.from_bytes(bid) % (1 << strength_bits), rule
    )
    routes, length, exchange = await _route_ranks(vertex, tree, [source for _, source in passed])
    rank = own_rank(vertex, routes)
    figures = await exchange_keys(vertex, rule, length + 1 - rank if rank else None, exchange)
    return Ranking(pruned(tree, routes.values()), length, rank, figures, routes) if routes else None


async def _route_ranks(vertex: Vertex, tree: Tree, sources: list[int]) -> tuple[dict[int, int], int, int]:
    """Send each rank back the way that its bid came. Gives the routes, their number at the root, and a round.

    A child is first told how many of its bids were placed. By that round every rank has reached its owner.
    """
    if tree.parent is None:
        batches = in_batches(vertex, range(1, len(sources) + 1))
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


async def exchange_keys(vertex: Vertex, rule: CutRule, key: int | None, round: int) -> tuple[int, ...]:
    """The paper's L and R, and with weights the free ends, from the keys that neighbours send in one round.

    The higher key comes first, then the lower id. A vertex with no key sends none, and comes after all.
    """
    await idle_until(vertex, round)
    if key:
        vertex.broadcast((KEY, key))
    inbox = await vertex.next_round()
    if not key:
        return ()
    before = {v for v, (_, other) in inbox.items() if (other, vertex.id) > (key, v)}
    if rule.scale is None:
        return len(before), vertex.degree - len(before)
    units = edge_units(vertex, rule.scale).tolist()
    earlier = sum([weight for v, weight in zip(vertex.neighbors, units, strict=True) if v in before])
    return earlier, sum(units) - earlier, rule.free_ends(units)
