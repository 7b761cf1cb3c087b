"""A user's file with the name of one of our packages."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from runtime.main import main

ROOT = Path(__file__).parents[2]
MINE = "import heatsweep\nasync def flood(vertex: heatsweep.Vertex): return 'mine'\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    yield
    for name in [name for name in sys.modules if name.startswith("_protocol_") or name in ("mine", "aid")]:
        del sys.modules[name]


def write(name, source):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(source)


def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment)


def test_the_command_line_works_beside_them():
    write("protocols.py", MINE)
    write("actors/__init__.py", "raise SystemExit('it was imported')")
    done = python("-m", "runtime.main", "run", "protocols:flood", "path:2", "--json")
    assert json.loads(done.stdout)["outputs"] == {"0": "mine", "1": "mine"}, done.stderr


@pytest.mark.parametrize("name", ["protocols", "runtime"])
def test_such_a_file_runs_as_a_script(name):
    write(f"{name}.py", MINE + "print(heatsweep.simulate('path:2', flood).outputs)")
    assert python(f"{name}.py").stdout == "{0: 'mine', 1: 'mine'}\n"


@pytest.mark.parametrize(
    ("file", "statement"),
    [
        ("protocols.py", "import runtime"),
        ("protocols.py", "import protocols"),
        ("actors/__init__.py", "import heatsweep"),
        ("runtime.py", "import heatsweep"),
    ],
)
def test_an_import_says_which_to_rename(file, statement):
    write(file, MINE)
    line = python("-c", statement).stderr.splitlines()[-1]
    assert line.startswith(f"ImportError: {Path(file.partition('/')[0]).resolve()} has the name of")
    assert "rename it" in line


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({"protocols.py": MINE}, "protocols:flood"),
        ({"protocols.py": MINE}, "protocols.py:flood"),
        ({"runtime.py": MINE}, "runtime:flood"),
        ({"heatsweep.py": MINE}, "heatsweep.py:flood"),
        ({"actors/__init__.py": "from .own import flood", "actors/own.py": MINE}, "actors:flood"),
        ({"protocols/__init__.py": "", "protocols/own.py": MINE}, "protocols.own:flood"),
        ({"protocols/own.py": MINE}, "protocols.own:flood"),
        ({"protocols.py": MINE, "mine.py": "from protocols import luby\n" + MINE}, "mine.py:flood"),
    ],
)
def test_run_looks_in_the_users_file(files, name, capsys):
    for file, source in files.items():
        write(file, source)
    assert main(["run", name, "path:2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["outputs"] == {"0": "mine", "1": "mine"}


def test_a_name_that_only_we_have_is_ours_and_a_typo_is_theirs(capsys):
    write("protocols.py", MINE)
    assert main(["run", "protocols:luby", "path:2"]) == 0
    assert main(["run", "protocols:flod", "path:2"]) == 2
    assert "did you mean 'flood'?" in capsys.readouterr().err


@pytest.mark.parametrize(
    "source", ["from protocols import flood", "import protocols\nflood = protocols.flood", "import aid"]
)
def test_our_function_never_passes_for_the_users(source, capsys):
    write("protocols.py", MINE + "ROUNDS = 3")
    write("aid.py", "from protocols import ROUNDS")
    write("mine.py", source)
    assert main(["run", "mine.py:flood", "path:2"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert line.endswith(
        "protocols.py has the name of heatsweep's own 'protocols'; rename it, say to my_protocols.py"
    )


@pytest.mark.parametrize(
    "source", ["from protocols.own import flood", "from protocols import own", "from protocols import luby"]
)
def test_a_hidden_folder_with_no_init_is_named(source, capsys):
    write("protocols/own.py", MINE)
    write("protocols/luby.py", MINE)
    write("mine.py", source)
    assert main(["run", "mine.py:flood", "path:2"]) == 2
    assert capsys.readouterr().err.endswith("rename it, say to my_protocols\n")


def test_a_script_hears_of_its_hidden_folder_too():
    write("protocols/own.py", MINE)
    assert "rename it" in python("-c", "import heatsweep\nimport protocols.own").stderr
