"""What a report calls exhaustive is so, against counts from elsewhere and against brute force."""

from collections import Counter
from itertools import combinations, product

import networkx as nx
import pytest

from heatsweep import check, simulate


async def nothing(vertex):
    return None


def looks(runs, **options):
    """The distinct runs on each size of graph, as the vertices see them: edges and initiators by id."""
    seen = set()

    def note(graph, result):
        edges = frozenset(frozenset((result.ids[u], result.ids[v])) for u, v in graph.edges)
        starts = frozenset(result.ids[v] for v, starts in graph.nodes(data="initiator") if starts)
        inputs = frozenset((result.ids[v], value) for v, value in result.inputs.items())
        seen.add((len(graph), edges, starts, inputs))

    report = check(nothing, note, runs=runs, **options)
    assert report.runs == sum(tried.runs for tried in report.tried) == runs
    counts = Counter(n for n, *_ in seen)
    return [counts[tried.most_vertices] for tried in report.tried if tried.exhaustive]


def test_every_labelled_connected_graph_is_met():
    # The connected graphs on n labelled vertices: 1, 1, 4, 38, 728.
    assert looks(1500) == [1, 1, 4, 38, 728]


def test_with_each_vertex_as_the_start_and_each_input():
    assert looks(400, start=0) == [1, 1 * 2, 4 * 3, 38 * 4]
    assert looks(100, inputs=["a", "b"]) == [2, 1 * 2**2, 4 * 2**3]


def test_ids_that_are_labels_vary_with_the_labels():
    assert looks(150, ids="labels") == [1, 1, 4, 38]


def test_chance_is_never_called_exhaustive():
    async def draws(vertex):
        return vertex.rng.random()

    seen = set()
    report = check(draws, lambda graph, result: seen.add(result.outputs[0]), ["path:2"], runs=50)
    assert (report.runs, len(seen), report.tried[0].exhaustive) == (50, 50, False)
    for options in {"model": "async", "delay": 3}, {"loss": 0.1}, {"ids": "random"}, {"ids": "anonymous"}:
        assert "exhaustive" not in str(check(nothing, graphs=["path:2"], runs=10, **options))


def test_graphs_beyond_the_runs_are_said_to_be_untried():
    report = check(nothing, graphs=[f"path:{n}" for n in (2, 3, 4, 5)], runs=2)
    assert [tried.extent == "not tried" for tried in report.tried].count(True) == 2


async def gossip(vertex):
    """What it sends depends on what it heard, and on whom it did not."""
    heard = []
    for round in range(3):
        if round == 0 or len(heard[-1]) < vertex.degree or vertex.id == round:
            vertex.broadcast(sum(map(len, heard)))
        heard.append(tuple((await vertex.next_round()).items()))
    return tuple(heard)


@pytest.mark.parametrize("graph", [nx.complete_graph(3), nx.path_graph(4)], ids=str)
def test_two_crashes_end_in_every_way_that_brute_force_finds(graph):
    def ending(result):
        return tuple(result.outputs.items())

    def crashes(v):
        subsets = [list(part) for k in range(graph.degree(v) + 1) for part in combinations(graph[v], k)]
        return [(v, crash) for crash in product(range(4), subsets)]

    schedules = (
        dict(schedule)
        for count in range(3)
        for victims in combinations(graph, count)
        for schedule in product(*map(crashes, victims))
    )
    expected = {ending(simulate(graph, gossip, crash=schedule)) for schedule in schedules}
    seen = set()
    report = check(gossip, lambda _, result: seen.add(ending(result)), [graph], crashes=2, ids="labels")
    assert report.tried[0].exhaustive
    assert seen == expected
