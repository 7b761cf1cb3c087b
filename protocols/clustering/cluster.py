"""Algorithm 2: a walk from the seed, then a sweep of where its tokens stopped."""

from typing import Literal, NamedTuple

from actors import Vertex
from protocols.clustering.figures import strength_of
from protocols.clustering.ranking import Ranking, rank_by_heat, rank_by_key
from protocols.clustering.sweep import SWEEPS, hear_verdicts
from protocols.clustering.threshold_sweep import threshold_sweep
from protocols.clustering.walk import Visit, token_walk
from protocols.rules.cuts import SEED, SEED_KEY, CutRule, Prefix, heat_key, order_key
from protocols.rules.parameters import Walk
from protocols.toolbox.priority_bfs import priority_bfs
from protocols.toolbox.tree import Tree, round_at_leaves

Sweep = Literal["upcast", "sequential", "threshold"]


class Standing(NamedTuple):
    """What one vertex knows after a walk and its sweep.

    `tree` is the sweep's tree. `place` sorts the vertices that took part into the sweep's order. `verdicts`
    has the prefix that each rule chose in turn, and `inside` whether this vertex is in it. They reach at
    least those vertices and their relays, and with them `quiet`, a round by which the whole region has fallen
    silent. `profile` holds the prefixes that were worked out here.
    """

    tokens: int
    tree: Tree
    place: int | None = None
    verdicts: tuple[Prefix, ...] = ()
    inside: tuple[bool, ...] = ()
    quiet: int = 0
    profile: tuple[Prefix, ...] = ()

    @property
    def verdict(self) -> Prefix | None:
        return self.verdicts[0] if self.verdicts else None

    @property
    def member(self) -> bool:
        return any(self.inside[:1])


async def local_cluster(vertex: Vertex, walk: Walk, rule: CutRule, sweep: Sweep = "upcast") -> Standing:
    """The cluster around the one initiator."""
    if vertex.round > walk.cap:  # Outside the region, and woken by a neighbour's key.
        return Standing(0, Tree(vertex.id, None, (), 0, 0))
    sweeping = sweep_region(vertex, await token_walk(vertex, walk), rule, sweep, seed=vertex.initiator)
    del vertex.rng  # No sweep draws.
    return await sweeping


async def sweep_region(
    vertex: Vertex,
    visit: Visit,
    rule: CutRule,
    sweep: Sweep,
    *,
    seed: bool,
    phase_prefix: str = "",
    rank_all: bool = False,
) -> Standing:
    """Sweep what a walk left, by tokens over degree. All vertices of its region begin in the same round.

    Vertices at which no token stopped are relays, unless `rank_all` asks for a sweep with no cut-off.
    """
    tokens, parent, links = visit.tokens, visit.parent, tuple(visit.links)
    del visit  # Its set of links is a tenth of a vertex's memory.
    if sweep == "threshold":  # It needs no root of high rank, so the walk's own tree serves.
        with vertex.phase(phase_prefix + "survey"):
            children = await _meet_children(vertex, parent)
        key = SEED_KEY if seed else _heat(vertex, tokens, rule)
        return await _by_thresholds(vertex, tokens, parent, children, key, rule, phase_prefix)
    if rule.scale:
        key = _heat(vertex, tokens, rule)
        with vertex.phase(phase_prefix + "priority BFS"):
            tree = await priority_bfs(vertex, links, parent, (-key, vertex.id) if key else None)
        return await sweep_keys(vertex, tree, tokens, key, rule, sweep, seed=seed, phase_prefix=phase_prefix)
    bid = (tokens, vertex.degree, vertex.id) if tokens or rank_all else None
    with vertex.phase(phase_prefix + "priority BFS"):
        tree = await priority_bfs(vertex, links, parent, bid, order_key)
    del links
    with vertex.phase(phase_prefix + "ranking"):
        bid = (SEED, vertex.degree, vertex.id) if seed else bid
        ranking = await rank_by_heat(vertex, tree, bid, None if rank_all else rule)
    if ranking is None:
        return Standing(tokens, tree)
    with vertex.phase(phase_prefix + "sweep"):
        return await _judge(vertex, tokens, tree, ranking, rule, sweep, listeners=ranking.tree)


async def sweep_keys(
    vertex: Vertex,
    tree: Tree,
    tokens: int,
    key: int | None,
    rule: CutRule,
    sweep: Sweep,
    *,
    seed: bool,
    phase_prefix: str = "",
) -> Standing:
    """Sweep in a goal's own order: the seeds, then by falling `key`, then by id. A relay has no key.

    All vertices of the tree begin in the same round, and all hear the verdicts and the same `quiet`.
    """
    key = SEED_KEY if seed else key
    if sweep == "threshold":
        return await _by_thresholds(vertex, tokens, tree.parent, tree.children, key, rule, phase_prefix)
    with vertex.phase(phase_prefix + "ranking"):
        ranking = await rank_by_key(vertex, tree, key, rule)
    with vertex.phase(phase_prefix + "sweep"):
        return await _judge(vertex, tokens, tree, ranking, rule, sweep, listeners=tree)


async def _judge(
    vertex: Vertex,
    tokens: int,
    tree: Tree,
    ranking: Ranking | None,
    rule: CutRule,
    sweep: Sweep,
    listeners: Tree,
) -> Standing:
    """Phase 2, whose verdicts go to all of the tree `listeners`."""
    if ranking:
        chosen, profile = await SWEEPS[sweep](vertex, ranking, rule, listeners)
    else:
        chosen, profile = await hear_verdicts(vertex, listeners, rule)
    rank = ranking.rank if ranking else None
    inside = tuple(rank is not None and rank <= verdict.size for verdict in chosen)
    vertex.show(member=inside[0])
    return Standing(tokens, tree, rank, tuple(chosen), inside, round_at_leaves(vertex, tree), tuple(profile))


async def _by_thresholds(
    vertex: Vertex,
    tokens: int,
    parent: int | None,
    children: tuple[int, ...],
    key: int | None,
    rule: CutRule,
    phase_prefix: str,
) -> Standing:
    tree, position, chosen, inside, profile = await threshold_sweep(
        vertex, parent, children, key, rule, phase_prefix
    )
    vertex.show(member=inside[0])
    return Standing(
        tokens, tree, position, tuple(chosen), tuple(inside), round_at_leaves(vertex, tree), tuple(profile)
    )


async def _meet_children(vertex: Vertex, parent: int | None) -> tuple[int, ...]:
    if parent is not None:
        vertex.send(parent, None)
        vertex.show(edges=[parent])
    return tuple(await vertex.next_round())


def _heat(vertex: Vertex, tokens: int, rule: CutRule) -> int | None:
    return heat_key(tokens, strength_of(vertex, rule.scale)) if tokens else None
