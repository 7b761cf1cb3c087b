"""The one place that picks between the paper's walk and sweep and their variants."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Protocol, cast

from actors import Mail, Vertex
from protocols.clustering.algorithm_1 import Visit, move_tokens, walk_tokens
from protocols.clustering.messages.stamps import StampingVertex
from protocols.clustering.phase_2 import sequential_sweep, upcast_sweep
from protocols.clustering.sweep import Sweep, SweepResult, paper_sweep
from protocols.clustering.variants.chebyshev import walk_chebyshev
from protocols.clustering.variants.connected import KeyedSweep, connected_sweep
from protocols.clustering.variants.keyed_sweep import keyed_sweep, weighted_sweep
from protocols.clustering.variants.moves import move_mass, move_uneven_tokens
from protocols.clustering.variants.threshold_sweep import keyed_threshold_sweep, threshold_sweep
from protocols.rules.cuts import CutRule
from protocols.rules.parameters import Walk

# One vertex's part in a walk. It is given the round in which the walk began, a seed's tokens, and the mail.
WalkProgram = Callable[[Vertex, Walk, int, int, Mail], Awaitable[Visit]]

_PHASE_2 = {"upcast": upcast_sweep, "sequential": sequential_sweep}


class RegionSweep(Protocol):
    """One vertex's part in the sweep of what a walk left. All of its region begin in the same round."""

    def __call__(
        self, vertex: Vertex, visit: Visit, *, seed: bool, phase_prefix: str = ""
    ) -> Awaitable[SweepResult]: ...


def choose_walk(walk: Walk) -> WalkProgram:
    if walk.estimator == "chebyshev":
        return walk_chebyshev
    if walk.estimator == "mass":
        return partial(walk_tokens, move=move_mass)
    if walk.scale or walk.least_share:
        return partial(walk_tokens, move=move_uneven_tokens)
    return partial(walk_tokens, move=move_tokens)


async def stamped_walk(
    vertex: Vertex,
    walk: Walk,
    stamp: tuple[int, int],
    start: int,
    holding: int,
    inbox: Mail,
    earlier: int = 0,
) -> Visit:
    """Take part in one of a run's several walks. `earlier` is what those before it left here."""
    stamping = StampingVertex(vertex, stamp, start, earlier / walk.tokens)
    return await choose_walk(walk)(cast(Vertex, stamping), walk, start, holding, stamping.bare(inbox))


def choose_sweep(
    rule: CutRule, sweep: Sweep, connected: bool = False, heat: float | None = None
) -> RegionSweep:
    """A sweep in the paper's order, or if `connected` in that of the widest paths.

    In the paper's order without weights, a vertex may give a `heat` in place of its tokens over its degree.
    """
    if connected:
        return partial(connected_sweep, rule=rule, by_keys=choose_keyed_sweep(sweep))
    if sweep == "threshold":
        return partial(threshold_sweep, rule=rule, heat=heat)
    if rule.scale:
        return partial(weighted_sweep, rule=rule, phase_2=_PHASE_2[sweep])
    return partial(paper_sweep, rule=rule, phase_2=_PHASE_2[sweep], heat=heat)


def choose_keyed_sweep(sweep: Sweep) -> KeyedSweep:
    if sweep == "threshold":
        return keyed_threshold_sweep
    return partial(keyed_sweep, phase_2=_PHASE_2[sweep])
