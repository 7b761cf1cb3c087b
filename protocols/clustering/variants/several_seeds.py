"""The community of several seeds, whose ranks settle its size. `rules.several_seeds` has the arithmetic.

The leading seed joins the others by a backbone. They then walk one after another, so that an edge carries one
number a round. Two convergecasts find each rank, and the total heat is swept as for one seed.
"""

from dataclasses import replace
from operator import add

from actors import Mail, Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.stamps import read_stamped
from protocols.clustering.sweep import Sweep, SweepResult
from protocols.clustering.variants.attempts import Signal
from protocols.clustering.variants.backbone import answer_probe, find_seeds
from protocols.clustering.variants.choice import choose_keyed_sweep, stamped_walk
from protocols.clustering.variants.connected import tree_of_parents, widest_path_key
from protocols.clustering.variants.weights import strength_of
from protocols.rules.community import CommunityRule
from protocols.rules.cuts import heat_key
from protocols.rules.heats import own_share
from protocols.rules.several_seeds import SeedWalks
from protocols.toolbox.tree import Tree, convergecast, idle_until, multicast, round_at_leaves


async def community_of_seeds(
    vertex: Vertex, walks: SeedWalks, rule: CommunityRule, sweep: Sweep
) -> SweepResult:
    """The initiators are the seeds, and the first of `walks.ranked` leads them."""
    visit, parts = await _join_walks(vertex, walks)
    with vertex.phase("seed ranks"):
        tree = await tree_of_parents(vertex, visit.parent)
        ranks = [
            await _rank_of(vertex, tree, seed, visit.tokens - own, rule)
            for seed, own in zip(walks.ranked, parts, strict=False)
        ]
    rule = replace(rule, seed_ranks=tuple(rank for rank in ranks if rank is not None))
    with vertex.phase("widest paths"):
        key = await widest_path_key(vertex, tree, visit, rule, vertex.initiator)
    return await choose_keyed_sweep(sweep)(vertex, tree, visit.tokens, key, rule, "")


async def _join_walks(vertex: Vertex, walks: SeedWalks) -> tuple[Visit, list[int]]:
    """Wait for the start on the backbone, or for the first walk that comes by. Gives what `_walk` gives."""
    if vertex.id == walks.ranked[0]:
        return await _start(vertex, walks, await find_seeds(vertex, walks.seeds))
    while True:
        inbox = await vertex.receive()
        signal = next(iter(inbox.values()))[0]
        if signal == Signal.PROBE:
            backbone = await answer_probe(vertex, inbox)
        elif signal == Signal.START:
            return await _start(vertex, walks, backbone)
        elif signal == Signal.TOKENS:
            return await _walk(vertex, walks, next(iter(inbox)), inbox)
        # Anything else is a neighbour's key, in a sweep that this vertex has no part in.


async def _start(vertex: Vertex, walks: SeedWalks, backbone: Tree) -> tuple[Visit, list[int]]:
    with vertex.phase("walk"):
        multicast(vertex, backbone.children, (Signal.START,))
        await idle_until(vertex, round_at_leaves(vertex, backbone))
    return await _walk(vertex, walks, backbone.parent, {})


async def _walk(vertex: Vertex, walks: SeedWalks, parent: int | None, inbox: Mail) -> tuple[Visit, list[int]]:
    """Take part in the walk that sent `inbox`, or else the first, and in all that follow it.

    Gives what they leave here together, and how much each of them leaves.
    """
    first, step, _ = read_stamped(next(iter(inbox.values()))) if inbox else (0, 0, 0)
    own = walks.number_of(vertex.id) if vertex.initiator else None
    parts, links = [0] * first, set[int]()
    with vertex.phase("walk"):
        for number in range(first, len(walks)):
            visit = await stamped_walk(
                vertex,
                walks.walk(number),
                stamp=(int(Signal.TOKENS), number),
                start=vertex.round - step,
                holding=own_share(walks.whole, vertex.input) if number == own else 0,
                inbox=inbox,
                earlier=sum(parts),
            )
            parts.append(visit.tokens)
            links |= visit.links
            inbox, step = {}, 0
    return Visit(sum(parts), parent, links), parts


async def _rank_of(
    vertex: Vertex, tree: Tree, seed: int, from_others: int, rule: CommunityRule
) -> int | None:
    """How many vertices the other seeds heat at least as much as this seed. None if they do not reach it."""
    key = heat_key(from_others, strength_of(vertex, rule.scale)) if from_others else 0
    key_at_seed = await convergecast(vertex, tree, key if vertex.id == seed else 0, max)
    if not key_at_seed:
        return None
    return await convergecast(vertex, tree, 1 if key >= key_at_seed else 0, add)
