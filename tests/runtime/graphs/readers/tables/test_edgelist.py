"""Tables of edges as people save and type them."""

import pytest

PATH = "ash~elm elm~oak oak~yew"
NUMBERS = "10~20 20~30 30~40"


@pytest.mark.parametrize(
    "content",
    [
        "ash elm\nelm oak\noak yew",
        "  ash \t elm  \n\n\nelm\toak\noak    yew\n \n",
        "ash\t\telm\nelm\toak\noak\t\t\tyew\n",
        "\tash\telm\n\telm\toak\n\toak\tyew\n",
        "ash, elm\nelm , oak\noak,yew\n",
        "ash;elm;\nelm;oak;\n;;\noak;yew;\n",
        "ash|elm\nelm|oak\noak|yew\n",
        ",ash,elm\n,elm,oak\n,oak,yew\n",
        "'ash','elm'\n'elm','oak'\n'oak','yew'\n",
        '"ash" "elm"\n"elm" "oak"\n"oak" "yew"\n',
        '"ash" , "elm"\n" elm ",oak\xa0\noak,"yew"\n',
        "('ash', 'elm'),\n('elm', 'oak'),\n('oak', 'yew')\n",
        "ash -> elm\nelm -> oak\noak -> yew\n",
        "# trees\nash elm # the first\n% more\n// and more\nelm oak\noak yew\n",
        "ash elm {'weight': 2, 'kind': 'a, b; c'}\nelm oak {}\noak yew {'x': [1, 2]}\n",
        "ash,elm,{'weight': 2, 'kind': 'a'}\nelm,oak,{}\noak,yew,{}\n",
        "ash elm 0,5\nelm oak 1,5\noak yew 2,5\n",
        "ash elm 2\nelm oak\noak yew 1.5\n",
        "ash,elm,x;y\nelm,oak,x;z\noak,yew,y;z\n",
        "SOURCE,TARGET\nash,elm\nelm,oak\noak,yew\n",
        "Weight;Target;Type;Source\n1,5;elm;Directed;ash\n2;oak;Directed;elm\n3;yew;Directed;oak\n",
        "sep=;\nfrom;to\nash;elm\nelm;oak\noak;yew\n",
        "id,gene_a,gene_b\n1,ash,elm\n2,elm,oak\n3,oak,yew\n",
        "#\tFrom\tTo\n1\tash\telm\n2\telm\toak\n3\toak\tyew\n",
        "# id source target\n7 ash elm\n8 elm oak\n9 oak yew\n",
        "protein1 protein2 combined_score\nash elm 900\nelm oak 150\noak yew 400\n",
        ":START_ID,role,:END_ID,:TYPE\nash,x,elm,T\nelm,y,oak,T\noak,z,yew,T\n",
        ",0,1\n0,ash,elm\n1,elm,oak\n2,oak,yew\n",
        ",Unnamed: 0,tree,beside\n0,0,ash,elm\n1,1,elm,oak\n2,2,oak,yew\n",
        "0,1\nash,elm\nelm,oak\noak,yew\n",
        "0,ash,elm\n1,elm,oak\n2,oak,yew\n",
        '"","V1","V2"\n"1","ash","elm"\n"2","elm","oak"\n"3","oak","yew"\n',
        '"from" "to"\n"1" "ash" "elm"\n"2" "elm" "oak"\n"3" "oak" "yew"\n',
        "tree,beside,metres\nash,elm,3\nelm,oak,4\noak,yew,5\n",
        "person,knows\nash,elm\nelm,oak\noak,yew\n",
        "Trees, and how they stand\nExported by,me\n\nsource,target\nash,elm\nelm,oak\noak,yew\n",
        "Links from one tree to another\nsource target\nash elm\nelm oak\noak yew\n",
        "The trees of my street\nash elm\nelm oak\noak yew\n",
        "Trees,,\ntree,beside,metres\nash,elm,3\nelm,oak,4\noak,yew,5\n",
        "from,to\nash,elm\n\ufefffrom,to\nelm,oak\noak,yew\n",
        "| from | to |\n|------|----|\n| ash | elm |\n| elm | oak |\n| oak | yew |\n",
        'from,to,remark\nash,elm,"two\nlines, here"\nelm,oak,\noak,yew,"say ""x"""\n',
        'from\tto\tremark\nash\telm\t"5 inch\nelm\toak\tx\noak\tyew\ty\n',
        "from,to,remark\nash,elm,x\nelm,oak\noak,yew\n",
    ],
)
def test_a_habit_does_not_change_the_graph(files, content):
    assert files.edges(content) == PATH


@pytest.mark.parametrize(
    "content",
    [
        "10 20\t1\n20 30\t1\n30 40\t2\n",
        "10,20 # first\n20,30\n30,40\n",
        "10 20 1 1199145600\n20 30 1 1199145601\n30 40 -1 1199145602\n",
        "10 20 2008-01-01 10:00\n20 30 2008-01-02 11:00\n30 40 2008-01-03 12:00\n",
        "a b\n10 20\n20 30\n30 40\n",
        "id_1,id_2\n10,20\n20,30\n30,40\n",
        "My network, in 3 edges\n10 20\n20 30\n30 40\n",
        "Roads\nof the north\n10 20\n20 30\n30 40\n",
        "4\n3\n10 20\n20 30\n30 40\n",
        "[10, 20]\n[20, 30]\n[30, 40]\n",
        "40 40 3\n10 20\n20 30\n30 40\n",
        "10 20\n#20 40\n20 30\n30 40\n\x1a",
        "10 20 {}\n20 30 {}\n30 40 {}\n",
        "".join(f"{v:.18e} {v + 10:.18e}\n" for v in (10, 20, 30)),
    ],
)
def test_a_habit_does_not_change_a_numbered_graph(files, content):
    assert files.edges(content) == NUMBERS


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("007 7\n7 +7\n-1 7\n", "-1~7 +7~7 007~7"),
        ("1.0 1\n1 1e0\n", "1~1.0 1~1e0"),
        ("99999999999999999999 9\n9 99999999999999999998\n", "9~99999999999999999998 9~99999999999999999999"),
        ("NA,null\nnull,None\n", "NA~null None~null"),
        ("C# F#\nF# 50%\n", "50%~F# C#~F#"),
        ("#py #go\n#go #c\n", "#c~#go #go~#py"),
        ("tag,user\nx,ann\n#py,ann\n#go,bob\n", "#go~bob #py~ann ann~x"),
        ('="007",x\nx,="08"\n', "007~x 08~x"),
        ("New York,Los Angeles\nLos Angeles,San Jose\n", "Los Angeles~New York Los Angeles~San Jose"),
        ("Lee, A;Kim, B\nKim, B;Wu, C\n", "Kim, B~Lee, A Kim, B~Wu, C"),
        ("Lee, A\tKim, B\nKim, B\tWu, C\n", "Kim, B~Lee, A Kim, B~Wu, C"),
        ("0,0 0,1\n0,1 1,1\n", "0,0~0,1 0,1~1,1"),
        ("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n", "sp|P1|A~sp|P2|B sp|P2|B~sp|P3|C"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0)~(0, 1) (0, 1)~(1, 1)"),
        ("O'Neil d'Arc\nd'Arc 't\n", "'t~d'Arc O'Neil~d'Arc"),
        ("node1 node2\nnode2 node3\n", "node1~node2 node2~node3"),
        ("geneA,geneB\ngeneC,geneD\n", "geneA~geneB geneC~geneD"),
        ("u v\nw x\n", "u~v w~x"),
        ("go from\nfrom to\nto go\n", "from~go from~to go~to"),
        ("c d\np q\ne f\n", "c~d e~f p~q"),
        ("x 1\n1 2\n2 3\n", "1~2 1~x 2~3"),
        ("graph theory\ntheory proof\n", "graph~theory proof~theory"),
        ("0 1\n", "0~1"),
        ("1 2 1\n2 3 1\n3 1 1\n", "1~2 1~3 2~3"),
        ("0 1 1\n1 2 1\n2 0 1\n", "0~1 0~2 1~2"),
        ("ann,rome,2\nbob,rome,1\ncy,oslo,1\n", "ann~rome bob~rome cy~oslo"),
    ],
)
def test_labels_come_back_as_typed(files, content, edges):
    assert files.edges(content) == edges


@pytest.mark.parametrize(
    ("content", "edges", "option", "other"),
    [
        ("4 3\n1 2\n2 3\n2 4\n", "1~2 2~3 2~4", {"format": "noheader"}, "1~2 2~3 2~4 3~4"),
        ("3 9\n1 2\n2 3\n", "1~2 2~3 3~9", {"format": "header"}, "1~2 2~3"),
        ("owl,vole\na,b\nb,c\n", "a~b b~c owl~vole", {"format": "header"}, "a~b b~c"),
        ("name,friend\na,b\nb,c\n", "a~b b~c", {"format": "noheader"}, "a~b b~c friend~name"),
        ("x y\n1 2\n2 3\n", "1~2 2~3", {"format": "noheader"}, "1~2 2~3 x~y"),
        ("source target\nsource a\n", "a~source", {"format": "noheader"}, "a~source source~target"),
        ("1 2 5\n2 3\n3 1 7\n", "1~2 1~3 2~3", {"format": "adjlist"}, "1~2 1~3 1~5 2~3 3~7"),
    ],
)
def test_a_doubtful_reading_is_told_with_the_way_to_the_other(files, content, edges, option, other):
    assert files.edges(content) == edges
    assert f"--format {option['format']}" in files.notes(content)
    assert files.edges(content, **option) == other


@pytest.mark.parametrize(
    "content", ["1 2\n2 3\n3 1\n", "a b\nb c\n", "source,target\na,b\n", "# x\n5 6\n7 8\n"]
)
def test_a_clean_file_gets_no_note(files, content):
    assert files.notes(content) == ""


@pytest.mark.parametrize(("one", "other"), [("1", "1.0"), ("Tp53", "TP53"), ("Gen\xe8ve", "Gene\u0300ve")])
def test_labels_that_look_alike_stay_apart_and_are_told(files, one, other):
    graph = files.load(f"{one} x\nx {other}\n")
    assert graph.find(one) != graph.find(other)
    assert "are two vertices" in graph.notes[0]


def test_a_comment_that_may_be_an_edge_is_told(files):
    assert "line 2 ('#py bob')" in files.notes("ann bob\n#py bob\n")
    assert files.edges('ann bob\n"#py" bob\n') == "#py~bob ann~bob"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n3\n4 5\n", "line 2: a short row"),
        ("\t2\n2\t3\n3\t4\n", "line 1: an edge needs two ends"),
        ("1\n1 2\n2 3\n3 4\n", "line 1: a short row"),
        ("Target,Weight,Year\na,1,2001\nb,2,2002\n", "cannot tell which"),
        ("1 2\n2 3\n3", "line 3: a short row"),
        ("1 2 1\n2 3 1\n3\n", "line 3: a short row"),
        ("1 2 0.5\n3 0.7\n4 5 0.1\n", "line 2: a short row"),
        ("from,to,w\na,b,1\nc,2\nb,d,1\n", "line 3: a short row"),
        ("1 2 5\n2 3 5\n3 4", "line 3: the file is cut short"),
        ("from,to\na,b\n,c\n", "line 3: an edge needs two ends, and column 'from' is empty"),
        ("a\tb\t1\nc\t\t2\nb\td\t3\n", "line 2: an edge needs two ends"),
        ("from,to\na,b\nOak, red,b\n", "line 3: it has 3 fields where the header has 2"),
        ("Boston Chicago\nNew York Boston\nChicago Denver\n", "line 2: it has 3 fields where others have 2"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is opened and never closed"),
        ('a,b\nb,"c\nc,d"\n', "line 2: a quoted label runs over several lines"),
        ("Id,Label,Size\n1,a,3\n2,b,4\n", "a table of vertices"),
        ("% sym unweighted\n% 5 4 4\n1 2\n2 3", "line 2: it is cut short"),
        ("source,target\n", "has no edges"),
        ("# nothing\n", "has no edges"),
        ("1 1\n2 2\n", "has no edges other than self-loops"),
        ("source,target,weight\nAnn,,1.5\nBob,,2\n", "has no edges; skipped 2 rows"),
        ("", "it is empty"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(files, content, message):
    refusal = files.refusal(content)
    assert refusal.startswith("graph.txt")
    assert message in refusal


TABLE = "Year,Buyer,Seller,Price,Tax\n2001,a,b,10,3\n2002,b,c,20,2\n2003,c,d,30,1\n"


@pytest.mark.parametrize("columns", ["buyer,SELLER", "2,3", ["Seller", 2], " 3 , Buyer"])
def test_columns_are_chosen_by_name_or_number(files, columns):
    assert files.edges(TABLE, columns=columns) == "a~b b~c c~d"


def test_a_guess_at_the_columns_is_told(files):
    assert "took columns 'Buyer' and 'Seller'" in files.notes(TABLE)


def test_an_unknown_header_shows_by_touching_no_other_row(files):
    path = "".join(f"h{v},h{v + 1}\n" for v in range(30))
    assert files.edges("hero,comic\n" + path) == files.edges(path)
    assert "--format noheader" in files.notes("hero,comic\n" + path)
    assert "comic~hero" in files.edges("hero,comic\n" + path + "p,q\n")


def test_wrong_columns_are_refused(files):
    assert "no column is named 'Vendor'; it has 'Year', 'Buyer'" in files.refusal(
        TABLE, columns="Buyer,Vendor"
    )
    assert "numbered from 1 to 5" in files.refusal(TABLE, columns="0,1")
    assert "the same column" in files.refusal(TABLE, columns="2,buyer")
    assert "two ends" in files.refusal(TABLE, columns="2")
    assert "no column is clearly the weight" in files.refusal("from,to,kind\na,b,pp\n", min_weight=1)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a b 1\nb c 2\nc d 2.5\n", {}),
        ("a b\nb c 2\nc d 3\n", {}),
        ("from;to;weight\na;b;1,9\nb;c;2,0\nc;d;1.000,5\n", {}),
        ("from,to,year,score\na,b,2001,NA\nb,c,2002,2\nc,d,2003,1e3\n", {}),
        ("a b {}\nb c {'weight': 2}\nc d {'k': 1, 'weight': np.float64(3.0)}\n", {}),
        ("x,y,p,q\na,b,9,1\nb,c,0,2\nc,d,0,3\n", {"columns": "x,y,q"}),
    ],
)
def test_min_weight_keeps_edges_at_or_above_it_and_every_vertex(files, content, options):
    assert files.edges(content, min_weight=2, **options) == "b~c c~d a"


def test_min_weight_needs_weights(files):
    assert "no edge weights" in files.refusal("a b\nb c\n", min_weight=1)
    assert "the most is 3" in files.refusal("a b 3\n", min_weight=4)
    assert "line 3: the weight 'high' is not" in files.refusal(
        "from,to,weight\na,b,1\nb,c,high\n", min_weight=1
    )


def test_konect_keeps_the_sides_of_a_bipartite_network_apart(files):
    assert files.edges("% bip unweighted\n% 3 2 3\n1 1\n1 2\n2 2\n") == "L1~R1 L1~R2 L2~R2 R3"


def test_konect_declares_isolated_vertices_and_direction(files):
    content = "% asym unweighted\n% 2 4 4\n1 2\n2 4\n"
    assert files.edges(content) == "1~2 2~4 3"
    assert files.notes(content) == "ignored the edge directions"


def test_fewer_edges_than_snap_declares_is_told(files):
    assert "may be cut short" in files.notes("# Nodes: 9 Edges: 12\n1\t2\n2\t3\n")


def test_biogrid_genes_of_one_symbol_stay_apart(files):
    content = (
        "#BioGRID Interaction ID\tBioGRID ID Interactor A\tBioGRID ID Interactor B\t"
        "Official Symbol Interactor A\tOfficial Symbol Interactor B\tAuthor\n"
        "1\t11\t12\tACT1\tMYO2\tLee A (2001)\n2\t13\t14\tACT1\tTP53\tWu B (2002)\n"
    )
    assert files.edges(content) == "ACT1 (11)~MYO2 ACT1 (13)~TP53"
    assert files.edges(content, columns="4,5") == "ACT1~MYO2 ACT1~TP53"


def test_stray_quotes_on_every_line_are_characters(files):
    assert files.load("from\tto\tsize\n" + "".join(f'{v}\t{v + 1}\t"5\n' for v in range(500))).m == 500


def test_a_long_file_reads_the_same_across_fast_and_careful_blocks(files):
    lines = [f"{v} {v + 1}" for v in range(120_000)]
    lines[60_000] += " # a remark"
    graph = files.load("\n".join([*lines, "007 5", "x 007"]))
    assert (graph.n, graph.m) == (120_003, 120_002)
    assert graph.labels_of(graph.neighbors(graph.find("5"))) == ["007", "4", "6"]
    assert "line 120001: a short row" in files.refusal("\r\n".join([*lines, "9", "1 3"]))


@pytest.mark.parametrize(("format", "edges"), [("csv", "a b~c\td"), ("tsv", "a b,c~d"), ("spaced", "a~b,c")])
def test_a_format_fixes_the_separator(files, format, edges):
    assert files.edges("a b,c\td\n", format=format, columns="1,2") == edges


@pytest.mark.parametrize(
    ("cells", "weights", "doubted"),
    [
        (["2,192", "548", "1,065,312"], (2192, 548, 1065312), False),
        (["2\xa0192", "1'000", "2,5"], (2192, 1000, 2.5), False),
        (["2,192", "1,000.5"], (2192, 1000.5), False),
        (["2.192", "548", "1.065.312"], (2192, 548, 1065312), False),
        (["2.192", "137,5"], (2192, 137.5), False),
        (["2,192", "0,125"], (2.192, 0.125), False),
        (["2.192", "548", "0.5"], (2.192, 548, 0.5), False),
        (["1.125", "2"], (1.125, 2), False),
        (["2,192", "548"], (2192, 548), True),
        (["2,192", "3,500"], (2.192, 3.5), True),
        (["2,192", "3500"], (2.192, 3500), True),
        (["2.192", "548"], (2.192, 548), True),
    ],
)
@pytest.mark.parametrize("shape", ["edges", "matrix"])
def test_thousands_are_decided_for_the_whole_column(files, cells, weights, doubted, shape):
    names = "bcd"[: len(cells)]
    if shape == "edges":
        rows = [["from", "to", "km"], *(["a", name, cell] for name, cell in zip(names, cells, strict=True))]
    else:
        rows = [["", "a", *names], ["a", "0", *cells], *([name, "0", *"0" * len(cells)] for name in names)]
    graph = files.load("".join(";".join(row) + "\n" for row in rows), weight=True)
    assert (graph.neighbor_weights(0), bool(graph.warnings)) == (weights, doubted)


def test_the_last_row_of_a_long_file_can_show_that_points_mark_thousands(files):
    content = "".join(f"{v}\t{v + 1}\t2.192\n" for v in range(40_000)) + "0\t2\t1.065.312\n"
    assert files.load(content, weight=True).neighbor_weights(0) == (2192, 1065312)


@pytest.mark.parametrize(
    "footer",
    [
        "Total,,6\n",
        ",,6\n",
        ",Sum,6\n",
        "Source: own survey\n",
        ",,\nCounted in May,,\nby us,,\n",
        "Total,3,6\n",
    ],
)
@pytest.mark.parametrize("columns", [None, "from,to"])
def test_totals_and_footnotes_at_the_end_are_no_edges(files, footer, columns):
    content = "from,to,km\nash,elm,1\nelm,oak,2\noak,yew,3\n" + footer
    assert files.edges(content, weight=True, columns=columns) == PATH


def test_a_total_among_the_edges_is_refused(files):
    assert "line 3: an edge needs two ends" in files.refusal("from,to,km\na,b,1\nTotal,,1\nb,c,2\n")


def test_a_second_table_beside_the_first_is_left_alone(files):
    graph = files.load("from,to,km,,name,age\na,b,1,,a,30\nb,c,2,,b,40\n,,,,c,50\n", weight=True)
    assert (files.spell(graph), graph.neighbor_weights(1), graph.warnings) == ("a~b b~c", (1, 2), ())
    assert "second table" in files.load("from,to,,from,to\na,b,,p,q\nb,c,,q,r\n").warnings[0]
