"""Files of seeds as people and programs save them."""

import networkx as nx
import pytest

from actors import InputError
from runtime import load_graph
from runtime.clustering.seed_file import read_seeds
from runtime.wording import Caution

NAMED = load_graph(nx.path_graph(["TP53", "MDM2", "Mary", "Jean Valjean", "Smith, J.", "#tag", "007"]))
NUMBERED = load_graph("karate")


@pytest.fixture
def read(tmp_path):
    def read(content, graph=NAMED, heat=None):
        (tmp_path / "seeds.txt").write_text(content, newline="")
        return read_seeds(str(tmp_path / "seeds.txt"), graph, heat)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "TP53,2.5\nMDM2,0.5\n",
        "TP53 2,5\nMDM2 0,5",
        "\ufeffsep=;\r\nGen;Wert\r\nTP53;2,5\r\nMDM2;0,5\r\n;\r\n",
        "My genes\n\nGen\tWert\nTP53\t2.5\nMDM2\t5e-1\nTotal\t3\n",
        ",0\nTP53,2.5\nMDM2,0.5\n",
        ",gene,fold\n7,TP53,2.5\n3,MDM2,0.5\n",
        '"gene" "fold"\n"1" "TP53" 2.5\n"2" "MDM2" 0.5\n',
        "fold,gene\n2.5,TP53\n0.5,MDM2\n",
        'gene,about,share\nTP53,"a guard;\nof the genome",2.5%\nMDM2,,0.5%\n',
    ],
)
def test_a_column_of_numbers_is_the_heat(read, content):
    assert read(content)[0] == {"TP53": 2.5, "MDM2": 0.5}


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("Jean Valjean\nSmith, J.\n# a remark\n#tag\n", ["Jean Valjean", "Smith, J.", "#tag"]),
        ("Gene symbol\nTP53\nTP53\n'007\n", ["TP53", "007"]),
        ("nobody\nTP53\n", ["nobody", "TP53"]),
        ("TP53\nMary Smith\nMary Jones\n", ["TP53", "Mary Smith", "Mary Jones"]),
        ("TP53, MDM2, nobody\n", ["TP53", "MDM2", "nobody"]),
        ("nobody,heat shock protein\nTP53,a guard\n", ["nobody", "TP53"]),
    ],
)
def test_a_list_keeps_its_strays_and_loses_its_header(read, content, labels):
    assert read(content)[0] == dict.fromkeys(labels)


@pytest.mark.parametrize(
    ("content", "seeds"),
    [
        ("0;2,5\n33;0,5\n", {"0": 2.5, "33": 0.5}),
        ("99,5\n33,2\n99,1\n", {"99": 5, "33": 2}),
        ("TP53,5\nMDM2,2\n", {"TP53": 5, "MDM2": 2}),
        ("node,0\n20.0,5\n33.0,2\n", {"20": 5, "33": 2}),
        (",node\n0,20\n1,33\n", {"20": None, "33": None}),
    ],
)
def test_heats_are_not_taken_for_numbered_vertices(read, content, seeds):
    assert read(content, NUMBERED)[0] == seeds


def test_several_columns_of_numbers_need_a_choice(read):
    table = "gene,fold,p\nTP53,2.5,0.01\nMDM2,0.5,0.2\n"
    with pytest.raises(InputError, match=r"'fold', 'p' could each be the heat.*--heat"):
        read(table)
    assert read(table, heat="Fold")[0] == read(table, heat="2")[0] == {"TP53": 2.5, "MDM2": 0.5}
    assert read(table, heat="none")[0] == {"TP53": None, "MDM2": None}
    with pytest.raises(InputError, match="one of 'fold', 'p', none"):
        read(table, heat="gene")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("TP53,1\nMDM2,NA\n", "line 2: the heat of 'MDM2' is missing"),
        ("TP53,<0.01\nMDM2,0.2\n", "line 1: the heat of 'TP53' is '<0.01'"),
        ("TP53,1\nMDM2,2\nTP53,3\n", "line 3: 'TP53' has a second heat"),
        ("# nothing\n", "no labels"),
    ],
)
def test_a_doubtful_heat_is_refused_at_its_line(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_labels_that_are_not_read_get_a_warning(read):
    [warning] = [note for note in read("TP53,MDM2\nMary,#tag\n")[1] if isinstance(note, Caution)]
    assert "column 2 has labels too" in warning


def test_a_workbook_is_read_at_the_sheet_with_the_labels(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["About these data"])
    sheet = book.create_sheet("hits")
    for row in (["gene", "fold"], ["TP53", 2.5], ["MDM2", 1]):
        sheet.append(row)
    book.save(tmp_path / "seeds.xlsx")
    seeds, notes = read_seeds(str(tmp_path / "seeds.xlsx"), NAMED, None)
    assert seeds == {"TP53": 2.5, "MDM2": 1}
    assert "(sheet hits)" in notes[0]
    assert not any(isinstance(note, Caution) for note in notes)
    book.active.append(["Mary"])
    book.save(tmp_path / "seeds.xlsx")
    assert "another sheet" in read_seeds(str(tmp_path / "seeds.xlsx"), NAMED, None)[1][-1]
