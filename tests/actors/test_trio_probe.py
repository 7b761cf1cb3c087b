"""The inbox's short cut is taken only with a trio that allows it."""

import subprocess
import sys

import pytest
import trio
from outcome import Value

from actors.guards import trio_probe


def test_this_trio_allows_it_even_while_it_is_running():
    async def within():
        return trio_probe.can_reuse_requests()

    assert all(trio_probe.can_reuse_requests() for _ in range(20))
    assert trio.run(within)


@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("reschedule", lambda task, outcome: trio.lowlevel.reschedule(task, Value(outcome.value))),
        ("wait_task_rescheduled", lambda abort: object()),
    ],
)
def test_a_trio_that_works_otherwise_fails_the_trial(monkeypatch, name, changed):
    monkeypatch.setattr(trio_probe, name, changed)
    assert not trio_probe.can_reuse_requests()


def test_the_trial_waits_for_the_first_run():
    program = """
import heatsweep, actors.inbox as inbox
heatsweep.simulate
assert inbox.REUSES_REQUESTS is None
heatsweep.simulate("path:2", "luby")
assert inbox.REUSES_REQUESTS is True
"""
    subprocess.run([sys.executable, "-c", program], check=True)
