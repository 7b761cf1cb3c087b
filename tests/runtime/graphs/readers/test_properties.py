"""Writing then reading gives the same graph, and damaged bytes give an InputError or a sound graph."""

import csv
import gzip
import io
import itertools
import json
import lzma
import random
import zipfile

import networkx as nx
import pytest
import scipy.io
import scipy.sparse
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

from actors import InputError
from runtime.graphs.readers.tables import rows

SEEDED = settings(derandomize=True, database=None, phases=[Phase.generate], deadline=None, max_examples=25)

WORDS = st.text("abcXYZ019_-.é東", min_size=1, max_size=5).filter(lambda word: word.strip("-"))
NAMES = st.text("cdeXZé東", min_size=2, max_size=5)
PHRASES = st.text("ab7 ,;|'\"#%&<>[]{}é東", min_size=1, max_size=6).map(str.strip).filter(bool)


@st.composite
def graphs(draw, labels=None):
    n = draw(st.integers(2, 12))
    names = (
        draw(st.lists(labels, min_size=n, max_size=n, unique=True)) if labels is not None else range(1, n + 1)
    )
    graph = nx.empty_graph([str(name) for name in names])
    pairs = st.lists(st.sampled_from(list(graph)), min_size=2, max_size=2, unique=True)
    graph.add_edges_from(draw(st.lists(pairs, min_size=1, max_size=25)))
    return graph


def by_library(write, **options):
    def writer(graph):
        file = io.BytesIO()
        write(graph, file, **options)
        return file.getvalue()

    return writer


def by_csv(header=("Source", "Target"), **options):
    def writer(graph):
        file = io.StringIO()
        csv.writer(file, **options).writerows([header, *graph.edges])
        return file.getvalue().encode()

    return writer


def matrix(graph):
    file = io.StringIO()
    table = [["", *graph], *([v, *(int(graph.has_edge(v, w)) for w in graph)] for v in graph)]
    csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(table)
    return file.getvalue().encode()


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in part).encode()


def metis(graph):
    return lines([f"{len(graph)} {graph.size()}"], (" ".join(graph[v]) for v in graph))


def dimacs(graph):
    return lines([f"p edge {len(graph)} {graph.size()}"], (f"e {v} {w}" for v, w in graph.edges))


def sif(graph):
    return lines("\t".join([v, "pp", *graph[v]] if graph[v] else [v]) for v in graph)


def mtx(graph, file, dense=False):
    adjacency = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(file, adjacency.toarray() if dense else adjacency)


def npz(graph, file):
    scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph))


def zipped(graph, file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("g.txt"), lines(map(" ".join, graph.edges)))


# The file's name, its writer, the labels it can hold, and whether it keeps isolated vertices.
WRITERS = [
    ("g.csv", by_csv(quoting=csv.QUOTE_ALL), PHRASES, False),
    ("g.txt", by_csv(delimiter=";", quoting=csv.QUOTE_ALL), PHRASES, False),
    ("g.tsv", by_csv(delimiter="\t"), WORDS, False),
    ("g.dat", by_csv(delimiter=" "), WORDS, False),
    ("m.csv", matrix, PHRASES, True),
    ("g.adj", by_library(nx.write_adjlist), WORDS, True),
    ("g.multi", by_library(nx.write_multiline_adjlist), WORDS, True),
    ("g.sif", sif, WORDS, True),
    ("g.gml", by_library(nx.write_gml), PHRASES, True),
    ("g.graphml", by_library(nx.write_graphml), PHRASES, True),
    ("g.gexf", by_library(nx.write_gexf), PHRASES, True),
    ("g.net", by_library(nx.write_pajek), WORDS, True),
    ("g.json", lambda graph: json.dumps(nx.node_link_data(graph, edges="links")).encode(), PHRASES, True),
    ("g.cyjs", lambda graph: json.dumps(nx.cytoscape_data(graph)).encode(), PHRASES, True),
    ("g.mtx", by_library(mtx), None, True),
    ("d.mtx", by_library(mtx, dense=True), None, True),
    ("g.graph", metis, None, True),
    ("g.col", dimacs, None, True),
]
BYTES = {
    **{name: writer for name, writer, _, _ in WRITERS},
    "g.edges": by_library(nx.write_edgelist),
    "g.npz": by_library(npz),
    "g.zip": by_library(zipped),
    "g.gz": lambda graph: gzip.compress(dimacs(graph), mtime=0),
    "g.xz": lambda graph: lzma.compress(dimacs(graph)),
    "g.utf16": lambda graph: by_csv()(graph).decode().encode("utf-16"),
}


def edge_set(graph):
    return {frozenset((graph.text(v), graph.text(w))) for v in range(graph.n) for w in graph.neighbors(v)}


@pytest.mark.parametrize(("name", "writer", "labels", "isolated"), WRITERS, ids=[row[0] for row in WRITERS])
@SEEDED
@given(data=st.data())
def test_write_then_read(files, name, writer, labels, isolated, data):
    graph = data.draw(graphs(labels))
    note(content := writer(graph))
    loaded = files.load(content, name)
    assert edge_set(loaded) == set(map(frozenset, graph.edges))
    assert set(loaded.labels_of(range(loaded.n))) == {v for v in graph if isolated or graph[v]}


def weighted_edges(graph):
    return {
        (frozenset((graph.text(v), graph.text(w))), weight)
        for v in range(graph.n)
        for w, weight in zip(graph.neighbors(v), graph.neighbor_weights(v), strict=True)
    }


@settings(SEEDED, max_examples=150)
@given(graphs(NAMES) | graphs(), st.sampled_from([" ", "\t", ",", ";", ", "]), st.randoms())
def test_a_plain_table_gives_its_exact_graph_and_weights_in_any_order(files, graph, separator, draw):
    table = [[*draw.sample(edge, 2), str(draw.randint(1, 9))] for edge in graph.edges]
    by_number = sorted(table, key=lambda row: (len(row[0]), row))
    for order in (by_number, draw.sample(table, len(table))):
        note(content := lines(map(separator.join, order)))
        loaded = files.load(content, weight=True)
        assert weighted_edges(loaded) == {(frozenset(row[:2]), int(row[2])) for row in table}


@settings(SEEDED, max_examples=60)
@given(graphs(WORDS) | graphs(), st.sampled_from([" ", "\t", ",", ";", ", "]), st.randoms())
def test_any_two_columns_are_the_ends_when_there_is_no_header(files, graph, separator, draw):
    note(content := lines(separator.join(draw.sample(edge, 2)) for edge in graph.edges))
    assert edge_set(files.load(content, format="noheader")) == set(map(frozenset, graph.edges))


FAMILIES = {
    "tree": lambda n, draw: [(v, draw.randrange(v)) for v in range(1, n)],
    "star": lambda n, draw: [(0, v) for v in range(1, n)],
    "ring": lambda n, draw: [(v, (v + 1) % n) for v in range(n)],
    "random": lambda n, draw: list(nx.gnm_random_graph(n, 2 * n, draw).edges),
    "two sides": lambda n, draw: sorted({(draw.randrange(n), n + draw.randrange(n)) for _ in range(3 * n)}),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("heaviest", [1, 9, 100])
def test_a_plain_table_gets_no_warning_in_any_order(files, family, heaviest):
    draw = random.Random(family)
    for n, first in itertools.product((7, 20, 60), (0, 1)):
        table = [(u + first, v + first, draw.randint(1, heaviest)) for u, v in FAMILIES[family](n, draw)]
        for order in (table, draw.sample(table, len(table))):
            separator = draw.choice(", \t")
            content = lines(separator.join(map(str, row)) for row in order)
            loaded, bare = files.load(content, weight=True), files.load(content)
            assert (edge_set(bare), bare.warnings) == (edge_set(loaded), ())
            assert weighted_edges(loaded) == {(frozenset(map(str, row[:2])), row[2]) for row in table}
            assert loaded.warnings == ()


@settings(SEEDED, max_examples=100)
@given(
    st.lists(
        st.lists(
            st.text('019a ."\t', min_size=0, max_size=3) | st.integers(0, 10**19).map(str),
            min_size=2,
            max_size=2,
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([" ", "\t", ","]),
)
def test_the_fast_paths_agree_with_the_careful_one(files, table, separator):
    content = lines([f"from{separator}to"], map(separator.join, table))

    def outcome():
        try:
            return files.edges(content)
        except InputError as error:
            return str(error)

    fast = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows.Grid, "of", lambda *_: None)
        assert outcome() == fast


def damage(content, draw):
    content = bytearray(content)
    for _ in range(draw.randint(1, 3)):
        place = draw.randrange(len(content) + 1)
        other = draw.randrange(len(content) + 1)
        content[place : place + draw.choice([0, 1, 1, 4, 40, 10**6])] = draw.choice(
            [
                b"",
                draw.randbytes(1),
                bytes([draw.choice(b'\n\t ,;"#%*-.0[]{}<>:')]),
                b"9" * 25,
                content[other : other + 30],
            ]
        )
    return bytes(content)


@pytest.mark.parametrize("name", BYTES)
def test_damaged_bytes_give_our_error_and_no_other(files, name):
    draw = random.Random(name)
    graph = nx.relabel_nodes(nx.gnm_random_graph(6, 8, seed=1), lambda v: str(v + 1))
    nx.set_edge_attributes(graph, 2, "weight")
    content, refusals = BYTES[name](graph), []
    for _ in range(60):
        try:
            loaded = files.load(damage(content, draw), name, min_weight=draw.choice([None, None, 1]))
        except InputError as error:
            refusals.append(str(error))
        else:
            assert all(
                v != w and v in loaded.neighbors(w) for v in range(loaded.n) for w in loaded.neighbors(v)
            )
            assert len({loaded.text(v) for v in range(loaded.n)}) == loaded.n
    assert refusals
    assert all(name in refusal and refusal.isprintable() for refusal in refusals)
