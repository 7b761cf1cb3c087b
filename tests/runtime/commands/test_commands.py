"""The clustering commands, as a user types them."""

import csv
import json
import os
import signal
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest

from runtime import heat_kernel_pagerank, local_cluster
from runtime.main import main

BARBELL = ("barbell:6", "--seed", "0", "--size", "6", "--phi", "0.1")


@pytest.fixture
def call(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


def test_the_json_of_a_cluster(call):
    status, out, _ = call("cluster", *BARBELL, "--json", "--machines", 3, "--rng", 5)
    result = json.loads(out)
    assert (status, result["format"], result["seed"]) == (0, 1, "0")
    assert result["graph"] == {"vertices": 12, "edges": 31}
    assert sorted(result["members"]) == list("012345")
    assert (result["size"], result["volume"], result["cut"], result["conductance"]) == (6, 31, 1, 1 / 31)
    assert (result["parameters"]["rng"], result["cost"]["machines"]["k"]) == (5, 3)
    for key in ("rounds", "messages", "bits", "vertices_woken"):
        assert sum(phase[key] for phase in result["cost"]["phases"]) == result["cost"][key]


def test_the_summary_has_members_conductance_and_phases(call):
    _, out, err = call("cluster", *BARBELL)
    for expected in ("Members: 0, ", "conductance 0.03226", "priority BFS", "ranking", "total"):
        assert expected in out
    assert err == ""


def test_the_summary_of_a_search_lists_its_guesses(call):
    _, out, _ = call("cluster", "karate", "--seed", 0, "--goal", "conductance")
    assert " 1/2 " in out
    assert "The search stopped because" in out


def test_labels_are_not_markup(call, tmp_path):
    path = tmp_path / "graph.csv"
    path.write_text("source,target\n[red]a,[/b]\n[/b],:smile:\n:smile:,[red]a\n:smile:,d\n")
    _, out, _ = call("hkpr", path, "--seed", "[/b]")
    assert all(label in out for label in ("[red]a", "[/b]", ":smile:"))


def test_the_papers_cap_warns_on_stderr(call):
    status, out, err = call("hkpr", "karate", "--seed", 0, "--time", 40, "--walk-cap", "paper", "--json")
    assert (status, json.loads(out)["cost"]["rounds"]) == (0, 6)
    assert "cut short 100.0%" in err


def test_sparse_cut(call):
    result = json.loads(call("sparse-cut", "barbell:8", "--size", 8, "--samples", 3, "--json")[1])
    assert (result["cut"], result["size"], len(result["samples"])) == (1, 8, 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("cluster", "missing.txt", "--seed", 1), "missing.txt"),
        (("cluster", "lesmis", "--seed", "Valjaen"), "'Valjean'"),
        (("cluster", "karate"), "--seed"),
        (("cluster", "karate", "--seed", 0, "--phi", "nan"), "phi"),
        (("cluster", "karate", "--seed", 0, "--epsilon", "x"), "--epsilon"),
        (("cluster", "karate", "--seed", 0, "--walk-cap", "long"), "--walk-cap"),
        (("cluster", "karate", "--seed", 0, "--loss", 0.1), "--loss"),
        (("cluster", "karate", "--seed", 0, "--output", "out.xlsx"), ".csv"),
        (("cluster", "karate", "--seeds", "missing.txt"), "missing.txt"),
        (("hkpr", "karate", "--seed", 0, "--time", -1), "time"),
        (("hkpr", "karate", "--seed", 0, "--walk-cap", "paper", "--epsilon", 0.5), "1/e"),
        (("sparse-cut", "karate", "--samples", 0), "samples"),
        (("clustre",), "clustre"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(call, arguments, cause):
    status, out, err = call(*arguments)
    [line] = [line for line in err.splitlines() if not line.startswith("note: ")]
    assert (status, out) == (2, "")
    assert cause in line


def test_too_little_bandwidth_is_a_broken_rule(call):
    status, _, err = call("cluster", *BARBELL, "--bandwidth", 16)
    assert (status, len(err.splitlines())) == (1, 1)
    assert "round 0" in err


def test_many_seeds_in_several_processes_print_the_same_lines(call, tmp_path):
    seeds = tmp_path / "seeds.txt"
    seeds.write_text("".join(f"{label}\n" for label in [*range(33, 10, -1), "nobody", *range(20)]))
    ask = ("cluster", "karate", "--weighted", "--seeds", seeds, "--engine", "direct")
    alone, shared = call(*ask), call(*ask, "--jobs", 2)
    assert alone == shared
    assert (shared[0], len(shared[1].splitlines())) == (2, 44)
    assert call(*ask, "--jobs", 0)[0] == call("cluster", "karate", "--seed", 0, "--jobs", 2)[0] == 2


def test_a_weighted_cluster_is_in_the_users_weights(call, tmp_path):
    edges = tmp_path / "bell.txt"
    edges.write_text("a b 1.5\nb c 1.5\na c 1.5\nc d 0.25\nd e 2\ne f 2\nd f 2\n")
    ask = ("cluster", edges, "--weighted", "--seed", "a", "--volume", 9.5, "--phi", 0.3)
    status, out, _ = call(*ask, "--output", tmp_path / "bell.graphml")
    assert (status, "(cut 0.25, volume 9.25)" in out) == (0, True)
    written = nx.read_graphml(tmp_path / "bell.graphml")
    assert [weight for *_, weight in written.edges(data="weight")] == [1.5] * 3
    assert written.nodes["c"]["strength"] == 3.25
    edges.write_text("a b 1\nb c -1\n")
    status, _, err = call(*ask)
    assert (status, "negative weight" in err) == (2, True)


def test_many_seeds_stream_in_order_past_a_bad_one(call, tmp_path):
    seeds = tmp_path / "seeds.txt"
    seeds.write_text('"11"\r\n\r\nnobody\r\n 0 \r\n', encoding="utf-16", newline="")
    status, out, err = call("cluster", "barbell:6", "--seeds", seeds, "--size", 6, "--phi", 0.1)
    first, bad, last = map(json.loads, out.splitlines())
    assert (first["seed"], bad["seed"], last["seed"]) == ("11", "nobody", "0")
    assert "nobody" in bad["error"]
    assert last == json.loads(call("cluster", *BARBELL, "--json")[1])
    assert status == 2
    assert "1 of 3" in err


@pytest.mark.parametrize(("command", "ask"), [("cluster", local_cluster), ("hkpr", heat_kernel_pagerank)])
def test_a_file_of_seeds_makes_one_query_whose_table_is_that_of_pandas(call, tmp_path, command, ask):
    seeds, table = tmp_path / "seeds.csv", tmp_path / "out.csv"
    seeds.write_text("name;fold\nMarius;2,5\nCosette;0,5\nnobody;1\n")
    query = (command, "lesmis", "--weighted", "--seeds", seeds, "--engine", "direct", "--output", table)
    assert "--together" in call(*query)[2]
    status, _, err = call(*query, "--together", "--skip-unusable")
    assert status == 0
    assert all(part in err for part in ("heat from column 'fold'", "'nobody'", "score / strength"))
    frame = ask("lesmis", {"Marius": 5, "Cosette": 1}, weight=True, engine="direct").to_pandas()
    pd.testing.assert_frame_equal(pd.read_csv(table), frame)
    assert (frame.columns[-1], set(frame.label[frame.seed])) == ("seed", {"Marius", "Cosette"})


def test_separate_queries_can_skip_what_is_unusable(call, tmp_path):
    (tmp_path / "seeds.txt").write_text("3\nnobody\n0\n")
    status, out, err = call("hkpr", "path:5", "--seeds", tmp_path / "seeds.txt", "--skip-unusable")
    assert (status, [json.loads(line)["seed"] for line in out.splitlines()]) == (0, ["3", "0"])
    assert "'nobody'" in err


def test_output_files(call, tmp_path):
    call("cluster", *BARBELL, "--output", tmp_path / "ranks.csv")
    rows = list(csv.DictReader((tmp_path / "ranks.csv").read_text().splitlines()))
    assert sorted(row["label"] for row in rows if row["member"] == "true") == list("012345")
    call("cluster", *BARBELL, "--output", tmp_path / "cluster.graphml")
    assert nx.is_isomorphic(nx.read_graphml(tmp_path / "cluster.graphml"), nx.complete_graph(6))


def test_a_failed_run_leaves_files_as_they_were(call, tmp_path):
    path = tmp_path / "graph.csv"
    path.write_text("0,1\n1,2\n")
    assert call("cluster", path, "--seed", 0, "--output", path)[0] == 2
    assert call("cluster", *BARBELL, "--bandwidth", 16, "--output", path)[0] == 1
    assert path.read_text() == "0,1\n1,2\n"


@pytest.mark.parametrize("arguments", [["--help"], ["cluster", "GRAPH", "--seed", "0"]])
def test_start_up_imports_neither_scipy_nor_networkx(arguments, tmp_path):
    (tmp_path / "GRAPH").write_text("0 1\n1 2\n2 0\n2 3\n")
    code = "import sys, runtime.main; print(runtime.main.main(), {'scipy', 'networkx'} & set(sys.modules))"
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.endswith("0 set()\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_ends_the_run():
    terminal, end = os.openpty()
    command = [sys.executable, "-m", "runtime.main", "hkpr", "grid:60x60", "--seed", "0", "--time", "100000"]
    with subprocess.Popen(command, stderr=end, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(end)
        shown = b""
        while b"messages" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(terminal, 4096)
    os.close(terminal)
    assert process.returncode == 130
    assert b"walk: step" in shown
    assert b"Traceback" not in shown
