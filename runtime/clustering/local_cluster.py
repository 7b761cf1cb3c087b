"""The cluster around a seed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from actors.network import Outcome
from actors.setup import Scenario
from protocols.clustering.pieces import walk_and_sweep
from protocols.clustering.sweep import Sweep
from protocols.clustering.variants import several_seeds
from protocols.clustering.variants.choice import choose_sweep
from protocols.clustering.variants.search import search_cluster, walking_guess
from protocols.rules.community import CommunityRule
from protocols.rules.halving import PATIENCE, OneWalk
from protocols.rules.parameters import Estimator, WalkCap, require_choice
from protocols.rules.several_seeds import SeedWalks
from runtime.clustering.connectivity import piece_notes
from runtime.clustering.direct import attempts_of, choose_estimator, default_estimator
from runtime.clustering.forecast import forecast
from runtime.clustering.gather import build_cluster, read_results
from runtime.clustering.query import (
    Goal,
    Query,
    plan_query,
    require_something_outside,
    target_in,
)
from runtime.clustering.results import Cluster, Found
from runtime.clustering.seeds import Seeds, choose_seeds
from runtime.engines.job import Job, Ready, Settings
from runtime.graphs.graph import Graph


def plan_cluster(
    graph: Graph,
    settings: Settings,
    *,
    seed: Any,
    skip_unusable: bool,
    size: int | None,
    volume: float | None,
    max_size: int | None,
    phi: float | None,
    epsilon: float,
    goal: Goal | None,
    sweep: Sweep,
    estimator: Estimator | None,
    walk_cap: WalkCap,
    alpha: float | None,
) -> Job[Cluster] | Ready[Cluster]:
    """The job behind `heatsweep.local_cluster`, or on the direct engine its result."""
    require_choice("the sweep", sweep, Sweep)
    seeds = choose_seeds(graph, seed, skip_unusable=skip_unusable, joined=True)
    require_something_outside(graph, seeds.ids)
    query = plan_query(
        graph,
        target_in(graph, size, volume, max_size, len(seeds.ids)),
        goal=goal,
        phi=phi,
        epsilon=epsilon,
        estimator=choose_estimator(settings, estimator, default_estimator(phi)),
        walk_cap=walk_cap,
        alpha=alpha,
    )
    if settings.engine == "direct":
        return Ready(_on_arrays(graph, seeds, query, settings))
    job = (_with_seed_ranks if query.ranks_seeds else _on_network)(graph, seeds, query, sweep, settings)
    return replace(job, scenario=Scenario(inputs=seeds.inputs(query.schedule.walk(0))))


def _with_seed_ranks(
    graph: Graph, seeds: Seeds, query: Query, sweep: Sweep, settings: Settings
) -> Job[Cluster]:
    walks, rule = SeedWalks.of(query.schedule.walk(0), seeds.ids), query.target.rule
    assert isinstance(rule, CommunityRule)
    foreseen = forecast(graph, settings, seeds.ids, walks.whole, {"walk": len(walks) * walks.whole.cap}.get)

    def gather(outcome: Outcome) -> Cluster:
        found = read_results(outcome.outputs, walks.whole.tokens)
        return _build(
            graph, seeds, query, found, rng=settings.rng, cost=outcome.cost, sweep=sweep, foreseen=foreseen
        )

    program = partial(several_seeds.community_of_seeds, walks=walks, rule=rule, sweep=sweep)
    return Job(graph, program, seeds.ids, settings, gather)


def _on_arrays(graph: Graph, seeds: Seeds, query: Query, settings: Settings) -> Cluster:
    attempts = attempts_of(graph, seeds, query)
    cuts = [attempt.chosen for attempt in attempts]
    winner = query.target.rule.best_of(cuts)
    found = attempts[winner].found()
    return _build(
        graph, seeds, query, found, rng=settings.rng, cost=None, sweep=None, winner=winner, cuts=cuts
    )


def _on_network(graph: Graph, seeds: Seeds, query: Query, sweep: Sweep, settings: Settings) -> Job[Cluster]:
    schedule, rule = query.schedule, query.target.rule
    foreseen = _forecast(graph, seeds.ids, query, settings)
    build = partial(_build, graph, seeds, query, rng=settings.rng, sweep=sweep, foreseen=foreseen)

    def gather_one(outcome: Outcome) -> Cluster:
        return build(read_results(outcome.outputs, schedule.walk(0).tokens), cost=outcome.cost)

    def gather_best(outcome: Outcome) -> Cluster:
        winner, _, cuts = outcome.outputs[seeds.ids[0]]
        results = {v: finding.result for v, finding in outcome.outputs.items() if finding.result}
        found = read_results(results, schedule.walk(winner).tokens)
        return build(found, cost=outcome.cost, winner=winner, cuts=cuts)

    if isinstance(schedule, OneWalk) and len(seeds.ids) == 1:
        once = partial(walk_and_sweep, walk=schedule.only, sweep=choose_sweep(rule, sweep, query.connected))
        return Job(graph, once, seeds.ids, settings, gather_one)
    in_turn = partial(
        search_cluster,
        schedule=schedule,
        rule=rule,
        sweep=sweep,
        leader=seeds.ids[0],
        connected=query.connected,
    )
    return Job(graph, in_turn, seeds.ids, settings, gather_best)


def _forecast(graph: Graph, seeds: list[int], query: Query, settings: Settings) -> tuple[str, ...]:
    schedule = query.schedule
    if isinstance(schedule, OneWalk):
        return forecast(graph, settings, seeds, schedule.only)

    def steps_of(phase: str) -> int | None:
        attempt = walking_guess(phase)
        return None if attempt is None else schedule.walk(attempt).cap

    # Few searches end before their patience does.
    return forecast(graph, settings, seeds, schedule.walk(PATIENCE), steps_of)


def _build(
    graph: Graph, seeds: Seeds, query: Query, found: Found, *, foreseen: Sequence[str] = (), **details: Any
) -> Cluster:
    """The result, with a warning if it is in pieces."""
    cluster = build_cluster(graph, seeds, query, found, **details)
    pieces = piece_notes(graph, found[0], len(cluster.seeds), query.connected)
    return replace(cluster, notes=(*cluster.notes, *foreseen, *pieces))
