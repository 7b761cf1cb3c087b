import csv

import networkx as nx
import pytest
from click.testing import CliRunner

from benchmarks.quality.cases import Case
from benchmarks.quality.methods import ACTORS, DIRECT, INFOMAP, LEIDEN, METHODS, NIBBLE, SEARCH, VARIANTS
from benchmarks.quality.recovery import main, recovery
from protocols.rules import community
from runtime import load_graph

pytest.importorskip("networkit")
pytest.importorskip("igraph")


def run(tmp_path, *arguments):
    done = CliRunner().invoke(main, [*map(str, arguments), "--out", str(tmp_path / "rows.csv")])
    assert done.exit_code == 0, done.output
    with (tmp_path / "rows.csv").open(encoding="utf-8") as file:
        return done.stdout, list(csv.DictReader(file))


def test_the_quick_run_measures_every_method(tmp_path):
    tables, rows = run(tmp_path, "--quick")
    assert {row["method"] for row in rows if row["study"] == "recovery"} == METHODS.keys() - {ACTORS}
    easy = [row for row in rows if row["graph"].endswith("μ0.1") and row["method"] == DIRECT]
    assert min(float(row["f1"]) for row in easy) > 0.9
    theirs, ours = (
        [int(row["size"]) for row in rows if (row["study"], row["method"]) == ("conductance", method)]
        for method in (NIBBLE, SEARCH)
    )
    assert all(one <= other for one, other in zip(ours, theirs, strict=True))
    assert "Mean F1, LFR graphs" in tables


def test_a_folder_is_scored_against_its_communities(tmp_path):
    nx.write_edgelist(
        nx.relabel_nodes(nx.barbell_graph(6, 0), "v{}".format), tmp_path / "bell.edges", data=False
    )
    (tmp_path / "bell.communities").write_text("v0 v1 v2 v3 v4\n")
    arguments = ("--study", "recovery", "--no-lfr", "--queries", 2, "--method", DIRECT, "--method", "GCE(M)")
    _, rows = run(tmp_path, "--graphs", tmp_path, *arguments)
    assert len(rows) == 4
    for row in rows:  # Both find the 6-clique, of volume 31, which holds the five that were listed.
        assert (float(row["f1"]), float(row["conductance"])) == pytest.approx((10 / 11, 1 / 31), rel=1e-4)


def test_every_peer_that_reads_weights_is_given_them(tmp_path):
    # Two groups of six, which only their weights tell apart. Each has volume 6 × 506 and 36 edges out.
    lines = [f"{u} {v} {100 if u // 6 == v // 6 else 1}\n" for u, v in nx.complete_graph(12).edges]
    (tmp_path / "two.edges").write_text("".join(lines))
    (tmp_path / "two.communities").write_text("0 1 2 3 4 5\n")
    _, rows = run(tmp_path, "--graphs", tmp_path, "--study", "recovery", "--no-lfr", "--queries", 1)
    by_method = {row["method"]: row for row in rows}
    for method in (DIRECT, LEIDEN, INFOMAP, NIBBLE):
        assert (by_method[method]["f1"], by_method[method]["connected"]) == ("1", "1")
        assert float(by_method[method]["conductance"]) == pytest.approx(36 / 3036, rel=1e-4)
    assert float(by_method["heatsweep direct, weights ignored"]["f1"]) < 0.5


def test_an_answer_in_pieces_or_without_its_seed_is_marked(monkeypatch):
    case = Case("path", "real", load_graph("path:9"), [range(5)])
    for members, connected in (({0, 1, 2, 3, 4}, 1), ({0, 1, 2, 3, 4, 6}, 0), ({6, 7}, 0)):
        monkeypatch.setitem(METHODS, "fixed", lambda _, members=members: lambda *_: members)
        assert [row["connected"] for row in recovery(case, ["fixed"], 1, 0, 0)] == [connected]


def test_more_seeds_come_from_the_community_and_the_component():
    case = Case("two", "real", load_graph(nx.disjoint_union(nx.path_graph(9), nx.path_graph(3))))
    community = {0, 2, 4, 6, 10, 11}
    five = case.seeds_with(2, community, 5)
    assert (five[0], set(five)) == (2, {0, 2, 4, 6})
    assert case.seeds_with(2, community, 3) == five[:3]


def test_tuning_changes_a_constant_for_its_own_queries_only(tmp_path):
    before = community.TIME
    _, rows = run(tmp_path, "--quick", "--tuning")
    sizes = {name: [row["size"] for row in rows if row["method"] == name] for name in VARIANTS}
    assert sizes["heatsweep, TIME = 3"] != sizes[DIRECT]
    assert before == community.TIME
