"""The `check` command."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from runtime.main import main

MINE = """
from enum import Enum
print("imported")

class Role(Enum):
    IN, OUT = 1, 0

async def maxima(vertex):
    vertex.broadcast(None)
    return Role(all(vertex.id > other for other in await vertex.next_round()))

async def echo(vertex):
    return vertex.input

def dominates(graph, result):
    for v in graph:
        assert Role.IN in [result.outputs[u] for u in (v, *graph[v])], f"{v} is left out"

async def hear(vertex):
    vertex.broadcast("a")
    vertex.show(heard=None)
    while True:
        vertex.output = tuple((await vertex.receive()).values())
        vertex.show(heard=vertex.output)

def unmoved(graph, state):
    return all(shown["heard"] != ("b c",) for shown in state.values())

def modest(graph, result):
    return "b c" not in result.outputs.values()
"""
EXAMPLES = Path(__file__).parents[3] / "examples"
FAILING = [
    "mine.py:maxima --holds mine.py:dominates",
    "mine.py:echo --holds mine.py:modest --inputs '1, b c' --graph graph.txt --graph path:4",
    f"{EXAMPLES}/flood_set.py:flood_set --holds agreement --inputs 0,1 --crashes 1 --param rounds=1"
    " --graph clique:3",
    f"{EXAMPLES}/async_bfs.py:first_heard --holds distances --start 0 --model async",
    "flood --holds distances --start 1@2 --weights 1,2",
    "luby --holds independent-set --loss 0.5 --ids random",
    "flood --holds distances --start 0 --graph cycle:5 --link-down 0 1 0-",
    "bfs-tree --bandwidth 8",
    "mine.py:hear --always mine.py:unmoved --graph path:2 --traitors 1 --lies 'a, b c' --model async",
    "mine.py:hear --holds agreement --graph path:2 --losses 1 --duplicates 1 --restarts 1 --states 50",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    Path("mine.py").write_text(MINE)
    Path("graph.txt").write_text("x y\ny z\n")
    yield
    for name in "mine", "flood_set", "async_bfs":
        sys.modules.pop(name, None)


@pytest.fixture
def check(capsys):
    return lambda line: (main(["check", *shlex.split(line)]), *capsys.readouterr())


def test_a_counterexample_is_shown_at_the_propertys_line(check):
    status, out, err = check(FAILING[0])
    assert (status, err) == (1, "imported\n")
    assert out.splitlines()[1] == "dominates does not hold: 0 is left out"
    assert all(text in out for text in ('mine.py", line 17', "3 vertices, 2 edges", "'mine.py:maxima')"))


@pytest.mark.parametrize("line", FAILING)
def test_the_last_line_repeats_the_case_in_one_run(check, line):
    status, out, _ = check(line)
    _, *case, command = out.splitlines()
    again, out, _ = check(command.strip().removeprefix("heatsweep check"))
    assert (status, again, out.splitlines()[1:]) == (1, 1, [*case, command])
    assert "found in run 1:" in out


def test_a_repaired_protocol_passes_its_case(check):
    command = json.loads(check(f"{FAILING[0]} --json")[1])["counterexample"]["command"]
    Path("mine.py").write_text(MINE.replace("Role(all(", "Role(True or all("))
    status, out, _ = check(command.removeprefix("heatsweep check"))
    assert (status, json.loads(out)["runs"], json.loads(out)["counterexample"]) == (0, 1, None)


@pytest.mark.parametrize(
    ("line", "case", "outputs"),
    [
        (FAILING[2], '"graph":0,"ids":[0,1,2],"inputs":[0,1,1],"crashes":[[0,0,[2]]]', {"1": 1, "2": 0}),
        (
            FAILING[3],
            '"vertices":3,"edges":[[0,1],[0,2],[1,2]],"ids":[0,1,2],"slow":[[0,2,2]]',
            {"0": 0, "1": 1, "2": 2},
        ),
    ],
)
def test_a_case_of_version_1_still_repeats(check, line, case, outputs):
    status, out, _ = check(f"""{line} --json --case '{{"format":1,{case}}}'""")
    assert (status, json.loads(out)["counterexample"]["outputs"]) == (1, outputs)


def test_given_ids_are_not_varied(check):
    documents = [
        json.loads(check(f"mine.py:echo --graph path:3 --json {ids}")[1]) for ids in ("", "--ids sorted")
    ]
    assert [(document["runs"], document["exhaustive"]) for document in documents] == [(6, True), (1, True)]


def test_a_pass_says_what_was_tried_and_what_was_not(check):
    status, out, err = check("leader --holds one-leader --runs 30")
    assert (status, out.splitlines()[0]) == (0, "No counterexample to leader in 30 runs.")
    assert all(word in out for word in ("exhaustive", "sampled", "random graphs"))
    assert "not tried: inputs, weights, crashes" in err


def test_the_answer_does_not_depend_on_the_process():
    command = sys.executable, "-m", "runtime.main", "check", *shlex.split(FAILING[1]), "--crashes", "1"
    first, second = (
        subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONHASHSEED": seed}).stdout
        for seed in "12"
    )
    assert first == second != b""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_replay_that_cannot_be_written_does_not_cost_the_case(check):
    status, out, err = check(f"{FAILING[0]} --report /dev/full")
    assert (status, "is left out" in out, "cannot write /dev/full" in err) == (2, True, True)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("luby --holds mine.py:dominate", "did you mean 'dominates'?"),
        ("luby --holds mine.py", "its plain functions are 'dominates', 'unmoved', 'modest'"),
        ("luby --holds prime", "independent-set"),
        ("luby --inputs [1,", "JSON list"),
        ("luby --inputs absent.csv --graph path:2", "absent.csv"),
        ("luby --weights heavy", "finite number"),
        ("luby --graph graph.txt --trace graph.txt", "would overwrite"),
        ("luby --report absent/case.html", "folder does not exist"),
        ("luby --link-down 0 1 2", "name the graphs"),
        ("luby --case nonsense", "copy that whole line"),
        ("""luby --case '{"format":1,"graph":0}'""", "copy that whole line"),
        ("""luby --case '{"format":1,"vertices":2,"edges":[[0,2]],"ids":[0,1]}'""", "copy that whole line"),
        (
            """luby --case '{"format":2,"vertices":1,"edges":[],"ids":[0],"rng":null}'""",
            "copy that whole line",
        ),
        ("""luby --case '{"format":4,"vertices":1,"edges":[],"ids":[0]}'""", "copy that whole line"),
    ],
)
def test_bad_usage_is_one_line(check, line, complaint):
    status, out, err = check(line)
    [error] = err.removeprefix("imported\n").splitlines()
    assert (status, out, complaint in error) == (2, "", True), error
