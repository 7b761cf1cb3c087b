"""Random graphs in the shapes that programs export, and the warnings on tables that read two ways."""

import itertools
import json
import random
import re
import shlex

import networkx as nx
import pytest

from actors import InputError


def rows(separator, header, row):
    """A writer of `row(i, a, b, draw)` for each edge, under a header that is given with commas."""

    def write(edges, vertices, draw):
        lines = [header.split(",")] * bool(header) + [row(i, *edge, draw) for i, edge in enumerate(edges)]
        return "".join(separator.join(map(str, line)) + "\n" for line in lines)

    return write


def matrix(corner=("",), name=lambda i, v: v, separator=",", zero=0):
    def write(edges, vertices, draw):
        weights = {frozenset(edge): draw.randint(1, 9) for edge in edges}
        lines = [[*corner, *itertools.starmap(name, enumerate(vertices))]]
        lines += [[v, *(weights.get(frozenset((v, w)), zero) for w in vertices)] for v in vertices]
        return "".join(separator.join(map(str, line)) + "\n" for line in lines)

    return write


def long_form(pairs):
    def write(edges, vertices, draw):
        present = set(map(frozenset, edges))
        return "Var1,Var2,Freq\n" + "".join(f"{a},{b},{int({a, b} in present)}\n" for a, b in pairs(vertices))

    return write


def columns(edges):
    return dict(zip(("from", "to"), zip(*edges, strict=True), strict=True))


SHAPES = {
    "weights": rows("\t", "", lambda i, a, b, r: (a, b, r.randint(0, 9))),
    "weight first": rows(",", "weight,source,target", lambda i, a, b, r: (r.randint(1, 9), a, b)),
    "unknown names": rows(";", "caller,callee,minutes", lambda i, a, b, r: (a, b, r.randint(1, 9))),
    "Gephi": rows(",", "Source,Target,Type,Id,Label", lambda i, a, b, r: (a, b, "Undirected", i, "")),
    "R's row names": rows("\t", "from,to,weight", lambda i, a, b, r: (3 * i + 2, a, b, r.random())),
    "R's V1 and V2": rows(" ", '"V1","V2"', lambda i, a, b, r: (f'"{i + 1}"', f'"{a}"', f'"{b}"')),
    "pandas' names": rows(",", ",0,1", lambda i, a, b, r: (i, a, b)),
    "pandas' names and weights": rows(",", "0,1,2", lambda i, a, b, r: (a, b, r.random())),
    "pandas' index": rows(",", "", lambda i, a, b, r: (i, a, b)),
    "a mark at the end": rows("\t", "", lambda i, a, b, r: (a, b + ";")),
    "a sparse column": rows(",", "member,contact,role", lambda i, a, b, r: (a, b, "" if i % 9 else "chair")),
    "types": rows(
        ",", "source_type,source,target_type,target", lambda i, a, b, r: ("x", a, r.choice("xy"), b)
    ),
    "taxa": rows("\t", "TaxID_A,GeneA,TaxID_B,GeneB", lambda i, a, b, r: (9606, a, 9606, b)),
    "bare taxa": rows("\t", "", lambda i, a, b, r: (9606, a, 9606, b)),
    "contacts": rows(" ", "", lambda i, a, b, r: (1140 + i // 2 * 20, a, b, *r.choices(["NUR", "MED"], k=2))),
    "dates": rows(",", "date,home,away", lambda i, a, b, r: (f"2020-01-{1 + i % 28:02}", a, b)),
    "Neo4j's import": rows(",", ":START_ID,:TYPE,:END_ID", lambda i, a, b, r: (a, "KNOWS", b)),
    "Cytoscape": rows(",", "SUID,interaction,name", lambda i, a, b, r: (i + 80, "pp", f"{a} (pp) {b}")),
    "two rows": lambda edges, *_: "".join(",".join(side) + "\n" for side in zip(*edges, strict=True)),
    "JSON of columns": lambda edges, *_: json.dumps(columns(edges)),
    "JSON of pandas": lambda edges, *_: json.dumps(
        {k: dict(enumerate(v)) for k, v in columns(edges).items()}
    ),
    "JSON lines": lambda edges, *_: "".join(json.dumps({"src": a, "dst": b}) + "\n" for a, b in edges),
    "JSON by id": lambda edges, *_: json.dumps(
        {f"e{i}": {"km": 2.5, "from": a, "to": b} for i, (a, b) in enumerate(edges)}
    ),
    "JSON by id, nested": lambda edges, *_: json.dumps(
        {i: {"from": a, "to": b, "data": {}} for i, (a, b) in enumerate(edges)}
    ),
    "JSON by id, under edges": lambda edges, *_: json.dumps(
        {"edges": {i: {"source": a, "target": b} for i, (a, b) in enumerate(edges)}}
    ),
    "matrix": matrix(),
    "matrix with blanks": matrix(("name",), separator=";", zero=""),
    "matrix without a corner": matrix((), separator=" "),
    "matrix under V1": matrix(name=lambda i, v: f"V{i + 1}"),
    "matrix under R's names": matrix(name=lambda i, v: "X" * v[0].isdigit() + v.replace("-", ".")),
    "every pair": long_form(lambda vertices: itertools.product(vertices, repeat=2)),
    "every pair once": long_form(lambda vertices: itertools.combinations(vertices, 2)),
}


# The shapes that the file does not declare, and that are not plain.
GUESSED = ("pandas' index", "bare taxa", "contacts", "dates", "two rows", "every pair once")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("label", [str, lambda v: str(7 * v + 300), "HLA-{}".format], ids=["0", "300", "HLA"])
def test_a_random_graph_comes_back_with_a_warning_only_if_its_shape_is_guessed(files, shape, label):
    draw = random.Random(shape)
    for _ in range(2):
        graph = nx.connected_watts_strogatz_graph(draw.randint(18, 26), 4, 0.5, seed=draw)
        graph = nx.relabel_nodes(graph, label)
        edges = [draw.sample(edge, 2) for edge in graph.edges]
        loaded = files.load(SHAPES[shape](edges, list(graph), draw))
        expected = " ".join(sorted("~".join(sorted(edge)) for edge in edges))
        assert (
            " ".join(sorted("~".join(sorted(e.split("~"))) for e in files.spell(loaded).split())) == expected
        )
        assert bool(loaded.warnings) == (shape in GUESSED)


def options_in(message):
    """Each option that the message spells out in full, as keywords."""
    found = re.findall(r"(?:--(?:format [a-z]+|columns \S+,[^\s;,]+|two-mode) ?)+", message)
    options = [[shlex.split(one) for one in together.split("--")[1:]] for together in found]
    return [{name.replace("-", "_"): value[0] if value else True for name, *value in one} for one in options]


@pytest.mark.parametrize(
    ("content", "graphs"),
    [
        ("0,1\n10,11\n11,12\n12,10\n", {"10~11 10~12 11~12", "0~1 10~11 10~12 11~12"}),
        ("owl,vole\na,b\nb,c\n", {"a~b b~c", "a~b b~c owl~vole"}),
        ("a;b;c\nd;e;f\nd;a;f\n", {"a~b a~d d~e", "a~b a~c a~d d~e d~f"}),
        ("1 2 5\n2 3\n3 1 7\n", {"1~2 1~3 2~3", "1~2 1~3 1~5 2~3 3~7"}),
        ("userId,movieId\n1,2\n2,2\n2,3\n", {"1~2 2~3", "L1~R2 L2~R2 L2~R3"}),
        ("from,to\n1,2\n2,NA\n3,NA\n", {"1~2 2~NA 3~NA"}),
        ("from,to\nash,elm\nelm,NA\n", {"NA~elm ash~elm"}),
        ("x,y\n0.16,0.3\n0.2,0.5\n", {"0.16~0.3 0.2~0.5"}),
        ("p,q\nann,7\nbob,8\ncy,9\ndi,10\n", {"10~di 7~ann 8~bob 9~cy"}),
        (",b,c,d\na,1,0,0\nb,0,1,0\nc,0,0,1\n", {"a~b b~c c~d", "La~Rb Lb~Rc Lc~Rd"}),
        ("0,a,b\n1,b,c\n2,c,d\n", {"a~b b~c c~d", "0~a 1~b 2~c"}),
        ("0,0,1\n1,0,2\n2,1,2\n", {"0~1 0~2 1~2", "0~1 1~2"}),
        ("0.16,a,b\n0.3,b,c\n", {"a~b b~c", "0.16~a 0.3~b"}),
        ("year,p,q\n2001,a,b\n2001,b,c\n", {"a~b b~c", "2001~a 2001~b"}),
        ("a,b,1,x,5\nb,c,2,x,6\nc,a,3,y,7\nc,d,4,y,8\n", {"a~b a~c b~c c~d"}),
        ("0,1,1,2\n1,0,2,1\n", {"0~1 1~2", "0~1"}),
        ("Name,Friend 1,Friend 2\na,b,c\nb,c,d\n", {"a~b a~c b~c b~d", "b~c c~d"}),
        ('node,neighbors\na,"b,c"\nb,c\nc,a\n', {"a~b,c a~c b~c"}),
        ("from,to\nOld Town,Port\nPort,Old.Town\n", {"Old Town~Port Old.Town~Port"}),
        (",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", {"Total~a Total~b a~b"}),
        ("from,to\n1,2\n2,3\nTotal,2\n", {"1~2 2~3 2~Total"}),
        ("a,a,b,b\nc,d,c,d\n", {"a~c a~d b~c b~d", "c~d a"}),
        ("1,2,3\n0,1,1\n0.4,0.8,0.7\n", {"0~1 1~2 1~3", "0~1 0.4~0.8 1~2"}),
        ("hero,team\nann,x\nbob,x\n", {"ann~x bob~x", "ann~x bob~x hero~team"}),
        ("0 1 2\n1 2 0.5\n2 3 0.1\n3 4 0.2\n4 1 0.7\n", {"1~2 1~4 2~3 3~4", "0~1 1~2 1~4 2~3 3~4"}),
        ('"row" "col"\n"a" 1 2\n"a" 1 3\n"b" 2 3\n', {"1~2 1~3 2~3", "1~a 2~b"}),
        ("e,a,x\ne,a,y\ne,b,x\ne,b,z\ne,c,z\n", {"a~e b~e c~e"}),
        ("4 4\n10 20\n20 30\n30 40\n", {"10~20 20~30 30~40", "10~20 20~30 30~40 4"}),
        (
            "4 4\n11 10 1\n12 11 2\n13 11 1\n14 13 1\n15 13 2\n",
            {"10~11 11~12 11~13 13~14 13~15", "10~11 11~12 11~13 13~14 13~15 4"},
        ),
        ("3 4\na b\nb c\nc a\n", {"a~b a~c b~c", "3~4 a~b a~c b~c"}),
        ("gene,Target,Source\na,b,x\nb,c,x\nc,a,y\n", {"a~b a~c b~c", "a~y b~x c~x"}),
        ("Source,drug,Target\nx,p,a\nx,q,a\nx,q,b\n", {"a~p a~q b~q", "a~x b~x"}),
        ("tf,mode,Target,Source\np,+,a,x\nq,+,a,x\nq,+,b,x\n", {"a~p a~q b~q", "a~x b~x"}),
        (
            json.dumps([{"tf": a, "Target": b, "Source": "x"} for a, b in ("ab", "bc", "ca")]),
            {"a~b a~c b~c", "a~x b~x c~x"},
        ),
        ("name,fir,yew\nash,2,6\nelm,2,9\noak,8,1\n", {"2~ash 2~elm 8~oak"}),
    ],
)
def test_the_options_that_a_warning_names_settle_it(files, content, graphs):
    (warning,) = files.load(content).warnings
    settled = [files.load(content, **options) for options in options_in(warning)]
    assert set(map(files.spell, settled)) == graphs
    assert not any(graph.warnings for graph in settled)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("from,to\na,b\nc,\n", "a~b c"),
        ("3 3\na b 1\nb c 2\nc a 7\n", "a~b a~c b~c"),
        ('a,b\nb,"c\nc,d"\n', "a~b b~c\nc,d"),
        (",1,2,3\n1,4,0,3\n2,0,5,0\n", "L1~R1 L1~R3 L2~R2"),
    ],
)
def test_the_option_that_an_error_names_works(files, content, edges):
    (options,) = options_in(files.refusal(content))
    assert files.edges(content, **options) == edges


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (",source,target\n0,0,1.0\n1,1,2.0\n2,3,\n", "0~1 1~2 3"),
        ('"from","to"\n99999,1e+05\n100000,7\n', "7~100000 99999~100000"),
        ('"from","to"\n"a","b"\n"c",NA\n', "a~b c"),
        ("from\tto\na\tb\n-\tc\n", "a~b c"),
        ("from,to\nNA,EU\nEU,AS\n", "AS~EU EU~NA"),
        ('from,to\n"a\nb",c\nc,"a\nb"\n', "a\nb~c"),
        ("(0, 0) (1, 0) (0, 1)\n(0, 1) (0, 0)\n(1, 0) (0, 0)\n", "(0, 0)~(0, 1) (0, 0)~(1, 0)"),
        ("1::20::5\n1::30::3\n2::20::4\n", "1~20 1~30 2~20"),
        ("symbol\tnumber\tpath\nA\t7\tp\nA\t7\tq\nB\t8\tp\nC\t9\tq\n", "A~p A~q B~p C~q"),
        (
            ",moth,bee,fly\nash,3,0,2\nelm,0,5,0\noak,0,0,0\nyew,1,0,0\n",
            "ash~fly ash~moth bee~elm moth~yew oak",
        ),
        ("userId,10,20,30\n1,4.0,,3.0\n2,,5.0,\n", "1~10 1~30 2~20"),
    ],
)
def test_a_kind_of_export(files, content, edges):
    assert files.edges(content) == edges


def test_whole_floats_keep_their_spelling_and_are_found_without_it(files):
    graph = files.load("from,to\n0.0,1.0\n1.0,2.0\n")
    assert graph.text(graph.find(2)) == "2.0"


def test_names_skip_the_row_names_of_r(files):
    assert files.edges("from\tto\tw\n2\ta\tb\t1\n5\tb\tc\t2\n", columns="from,to") == "a~b b~c"


def test_labels_with_blanks_from_networkx_are_refused(files):
    assert "labels hold blanks" in files.refusal(
        "red oak white ash {}\nwhite ash elm tree {}\nelm tree red oak {}\n"
    )


def test_a_complete_graph_is_questioned_until_its_weights_count(files):
    content = "".join(f"{a} {b} 0.{a + b}\n" for a, b in itertools.combinations(range(6), 2))
    assert "--min-weight" in files.load(content).warnings[0]
    assert files.load(content, min_weight=0.5).warnings == files.load(content, weight=True).warnings == ()


@pytest.mark.parametrize(
    ("content", "weight"),
    [
        (f"a b 0\na c -4\na d {2**60 + 1}\n", True),
        (f"from,to,km,cost\na,b,9,0\na,c,9,-4.0\na,d,9,{2**60 + 1}\n", "cost"),
        (f"a b 9 0\na c 9 -4\na d 9 {2**60 + 1}\n", "4"),
        (f"a b {{'km': 0}}\na c {{'km': -4}}\na d {{'km': {2**53 - 1}}}\n", "km"),
    ],
)
def test_weights_arrive_as_they_are(files, content, weight):
    weights = files.load(content, weight=weight).neighbor_weights(0)
    assert weights == (0, -4, int(re.findall(r"\d+", content)[-1]))
    assert set(map(type, weights)) == {int}


@pytest.mark.parametrize("cell", ["", "NA", "nan", "inf", "-Infinity", "2x"])
def test_a_bad_weight_is_refused_with_its_line_only_if_weights_are_asked_for(files, cell):
    content = f"1,2,2\n2,3,3\n3,4,{cell}\n4,5,5\n"
    assert files.load(content).m == 4
    assert files.refusal(content, weight=True).startswith("graph.txt, line 3: the weight")


def test_two_columns_have_no_weights(files):
    with pytest.raises(InputError, match="has no edge weights"):
        files.load("from,to\n1,2\n", weight=True)


def test_labels_of_every_length_come_back_from_a_long_file(files):
    labels = [f'{v}{"é, " * (v % 23)}"x' for v in range(12_000)]
    content = "".join(
        '"{}","{}"\n'.format(*(x.replace('"', '""') for x in e)) for e in itertools.pairwise(labels)
    )
    graph = files.load(content, format="noheader")
    assert graph.m == len(labels) - 1
    assert all(graph.find(b) in graph.neighbors(graph.find(a)) for a, b in itertools.pairwise(labels))


def test_a_weight_is_never_taken_for_an_end(files):
    graph = files.load("1,3,3\n2,4,1\n3,5,2\n4,5,2\n", weight=True)
    assert (files.spell(graph), graph.warnings) == ("1~3 2~4 3~5 4~5", ())


@pytest.mark.parametrize("corner", ["", "gene"])
@pytest.mark.parametrize("values", [(0.5, 0.25, 0.75), (117, 234, 153)])
def test_a_matrix_with_an_empty_diagonal_keeps_its_labels(files, corner, values):
    content = "{3},a,b,c\na,,{0},{1}\nb,{0},,{2}\nc,{1},{2},\n".format(*values, corner)
    graph = files.load(content, weight=True)
    assert (files.spell(graph), graph.neighbor_weights(0), graph.warnings) == ("a~b a~c b~c", values[:2], ())


def test_the_two_mode_matrix_of_write_table(files):
    content = '"Art Club"\t"Band"\n"101"\t1\t0\n"102"\t1\t1\n"103"\t0\t0\n'
    graph = files.load(content, two_mode=True)
    assert (files.spell(graph), graph.warnings) == ("L101~RArt Club L102~RArt Club L102~RBand L103", ())


@pytest.mark.parametrize(
    ("header", "row", "doubted"),
    [
        ("from,to,line,minutes", "{},{},3,7", True),
        ("from,to,score,rank", "{},{},3,7", True),
        ("from,to,route_id", "{},{},3", True),
        ("", "{},{},3,7", True),
        ("", "{0},{1},{0}", True),
        ("from,to,weight,minutes", "{},{},3,7", False),
        ("from,to,minutes,kind", "{},{},3,bus", False),
        ("% sym positive", "{} {} 3 1200000000", False),
    ],
)
def test_a_doubtful_weight_is_questioned_until_it_is_named(files, header, row, doubted):
    content = "\n".join([header, *(row.format(v, v + 1) for v in range(3, 15))]) + "\n"
    graph = files.load(content, weight=True)
    assert graph.neighbor_weights(0) == (3,)
    assert ["--weight" in warning for warning in graph.warnings] == ([True] if doubted else [])
    assert files.load(content, weight="3").warnings == files.load(content).warnings == ()


def test_a_column_of_zeros_and_ones_in_a_nearly_complete_graph_is_questioned(files):
    pairs = list(itertools.combinations("abcde", 2))[:-1]
    content = "from,to,km,linked\n" + "".join(f"{a},{b},7,{int(a == 'a')}\n" for a, b in pairs)
    assert "--weight 4 --min-weight W" in files.load(content).warnings[0]
    graph = files.load(content, weight="4", min_weight=1)
    assert (files.spell(graph), graph.warnings) == ("a~b a~c a~d a~e", ())


def test_rows_that_an_option_leaves_out_get_a_warning(files):
    assert "left out 2 rows" in files.load("from,to\na,b\n,c\n,d\nb,c\n", columns="from,to").warnings[0]


def test_nominations_are_read_without_their_header_and_other_columns(files):
    content = "Name,Sex,Friend 1,Friend 2,Friend 3\na,f,b,c,d\nb,m,c,,\ne,f,,,\n"
    assert files.edges(content) == files.edges(content, format="adjlist") == "a~b a~c a~d b~c e"


STAR = [(300, 400 + 7 * leaf) for leaf in range(12)]
TWO_SIDES = [(300, 404), (300, 505), (310, 303), (310, 404), (310, 505), (320, 303), (320, 404)]


@pytest.mark.parametrize("edges", [STAR, TWO_SIDES], ids=["star", "two sides"])
@pytest.mark.parametrize(
    ("header", "lead"),
    [("", lambda i: i), ("", lambda i: i + 1), ("", lambda i: 5000 + i // 3), ("p,q\n", lambda i: 2 * i + 3)],
    ids=["from 0", "from 1", "clock", "R"],
)
def test_sorted_edges_after_row_numbers_or_a_clock_are_found_with_a_warning(files, edges, header, lead):
    graph = files.load(header + "".join(f"{lead(i)},{a},{b}\n" for i, (a, b) in enumerate(edges)))
    assert files.spell(graph) == files.edges("".join(f"{a},{b}\n" for a, b in edges))
    assert "--columns 2,3" in graph.warnings[0]


@pytest.mark.parametrize(
    "row",
    [
        lambda i: (i + 1, 0, 5 * i + 2),
        lambda i: (100 + 3 * i, 7, 1300000000 + 977 * i),
        lambda i: ("hub", i, i * i % 97 + 1),
    ],
    ids=["sorted by weight", "sorted by time", "named centre"],
)
def test_a_plain_star_gets_no_warning(files, row):
    table = list(map(row, range(14)))
    graph = files.load("".join("{},{},{}\n".format(*cells) for cells in table))
    assert files.spell(graph) == files.edges("".join("{},{}\n".format(*cells) for cells in table))
    assert graph.warnings == ()


@pytest.mark.parametrize(
    "content", ["person,friend\nann,bob\nbob,cy\n", "hero,villain,fights\nann,bob,3\nbob,cy,1\n"]
)
def test_a_header_of_known_words_or_above_numbers_gets_no_warning(files, content):
    graph = files.load(content)
    assert (files.spell(graph), graph.warnings) == ("ann~bob bob~cy", ())


def test_the_levels_of_a_stacked_pandas_matrix_are_the_ends(files):
    graph = files.load(",level_0,level_1,0\n0,a,b,2.0\n1,b,c,5.0\n", weight=True)
    assert (files.spell(graph), graph.neighbor_weights(1), graph.warnings) == ("a~b b~c", (2, 5), ())


def test_the_extra_header_rows_of_qualtrics_are_questioned(files):
    content = 'Q1,Q2\nYou,Your friend\n"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\na,b\nb,c\n'
    assert any("Qualtrics" in warning for warning in files.load(content).warnings)


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,2,1\nb,2,0,0\nc,1,0,0\nTotal,3,2,1\n",
        ",a,b,c\nTotal,3,2,1\na,0,2,1\nb,2,0,0\nc,1,0,0\n",
        ",a,b,c,Total\na,0,2,1,3\nb,2,0,0,2\nc,1,0,0,1\n",
    ],
    ids=["last row", "first row", "last column"],
)
def test_a_matrix_with_only_a_row_or_a_column_of_totals_is_questioned(files, content):
    assert "took 'Total' as a vertex" in files.load(content).warnings[0]
    graph = files.load(content, format="matrix")
    assert (files.spell(graph), graph.warnings) == ("Total~a Total~b Total~c a~b a~c", ())


def test_two_labels_that_differ_only_in_how_an_accent_is_stored_get_a_warning(files):
    assert "are two vertices" in files.load("from,to\ncaf\u00e9,b\nb,cafe\u0301\n").warnings[0]
    assert files.load("from,to\ncafe,b\nb,Cafe\n").warnings == ()


@pytest.mark.parametrize(
    ("header", "before"), [("", "{clock}"), ("league,round,home,away\n", "{league},{round}")]
)
def test_long_numbers_that_two_columns_share_are_the_ends(files, header, before):
    tree = [f"{1000 + 7 * v},{1000 + 7 * (v // 2)}\n" for v in range(1, 21)]
    leads = [before.format(clock=500 + i // 3, league="NS"[i % 2], round=i // 8) for i in range(20)]
    graph = files.load(header + "".join(map("{},{}".format, leads, tree)))
    assert (files.spell(graph), len(graph.warnings)) == (files.edges("".join(tree)), 1)


def test_members_of_groups_keep_their_plain_reading(files):
    draw = random.Random(1)
    table = [(draw.randint(1, 30), draw.randint(100, 120), draw.randint(1, 9)) for _ in range(40)]
    content = "user,group,visits\n" + "".join("{},{},{}\n".format(*row) for row in table)
    assert files.edges(content) == files.edges(content, columns="1,2")


def turned(write):
    def write_turned(*given):
        table = [line.split(",") for line in write(*given).splitlines()]
        return "".join(",".join(side) + "\n" for side in zip(*table, strict=True))

    return write_turned


DOUBTFUL = {
    **{shape: SHAPES[shape] for shape in GUESSED},
    "turned, with an index": turned(SHAPES["pandas' index"]),
    "relations": rows("\t", "", lambda i, a, b, r: (a, "pp", b)),
    "weights in the middle": rows("\t", "", lambda i, a, b, r: (a, r.random(), b)),
    "counts": lambda edges, vertices, r: (
        f"{len(vertices)}\t{len(edges) + 1}\n" + "".join(f"{a}\t{b}\n" for a, b in edges)
    ),
}


@pytest.mark.parametrize("shape", DOUBTFUL)
@pytest.mark.parametrize("label", [lambda v: str(7 * v + 300), "HLA-{}".format], ids=["300", "HLA"])
def test_the_option_that_confirms_a_guess_gives_the_same_graph_without_that_warning(files, shape, label):
    draw = random.Random(shape)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(20, 4, 0.5, seed=draw), label)
    content = DOUBTFUL[shape]([draw.sample(edge, 2) for edge in graph.edges], list(graph), draw)
    guess = files.load(content)
    assert (guess.m, bool(guess.warnings)) == (40, True)
    for warning in guess.warnings:
        confirms = re.search(r"use (.*?) if (?:that is right|it is)", warning)
        settled = files.load(content, **options_in(confirms[1] if confirms else warning)[0])
        assert warning not in settled.warnings
        assert (files.spell(settled) == files.spell(guess)) == bool(confirms)


def test_advice_that_would_undo_the_turning_is_not_given(files):
    about_cells, about_shape = files.load("1,2,3,4,5,NA\n2,3,4,5,1,1\n").warnings
    assert (options_in(about_cells), options_in(about_shape)[0]) == ([], {"format": "transposed"})


@pytest.mark.parametrize("first", ["30 61", "31 59", "29 60", "30 120", "60 30", "30 30 58", "45 60"])
@pytest.mark.parametrize("row", ["{} {}\n", "{} {} 0.5\n", "p{} p{}\n"])
def test_counts_that_are_a_little_off_are_dropped_with_a_warning(files, first, row):
    edges = "".join(row.format(100 + 3 * a, 100 + 3 * b) for a, b in nx.circulant_graph(30, [1, 2]).edges)
    graph = files.load(f"{first}\n{edges}")
    assert files.spell(graph) == files.edges(edges)
    assert "as the counts" in graph.warnings[-1]


@pytest.mark.parametrize(
    "content",
    [
        "Source,Target,Type,Label\nann,x,Directed,e1\nann,y,Directed,e2\nbob,x,Directed,e3\n",
        "source,km,target\nann,3,x\nann,4,y\nbob,5,x\n",
        "source,relation,target\nann,owns,x\nann,sold,y\nann,lost,z\n",
    ],
)
def test_named_ends_of_two_kinds_get_no_warning(files, content):
    assert files.load(content).warnings == ()


@pytest.mark.parametrize("ends", [("from", "to"), ("who", "whom")])
def test_records_under_ids_take_their_fields_by_name(files, ends):
    roads = [("a", "b", True, 2.5), ("a", "c", False, 4), ("d", "b", True, 1), ("c", "d", True, 1)]
    content = json.dumps(
        {road[0] + road[1]: dict(zip([*ends, "paved", "km"], road, strict=True)) for road in roads}
    )
    for options in ({"weight": "km"}, {"columns": [*ends, "km"], "weight": True}):
        graph = files.load(content, **options)
        assert (files.spell(graph), graph.neighbor_weights(0), graph.warnings) == (
            "a~b a~c b~d c~d",
            (2.5, 4),
            (),
        )
    assert files.load(content, columns=ends, weight=True).neighbor_weights(0) == (2.5, 4)


def test_weights_between_the_ends_are_mentioned_and_read(files):
    content = "a\t0.5\tb\tc\nb\t-2\tc\nd\n"
    assert "--weighted" in files.notes(content, "g.sif")
    graph = files.load(content, "g.sif", weight=True)
    assert (files.spell(graph), graph.neighbor_weights(2), graph.warnings) == ("a~b a~c b~c d", (0.5, -2), ())
    assert files.load("a 0.5 b\na 2 c\n", columns="1,3", weight=True).neighbor_weights(0) == (0.5, 2)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("0 1 1\n1 0 0\n1 0 0\n", "0~1 0~2"),
        ("p,q,r,s\n1,2,0,0\n2,1,3,0\n0,3,1,0\n0,0,0,1\n", "p~q q~r s"),
        ("0 0.3333333333333333 0\n0.33333333333333337 0 1\n0 1 0\n", "0~1 1~2"),
    ],
)
def test_a_symmetric_matrix_gets_no_warning(files, content, edges):
    graph = files.load(content)
    assert (files.spell(graph), graph.warnings) == (edges, ())


def test_a_matrix_that_is_not_symmetric_is_still_a_guess(files):
    assert "as a matrix" in files.load("0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n").warnings[0]


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("a b −3\na c −0.5\n", (-3, -0.5)),
        ("from;to;km\na;b;−1 200\na;c;−0,5\n", (-1200, -0.5)),
        ('from,to,km\na,b,"−2,192"\na,c,0.5\n', (-2192, 0.5)),
        ("a b 1e−3\na c 2\n", (0.001, 2)),
        (",a,b,c\na,0,−3,2\nb,−3,0,0\nc,2,0,0\n", (-3, 2)),
        ("a b 1.7e308\na c -1.7e308\nb a 1e308\n", (1.7e308, -1.7e308)),
    ],
)
def test_a_typeset_minus_and_the_largest_floats_are_read(files, content, weights):
    assert files.load(content, weight=True).neighbor_weights(0) == weights


@pytest.mark.parametrize("cell", ["2e308", "9" * 400])
def test_a_weight_past_the_largest_float_is_refused(files, cell):
    assert "line 2: the weight" in files.refusal(f"a b 1\na c {cell}\n", weight=True)


def test_each_option_in_the_warnings_about_records_with_unnamed_ends_gives_their_graph(files):
    content = json.dumps(
        {a + b: {"who": a, "whom": b, "km": 0.5} for a, b in ("ab", "bc", "ca", "cd", "de", "eb")}
    )
    about_ends, about_shape = files.load(content).warnings
    for options in (options_in(about_ends)[0], *options_in(about_shape)):
        assert files.edges(content, **options) == "a~b a~c b~c b~e c~d d~e"
