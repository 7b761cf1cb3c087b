import math

import numpy as np
import pytest
from scipy.stats import linregress, t

from runtime.experiments.study.curves import Curve, Point
from runtime.experiments.study.fit import fit_curve

SIZES = [16, 64, 256, 1024, 4096]


def fitted(values, xs=SIZES):
    return fit_curve(Curve({}, [Point(x, list(values(x)), []) for x in xs]), "n", "rounds")


def test_one_run_a_point_is_scipys_regression():
    heights = dict(zip(SIZES, [10, 25, 38, 90, 150], strict=True))
    line = linregress(np.log(SIZES), np.log([*heights.values()]))
    margin = t.ppf(0.975, 3) * line.stderr
    # Repeats that agree exactly add nothing.
    for repeats in (1, 50):
        fit = fitted(lambda n, repeats=repeats: [heights[n]] * repeats)
        assert fit.interval == pytest.approx((line.slope - margin, line.slope + margin))


def test_medians_that_lie_on_the_line_by_chance_still_get_the_interval_of_their_scatter():
    # At each point the repeats are 0.5, 1 and 1.5 times the median, so their relative variance is 1/4, and
    # that of the median is π/2 of that over 3. The logarithms of the sizes are ln 4 apart, so their squared
    # deviations add up to 10 (ln 4)². The five points have 2 degrees of freedom each.
    margin = t.ppf(0.975, 10) * math.sqrt(math.pi / 2 / 4 / 3 / (10 * math.log(4) ** 2))
    fit = fitted(lambda n: [0.5 * n, n, 1.5 * n])
    assert fit.interval == pytest.approx((1 - margin, 1 + margin))


def test_the_interval_covers_the_true_exponent():
    rng = np.random.default_rng(0)
    fits = [fitted(lambda n: 3 * n**0.5 * rng.lognormal(0, 0.2, 5)) for _ in range(200)]
    assert sum(fit.interval[0] < 0.5 < fit.interval[1] for fit in fits) >= 186
    assert np.median([fit.interval[1] - fit.interval[0] for fit in fits]) < 0.2
    assert sum(fit.logarithm_fits for fit in fits) < 20


def test_a_logarithm_is_named_only_where_it_fits():
    assert "a logarithm of n fits as well" in str(fitted(lambda n: [2 + 3 * math.log(n)]))
    assert str(fitted(lambda n: [7])).endswith("n^0.00 (the exponent's 95% interval is 0.00 to 0.00)")
    assert "fits" not in str(fitted(lambda n: [n**0.25]))


def test_there_is_no_exponent_from_two_points_or_from_zero():
    assert "too few points (2)" in str(fitted(lambda n: [n] if n < 100 else []))
    assert "above 0" in fitted(lambda n: [n + 1], [0, 1, 2]).reason
