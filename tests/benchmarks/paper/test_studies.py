"""Each study's --quick form, its options, and the tables that the docs keep."""

import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from benchmarks.paper import conductance, error, headline, locality, machines, rounds, sizes
from benchmarks.tables import distinct, read_rows, where
from runtime import local_cluster

image = pytest.importorskip("matplotlib.image")

ROOT = Path(__file__).parents[3]


def quick(module, out, *arguments):
    """The rows of one repeat, once the figure is known to have something on it."""
    assert module.STUDY.main(["--quick", "--repeats", "1", "--out", str(out), *arguments]) == 0
    pixels = image.imread(out / f"{module.STUDY.name}.png")
    assert (pixels[..., 0] != pixels[..., 2]).sum() > 400  # Only measurements are drawn in colour.
    return read_rows(out / f"{module.STUDY.name}.csv")


def test_rounds(tmp_path):
    rows = quick(rounds, tmp_path, "--size", "10")
    assert len(rows) == 2 * 2 * (2 * 2 + 2)
    for row in rows:
        assert row["rounds"] == sum(row[column] for column in rounds.PHASES)
        assert row["walk_rounds"] == row["walk_cap"]
        assert row["size"] <= row["max_size"] == (20 if row["limit"] == "size" else 81)
    for upcast, sequential in zip(where(rows, sweep="upcast"), where(rows, sweep="sequential"), strict=True):
        assert upcast["conductance"] == sequential["conductance"]
    [row] = where(rows, epsilon=0.05, limit="size", cap="tail", sweep="sequential")
    again = local_cluster("grid:9x9", row["seed"], max_size=20, phi=0.1, epsilon=0.05, sweep="sequential")
    assert (row["rounds"], row["messages"]) == (again.cost.rounds, again.cost.messages)


def test_error(tmp_path):
    rows = quick(error, tmp_path)
    assert distinct(rows, "estimator") == ["tokens", "mass"]
    assert all(0 < row["l1"] < row["epsilon"] for row in where(rows, cap="tail"))
    # A grid is bipartite, so walks that all take six steps miss the half of the mass on the other colour.
    assert where(rows, cap="paper", time=30)[0]["l1"] > 0.99


def test_locality(tmp_path):
    rows = quick(locality, tmp_path)
    assert [(row["n"], row["method"]) for row in rows] == [
        (n, m) for n in (200, 400) for m in locality.METHODS
    ]
    assert all(row["overlap"] > 0.6 for row in rows)
    small, large = where(rows, method="rival")
    assert (small["vertices_woken"], large["vertices_woken"]) == (200, 400)
    assert large["rounds"] > max(small["rounds"], where(rows, method="heat", n=400)[0]["rounds"])


def test_locality_stops_at_the_size_of_the_users_graph(tmp_path):
    rows = quick(locality, tmp_path, "--graph", "grid:15x15", "--seed", "112", "--rival-limit", "0")
    assert distinct(rows, "n") == [200, 15 * 15 + 50]
    assert distinct(rows, "method") == ["heat", "pagerank", "printed", "repaired"]


def test_conductance(tmp_path):
    rows = quick(conductance, tmp_path)
    assert len(rows) == 2 * 2 * 7
    assert all(row["conductance"] < row["phi"] ** 0.5 for row in where(rows, method="search"))
    assert all(row["exact_conductance"] < 1.1 * row["phi"] for row in where(rows, method="tail"))
    # The limits admit an arc of twice the size, which six edges also leave.
    for row in where(rows, graph=conductance.RING, method="tail"):
        assert row["conductance"] == pytest.approx(row["phi"] / 2)
    assert all((row["guesses"] > 1) == row["method"].endswith("search") for row in rows)
    arcs = where(rows, graph=conductance.RING)
    assert 0.4 < conductance.walk_exponent(where(arcs, method="chebyshev")) < 0.75
    assert 0.9 < conductance.walk_exponent(where(arcs, method="repaired")) < 1.3


def test_one_method_alone_leaves_the_others_panels_empty(tmp_path):
    rows = quick(conductance, tmp_path, "--method", "repaired", "--phi", "0.2", "--phi", "0.1")
    assert distinct(rows, "method") == ["repaired"]


def test_sizes(tmp_path):
    rows = quick(sizes, tmp_path)
    upcast, threshold = where(rows, sweep="upcast"), where(rows, sweep="threshold")
    assert [row["size"] for row in threshold] == [row["size"] for row in upcast] == [20, 80]
    assert threshold[1]["rounds"] - threshold[0]["rounds"] < (upcast[1]["rounds"] - upcast[0]["rounds"]) / 4


def test_an_interrupted_study_goes_on_and_leaves_two_files(tmp_path, monkeypatch, capsys):
    def interrupt(text, **_):
        if text.startswith("[2/3]") and "cluster" in text:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("click.echo", interrupt)
        assert machines.STUDY.main(["--quick", "--repeats", "1", "--out", str(tmp_path)]) == 130
    assert distinct(read_rows(tmp_path / "machines.csv"), "problem") == ["hkpr"]
    assert len(quick(machines, tmp_path)) == 6
    assert capsys.readouterr().err.split() == ["[1/1]", "planted:4x20,", "cluster"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["machines.csv", "machines.png"]


def test_machines(tmp_path):
    rows = quick(machines, tmp_path)
    for problem in machines.PROBLEMS:
        few, some, many = where(rows, problem=problem)
        assert few["rounds"] > some["rounds"] > many["rounds"]
        assert few["M"] == some["M"] == many["M"]
        assert few["conversion_curve"] == pytest.approx(few["M"] / 4 + few["T"] * few["C"] / 2, rel=1e-5)


def test_the_users_files_and_the_same_figure_again(tmp_path, capsys):
    nx.write_edgelist(nx.florentine_families_graph(), tmp_path / "families.txt", data=False)
    graphs = [
        "--graph",
        str(tmp_path / "families.txt"),
        "--seed",
        "Medici",
        "--graph",
        "karate",
        "--seed",
        "3",
    ]
    rows = quick(machines, tmp_path, *graphs, "--machines", "4", "--repeats", "2", "--rng", "7")
    assert {(row["graph"], row["seed"]) for row in rows} == {("families", "Medici"), ("karate", "3")}
    assert distinct(rows, "rng") == [7, 8]
    assert "[2/2] karate, cluster" in capsys.readouterr().err

    assert (
        machines.STUDY.main(["--redraw", str(tmp_path / "machines.csv"), "--out", str(tmp_path / "b")]) == 0
    )
    assert [path.name for path in (tmp_path / "b").iterdir()] == ["machines.png"]
    assert (tmp_path / "b/machines.png").read_bytes() == (tmp_path / "machines.png").read_bytes()


@pytest.mark.parametrize(
    ("module", "arguments", "reason"),
    [
        (rounds, "--graph missing.txt", "no such file"),
        (rounds, "--graph karate --seed 99", "no vertex is labelled"),
        (rounds, "--epsilon 0.5", "--epsilon"),
        (rounds, "--epsilon nan", "epsilon must be"),
        (rounds, "--redraw other.csv", "the column 'graph' is missing"),
        (rounds, "--out other.csv/below", "other.csv"),
        (error, "--repeats 0", "--repeats"),
        (error, "--graph karate --graph lesmis --seed 1", "one --seed for each graph"),
        (error, "--graph karate --graph karate", "both named karate"),
        (locality, "--vertices 60", "200 vertices or more"),
        (locality, "--graph karate", "too small"),
        (conductance, "--graph karate", "too small"),
        (conductance, "--phi nan", "phi must be"),
        (machines, "--machines 1", "--machines"),
    ],
)
def test_bad_input_gets_one_line(module, arguments, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("other.csv").write_text("a,b\n1,2\n")
    assert module.STUDY.main(["--quick", *arguments.split()]) == 2
    [line] = [line for line in capsys.readouterr().err.splitlines() if not line.startswith("[1/")]
    assert line.startswith("error: ")
    assert reason in line
    assert not list(tmp_path.glob("benchmarks/out/*"))


def test_a_study_is_a_command():
    command = [sys.executable, "-m", "benchmarks.rounds", "--size", "0"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("module", [rounds, sizes, error, locality, conductance, machines])
def test_a_kept_table_still_draws_with_measurements_in_every_panel(module):
    figure = module.STUDY.draw(read_rows(ROOT / f"docs/data/{module.STUDY.name}.csv"))
    assert len(figure.axes) >= 3
    assert all(any(line.get_marker() == "o" for line in axes.lines) for axes in figure.axes)


def test_the_headline_writes_each_curves_last_median():
    tables = [read_rows(ROOT / f"docs/data/{name}.csv") for name in ("rounds", "sizes")]
    by_epsilon, by_size = ({text.get_text() for text in axes.texts} for axes in headline.draw(*tables).axes)
    [finest] = where(tables[0], estimator="mass", limit="none", epsilon=0.01)
    assert f"{finest['rounds']:,}" in by_epsilon
    assert {f"{row['rounds']:,}" for row in where(tables[1], graph="planted", target_size=5000)} < by_size
