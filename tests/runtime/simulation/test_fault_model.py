"""Timers, storage, restarts, reordering, Byzantine vertices, `Neighbor` and the history.

These cases are worked by hand, and tests/reference has the random cases.
"""

import json
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import pytest

from heatsweep import InputError, ModelError, Neighbor, RoundLimitError, simulate, synchronised
from runtime.main import main

MODELS = ["sync", "async", "synchronised"]


async def own_input(vertex):
    return vertex.input


async def babble(vertex):
    while True:
        vertex.broadcast("lie")
        await vertex.receive(timeout=1)


async def count_lives(vertex):
    vertex.output = vertex.storage["lives"] = vertex.storage.get("lives", 0) + 1
    await vertex.receive()


@pytest.mark.parametrize(("late", "first"), [(3, {0: "word"}), (4, {})])
@pytest.mark.parametrize("model", ["sync", "async"])
def test_mail_in_the_last_round_of_a_timeout_is_in_time(model, late, first):
    async def wait(vertex):
        if vertex.id == 0:
            return vertex.broadcast("word")
        return await vertex.receive(timeout=4)

    assert simulate("path:2", wait, model=model, adversary=lambda *_: late).outputs[1] == first


@pytest.mark.parametrize("model", ["sync", "synchronised"])
def test_the_earlier_of_until_and_timeout_ends_a_wait(model):
    async def wait(vertex):
        rounds = []
        for limits in {"until": 9, "timeout": 2}, {"until": 3, "timeout": 9}, {"timeout": 0}, {"timeout": 4}:
            await vertex.receive(**limits)
            rounds.append(vertex.round)
        return rounds

    assert simulate("path:2", wait, model=model).outputs[0] == [2, 3, 3, 7]


@pytest.mark.parametrize("timeout", [-1, 0.5, True, "3"])
@pytest.mark.parametrize("model", MODELS)
def test_a_timeout_is_a_whole_number(model, timeout):
    async def wait(vertex):
        await vertex.receive(timeout=timeout)

    unit = "ticks" if model == "async" else "rounds"
    with pytest.raises(
        ModelError, match=f"a timeout is a whole number of {unit}, 0 or more, not {timeout!r}"
    ):
        simulate("path:2", wait, model=model)


def test_storage_is_each_vertexs_own_and_survives_a_crash():
    result = simulate("path:3", count_lives, crash={0: 1}, restart={0: [6, 3, 3], 1: 2, 2: []})
    assert result.outputs == {0: 3, 1: 2, 2: 1}
    assert (result.cost.faults.restarted, result.cost.vertices_woken) == (3, 3)


def test_a_crash_keeps_no_run_going_and_cancels_its_vertexs_alarm_and_start():
    async def sleep(vertex):
        vertex.output = "mine"
        await vertex.receive(until=100 if vertex.id == 0 else None)

    result = simulate("path:3", sleep, start={0: 0, 1: 0, 2: 90}, crash={0: 2, 1: 50, 2: 1}, stop_after=60)
    assert (result.outputs, result.crashed, result.stopped, result.cost.rounds) == (
        {1: "mine"},
        (0, 2),
        False,
        0,
    )
    with pytest.raises(RoundLimitError):
        simulate("path:2", sleep, crash={0: 61}, max_rounds=60)


def test_a_life_that_ends_in_a_return_and_a_crash_is_followed_by_a_new_one():
    async def draw(vertex):
        return int(vertex.rng.integers(10**9))

    result = simulate("path:2", draw, crash={0: (0, [])}, restart={0: 3}, record=True)
    first, second = (event.value for event in result.history if (event.vertex, event.kind) == (0, "output"))
    assert first != second == result.outputs[0]
    assert result.cost.vertices_woken == 2


def test_a_later_life_does_not_change_what_the_history_says_was_returned():
    async def log(vertex):
        vertex.storage.setdefault("log", []).append("life")
        return vertex.storage["log"]

    result = simulate("path:1", log, crash={0: (0, [])}, restart={0: 3}, record=True)
    assert [event.value for event in result.history if event.kind == "output"] == [["life"], ["life", "life"]]


def test_a_late_start_outlasts_a_restart():
    async def late(vertex):
        if vertex.id == 0:
            return vertex.broadcast(None)
        while not vertex.initiator:
            await vertex.receive()
        return vertex.round

    assert simulate("path:2", late, start={0: 0, 1: 10}, restart={1: 5}).outputs[1] == 10


def test_the_history_keeps_what_a_crash_takes_away():
    async def decide(vertex):
        known = [vertex.id]
        vertex.output = known
        vertex.show(known=known)
        known.append("later")
        await vertex.next_round()
        return "last"

    result = simulate([("a", "b"), ("b", "c")], decide, crash={"a": (1, []), "c": 1}, record=True)
    assert result.outputs == {"b": "last"}
    assert [event for event in result.history if event.vertex == "a" or event.round] == [
        (0, "a", "output", [0]),
        (0, "a", "show", {"known": [0]}),
        (1, "c", "crash", None),
        (1, "a", "output", "last"),
        (1, "a", "crash", None),
        (1, "b", "output", "last"),
    ]
    assert result.to_json()["history"][-1] == {"round": 1, "vertex": "b", "kind": "output", "value": "last"}
    with pytest.raises(InputError, match="record=True"):
        _ = simulate("path:2", decide).history


def test_recording_changes_no_output_and_spoils_no_json():
    async def odd(vertex):
        vertex.output = object()
        vertex.output = numbers = (number for number in range(3))
        return list(numbers)

    document = simulate("path:1", odd, record=True).to_json()
    assert document["outputs"] == {"0": [0, 1, 2]}
    assert "object" in document["history"][0]["value"]


@pytest.mark.parametrize(("fifo", "heard"), [(True, [0, 1]), (False, [1, 0])])
def test_only_without_fifo_does_a_message_overtake(fifo, heard):
    async def pair(vertex):
        for number in range(2):
            vertex.broadcast(number)
        return [(await vertex.receive())[1 - vertex.id] for _ in range(2)]

    result = simulate("path:2", pair, model="async", fifo=fifo, adversary=lambda *call: 5 - 5 * call[3])
    assert result.outputs == {0: heard, 1: heard}


@pytest.mark.parametrize("model", MODELS)
def test_a_traitor_is_halted_when_the_honest_are_done(model):
    async def listen(vertex):
        return [await vertex.receive(), await vertex.receive()]

    result = simulate("path:2", listen, byzantine={1: babble}, model=model, record=True)
    assert result.outputs == {0: [{1: "lie"}] * 2}
    assert (result.byzantine, result.asleep, result.waiting, result.notes) == ((1,), 0, (), ())
    assert [event.vertex for event in result.history] == [0]
    if model == "sync":  # What it sent in round 2, in which vertex 0 returned, still leaves.
        assert (result.cost.rounds, result.cost.messages) == (3, 3)


def test_a_traitor_keeps_the_rules_of_the_model():
    async def shout(vertex):
        vertex.broadcast("x" * 99)

    with pytest.raises(ModelError, match=r"vertex 1.*an edge carries 128 bits"):
        simulate("path:2", own_input, byzantine={1: shout})


class Pair(NamedTuple):
    left: object
    right: object


@dataclass(frozen=True)
class Place:
    parent: object


def test_a_neighbor_is_replaced_anywhere_in_an_input_and_the_given_one_is_kept():
    a, c = Neighbor("a"), Neighbor("c")
    given = {"b": [Pair(a, c), {a: {c}}, Place(c)], "a": Neighbor("b"), "c": (lambda: 0).__code__}
    ids = {"a": 7, "b": 5, "c": -1}
    result = simulate([("a", "b"), ("b", "c")], own_input, inputs=given, ids=ids)
    assert (result.outputs["a"], result.outputs["b"]) == (5, [Pair(7, -1), {7: {-1}}, Place(-1)])
    assert result.inputs["b"][0] == (a, c)


def test_one_input_that_vertices_share_is_named_for_each():
    shared = [Neighbor(0)]
    wheel = nx.wheel_graph(9)
    result = simulate(wheel, own_input, inputs=dict.fromkeys(range(1, 9), shared), ids="anonymous")
    assert {result.label(result.outputs[v][0], at=v) for v in range(1, 9)} == {0}
    assert len({result.outputs[v][0] for v in range(1, 9)}) > 1


def test_a_heading_marks_a_column_of_neighbors(tmp_path):
    (file := tmp_path / "tree.csv").write_text("v,size,Parent: neighbour\n0,4,\n1,2,0\n2,2,NA\n3,1,2\n")
    outputs = simulate("path:4", own_input, inputs=file, ids={v: 10 + v for v in range(4)}).outputs
    assert [(own["size"], own["Parent"]) for own in outputs.values()] == [
        (4, None),
        (2, 10),
        (2, None),
        (1, 12),
    ]


def test_a_directed_graph_gets_a_note():
    [note] = simulate(nx.DiGraph([(0, 1), (1, 2)]), own_input).notes
    assert "directed" in note
    assert "Neighbor" in note


async def needs_much(vertex, much):
    pass


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inputs": {0: [Neighbor(2)]}}, r"input of '0' has Neighbor\(2\), but '2' is no neighbour"),
        ({"inputs": {0: Neighbor(0)}}, "'0' is no neighbour"),
        ({"inputs": {0: Neighbor("x")}}, r"input of '0' has Neighbor\('x'\), but"),
        ({"fifo": False}, "only with --model async: rounds"),
        ({"fifo": False, "model": "synchronised"}, "the synchroniser needs"),
        ({"fifo": "no", "model": "async"}, "fifo is True or False"),
        ({"restart": {0: [2, 0]}}, "the round of a restart must be a whole number, 1 or more"),
        ({"restart": {0: [2, 4]}, "crash": {0: (4, [])}}, "crashes during round 4"),
        ({"byzantine": [0]}, "byzantine is a dict from label to protocol"),
        ({"byzantine": {0: needs_much}}, "no parameters, but needs_much needs 'much'"),
        ({"byzantine": {0: print}}, "not async"),
        ({"byzantine": dict.fromkeys(range(3), babble)}, "needs an honest one"),
    ],
)
def test_misuse_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate("path:3", own_input, **options)


def test_the_synchroniser_refuses_edges_that_reorder():
    with pytest.raises(ModelError, match="in order"):
        simulate("path:2", synchronised(own_input), model="async", fifo=False)


def test_the_flags_are_the_keywords(capsys):
    def run(*flags):
        status = main(["run", f"{__file__}:count_lives", "path:3", "--json", *flags])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else err

    found = run("--restart", "0@2", "--restart", "0@5", "--byzantine", f"2={__file__}:own_input", "--record")
    assert (found["outputs"], found["byzantine"]) == ({"0": 3, "1": 1}, ["2"])
    assert [event["round"] for event in found["history"] if event["kind"] == "restart"] == [2, 5]
    assert "only with --model async" in run("--no-fifo")
    assert "LABEL=PROTOCOL" in run("--byzantine", "2")
    assert "two protocols" in run("--byzantine", "2=luby", "--byzantine", "2=mst")
