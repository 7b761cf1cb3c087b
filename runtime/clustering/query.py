"""From what a user asks for to the seeds, limits and walks that answer it. Every engine starts from here."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from actors import InputError, require_whole
from protocols.rules import community
from protocols.rules.cuts import CutRule
from protocols.rules.halving import Halving, OneWalk, Schedule, can_tally, with_tallies
from protocols.rules.parameters import (
    MOST_TIME,
    Estimator,
    Walk,
    WalkCap,
    diffusion_time,
    plan_walk,
    require_number,
)
from runtime.clustering.seeds import choose_seeds
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph

Goal = Literal["conductance", "community"]

# The σ of a query that gives no size or volume. Such a query has no lower limit.
DEFAULT_SIZE = 100


@dataclass(frozen=True)
class Target:
    """The σ and ς that set the diffusion time, and the rule with the limits that were asked for.

    `volume` counts edge ends whatever they weigh. `asked_size` and `asked_volume` are σ and ς if they were
    given, the latter in the user's weights. `open_ended` says that no limit was.
    """

    size: float
    volume: float
    rule: CutRule
    asked_size: int | None = None
    asked_volume: float | None = None
    open_ended: bool = False


@dataclass(frozen=True)
class Query:
    goal: Goal
    target: Target
    phi: float | None
    schedule: Schedule
    notes: tuple[str, ...] = ()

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


def find_seeds(graph: Graph, labels: Any) -> list[int]:
    return choose_seeds(graph, labels).ids


def require_something_outside(graph: Graph, seeds: list[int]) -> None:
    weights = weighing(graph)
    if len(seeds) > 1 and weights.strengths[seeds].sum() == weights.total:
        raise InputError("every vertex with an edge is a seed, which leaves nothing outside the cluster")


def require_choice(name: str, value: object, choices: Any) -> None:
    """`choices` is a `Literal` type."""
    if value not in get_args(choices):
        raise InputError(f"{name} is one of {', '.join(get_args(choices))}, not {value!r}")


def plan_target(
    graph: Graph,
    size: int | None,
    volume: float | None,
    max_size: int | None,
    seeds: int = 1,
    default_size: int = DEFAULT_SIZE,
) -> Target:
    """A size or volume that is given admits half to twice as much. One that is derived only sets the time.

    The two are derived from each other by the mean degree, which every vertex knows.
    """
    if not graph.m:
        raise InputError("the graph has no edges, so it has no cut")
    weights, mean_degree = weighing(graph), 2 * graph.m / graph.n
    weights.require_sums()
    total, edge_ends = weights.total, None
    least_size, most_size, least_volume, most_volume = 1, graph.n, 1, total
    if size is not None:
        size = require_whole("size", size, 1, 2**62)
        least_size, most_size = -(-size // 2), 2 * size
    if volume is not None:
        volume = _require_volume(graph, volume)
        units = min(volume / weights.unit, 2**61)
        # A limit that is a whole number of units on paper must not be lost to rounding.
        least_volume, most_volume = math.ceil(units / 2 * (1 - 1e-12)), math.floor(2 * units * (1 + 1e-12))
        edge_ends = units * (2 * graph.m / total)
    if max_size is not None:
        max_size = require_whole("max size", max_size, 1)
        least_size, most_size = 1, max_size if size is None else min(max_size, most_size)
    elif size is None and volume is None:
        most_size = 2 * max(default_size, seeds)
    if most_size < seeds and (size or max_size):
        raise InputError(f"a cluster of at most {most_size} cannot hold the {seeds} seeds")

    target_size = size or (edge_ends / mean_degree if edge_ends else min(most_size, graph.n) / 2)
    rule = CutRule(total, most_size, most_volume, least_size, least_volume, seeds, weights.scale)
    open_ended = size is None and volume is None and max_size is None
    return Target(target_size, edge_ends or target_size * mean_degree, rule, size, volume, open_ended)


def _require_volume(graph: Graph, volume: float) -> float:
    if not graph.weighted:
        return require_whole("volume", volume, 1, 2**62)
    number = require_number("volume", volume, 0, math.inf)
    return volume if isinstance(volume, int) else number


def plan_query(
    graph: Graph,
    target: Target,
    *,
    goal: Goal | None,
    phi: float | None,
    epsilon: float,
    estimator: Estimator,
    walk_cap: WalkCap,
    alpha: float | None,
) -> Query:
    goal = goal or ("community" if phi is None else "conductance")
    require_choice("the goal", goal, Goal)
    require_choice("the estimator", estimator, Estimator)
    epsilon = require_number("epsilon", epsilon, 0, 1)

    plan = functools.partial(
        plan_walk,
        graph.n,
        epsilon=epsilon,
        estimator=estimator,
        walk_cap=walk_cap,
        alpha=alpha,
        seeds=target.rule.seeds,
        scale=target.rule.scale,
    )
    mean_degree = 2 * graph.m / graph.n

    if goal == "community":
        if phi is not None:
            raise InputError("phi belongs to the conductance goal; the community goal takes none")
        time = community.TIME
        if target.asked_size or target.asked_volume:
            # Most of a community's edge ends stay inside it, so Algorithm 2 applies with φ = 1/2. The
            # volume is a tree's, since more edges only make the walk forget its seed sooner.
            time = max(time, diffusion_time(0.5, target.size, 2 * target.size, epsilon))
        # Spread over the largest cluster, the walk would put 1 / span on each edge end.
        span = max(2 * target.volume, community.COVERED * mean_degree)
        walk = plan(time, resolution=epsilon / (2 * span))
        return Query(goal, _as_community(graph, target), None, OneWalk(walk))

    # Algorithm 2's walk is long enough to leave only a small part of the mass in the cluster.
    resolution = epsilon**2 / max(2 * target.volume, DEFAULT_SIZE * mean_degree)

    searching = phi is None

    @functools.cache
    def walk_for(phi: float) -> Walk:
        time = diffusion_time(phi, target.size, max(1, target.volume), epsilon)
        if time > MOST_TIME:
            raise InputError(f"phi {phi:g} needs walks of {time:.3g} steps; the limit is {MOST_TIME:,.0f}")
        if searching and can_tally(walk := plan(time), resolution):
            return with_tallies(walk, resolution)
        return plan(time, resolution=resolution if estimator == "mass" else None)

    schedule: Schedule
    if phi is not None:
        phi = 1.0 if phi == 1 else require_number("phi", phi, 0, 1)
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
