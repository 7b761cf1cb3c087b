"""A sparse cut of the whole graph."""

from functools import partial

from protocols.clustering.sweep import SWEEP, Sweep
from protocols.rules.parameters import EPSILON, WALK_CAP, Estimator, WalkCap
from runtime.api.calling import Call, awaitable, blocking
from runtime.api.clustering_docs import with_shared_entries
from runtime.clustering.results import Cluster
from runtime.clustering.sparse_cut import plan_sparse_cut
from runtime.engines.job import Bandwidth, Engine, FilePath, Progress, Settings
from runtime.graphs.load import GraphSource


@blocking
@with_shared_entries
def sparse_cut(
    graph: GraphSource,
    *,
    size: int | None = None,
    samples: int | None = None,
    jobs: int = 1,
    phi: float | None = None,
    epsilon: float = EPSILON,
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
    """A sparse cut of the whole graph: the least conductance among the clusters of random seeds.

    No message passes between components, so each agrees on its own best and the best of those is returned,
    with a note. `engine="direct"` tries the same seeds with no network, which is far quicker.

    Parameters
    ----------
    graph
        Whatever `load_graph` takes, or what it returned.
    size
        The σ to aim for, which admits σ/2 to 2σ vertices. Without it, any cut of up to 200 does.
    samples
        The number of seeds. None is (n/σ) log n.
    jobs
        The processes among which the direct engine shares the seeds, or -1 for one on each core.
    phi
        Sets each walk's length t. None is 1/√σ, about the conductance of σ vertices of a mesh.
    {epsilon}
    {sweep}
    {options of the walk}

    Returns
    -------
    Cluster
        One side of the cut. Its `samples` list each seed that was tried.

    Raises
    ------
    InputError
        If the graph has no edges, or an argument is out of range.

    Examples
    --------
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
