"""The sweep, lines 3 to 5 of Algorithm 2: put the region in order, and find the best prefix of the order."""

from typing import Literal, NamedTuple

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.messages.bids import Ranking
from protocols.clustering.messages.verdicts import hear_verdicts
from protocols.clustering.phase_1 import learn_order
from protocols.clustering.phase_2 import Phase2
from protocols.rules.cuts import CutRule, Prefix
from protocols.toolbox.tree import Tree, round_at_leaves

Sweep = Literal["upcast", "sequential", "threshold"]
SWEEP: Sweep = "upcast"


class SweepResult(NamedTuple):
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


async def paper_sweep(
    vertex: Vertex,
    visit: Visit,
    rule: CutRule,
    phase_2: Phase2,
    *,
    seed: bool,
    heat: float | None = None,
    phase_prefix: str = "",
) -> SweepResult:
    """Sweep by tokens over degree, or by `heat`. All vertices of the region begin in the same round."""
    amount = visit.tokens if heat is None else heat
    bid = (amount, vertex.degree, vertex.id) if amount else None  # With nothing to bid, it is only a relay.
    tree, ranking = await learn_order(vertex, visit, bid, rule, seed, phase_prefix)  # Lines 3 and 4
    if ranking is None:
        return SweepResult(visit.tokens, tree)
    with vertex.phase(phase_prefix + "sweep"):
        return await find_cut(vertex, visit.tokens, tree, ranking, rule, phase_2, ranking.tree)  # Line 5


async def find_cut(
    vertex: Vertex,
    tokens: int,
    tree: Tree,
    ranking: Ranking | None,
    rule: CutRule,
    phase_2: Phase2,
    listeners: Tree,
) -> SweepResult:
    """Run Phase 2, whose verdicts go to all of the tree `listeners`, and see if this vertex is a member."""
    if ranking:
        chosen, profile = await phase_2(vertex, ranking, rule, listeners)
    else:
        chosen, profile = await hear_verdicts(vertex, listeners, rule)
    rank = ranking.rank if ranking else None
    inside = tuple(rank is not None and rank <= verdict.size for verdict in chosen)
    vertex.show(member=inside[0])
    quiet = round_at_leaves(vertex, tree)
    return SweepResult(tokens, tree, rank, tuple(chosen), inside, quiet, tuple(profile))
