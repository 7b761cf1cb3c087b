"""The paper's parameters as pure functions, and the `Walk` that they describe. Logarithms are natural."""

import math
import numbers
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from actors import InputError, require_whole
from protocols.rules.weights import Scale

Estimator = Literal["tokens", "mass", "chebyshev", "pagerank"]
WalkCap = Literal["tail", "paper"] | int
# The estimators that move tokens at random. The others give the same answer on every engine.
WITH_TOKENS = ("tokens", "pagerank")

# The ε of a walk, the t of a heat kernel pagerank, and the cap, unless others are asked for.
EPSILON = 0.1
TIME = 5.0
WALK_CAP: WalkCap = "tail"

MOST_TOKENS = 2**62
# A walk takes a round for each step and a table entry for each round.
MOST_TIME = 1e6
MOST_STEPS = 10**7


@dataclass(frozen=True)
class Walk:
    """One diffusion, as every vertex knows it.

    Each seed starts with `share` tokens (or units of mass), `tokens` in all. At step j a token stops with
    chance `stop_chances[j]`; the last is 1, at step `cap`, the paper's K. `cut_short` is the share of walks
    that would have gone on, and `stopped_early` bounds the share that stops before its time. A vertex with
    less than `least_share` to send on each edge sends nothing.

    With a `scale` the walk follows the weights. With `tallies`, a vertex that holds mass at step j books
    `tallies[j]` times as much as stopped and sends all of it on, so the steps are the same at every time t.
    """

    estimator: Estimator
    time: float
    epsilon: float
    alpha: float | None
    tokens: int
    share: int
    cap: int
    cut_short: float
    least_share: int
    stop_chances: tuple[float, ...] = field(repr=False)
    stopped_early: float = 0.0
    scale: Scale | None = None
    tallies: tuple[int, ...] = field(default=(), repr=False)

    @cached_property
    def worth(self) -> tuple[int, ...]:
        """For each step, what a token that is under way will come to among those that have stopped."""
        return tuple(accumulate(reversed(self.tallies)))[::-1] or (1,) * (self.cap + 1)

    def least_share_at(self, step: int) -> int:
        """The seeds send whatever they have, so that the walk leaves even the largest hub."""
        return self.least_share if step else 0


def plan_tokens(
    n: int, time: float, epsilon: float, walk_cap: WalkCap, alpha: float | None, seeds: int
) -> Walk:
    """Lines 1 to 3 of Algorithm 1. With `alpha`, that is the chance of stopping at each step."""
    share = -(-token_count(n, epsilon) // seeds)  # Line 1
    if walk_cap == "paper":  # Line 2
        cap = paper_cap(epsilon)
    elif walk_cap == "tail":
        cap = tail_cap(time, epsilon) if alpha is None else geometric_cap(alpha, epsilon)
    else:
        cap = walk_cap
    cap = require_whole("the walk cap", cap, 0, MOST_STEPS)
    if alpha is None:  # Line 3, as the chance that a token which has come to a step stops there.
        chances, cut_short = _poisson_chances(time, cap)
    else:
        chances, cut_short = (alpha,) * cap, (1 - alpha) ** (cap + 1)
    estimator: Estimator = "tokens" if alpha is None else "pagerank"
    return Walk(estimator, time, epsilon, alpha, share * seeds, share, cap, cut_short, 0, (*chances, 1.0))


def token_count(n: int, epsilon: float) -> int:
    """r = 16 log n / ε³."""
    if 16 * math.log(n) > MOST_TOKENS * epsilon**3:
        least = (16 * math.log(n) / MOST_TOKENS) ** (1 / 3)
        raise InputError(f"epsilon {epsilon:g} needs more than 2^62 tokens; use {1.05 * least:.2g} or more")
    return max(1, math.ceil(16 * math.log(n) / epsilon**3))


@lru_cache(maxsize=64)
def tail_cap(time: float, epsilon: float) -> int:
    """The least K with P(Poisson(t) > K) ≤ ε/4."""
    _, log_tail = _log_poisson(time, 0)
    return int(np.argmax(log_tail[1:] <= math.log(epsilon / 4)))


def geometric_cap(alpha: float, epsilon: float) -> int:
    """The least K that a PageRank walk outlasts with chance at most ε/4."""
    return 0 if alpha == 1 else max(0, math.ceil(math.log(epsilon / 4) / math.log1p(-alpha)) - 1)


def paper_cap(epsilon: float) -> int:
    """K = 2 log(1/ε) / log log(1/ε), rounded up.

    >>> paper_cap(0.1)
    6
    """
    if math.log(1 / epsilon) <= 1:
        raise InputError(
            f"the paper's walk cap divides by log log(1/epsilon), which is not positive at epsilon "
            f"{epsilon:g}; use an epsilon below 1/e = 0.367, or the tail cap"
        )
    return math.ceil(2 * math.log(1 / epsilon) / math.log(math.log(1 / epsilon)))


def diffusion_time(phi: float, size: float, volume: float, epsilon: float) -> float:
    """The time t of the paper's Algorithm 2: log(2√ς / (1 - ε) + 2εσ) / φ.

    Parameters
    ----------
    phi
        φ, the conductance to hope for: above 0, and at most 1.
    size, volume
        σ and ς, the size and the volume of the cluster to aim for.
    epsilon
        ε, the error allowed in the walk.

    Returns
    -------
    float
        The time to give `plan_walk`.

    Raises
    ------
    InputError
        If a value is out of its range.

    Examples
    --------
    >>> round(diffusion_time(0.05, 200, 600, 0.1))
    91
    """
    phi, epsilon = require_phi(phi), require_number("epsilon", epsilon, 0, 1)
    size, volume = require_number("size", size, 0, math.inf), require_number("volume", volume, 0, math.inf)
    return math.log(2 * math.sqrt(max(1, volume)) / (1 - epsilon) + 2 * epsilon * size) / phi


def require_phi(phi: object) -> float:
    return 1.0 if phi == 1 else require_number("phi", phi, 0, 1)


def require_choice(name: str, value: object, choices: Any) -> None:
    """`choices` is a `Literal` type."""
    if value not in get_args(choices):
        raise InputError(f"{name} is one of {', '.join(get_args(choices))}, not {value!r}")


def require_number(name: str, value: object, low: float, high: float, *, closed: bool = False) -> float:
    """The value as a finite float between two bounds, which `closed` admits."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (low <= number <= high if closed else low < number < high):
            return number
    span = f"from {low:g} to {high:,.0f}" if closed else f"above {low:g} and below {high:g}"
    if closed and high == math.inf:
        span = f"of {low:g} or more"
    raise InputError(f"{name} must be a number {span}, not {value!r}")


@lru_cache(maxsize=16)
def _poisson_chances(time: float, cap: int) -> tuple[tuple[float, ...], float]:
    """P(k = j | k ≥ j) for each step j before the cap, and P(k > cap)."""
    log_mass, log_tail = _log_poisson(time, cap + 1)
    with np.errstate(invalid="ignore"):  # At time 0 no walk gets past step 0, and the rest is 0/0.
        chances = np.nan_to_num(np.exp(log_mass[:cap] - log_tail[:cap]), nan=1.0)
    return tuple(chances.tolist()), math.exp(log_tail[cap + 1])


def _log_poisson(time: float, through: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """log P(k = j) and log P(k ≥ j), up to j = `through` at least.

    Both underflow as plain floats once t is in the hundreds, so they never leave log space.
    """
    length = int(max(time, through) + 12 * math.sqrt(time)) + 60
    with np.errstate(divide="ignore"):
        log_mass = np.concatenate(([0.0], np.cumsum(np.log(time / np.arange(1, length))))) - time
    return log_mass, np.logaddexp.accumulate(log_mass[::-1])[::-1]
