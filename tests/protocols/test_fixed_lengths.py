"""Phases whose length every vertex works out in advance, and the names of a search's phases."""

import pytest

from heatsweep import local_cluster, simulate, stream_exchange
from protocols.clustering.variants.search import walking_guess


@pytest.mark.parametrize(
    ("graph", "rounds"),
    [
        ("path:6", 6 + 5),  # No distance can exceed n - 1, which is less than twice the tree's height.
        ("clique:6", 6 + 2),  # The tree's height is 1.
    ],
)
def test_the_diameter_searches_for_n_rounds_more_than_the_longest_possible_distance(graph, rounds):
    phases = {phase.name: phase.rounds for phase in simulate(graph, "diameter", start=0).cost.phases}
    assert phases["pipelined BFS"] == rounds


def test_an_exchange_of_nothing_fits_any_bound_and_still_takes_its_round():
    async def protocol(vertex):
        return await stream_exchange(vertex, {}, max_bits=1), vertex.round

    assert simulate("path:2", protocol).outputs == dict.fromkeys(range(2), ({}, 1))


def test_each_walk_of_a_search_is_known_by_the_name_of_its_phase():
    found = local_cluster("barbell:4", 0, goal="conductance", estimator="mass")
    attempts = [walking_guess(phase.name) for phase in found.cost.phases]
    assert [attempt for attempt in attempts if attempt is not None] == list(range(len(found.guesses)))
