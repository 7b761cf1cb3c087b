"""The memory-mapped graph file, and the `convert` and `info` commands."""

import gzip
import json
import pickle
import struct
import zlib
from pathlib import Path

import networkx as nx
import pytest

from actors import InputError
from runtime.graphs import graphfile
from runtime.graphs.graphfile import write_graph
from runtime.graphs.load import load_graph
from runtime.main import main

VERSION_1 = Path(__file__).parent / "data" / "version1.hsg"
VERSION_2 = VERSION_1.with_name("version2.hsg")


def contents(graph):
    rows = [
        (graph.label(v), graph.degree(v), graph.neighbors(v), graph.find(graph.text(v)))
        for v in range(graph.n)
    ]
    return rows, graph.indptr.tolist(), graph.indices.tolist(), graph.notes, graph.components()[0]


@pytest.mark.parametrize("source", ["lesmis", "grid:70x70", [("10", "9"), ("007", "9")], [("", "\ud800東")]])
def test_a_graph_comes_back_whole(tmp_path, source):
    graph = load_graph(source)
    write_graph(tmp_path / "a", graph)
    mapped = load_graph(tmp_path / "a")
    assert contents(mapped) == contents(graph) == contents(pickle.loads(pickle.dumps(mapped)))
    write_graph(tmp_path / "b", mapped)
    assert (tmp_path / "b").read_bytes() == (tmp_path / "a").read_bytes()


def test_a_file_of_version_1_stays_readable(tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(VERSION_1.read_bytes()))
    for graph in map(load_graph, (VERSION_1, tmp_path / "packed")):
        assert graph.labels_of(range(4)) == ["007", "Genève", "ash", "elm"]
        assert [graph.neighbors(v) for v in range(4)] == [(1, 2), (0, 2), (0, 1), ()]
        assert graph.notes == ("dropped 1 self-loop",)
    with pytest.raises(InputError, match="nearest labels are 'Genève'"):
        graph.find("geneve")


def test_a_file_that_the_first_release_wrote_opens_whole():
    graph, fresh = load_graph(VERSION_1.with_name("release-karate.hsg")), load_graph("karate")
    assert contents(graph)[:3] == contents(fresh)[:3]
    assert graph.notes[0].startswith("ignored the edge weights")


def test_a_file_of_version_2_stays_readable():
    graph = load_graph(VERSION_2, weight="km")
    assert graph.labels_of(range(3)) == ["Genève", "ash", "elm"]
    assert [graph.neighbor_weights(v) for v in range(3)] == [(2,), (2, -0.5), (-0.5,)]
    assert (graph.find("GVA"), graph.notes, graph.warnings) == (0, ("a note", "a doubt"), ("a doubt",))


def test_a_graph_is_written_in_the_oldest_version_that_holds_it(tmp_path):
    for original, weight in ((VERSION_1, None), (VERSION_2, True)):
        write_graph(tmp_path / original.name, load_graph(original, weight=weight))
        assert (tmp_path / original.name).read_bytes() == original.read_bytes()


def test_a_weight_is_verified_where_it_is_used(tmp_path):
    n, path = 30_000, tmp_path / "g.hsg"
    write_graph(path, load_graph(f"cycle:{n}", weight="7..7"))
    content = bytearray(path.read_bytes())
    # The weights follow the header, two tables of offsets and the neighbours. A vertex has two, of 8 bytes.
    content[56 + 16 * (n + 1) + 8 * n + 16 * 15_000] ^= 1
    path.write_bytes(content)
    graph = load_graph(path, weight=True)
    assert graph.neighbor_weights(5) == (7, 7)
    for use in (lambda: graph.neighbor_weights(15_000), lambda: graph.weights):
        with pytest.raises(InputError, match="fails its checksum"):
            use()


@pytest.mark.parametrize("original", [VERSION_1, VERSION_2])
def test_every_cut_and_every_changed_byte_is_refused(tmp_path, original):
    sound, path = original.read_bytes(), tmp_path / "g.hsg"
    for place in range(len(sound)):
        for content in (sound[:place], sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :]):
            path.write_bytes(content)
            with pytest.raises(InputError, match=r"g\.hsg"):
                load_graph(path)


def test_a_newer_version_is_refused_by_number(tmp_path):
    sound = VERSION_1.read_bytes()
    (tmp_path / "g").write_bytes(sound[:8] + struct.pack("<I", 3) + sound[12:])
    with pytest.raises(InputError, match="version 3, and this heatsweep reads up to version 2"):
        load_graph(tmp_path / "g")


def test_a_large_file_is_verified_only_where_it_is_used(tmp_path):
    n, path = 60_000, tmp_path / "g.hsg"
    write_graph(path, load_graph(f"cycle:{n}"))
    content = bytearray(path.read_bytes())
    # After the header and two tables of n + 1 offsets, each vertex has two neighbours of 4 bytes.
    content[48 + 16 * (n + 1) + 8 * 30_000] ^= 1
    path.write_bytes(content)
    graph = load_graph(path)
    assert graph.neighbors(graph.find(5)) == (4, 6)
    for use in (lambda: graph.neighbors(30_000), lambda: graph.indices):
        with pytest.raises(InputError, match="fails its checksum"):
            use()


def test_a_neighbour_out_of_range_is_refused_under_a_good_checksum(tmp_path):
    body = bytearray(VERSION_1.read_bytes()[:-4])
    struct.pack_into("<i", body, graphfile._Sections.of(4, 3, 0, 0).indices, 99)
    (tmp_path / "g").write_bytes(body + struct.pack("<I", zlib.crc32(body)))
    with pytest.raises(InputError, match="out of range"):
        load_graph(tmp_path / "g").components()


def test_convert_then_info(tmp_path, capsys):
    source, out = tmp_path / "g.csv", str(tmp_path / "g.hsg")
    source.write_text("from,to,weight\na,b,2\nb,c,2\nc,c,2\nx,y,2\ny,z,1\n")
    assert main(["convert", str(source), out, "--min-weight", "2"]) == 0
    assert "6 vertices, 3 edges" in capsys.readouterr().out
    assert main(["info", out, "--json"]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert found["graph"] == {
        "vertices": 6,
        "edges": 3,
        "file_format": "hsg",
        "components": 3,
        "largest_component": 3,
        "isolated_vertices": 1,
        "degree": {"min": 0, "median": 1, "mean": 1, "max": 2},
    }
    assert (found["format"], found["seeds"][0], found["notes"][-1]) == (1, "b", "dropped 1 self-loop")
    assert printed.err.count("dropped 1 self-loop") == 1


@pytest.mark.parametrize("out", ["g.txt", "g.graphml", "nowhere/g.hsg"])
def test_convert_refuses_a_misleading_or_impossible_name(tmp_path, out):
    (tmp_path / "g.txt").write_text("1 2\n")
    assert main(["convert", str(tmp_path / "g.txt"), str(tmp_path / out)]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("g.txt", "1 2\n")]


def test_info_prints_labels_as_text(tmp_path, capsys):
    graph = nx.Graph([("[red]a", "b\x1b[2J")])
    (tmp_path / "g.json").write_text(json.dumps(nx.node_link_data(graph, edges="links")))
    assert main(["info", str(tmp_path / "g.json")]) == 0
    assert r"'[red]a' (degree 1), 'b\x1b[2J' (degree 1)" in capsys.readouterr().out
