"""Tables of version 2, which the release 6b60a68 wrote by the calls of these tests."""

import csv
import json
import shutil
import sys
from pathlib import Path

import pytest

import heatsweep
from actors import InputError
from runtime.experiments.holds import find_properties
from runtime.experiments.study.fingerprint import digest
from runtime.simulation.registry import find_protocol

HERE = Path(__file__).parent
PROTOCOL = """
import enum, os

class Role(enum.Flag):
    ROOT = 1
    LEAF = 2
    RELAY = 4

AT_IMPORT = {at_import}

async def roles(vertex):
    if vertex.n == 4 and os.environ.get("SMALL_MACHINE"):
        raise MemoryError
    return (Role.ROOT | Role.LEAF).value == vertex.id
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def made(*given, **asked):
    """The study, and how many runs it took."""
    runs = []
    return heatsweep.study(*given, csv="t.csv", progress=lambda *_: runs.append(1), **asked), len(runs)


def stored():
    return list(csv.DictReader(Path("t.csv").read_text().splitlines()))


def flood(sizes, **asked):
    return made("flood", "path:{n}", start=0, stop_after=10, vary={"n": sizes}, **asked)


def test_stopped_runs_are_found_and_the_rows_stay_as_they_were():
    shutil.copy(HERE / "version2.csv", "t.csv")
    before = stored()
    found, runs = flood([3, 5, 9, 17, 33])
    assert (runs, [row["stopped"] for row in found.rows]) == (1, [False, False, False, True, True])
    assert any(warning.startswith("4 older rows cannot say") for warning in found.warnings)
    assert found.fits()[0].left_out == (17, 33)
    assert [{column: row[column] for column in before[0]} for row in stored()[:4]] == before


def test_a_row_is_made_again_for_a_measure_that_it_lacks():
    shutil.copy(HERE / "version2.csv", "t.csv")
    found, runs = flood([3, 5], measure="size")
    assert (runs, found.rows[0]["size"], [row["n"] for row in stored()]) == (2, 0, ["3", "5", "9", "17"])
    assert flood([3, 5], measure="size")[1] == 0


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a table knows a protocol by its bytecode")
@pytest.mark.parametrize(("table", "at_import"), [("empty", "None"), ("filled", "Role.ROOT | Role.RELAY")])
def test_the_users_code_resumes_and_a_lack_of_memory_is_tried_again(table, at_import):
    shutil.copy(HERE / f"version2-{table}-cache.csv", "t.csv")
    Path("roles.py").write_text(PROTOCOL.format(at_import=at_import))
    protocol = find_protocol("roles.py:roles")
    found, runs = made(protocol, "path:{n}", vary={"n": [2, 3, 4]})
    assert (runs, found.failures) == (1, [])
    if table == "empty":
        assert made(protocol, "path:{n}", vary={"n": [2, 3, 4]})[1] == 0
    Path("roles.py").write_text(PROTOCOL.format(at_import="1"))
    with pytest.raises(InputError, match="before an edit"):
        made("roles.py:roles", "path:{n}", vary={"n": [2, 3, 4]})


def named(kind, name):
    if kind.startswith("expression"):
        return eval(name, vars(heatsweep).copy())
    return find_protocol(name) if kind == "protocol" else find_properties(name)


def test_what_is_built_in_has_the_digest_that_it_had():
    """A rename, or a new decorator, would stop the tables of studies that use the thing from resuming."""
    then = json.loads((HERE / "version2-digests.json").read_text())
    if sys.version_info[:2] != (3, 11):
        del then["expression of 3.11"]
    assert [
        name for kind in then for name in then[kind] if digest(named(kind, name)) != then[kind][name]
    ] == []
