"""The paper as pieces for any protocol: plan a walk, take it, and sweep what it left.

Each checks what it is given, and then hands the work to the paper's code or to a variant.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from actors import InputError, Layer, Mail, ModelError, Vertex, require_whole
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.sweep import SWEEP, Sweep, SweepResult
from protocols.clustering.variants.chebyshev import plan_chebyshev
from protocols.clustering.variants.choice import RegionSweep, choose_sweep, choose_walk
from protocols.clustering.variants.weights import own_scale
from protocols.rules.mass import plan_mass
from protocols.rules.parameters import (
    EPSILON,
    MOST_STEPS,
    MOST_TIME,
    WALK_CAP,
    Estimator,
    Walk,
    WalkCap,
    plan_tokens,
    require_choice,
    require_number,
    token_count,
)
from protocols.rules.target import plan_target
from protocols.rules.weights import Scale
from protocols.toolbox.preconditions import require_ids
from protocols.toolbox.tree import Tree, idle_until


class BestCut(NamedTuple):
    """What `sweep_cut` tells a vertex. The figures reach the seed and the members; others may have None."""

    member: bool
    size: int | None = None
    volume: int | None = None
    cut: int | None = None
    conductance: float | None = None


def plan_walk(
    n: int,
    time: float,
    epsilon: float = EPSILON,
    *,
    estimator: Estimator = "tokens",
    walk_cap: WalkCap = WALK_CAP,
    alpha: float | None = None,
    seeds: int = 1,
    resolution: float | None = None,
    scale: Scale | None = None,
    volume: float | None = None,
) -> Walk:
    """Plan the walk that estimates a heat kernel pagerank. Every vertex makes the same plan.

    Parameters
    ----------
    n
        The number of vertices.
    time, epsilon
        The paper's t, which is the mean length of a walk, and ε, the error allowed.
    estimator
        "tokens" is the paper's walk, and "mass" the same with no chance in it. "chebyshev" gives the vector
        of "mass" in about √t steps. "pagerank" has tokens that stop with a constant chance.
    walk_cap
        The most steps. "tail" cuts off ε/4 of the walks at most, and "paper" is the paper's K.
    alpha
        The chance for "pagerank". The default, 1 / (1 + time), gives walks of the same mean length.
    seeds
        The number of initiators, which share the tokens equally.
    resolution
        The least part of the whole that is worth sending on an edge, for a walk that only has to rank.
    scale
        A unit of weight that all vertices share. Without one, each finds its own.
    volume
        The graph's volume, 2m. Without it "chebyshev" allows for n², which costs steps and messages.

    Returns
    -------
    Walk
        The plan for `token_walk`. Its `tokens` are the paper's r, and its `cap` is K, the number of rounds.

    Raises
    ------
    InputError
        If a value is out of its range.

    Examples
    --------
    >>> walk = plan_walk(2642, 91)
    >>> walk.tokens, walk.cap
    (126069, 110)
    """
    require_choice("the estimator", estimator, Estimator)
    n, seeds = require_whole("n", n, 1), require_whole("seeds", seeds, 1)
    time = require_number("time", time, 0, MOST_TIME, closed=True)
    epsilon = require_number("epsilon", epsilon, 0, 1)
    if estimator == "pagerank":
        alpha = 1 / (1 + time) if alpha is None else require_number("alpha", alpha, 1 / MOST_TIME, 1)
        time = 1 / alpha - 1
    elif alpha is not None:
        raise InputError("alpha belongs to the pagerank estimator")
    if not isinstance(walk_cap, str):
        walk_cap = require_whole("the walk cap", walk_cap, 0, MOST_STEPS)
    elif walk_cap not in ("tail", "paper"):
        raise InputError(f"the walk cap is 'tail', 'paper' or a number of steps, not {walk_cap!r}")
    volume = require_number("volume", n * n if volume is None else volume, 0, math.inf, closed=True)
    return _plan(n, time, epsilon, estimator, walk_cap, alpha, seeds, resolution, scale, max(1, volume))


@lru_cache(maxsize=32)  # Every vertex asks for the same plan.
def _plan(
    n: int,
    time: float,
    epsilon: float,
    estimator: Estimator,
    walk_cap: WalkCap,
    alpha: float | None,
    seeds: int,
    resolution: float | None,
    scale: Scale | None,
    volume: float,
) -> Walk:
    walk = replace(plan_tokens(n, time, epsilon, walk_cap, alpha, seeds), scale=scale)
    if estimator == "chebyshev":
        return plan_chebyshev(walk, seeds, walk_cap, resolution, volume)
    if estimator == "mass":
        return plan_mass(walk, seeds, resolution)
    return replace(walk, least_share=int(token_count(n, epsilon) * (resolution or 0)))


async def token_walk(vertex: Vertex, walk: Walk, start: int = 0) -> Visit:
    """Take part in the paper's Algorithm 1: a walk from the initiators.

    All that the walk reaches end it in round ``start + walk.cap``. A vertex that wakes after that was not
    visited, and keeps its mail. Mail from before the walk is dropped. It follows weights, and needs no ids.

    Parameters
    ----------
    vertex, walk
        The vertex, and the plan from `plan_walk`.
    start
        The round in which the walk begins. The initiators call this in that very round.

    Returns
    -------
    Visit
        `tokens` stopped here, so the estimate is ``tokens / walk.tokens``. `links` are the neighbours with
        which it traded any: none, if it was not visited. `parent` is the one that sent the first.

    Raises
    ------
    ModelError
        If an initiator begins in another round, or a vertex is too late to get its tokens.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def estimate(vertex):
    ...     walk = plan_walk(vertex.n, 1, estimator="mass")
    ...     return round((await token_walk(vertex, walk)).tokens / walk.tokens, 2)
    >>> simulate("path:3", estimate, start=1).outputs
    {0: 0.22, 1: 0.55, 2: 0.22}
    """
    if not isinstance(walk, Walk):
        raise TypeError(f"token_walk takes a plan from plan_walk, not {type(walk).__name__}")
    start = require_whole("the walk's start", start, 0)
    if vertex.initiator and vertex.round != start:
        raise ModelError(
            f"this token_walk runs from round {start} to round {start + walk.cap}, but an initiator began it "
            f"in round {vertex.round}; give every vertex the round in which it begins, as start="
        )
    with vertex.phase("walk"):
        inbox = {} if vertex.initiator else await _first_tokens(vertex, start, start + walk.cap)
        if not vertex.initiator and not inbox:
            return Visit(0, None, set())
        if not vertex.degree:  # The tokens have nowhere to go.
            await idle_until(vertex, start + walk.cap)
            return Visit(walk.share, None, set())
        if walk.scale is None and (scale := own_scale(vertex)):
            if walk.estimator == "chebyshev":
                raise ModelError(
                    "this chebyshev walk does not follow weights, since its length depends on their range, "
                    "which no vertex knows; use the estimator mass, or `hkpr --weighted`"
                )
            walk = replace(walk, scale=scale)
        return await choose_walk(walk)(vertex, walk, start, walk.share if vertex.initiator else 0, inbox)


async def _first_tokens(vertex: Vertex, start: int, end: int) -> Mail:
    """The first mail of a walk, or none if it ends before any comes."""
    if vertex.round > end:
        return {}
    inbox = await vertex.receive(until=vertex.round)  # The mail that woke it, if it has not been read.
    if vertex.round <= start:  # None of the mail so far is the walk's.
        await idle_until(vertex, start)
        inbox = await vertex.receive(until=end)
    elif not inbox:
        raise ModelError(
            f"began token_walk after the walk had, in round {start}, and may have missed tokens; "
            "call it by that round, or with the mail that woke the vertex still unread"
        )
    if not all(type(count) is int for count in inbox.values()):
        raise ModelError(
            f"token_walk got mail that is no count of tokens; rounds {start} to {end} are its own"
        )
    return inbox


async def sweep_cut(
    vertex: Vertex,
    visit: Visit,
    *,
    size: int | None = None,
    volume: int | None = None,
    max_size: int | None = None,
    sweep: Sweep = SWEEP,
    heat: float | None = None,
) -> BestCut:
    """Take part in the paper's sweep: order what a walk visited, and find the prefix of least conductance.

    All that the walk visited begin in the same round, and each ends when it has its answer. The one initiator
    is the seed, and comes first in the order. Ties go to the lower id.

    Parameters
    ----------
    vertex, visit
        The vertex, and what `token_walk` gave it.
    size, volume
        The paper's σ and ς. The cluster has half to twice as much, if some prefix does.
    max_size
        The most members. With no limit of the three, it is 200.
    sweep
        "upcast" and "sequential" are the paper's two forms. "threshold" takes fewer rounds for many members.
    heat
        This vertex's number in an order of your own, the hottest first. By default it is its tokens over its
        degree. A vertex with a heat of 0 is left out of the order.

    Returns
    -------
    BestCut
        `member`, and at the seed and the members the cluster's `size`, `volume`, `cut` and `conductance`.

    Raises
    ------
    ModelError
        If the run has weights, several initiators or no ids.
    InputError
        If a limit or the heat is out of its range.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def by_tokens(vertex):
    ...     visit = await token_walk(vertex, plan_walk(vertex.n, 3))
    ...     return await sweep_cut(vertex, visit, size=5, heat=visit.tokens)
    >>> simulate("barbell:5", by_tokens, start=0).outputs[0]
    BestCut(member=True, size=5, volume=21, cut=1, conductance=0.047619047619047616)
    """
    if not isinstance(visit, Visit):
        raise TypeError(f"sweep_cut takes what `await token_walk(...)` gives, not {type(visit).__name__}")
    require_choice("the sweep", sweep, Sweep)
    _require_sweepable(vertex, sweep)
    visit = visit._replace(tokens=require_whole("a visit's tokens", visit.tokens, 0))
    if heat is not None:
        heat = require_number("heat", heat, 0, math.inf, closed=True)
    rule = plan_target(vertex.n, vertex.m, size, volume, max_size).rule
    result = await _sweep_if_visited(vertex, visit, choose_sweep(rule, sweep, heat=heat))
    if (best := result.verdict) is None:
        return BestCut(member=False)
    return BestCut(result.member, best.size, best.volume, best.cut, float(best.conductance(2 * vertex.m)))


def _require_sweepable(vertex: Vertex, sweep: Sweep) -> None:
    require_ids(vertex, "sweep_cut")
    if vertex.initiator:
        Layer(vertex).require_one_initiator("sweep_cut")
    if not vertex.degree:
        raise ModelError("the seed has no edges, so sweep_cut can find no cut")
    if sweep == "threshold" and vertex.id < 0:
        raise ModelError("the threshold sweep needs ids of 0 or more")
    if Layer(vertex).weighted:
        raise ModelError(
            "sweep_cut does not follow weights, since no vertex knows their total; "
            "run without weights, or use `cluster --weighted`"
        )


async def walk_and_sweep(vertex: Vertex, walk: Walk, sweep: RegionSweep) -> SweepResult:
    """Algorithm 2 as `cluster` runs it: planned beforehand, and with all that a vertex learnt as output."""
    visit = await token_walk(vertex, walk)
    del vertex.rng  # No sweep draws, and a generator is a tenth of a vertex's memory.
    return await _sweep_if_visited(vertex, visit, sweep)


async def _sweep_if_visited(vertex: Vertex, visit: Visit, sweep: RegionSweep) -> SweepResult:
    """A vertex outside the region may be woken by a neighbour's key, but has no part in the sweep."""
    if visit.parent is None and not vertex.initiator:
        return SweepResult(0, Tree(vertex.id, None, (), 0, 0))
    return await sweep(vertex, visit, seed=vertex.initiator)
