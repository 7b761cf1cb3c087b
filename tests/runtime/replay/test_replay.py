"""What a page holds, checked against the trace and the cost of the same run."""

import json
import math
import re
from bisect import bisect_right
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import runtime
from actors import InputError, RoundLimitError, VertexError, pack
from runtime.replay import drawn_graph, message_log, recorder, traffic
from runtime.replay.text import page_value


async def flood(vertex):
    if not vertex.initiator:
        await vertex.receive()
    vertex.broadcast(vertex.round)
    return vertex.round


async def chatter(vertex, rounds: int):
    for _ in range(rounds):
        vertex.broadcast(vertex.round)
        await vertex.next_round()


@pytest.fixture
def page(tmp_path):
    return tmp_path / "replay.html"


@pytest.fixture
def trace(tmp_path):
    return tmp_path / "trace.jsonl"


def data_of(page):
    return json.loads(re.search('type="application/json">([^<]*)</script>', page.read_text("utf-8"))[1])


def recorded(data):
    own, labels = data["messages"], data["labels"]
    rounds = np.repeat(own["rounds"], own["counts"]).tolist()
    contents = [own["contents"][said] for said in own["says"]]
    rows = zip(rounds, own["senders"], own["receivers"], contents, strict=True)
    return [(r, labels[u], labels[v], bits, own["phases"][p][0], text) for r, u, v, (text, bits, p) in rows]


def traced(trace):
    keys = "round", "sender", "receiver", "bits", "phase", "value"
    return [tuple(line[key] for key in keys) for line in map(json.loads, trace.read_text().splitlines())]


def graph_of(data):
    graph = nx.empty_graph(data["labels"])
    graph.add_edges_from((data["labels"][u], data["labels"][v]) for u, v in data["edges"])
    return graph


def test_a_small_run_is_recorded_whole(page, trace):
    runtime.simulate("lesmis", flood, start="Myriel", report=page, trace=trace)
    data = data_of(page)
    assert recorded(data) == [(*line[:5], repr(line[5])) for line in traced(trace)]
    graph = nx.les_miserables_graph()
    assert set(map(frozenset, graph_of(data).edges)) == set(map(frozenset, graph.edges))
    hops = nx.shortest_path_length(graph, "Myriel")
    assert data["since"] == data["outputs"] == [hops[label] for label in data["labels"]]
    assert data["sent"] == data["received"] == [graph.degree[label] for label in data["labels"]]


def test_only_the_part_that_took_part_is_drawn(page):
    runtime.simulate([("a", "b"), ("c", "d")], flood, start="a", report=page)
    assert data_of(page)["labels"] == ["a", "b"]


def test_a_cluster_has_its_members_heat_tree_and_profile(page):
    found = runtime.local_cluster("lesmis", "Myriel", size=10, goal="conductance", report=page)
    data = data_of(page)
    labels = data["labels"]
    ranked = sorted((rank, label) for rank, label in zip(data["ranks"], labels, strict=True) if rank)
    assert [label for _, label in ranked[: data["scales"][0]["size"]]] == found.members
    assert {v: score for v, score in zip(labels, data["scores"], strict=True) if score} == found.scores
    tree = nx.Graph((labels[v], labels[parent]) for v, parent in enumerate(data["parents"]) if parent >= 0)
    assert nx.is_tree(tree)
    assert all(nx.les_miserables_graph().has_edge(*edge) for edge in tree.edges)
    assert data["profile"] == [[p["size"], p["cut"], p["conductance"]] for p in found.profile]
    totals = Counter()
    for phase in found.cost.phases:
        totals[phase.name.split(": ")[-1]] += phase.messages
    assert {series["name"]: series["messages"] for series in data["traffic"]["series"]} == +totals


def test_a_sparse_cut_has_a_page(page):
    found = runtime.sparse_cut("barbell:6", size=6, report=page)
    data = data_of(page)
    assert (data["attempts"], data["scales"][0]["cut"]) == (len(found.samples), 1)
    assert "other phases" not in [series["name"] for series in data["traffic"]["series"]]


def test_of_too_many_vertices_a_connected_part_is_drawn_with_all_its_mail(page, trace, monkeypatch):
    monkeypatch.setattr(drawn_graph, "MAX_WATCHED", 50)
    runtime.simulate("regular:400x3", chatter, params={"rounds": 2}, report=page, trace=trace)
    data = data_of(page)
    drawn = graph_of(data)
    assert (len(drawn), data["tookPart"]) == (50, 400)
    assert nx.is_connected(drawn)
    among = [line[:5] for line in traced(trace) if line[1] in drawn and line[2] in drawn]
    assert [line[:5] for line in recorded(data)] == among
    assert data["messages"]["totals"] == [1200, 1200]
    assert data["sent"] == data["received"] == [6] * 50


def test_members_beyond_the_recorded_vertices_are_still_drawn(page, monkeypatch):
    monkeypatch.setattr(drawn_graph, "MAX_WATCHED", 5)
    found = runtime.local_cluster("barbell:10", 0, size=10, phi=0.1, report=page)
    data = data_of(page)
    assert len(data["since"]) == 5 < found.size
    assert set(map(str, found.members)) <= set(data["labels"])


def test_of_too_many_edges_each_vertex_keeps_some(page, monkeypatch):
    monkeypatch.setattr(drawn_graph, "MAX_EDGES", 200)
    runtime.simulate("clique:40", flood, report=page)
    data = data_of(page)
    assert len(data["edges"]) <= 200 < data["edgesWithin"] == 780
    assert min(degree for _, degree in graph_of(data).degree) >= 5


def test_of_too_many_edges_around_a_weighted_cluster_the_heaviest_stay(page, monkeypatch):
    monkeypatch.setattr(drawn_graph, "MAX_EDGES", 40)
    graph = nx.complete_graph(20)
    nx.set_edge_attributes(graph, 1, "weight")
    nx.add_cycle(graph, range(20), weight=9)
    runtime.heat_kernel_pagerank(graph, 0, weight=True, engine="direct", report=page)
    assert data_of(page)["weights"] == [9] * 20


def test_busy_rounds_are_sampled_and_quiet_ones_stay_whole(page, trace, monkeypatch):
    monkeypatch.setattr(message_log, "BUDGET", 2000)

    async def busy_then_quiet(vertex):
        await chatter(vertex, 8)
        if vertex.id == 0:
            await chatter(vertex, 5)

    runtime.simulate("clique:30", busy_then_quiet, report=page, trace=trace)
    data = data_of(page)
    cap = data["messages"]["cap"]
    assert 100 < cap <= (2000 - 13 - 5 * 29) // 8
    assert data["messages"]["counts"] == [cap] * 8 + [29] * 5
    assert data["messages"]["totals"] == [870] * 8 + [29] * 5
    assert set(recorded(data)) < {(*line[:5], repr(line[5])) for line in traced(trace)}


def test_a_long_run_keeps_both_ends_and_true_totals(page, monkeypatch):
    monkeypatch.setattr(message_log, "BUDGET", 300)
    monkeypatch.setattr(traffic, "MAX_BARS", 16)
    runtime.simulate("path:2", chatter, params={"rounds": 1000}, report=page)
    data = data_of(page)
    # A round costs its two messages and one entry, so each half of the budget holds 50.
    assert data["messages"]["gap"] == [50, 949]
    assert [(line[0], line[5]) for line in recorded(data)[::2]] == [
        (r, str(r)) for r in [*range(50), *range(950, 1000)]
    ]
    assert data["traffic"]["width"] == 64
    assert data["traffic"]["bars"] == [[bar, 0, 128] for bar in range(15)] + [[15, 0, 80]]


@given(st.lists(st.integers(0, 400), min_size=1, max_size=60))
def test_the_message_log_stays_bounded_and_accounts_for_every_round(counts):
    own = message_log.MessageLog()
    own.budget = 500
    for round, count in enumerate(counts):
        own.begin_round(round, count)
        for sender in range(count):
            own.add(sender, [sender + 1], pack(round), 0, [message_log.ON_TIME])
            assert len(own) <= 1000
    own.thin(500)
    data = own.to_json()
    first, last = data["gap"] or (0, -1)
    assert len(own) <= 500
    assert data["rounds"] == [r for r in range(len(counts)) if not first <= r <= last]
    assert data["counts"] == [min(counts[r], data["cap"] or 400) for r in data["rounds"]]
    said = [int(data["contents"][place][0]) for place in data["says"]]
    assert said == np.repeat(data["rounds"], data["counts"]).tolist()


def test_countless_phases_share_a_series(page):
    async def named(vertex):
        for step in range(1500):
            with vertex.phase(f"step {step}"):
                await chatter(vertex, 1)

    runtime.simulate("path:2", named, report=page)
    data = data_of(page)
    assert data["traffic"]["series"][9]["name"] == "other phases"
    assert [series["messages"] for series in data["traffic"]["series"]] == [2] * 9 + [2 * 1491]
    assert len(data["messages"]["phases"]) == 1025


def test_the_longest_texts_everywhere_still_fit_ten_megabytes(page):
    """A "<" takes six bytes in a page, the most of any character."""
    filler = "<" * 150

    async def wordy(vertex):
        with vertex.phase(f"{vertex.id}{filler}"):
            for neighbor in vertex.neighbors:
                vertex.send(neighbor, f"{vertex.id} {neighbor}{filler}")
        vertex.show(**{f"{i}{filler}": filler for i in range(3)})
        return filler

    graph = nx.relabel_nodes(nx.cycle_graph(6500), lambda v: f"{v:04}{filler}")
    crash = dict.fromkeys(list(graph)[-1200:], 0)
    inputs = dict.fromkeys(graph, filler)
    runtime.simulate(graph, wordy, bandwidth="unlimited", crash=crash, inputs=inputs, report=page)
    data = data_of(page)
    assert 8e6 < page.stat().st_size <= recorder.MAX_PAGE_BYTES < 10e6
    assert len(data["labels"]) == 6000
    assert len(recorded(data)) == data["messages"]["cap"] > 1000
    assert data["states"]["incomplete"]
    assert len(data["states"]["values"]) > 1000


def test_any_output_has_a_short_text(page):
    class Broken:
        def __repr__(self):
            raise RuntimeError

    loop = []
    loop.append(loop)
    outputs = [Broken(), loop, 10**5000, math.nan, np.float32(0.5), "x" * 10**6, "\udc80", True]

    async def answer(vertex):
        return outputs[vertex.id]

    runtime.simulate("path:8", answer, report=page)
    data = data_of(page)
    assert data["outputs"].pop(4) == 0.5
    assert all(0 < len(text) <= 100 for text in data["outputs"])
    assert page_value(b"\xff") == r"b'\xff'"


def test_a_failed_run_leaves_a_page_of_its_rounds(page):
    async def fail(vertex):
        await chatter(vertex, 3)
        return 1 / vertex.id

    with pytest.raises(VertexError):
        runtime.simulate([("a", "b")], fail, report=page)
    data = data_of(page)
    assert (data["rounds"], data["messages"]["rounds"]) == (3, [0, 1, 2])
    assert data["labels"][data["blamed"][0]] == "a"
    assert data["failure"].startswith("ZeroDivisionError")
    assert re.fullmatch(r"test_replay.py, line \d+, in fail", data["where"])


def test_a_run_that_never_ends_leaves_a_page(page):
    with pytest.raises(RoundLimitError):
        runtime.simulate("path:2", chatter, params={"rounds": 99}, max_rounds=4, report=page)
    assert data_of(page)["messages"]["rounds"] == [0, 1, 2, 3, 4]


def test_an_interrupt_leaves_the_older_page(page):
    async def interrupted(vertex):
        await chatter(vertex, 1)
        raise KeyboardInterrupt

    page.write_text("older")
    with pytest.raises(KeyboardInterrupt):
        runtime.simulate("path:2", interrupted, report=page)
    assert page.read_text() == "older"


def test_an_unwritable_path_is_refused_before_the_run(tmp_path):
    started = []

    async def note(vertex):
        started.append(vertex.id)

    with pytest.raises(InputError, match="it is a folder"):
        runtime.simulate("path:2", note, report=tmp_path)
    assert started == []


def test_a_page_repeats_byte_for_byte_and_carries_the_licence_of_its_library(tmp_path):
    for name in "ab":
        runtime.heat_kernel_pagerank("karate", 0, report=tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert b"Permission to use, copy, modify" in (tmp_path / "a").read_bytes()


def shown_in(data, round):
    """What the page holds of each label's state after a round, and the edges marked then."""
    states, labels = data["states"], data["labels"]

    def standing(histories):
        for slot, key, rounds, values in histories:
            if (place := bisect_right(rounds, round)) and values[place - 1] is not None:
                yield labels[slot], key, values[place - 1]

    values = {}
    for label, name, value in standing(states["values"]):
        values.setdefault(label, {})[states["names"][name]] = value
    return values, {(label, labels[end]) for label, end, _ in standing(states["marks"])}


def fates_of(data):
    own = data["messages"]
    meets = own["meets"] or [0] * len(own["says"])
    return [(*line[:3], line[5], own["fates"][met]) for line, met in zip(recorded(data), meets, strict=True)]


def test_boruvka_is_held_round_by_round_with_its_weights_and_real_ids(page):
    graph = nx.les_miserables_graph()
    result = runtime.simulate(graph, "mst", weight=True, ids="random", record=True, report=page)
    data = data_of(page)
    labels = data["labels"]
    for round in range(result.cost.rounds + 1):
        values, marks = shown_in(data, round)
        state = result.state(round)
        assert {v: own["colour"] for v, own in values.items()} == {
            v: own["colour"] for v, own in state.items()
        }
        assert marks == {(v, result.label(end)) for v, own in state.items() for end in own.get("edges", ())}
    tree = graph.edge_subgraph(marks)
    assert tree.size("weight") == nx.minimum_spanning_tree(graph).size("weight")
    assert data["weights"] == [graph.edges[labels[u], labels[v]]["weight"] for u, v in data["edges"]]
    assert data["ids"] == [result.ids[label] for label in labels]


def test_heat_spreads_and_then_come_the_tree_and_the_cut(page):
    found = runtime.local_cluster("barbell:6", 0, size=6, phi=0.1, report=page)
    data, graph = data_of(page), nx.barbell_graph(6, 0)
    for round in range(4):
        values, marks = shown_in(data, round)
        assert {int(v) for v, own in values.items() if own.get("heat")} == set(nx.ego_graph(graph, 0, round))
        assert not marks
    rounds = [shown_in(data, round) for round in range(data["rounds"] + 1)]
    members = [{int(v) for v, own in values.items() if own.get("member") == "True"} for values, _ in rounds]
    _, marks = rounds[next(round for round, own in enumerate(members) if own)]
    assert len(marks) == 11
    assert nx.is_tree(nx.Graph(marks))
    assert members[-1] == set(found.members)
    assert {int(v): own["heat"] for v, own in rounds[-1][0].items() if own["heat"]} == pytest.approx(
        found.scores
    )


def test_each_message_has_its_fate_and_wakes_its_receiver_when_it_comes(page):
    fates = {"lost": None, "late": 3, "twice": (0, 2), "prompt": 0}

    async def tell(vertex):
        if vertex.initiator:
            vertex.broadcast(7)

    star = [("hub", leaf) for leaf in fates]
    runtime.simulate(star, tell, start="hub", adversary=lambda _, u, v, message: fates[v], report=page)
    data = data_of(page)
    delays = {line[2]: line[4] for line in fates_of(data)}
    assert delays == {"lost": [], "late": [3], "twice": [0, 2], "prompt": [0]}
    since = dict(zip(data["labels"], data["since"], strict=True))
    assert since == {"hub": 0, "prompt": 1, "twice": 1, "late": 4, "lost": drawn_graph.NEVER}


def test_random_faults_on_the_page_are_those_that_the_vertices_met(page):
    async def listen(vertex):
        heard = []
        while vertex.round < 12:
            if vertex.round < 5:
                vertex.broadcast(vertex.round)
            heard += [(sent, u, vertex.round) for u, sent in (await vertex.next_round()).items()]
        return heard

    result = runtime.simulate("karate", listen, loss=0.3, delay=3, report=page)
    heard = {(sent, u, v, round) for v, own in result.outputs.items() for sent, u, round in own}
    fates = fates_of(data_of(page))
    assert {(r, int(u), int(v), r + 1 + d) for r, u, v, _, delays in fates for d in delays} == heard
    assert sum(not line[4] for line in fates) == result.cost.faults.lost > 0


def test_a_crash_and_a_restart_have_their_rounds_and_a_restart_forgets(page):
    async def once(vertex):
        if vertex.round == 0:
            vertex.show(first=True, edges=vertex.neighbors)
        await chatter(vertex, 6)

    runtime.simulate("star:4", once, crash={0: (2, [1])}, restart={0: 4}, report=page)
    data = data_of(page)
    assert [(r, data["labels"][v], down) for r, v, down in data["outages"]] == [
        (2, "0", True),
        (4, "0", False),
    ]
    assert [line[2] for line in recorded(data) if line[:2] == (2, "0")] == ["1"]
    for round, stands in (3, True), (4, False):
        values, marks = shown_in(data, round)
        assert ("0" in values) == (("0", "1") in marks) == stands


def test_a_failing_round_has_its_state_its_inputs_and_the_messages_that_never_left(page, trace):
    async def fail(vertex):
        await chatter(vertex, 1)
        vertex.show(divisor=vertex.input)
        vertex.broadcast("last")
        return 1 / vertex.input

    with pytest.raises(VertexError):
        runtime.simulate([("a", "b")], fail, inputs={"a": 2, "b": 0}, report=page, trace=trace)
    data = data_of(page)
    assert fates_of(data)[2:] == [(1, "a", "b", "'last'", None), (1, "b", "a", "'last'", None)]
    assert (data["messages"]["totals"], len(traced(trace))) == ([2, 0], 2)
    assert shown_in(data, 1)[0] == {"a": {"divisor": 2}, "b": {"divisor": 0}}
    assert data["inputs"] == [2, 0]


@pytest.mark.parametrize(("stop_after", "ticks"), [(None, 10), (6, 6)])
def test_an_asynchronous_page_lasts_until_the_last_of_several_messages_on_an_edge(page, stop_after, ticks):
    async def burst(vertex):
        for delay in (0, 4, 9) if vertex.initiator else ():
            vertex.broadcast(delay)
        while True:
            await vertex.receive()

    options = {"model": "async", "adversary": lambda *sent: sent[3], "stop_after": stop_after}
    runtime.simulate("path:2", burst, start=0, report=page, **options)
    data = data_of(page)
    assert [line[3:] for line in fates_of(data)] == [("0", [0]), ("4", [4]), ("9", [9])]
    assert (data["asynchronous"], data["rounds"]) == (True, ticks)


def test_a_result_without_a_run_has_each_scale_with_its_surroundings(page):
    found = runtime.local_cluster("planted:60x30", 7, engine="direct", report=page)
    data, graph = data_of(page), found.graph
    sets = {own["name"]: [int(data["labels"][v]) for v in own["members"]] for own in data["scales"]}
    assert sets == {"chosen": found.members} | {
        name: own["members"] for name, own in found.alternatives.items()
    }
    assert not data["played"]
    assert nx.cut_size(graph_of(data), map(str, found.members)) == found.cut
    assert len(data["labels"]) < graph.n
