"""The exponent k of a measure that grows as x^k, how sure it is, and whether a logarithm would do as well."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runtime.experiments.study.curves import Curve, Point
from runtime.wording import counted

FEWEST_POINTS = 3
CONFIDENCE = 0.95
# The variance of a median of many normal values, over that of their mean.
_MEDIAN_VARIANCE = math.pi / 2

_Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Fit:
    """The exponent of `measure` against `name` on the curve `where`, or the `reason` why there is none.

    `unfinished` counts the runs behind the exponent that left a vertex with no output, and `stopped` those
    that `stop_after` cut short. `left_out` has the values of `name` that were not fitted for that reason.
    """

    measure: str
    name: str
    where: dict[str, Any] = field(default_factory=dict)
    exponent: float | None = None
    interval: tuple[float, float] | None = None
    logarithm_fits: bool = False
    reason: str | None = None
    unfinished: int = 0
    stopped: int = 0
    left_out: tuple[float, ...] = ()

    def __str__(self) -> str:
        curve = ", ".join(f"{name}={value}" for name, value in self.where.items())
        lead = f"{curve}: " if curve else ""
        places = ", ".join(map(str, self.left_out))
        left_out = f"; this leaves out {self.name}={places}, where runs were stopped" if places else ""
        if self.exponent is None or self.interval is None:
            return f"{lead}no exponent for {self.measure}: {self.reason}{left_out}"
        exponent, low, high = (f"{value:z.2f}" for value in (self.exponent, *self.interval))
        words = f"{lead}{self.measure} ~ {self.name}^{exponent}"
        words += f" (the exponent's {CONFIDENCE:.0%} interval is {low} to {high})"
        if self.logarithm_fits:
            words += f"; a logarithm of {self.name} fits as well"
        if self.unfinished:
            words += f"; this includes {counted(self.unfinished, 'unfinished run')}"
        if self.stopped:
            words += "; every run was stopped, so this is not the growth of a whole run"
        return words + left_out


def fit_curve(curve: Curve, name: str, measure: str) -> Fit:
    """The fit of those points of a curve that have values and can be compared."""
    points = [point for point in compress(curve.points, curve.comparable(measure)) if point.values]
    left_out = tuple(point.x for point in curve.points if point.values and point not in points)
    return _with_exponent(Fit(measure, name, curve.where, left_out=left_out), points)


def _with_exponent(fit: Fit, points: Sequence[Point]) -> Fit:
    """A line through the logarithms of the medians.

    The interval is the wider of two: one from how far the medians lie off the line, and one from the scatter
    of the repeats. Repeats that agree exactly therefore cannot make a poor line look sure.
    """
    if len(points) < FEWEST_POINTS:
        reason = f"too few points ({len(points)}); a fit needs {FEWEST_POINTS} or more values of {fit.name}"
        return replace(fit, reason=reason)
    if any(point.x <= 0 or point.median <= 0 for point in points):
        return replace(fit, reason=f"a power law needs {fit.name} and {fit.measure} above 0")
    from scipy.special import chdtri, stdtrit

    medians = np.array([point.median for point in points])
    x, y = np.log([float(point.x) for point in points]), np.log(medians)
    x -= x.mean()
    exponent = float(x @ (y - y[0]) / (x @ x))
    misfit = float(np.sum((y - y.mean() - exponent * x) ** 2))
    noise, repeats = _noise(points)
    freedom, tail = len(points) - 2, (1 + CONFIDENCE) / 2
    margin = float(stdtrit(freedom, tail)) * math.sqrt(misfit / freedom / (x @ x))
    if repeats:
        margin = max(margin, float(stdtrit(repeats, tail)) * math.sqrt(x**2 @ noise) / float(x @ x))
    tolerated = max(2 * misfit, float(chdtri(freedom, 1 - CONFIDENCE) * noise.mean()))
    return replace(
        fit,
        exponent=exponent,
        interval=(exponent - margin, exponent + margin),
        logarithm_fits=bool(np.ptp(medians)) and _logarithm_misfit(x, medians) <= tolerated,
        unfinished=sum(len(point.unfinished) for point in points),
        stopped=sum(len(point.stopped) for point in points),
    )


def _noise(points: Sequence[Point]) -> tuple[_Vector, int]:
    """The variance of each median's logarithm, and the degrees of freedom behind them."""
    variances = [
        _MEDIAN_VARIANCE * np.var(p.values, ddof=1) / p.median**2 / len(p.values) if len(p.values) > 1 else 0
        for p in points
    ]
    return np.array(variances, dtype=float), sum(len(point.values) - 1 for point in points)


def _logarithm_misfit(x: _Vector, medians: _Vector) -> float:
    """The squared relative errors of the best a + b log x, which compare with a power law's."""
    terms = np.column_stack([np.ones_like(x), x]) / medians[:, None]
    best = np.linalg.lstsq(terms, np.ones_like(x))[0]
    return float(np.sum((terms @ best - 1) ** 2))
