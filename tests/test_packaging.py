"""The package's version, and what `pip install "heatsweep[all]"` brings."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from runtime.main import main
from runtime.version import VERSION

ROOT = Path(__file__).parents[1]
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
# For tests, linters and benchmarks. Any other extra is meant for users.
FOR_DEVELOPERS = {"test", "browser", "lint", "notebook", "peers"}


def extras_named_in(text):
    return {
        name.strip() for names in re.findall(r"heatsweep\[([\w, -]+)\]", text) for name in names.split(",")
    }


def test_all_holds_every_extra_for_users_and_no_other():
    assert extras_named_in(" ".join(EXTRAS["all"])) == set(EXTRAS) - FOR_DEVELOPERS - {"all"}


def test_all_holds_every_extra_that_an_error_tells_users_to_install():
    source = " ".join(file.read_text(encoding="utf-8") for file in ROOT.glob("runtime/**/*.py"))
    assert {"mpi"} <= extras_named_in(source) <= extras_named_in(" ".join(EXTRAS["all"])) | {"all"}


def test_the_command_line_gives_the_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.split()[-1] == VERSION


@pytest.mark.parametrize(
    "command",
    [
        "cluster karate --seed 0 --engine direct",
        "hkpr path:3 --seed 0",
        "sparse-cut barbell:4",
        "run luby path:3",
        "check luby --runs 3",
        "study luby path:{n} --vary n=2,3 --repeats 1",
        "info path:3",
    ],
)
def test_a_json_result_says_which_versions_made_it(command, capsys):
    assert main([*command.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["versions"] == {"heatsweep": VERSION, "numpy": np.__version__}
