"""No command or call writes a file that it reads, however the file is named."""

import os
import sys
from pathlib import Path

import pytest
import trio

import heatsweep
from heatsweep import InputError, check, edge_schedule, load_graph, local_cluster, simulate, study
from runtime.main import main

FILES = {
    "g.csv": "0,1\n1,2\n",
    "in.csv": "0,5\n1,6\n2,7\n",
    "plan.csv": "0,1,0,9\n",
    "seeds.csv": "0\n",
    "guarded.py": "import guarded_aid\nasync def p(vertex): return 1 / 0\n"
    "def holds(graph, result): return False\n",
    "guarded_aid.py": "",
    "late.py": "# Imported only inside a function.\n",
}


@pytest.fixture(autouse=True)
def files_survive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("soft.csv").symlink_to("g.csv")
    Path("soft_code").symlink_to("late.py")
    os.link("g.csv", "hard.csv")
    os.link("guarded_aid.py", "hard_code")
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES
    for name in ("guarded", "guarded_aid"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    "command",
    [
        *(f"run luby g.csv --trace {path}" for path in ("./g.csv", "soft.csv", "hard.csv")),
        *(
            f"run guarded.py:p g.csv --trace {path}"
            for path in ("guarded.py", "late.py", "soft_code", "hard_code")
        ),
        "run luby path:3 --inputs in.csv --report in.csv",
        "run luby path:3 --trace new.csv --output ./new.csv",
        "cluster path:3 --seeds seeds.csv --together --output seeds.csv",
        "hkpr soft.csv --seed 0 --output g.csv",
        "convert g.csv hard.csv",
        "check luby --holds guarded.py:holds --report guarded.py",
        "check guarded.py:p --graph g.csv --trace hard.csv",
        "check guarded.py:p --graph path:3 --inputs in.csv --trace in.csv",
        "check guarded.py:p --graph path:3 --schedule plan.csv --trace plan.csv",
        "study luby path:3 --inputs in.csv --csv in.csv --overwrite",
        "study luby path:3 --schedule plan.csv --trace plan.csv",
        "study luby path:3 --holds guarded.py:holds --csv guarded_aid.py --overwrite",
        "study luby path:3 --vary inputs=seeds.csv,in.csv --csv in.csv --overwrite --jobs 2",
        "study hkpr path:3 --seeds seeds.csv --csv seeds.csv --overwrite",
        "study luby path:3 --csv new.png --plot new.png",
    ],
)
def test_a_command_refuses(command, capsys):
    assert main(command.split()) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert not list(Path().glob("new*"))


def with_open_graph():
    with open("g.csv") as file:
        simulate(file, "luby", trace="g.csv")


async def reads(vertex, data):
    return data.read_text()


@pytest.mark.parametrize(
    "call",
    [
        lambda: simulate("g.csv", "luby", trace=Path("hard.csv")),
        lambda: simulate(load_graph(load_graph("g.csv"), weight=False), "luby", report="g.csv"),
        lambda: simulate("path:3", "luby", ids=Path("in.csv"), trace="in.csv"),
        lambda: simulate("path:3", "luby", adversary=[edge_schedule("plan.csv")], trace="plan.csv"),
        lambda: simulate("path:3", reads, params={"data": Path("in.csv")}, trace="in.csv"),
        lambda: simulate("path:3", "luby", trace="new", report="./new"),
        lambda: trio.run(lambda: heatsweep.simulate_async("path:3", "luby", inputs="in.csv", trace="in.csv")),
        lambda: local_cluster("g.csv", 0, engine="direct", report="g.csv"),
        lambda: check("guarded.py:p", graphs=[load_graph("g.csv")], trace="g.csv"),
        lambda: study("luby", "path:3", inputs="in.csv", csv="in.csv", overwrite=True),
        lambda: study("luby", lambda: load_graph("g.csv"), csv="g.csv", overwrite=True),
        lambda: study("luby", lambda: load_graph("g.csv"), csv="g.csv", overwrite=True, repeats=2, jobs=2),
        with_open_graph,
    ],
)
def test_a_call_refuses(call):
    with pytest.raises(InputError, match="would overwrite"):
        call()


def test_a_mapped_graph_and_standard_input_keep_their_files(monkeypatch):
    assert main(["convert", "g.csv", "g.hsg"]) == 0
    with pytest.raises(InputError, match=r"the trace would overwrite g\.hsg, which is also the graph"):
        simulate(load_graph("g.hsg"), "luby", trace="g.hsg")
    with open("g.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert main(["run", "luby", "-", "--trace", "g.csv"]) == 2


def test_what_one_call_read_a_later_one_may_replace():
    for command in ["--output out.csv", "--inputs out.csv --output next.csv", "--output out.csv"]:
        assert main(["run", "luby", "path:3", *command.split()]) == 0
    simulate("path:3", "luby", inputs="out.csv")
    simulate("path:3", "luby", trace="out.csv")
    simulate("path:3", "luby", trace=os.devnull, report=os.devnull)
