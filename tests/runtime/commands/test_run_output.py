"""`run --output` and `gather=False` in one process. test_mpi.py holds the ranks to the same bytes."""

import csv
import json
import math
from itertools import pairwise

import pytest

from actors import InputError
from actors.transport import OneProcess
from runtime import check, simulate, study
from runtime.main import main
from runtime.simulation.output_table import write_table

OUTPUTS = [None, True, -3, 2.5, "=1+1", 'a "b";\nc', (1, {"é": None}), "12", "'x", 2**70, b"\x12\xe4"]


async def varied(vertex):
    if vertex.id == len(OUTPUTS):
        await vertex.receive()
    return OUTPUTS[vertex.id]


async def echo(vertex):
    return vertex.input


async def formless(vertex):
    return object() if vertex.id >= 2 else 1


def test_each_kind_of_output_has_its_cell_and_a_vertex_with_none_has_no_row(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("runtime.simulation.output_table._VERTICES_IN_A_PIECE", 5)
    assert main(["run", f"{__file__}:varied", "path:12", "--output", str(tmp_path / "out.csv")]) == 0
    assert (tmp_path / "out.csv").read_bytes().decode().split("\r\n") == [
        "\ufefflabel,output",
        '"0",""',
        '"1","true"',
        '"2",-3',
        '"3",2.5',
        '"4","\'=1+1"',
        '"5","a ""b"";\nc"',
        '"6","[1, {""é"": null}]"',
        '"7","12"',
        '"8","\'\'x"',
        '"9",1180591620717411303424',
        '"10","\'12e4"',
        "",
    ]
    assert "before 3 cells that a spreadsheet would take for a number, date or formula, such as '=1+1'" in (
        capsys.readouterr().err
    )


@pytest.mark.parametrize(
    "outputs",
    [
        [
            "0101",
            "1101",
            "12",
            "true",
            "null",
            "NaN",
            "-Infinity",
            "[1]",
            "{",
            "",
            " a ",
            "'",
            'a;"\n\n;',
            "x" * 10**6,
        ],
        [
            None,
            True,
            -3,
            2.5,
            1.125,
            2**70,
            1e300,
            -math.inf,
            math.inf,
            math.nan,
            [1, {"é": None}],
            "=A1",
            0,
            -0.0,
        ],
    ],
)
def test_the_table_comes_back_as_inputs(outputs, tmp_path):
    labels = [
        "007",
        "'007",
        "SEPT2",
        "label",
        "Total",
        "#a",
        " b",
        "c,d",
        'e"',
        "7",
        "-1",
        "é",
        "true",
        "1.0",
    ]
    graph, given = list(pairwise(labels)), dict(zip(labels, outputs, strict=True))
    write_table(tmp_path / "out.csv", simulate(graph, echo, inputs=given), OneProcess())
    returned = simulate(graph, echo, inputs=tmp_path / "out.csv").outputs
    assert repr([returned[label] for label in labels]) == repr(outputs)


def test_infinity_stays_a_number_for_pandas(tmp_path):
    write_table(tmp_path / "out.csv", simulate("path:2", echo, inputs={0: -math.inf, 1: 2}), OneProcess())
    assert pytest.importorskip("pandas").read_csv(tmp_path / "out.csv").output.tolist() == [-math.inf, 2]


def test_labels_stay_text_and_the_rows_are_those_of_the_json(tmp_path, capsys):
    graph, table = tmp_path / "genes.txt", tmp_path / "out.csv"
    graph.write_text("TP53 SEPT2\nSEPT2 @SUM\n@SUM 007\n007 TP53\n")
    assert main(["run", "luby", str(graph), "--json", "--output", str(table)]) == 0
    outputs = json.loads(capsys.readouterr().out)["outputs"]
    header, *rows = csv.reader(table.read_text("ascii").splitlines())
    assert (header, [label for label, _ in rows]) == (
        ["label", "output"],
        ["'007", "'@SUM", "'SEPT2", "TP53"],
    )
    assert {label.removeprefix("'"): json.loads(output) for label, output in rows} == outputs


def test_a_failure_leaves_the_earlier_file_and_still_shows_the_result(tmp_path, capsys):
    table = tmp_path / "out.csv"
    table.write_text("earlier")
    assert main(["run", f"{__file__}:formless", "path:4", "--output", str(table)]) == 1
    out, err = capsys.readouterr()
    assert "4 of 4 vertices returned" in out
    assert "vertex 2, round 0: its output cannot be written: JSON has no form for 'object'" in err
    assert (list(tmp_path.iterdir()), table.read_text()) == ([table], "earlier")


@pytest.mark.parametrize(
    ("name", "cause"), [("out.graphml", "must end in .csv"), ("nowhere/out.csv", "folder does not exist")]
)
def test_a_bad_name_is_refused_before_the_graph_is_read(tmp_path, capsys, name, cause):
    assert main(["run", "luby", "no-such.txt", "--output", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("before", ["", "path:2 --inputs", "path:2 --ids", "path:2 --schedule"])
def test_a_file_that_is_read_is_not_overwritten(tmp_path, capsys, before):
    read = tmp_path / "read.csv"
    read.write_text("0,1\n1,0\n")
    assert main(["run", "luby", *before.split(), str(read), "--output", str(read)]) == 2
    assert ("would overwrite" in capsys.readouterr().err, read.read_text()) == (True, "0,1\n1,0\n")


def test_one_process_has_every_vertex_without_gathering():
    options = {"inputs": {3: "three"}, "record": True}
    whole, own = (simulate("karate", "luby", gather=gather, **options) for gather in (True, False))
    assert (own.to_json(), own.inputs) == (whole.to_json(), {3: "three"})
    with pytest.raises(InputError, match="gather is True or False, not 'no'"):
        simulate("karate", "luby", gather="no")


def test_a_study_and_a_check_take_neither(tmp_path, capsys):
    with pytest.raises(TypeError, match=r"study\(\) has no keyword 'gather'"):
        study("luby", "karate", gather=False)
    with pytest.raises(TypeError, match=r"check\(\) has no keyword 'gather'"):
        check("luby", gather=False)
    assert main(["study", "luby", "karate", "--output", str(tmp_path / "out.csv")]) == 2
    assert "--output is not an option of run" in capsys.readouterr().err
