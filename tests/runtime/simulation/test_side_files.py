"""A process that holds some of the vertices reads a table as one that holds all."""

import json
import random
import re
import tracemalloc

import pytest

from actors.transport import OneProcess
from heatsweep import InputError, Neighbor, load_graph, simulate
from runtime.graphs.readers.bytes import text
from runtime.simulation.side_files import read_by_vertex
from runtime.wording import Caution


class Holding(OneProcess):
    def __init__(self, *vertices):
        self.vertices = vertices

    def own(self, vertices):
        return (v for v in vertices if v in self.vertices)


def test_the_rows_of_others_decide_types_and_notes(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 5)  # So that lines are cut.
    rows = ["my table", "vertex;size;code;up:neighbor", "3;30;7;2", "# none", "1;-10;8", "0;0;x;1", "2;2,5;9"]
    (path := tmp_path / "in.csv").write_text("\n".join(rows))
    notes = []
    assert read_by_vertex(path, load_graph("path:4"), notes.append, Holding(1, 3)) == {
        3: {"size": 30, "code": "7", "up": Neighbor(2)},
        1: {"size": -10, "code": "8", "up": None},
    }
    for note, words in zip(notes, ["skipped line 1", "took line 2", "line 6 has 'x'"], strict=True):
        assert words in note


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("v,x\n0,1\n2,1\n1,1\n2,5\n9,1\n", "lines 3 and 5 both give '2'"),
        ("0,1\n9,1\n0,2\n", "line 2: no vertex"),
        ("v,x\n9,1\n1,1,1\n", "its header names 2 columns, but a row has 3"),
        ("9,1\n", "line 1: no vertex"),
        ("0,1\nTotal,1\n1,1\n", "line 2: no vertex"),
        ('{"0": 1, "1": 1, "0": 2}', "it gives '0' a value twice"),
        ("# nothing\n", "it is empty"),
    ],
)
def test_a_process_without_vertices_finds_the_first_error(content, words, tmp_path):
    (path := tmp_path / "in.csv").write_text(content)
    with pytest.raises(InputError, match=f"in.csv: {words}"):
        read_by_vertex(path, load_graph("path:3"), print, Holding())


@pytest.mark.parametrize(
    "written", [json.dumps, lambda values: "".join(f"{v},{value}\n" for v, value in values.items())]
)
def test_the_values_of_others_are_not_stored(written, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 1000)
    graph, path = load_graph("path:5000"), tmp_path / "in.txt"
    path.write_text(written(dict.fromkeys(random.Random(0).sample(range(graph.n), graph.n), "x" * 500)))
    tracemalloc.start()
    try:
        assert read_by_vertex(path, graph, print, Holding(7)) == {7: "x" * 500}
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 2


def test_what_counts_as_a_value(tmp_path):
    (path := tmp_path / "in.csv").write_text("0;-0;1.50;1e3;INF;Infinity;NaN;nan;01;1.;1,5;1,500;[1];False")
    [values] = read_by_vertex(path, load_graph("path:2"), print, OneProcess()).values()
    assert repr(values) == "(0, 1.5, 1000.0, inf, inf, nan, 'nan', '01', 1.0, 1.5, 1.5, [1], False)"


@pytest.mark.parametrize(
    "cells",
    [
        ["1,200.5", "3.5", "−2"],
        ["1.200,5", "2.192", "−0,5"],
        ["2,192", "17", "1,065,312"],
        ["2,192", "17", "300"],
        ["2,192", "1700", "3"],
        ["2.192", "170", "3"],
        ["1 200", "1'200.5", "+.5"],
    ],
)
def test_numbers_are_read_as_the_weights_of_an_edge_table_are(cells, tmp_path):
    (edges := tmp_path / "edges.tsv").write_text(
        "source\ttarget\tweight\n"
        + "".join(f"hub\t{v}\t{cell}\n" for v, cell in zip("abc", cells, strict=True))
    )
    (path := tmp_path / "in.tsv").write_text("".join(f"{v}\t{cell}\n" for v, cell in enumerate(cells)))
    star, notes = load_graph(edges, weight=True), []
    for v, weight in enumerate(star.neighbor_weights(star.find("hub"))):
        assert read_by_vertex(path, load_graph("path:3"), notes.append, Holding(v)) == {v: weight}
    assert any(isinstance(note, Caution) for note in notes) == bool(star.warnings)


def test_a_sheet_with_a_minus_sign_gaps_apostrophes_and_a_total(tmp_path):
    rows = ["name,load,code,sign", "'007,−5,'0101,-", "Sum,#N/A,'tis,-", "Total,−5,,", "Source: a survey"]
    (path := tmp_path / "in.csv").write_text("\n".join(rows), encoding="utf-8")
    notes = []
    assert read_by_vertex(path, load_graph([("007", "Sum")]), notes.append, OneProcess()) == {
        0: {"load": -5, "code": "0101", "sign": "-"},
        1: {"load": None, "code": "'tis", "sign": "-"},
    }
    assert any("skipped 2 rows of totals or footnotes from line 4" in note for note in notes)


@pytest.mark.parametrize("depth", [600, 100_000])
def test_a_deep_input_is_bad_input(depth, tmp_path):
    (path := tmp_path / "in.json").write_text('{"0":' + "[" * depth + "]" * depth + "}")
    with pytest.raises(InputError, match="nested too deeply"):
        simulate("path:2", "luby", inputs=path)


def random_json(draw):
    """An object that may repeat a key, and may have one character changed."""
    values = [0, 1234.5e-3, 10**20, None, True, ', "1": 2}', "é\\", [], [1, ",", {}], {"0": 1, "1": {"2": 3}}]
    space = ["", "", " ", "\n\t "]
    members = [
        draw.choice(space).join(["", f'"{draw.randrange(30)}"', ":", json.dumps(draw.choice(values)), ""])
        for _ in range(draw.randrange(7))
    ]
    document = draw.choice(space).join(["", "{", ",".join(members), "}", ""])
    if draw.random() < 0.5:
        return document
    place = draw.randrange(len(document))
    return document[:place] + draw.choice(["", *'{}[],:"\f1']) + document[place + draw.randrange(2) :]


def test_json_in_pieces_gives_the_values_or_the_error_of_the_whole(tmp_path, monkeypatch):
    graph, path, draw, errors = load_graph("path:30"), tmp_path / "in.json", random.Random(0), 0
    for _ in range(1000):
        monkeypatch.setattr(text, "_CHUNK", draw.choice([4, 5, 9, 30, 1000]))
        path.write_text(document := random_json(draw), encoding="utf-8")
        try:
            whole = {graph.find(label): value for label, value in json.loads(document).items()}
            if len(json.loads(document, object_pairs_hook=list)) > len(whole):
                raise InputError("a value twice")
        except (InputError, json.JSONDecodeError) as error:
            with pytest.raises(
                InputError, match=f"{re.escape(str(error))}|no vertex is labelled|a value twice"
            ):
                read_by_vertex(path, graph, print, Holding(*range(15)))
            errors += 1
        else:
            own = {v: whole[v] for v in range(15) if v in whole}
            assert read_by_vertex(path, graph, print, Holding(*range(15))) == own, document
    assert 200 < errors < 600
