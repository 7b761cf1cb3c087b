"""The cluster around a seed, and the heat kernel pagerank behind it."""

from functools import partial
from typing import Any

from protocols.clustering.cluster import Sweep
from protocols.rules.parameters import Estimator, WalkCap
from runtime.api.calling import Call, awaitable, blocking
from runtime.clustering.local_cluster import plan_cluster
from runtime.clustering.pagerank import DEFAULT_TIME, plan_pagerank
from runtime.clustering.query import Goal
from runtime.clustering.results import Cluster, Pagerank
from runtime.engines.job import Bandwidth, Engine, FilePath, Progress, Settings
from runtime.graphs.load import GraphSource


@blocking
def local_cluster(
    graph: GraphSource,
    seed: Any,
    *,
    size: int | None = None,
    volume: float | None = None,
    max_size: int | None = None,
    phi: float | None = None,
    epsilon: float = 0.1,
    goal: Goal | None = None,
    sweep: Sweep = "upcast",
    estimator: Estimator | None = None,
    walk_cap: WalkCap = "tail",
    alpha: float | None = None,
    skip_unusable: bool = False,
    weight: bool | str | None = None,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Cluster]:
    """The cluster around the vertex labelled `seed`, or around a list of them.

    With `phi`, the conductance hoped for, this is the paper's Algorithm 2. Without it, the `goal` is the
    seed's natural "community", or the least "conductance" by a search for φ. The answer is then connected,
    unless several seeds lie in separate pieces, which a warning names. Several seeds also help to settle a
    community's size, and `Cluster.prefix` gives any other size.
    `size` (σ) admits σ/2 to 2σ vertices, `volume` (ς) likewise, and `max_size` sets an upper limit alone.
    `epsilon` bounds the walk's error.

    `weight` is True or the name of the edges' weights, where higher means closer. A graph that was loaded
    with weights keeps them. The walk then follows them, and every volume and cut is a sum of them.

    The `estimator` is "tokens" by default if `phi` is given, and else "mass". `engine="direct"` simulates no
    network, and finds the cluster of "mass" in milliseconds.

    The keywords from `rng` on are those of `simulate`.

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
def heat_kernel_pagerank(
    graph: GraphSource,
    seed: Any,
    time: float = DEFAULT_TIME,
    *,
    epsilon: float = 0.1,
    estimator: Estimator | None = None,
    walk_cap: WalkCap = "tail",
    alpha: float | None = None,
    skip_unusable: bool = False,
    weight: bool | str | None = None,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Pagerank]:
    """Where a random walk from `seed` stands after a Poisson number of steps with mean `time` (Algorithm 1).

    A list of seeds shares the start equally. The keywords are those of `local_cluster`. With
    `estimator="mass"`, `parameters["error_bound"]` bounds the L1 distance from the exact scores.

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
