"""Runs that never end: fair cycles, `endless` and `eventually`, and the merging of states that shows them."""

import json
import sys
from itertools import product
from random import Random

import networkx as nx
import numpy as np
import pytest

import heatsweep
from benchmarks.speed.textbook import next_message, one_inside
from examples.stabilising_ring import one_privilege, ring
from heatsweep import InputError, RoundLimitError, check, simulate
from runtime.experiments.check import case_simulator
from runtime.experiments.check.model import fingerprints
from runtime.main import main

ASYNC = {"model": "async", "ids": "labels"}


@pytest.fixture(autouse=True)
def short_limits(monkeypatch):
    monkeypatch.setattr(case_simulator, "_MOST_ROUNDS", 100)
    monkeypatch.setattr(case_simulator, "_MOST_MESSAGES", 100)
    monkeypatch.setattr(case_simulator, "_MESSAGES_PER_PAIR", 0)


def turn(report):
    return [step.partition(": ")[2] for step in report.counterexample.steps if ", repeating: " in step]


async def machine(vertex, table):
    """0 and 1 each send a token. The table gives a vertex's next state, and where a token goes next."""
    state = 0
    if vertex.id < 2:
        vertex.send(2, None)
    while True:
        vertex.show(state=state)
        state, receiver = table[vertex.id, state, (await next_message(vertex))[0]]
        if receiver is not None:
            vertex.send(receiver, None)


def fair_components(table):
    """By plain search: the states of each fair component, and the states in which a run ends."""
    graph, waiting = nx.MultiDiGraph(), [((0, 0, 0), ((0, 2), (1, 2)))]
    while waiting:
        states, tokens = now = waiting.pop()
        for place, (u, v) in enumerate(tokens):
            state, receiver = table[v, states[v], u]
            passed = [] if receiver is None else [(v, receiver)]
            after = (
                (*states[:v], state, *states[v + 1 :]),
                tuple(sorted([*tokens[:place], *tokens[place + 1 :], *passed])),
            )
            waiting += [] if after in graph else [after]
            graph.add_edge(now, after, key=(u, v))
    fair = []
    for component in nx.strongly_connected_components(graph):
        served = {edge for *_, edge in graph.subgraph(component).edges(keys=True)}
        if served and set.intersection(*(set(tokens) for _, tokens in component)) <= served:
            fair += [states for states, _ in component]
    return fair, [states for states, tokens in graph if not tokens]


@pytest.mark.parametrize("seed", range(16))
def test_the_verdicts_on_random_machines_are_those_of_a_plain_search(seed):
    random = Random(seed)
    table = {
        (v, state, u): (
            random.randrange(2),
            None if random.random() < 0.35 else random.choice([u, 3 - u - v]),
        )
        for v, state, u in product(range(3), range(2), range(3))
        if u != v
    }
    cycling, ends = fair_components(table)
    options = {"graphs": ["clique:3"], "params": {"table": table}, "runs": 1, **ASYNC}
    report = check(machine, **options)
    assert (report.exhaustive, bool(report)) == (not cycling, not cycling)
    assert report or turn(report)
    bad = tuple(random.choices(range(2), k=3))
    report = check(
        machine, eventually=lambda _, now: tuple(one["state"] for one in now.values()) != bad, **options
    )
    assert report.exhaustive == bool(report) == (bad not in cycling + ends)


async def ping_pong(vertex, patience):
    """On a path, 0 and 1 play until 2 says stop. After `patience` returns, 1 does not listen to that."""
    if vertex.id != 1:
        vertex.send(1, None)
    while True:
        if (sender := (await next_message(vertex))[0]) != 2:
            vertex.send(sender, None)
            patience = patience and patience - 1
        elif patience != 0:
            return


def test_only_a_fair_run_that_never_ends_is_a_counterexample(tmp_path):
    assert check(ping_pong, graphs=["path:3"], params={"patience": None}, **ASYNC).exhaustive
    page = tmp_path / "cycle.html"
    report = check(ping_pong, graphs=["path:3"], params={"patience": 3}, report=page, **ASYNC)
    assert turn(report) == ["1 gets None from 0", "0 gets None from 1"]
    assert report.notes == ("if the protocol is meant to run for ever, give endless=True (--endless)",)
    assert "the run never ends" in page.read_text()
    options = report.counterexample.options | {"max_rounds": 200}
    with pytest.raises(RoundLimitError):
        simulate("path:3", ping_pong, **options)


def test_a_step_beside_an_unfair_cycle_is_not_overlooked():
    async def two_pairs(vertex, first):
        """One pair plays for ever. In the other, a second message is too many."""
        if vertex.id % 2 == 0:
            vertex.broadcast(None)
        while vertex.id // 2 == first:
            vertex.send((await next_message(vertex))[0], None)
        await vertex.receive()
        await vertex.receive()
        raise AssertionError

    for first in range(2):
        options = {"params": {"first": first}, "duplicates": 1, "endless": True, "runs": 1, **ASYNC}
        assert (
            "AssertionError"
            in check(two_pairs, graphs=[nx.Graph([(0, 1), (2, 3)])], **options).counterexample.reason
        )


async def token_ring(vertex):
    if vertex.id:
        await vertex.receive()
    while True:
        vertex.show(inside=True)
        await vertex.receive(timeout=3)
        vertex.show(inside=False)
        vertex.send((vertex.id + 1) % vertex.n, None)
        await vertex.receive()


@pytest.mark.parametrize("model", ["sync", "async"])
def test_endless_judges_every_moment_and_the_ends_that_there_are(model):
    options = {"graphs": ["cycle:3"], "always": one_inside, "model": model, "ids": "labels", "runs": 1}
    steps = turn(check(token_ring, **options))
    assert [step.endswith("inside=True") for step in steps].count(True) == 3
    report = check(token_ring, lambda *_: False, endless=True, **options)
    assert (report.exhaustive, report.warnings[0][:21]) == (True, "no run came to an end")
    assert check(token_ring, lambda *_: False, endless=True, losses=1, **options).counterexample
    found = check(token_ring, endless=True, duplicates=1, **options).counterexample
    again = simulate(found.graph, token_ring, **found.options)
    assert (again, found.steps[-1].endswith("one_inside does not hold")) == (found.result, True)
    assert found.options["stop_after"] < 12


def test_with_rounds_the_messages_of_a_cycle_are_told_and_those_before_it_are_not():
    async def wakes(vertex):
        message = "a"
        while True:
            vertex.broadcast(message)
            message = "b" if message == "a" else "c"
            await vertex.next_round()

    assert check(wakes, graphs=["path:2"]).counterexample.steps == (
        "round 3, repeating: 0 gets 'c' from 1",
        "round 3, repeating: 1 gets 'c' from 0",
        "round 3: all is as it was after round 2, and repeats from there for ever",
    )


def test_a_timeout_that_stays_set_fires_and_one_that_mail_resets_need_not():
    async def waits(vertex, waiter):
        """0 and 1 play for ever. The waiter is done at its first timeout."""
        if vertex.id == 0:
            vertex.send(1, None)
        while True:
            if not (mail := await vertex.receive(timeout=9 if vertex.id == waiter else None)):
                vertex.show(done=True)
            for sender in mail:
                vertex.send(sender, None)

    def run(waiter):
        options = {"graphs": ["path:3"], "params": {"waiter": waiter}, "runs": 1, **ASYNC}
        return check(waits, eventually=lambda _, state: "done" in state[waiter], **options)

    assert run(2).exhaustive
    assert len(turn(run(1))) == 2


def test_timeouts_of_two_lengths_make_a_cycle_of_their_own():
    async def beats(vertex):
        while True:
            await vertex.receive(timeout=2 + vertex.id)

    assert sorted(turn(check(beats, graphs=["path:2"], **ASYNC))) == ["0 times out"] * 3 + ["1 times out"] * 2


def test_dijkstras_ring_needs_enough_values(capsys):
    assert check(
        ring,
        eventually=one_privilege,
        graphs=["cycle:3"],
        inputs=range(3),
        params={"values": 3},
        ids="sorted",
    ).exhaustive
    file = sys.modules[ring.__module__].__file__
    words = ["check", f"{file}:ring", "--eventually", f"{file}:one_privilege", "--graph", "cycle:3", "--json"]
    words += ["--ids", "sorted", "--inputs", "0,1", "--param", "values=2"]
    assert main(words) == 1
    found = json.loads(capsys.readouterr().out)["counterexample"]
    assert found["reason"] == "in a cycle that repeats for ever, one_privilege does not hold"
    assert main([*words, "--case", found["command"].rpartition(" ")[2].strip("'")]) == 1
    assert json.loads(capsys.readouterr().out)["counterexample"]["steps"] == found["steps"]
    inputs = dict(enumerate(found["options"]["inputs"].values()))
    late = simulate("cycle:3", ring, inputs=inputs, params={"values": 2}, stop_after=40, record=True)
    assert not one_privilege(None, late.state())


@pytest.mark.parametrize("model", ["sync", "async"])
def test_samples_judge_eventually_too(model):
    options = {"graphs": ["cycle:5"], "states": 0, "runs": 20, "model": model, "ids": "labels"}
    assert check(token_ring, eventually=one_inside, **options)
    report = check(token_ring, eventually=lambda _, state: not state[2].get("inside"), **options)
    assert len(turn(report)) == 10 > len(report.counterexample.steps) / 3


def test_a_run_that_ends_stays_in_its_last_state():
    async def blink(vertex):
        vertex.show(on=True)
        await vertex.next_round()
        vertex.show(on=False)

    assert check(blink, eventually=lambda _, state: not state[0]["on"], graphs=["path:2"]).exhaustive
    found = check(blink, eventually=lambda _, state: state[0]["on"], graphs=["path:2"]).counterexample
    assert found.steps[-1] == "round 1: the run ends"


@pytest.mark.parametrize("clock", ["round", "until", "adversary", "start"])
def test_rounds_that_something_tells_apart_are_not_one_state(clock):
    async def ticks(vertex):
        vertex.show(late=False)
        if clock == "until":
            while await vertex.receive(until=70):
                vertex.broadcast(None)
        while clock != "until" and not (clock == "start" and vertex.id == 2):
            vertex.send_each([v for v in vertex.neighbors if v < 2], [None] * (vertex.id < 2))
            if not await vertex.next_round() or (clock == "round" and vertex.round == 70):
                break
        vertex.show(late=True)

    options = {
        "adversary": {"adversary": heatsweep.link_down(0, 1, 70)},
        "start": {"start": {0: 0, 1: 0, 2: 70}},
    }
    graph = nx.path_graph(2)
    graph.add_nodes_from([2] if clock == "start" else [])

    def early(graph, state):
        return not any(shown.get("late") for shown in state.values())

    report = check(
        ticks, always=early, endless=True, graphs=[graph], ids="labels", runs=1, **options.get(clock, {})
    )
    assert report.counterexample.steps[-1].startswith(("round 70", "round 71"))


def test_a_traitor_can_keep_a_protocol_from_ending_but_need_not_be_answered_for_ever():
    async def until_quiet(vertex):
        while await vertex.next_round():
            pass

    async def listens(vertex):
        while True:
            await vertex.receive()

    options = {"graphs": ["path:2"], "traitors": 1, "lies": ["x"], "ids": "labels", "runs": 1}
    assert turn(check(until_quiet, **options))[0].startswith("1 gets 'x' from the traitor 0")
    assert check(listens, **options).exhaustive


async def counts(vertex, kept):
    kept = kept and np.zeros(4)[:2]
    count = 0
    while kept is False or kept.size:
        await vertex.next_round()
        count += kept is False


def test_states_without_an_end_are_said_to_be_so_and_a_value_that_keeps_them_apart_is_named(monkeypatch):
    options = {"graphs": ["path:2"], "eventually": lambda *_: False, "states": 50, "runs": 1}
    report = check(counts, params={"kept": False}, **options)
    assert (bool(report), report.exhaustive, "kept apart" in str(report)) == (True, False, False)
    assert "a run that never comes back to a state is not judged" in report.warnings[0]
    assert "kept apart by a numpy array that is a view" in str(
        check(counts, params={"kept": True}, **options)
    )

    monkeypatch.setattr(fingerprints, "_passes_trial", lambda: False)
    report = check(token_ring, graphs=["cycle:3"], stop_after=9, losses=1, ids="labels")
    assert (report.exhaustive, "kept apart by this Python" in str(report)) == (True, True)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"endless": "yes"}, "True or False"),
        ({"endless": True, "max_rounds": 9}, "does not go with `max_rounds`"),
        ({"eventually": "agreement"}, "eventually takes a function"),
    ],
)
def test_bad_input(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        check(token_ring, graphs=["cycle:3"], **arguments)
