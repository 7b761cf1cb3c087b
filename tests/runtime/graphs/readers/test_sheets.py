"""Excel workbooks and Parquet files."""

import io
import random
import sys

import openpyxl
import pandas as pd
import pytest

from actors import InputError
from runtime.graphs.readers.bytes import source

EDGES = [["from", "to", "weight"], [1, 2, 0.5], [2, "007", 2]]
NODES = [["Id", "Label"], [1, "a"], [2, "b"], [3, "c"]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_sheet_is_a_table(files):
    graph = files.load(workbook(S=[["Roads"], [], *EDGES]), weight=True)
    assert (files.spell(graph), graph.format, graph.neighbor_weights(1)) == ("1~2 2~007", "xlsx", (0.5, 2))
    assert "row 4: the weight" in files.refusal(workbook(S=[*EDGES, [3, 4]]), weight=True)
    assert files.edges(workbook(S=[["owl", "vole"], ["a", "b"]]), format="header") == "a~b"


def test_the_sheet_of_edges_is_found(files):
    graph = files.load(workbook(A=NODES, B=EDGES, C=[]))
    assert (graph.m, graph.warnings) == (2, ())


def test_two_sheets_of_edges_are_questioned(files):
    content = workbook(May=EDGES, June=[*EDGES, [5, 6, 1]])
    assert "--sheet" in files.load(content).warnings[0]
    for sheet in ("June", "june", 2, "2"):
        graph = files.load(content, sheet=sheet)
        assert (graph.m, graph.warnings) == (3, ())
    assert "it has 'May', 'June'" in files.refusal(content, sheet="July")
    assert "--sheet applies to Excel" in files.refusal("1 2\n", sheet=1)


def test_a_far_cell_counts_toward_the_limit(files):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ20000"] = 1
    book.save(file)
    assert "unpacks to more than the limit" in files.refusal(file.getvalue())


def test_parquet_gives_labels_as_text_and_knows_the_index(files):
    frame = pd.DataFrame({"weight": [1, 2, 3], "source": [1, 2, 3], "target": [2, 3, 4]}, index=[7, 9, 8])
    graph = files.load(frame.to_parquet(), min_weight=2)
    assert (files.spell(graph), graph.format, graph.label(0)) == ("2~3 3~4 1", "parquet", "1")
    assert files.edges(pd.DataFrame([[0, 1], [1, 0]], list("ab"), list("ab")).to_parquet()) == "a~b"


def test_a_long_run_in_parquet_counts_toward_the_limit(files, monkeypatch):
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 1 << 20)
    content = pd.DataFrame({"from": ["a" * 200] * 10_000, "to": "b"}).to_parquet()
    assert "unpacks to more than the limit" in files.refusal(content)


@pytest.mark.parametrize("library", ["python_calamine", "pyarrow"])
def test_a_missing_library_is_named_with_its_extra(files, monkeypatch, library):
    content = pd.DataFrame({"a": [1], "b": [2]}).to_parquet() if library == "pyarrow" else workbook(S=EDGES)
    monkeypatch.setitem(sys.modules, library, None)
    assert "heatsweep[formats]" in files.refusal(content)


@pytest.mark.parametrize(
    "content", [workbook(S=EDGES), pd.DataFrame(EDGES[1:2]).to_parquet()], ids=["xlsx", "pq"]
)
def test_a_file_that_is_cut_short_is_refused(files, content):
    for size in random.Random(1).sample(range(8, len(content)), 5):
        with pytest.raises(InputError, match="cut short"):
            files.load(content[:size])


@pytest.mark.parametrize(
    "cells",
    [["a" * 20_000] * 100, pd.Categorical(["a" * 20_000] * 100), [["a" * 20_000] * 100]],
    ids=["texts", "categories", "list"],
)
def test_a_dictionary_in_parquet_counts_at_its_decoded_size(files, monkeypatch, cells):
    content = pd.DataFrame({"from": "a", "to": "b", "remark": cells}).to_parquet(compression="zstd")
    assert files.edges(content) == "a~b"
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 1 << 20)
    assert "unpacks to more than the limit" in files.refusal(content)


def test_merged_cells_stand_for_each_of_their_rows(files):
    frame = pd.DataFrame({"source": list("aaab"), "target": list("bcdc"), "weight": [1, 2, 3, 4]})
    frame.set_index(["source", "target"]).to_excel(file := io.BytesIO(), startrow=1)
    book = openpyxl.load_workbook(file)
    book.active["A1"] = "Roads"
    book.active.merge_cells("A1:C1")
    book.save(file := io.BytesIO())
    graph = files.load(file.getvalue(), weight=True)
    assert (files.spell(graph), graph.neighbor_weights(0), graph.warnings) == (
        "a~b a~c a~d b~c",
        (1, 2, 3),
        (),
    )


def test_a_matrix_may_have_group_headings_and_a_footnote(files):
    rows = [[None, None, "Pre"], [None, None, *"abc"], ["Post", "a", 0, 1, 0], [None, "b", 1, 0, 2]]
    graph = files.load(workbook(S=[*rows, [None, "c", 0, 2, 0], [], ["Source: own survey"]]))
    assert (files.spell(graph), graph.warnings) == ("a~b b~c", ())


def test_formulas_without_values_are_told_for_the_sheet_that_is_read(files):
    content = workbook(A=EDGES, B=[*EDGES, [3, 4, "=1+1"]], C=[*EDGES, [1, "=A2"]])
    assert files.load(content, sheet="A").warnings == ()
    assert "no stored values" in files.load(content, sheet="B").warnings[0]
    assert "no stored values" in files.refusal(content, sheet="B", weight=True)
    assert "no stored values" in files.refusal(content, sheet="C")
