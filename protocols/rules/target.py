"""The cluster that a query aims for: the paper's σ and ς, and the limits that they set. No messages here."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from actors import InputError, require_whole
from protocols.rules.cuts import CutRule
from protocols.rules.parameters import WITH_TOKENS, Estimator, require_number
from protocols.rules.weights import Scale

# The σ of a query that gives no size or volume. Such a query has no lower limit.
DEFAULT_SIZE = 100


class Units(NamedTuple):
    """A weighted graph's volume in whole units, what one of them weighs, and the scale if edges differ."""

    total: int
    weight: float
    scale: Scale | None


@dataclass(frozen=True)
class Target:
    """The σ and ς that set the diffusion time, and the rule with the limits that were asked for.

    `volume` counts edge ends whatever they weigh. `asked_size` and `asked_volume` are σ and ς if they were
    given, the latter in the user's weights. `open_ended` says that no limit was.
    """

    size: float
    volume: float
    mean_degree: float
    rule: CutRule
    asked_size: int | None = None
    asked_volume: float | None = None
    open_ended: bool = False

    def resolution(self, epsilon: float, estimator: Estimator) -> float | None:
        """The least part of Algorithm 2's mass that is worth sending on an edge. Tokens always move.

        The walk is long enough to leave only a small part of the mass in the cluster.
        """
        if estimator in WITH_TOKENS:
            return None
        return epsilon**2 / max(2 * self.volume, DEFAULT_SIZE * self.mean_degree)


def plan_target(
    n: int,
    m: int,
    size: int | None,
    volume: float | None = None,
    max_size: int | None = None,
    seeds: int = 1,
    units: Units | None = None,
) -> Target:
    """A size or volume that is given admits half to twice as much. One that is derived only sets the time.

    The two are derived from each other by the mean degree, which every vertex knows.
    """
    if not m:
        raise InputError("the graph has no edges, so it has no cut")
    total, unit_weight, scale = units or (2 * m, 1, None)
    mean_degree, edge_ends = 2 * m / n, None
    least_size, most_size, least_volume, most_volume = 1, n, 1, total
    if size is not None:
        size = require_whole("size", size, 1, 2**62)
        least_size, most_size = -(-size // 2), 2 * size
    if volume is not None:
        volume = _require_weight(volume) if units else require_whole("volume", volume, 1, 2**62)
        aim = min(volume / unit_weight, 2**61)
        # A limit that is a whole number of units on paper must not be lost to rounding.
        least_volume, most_volume = math.ceil(aim / 2 * (1 - 1e-12)), math.floor(2 * aim * (1 + 1e-12))
        edge_ends = aim * (2 * m / total)
    if max_size is not None:
        max_size = require_whole("max size", max_size, 1)
        least_size, most_size = 1, max_size if size is None else min(max_size, most_size)
    elif size is None and volume is None:
        most_size = 2 * max(DEFAULT_SIZE, seeds)
    if most_size < seeds and (size or max_size):
        raise InputError(f"a cluster of at most {most_size} cannot hold the {seeds} seeds")

    target_size = size or (edge_ends / mean_degree if edge_ends else min(most_size, n) / 2)
    rule = CutRule(total, most_size, most_volume, least_size, least_volume, seeds, scale)
    open_ended = size is None and volume is None and max_size is None
    return Target(
        target_size, edge_ends or target_size * mean_degree, mean_degree, rule, size, volume, open_ended
    )


def _require_weight(volume: float) -> float:
    number = require_number("volume", volume, 0, math.inf)
    return volume if isinstance(volume, int) else number
