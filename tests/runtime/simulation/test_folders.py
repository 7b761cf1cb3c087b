"""A file gets the modules beside it, whatever was loaded before."""

import importlib
import sys
from pathlib import Path

import pytest

from runtime import InputError, simulate, study

AT_THE_TOP = "from beside import K\nasync def p(vertex):\n return K"
IN_THE_FUNCTION = "async def p(vertex):\n from beside import K\n return K"
IN_A_PACKAGE = "from beside_lib.inner import K\nasync def p(vertex):\n return K"


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    for name in ("beside", "beside_lib", "beside_lib.inner"):
        sys.modules.pop(name, None)
    for folder, value in (("one", 1), ("two", 2)):
        Path(folder, "beside_lib").mkdir(parents=True)
        for file in ("beside.py", "beside_lib/inner.py"):
            Path(folder, file).write_text(f"K = {value}")


def write(source, folders=("one", "two")):
    for folder in folders:
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "p.py").write_text(source)


def output(folder, **options):
    return simulate("path:2", f"{folder}/p.py:p", **options).outputs[0]


@pytest.mark.parametrize("source", [AT_THE_TOP, IN_THE_FUNCTION, IN_A_PACKAGE])
def test_each_protocol_has_its_own_helper(source):
    write(source)
    assert [output(folder) for folder in ("one", "two", "one", "two")] == [1, 2, 1, 2]


@pytest.mark.parametrize(("source", "jobs"), [(AT_THE_TOP, 1), (IN_THE_FUNCTION, 1), (IN_THE_FUNCTION, 2)])
def test_a_study_goes_back_and_forth_between_folders(source, jobs):
    write(source)
    vary = {"n": [2, 3, 4], "who": ["one", "two"]}
    found = study("{who}/p.py:p", "path:{n}", vary=vary, jobs=jobs, measure={"k": lambda r: r.outputs[0]})
    assert [row["k"] for row in found.rows] == [1, 2] * 3


def test_a_missing_helper_is_not_borrowed():
    write(AT_THE_TOP, ["one", "bare"])
    assert output("one") == 1
    with pytest.raises(InputError, match="No module named 'beside'"):
        output("bare")


def test_the_callers_own_module_serves_only_a_folder_that_has_none(tmp_path):
    write(AT_THE_TOP, ["one", "bare"])
    Path("beside.py").write_text("K = 0")
    sys.path.insert(0, str(tmp_path))
    importlib.import_module("beside").K = 7
    assert [output(folder) for folder in ("bare", "one", "bare")] == [7, 1, 7]


def test_an_adversary_from_another_folder_leaves_the_protocol_its_helper():
    write(IN_THE_FUNCTION, ["one"])
    Path("two/late.py").write_text("from beside import K\nassert K == 2\ndef late(*_): return K")
    assert output("one", adversary="two/late.py:late") == 1
