"""Files of results, read back by the csv module and by networkx."""

import csv
import os

import networkx as nx
import pytest

from actors import InputError
from runtime.atomic import replacing
from runtime.clustering.export import check_output, write_scores
from runtime.graphs.load import load_graph


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_csv_has_ranks_members_and_both_scores(tmp_path):
    graph = load_graph([("Genève", "b, c"), ("b, c", "d")])
    assert write_scores(tmp_path / "a.csv", graph, [0, 1], {0: 0.25, 1: 0.375}, members=[0], seeds=[1]) == ()
    assert table(tmp_path / "a.csv") == [
        ["rank", "label", "member", "score", "score_per_degree", "degree", "seed"],
        ["1", "Genève", "true", "0.25", "0.25", "1", "false"],
        ["2", "b, c", "false", "0.375", "0.1875", "2", "true"],
    ]


def test_labels_that_a_spreadsheet_would_change_get_an_apostrophe(tmp_path):
    changed = [
        "007",
        "=1+1",
        "+x",
        "-x",
        "@x",
        "SEPT2",
        "1-Mar",
        "1e5",
        "1.50",
        "3/4",
        "9" * 20,
        "TRUE",
        "'t",
    ]
    kept = ["1200", "-5", "0", "TP53", "NA", "C#", "Marcus", "May"]
    graph = load_graph(nx.path_graph(changed + kept))
    notes = write_scores(tmp_path / "a.csv", graph, list(map(graph.find, changed + kept)), {})
    assert [row[1] for row in table(tmp_path / "a.csv")[1:]] == [f"'{label}" for label in changed] + kept
    assert f"{len(changed)} labels" in notes[0]


def test_graphml_is_the_subgraph_of_the_members(tmp_path):
    original = nx.relabel_nodes(nx.karate_club_graph(), lambda v: f'<{v:03}> &\t"é"')
    graph = load_graph(original)
    write_scores(
        tmp_path / "a.graphml", graph, range(12), dict.fromkeys(range(12), 0.5), members=range(8), seeds=[0]
    )
    found, expected = nx.read_graphml(tmp_path / "a.graphml"), original.subgraph(graph.labels_of(range(8)))
    assert set(map(frozenset, found.edges)) == set(map(frozenset, expected.edges))
    hub = graph.label(0)
    assert found.nodes[hub] == {
        "name": hub,
        "label": hub,
        "rank": 1,
        "score": 0.5,
        "score_per_degree": 0.5 / 16,
        "degree": 16,
        "seed": True,
    }
    assert load_graph(tmp_path / "a.graphml").m == expected.size()


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.graphml").write_text("old")
    with pytest.raises(InputError, match="control character"):
        write_scores(tmp_path / "a.graphml", load_graph([("a", "\x01")]), [0, 1], {})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.graphml", "old")]


@pytest.mark.parametrize(
    ("name", "cause"), [("a.xlsx", "must end in"), ("no/a.csv", "does not exist"), ("d.csv", "a folder")]
)
def test_a_bad_place_is_refused_beforehand(tmp_path, name, cause):
    (tmp_path / "d.csv").mkdir()
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name)


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_replacing_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with replacing(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o600)
