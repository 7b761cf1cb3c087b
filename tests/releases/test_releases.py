"""Programs written against a release keep working, and its runs keep their results and counts."""

import inspect
import json
from pathlib import Path

import pytest

import heatsweep
import protocols
import runtime
from tests.releases import record


def records(pattern):
    return {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob(pattern))}


RELEASES = records("*.json")
RECORDS = RELEASES | records("tokens/*.json")
SAMPLER = record.sampler()
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


@each_release
def test_every_released_call_is_still_possible(release):
    today = record.interface()
    for name, released in release["interface"].items():
        assert name in today
        now = {row[0]: row for row in today[name]}
        for place, (parameter, kind, default) in enumerate(released):
            assert parameter in now, name
            assert default in (None, "...", now[parameter][2]), (name, parameter)
            assert default is None or now[parameter][2] is not None, (name, parameter)
            if kind == "VAR_KEYWORD":
                assert now[parameter][1] == kind, name
            elif kind != "KEYWORD_ONLY":
                assert today[name][place][:2] == [parameter, kind], name
        added = now.keys() - {row[0] for row in released}
        assert all(now[parameter][2] is not None for parameter in added), name


@each_release
def test_every_released_flag_is_still_there(release):
    today = record.flags()
    for command, flags in release["flags"].items():
        assert set(flags) <= set(today[command]), command


def as_released(now, released):
    """Today's JSON without the keys that were added since."""
    if isinstance(released, dict) and isinstance(now, dict):
        return {key: as_released(now[key], value) for key, value in released.items() if key in now}
    if isinstance(released, list) and isinstance(now, list) and len(now) == len(released):
        return list(map(as_released, now, released))
    close = (
        isinstance(released, float) and isinstance(now, float) and now == pytest.approx(released, rel=1e-12)
    )
    return released if close else now


def comparable_runs(sampler):
    """The runs that draw no tokens, and those whose tokens this sampler drew."""
    return [
        pytest.param(command, result, id=f"{name}: {command}")
        for name, recorded in RECORDS.items()
        for command, result in recorded["runs"].items()
        if recorded["sampler"] == sampler or not record.draws_tokens(result)
    ]


@pytest.mark.parametrize("sampler", record.SAMPLERS.values())
def test_every_released_run_is_compared_under_each_known_sampler(sampler):
    released = {command for release in RELEASES.values() for command in release["runs"]}
    assert {run.values[0] for run in comparable_runs(sampler)} == released


def test_runs_with_tokens_are_compared_under_this_sampler():
    if SAMPLER not in record.SAMPLERS.values():
        pytest.skip(f"no run with tokens is recorded for this numpy's sampler ({SAMPLER}); see record.py")
    assert any(record.draws_tokens(run.values[1]) for run in comparable_runs(SAMPLER))


@pytest.mark.parametrize(("command", "released"), comparable_runs(SAMPLER))
def test_a_released_run_keeps_its_result_and_counts(command, released):
    now = record.result_of(command)
    assert isinstance(now["notes"], list)
    assert set(now["warnings"]) <= set(now["notes"])
    free_to_change = {key: released[key] for key in ("notes", "warnings", "versions") if key in released}
    assert as_released(now | free_to_change, released) == released
    for key in {"scores", "outputs"} & released.keys():
        assert list(now[key]) == list(released[key])


def test_one_import_hands_on_every_name():
    for package in (runtime, protocols):
        for name in package.__all__:
            assert name in heatsweep.__all__
            assert getattr(heatsweep, name) is getattr(package, name)


@pytest.mark.parametrize("name", ["simulate", "local_cluster", "heat_kernel_pagerank", "sparse_cut"])
@pytest.mark.parametrize("suffix", ["", "_async"])
def test_help_shows_the_real_keywords_and_a_wrong_one_is_answered_with_the_nearest(name, suffix):
    function = getattr(heatsweep, name + suffix)
    keywords = inspect.signature(function).parameters
    assert {"rng", "bandwidth", "engine", "report"} <= keywords.keys()
    assert all(keyword.kind is not keyword.VAR_KEYWORD for keyword in keywords.values())
    with pytest.raises(TypeError, match=rf"^{name}{suffix}\(\) has no keyword 'bandwith'.* 'bandwidth'"):
        function("karate", bandwith=64).send(None)
