"""The heat kernel pagerank of a seed."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from actors import Cost
from actors.network import Outcome
from actors.setup import Scenario
from protocols.clustering.variants.heated_walk import heated_walk
from protocols.rules.parameters import Estimator, Walk, WalkCap
from runtime.clustering.direct import choose_estimator, mass_counts
from runtime.clustering.forecast import forecast
from runtime.clustering.notes import error_notes, walk_notes
from runtime.clustering.results import Pagerank, Swept, describe_loss, describe_walk
from runtime.clustering.seeds import Seeds, choose_seeds
from runtime.clustering.weights import weighing
from runtime.engines.job import Job, Ready, Settings
from runtime.engines.results import by_label
from runtime.graphs.graph import Graph


def plan_pagerank(
    graph: Graph,
    settings: Settings,
    *,
    seed: Any,
    skip_unusable: bool,
    time: float,
    epsilon: float,
    estimator: Estimator | None,
    walk_cap: WalkCap,
    alpha: float | None,
) -> Job[Pagerank] | Ready[Pagerank]:
    """The job behind `heatsweep.heat_kernel_pagerank`, or on the direct engine its result."""
    seeds, weights = choose_seeds(graph, seed, skip_unusable=skip_unusable), weighing(graph)
    if settings.report is not None:
        weights.require_sums()
    estimator = choose_estimator(settings, estimator, "tokens")
    walk = weights.plan_walk(
        time, estimator, epsilon=epsilon, walk_cap=walk_cap, alpha=alpha, seeds=len(seeds.ids)
    )
    if settings.engine == "direct":
        return Ready(_build(graph, seeds, walk, mass_counts(graph, seeds, walk), settings.rng, None))

    foreseen = forecast(graph, settings, seeds.ids, walk)

    def gather(outcome: Outcome) -> Pagerank:
        counts = {v: visit.tokens for v, visit in outcome.outputs.items() if visit.tokens}
        return _build(graph, seeds, walk, counts, settings.rng, outcome.cost, foreseen)

    return Job(
        graph,
        partial(heated_walk, walk=walk),
        seeds.ids,
        settings,
        gather,
        Scenario(inputs=seeds.inputs(walk)),
    )


def _build(
    graph: Graph,
    seeds: Seeds,
    walk: Walk,
    counts: Mapping[int, int],
    rng: int,
    cost: Cost | None,
    foreseen: Sequence[str] = (),
) -> Pagerank:
    scores = {v: counts[v] / walk.tokens for v in sorted(counts, key=lambda v: (-counts[v], v))}
    weights = weighing(graph)
    strength = (lambda v: int(weights.strengths[v])) if walk.scale else graph.degree
    order = sorted(counts, key=lambda v: (-((counts[v] << 128) // strength(v)), v))
    loss = describe_loss(graph, walk, scores)
    return Pagerank(
        seeds=graph.labels_of(seeds.ids),
        scores=by_label(graph, scores),
        parameters=describe_walk(walk, rng) | loss | seeds.describe(),
        cost=cost,
        notes=(
            *graph.warnings,
            *seeds.notes,
            *weights.notes,
            *foreseen,
            *walk_notes(walk),
            *error_notes(walk, loss),
        ),
        graph=graph,
        _swept=Swept(order, scores, {}, ()),
    )
