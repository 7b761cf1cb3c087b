"""The threshold sweep against the upcast sweep, on orders too long for one pass. See also test_sweep.py."""

import random
from unittest import mock

import networkx as nx
import pytest

from heatsweep import local_cluster
from protocols.rules import thresholds

PLANTED = nx.planted_partition_graph(6, 50, 0.12, 0.006, seed=1)
WEIGHTED = PLANTED.copy()
nx.set_edge_attributes(
    WEIGHTED, {e: 10 ** random.Random(str(e)).uniform(-2, 0) for e in WEIGHTED.edges}, "weight"
)


def both(graph, seed, **options):
    return [local_cluster(graph, seed, sweep=sweep, **options) for sweep in ("threshold", "upcast")]


@pytest.mark.parametrize("weight", [False, True])
@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {"phi": 0.8, "size": 100, "epsilon": 0.4}),
        ([3, 290], {"phi": 1, "volume": 300, "estimator": "mass"}),
        (7, {"estimator": "mass"}),
        (9, {"size": 40}),
        (60, {"goal": "conductance", "max_size": 20, "walk_cap": 3}),
    ],
)
def test_it_chooses_what_the_upcast_sweep_does(seed, options, weight):
    with mock.patch.multiple(thresholds, BUCKETS=16, TOLERANCE=0):
        ours, theirs = both(WEIGHTED, seed, weight=weight, **options)
    assert (ours.members, ours.cut, ours.alternatives) == (theirs.members, theirs.cut, theirs.alternatives)
    assert all(prefix in theirs.profile for prefix in ours.profile)


@pytest.mark.parametrize("seed", range(4))
def test_once_its_passes_are_used_up_it_is_within_the_tolerance(seed):
    with mock.patch.multiple(thresholds, BUCKETS=4, EXACT_PASSES=0, TOLERANCE=0.2):
        ours, theirs = both(PLANTED, seed, phi=1, max_size=300, epsilon=0.5)
    assert theirs.conductance <= ours.conductance <= theirs.conductance / 0.8


@pytest.mark.parametrize("case", range(6))
def test_a_pass_takes_rounds_in_proportion_to_the_height_and_its_buckets(case):
    """The proof's last step. test_thresholds.py bounds the passes and their buckets."""
    rng = random.Random(case)
    graph = nx.connected_watts_strogatz_graph(200, 4, rng.choice([0, 0.05, 0.5]), seed=case)
    cap, size = rng.choice([4, 12]), rng.randrange(10, 100)
    refine = thresholds.Search.refine
    with (
        mock.patch.object(thresholds, "BUCKETS", rng.choice([4, 96])),
        mock.patch.object(thresholds.Search, "refine", autospec=True, side_effect=refine) as passes,
    ):
        found = local_cluster(graph, 0, phi=0.3, size=size, walk_cap=cap, estimator="mass", sweep="threshold")
    buckets = [len(splits) + len(parts) for (_, splits, parts), _ in passes.call_args_list]
    [rounds] = [phase.rounds for phase in found.cost.phases if phase.name == "sweep"]
    # The tree is at most `cap` high. A pass goes down and up it, the opening and the verdict go down, and
    # the figures of a bucket fit in two messages.
    assert rounds <= sum(2 * (cap + 1) + 2 * count for count in buckets) + 2 * (cap + 2)


def test_the_root_counts_its_passes_to_know_when_the_tolerance_begins():
    splits = thresholds.Search.splits
    with (
        mock.patch.object(thresholds, "BUCKETS", 4),
        mock.patch.object(thresholds.Search, "splits", autospec=True, side_effect=splits) as asked,
    ):
        local_cluster("karate", 0, phi=0.3, size=16, estimator="mass", sweep="threshold")
    passes = [call.args[-1] for call in asked.call_args_list]
    assert passes == list(range(len(passes)))
    assert len(passes) > 2


def test_equal_keys_are_parted_by_id():
    hub = nx.star_graph(200)
    hub.add_edges_from(nx.complete_graph(range(200, 230)).edges)
    ours, theirs = both(hub, 0, phi=1, size=60, estimator="mass", walk_cap=1)
    assert ours.members == theirs.members == list(range(120))  # Each leaf lowers the cut.


def test_rounds_do_not_grow_where_every_prefix_is_as_good():
    few, many = (
        local_cluster(f"star:{n}", 0, phi=1, max_size=n, walk_cap=1, sweep="threshold") for n in (300, 1000)
    )
    assert many.members == [0]
    assert many.cost.rounds <= 1.5 * few.cost.rounds


def test_a_large_cluster_takes_a_fraction_of_the_rounds():
    ours, theirs = both("regular:600x4", 0, phi=1, max_size=600, estimator="mass", walk_cap=6)
    assert ours.members == theirs.members
    assert ours.size > 200
    assert ours.cost.rounds < theirs.cost.rounds / 4


def test_a_short_walk_counts_the_edges_that_leave_its_region():
    # Two steps reach 5 vertices of a cycle. The outer two tell their keys to a sleeper each.
    found = local_cluster("cycle:40", 10, phi=1, size=30, walk_cap=2, sweep="threshold")
    assert (sorted(found.members), found.cut, found.cost.vertices_woken) == ([8, 9, 10, 11, 12], 2, 7)
    assert any("the sweep reached 5 vertices" in warning for warning in found.warnings)


@pytest.mark.parametrize("bandwidth", [96, "unlimited"])
def test_other_bandwidths(bandwidth):
    ours, theirs = both("karate", 0, phi=0.3, size=16, bandwidth=bandwidth)
    assert ours.members == theirs.members
