"""From what a user asks for to the seeds, limits and walks that answer it. Every engine starts from here."""

import functools
from dataclasses import dataclass, replace
from typing import Any, Literal

from actors import InputError
from protocols.rules import community
from protocols.rules.halving import Halving, OneWalk, Schedule, can_tally, with_tallies
from protocols.rules.parameters import (
    MOST_TIME,
    Estimator,
    Walk,
    WalkCap,
    diffusion_time,
    require_choice,
    require_number,
    require_phi,
)
from protocols.rules.target import Target, Units, plan_target
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph

Goal = Literal["conductance", "community"]


@dataclass(frozen=True)
class Query:
    goal: Goal
    target: Target
    phi: float | None
    schedule: Schedule
    # For tokens: the same query by mass, which shows what their noise has cost.
    without_noise: "Query | None" = None

    @property
    def connected(self) -> bool:
        """Whether the sweep follows the widest paths. A given φ asks for the paper's own order."""
        return self.phi is None

    @property
    def ranks_seeds(self) -> bool:
        """Whether the ranks of several seeds settle the size. A size or volume that was asked for wins."""
        target = self.target
        asked = target.asked_size or target.asked_volume
        return self.goal == "community" and target.rule.seeds > 1 and not asked


def require_something_outside(graph: Graph, seeds: list[int]) -> None:
    weights = weighing(graph)
    if len(seeds) > 1 and weights.strengths[seeds].sum() == weights.total:
        raise InputError("every vertex with an edge is a seed, which leaves nothing outside the cluster")


def target_in(
    graph: Graph, size: int | None, volume: float | None, max_size: int | None, seeds: int = 1
) -> Target:
    """The target of a query on this graph, whose volume is in the user's weights."""
    weights = weighing(graph)
    weights.require_sums()
    units = Units(weights.total, weights.unit, weights.scale) if graph.weighted else None
    return plan_target(graph.n, graph.m, size, volume, max_size, seeds, units)


def plan_query(graph: Graph, target: Target, *, estimator: Estimator, **options: Any) -> Query:
    query = _query_by(estimator, graph, target, **options)
    if estimator != "tokens":
        return query
    return replace(query, without_noise=_query_by("mass", graph, target, **options))


def _query_by(
    estimator: Estimator,
    graph: Graph,
    target: Target,
    *,
    goal: Goal | None,
    phi: float | None,
    epsilon: float,
    walk_cap: WalkCap,
    alpha: float | None,
) -> Query:
    goal = goal or ("community" if phi is None else "conductance")
    require_choice("the goal", goal, Goal)
    require_choice("the estimator", estimator, Estimator)
    epsilon = require_number("epsilon", epsilon, 0, 1)

    plan = functools.partial(
        weighing(graph).plan_walk,
        epsilon=epsilon,
        estimator=estimator,
        walk_cap=walk_cap,
        alpha=alpha,
        seeds=target.rule.seeds,
    )

    if goal == "community":
        if phi is not None:
            raise InputError("phi belongs to the conductance goal; the community goal takes none")
        time = community.TIME
        if target.asked_size or target.asked_volume:
            # Most of a community's edge ends stay inside it, so Algorithm 2 applies with φ = 1/2. The
            # volume is a tree's, since more edges only make the walk forget its seed sooner.
            time = max(time, diffusion_time(0.5, target.size, 2 * target.size, epsilon))
        # Spread over the largest cluster, the walk would put 1 / span on each edge end.
        span = max(2 * target.volume, community.COVERED * target.mean_degree)
        walk = plan(time, resolution=epsilon / (2 * span))
        return Query(goal, _as_community(graph, target), None, OneWalk(walk))

    searching = phi is None

    @functools.cache
    def walk_for(phi: float) -> Walk:
        time = diffusion_time(phi, target.size, target.volume, epsilon)
        if time > MOST_TIME:
            raise InputError(f"phi {phi:g} needs walks of {time:.3g} steps; the limit is {MOST_TIME:,.0f}")
        resolution = target.resolution(epsilon, estimator)
        if searching and resolution and can_tally(walk := plan(time), resolution):
            return with_tallies(walk, resolution)
        return plan(time, resolution=resolution)

    schedule: Schedule
    if phi is not None:
        phi = require_phi(phi)
        schedule = OneWalk(walk_for(phi))
    elif alpha is not None:
        schedule = OneWalk(walk_for(0.5))  # Alpha fixes the walk, so there is nothing to search for.
    else:
        schedule = Halving(walk_for, target.rule)
    schedule.walk(0)  # A bad parameter is refused here, and not by a vertex.
    return Query(goal, target, phi, schedule)


def _as_community(graph: Graph, target: Target) -> Target:
    aim_volume = max(1, weighing(graph).to_units(target.asked_volume)) if target.asked_volume else None
    rule = community.CommunityRule(**vars(target.rule), aim_size=target.asked_size, aim_volume=aim_volume)
    if target.open_ended:
        rule = replace(rule, max_size=max(community.MOST_MEMBERS, rule.max_size))
    return replace(target, rule=rule)
