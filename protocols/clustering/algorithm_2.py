"""Algorithm 2, and Algorithm 1 on its own: the protocols `local-cluster` and `token-walk`.

Both are made of the public pieces, so a copy of either is the start of a variant.
"""

from actors import Vertex
from protocols.clustering.pieces import plan_walk, sweep_cut, token_walk
from protocols.clustering.sweep import SWEEP, Sweep
from protocols.rules.parameters import EPSILON, TIME, Estimator, diffusion_time
from protocols.rules.target import plan_target


async def local_cluster(
    vertex: Vertex,
    phi: float,
    size: int | None = None,
    epsilon: float = EPSILON,
    estimator: Estimator = "tokens",
    sweep: Sweep = SWEEP,
) -> bool:
    """The paper's Algorithm 2, from one initiator: true at the members of its cluster."""
    n, m = vertex.n, vertex.m
    target = plan_target(n, m, size)  # σ and ς
    time = diffusion_time(phi, target.size, target.volume, epsilon)  # Line 1
    resolution = target.resolution(epsilon, estimator)
    walk = plan_walk(n, time, epsilon, estimator=estimator, resolution=resolution, volume=2 * m)
    visit = await token_walk(vertex, walk)  # Line 2
    cut = await sweep_cut(vertex, visit, size=size, sweep=sweep)  # Lines 3 to 5
    return cut.member


async def estimate_pagerank(
    vertex: Vertex,
    time: float = TIME,
    epsilon: float = EPSILON,
    estimator: Estimator = "tokens",
    seeds: int | None = None,
) -> float:
    """The paper's Algorithm 1: the heat kernel pagerank of the initiators. A run counts them as `seeds`."""
    walk = plan_walk(vertex.n, time, epsilon, estimator=estimator, seeds=seeds or 1, volume=2 * vertex.m)
    visit = await token_walk(vertex, walk)
    return visit.tokens / walk.tokens
