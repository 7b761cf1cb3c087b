"""The heat kernel pagerank in about √t steps, by Chebyshev's polynomials T_k.

exp(-t(I - P)) is the sum of c_k T_k(P), where c_0 = e^-t I_0(t) and c_k = 2 e^-t I_k(t). The coefficients
fall like exp(-k²/2t), so few are needed. The vectors x_k = f T_k(P) obey x_(k+1) = 2 x_k P - x_(k-1), which
takes one signed number on each edge in each round.

To stay local, a vertex acts on its part of x_k, its *residual*, only if that is large enough to matter.
Otherwise it keeps the residual for step k + 2. That is ChebyPush, of Yang, Li, Liao, Lin and Wang
(arXiv:2412.10789). All amounts are whole numbers, so the vertices and the direct engine agree exactly.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from actors import Mail, Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.variants.moves import send_shares
from protocols.rules.mass import MASS, Amount
from protocols.rules.parameters import Walk, WalkCap

# Coefficients that add up to less than this cannot change a whole number of units.
_NEGLIGIBLE = 2.0**-60

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class ChebyshevWalk(Walk):
    """A walk with c_k in `coefficients[k]`. `remaining[k]` is the sum of those from c_k on."""

    coefficients: tuple[float, ...] = field(default=(), repr=False)
    remaining: tuple[float, ...] = field(default=(), repr=False)

    def least_share_at(self, step: int) -> int:
        """A residual matters by the coefficients that are still to come. Its shares are twice it."""
        return max(1, math.ceil(min(2 * super().least_share_at(step) / self.remaining[step], 2**62)))


class Spread(NamedTuple):
    """Two bounds on how far an error can grow in a graph, since T_k(P) does not keep the L1 norm.

    It does keep Σ x(v)² / strength(v) from growing. So one unit at a vertex comes to at most `of_vertex` in
    L1, and one unit on every edge end to at most `of_all`. Without weights they are √(2m) and 2m.
    """

    of_vertex: float
    of_all: float

    @classmethod
    def of(cls, degrees: Ints, strengths: Ints) -> "Spread":
        walkable = strengths > 0
        shares = strengths[walkable] / strengths.sum()
        return cls(math.sqrt(1 / shares.min()), math.sqrt((degrees[walkable] ** 2.0 / shares).sum()))

    @property
    def volume(self) -> float:
        """The volume of a graph without weights in which errors can grow as far."""
        return max(round(self.of_vertex**2), self.of_all)


def plan_chebyshev(
    walk: Walk, seeds: int, walk_cap: WalkCap, resolution: float | None, volume: float
) -> ChebyshevWalk:
    """The walk with the same time as a token walk, in a graph of this `volume`.

    The terms after the tail cap cost at most ε/2 in L1, and without a `resolution` kept residuals cost ε/4.
    """
    from scipy.special import ive

    epsilon, growth = walk.epsilon, math.sqrt(volume)
    coefficients = ive(np.arange(int(10 * math.sqrt(walk.time)) + 40), walk.time)
    coefficients[1:] *= 2
    remaining = coefficients[::-1].cumsum()[::-1]

    def last_step(dropped: float) -> int:
        return int(np.argmax(remaining[1:] <= max(dropped, _NEGLIGIBLE)))

    if walk_cap != "tail":
        cap = min(walk.cap, last_step(0))
    else:  # Algorithm 2's resolution is ε²/2ς, so its order can do without terms that add up to ε/ς.
        cap = last_step(min(epsilon / (2 * growth), 2 * resolution / epsilon if resolution else 1))
    share = max(1, int(MASS / growth) // seeds)  # No residual can then outgrow the digits of a float.
    least_part = resolution or epsilon / (8 * (cap + 1) * volume)
    return ChebyshevWalk(
        estimator="chebyshev",
        time=walk.time,
        epsilon=epsilon,
        alpha=None,
        tokens=share * seeds,
        share=share,
        cap=cap,
        cut_short=float(remaining[cap + 1]),
        least_share=int(share * seeds * least_part),
        stop_chances=(),
        scale=walk.scale,
        coefficients=tuple(coefficients[: cap + 1].tolist()),
        remaining=tuple(remaining[: cap + 1].tolist()),
    )


def error_bound(walk: Walk, spread: Spread, total: float) -> float:
    """A bound on the L1 distance from the exact heat kernel pagerank, of estimates that add up to `total`.

    At each step, the residual that is kept misplaces at most twice the least share for each edge end, and
    rounding two units more. A unit that a share loses counts once for each later step, which comes to 2t.
    """
    units = (walk.cap + 1) * (2 * walk.least_share + 2) + 2 * walk.time
    return min(walk.cut_short * spread.of_vertex + units / walk.tokens * spread.of_all, 1 + total)


def act(walk: ChebyshevWalk, step: int, residual: Amount, degree: Amount) -> tuple[Amount, Amount, Amount]:
    """What a vertex adds to its estimate, what it sends in all, and its even share for each edge.

    If the share is 0, it does not act. All three are rounded towards 0.
    """
    moving = 2 * residual if step else residual
    magnitude, due = abs(moving) // degree, residual * walk.coefficients[step]
    acts = magnitude >= walk.least_share_at(step)
    if isinstance(residual, int):
        return (int(due), moving, magnitude if moving > 0 else -magnitude) if acts else (0, 0, 0)
    shares = np.where(acts, np.sign(moving) * magnitude, 0)
    return np.where(acts, due, 0).astype(np.int64), moving, shares


async def walk_chebyshev(vertex: Vertex, walk: Walk, start: int, holding: int, inbox: Mail) -> Visit:
    """Take part in the walk that began in round `start`, `holding` a seed's mass or woken by `inbox`."""
    assert isinstance(walk, ChebyshevWalk)
    estimate, parent, links = 0, next(iter(inbox), None), set[int]()
    residuals = [holding, 0]  # For the even steps, and for the odd ones.
    awake_until = 2 if holding else 0
    while True:
        step = vertex.round - start
        residuals[step % 2] += sum(inbox.values())
        links.update(inbox)
        gained, moving, share = act(walk, step, residuals[step % 2], vertex.degree)
        if share:
            estimate, awake_until = estimate + gained, step + 2
            residuals[step % 2] *= -1  # This is the -x_(k-1) of the recurrence.
            vertex.show(heat=max(0, estimate) / walk.tokens)
            if step < walk.cap:
                links.update(send_shares(vertex, walk, share, moving))
        if step == walk.cap:
            vertex.show(heat=max(0, estimate) / walk.tokens)
            return Visit(max(0, estimate), parent, links)
        # The least share only grows. So with no mail, a vertex acts only two steps after it last did.
        inbox = await vertex.receive(until=start + (step + 1 if step < awake_until else walk.cap))


class ArrayRegion(Protocol):
    """The vertices that the direct engine has reached. Their arrays grow as they `spread` their shares."""

    degrees: Ints

    def spread(self, shares: NDArray[np.float64], moving: Any) -> NDArray[np.float64]: ...


def chebyshev_on_arrays(region: ArrayRegion, walk: ChebyshevWalk, holding: Ints) -> Ints:
    """The estimates of `walk_chebyshev`, for all the vertices at once."""
    residuals, waiting, estimates = holding, np.empty(0, np.int64), np.empty(0, np.int64)
    for step in range(walk.cap + 1):
        gained, moving, shares = act(walk, step, residuals, region.degrees)
        gained[: len(estimates)] += estimates
        estimates = gained
        if step < walk.cap:
            arrived = region.spread(shares.astype(np.float64), moving).astype(np.int64)
            arrived[: len(waiting)] += waiting
            residuals, waiting = arrived, np.where(shares, -residuals, residuals)
    return np.maximum(estimates, 0)
