"""Each format as its programs write it, found by content alone unless a name is given."""

import io
import json

import numpy as np
import pytest
import scipy.sparse

GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
PATTERN = "%%MatrixMarket matrix coordinate pattern general\n"
LINK = '<graph edgedefault="undirected">{}<edge source="n0" target="n1"/></graph>'

READ = {
    "matrix": [
        (",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n", "a~b b~c"),
        (";a;b;c\nc;;0,5;\na;;1;\nb;1;;0,5\n", "a~b b~c"),
        ("name\ta\tb\tc\na\t0\t1\t0\nb\t1\t0\t1\nc\t0\t1\t0\n", "a~b b~c"),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0\n', "a~b b~c"),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a~b b~c"),
        ("a,0,1,0\nb,1,0,1\nc,0,1,0\n", "a~b b~c"),
        ("Who knows whom,,,\n,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a~b b~c"),
        ("Details,Values,,\n,A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a~b b~c"),
        ("c,b,a,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n", "a~b b~c"),
        (",a,b,c,Remarks\na,0,1,0,seen\nb,1,0,1,seen\nc,0,1,0,\n", "a~b b~c"),
        ('"","X1","X2"\n"1",0,1\n"2",1,0\n', "1~2"),
        (",a,b,c\na,False,True,False\nb,True,False,False\nc,False,False,False\n", "a~b c"),
        (",a,b,c\na,0\nb,1,0\nc,0,1,0\n", "a~b b~c"),
        (",0,1,2\n0,0.0,1.0,0.0\n1,1.0,0.0,1.0\n2,0.0,1.0,0.0\n", "0~1 1~2"),
        ("Id,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "1~2 2~3"),
        ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "0~1 1~2"),
        ("0 1 0\n1 0 1\n0 1 0\n", "0~1 1~2"),
        ("0 2.5 0 0\n0 0 3 0\n0 0 0 0\n0 0 0 0\n", "0~1 1~2 3"),
    ],
    "adjlist": [
        ("1 2 3 4\n2 3\n3\n4\n5\n", "1~2 1~3 1~4 2~3 5"),
        ("a b c\nb a\nc a\n", "a~b a~c"),
        ("b;a;c;d\na;b\nc;b;e;f\nd;b\ne;c\nf;c\n", "a~b b~c b~d c~e c~f"),
        ("a;b\nb;c;d\n", "a~b b~c b~d"),
        ("1: 2 3\n2: 1\n3:\n", "1~2 1~3"),
        ("a: b, c\nb: d\n", "a~b a~c b~d"),
        ("1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n", "1~2 1~3 1~4 2~3 2~4 3~4"),
        ("#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2\n2\n3\n", "1~2 3"),
        ("#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \na 2\nb {}\nc {'weight': 1}\nb 0\nc 0\n", "a~b a~c"),
    ],
    "sif": [
        ("a pp b c\nb pd d\ne\n", "a~b a~c b~d e"),
        ("a pp b c\nb pp a\nc pp a\nd\n", "a~b a~c d"),
        ("a x\tbinds\tb\nb\tbinds\tc\n", "a x~b b~c"),
    ],
    "mtx": [
        ("%%MatrixMarket matrix coordinate real general\n% c\n\n3 3 2\n1 2 1e-3\n2 3 0\n", "1~2 3"),
        ("%MatrixMarket matrix coordinate pattern symmetric \n3 3 2\n2 1\n3 2\n", "1~2 2~3"),
        (PATTERN + "% 3 3 2\n2 1\n3 2\n", "1~2 2~3"),
        (PATTERN + "3 3 2\n0 1\n1 2\n", "0~1 1~2"),
        ("%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 0 1\n", "1~2"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", "1~2 2~3"),
    ],
    "metis": [
        ("% a star\n5 3\n2 3 4\n1\n1\n1\n\n", "1~2 1~3 1~4 5"),
        ("4 2\n3\n\n1 4\n3\n", "1~3 3~4 2"),
        ("3 2 011\n9 2 5\n8 1 5 3 6\n7 2 6\n", "1~2 2~3"),
        ("3 2 110 2\n1 9 9 2\n1 8 8 1 3\n1 7 7 2\n", "1~2 2~3"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "1~2 1~4 2~3 3~4"),
    ],
    "dimacs": [
        ("c x\np edge 4 2\nn 1 5\ne 1 2\nc y\ne 2 3\n", "1~2 2~3 4"),
        ("p col 3 4\ne 1 2\ne 2 3\n", "1~2 2~3"),
        ("p sp 3 2\na 1 2 70\na 2 3 9\n", "1~2 2~3"),
        ("p tw 3 2\n1 2\n2 3\n", "1~2 2~3"),
    ],
    "pajek": [
        ('% c\n*Network n\n*Vertices 3\n1 "a b" 0.1 0.2\n2 c box\n*Arcs\n1 2 1 c Red\n2 3\n', "3~c a b~c"),
        ('*VERTICES 4\n*Arcslist\n1 2 -3\n4\n*Edges :2 "x"\n2: 2 3\n', "1~2 1~3 2~3 4"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0\n1 0 1 0\n", "1~2 2~3"),
        ("*Vertices 3 1\n*Matrix\n1 1\n", "1~2 1~3"),
        ('*Vertices 3\n1 "a"\n2 "a"\n3 "b"\n*Edges\n1 3\n2 3\n', "a (1)~b a (2)~b"),
        ("*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n7\n8\n", "1~2"),
    ],
    "gml": [
        (
            'graph[node[id 1 label "A&M &amp; &#233;"]node[id 2 label"x ] y"]edge[source 1 target 2]]',
            "A&M & é~x ] y",
        ),
        (
            'Creator "x"\nVersion 1\ngraph [ node [ id 0 name "a" ] node [ id 1 name "b" ] '
            "edge [ source 0 target 1 graphics [ source 9 ] ] ]",
            "a~b",
        ),
        (
            '# c\ngraph [ edge [ source "p" target "q" ] node [ id "p" ]'
            ' node [ id "q" label "say \\"x\\"" ] ]',
            'p~say "x"',
        ),
        ('graph [ node [ id 1 label "" ] node [ id 2 label 007 ] edge [ source 1 target 2 ] ]', "1~007"),
    ],
    "graphml": [
        (
            "\n<?xml version='1.0'?><!-- c -->"
            + GRAPHML.format(LINK.format('<node id="n0"/><node id="n1"/>')),
            "n0~n1",
        ),
        (
            GRAPHML.format(
                '<key id="v" for="node" attr.name="name"/>'
                + LINK.format(
                    '<node id="n0"><data key="v">a</data></node><node id="n1"><data key="v">b</data></node>'
                )
            ),
            "a~b",
        ),
        (
            GRAPHML.format(
                LINK.format(
                    '<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>a'
                    "</y:NodeLabel></y:ShapeNode></data>"
                    '<graph><node id="n1"/></graph></node>'
                )
            ),
            "a~n1",
        ),
        (
            GRAPHML.format(
                '<key id="v" attr.name="label"/>'
                + LINK.format(
                    '<node id="n0"><data key="v">red</data></node>'
                    '<node id="n1"><data key="v">red</data></node>'
                )
            ),
            "n0~n1",
        ),
    ],
    "gexf": [
        (
            '<gexf version="1.3"><graph><nodes><node id="0" label="a"><nodes>'
            '<node id="1" label="b"/></nodes></node>'
            '</nodes><edges><edge source="0" target="1"/></edges></graph></gexf>',
            "a~b",
        ),
    ],
    "json": [
        ('{"nodes": [{"id": 5}, {"id": "x"}, {"id": 7}], "edges": [{"source": 5, "target": "x"}]}', "5~x 7"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a~b"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}', "a~b"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0.0, "target": 1.0}]}', "a~b"),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}', "a~b"),
        (
            '{"nodes": [{"id": 1, "label": "a"}, {"id": 2, "label": "b"}], "edges": [{"from": 1, "to": 2}]}',
            "a~b",
        ),
        (
            '{"nodes": [{"id": [0, 1]}, {"id": [0, "x"]}],'
            ' "links": [{"source": [0, 1], "target": [0, "x"]}]}',
            "(0, 'x')~(0, 1)",
        ),
        (
            '{"elements": {"nodes": [{"data": {"id": "1", "name": "a"}}, '
            '{"data": {"id": "2", "name": "b"}}], '
            '"edges": [{"data": {"source": "1", "target": "2"}}]}}',
            "a~b",
        ),
        (
            '{"graph": {"nodes": {"p": {"label": "a"}, "q": {}}, "edges": [{"source": "p", "target": "q"}]}}',
            "a~q",
        ),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "adjacency": [[{"id": "b"}], [{"id": "a"}]]}', "a~b"),
        ("[[1, 2], [2, 99999999999999999999]]", "1~2 2~99999999999999999999"),
        ('{"a": ["b", "c"], "d": []}', "a~b a~c d"),
    ],
}


@pytest.mark.parametrize(("format", "content", "edges"), [(f, *case) for f in READ for case in READ[f]])
def test_a_format_is_known_by_its_content(files, format, content, edges):
    graph = files.load(content)
    assert (graph.format, files.spell(graph)) == (format, edges)
    assert files.edges(content, format=format) == edges


@pytest.mark.parametrize(
    ("name", "content", "edges"),
    [
        ("a.adjlist", "1 2 3\n4 5 6\n", "1~2 1~3 4~5 4~6"),
        ("a.edges", "1 2 3\n4 5 6\n", "1~2 4~5"),
        ("a.sif", "a 1 b\nc -1 d\n", "a~b c~d"),
        ("a.sif", "source\tkind\ttarget\na\tx\tb\n", "a~b"),
        ("a.mtx", "3 3 1\n1 2\n", "1~2 3"),
        ("a.mtx", "1 2\n2 3\n", "1~2 2~3"),
        ("a.graph", "1 2\n2 3\n3 4\n", "1~2 2~3 3~4"),
        ("a.net", "a b\nb c\n", "a~b b~c"),
        ("a.csv", "a b\nb c\n", "a~b b~c"),
    ],
)
def test_a_name_decides_only_between_formats_that_look_alike(files, name, content, edges):
    assert files.edges(content, name) == edges


@pytest.mark.parametrize(
    "content",
    [
        ",1,2,3\n1,0,1,0\n2,1,0,5\n3,0,5,0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 5\n",
        "3 2 1\n2 1\n1 1 3 5\n2 5\n",
        "p sp 3 2\na 1 2 1\na 2 3 5\n",
        "*Vertices 3\n*Edges\n1 2\n2 3 5\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] "
        "edge [ source 1 target 2 ] edge [ source 2 target 3 value 5 ] ]",
        GRAPHML.format(
            '<key id="d" for="edge" attr.name="Weight"><default>5</default></key><graph>'
            '<edge source="1" target="2"><data key="d">1</data></edge><edge source="2" target="3"/></graph>'
        ),
        '<gexf><graph><edge source="1" target="2"/><edge source="2" target="3" weight="5"/></graph></gexf>',
        json.dumps(
            {"links": [{"source": 1, "target": 2, "value": 1}, {"source": 2, "target": 3, "value": 5}]}
        ),
    ],
)
def test_every_format_with_weights_gives_them_to_min_weight(files, content):
    assert files.edges(content, min_weight=5) == "2~3 1"
    assert "ignored the edge weights" in files.notes(content)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,1\n", "line 3: the matrix is not square"),
        ("a.csv", ",a,b\na,0,1\nb,1,0\nc,1,1\n", "line 4: the matrix is not square"),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", "line 3: the row has 2 entries, not 3"),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,l\nc,0,1,0\n", "line 3: the weight 'l' is not a number"),
        ("a.txt", "0 1 0 1\n1 0 1 0\n0 1 0 1\n", "line 3: the matrix is not square"),
        ("a.mtx", PATTERN + "3 4 1\n1 2\n", "line 2: the matrix is 3 by 4"),
        ("a.mtx", PATTERN + "3 3 2\n1 2\n", "line 3: it is cut short"),
        ("a.mtx", PATTERN + "3 3 1\n1 4\n", "line 3: vertex 4 is beyond"),
        ("a.mtx", PATTERN + "3 3 1\n1 2\n2 3\n", "line 4: there are more"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3\n",
            "line 4: a short row",
        ),
        ("a.graph", "4 3\n2 3 4\n1\n", "line 3: it is cut short"),
        ("a.graph", "3 2\n2 7\n1\n1\n", "line 2: neighbour '7' is not between"),
        ("a.col", "p edge 3 3\ne 1 2\n", "line 2: it is cut short"),
        ("a.cnf", "p cnf 3 1\n1 -2 0\n", "a DIMACS formula"),
        ("a.net", "*Vertices 2\n*Edges\n1 2\n1\n", "line 4: a short row"),
        ("a.net", "*Vertices 2\n*Edges\n0 2\n", "line 3: there is a vertex 0"),
        ("a.sif", "a pp b\nc pp\n", "line 2: a short row"),
        ("a.gml", "graph [\nnode [ id 1 ]\nedge [ source 1", "line 3: it is cut short"),
        ("a.gml", "graph [\nedge [ source 1 ] ]", "line 2: an edge has no target"),
        (
            "a.gml",
            'graph [ node [ id 1 label "a" ]\nnode [ id 1 label "b" ] ]',
            "line 2: two nodes have the id",
        ),
        ("a.xml", '<graphml>\n<graph>\n<node id="a"', "line 3: it is cut short"),
        ("a.xml", "<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("a.json", '{"nodes": [],\n"links": [{"source": 1', "line 2: it is cut short"),
        ("a.json", '{"nodes": [{"id": "a"}], "links": [["x", "y"]]}', "and none of its nodes"),
        ("a.json", '{"name": "x"}', "no list of 'links' or 'edges'"),
        ("a.json", '{"links": [{"source": 1}]}', "link 1 has no source and target"),
        ("a.txt", "DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET DL"),
        ("a.txt", "nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", "GDF"),
        ("a.tgf", "1 a\n2 b\n#\n1 2\n", "a .tgf file"),
        ("a.csv", "<!DOCTYPE html>\n<html><body>Not found</body></html>\n", "a web page"),
        ("a.csv", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS"),
        ("a.gpickle", b"\x80\x04\x95\x05\x00\x00\x00", "a Python pickle"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(files, name, content, message):
    refusal = files.refusal(content, name)
    assert refusal.startswith(name)
    assert message in refusal


def test_an_unknown_format_lists_the_known_ones(files):
    assert "graphml, gexf" in files.refusal("1 2\n", format="doc")


def npz(save, *arguments, **arrays):
    file = io.BytesIO()
    save(file, *arguments, **arrays)
    return file.getvalue()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz_in_each_layout(files, layout):
    matrix = scipy.sparse.coo_array([[0, 2, 0], [2, 0, 0], [0, 0, 0]]).asformat(layout)
    assert files.edges(npz(scipy.sparse.save_npz, matrix)) == "0~1 2"


def test_a_bad_npz_is_refused(files):
    parts = {"format": "csr", "shape": (2, 2), "indptr": [0, 1, 1], "indices": [1], "data": [1]}
    assert files.edges(npz(np.savez, **parts)) == "0~1"
    assert "not a sound" in files.refusal(npz(np.savez, **parts | {"indices": [10**9]}))
    assert "pickled" in files.refusal(npz(np.savez, **parts | {"data": np.array([{}])}))
    assert "not square" in files.refusal(npz(np.savez, **parts | {"shape": (2, 3)}))
    assert "holds the arrays 'x'" in files.refusal(npz(np.savez, x=[1]))
