"""When the search for φ stops, and the walks whose steps it shares."""

import pytest
from scipy.stats import poisson

from protocols import plan_walk
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.halving import TALLIED, Halving, with_tallies
from protocols.rules.mass import error_bound


def stop_reason(cuts, time=1, **limits):
    """After guesses that found these cuts, each of a set with 10 vertices and a volume of 1,000."""
    rule = CutRule(10**6, **{"max_size": 100, "max_volume": 10**6, **limits})
    search = Halving(lambda phi: plan_walk(100, time / phi, walk_cap=1), rule)
    return search.stop_reason([cut if isinstance(cut, Prefix) else Prefix(10, 1000, cut) for cut in cuts])


@pytest.mark.parametrize(
    ("cuts", "reason"),
    [
        ([], None),
        ([900], None),
        ([100], None),
        ([100, 0], "the cut has no edges"),
        ([100, 100], None),
        ([100, 100, 98], "the last 2 halvings gained less than 2%"),
        ([100, 100, 97], None),
        ([100, 97, 120], None),
        ([100, 50, 50, 50], "the last 2 halvings gained less than 2%"),
        # The third guess is 1/8. Above twice that, one halving without a gain is enough.
        ([250, 250], None),
        ([251, 251], "the last halving gained less than 2%"),
        ([500, 490], "the last halving gained less than 2%"),
        ([500, 489], None),
    ],
)
def test_the_search_stops_when_halving_no_longer_helps(cuts, reason):
    assert stop_reason(cuts) == reason


def test_the_first_admitted_cut_is_a_gain_whatever_its_conductance():
    too_small = Prefix(2, 1000, 300)
    assert stop_reason([too_small, 900], min_size=5) is None
    assert stop_reason([too_small, too_small], min_size=5) is not None


def test_the_search_stops_at_a_guess_that_one_edge_would_exceed():
    cut = Prefix(2, 4, 1)
    assert stop_reason([cut], max_volume=4) is None
    assert "allowed volume" in stop_reason([cut], max_volume=3)


def test_the_search_stops_after_a_very_long_walk():
    assert stop_reason([100], time=7500) is None
    assert stop_reason([100], time=7501) == "the walks have passed 15,000 steps"


@pytest.mark.parametrize("time", [0.5, 7, 300])
def test_tallies_are_the_poisson_chances_in_whole_numbers(time):
    walk = with_tallies(plan_walk(100, time, estimator="mass", seeds=3), 1e-6)
    chances = [*poisson.pmf(range(walk.cap), time), poisson.sf(walk.cap - 1, time)]
    assert (sum(walk.tallies), walk.tokens) == (TALLIED, 3 * walk.share * TALLIED)
    assert min(walk.tallies) >= 1
    assert walk.worth == tuple(sum(walk.tallies[step:]) for step in range(walk.cap + 1))
    # Each step's tally is rounded, and then raised by one.
    assert walk.stopped_early == 2 * (walk.cap + 1) / TALLIED
    misplaced = sum(abs(t / TALLIED - chance) for t, chance in zip(walk.tallies, chances, strict=True)) / 2
    assert misplaced <= walk.stopped_early


def test_the_error_bound_counts_misplaced_mass_twice():
    # The cap cuts P(k > 3) short, and each of n vertices may round away a unit in each of 4 steps.
    walk, n = plan_walk(100, 1, estimator="mass", walk_cap=3), 2**40
    assert error_bound(walk, 0.125, n) == pytest.approx(0.125 + 2 * (poisson.sf(3, 1) + 4 / 1024))
    assert error_bound(plan_walk(100, 50, estimator="mass", walk_cap=3), 0.125, 100) == 2 - 0.125
