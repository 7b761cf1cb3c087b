"""The graph, its labels and its sources, against networkx."""

import pickle
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from actors import InputError
from runtime.graphs.load import load_graph


def as_networkx(graph):
    found = nx.empty_graph(graph.labels_of(range(graph.n)))
    found.add_edges_from((graph.label(v), graph.label(w)) for v in range(graph.n) for w in graph.neighbors(v))
    return found


@given(
    st.lists(st.tuples(st.integers(-3, 12), st.integers(-3, 12)), max_size=40), st.sampled_from([1, 10**12])
)
def test_pairs_become_the_simple_graph_that_networkx_makes(pairs, scale):
    pairs = [(v * scale, w * scale) for v, w in [*pairs, (0, 1)]]
    expected = nx.Graph(pairs)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    for source in (pairs, np.array(pairs), nx.MultiDiGraph(pairs), iter(pairs)):
        graph = load_graph(source)
        labels = graph.labels_of(range(graph.n))
        assert labels == sorted(expected)
        assert [graph.labels_of(graph.neighbors(v)) for v in range(graph.n)] == [
            sorted(expected[v]) for v in labels
        ]
        assert (
            graph.degrees.tolist()
            == [graph.degree(v) for v in range(graph.n)]
            == [len(expected[v]) for v in labels]
        )
        assert [graph.find(str(label)) for label in labels] == list(range(graph.n))
    count, component = graph.components()
    parts = {frozenset(graph.labels_of(np.flatnonzero(component == c))) for c in range(count)}
    assert parts == set(map(frozenset, nx.connected_components(expected)))


def test_each_change_is_told_with_its_count():
    # Of the six arcs one is a loop, one repeats 1→2 and one is its reverse, which leaves three edges.
    arcs = nx.MultiDiGraph([(1, 2), (1, 2), (2, 1), (2, 3), (3, 3), (3, 4, {"weight": 2})])
    assert load_graph(arcs).notes == (
        "ignored the edge weights that this graph has, so every edge counts the same; --weighted uses them "
        "(for a cluster, higher must mean closer), and --min-weight drops the edges below a weight",
        "dropped 1 self-loop",
        "merged 1 repeated edge",
        "merged the two directions of 1 edge listed both ways",
        "ignored the edge directions",
    )


@pytest.mark.parametrize("name", [int, "gene{}".format, "{:03}".format, lambda v: 10**20 + v])
def test_ids_do_not_depend_on_the_source_or_its_order(tmp_path, name):
    original = nx.relabel_nodes(nx.gnm_random_graph(30, 90, seed=3), name)
    expected = load_graph(original)
    edges = list(original.edges)
    random.Random(1).shuffle(edges)
    (tmp_path / "g.txt").write_text("".join(f"{w} {v}\n" for v, w in edges))
    nx.write_graphml(nx.Graph(edges), tmp_path / "g.graphml")
    for graph in map(load_graph, (edges, tmp_path / "g.txt", str(tmp_path / "g.graphml"))):
        assert list(map(graph.text, range(30))) == list(map(expected.text, range(30)))
        assert graph.indices.tolist() == expected.indices.tolist()
    assert type(graph.label(0)) is str


def test_networkx_nodes_come_back_as_themselves():
    grid = nx.grid_2d_graph(3, 2)
    graph = pickle.loads(pickle.dumps(load_graph(grid)))
    assert nx.utils.graphs_equal(as_networkx(graph), grid)
    assert graph.find((2, 1)) == graph.find("(2, 1)") == 5


def test_labels_of_the_same_text_stay_apart():
    graph = load_graph([(1, "1"), ("1", "1 (int)")])
    assert [graph.label(graph.find(label)) for label in (1, "1")] == [1, "1"]
    assert [graph.find(graph.text(v)) for v in range(3)] == [0, 1, 2]
    assert "print alike" in graph.notes[0]


def test_an_accent_is_found_in_either_unicode_form():
    assert load_graph([("Gene\u0300ve", "Zug")]).find("Gen\xe8ve") == 0


@pytest.mark.parametrize(
    ("source", "wanted", "first"),
    [
        ("lesmis", "valjean", "Valjean"),
        ("lesmis", "Kosette", "Cosette"),
        ("path:50", 99, "49"),
        ("path:50", "007", "7"),
    ],
)
def test_an_unknown_label_gets_the_nearest(source, wanted, first):
    with pytest.raises(
        InputError, match=f"no vertex is labelled '{wanted}'; the nearest labels are '{first}'"
    ):
        load_graph(source).find(wanted)


def test_a_label_cannot_steer_the_terminal_from_an_error():
    with pytest.raises(InputError) as caught:
        load_graph([("a\x1b[2J", "b\nc")]).find("a\r")
    assert str(caught.value).isprintable()


def test_a_sparse_matrix_keeps_its_isolated_rows_and_is_left_as_it_was():
    matrix = scipy.sparse.coo_array(([3, 0, 1, 1], ([0, 1, 1, 1], [1, 3, 2, 2])), shape=(4, 4))
    graph = load_graph(matrix, min_weight=2)
    assert nx.to_dict_of_lists(as_networkx(graph)) == {0: [1], 1: [0, 2], 2: [1], 3: []}
    assert matrix.nnz == 4


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("missing.txt", {}, "missing.txt: no such file"),
        ("karat", {}, "the built-in graphs are karate"),
        (".", {}, "is a folder"),
        ("grid:3", {}, "write grid:RxC"),
        ("regular:5x3", {}, "is even"),
        ("clique:999999", {}, "at most 200,000,000 edges"),
        ("karate", {"format": "gml"}, "apply to files"),
        ("karate", {"min_weight": float("nan")}, "must be a number"),
        ("path:3", {"min_weight": 1}, "no edge weights"),
        ([], {}, "no edges"),
        (nx.empty_graph(0), {}, "no edges"),
        (["ab", "bc"], {}, "not a pair of labels"),
        ([(1, float("nan"))], {}, "not a pair of labels"),
        (np.ones((4, 5)), {}, "shape"),
        (np.array([[0.5, 1]]), {}, "not two exact integers"),
        (scipy.sparse.csr_array((2, 3)), {}, "not square"),
        ({1: [2]}, {}, "cannot make a graph from dict"),
    ],
)
def test_a_bad_source_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        load_graph(source, **options)


def test_an_edge_list_needs_neither_scipy_nor_networkx(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n")
    script = "import sys, runtime; runtime.load_graph(sys.argv[1]); "
    script += "print({'scipy', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "g.txt"], text=True) == "set()\n"
