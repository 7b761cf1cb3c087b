"""A sparse cut of the whole graph."""

from functools import partial

from protocols.clustering.cluster import Sweep
from protocols.rules.parameters import Estimator, WalkCap
from runtime.api.calling import Call, awaitable, blocking
from runtime.clustering.results import Cluster
from runtime.clustering.sparse_cut import plan_sparse_cut
from runtime.engines.job import Bandwidth, Engine, FilePath, Progress, Settings
from runtime.graphs.load import GraphSource


@blocking
def sparse_cut(
    graph: GraphSource,
    *,
    size: int | None = None,
    samples: int | None = None,
    phi: float | None = None,
    epsilon: float = 0.1,
    sweep: Sweep = "upcast",
    estimator: Estimator | None = None,
    walk_cap: WalkCap = "tail",
    alpha: float | None = None,
    weight: bool | str | None = None,
    jobs: int = 1,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Cluster]:
    """The least conductance among the clusters of `samples` random seeds, by default (n/σ) log n of them.

    `size` (σ) admits σ/2 to 2σ vertices; without it any cut of up to 200 does. `phi` sets each walk's length
    and defaults to 1/√σ, about the conductance of σ vertices of a mesh. No message passes between
    components, so each agrees on its own best and the best of those is returned, with a note.

    `weight` counts edges by their weights. `engine="direct"` tries the same seeds with no network, which is
    far quicker, and shares them among `jobs` processes (-1 for one on each core).

    >>> import networkx as nx
    >>> sparse_cut(nx.barbell_graph(6, 0), size=6).cut
    1
    """
    plan = partial(
        plan_sparse_cut,
        size=size,
        samples=samples,
        phi=phi,
        epsilon=epsilon,
        sweep=sweep,
        estimator=estimator,
        walk_cap=walk_cap,
        alpha=alpha,
        jobs=jobs,
    )
    return Call(graph, weight, Settings(rng, bandwidth, engine, machines, trace, report, progress), plan)


sparse_cut_async = awaitable(sparse_cut)
