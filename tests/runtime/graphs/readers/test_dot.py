"""Graphviz DOT, against what pydot writes and the rules of the language."""

import networkx as nx
import pytest


def test_what_pydot_writes_comes_back(files):
    pytest.importorskip("pydot")
    original = nx.relabel_nodes(nx.les_miserables_graph(), {"Valjean": "Jean Valjean", "Cosette": "Zoë-2"})
    graph = files.load(nx.nx_pydot.to_pydot(original).to_string(), weight=True)
    for v in range(graph.n):
        found = dict(zip(graph.labels_of(graph.neighbors(v)), graph.neighbor_weights(v), strict=True))
        assert found == {w: edge["weight"] for w, edge in original[graph.label(v)].items()}
    assert (graph.n, graph.format) == (77, "dot")


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("graph{a--b--c;d}", "a~b b~c d"),
        ('/* x -- y */ STRICT DiGraph "a b" {\n# 1 "x"\na -> b // c -> d\n}', "a~b"),
        ("digraph { a -> {b c} -> d }", "a~b a~c b~d c~d"),
        ("digraph { a, b -> c }", "a~c b~c"),
        ("graph { subgraph s {a -- b} c -- subgraph s {d} }", "a~b a~c b~c c~d"),
        ('graph { rankdir=LR; graph [x=y]; node [shape=box, color="a];"][k=v]; a:p:n -- "b:q" }', "a~b:q"),
        ('graph { "node" -- "say \\"hi\\""; "ab\\\ncd" -- "x" + "y" }', 'abcd~xy node~say "hi"'),
        ("graph { -1.5 -- .5; 1--2 }", "-1.5~.5 1~2"),
        (
            'graph { node [label="\\N"]; 0 [label="Ash\\nGrove"]; 1 [label=<<b>x</b>>]; 0 -- 1 -- 2 }',
            "1~2 1~Ash Grove",
        ),
        ("graph { a -- b } graph { c -- d }", "a~b"),
    ],
)
def test_the_language(files, content, edges):
    assert files.edges(content) == edges


def test_a_default_weight_holds_from_its_line_to_its_brace(files):
    graph = files.load(
        "graph { edge [weight=2]; a--b; { edge [weight=3]; a--c } a--d; a--e [weight=5] }", weight=True
    )
    assert graph.neighbor_weights(0) == (2, 3, 2, 5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph {\na -- b\n", "line 3: it is cut short"),
        ('graph {\na -- "b\n}', "line 2: a quote is never closed"),
        ("graph {\n/* a -- b }", "line 2: a comment is never closed"),
        ("graph {\n\na -- ; }", "line 3: expected a name, not ';'"),
        ("graph { a -- b } c", "expected the end of the file"),
        ("graph { a " + "{" * 200, "deeper than the limit of 100"),
        ("graph { {%s} -- {%s} }" % ((" ".join(map(str, range(4000))),) * 2), "over the limit of 10,000,000"),
    ],
    ids=range(7),
)
def test_a_broken_file_is_refused(files, content, message):
    assert message in files.refusal(content, "graph.dot")


def test_an_edge_without_a_weight_weighs_one(files):
    content = "graph { a -- b [weight=5, km=2]; a -- c; a -- {d e} [weight=3] }"
    assert files.load(content, weight=True).neighbor_weights(0) == (5, 1, 3, 3)
    assert "from 'a' to 'c' is missing" in files.refusal(content, weight="km")


def test_a_record_is_labelled_without_its_braces_and_ports(files):
    content = r'graph { c [label="{c}"]; node [shape=record]; a [label="{main}"]; b [label="{<p> x\{ |{y}}"]'
    assert files.edges(content + "; a -- b -- c }") == "main~x{|y x{|y~{c}"


def test_a_reopened_subgraph_keeps_its_members_and_gives_new_ones_to_those_around_it(files):
    content = "graph { subgraph t { subgraph s {a} subgraph s {b} } subgraph t {} -- x }"
    assert files.edges(content) == "a~x b~x"


def test_defaults_cannot_pile_up_without_end(files):
    content = "graph {" + "".join(f"node [k{key}=1];" for key in range(1001)) + "a -- b }"
    assert "than the limit of 1,000" in files.refusal(content)
