"""Weights, inputs, ids, start rounds, standing outputs and shown state."""

import asyncio
import json
import math
import pickle
import random

import networkx as nx
import pytest

from actors.naming import Ids
from heatsweep import InputError, ModelError, RoundLimitError, load_graph, simulate, simulate_async
from runtime.main import main

SCHEMES = ["sorted", "random", "labels", "anonymous"]


async def bellman_ford(vertex):
    best = math.inf
    offers = [0] if vertex.initiator else []
    while True:
        if offers and min(offers) < best:
            vertex.output = best = min(offers)
            vertex.show(distance=best)
            vertex.broadcast(best)
        offers = [far + vertex.weights[sender] for sender, far in (await vertex.receive()).items()]


async def own(vertex):
    return vertex.id, vertex.input


async def when(vertex):
    vertex.broadcast(None)
    return vertex.round, vertex.initiator


async def forever(vertex):
    while True:
        vertex.output = vertex.round
        vertex.broadcast(None)
        await vertex.next_round()


@pytest.mark.parametrize("model", ["sync", "async"])
@pytest.mark.parametrize("ids", SCHEMES)
def test_weights_follow_the_neighbours_under_any_ids(ids, model):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda v: (v * 7) % 34 * 3 - 20)
    result = simulate(graph, bellman_ford, start=1, weight=True, ids=ids, model=model)
    assert result.outputs == nx.single_source_dijkstra_path_length(graph, 1)
    assert (result.asleep, result.waiting, result.notes) == (0, (), ())


def test_weights_are_one_unless_asked_for_and_cannot_be_changed():
    async def look(vertex):
        with pytest.raises(TypeError):
            vertex.weights[0] = 5
        return dict(vertex.weights)

    graph = nx.Graph([(0, 1, {"km": 2.5}), (1, 2, {"km": -3})])
    assert simulate(graph, look).outputs[1] == {0: 1, 2: 1}
    assert str(simulate(graph, look, weight="km").outputs[1]) == "{0: 2.5, 2: -3}"


@pytest.mark.parametrize("ids", [*SCHEMES, {v: 2**64 - 1 - v for v in range(34)}])
def test_neighbours_and_mail_are_in_order_and_lead_back_to_labels(ids):
    async def greet(vertex):
        for neighbor in vertex.neighbors:
            vertex.send(neighbor, vertex.input)
        mail = await vertex.next_round()
        assert list(mail) == list(vertex.neighbors) == sorted(vertex.neighbors)
        assert vertex.anonymous or abs(vertex.id) < 2**vertex.id_bits
        return mail

    result = simulate("karate", greet, ids=ids, inputs={v: v for v in range(34)})
    for v, mail in result.outputs.items():
        assert all(result.label(name, at=v) == label for name, label in mail.items())
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_random_ids_are_distinct_below_the_cube_and_follow_the_rng():
    first, again, other = (simulate("cycle:50", own, ids="random", rng=rng) for rng in (1, 1, 2))
    drawn = [id for id, _ in first.outputs.values()]
    assert len(set(drawn)) == 50
    assert 50**2 < max(drawn) < 50**3
    assert first.ids == again.ids == dict(zip(range(50), drawn, strict=True)) != other.ids


def test_random_ids_are_those_of_sample_even_when_a_draw_repeats():
    # For n near 12, about one rng in 25 repeats a draw.
    for n in range(1, 16):
        for rng in range(100):
            assert list(Ids.drawn(n, rng).table) == random.Random(f"ids {rng}").sample(range(n**3), n)


def test_an_anonymous_vertex_has_shuffled_ports_and_no_id():
    async def ports(vertex):
        return vertex.neighbors

    runs = [simulate("star:9", ports, ids="anonymous", rng=rng) for rng in (0, 1)]
    assert runs[0].outputs[0] == tuple(range(8))
    assert runs[0].to_json()["ports"]["0"] != runs[1].to_json()["ports"]["0"]
    with pytest.raises(ModelError, match=r"vertex 0, round 0: .*anonymous"):
        simulate("star:9", own, ids="anonymous")


def test_inputs_from_a_node_attribute():
    graph = nx.karate_club_graph()
    for source, inputs in ((graph, "club"), ("karate", "club"), (graph, graph.nodes("club"))):
        result = simulate(source, own, inputs=inputs)
        assert (
            result.inputs == {v: club for v, (_, club) in result.outputs.items()} == dict(graph.nodes("club"))
        )
    with pytest.raises(InputError, match="club"):
        simulate(graph, own, inputs="team")


def test_each_vertex_has_its_own_copy_of_its_input():
    async def meddle(vertex):
        vertex.input.append(vertex.id)
        await vertex.next_round()
        return vertex.input

    shared = []
    assert simulate("path:2", meddle, inputs={0: shared, 1: shared}).outputs == {0: [0], 1: [1]}
    assert shared == []


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("in.json", b'{"0": [1, 2], "2": "x"}', [[1, 2], None, "x"]),
        ("in.csv", b"vertex,value\n0,1\n1,2.5\n2,\n", [1, 2.5, None]),
        ("in.csv", "0;TRUE\r\n2;1,5\r\n;\r\n".encode("utf-16"), [True, None, 1.5]),
        ("in.csv", b'\xef\xbb\xbf0,007\n1,7\n2,"a, b"\n', ["007", "7", "a, b"]),
        ("in.txt", b"# parents\n0   1\n1 2 \n", [1, 2, None]),
        ("in.tsv", b"node\tx\ty\n0\t1\tred\n", [{"x": 1, "y": "red"}, None, None]),
    ],
)
def test_inputs_from_a_file(name, content, expected, tmp_path, capsys):
    (tmp_path / name).write_bytes(content)
    assert main(["run", f"{__file__}:own", "path:3", "--inputs", str(tmp_path / name), "--json"]) == 0
    assert [value for _, value in json.loads(capsys.readouterr().out)["outputs"].values()] == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,1\n9,1\n", "line 2: no vertex"),
        ("0,1\n0,2\n", "lines 1 and 2"),
        ("0\n1\n", "its value"),
        ("[1]", "object"),
    ],
)
def test_a_bad_file_of_inputs_names_its_cause(content, words, tmp_path):
    (path := tmp_path / "in.csv").write_text(content)
    with pytest.raises(InputError, match=f"in.csv: .*{words}"):
        simulate("path:3", own, inputs=path)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ids": "randon"}, "did you mean 'random'"),
        ({"ids": "labels"}, "'a' is not a whole number"),
        ({"ids": {"a": 1}}, "leaves out 1 vertex, such as 'b'"),
        ({"ids": {"a": 1, "b": 1}}, "'a' and 'b' both have the id 1"),
        ({"ids": {"a": 1, "b": 2**64}}, "fits 64 bits"),
        ({"inputs": {"c": 1}}, "no vertex is labelled 'c'"),
        ({"inputs": [1, 2]}, "a dict from label to value"),
        ({"start": {"a": 0, "b": 1.5}}, "round of a start"),
        ({"stop_after": -1}, "stop after"),
    ],
)
def test_a_bad_instance_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate([("a", "b")], own, **options)


def test_a_late_initiator_starts_in_its_round_unless_mail_woke_it_first():
    def starts(**start):
        return simulate([("a", "b"), ("b", "c")], when, start=start).outputs

    assert starts(a=0, c=5) == {"a": (0, True), "b": (1, False), "c": (2, False)}
    assert starts(a=0, c=2) == {"a": (0, True), "b": (1, False), "c": (2, True)}
    assert starts(a=10**6) == {"a": (10**6, True), "b": (10**6 + 1, False), "c": (10**6 + 2, False)}
    cost = simulate("path:3", when, start={0: 4, 2: 50}).cost
    assert (cost.rounds, cost.vertices_woken) == (7, 3)


def test_a_mapping_with_no_rounds_is_a_collection_of_labels():
    graph = nx.path_graph(3)
    assert simulate(graph, when, start=graph[1]).outputs == {0: (0, True), 1: (1, False), 2: (0, True)}


def test_a_label_may_look_like_a_timed_start(tmp_path, capsys):
    (path := tmp_path / "g.txt").write_text("a a@2\nx y\n")
    assert main(["run", f"{__file__}:when", str(path), "--start", "a@2", "--start", "x@3", "--json"]) == 0
    outputs = json.loads(capsys.readouterr().out)["outputs"]
    assert (outputs["a@2"], outputs["x"]) == ([0, True], [3, True])


@pytest.mark.parametrize("last", [0, 7])
def test_the_step_of_the_last_round_is_taken_but_not_charged(last):
    result = simulate("path:3", forever, stop_after=last)
    assert set(result.outputs.values()) == {last}
    assert (result.cost.rounds, result.cost.messages, result.stopped, result.notes) == (
        last,
        4 * last,
        True,
        (),
    )


def test_a_stop_may_fall_in_a_silence_or_after_the_end():
    async def sleeper(vertex):
        await vertex.receive(until=10**6)

    result = simulate("path:2", sleeper, stop_after=200_000, crash={0: 9})
    assert (result.cost.rounds, result.stopped, result.waiting, result.crashed) == (200_000, True, (1,), (0,))
    result = simulate("path:2", when, stop_after=50)
    assert (result.cost.rounds, result.stopped) == (1, False)
    with pytest.raises(RoundLimitError):
        simulate("path:2", forever, stop_after=9, max_rounds=8)


def test_a_return_replaces_a_standing_output_and_a_crash_takes_it():
    async def settle(vertex):
        vertex.output = "standing"
        await vertex.receive(until=3)
        if vertex.id:
            await vertex.receive()

    assert simulate("path:3", settle, crash={2: 2}).outputs == {0: None, 1: "standing"}


def test_shown_values_stand_and_are_copies():
    async def collect(vertex):
        seen = {vertex.id}
        vertex.show(seen=seen, colour="red")
        vertex.broadcast(None)
        seen.update(await vertex.next_round())
        if vertex.id:
            vertex.show(seen=seen, edges=(v for v in vertex.neighbors))

    result = simulate("path:2", collect, record=True)
    assert result.state(round=0) == {0: {"seen": {0}, "colour": "red"}, 1: {"seen": {1}, "colour": "red"}}
    assert result.state(round=1) == result.state()
    assert result.state() == {
        0: {"seen": {0}, "colour": "red"},
        1: {"seen": {0, 1}, "colour": "red", "edges": (0,)},
    }
    assert result.to_json()["shown"]["0"] == [[0, {"seen": [0], "colour": "red"}]]
    plain = simulate("path:2", collect)
    assert plain.cost == result.cost
    with pytest.raises(InputError, match="record=True"):
        plain.state(round=0)


@pytest.mark.parametrize("n", [1, 3])
def test_a_graph_needs_no_edges(n):
    result = simulate(nx.empty_graph(n), when, ids="random")
    assert (len(result.outputs), result.cost.rounds, result.cost.messages) == (n, 0, 0)


def test_a_run_can_be_awaited_and_cancelled_under_asyncio():
    async def notebook():
        graph = load_graph("path:3")
        both = await asyncio.gather(*(simulate_async(graph, when, start=v) for v in (0, 2)))
        with pytest.raises(ModelError):
            await simulate_async(graph, own, ids="anonymous")
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(simulate_async(graph, forever, max_rounds=10**12), 0.05)
        return [result.outputs[0][0] for result in both]

    assert asyncio.run(notebook()) == [0, 2]


@pytest.mark.parametrize("flag", ["--report", "--trace"])
def test_a_result_is_printed_though_its_file_cannot_be_written(flag, capsys):
    assert main(["run", "flood", "path:3", "--start", "0", "--json", flag, "/dev/full"]) == 2
    out, err = capsys.readouterr()
    assert len(json.loads(out)["outputs"]) == 3
    assert err.startswith("error: cannot write /dev/full")


@pytest.mark.parametrize("labels", [[7, -3, 2**63 - 1], [7, -3, 2**63], [0, 2**64 - 1, -(2**63)]])
def test_labels_of_up_to_64_bits_are_ids(labels):
    async def own_id(vertex):
        return vertex.id

    assert simulate(nx.path_graph(labels), own_id, ids="labels").outputs == {v: v for v in labels}


def test_two_labels_that_are_one_number_are_no_ids():
    with pytest.raises(InputError, match="both have the id 7"):
        simulate(nx.path_graph(["7", "3", "007"]), "luby", ids="labels")
