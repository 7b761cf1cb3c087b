import math

import pytest
from scipy.stats import poisson

from actors import InputError
from protocols import plan_walk


@pytest.mark.parametrize("epsilon", [0.9, 0.1, 1e-5])
@pytest.mark.parametrize("time", [0.001, 0.5, 5, 91, 5000])
def test_the_tail_cap_is_the_least_that_cuts_a_quarter_of_epsilon(time, epsilon):
    walk = plan_walk(100, time, epsilon)
    assert poisson.sf(walk.cap, time) <= epsilon / 4 < poisson.sf(walk.cap - 1, time)
    assert walk.cut_short == pytest.approx(poisson.sf(walk.cap, time))


@pytest.mark.parametrize(("time", "cap"), [(0.5, "tail"), (40, 3), (40, 2000), (5000, "tail"), (0, 4)])
def test_the_stop_chances_give_poisson_lengths(time, cap):
    walk, walking = plan_walk(100, time, walk_cap=cap), 1.0
    for step, chance in enumerate(walk.stop_chances[:-1]):
        assert 0 <= chance <= 1
        assert walking * chance == pytest.approx(poisson.pmf(step, time), rel=1e-6, abs=1e-12)
        walking *= 1 - chance
    assert (len(walk.stop_chances), walk.stop_chances[-1]) == (walk.cap + 1, 1)


def test_the_papers_formulas():
    walk = plan_walk(1000, 91, 0.1, walk_cap="paper")
    assert (walk.tokens, walk.cap) == (math.ceil(16_000 * math.log(1000)), 6)
    assert walk.cut_short == pytest.approx(1)


@pytest.mark.parametrize("epsilon", [1 / math.e, 0.5])
def test_the_papers_cap_is_refused_where_it_is_undefined(epsilon):
    with pytest.raises(InputError, match="1/e"):
        plan_walk(100, 5, epsilon, walk_cap="paper")


def test_a_pagerank_walk_is_capped_by_its_own_tail():
    walk = plan_walk(100, 5, estimator="pagerank", alpha=0.15)
    assert 0.85 ** (walk.cap + 1) <= 0.025 < 0.85**walk.cap


def test_too_many_tokens_are_refused():
    with pytest.raises(InputError, match=r"2\^62"):
        plan_walk(100, 5, 1e-7)
