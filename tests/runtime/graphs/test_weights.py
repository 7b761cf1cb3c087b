"""Weights from every source, and through the graph file and a pickle."""

import io
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from actors import InputError
from runtime.graphs.graphfile import write_graph
from runtime.graphs.load import load_graph
from runtime.main import main

# No float holds this.
HUGE = 2**60 + 1


def weights_of(graph, first=0):
    """Each edge's weight with its type, which must be the same from both ends."""
    found = {
        (int(graph.text(v)) - first, int(graph.text(w)) - first): (weight, type(weight))
        for v in range(graph.n)
        for w, weight in zip(graph.neighbors(v), graph.neighbor_weights(v), strict=True)
    }
    assert all(found[w, v] == weight for (v, w), weight in found.items())
    return {edge: weight for edge, weight in found.items() if edge[0] < edge[1]}


def written(write):
    def text(graph):
        write(graph, stream := io.BytesIO())
        return stream.getvalue().decode()

    return text


def lines(graph, form):
    return "".join(form.format(v + 1, w + 1, weight) + "\n" for v, w, weight in graph.edges(data="weight"))


def metis(graph):
    rows = (" ".join(f"{w + 1} {graph[v][w]['weight']}" for w in graph[v]) for v in graph)
    return f"{len(graph)} {graph.size()} 1\n" + "\n".join(rows) + "\n"


def cx(graph):
    edges = list(enumerate(graph.edges(data="weight")))
    return json.dumps(
        [
            {"nodes": [{"@id": v} for v in graph]},
            {"edges": [{"@id": i, "s": v, "t": w} for i, (v, w, _) in edges]},
            {"edgeAttributes": [{"po": i, "n": "weight", "v": str(edge[2])} for i, edge in edges]},
        ]
    )


# For each format, the number of its first vertex and how to write a path in it.
WRITERS = {
    "gml": (0, written(nx.write_gml)),
    "graphml": (0, written(nx.write_graphml_xml)),
    "gexf": (0, written(nx.write_gexf)),
    "json": (0, lambda graph: json.dumps(nx.node_link_data(graph, edges="links"))),
    "cx": (0, cx),
    "dot": (1, lambda graph: "graph {\n" + lines(graph, '{} -- {} [weight="{}"]') + "}"),
    "edgelist": (1, lambda graph: lines(graph, "{} {} {}")),
    "pajek": (1, lambda graph: f"*Vertices {len(graph)}\n*Edges\n" + lines(graph, "{} {} {}")),
    "dimacs": (1, lambda graph: f"p sp {len(graph)} {graph.size()}\n" + lines(graph, "a {} {} {}")),
    "metis": (1, metis),
    "mtx": (
        1,
        lambda graph: (
            f"%%MatrixMarket matrix coordinate real general\n{len(graph)} {len(graph)} {graph.size()}\n"
            + lines(graph, "{} {} {}")
        ),
    ),
}


def path_with(weights):
    graph = nx.path_graph(len(weights) + 1)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def expected(weights):
    return {(v, v + 1): (weight, type(weight)) for v, weight in enumerate(weights)}


@pytest.mark.parametrize(
    "weights", [[3, 0, -2, 7, 1], [3, 0.1, -2.5e-9, 0, 8], [HUGE, 2, -HUGE, 5, 4]], ids=str
)
class TestEverySource:
    @pytest.mark.parametrize("format", WRITERS)
    def test_a_file_keeps_them_when_asked(self, tmp_path, format, weights):
        first, write = WRITERS[format]
        (path := tmp_path / "g").write_text(write(path_with(weights)))
        assert weights_of(load_graph(path, format=format, weight=True), first) == expected(weights)
        plain = load_graph(path, format=format)
        assert (plain.weights, plain.neighbor_weights(0)) == (None, (1,))
        assert "--weighted uses them (for a cluster, higher must mean closer)" in "".join(plain.notes)

    def test_an_object_keeps_them(self, tmp_path, weights):
        graph = path_with(weights)
        matrix = scipy.sparse.coo_array((weights, (range(5), range(1, 6))), shape=(6, 6))
        scipy.sparse.save_npz(tmp_path / "g.npz", matrix)
        edges = list(graph.edges(data="weight"))
        others = edges, graph.edges(data=True), np.array(edges), igraph.Graph.from_networkx(graph)
        for source in (graph, matrix, tmp_path / "g.npz", *others):
            assert weights_of(load_graph(source, weight=True)) == expected(weights)

    def test_the_graph_file_and_a_pickle_keep_them(self, tmp_path, weights):
        graph = load_graph(path_with(weights), weight=True)
        write_graph(tmp_path / "g", graph)
        mapped = load_graph(tmp_path / "g", weight=True)
        for copy in (mapped, *pickle.loads(pickle.dumps((graph, mapped)))):
            assert weights_of(copy) == expected(weights)
            assert copy.weights.tolist() == graph.weights.tolist()
        assert not load_graph(tmp_path / "g").weighted


@pytest.mark.parametrize(
    ("bad", "fault"), [(float("nan"), "missing or not a number"), (float("inf"), "infinite")]
)
@pytest.mark.parametrize("format", sorted(WRITERS.keys() - {"json", "cx"}))
def test_an_unusable_weight_is_refused_at_its_line(tmp_path, format, bad, fault):
    write = WRITERS[format][1]
    (path := tmp_path / "g").write_text(text := write(path_with([2, 3, bad, 5])))
    line = next(i for i, line in enumerate(text.lower().split("\n"), 1) if str(bad) in line)
    # In GML and GraphML the edge starts a few lines above its weight.
    line -= {"gml": 3, "graphml": 1}.get(format, 0)
    with pytest.raises(InputError, match=f"g, line {line}: the weight of the edge from .* is {fault}"):
        load_graph(path, format=format, weight=True)
    assert load_graph(path, format=format).m == 4


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([(1, 2, 3), (2, 3)], {}, "edge 1: the weight of the edge from '2' to '3' is missing"),
        (np.array([[1, 2, 3], [2, 3, np.inf]]), {}, "row 1: .* is infinite"),
        (path_with([1, "heavy"]), {}, "from '1' to '2' is missing or not a number"),
        (nx.path_graph(3), {}, "has no edge weights$"),
        (path_with([1]), {"weight": "wieght"}, "named 'wieght'; --weight NAME picks one of 'weight'"),
        (scipy.sparse.eye_array(3, k=1), {"weight": "cost"}, "not named 'cost'"),
        (load_graph("karate"), {}, "load it with weight=True"),
        ("karate", {"weight": 2}, "weight is True, or the name"),
    ],
)
def test_weights_that_are_not_there_are_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        load_graph(source, **{"weight": True, **options})


@pytest.mark.parametrize("format", ["gml", "graphml", "gexf", "json"])
def test_a_name_picks_the_attribute(tmp_path, format):
    graph = path_with([1, 2])
    nx.set_edge_attributes(graph, {(0, 1): 30.0, (1, 2): 0.5}, "Road_km")
    (path := tmp_path / "g").write_text(WRITERS[format][1](graph))
    for source in (path, graph, igraph.Graph.from_networkx(graph)):
        assert weights_of(load_graph(source, weight="Road_km")) == expected([30, 0.5])
    assert load_graph(path, weight="Road_km", min_weight=2).weights.tolist() == [30, 30]
    with pytest.raises(InputError, match="not named 'cost'"):
        load_graph(load_graph(path, weight="Road_km"), weight="cost")


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(-3, 3)), max_size=25))
def test_an_edge_keeps_the_largest_of_its_weights(edges):
    edges = [*edges, (0, 1, 1)]
    listed = {}
    for v, w, weight in edges:
        if v != w:
            listed.setdefault((min(v, w), max(v, w)), set()).add(weight)
    graph = load_graph(edges, weight=True)
    assert weights_of(graph) == {edge: (max(weights), int) for edge, weights in listed.items()}
    assert any("largest weight" in note for note in graph.notes) == any(len(w) > 1 for w in listed.values())
    before, after = load_graph(edges, weight=True, min_weight=1), load_graph(graph, min_weight=1)
    assert weights_of(before) == weights_of(after)


def test_a_loaded_graph_carries_its_weights_until_told_not_to():
    graph = load_graph("lesmis", weight=True)
    assert load_graph(graph) is load_graph(graph, weight=True) is graph
    plain = load_graph(graph, weight=False)
    assert (plain.weighted, graph.weighted, plain.indices is graph.indices) == (False, True, True)


def test_float32_weights_meet_the_least_weight_at_their_own_precision():
    # As a float32, 0.7 is 0.699999988.
    rows = np.array([[0, 1, 0.7], [1, 2, 0.6], [2, 3, 0.9], [3, 4, 0.1]], dtype=np.float32)
    matrix = scipy.sparse.coo_array((rows[:, 2], (range(4), range(1, 5))), shape=(5, 5))
    for source in (rows, matrix, matrix.toarray(), path_with(list(rows[:, 2]))):
        assert load_graph(source, min_weight=0.7).m == 2
    assert load_graph(rows[:1], min_weight=0.7).m == 1


def test_convert_and_info_show_the_weights(tmp_path, capsys):
    source, out = tmp_path / "g.csv", str(tmp_path / "g.hsg")
    source.write_text("from,to,weight\nz,b,2\nb,c,0.5\nc,d,8\nd,e,1.5\n")
    assert main(["info", str(source), "--weighted"]) == 0
    assert "first edges   'z' - 'b' (2), 'b' - 'c' (0.5), 'c' - 'd' (8)\n" in capsys.readouterr().out
    assert main(["convert", str(source), out, "--weighted"]) == 0
    assert "4 weighted edges" in capsys.readouterr().out
    assert main(["info", out, "--weighted", "--json"]) == 0
    weight = json.loads(capsys.readouterr().out)["graph"]["weight"]
    assert weight == {"min": 0.5, "median": 1.75, "mean": 3, "max": 8}
    assert main(["convert", str(source), out]) == 0
    assert main(["info", out, "--weighted"]) == 2
    assert "convert the original with --weighted" in capsys.readouterr().err
