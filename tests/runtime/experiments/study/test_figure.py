"""What a figure holds, and the bounds that it draws."""

import importlib.util
import itertools
import math
import pickle

import networkx as nx
import pytest

from actors import InputError
from runtime.experiments.study.bounds import Bound
from runtime.experiments.study.function import study

pytest.importorskip("matplotlib")


async def talk(vertex, turns=1, word=""):
    for _ in range(turns):
        vertex.broadcast(word)
        await vertex.next_round()


def words(legend):
    return [text.get_text() for text in legend.get_texts()]


def test_curves_bands_and_a_fitted_bound_on_log_axes():
    asked = {"vary": {"n": [40, 10, 20], "turns": [1, 2]}, "measure": "messages", "bound": "c*(n-1)"}
    figure = study(talk, "path:{n}", repeats=2, **asked).figure()
    [axes] = figure.axes
    once, twice, bound = axes.lines
    assert once.get_xydata().tolist() == [[10, 18], [20, 38], [40, 78]]
    assert list(twice.get_ydata()) == [36, 76, 156]
    assert bound.get_ydata() == pytest.approx(2 * (bound.get_xdata() - 1))
    assert (axes.get_xscale(), axes.get_yscale(), len(axes.collections)) == ("log", "log", 2)
    # The line through 18, 38 and 78 has the slope log₄(78 / 18) = 1.06.
    assert words(figure.legends[0]) == [
        r"1: ∝ n$^{1.06 \pm 0.15}$",
        r"2: ∝ n$^{1.06 \pm 0.15}$",
        "c·(n-1), c = 2",
    ]


@pytest.mark.parametrize("bound", [["c*D", "messages=2*m"], {"rounds": "c*D", "messages": ["2*m"]}])
def test_each_panel_has_its_own_bounds_and_exponent(bound):
    found = study("flood", "cycle:{n}", start=0, vary={"n": [8, 16, 32]}, bound=bound)
    assert [row["graph.diameter"] for row in found.rows] == [4, 8, 16]
    rounds, messages = found.figure().axes
    assert words(rounds.get_legend()) == [r"∝ n$^{1.00 \pm 0.00}$", "c·D, c = 1"]
    assert words(messages.get_legend())[1:] == ["2·m"]
    assert (list(rounds.lines[1].get_ydata()), list(messages.lines[1].get_ydata())) == (
        [4, 8, 16],
        [16, 32, 64],
    )


def test_the_diameter_is_worked_out_only_when_a_bound_needs_it(monkeypatch, tmp_path):
    asked = {"vary": {"k": [3, 5]}, "csv": tmp_path / "t.csv"}
    with monkeypatch.context() as patch:
        patch.setattr(
            "runtime.experiments.study.run_graphs.diameter", lambda _: pytest.fail("it was not needed")
        )
        found = study(talk, "grid:{k}x{k}", bound="n", **asked)
        found.figure()
    for figure in (found.figure(bound="D"), study(talk, "grid:{k}x{k}", bound="D", **asked).figure()):
        assert list(figure.axes[0].lines[1].get_ydata()) == [4, 8]
    with pytest.raises(InputError, match="D is unknown"):
        pickle.loads(pickle.dumps(found)).figure(bound="D")


def test_the_diameter_of_another_graph_is_not_taken_for_that_of_the_run():
    seeds = itertools.count()
    found = study(talk, lambda: nx.random_labeled_tree(20, seed=next(seeds)))
    with pytest.raises(InputError, match="cannot be made again"):
        found.figure(bound="D")


def test_unfinished_runs_are_marked_and_failed_points_keep_their_place():
    asked = {"start": 0, "vary": {"n": [2, 3, 4, 5]}, "adversary": lambda r, u, v, m: None if v == 3 else 0}
    figure = study("flood", "path:{n}", **asked).figure("returned")
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[4, 3], [5, 3]]
    assert words(figure.legends[0])[-1] == "unfinished run"
    assert "2 of 4 runs unfinished" in figure.axes[0].get_title("left")
    [axes] = study("flood", "path:{n}", holds="distances", **asked).figure().axes
    assert axes.get_xlim()[1] >= 5


def test_a_notebook_can_show_the_figure_without_pyplot():
    assert study(talk, "path:3").figure()._repr_png_().startswith(b"\x89PNG")


def test_even_steps_and_zeros_get_plain_axes_and_names_get_a_place_each():
    [axes] = study(talk, "path:3", vary={"turns": [0, 1, 2]}).figure().axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "linear")
    [axes] = study(talk, "{g}", vary={"g": ["path:3", "star:5"]}).figure("messages", "2*m").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["path:3", "star:5"]
    assert list(axes.lines[-1].get_ydata()) == [4, 8]


def test_each_format_is_written_and_a_label_is_only_text(tmp_path):
    found = study(talk, "path:3", vary={"turns": [1, 2], "word": [r"$\no{$", "_<b>"]})
    for name, start in (("f.png", b"\x89PNG"), ("f.svg", b"<?xml"), ("f.PDF", b"%PDF")):
        found.plot(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert b"Type3" not in (tmp_path / "f.PDF").read_bytes()
    assert words(found.figure().legends[0]) == [r"\$\no{\$", "_<b>"]  # So matplotlib draws a dollar sign.
    page = found._repr_html_()
    assert "data:image/png" in page
    assert "<b>" not in page


def test_matplotlib_is_asked_for_before_the_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"heatsweep\[plots\]"):
        study(talk, "path:3", plot=tmp_path / "f.png", progress=lambda *_: pytest.fail("a run was made"))
    assert "<img" not in study(talk, "path:3")._repr_html_()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*n^2 + 1", 129),
        ("log2(n) / epsilon", 30),
        ("max(m, sqrt(n*2)) - -1", 13),
        ("ln(e^3)", 3),
        ("9^9^9^9", math.nan),
        ("log(epsilon - 1)", math.nan),
    ],
)
def test_a_bound_is_arithmetic(text, value):
    row = {"vertices": 8, "edges": 12, "epsilon": 0.1}
    assert Bound(text, ["epsilon"]).at(row) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "n.real", "[n]", "n log n", "'a'", "sqrt(1, 2)", "", "-" * 999]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="cannot read the bound"):
        Bound(text, [])
