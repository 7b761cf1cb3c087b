"""The measures of the set of vertices whose output is True, against networkx."""

import networkx as nx
import numpy as np
import pytest

from runtime.experiments.study.function import study

MEASURES = ["size", "volume", "cut", "conductance"]


async def below(vertex, k):
    return vertex.id < k


def measured(row):
    return [row[name] for name in MEASURES]


@pytest.mark.parametrize("weight", [None, "km"])
@pytest.mark.parametrize("seed", range(4))
def test_the_measures_are_those_of_networkx(seed, weight):
    rng, graph = np.random.default_rng(seed), nx.relabel_nodes(nx.gnm_random_graph(12, 30, seed), str)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "km")
    members = set(rng.choice(list(graph), 2 + 2 * seed, replace=False))

    async def member(vertex):
        return np.True_ if vertex.input else (1, None, False)[vertex.id % 3]

    [row] = study(member, graph, inputs={v: v in members for v in graph}, weight=weight, ids="random").rows
    expected = [
        measure(graph, members, weight=weight) for measure in (nx.volume, nx.cut_size, nx.conductance)
    ]
    assert measured(row) == pytest.approx([len(members), *expected])


def test_the_empty_and_the_whole_set_have_no_conductance():
    found = study(below, "path:4", vary={"k": [0, 1, 4]}, measure="conductance")
    assert list(map(measured, found.rows)) == [[0, 0, 0, None], [1, 1, 1, 1], [4, 6, 0, None]]
    assert [(line["runs"], line["median"]) for line in found.summary()] == [(0, None), (1, 1), (0, None)]
    assert found.warnings[0].startswith("2 of 3 runs gave no conductance")
    assert not study(below, "path:4", vary={"k": [0, 1, 4]}).warnings


def test_a_protocol_that_never_says_true_is_told_so():
    found = study("flood", "path:{n}", start=0, vary={"n": [2, 3]}, measure=MEASURES)
    assert found.warnings[0].startswith("no vertex gave the output True")
    pytest.importorskip("matplotlib")
    assert len(found.figure().axes) == 4


@pytest.mark.parametrize(("weight", "volume"), [(-1, 1), (2**62, 2**62 + 2)])
def test_odd_weights_fail_no_run(weight, volume):
    [row] = study(below, [(0, 1, 1), (1, 2, weight), (2, 3, 2**62)], params={"k": 2}, weight=True).rows
    assert measured(row) == [2, volume, weight, None if weight < 0 else weight / volume]


def test_a_measure_a_phase_or_a_varied_name_of_the_users_keeps_its_meaning():
    async def phased(vertex, size=1):
        with vertex.phase("cut"):
            vertex.broadcast(None)
            await vertex.next_round()
        return vertex.id < size

    found = study(phased, "clique:5", vary={"size": [2]}, measure={"volume": lambda result: 99})
    means = {name: found.summary(name)[0]["mean"] for name in ("size", "volume", "cut")}
    assert means == {"size": 2, "volume": 99, "cut": 1}
    assert [found.summary(name)[0]["mean"] for name in ("result.volume", "result.cut")] == [8, 6]
