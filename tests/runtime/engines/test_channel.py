"""How a rank waits for the others, with a stand-in for MPI and a clock that ticks at each look."""

from itertools import count
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from runtime.engines.mpi import channel


def pauses(monkeypatch, *, looks, can_yield=True, **patience):
    """What a rank does after each look that finds the exchange unfinished. Looks are 0.03 s apart."""
    done, mpi = [], Mock()
    mpi.COMM_WORLD.Abort.side_effect = SystemExit
    mpi.COMM_WORLD.Dup().Ialltoall().Test.side_effect = [False] * looks + [True]
    clock = SimpleNamespace(monotonic=count(0, 0.03).__next__, sleep=done.append)
    system = SimpleNamespace(sched_yield=lambda: done.append("yield")) if can_yield else SimpleNamespace()
    monkeypatch.setattr(channel, "time", clock)
    monkeypatch.setattr(channel, "os", system)
    channel.Channel(mpi).swap(0, [b""], **patience)
    return done


def test_a_rank_offers_its_core_at_first_and_naps_only_in_a_long_wait(monkeypatch):
    assert pauses(monkeypatch, looks=5) == ["yield", "yield", "yield", 0.002, 0.002]


def test_without_sched_yield_it_sleeps_for_no_time(monkeypatch):
    assert pauses(monkeypatch, looks=5, can_yield=False) == [0, 0, 0, 0.002, 0.002]


def test_all_are_aborted_when_its_patience_ends(monkeypatch):
    assert len(pauses(monkeypatch, looks=6, patience=0.2)) == 6
    with pytest.raises(SystemExit):
        pauses(monkeypatch, looks=7, patience=0.2)
