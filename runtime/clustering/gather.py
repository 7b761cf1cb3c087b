"""Reading a cluster off the vertices' outputs. Nothing is decided here: each member says it is one."""

from collections.abc import Mapping, Sequence
from typing import Any

from actors import Cost
from protocols.clustering.sweep import SweepResult
from protocols.clustering.variants.search import guess_prefix
from protocols.rules.cuts import Prefix
from protocols.rules.halving import Halving
from runtime.clustering.heavy_edges import heavy_edge_notes
from runtime.clustering.noise import noise_notes
from runtime.clustering.notes import (
    cut_notes,
    doubt_notes,
    faded_notes,
    promise_notes,
    thin_count_notes,
    walk_notes,
)
from runtime.clustering.query import Query
from runtime.clustering.results import (
    Cluster,
    Found,
    Swept,
    describe_cut,
    describe_loss,
    describe_set,
    describe_walk,
)
from runtime.clustering.seeds import Seeds
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph


def read_results(results: Mapping[int, SweepResult], tokens: int) -> Found:
    """The members in order, the cut that they were told of, and the sweep behind it."""
    ranked = sorted((own.place, v) for v, own in results.items() if own.place is not None)
    profile = sorted(prefix for result in results.values() for prefix in result.profile)
    order = [v for _, v in ranked[: profile[-1].size]]
    verdicts = results[order[0]].verdicts
    swept = Swept(
        order=order,
        scores={v: result.tokens / tokens for v, result in results.items() if result.tokens},
        parents={v: own.tree.parent for v, own in results.items() if own.tree.parent is not None},
        profile=profile,
        verdicts=verdicts,
    )
    return [v for v in order if results[v].member], verdicts[0], swept


def build_cluster(
    graph: Graph,
    seeds: Seeds,
    query: Query,
    found: Found,
    *,
    rng: int,
    cost: Cost | None,
    sweep: str | None,
    winner: int = 0,
    cuts: Sequence[Prefix] = (),
) -> Cluster:
    """`cuts` are those of all the schedule's attempts, and `winner` is the one that was `found`."""
    members, chosen, swept = found
    schedule, rule = query.schedule, query.target.rule
    walk = schedule.walk(winner)
    loss, weights = describe_loss(graph, walk, swept.scores), weighing(graph)
    mean_weight = weights.to_user(weights.total) / (2 * graph.m)
    parameters = {
        **describe_walk(walk, rng),
        **loss,
        **seeds.describe(),
        "goal": query.goal,
        "sweep": sweep,
        "phi": query.phi,
        "target_size": query.target.size,
        "target_volume": query.target.asked_volume or query.target.volume * mean_weight,
    }
    guesses: tuple[dict[str, Any], ...] = ()
    if isinstance(schedule, Halving):
        parameters |= {"phi": schedule.phi(winner), "search_stopped": schedule.stop_reason(cuts)}
        guesses = tuple(_describe_guess(graph, schedule, *attempt, cost) for attempt in enumerate(cuts))
    run_notes = (*graph.warnings, *seeds.notes, *weights.notes, *walk_notes(walk))
    notes = [*run_notes, *cut_notes(rule, chosen, swept, weights.unit)]
    noise = list(noise_notes(graph, seeds, query, walk, found))
    if query.goal == "community":
        parameters |= {"target_size": query.target.asked_size, "target_volume": query.target.asked_volume}
        # A community's sweep runs far past it, and the order out there does not matter.
        notes += noise or thin_count_notes(graph, walk, swept, chosen.size)
        notes += doubt_notes(graph, rule, chosen, swept, query.target.open_ended)
        notes += heavy_edge_notes(graph, rule, chosen, members)
    else:
        notes += noise or thin_count_notes(graph, walk, swept)
        if query.phi:
            notes += [*faded_notes(walk, loss), *promise_notes(rule, chosen, query.phi)]
    figures = describe_set(graph, chosen, members)
    return Cluster(
        seeds=graph.labels_of(members[: rule.seeds]),
        members=graph.labels_of(members),
        volume=figures["volume"],
        cut=figures["cut"],
        conductance=figures["conductance"],
        parameters=parameters,
        cost=cost,
        notes=tuple(notes),
        graph=graph,
        _swept=swept,
        guesses=guesses,
        _rule=rule,
        _run_notes=run_notes,
        _connected=query.connected,
    )


def _describe_guess(
    graph: Graph, search: Halving, attempt: int, cut: Prefix, cost: Cost | None
) -> dict[str, Any]:
    walk, spent = search.walk(attempt), None
    if cost:
        own = [phase for phase in cost.phases if phase.name.startswith(guess_prefix(attempt))]
        spent = {key: sum(phase[key] for phase in own) for key in ("rounds", "messages", "bits")}
    guess = {"phi": search.phi(attempt), "time": walk.time, "walk_cap": walk.cap}
    return {**guess, **describe_cut(graph, cut), "cost": spent}
