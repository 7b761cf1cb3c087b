"""The runtime against the reference simulator. `make reference` tries 20,000 cases."""

import json
import os
from unittest import mock

import pytest

from tests.reference.cases import expected, random_case, simulated

RUNS = int(os.environ.get("REFERENCE_RUNS", 400))
each_hundred = pytest.mark.parametrize("first", range(0, RUNS, 100))


@each_hundred
def test_outputs_history_and_every_count_are_those_of_the_reference(first, tmp_path):
    for seed in range(first, first + 100):
        truth = expected(seed)
        assert simulated(seed) == truth, seed
        with (
            mock.patch("actors.arrays.post.BUSY", 1),
            mock.patch("actors.host.WAVE", 1 + seed % 3),
            mock.patch("actors.inbox.REUSES_REQUESTS", seed % 2 == 0),
        ):
            assert simulated(seed) == truth, (
                f"{seed}, as arrays, in small waves, and perhaps by trio's public wait"
            )
        if seed % 4 == 0:
            in_rounds = "model" not in random_case(seed)[1]
            assert simulated(seed, trace=tmp_path / "trace", machines=3 if in_rounds else None) == truth, seed
            if truth != "over the limit":
                lines = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
                assert (len(lines), sum(line["bits"] for line in lines)) == traffic(truth["cost"]), seed
        if seed % 25 == 0:
            assert simulated(seed, report=tmp_path / "page.html") == truth, f"{seed}, with a page"


@each_hundred
def test_a_synchronised_run_gives_what_rounds_give(first):
    for seed in range(first, first + 100, 4):
        truth, found = expected(seed, reliable=True), simulated(seed, reliable=True, model="synchronised")
        for key in "outputs", "asleep", "stopped":
            assert found[key] == truth[key], (seed, key)
        assert by_vertex(found["history"]) == by_vertex(truth["history"]), seed
        if not truth["stopped"]:  # Or else the synchroniser charges the last round's messages.
            assert own_traffic(found["cost"]) == own_traffic(truth["cost"]), seed


def traffic(cost):
    return cost["messages"], cost["bits"]


def own_traffic(cost):
    return {p["name"]: traffic(p) for p in cost["phases"] if p["messages"] and p["name"] != "synchroniser"}


def by_vertex(history):
    return sorted([event[1:] for event in history], key=lambda event: event[0])
