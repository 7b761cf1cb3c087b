"""`heatsweep study`, against the commands that it studies."""

import csv
import json
import shlex
import sys
from pathlib import Path

import pytest

from runtime.main import main
from tests.runtime.engines.test_mpi import HEATSWEEP, finish, start
from tests.runtime.engines.test_mpi import pytestmark as needs_mpi

PROTOCOLS = """
import enum

class Mood(enum.Enum):
    QUIET = 1
    LOUD = 2

async def talk(vertex, mood: Mood = Mood.QUIET, parts: int = 1):
    print("chatter")
    if mood is Mood.LOUD:
        vertex.broadcast(12 // parts)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    Path("protocols.py").write_text(PROTOCOLS)


@pytest.fixture
def ask(capsys):
    def ask(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return ask


def stored(name="t.csv"):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("luby gnp:{n}x0.3 --vary n=8,16 --vary ids=random --repeats 2 --rng 5", 4),
        ("flood cycle:8 --start 0 --link-down 0 {v} 0- --vary v=1,7 --vary max-rounds=default,99", 4),
        (
            "cluster barbell:{k} --size {k} --phi 0.3 --vary k=5,6 --vary seed=0 --vary weighted=no,yes",
            4,
        ),
        ("flood cycle:6 --start 0 --model async --vary no-fifo=no,yes --restart 2@1 --restart 2@3", 2),
        ("flood cycle:6 --start 0 --byzantine 2={who} --vary who=flood,protocols.py:talk", 2),
        ("hkpr karate --seed 0 --seed 33 --vary time=1,2.5 --estimator mass", 2),
    ],
)
def test_every_row_repeats_as_its_command(ask, line, rows):
    assert ask(f"study {line} --csv t.csv")[0] == 0
    assert len({row["command"] for row in stored()}) == rows
    for row in stored():
        again = json.loads(ask(row["command"].removeprefix("heatsweep ") + " --json")[1])
        counts = {**again["graph"], **again["cost"]}
        assert all(
            int(row[key]) == counts[key] for key in ("vertices", "edges", "rounds", "messages", "bits")
        )
    assert f"already has {rows} of the {rows} runs" in ask(f"study {line} --csv t.csv")[2]


def test_the_terminal_has_medians_and_the_exponent(ask):
    status, out, _ = ask("study luby cycle:{n} --vary n=10,20,40 --repeats 2 --measure edges")
    assert status == 0
    assert "on the same graph" in out
    assert "40 40 40 to 40 40 to 40 2" in " ".join(out.split())
    assert "edges ~ n^1.00 (the exponent's 95% interval is 1.00 to 1.00)\n" in out


def test_jobs_give_the_same_table_from_a_file_called_protocols(ask):
    line = "study protocols.py:talk tree:{n} --vary n=4,6 --vary mood=QUIET,LOUD --json"
    status, out, _ = ask(f"{line} --csv t.csv")
    assert (status, [row["messages"] for row in json.loads(out)["rows"]]) == (0, [0, 6, 0, 10])
    assert ask(f"{line} --csv two.csv --jobs 2")[:2] == (0, out)
    assert Path("two.csv").read_bytes() == Path("t.csv").read_bytes()


def test_a_failed_run_sets_the_status_and_is_shown_as_a_command(ask):
    status, out, err = ask("study protocols.py:talk path:3 --param mood=LOUD --vary parts=0,1 --csv t.csv")
    assert (status, [row["messages"] for row in stored()]) == (1, ["", "4"])
    assert "failed" in out
    assert (
        "error: 1 of 2 runs failed\n  heatsweep run protocols.py:talk path:3 --rng 0 --param mood=LOUD" in err
    )


def test_a_wrong_answer_fails_in_every_job_and_the_figure_is_announced(ask):
    pytest.importorskip("matplotlib")
    Path("rules.py").write_text("def small(graph, result):\n    assert len(graph) < 4, 'too large'\n")
    line = "study luby path:{n} --vary n=3,4 --holds independent-set --holds rules.py:small --csv t.csv"
    status, _, err = ask(f"{line} --jobs 2 --plot f.svg --bound messages=D*m")
    assert (status, [row["error"] for row in stored()]) == (1, ["", "small does not hold: too large"])
    assert stored()[0]["graph.diameter"] == "2"
    assert err.endswith("note: wrote the figure to f.svg\n")
    assert "did not write g.svg" in ask("study luby path:4 --holds rules.py:small --plot g.svg")[2]


def test_a_file_of_seeds_is_varied_and_each_cluster_can_be_written(ask):
    Path("seeds.txt").write_text("0\n9\n")
    assert ask("study cluster barbell:5 --seeds seeds.txt --engine direct --output {seed}.csv")[0] == 0
    members = [{row["label"] for row in stored(f"{seed}.csv")[:5]} for seed in (0, 9)]
    assert members == [set("01234"), set("56789")]


def test_each_run_can_write_its_own_trace(ask):
    assert ask("study luby path:{n} --vary n=3,4 --repeats 2 --trace {n}-{rng}.jsonl")[0] == 0
    assert sorted(map(str, Path().glob("*.jsonl"))) == ["3-0.jsonl", "3-1.jsonl", "4-0.jsonl", "4-1.jsonl"]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("cluster karate --seed 0 --vary epsilno=0.1", "did you mean 'epsilon'? A name is one of"),
        ("cluster karate --seed 0 --vary sweep=upcast,sideways", "'sideways' is not one of"),
        ("cluster karate --vary phi=0.1", "give --seed"),
        ("cluster karate --seed 99", "no vertex is labelled"),
        ("cluster karate --seeds list.txt --vary seed=1", "leave out --vary seed"),
        ("luby karate --phi 0.1", "--phi is not an option of run"),
        ("luby karate --vary loss", "NAME=V1,V2"),
        ("luby karate --vary loss=0.1,,0.2", "empty value"),
        ("luby karate --vary loss=0.1,1e-1", "twice"),
        ("luby karate --vary engine=actors,mpi", "shares out"),
        ("luby karate --bound n", "needs --plot"),
        ("protocols.py:talk karate --vary parts=1,x", "takes int"),
    ],
)
def test_a_mistake_gets_one_line_and_no_rows(ask, line, reason):
    status, out, err = ask(f"study {line}")
    [error] = [said for said in err.splitlines() if not said.startswith("note: ")]
    assert (status, out) == (2, "")
    assert reason in error


@needs_mpi
def test_ranks_share_out_the_runs(ask):
    Path("protocols.py").rename("mine.py")
    Path("mine.py").write_text(
        "import os\nasync def sign(v):\n    open(f'{os.getpid()}.pid', 'a').write('.')\n    v.broadcast(0)\n"
    )
    line = "study mine.py:sign tree:{n} --vary n=2,3 --repeats 3 --json --csv"
    status, out, err = finish(start(2, *HEATSWEEP, *line.split(), "t.csv", "--engine", "mpi"))
    assert (status, err) == (0, "")
    signed = [len(file.read_text()) for file in Path().glob("*.pid")]
    assert (len(signed), sum(signed)) == (2, 3 * (2 + 3))
    assert ask(f"{line} one.csv")[1] == out
    assert Path("one.csv").read_bytes() == Path("t.csv").read_bytes()


def test_a_lack_of_memory_has_its_own_status(ask):
    Path("hog.py").write_text("async def hog(vertex):\n    return bytearray(1 << 62)\n")
    status, _, err = ask("study hog.py:hog path:2 --csv t.csv")
    assert (status, "out of memory" in err, "failed" in err) == (3, True, False)


def test_a_wide_summary_keeps_each_row_on_one_line(ask, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    _, out, _ = ask("study {who} path:2 --vary who=protocols.py:talk,luby --repeats 2")
    assert "protocols.py:talk 0 0 0 to 0 2" in " ".join(out.split())
    assert "quartiles" not in out
