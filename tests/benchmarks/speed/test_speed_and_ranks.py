"""The speed benchmarks do the work that they time."""

from pathlib import Path

import click
import pytest

from benchmarks.speed.checkouts import job_rows
from benchmarks.speed.one_core import our_flood
from benchmarks.speed.peers import simpy_flood
from runtime import load_graph


def test_simpy_floods_with_as_many_messages():
    pytest.importorskip("simpy")
    graph = load_graph("regular:50x4")
    assert simpy_flood([graph.neighbors(v) for v in range(graph.n)])[0] == our_flood(graph)[0] == 200


def test_a_job_runs_in_the_checkout_that_is_named(tmp_path):
    job = "cluster", "karate", "0"
    _, (_, _, comparison) = job_rows("karate", job, Path(__file__).parents[3])
    assert "the same results" in comparison
    with pytest.raises(click.ClickException, match=tmp_path.name):
        list(job_rows("karate", job, tmp_path))
