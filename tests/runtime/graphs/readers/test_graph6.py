"""graph6 and sparse6."""

import networkx as nx
import pytest

from runtime.graphs.readers import graph6


def test_the_examples_of_the_formats_definition(files):
    assert files.edges("DQc\n", "g.g6") == "0~2 0~4 1~3 3~4"
    assert files.edges(":Fa@x^\n", "g.s6") == "0~1 0~2 1~2 5~6 3 4"


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("n", [5, 62, 63])
def test_the_content_shows_the_format(files, encode, header, n):
    original = nx.gnp_random_graph(n, 0.3, seed=n)
    graph = files.load(encode(original, header=header))
    assert [set(graph.neighbors(v)) for v in range(graph.n)] == [set(original[v]) for v in original]


def test_only_the_first_of_a_collection_is_read(files):
    assert "first of the 3 graphs" in files.notes("DQc\nDQo\nD~{\n", "g.g6")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("DQ\n", "5 vertices need 2 characters of edges, and it has 1"),
        (":~~~~~~~~\n", "68,719,476,735 vertices, over the limit"),
        ("&DI?AO?\n", "digraph6"),
        ("1 2\n", "only the characters from ? to ~"),
    ],
)
def test_a_broken_file_is_refused(files, content, message):
    assert message in files.refusal(content, "g.g6")


@pytest.mark.parametrize("n", [2, 3, 4, 8, 16, 17])
def test_the_padding_of_sparse6_gives_no_edge(files, n):
    for seed in range(20):
        original = nx.gnp_random_graph(n, 0.2, seed=seed)
        graph = files.load(nx.to_sparse6_bytes(original))
        assert [set(graph.neighbors(v)) for v in range(graph.n)] == [set(original[v]) for v in original]
        assert not any("loop" in note for note in graph.notes)


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_too_many_edges_are_refused(files, monkeypatch, encode):
    monkeypatch.setattr(graph6, "MAX_GRAPH6_EDGES", 45)
    assert files.load(encode(nx.complete_graph(10))).m == 45
    assert "more edges than the limit of 45" in files.refusal(encode(nx.complete_graph(12)))
