"""Phase 2 of the sweep, line 5 of Algorithm 2, in the paper's two forms. Both choose the same prefix.

Vertex j of the order has L neighbours before it and R after it. So the prefix S_j has a cut of R - L more
than S_(j-1), and a volume of L + R more. The *verdict* is the best prefix, which goes down the tree.
"""

from collections import defaultdict
from collections.abc import Awaitable, Callable

from actors import Vertex
from protocols.clustering.messages.baton import Baton, Finished, Told, receive_baton, send_baton
from protocols.clustering.messages.bids import Ranking
from protocols.clustering.messages.packing import in_tuples
from protocols.clustering.messages.verdicts import Verdicts, hear_verdicts, send_verdict, tell_verdicts
from protocols.rules.cuts import EMPTY, CutRule, Prefix
from protocols.toolbox.pipeline import stream_up
from protocols.toolbox.tree import Tree, idle_until, round_at_leaves

Phase2 = Callable[[Vertex, Ranking, CutRule, Tree], Awaitable[Verdicts]]


async def upcast_sweep(vertex: Vertex, ranking: Ranking, rule: CutRule, listeners: Tree) -> Verdicts:
    """The Distributed Sweep Algorithm: each vertex upcasts (j, L, R), and the root runs the recurrences."""
    own = in_tuples(vertex, rule, ranking.figures, ranking.rank) if ranking.rank else []
    reports = await stream_up(vertex, ranking.tree, own)
    if listeners.parent is not None:
        return await hear_verdicts(vertex, listeners, rule)
    figures = defaultdict[int, list[int]](list)
    for rank, *numbers in reports:
        figures[rank] += numbers
    prefixes = [EMPTY]
    for rank in range(1, ranking.length + 1):
        prefixes.append(prefixes[-1].extended(*figures[rank]))
    return await tell_verdicts(vertex, listeners, rule, prefixes[1:])


async def sequential_sweep(vertex: Vertex, ranking: Ranking, rule: CutRule, listeners: Tree) -> Verdicts:
    """The form for a limit on size or volume: a baton visits the vertices in order, once for each rule."""
    verdicts = Verdicts([], [])
    for judge in rule.in_turn(verdicts.chosen):
        if ranking.rank == 1:  # The edges down are still carrying the end of the order, or the last verdict.
            await idle_until(vertex, round_at_leaves(vertex, listeners) if verdicts.chosen else 0)
            await vertex.next_round()
        best, own = await _pass_baton(vertex, ranking, judge, listeners)
        verdicts.chosen.append(best)
        verdicts.profile[:] = own or verdicts.profile
    return verdicts


async def _pass_baton(
    vertex: Vertex, ranking: Ranking, rule: CutRule, tree: Tree
) -> tuple[Prefix, list[Prefix]]:
    """The verdict, and the prefix that ends at this vertex if the baton came so far."""
    own: list[Prefix] = []
    state = Baton(EMPTY, EMPTY) if ranking.rank == 1 else await receive_baton(vertex, tree, rule)
    while True:
        match state:
            case Baton(prefix, best) if prefix.size + 1 == ranking.rank:  # It is this vertex's turn.
                own = [prefix := prefix.extended(*ranking.figures)]
                best = prefix if rule.prefers(prefix, best) else best
                last = prefix.size == ranking.length or rule.stops(best)
                state = Finished(best) if last else Baton(prefix, best)
                continue
            case Baton(prefix, _):  # The next vertex of the order is seldom a neighbour, so use the tree.
                next_hop = ranking.routes.get(prefix.size + 1, tree.parent)
                assert next_hop is not None
                await send_baton(vertex, next_hop, rule, state)
            case Finished(best) if tree.parent is not None:
                await send_verdict(vertex, [tree.parent], rule, best)
            case Finished(best):
                await send_verdict(vertex, tree.children, rule, best)
                return best, own
            case Told(best):
                return best, own
        state = await receive_baton(vertex, tree, rule)
