"""The cluster around a seed, and the heat kernel pagerank behind it."""

from functools import partial
from typing import Any

from protocols.clustering.sweep import SWEEP, Sweep
from protocols.rules.parameters import EPSILON, TIME, WALK_CAP, Estimator, WalkCap
from runtime.api.calling import Call, awaitable, blocking
from runtime.api.clustering_docs import with_shared_entries
from runtime.clustering.local_cluster import plan_cluster
from runtime.clustering.pagerank import plan_pagerank
from runtime.clustering.query import Goal
from runtime.clustering.results import Cluster, Pagerank
from runtime.engines.job import Bandwidth, Engine, FilePath, Progress, Settings
from runtime.graphs.load import GraphSource


@blocking
@with_shared_entries
def local_cluster(
    graph: GraphSource,
    seed: Any,
    *,
    skip_unusable: bool = False,
    size: int | None = None,
    volume: float | None = None,
    max_size: int | None = None,
    phi: float | None = None,
    epsilon: float = EPSILON,
    goal: Goal | None = None,
    sweep: Sweep = SWEEP,
    estimator: Estimator | None = None,
    walk_cap: WalkCap = WALK_CAP,
    alpha: float | None = None,
    weight: bool | str | None = None,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Cluster]:
    """The cluster around a vertex, or around several.

    With `phi` this is the paper's Algorithm 2. Without it the answer is connected, unless several seeds lie
    in separate pieces, which a warning names.

    Parameters
    ----------
    {graph and seed}
    skip_unusable
        Leave out, with a warning, the seeds that are unknown, have no edges, or lie outside the component
        that has most.
    size, volume
        The σ or ς to aim for, which admits half to twice as much. Without them, several seeds help to
        settle the size.
    max_size
        The most vertices, with no lower limit.
    phi
        The conductance φ that the cluster is thought to have, which sets the walk's length t.
    {epsilon}
    goal
        The seeds' natural "community", or the least "conductance", by a search for φ if none is given.
        None is "conductance" with a `phi`, and else "community".
    {sweep}
    {options of the walk}

    Returns
    -------
    Cluster
        The members, which include every seed, with their figures and the run's cost.

    Raises
    ------
    InputError
        If a seed cannot be used, or an argument is out of range.

    Examples
    --------
    >>> import networkx as nx
    >>> found = local_cluster(nx.barbell_graph(5, 0), 0, size=5, phi=0.1)
    >>> sorted(found.members), found.cut
    ([0, 1, 2, 3, 4], 1)
    """
    plan = partial(
        plan_cluster,
        seed=seed,
        skip_unusable=skip_unusable,
        size=size,
        volume=volume,
        max_size=max_size,
        phi=phi,
        epsilon=epsilon,
        goal=goal,
        sweep=sweep,
        estimator=estimator,
        walk_cap=walk_cap,
        alpha=alpha,
    )
    return Call(graph, weight, Settings(rng, bandwidth, engine, machines, trace, report, progress), plan)


local_cluster_async = awaitable(local_cluster)


@blocking
@with_shared_entries
def heat_kernel_pagerank(
    graph: GraphSource,
    seed: Any,
    time: float = TIME,
    *,
    skip_unusable: bool = False,
    epsilon: float = EPSILON,
    estimator: Estimator | None = None,
    walk_cap: WalkCap = WALK_CAP,
    alpha: float | None = None,
    weight: bool | str | None = None,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Pagerank]:
    """The heat kernel pagerank of a vertex, or of several (Algorithm 1).

    With the seeds' heats f and the matrix P of a random walk's step, the scores estimate

        e^-t Σ_k (t^k / k!) f P^k  =  f exp(-t (I - P)),

    which is where a walk from the seeds ends if its length is Poisson with mean t.

    Parameters
    ----------
    {graph and seed}
    time
        The mean length t.
    skip_unusable
        Leave out, with a warning, the seeds that are unknown or have no edges.
    {epsilon}
    {options of the walk}

    Returns
    -------
    Pagerank
        The scores, with the run's cost.

    Raises
    ------
    InputError
        If a seed cannot be used, or an argument is out of range.

    Examples
    --------
    >>> scores = heat_kernel_pagerank("path:2", 0, time=0.5).scores
    >>> round(scores[0], 1)  # (1 + e^-1) / 2
    0.7
    """
    plan = partial(
        plan_pagerank,
        seed=seed,
        skip_unusable=skip_unusable,
        time=time,
        epsilon=epsilon,
        estimator=estimator,
        walk_cap=walk_cap,
        alpha=alpha,
    )
    return Call(graph, weight, Settings(rng, bandwidth, engine, machines, trace, report, progress), plan)


heat_kernel_pagerank_async = awaitable(heat_kernel_pagerank)
