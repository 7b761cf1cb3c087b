"""A sparse cut of the whole graph, by messages or on the direct engine. Both try the same seeds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from actors import InputError, require_whole
from actors.network import Outcome
from protocols.clustering.sweep import Sweep
from protocols.clustering.variants import sparse_cut as protocol
from protocols.rules.cuts import Prefix
from protocols.rules.parameters import Estimator, WalkCap, require_choice
from protocols.rules.target import DEFAULT_SIZE
from runtime.clustering.connectivity import pieces_of
from runtime.clustering.direct import attempts_of, choose_estimator, default_estimator
from runtime.clustering.gather import build_cluster, read_results
from runtime.clustering.query import Query, plan_query, target_in
from runtime.clustering.results import Cluster, describe_cut
from runtime.clustering.seeds import Seeds
from runtime.clustering.weights import weighing
from runtime.engines.job import Job, Ready, Settings
from runtime.engines.workers import in_workers, require_jobs
from runtime.graphs.graph import Graph
from runtime.wording import Caution

# The most seeds in one task of a worker: enough to outweigh the cost of handing it over.
_BATCH = 32
_LOTS_BETWEEN_REPORTS = 10_000


def plan_sparse_cut(
    graph: Graph,
    settings: Settings,
    *,
    size: int | None,
    samples: int | None,
    phi: float | None,
    epsilon: float,
    sweep: Sweep,
    estimator: Estimator | None,
    walk_cap: WalkCap,
    alpha: float | None,
    jobs: int,
) -> Job[Cluster] | Ready[Cluster]:
    """The job behind `heatsweep.sparse_cut`, or on the direct engine its result."""
    require_choice("the sweep", sweep, Sweep)
    if jobs != 1 and settings.engine != "direct":
        raise InputError("a network tries its seeds one after another; several jobs need the direct engine")
    target = target_in(graph, size, None, None)
    if samples is None:
        samples = protocol.sample_count(graph.n, size or min(DEFAULT_SIZE, graph.n // 2))
    samples = min(require_whole("samples", samples, 1), graph.n)
    query = plan_query(
        graph,
        target,
        goal="conductance",
        phi=min(0.5, target.size**-0.5) if phi is None else phi,
        epsilon=epsilon,
        estimator=choose_estimator(settings, estimator, default_estimator(phi)),
        walk_cap=walk_cap,
        alpha=alpha,
    )
    if settings.engine == "direct":
        return Ready(_on_arrays(graph, query, samples, settings, require_jobs(jobs)))
    return _on_network(graph, query, samples, settings, sweep)


def _on_network(graph: Graph, query: Query, samples: int, settings: Settings, sweep: Sweep) -> Job[Cluster]:
    walk, rule = query.schedule.walk(0), query.target.rule

    def gather(outcome: Outcome) -> Cluster:
        outputs: dict[int, protocol.Sampled] = {v: own for v, own in sorted(outcome.outputs.items()) if own}
        # Components come in the order of their lowest vertices, as on the direct engine.
        leaders = [outputs[leader] for leader in dict.fromkeys(own.leader for own in outputs.values())]
        leaders = [own for own in leaders if own.seeds]
        best = leaders[rule.best_of(own.finding.cuts[own.finding.winner] for own in leaders)]
        results = {
            v: own.finding.result
            for v, own in outputs.items()
            if own.leader == best.leader and own.finding.result
        }
        found = read_results(results, walk.tokens)
        cluster = build_cluster(
            graph, Seeds(found[0][:1]), query, found, rng=settings.rng, cost=outcome.cost, sweep=sweep
        )
        cuts = [cut for own in leaders for cut in own.finding.cuts]
        return _with_samples(cluster, query, found[0], [own.seeds for own in leaders], cuts)

    program = partial(protocol.sparse_cut, walk=walk, rule=rule, sweep=sweep, samples=samples)
    return Job(graph, program, range(graph.n), settings, gather)


def _on_arrays(graph: Graph, query: Query, samples: int, settings: Settings, jobs: int) -> Cluster:
    def report(stage: str) -> None:
        if settings.progress:
            settings.progress(0, 0, stage)

    drawn = _draw_seeds(graph, samples, settings.rng, report)
    seeds = [seed for component in drawn for seed in component]
    step = min(_BATCH, -(-len(seeds) // jobs))
    batches = (seeds[first : first + step] for first in range(0, len(seeds), step))
    cuts: list[Prefix] = []
    with in_workers(partial(_cuts_from, graph, query), batches, jobs=jobs) as results:
        for batch in results:
            cuts += batch
            report(f"tried {len(cuts):,} of {len(seeds):,} seeds")
    best = Seeds([seeds[query.target.rule.best_of(cuts)]])
    found = attempts_of(graph, best, query)[0].found()
    cluster = build_cluster(graph, best, query, found, rng=settings.rng, cost=None, sweep=None)
    return _with_samples(cluster, query, found[0], drawn, cuts)


def _draw_seeds(graph: Graph, samples: int, rng: int, report: Callable[[str], object]) -> list[list[int]]:
    """The seeds of each component, by the lots that its vertices would draw from their `Vertex.rng`."""
    _, component = graph.components()
    walkable = np.flatnonzero(weighing(graph).strengths)
    lots = np.empty(len(walkable), np.int64)
    for place, v in enumerate(walkable.tolist()):
        if place % _LOTS_BETWEEN_REPORTS == 0:
            report(f"drew lots for {place:,} of {len(walkable):,} vertices")
        own = np.random.Generator(np.random.PCG64(np.random.SeedSequence(rng, spawn_key=(v,))))
        lots[place] = protocol.draw_lot(own)
    _, lowest, sizes = np.unique(component, return_index=True, return_counts=True)
    drawn = walkable[np.lexsort((lots, lowest[component[walkable]]))]
    parts = np.split(drawn, np.flatnonzero(np.diff(component[drawn])) + 1)
    return [
        part[: protocol.quota(samples, int(sizes[component[part[0]]]), graph.n)].tolist() for part in parts
    ]


def _cuts_from(graph: Graph, query: Query, seeds: list[int]) -> list[Prefix]:
    return [attempts_of(graph, Seeds([seed]), query)[0].chosen for seed in seeds]


def _with_samples(
    cluster: Cluster, query: Query, members: list[int], drawn: Sequence[Sequence[int]], cuts: list[Prefix]
) -> Cluster:
    """`drawn` has each component's seeds, and `cuts` what all of them found, in that order."""
    graph, notes = cluster.graph, cluster.notes
    seeds = (seed for component in drawn for seed in component)
    tried = tuple(
        {"seed": graph.label(seed), **describe_cut(graph, cut)} for seed, cut in zip(seeds, cuts, strict=True)
    )
    if len(drawn) > 1:
        notes += (
            f"the graph has {len(drawn):,} components with edges, each a cut of conductance 0; each found "
            "its own best cut, and this is the best of those at the size asked for",
        )
    if query.target.open_ended and not cluster.cut and (real := [cut for cut in tried if cut["cut"]]):
        best = min(real, key=itemgetter("conductance"))
        notes += (
            Caution(
                f"a stray component of {cluster.size} vertices wins, as no size was asked for; the best set "
                f"that cuts an edge has {best['size']} vertices and conductance {best['conductance']:.3g}, "
                f"and --size {best['size']} looks for one like it"
            ),
        )
    if len(pieces_of(graph, members)) > 1:
        notes += ("this side of the cut is in several pieces",)
    parameters = {**cluster.parameters, "samples": len(tried)}
    return replace(cluster, parameters=parameters, samples=tried, notes=notes)
