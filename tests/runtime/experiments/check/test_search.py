"""The search over states: its budgets, what it will not call exhaustive, and how it tells of a run."""

import asyncio
import json
import os
import signal
from random import Random

import networkx as nx
import pytest

import heatsweep
from benchmarks.speed import checking, textbook
from benchmarks.speed.textbook import next_message
from heatsweep import InputError, Neighbor, RoundLimitError, Simulation, check, link_down, simulate
from runtime.experiments.check import stuck_steps

ASYNC = {"model": "async", "ids": "labels"}
MODELS = pytest.mark.parametrize("model", ["sync", "async"])


def repeated(report, protocol):
    """The run by its options and by its line, which must agree with the report."""
    found = report.counterexample
    result = simulate(found.graph, protocol, **found.options)
    by_line = eval(found.line, {"heatsweep": heatsweep, protocol.__name__: protocol})
    assert result.outputs == by_line.outputs == found.result.outputs
    assert json.loads(json.dumps(report.to_json()))["counterexample"]["steps"] == list(found.steps)
    return result


def told(report):
    return [step.partition(": ")[2] for step in report.counterexample.steps]


async def collect(vertex):
    """Each other vertex writes once to 0, which keeps all that it hears."""
    if vertex.id > 0:
        return vertex.send(0, vertex.id)
    vertex.output = ()
    while True:
        for message in (await vertex.receive()).values():
            vertex.output += (message,)


@pytest.mark.parametrize("name", checking.WRONG)
def test_a_textbook_slip_is_refuted(name):
    assert checking.WRONG[name](states=4000).counterexample


@pytest.mark.parametrize("name", [name for name in checking.RIGHT if name.startswith(("Alt", "Two"))])
def test_a_small_textbook_protocol_is_proved(name):
    states = checking.RIGHT[name](runs=1).states
    assert [checking.RIGHT[name](runs=1, states=most).exhaustive for most in (states - 2, states)] == [
        False,
        True,
    ]


@MODELS
@pytest.mark.parametrize(
    ("budgets", "heard"),
    [
        ({"losses": 1}, {(1,), ()}),
        ({"duplicates": 2}, {(1,), (1, 1)}),
        ({"crashes": 1}, {(1,), (), None}),
        ({"restarts": 1}, {(1,), ()}),
    ],
)
def test_a_budget_is_spent_in_every_way_and_never_exceeded(model, budgets, heard):
    seen = set()
    options = {"ids": "labels", "model": model, **budgets}
    assert check(collect, lambda _, result: seen.add(result.outputs.get(0)), ["path:2"], **options).exhaustive
    assert seen == heard


@MODELS
@pytest.mark.parametrize(
    ("budgets", "refused", "step"),
    [
        ({"losses": 2}, (1,), "the message 2 from 2 to 0 is lost"),
        ({"duplicates": 2}, (1, 2, 2), "0 gets a second copy of 2 from 2"),
        ({"restarts": 2}, (), "0 restarts"),
        ({"crashes": 2}, (2,), "1 crashes"),
        ({"traitors": 1, "lies": ["x"]}, (1, "x"), "0 gets 'x' from the traitor 2"),
    ],
)
def test_a_counterexample_names_its_one_fault(model, budgets, refused, step):
    def holds(graph, result):
        return result.outputs.get(0) != refused

    report = check(collect, holds, ["star:3"], ids="labels", model=model, **budgets)
    faults = repeated(report, collect).cost.faults
    assert any(sentence.startswith(step) for sentence in told(report))
    assert (
        "traitors" in budgets
        or faults.lost + faults.crashed + (faults.duplicated or 0) + (faults.restarted or 0) == 1
    )


def test_a_traitor_speaks_first_and_by_the_ids_of_the_run():
    async def wait(vertex):
        return vertex.initiator and (vertex.id, *(await vertex.receive()).values())

    def holds(graph, result):
        return result.outputs.get(0) != (2, "x")

    report = check(wait, holds, ["path:3"], traitors=1, lies=["x"], start=0, model="async")
    assert repeated(report, wait).ids[0] == 2


async def overtaken(vertex, hops):
    """2 gives what it hears first: a word from 0, or one that has gone to and fro between 0 and 1."""
    if vertex.id == 0:
        vertex.send_each([1, 2], [hops, "direct"])
    while vertex.id < 2:
        sender, left = await next_message(vertex)
        vertex.send(*((sender, left - 1) if left else (2, "late")))
    return (await next_message(vertex))[1]


@pytest.mark.parametrize(("hops", "effort"), [(400, {"runs": 1}), (40, {"states": 0, "runs": 100})])
def test_one_message_can_wait_while_many_pass(hops, effort):
    report = check(
        overtaken,
        lambda _, result: result.outputs[2] == "direct",
        ["clique:3"],
        params={"hops": hops},
        **effort,
        **ASYNC,
    )
    assert repeated(report, overtaken).outputs[2] == "late"
    assert list(report.counterexample.options["adversary"].delays) == [(0, 2, 0)]


def test_a_run_that_is_endless_only_while_a_message_waits_is_no_failure():
    async def until_told(vertex, stops):
        if vertex.id == 2:
            return vertex.send(0, "stop")
        vertex.send(1 - vertex.id, "again")
        while (await next_message(vertex))[1] != "stop" or not stops:
            vertex.send(1 - vertex.id, "again")

    options = {"graphs": ["clique:3"], "runs": 10, "states": 300, "max_rounds": 20, **ASYNC}
    report = check(until_told, params={"stops": True}, **options)
    assert (bool(report), report.exhaustive) == (True, False)
    assert isinstance(
        check(until_told, params={"stops": False}, **options).counterexample.error, RoundLimitError
    )


def test_endless_retransmission_is_covered_up_to_some_timeouts():
    async def insist(vertex):
        vertex.output = True
        while vertex.id == 1:
            vertex.send((await next_message(vertex))[0], "got it")
        vertex.send(1, "news")
        while not await vertex.receive(timeout=9):
            vertex.send(1, "news")

    report = check(insist, graphs=["path:2"], states=100, runs=7, **ASYNC)
    assert (bool(report), report.exhaustive, report.states, report.runs) == (True, False, 100, 7)
    assert report.tried[0].extent.startswith("every run with up to")


@pytest.mark.parametrize("lengths", [(5, 10), (5, 5)])
def test_a_failure_that_no_ticks_give_is_neither_reported_nor_hidden(lengths):
    async def wait(vertex, lengths):
        await vertex.receive(timeout=lengths[vertex.id])
        vertex.show(awake=True)

    def zero_is_first(graph, state):
        return bool(state[0]) or not state[1]

    report = check(
        wait, always=zero_is_first, graphs=["path:2"], params={"lengths": lengths}, runs=20, **ASYNC
    )
    assert (bool(report), report.exhaustive) == (True, False)
    assert "no delays in ticks" in report.warnings[0]


def test_a_crash_can_cut_short_two_steps_in_one_tick():
    async def forward(vertex):
        """1 tells 2 of the first message and 3 of the second."""
        if vertex.id == 0:
            return vertex.send_each([1, 1], "ab")
        for receiver in (2, 3) if vertex.id == 1 else ():
            vertex.send(receiver, (await next_message(vertex))[1])
        return vertex.id == 1 or await next_message(vertex)

    graph = nx.Graph([(0, 1), (1, 2), (1, 3)])
    report = check(
        forward,
        lambda _, result: 2 not in result.waiting or 3 in result.waiting or 3 in result.crashed,
        [graph],
        crashes=1,
        **ASYNC,
    )
    assert repeated(report, forward).outputs[3] == (1, "b")


def seen_outputs(protocol, **options):
    seen = set()
    report = check(
        protocol,
        lambda _, result: seen.add(tuple(result.outputs.items())),
        ["path:2"],
        ids="labels",
        **options,
    )
    assert report.exhaustive
    return seen


def test_mail_waits_for_a_vertex_whose_return_a_crash_undid():
    async def once(vertex):
        if vertex.id == 1:
            return vertex.send_each([0, 0], "ab")
        vertex.storage["heard"] = vertex.storage.get("heard", "") + (await next_message(vertex))[1]
        return vertex.storage["heard"]

    assert ((0, "ab"), (1, None)) in seen_outputs(once, model="async", crashes=1, restarts=1)


async def listen(vertex):
    return tuple([(await vertex.next_round()).get(0) for _ in range(5)])


def test_a_vertex_can_crash_after_its_restart():
    async def come_back(vertex):
        if vertex.id == 1:
            return await listen(vertex)
        if vertex.storage:
            vertex.broadcast("back")
        vertex.storage["lived"] = True
        await vertex.receive()

    crashed = set()
    check(
        come_back,
        lambda _, result: crashed.update([result.outputs.get(1)] if 0 in result.crashed else []),
        ["path:2"],
        ids="labels",
        crashes=1,
        restarts=1,
        runs=1,
    )
    assert (None, "back", None, None, None) in crashed


def test_with_rounds_a_copy_comes_in_any_later_round_and_delays_the_rest():
    async def count(vertex):
        if vertex.id == 1:
            return await listen(vertex)
        for number in range(3):
            vertex.broadcast(number)
            await vertex.next_round()

    adversaries = (heatsweep.message_delays({(0, 1, k): (0, late)}) for k in range(3) for late in range(6))
    expected = {tuple(simulate("path:2", count, adversary=one).outputs.items()) for one in adversaries}
    assert seen_outputs(count, duplicates=1) == expected


def test_a_delay_does_not_count_against_max_rounds():
    async def patient(vertex):
        vertex.broadcast(None)
        return bool(await vertex.receive(timeout=1000))

    report = check(
        patient, lambda _, result: all(result.outputs.values()), ["path:2"], max_rounds=50, **ASYNC
    )
    assert False in repeated(report, patient).outputs.values()


@MODELS
def test_always_sees_a_moment_and_only_the_live(model):
    async def blink(vertex):
        vertex.show(on=True)
        await vertex.receive(timeout=2)
        vertex.show(on=False)

    seen = set()

    def note(graph, state):
        seen.add(tuple((v, shown["on"]) for v, shown in state.items()))

    assert check(blink, always=note, graphs=["path:2"], crashes=1, model=model).exhaustive
    assert {((0, True), (1, True)), ((0, False), (1, False)), ((0, True),), ((1, False),)} <= seen
    # With rounds, both timeouts fire in round 2.
    assert (((0, False), (1, True)) in seen) == (model == "async")


def test_consensus_counts_a_decision_that_a_crash_or_a_change_erased():
    async def early(vertex, keeps):
        """0 decides its own input at once, and the other takes that, or its own if it hears nothing."""
        vertex.broadcast(vertex.input)
        if vertex.id == 0 or not keeps:
            vertex.output = vertex.input
        return (await vertex.next_round()).get(0, vertex.input)

    def run(holds, keeps, crashes):
        return check(early, holds, ["path:2"], [0, 1], crashes, {"keeps": keeps})

    assert run("agreement", True, 1).exhaustive
    assert run("agreement", False, 0).exhaustive
    assert run("consensus", True, 0).exhaustive
    assert "and then" in run("consensus", False, 0).counterexample.reason
    report = run("consensus", True, 1)
    assert told(report)[0].startswith(f"{report.counterexample.result.crashed[0]} outputs")
    assert told(report)[1].endswith("crashes, and no message of this step leaves")
    with pytest.raises(AssertionError, match="decides"):
        heatsweep.properties.consensus(report.counterexample.graph, repeated(report, early))


def test_a_silent_traitor_is_named():
    report = check(
        collect, lambda _, result: result.outputs.get(0, True), ["path:2"], ids="labels", traitors=1, lies=[]
    )
    assert told(report)[0] == "the traitor 1 never sends"


def test_a_traitors_input_is_not_valid():
    async def obey(vertex):
        vertex.broadcast(vertex.input)
        return (await vertex.next_round()).get(0, vertex.input)

    options = {"graphs": ["path:2"], "inputs": [0, 1], "traitors": 1, "lies": [0, 1]}
    assert "no honest vertex's input" in check(obey, "consensus", **options).counterexample.reason


def test_given_ids_stay_and_neighbours_follow_them():
    async def successor(vertex):
        vertex.send(vertex.input, None)

    ring = {v: (v + 1) % 4 for v in range(4)}
    report = check(successor, graphs=["cycle:4"], inputs=ring, ids="sorted")
    assert (report.exhaustive, report.runs, "given ids only" in str(report)) == (True, 1, True)
    assert "Neighbor" in check(successor, graphs=["cycle:4"], inputs=ring).warnings[0]
    report = check(successor, graphs=["cycle:4"], inputs={v: Neighbor(u) for v, u in ring.items()})
    assert (report.exhaustive, report.runs) == (True, 24)


@pytest.mark.parametrize("label", range(3))
def test_symmetry_hides_nothing_from_a_property_that_names_labels(label):
    async def own_id(vertex):
        vertex.show(id=vertex.id)
        return vertex.id

    for asked in (
        {"holds": lambda _, result: result.outputs.get(label) != 1},
        {"always": lambda _, state: state.get(label) != {"id": 1}},
    ):
        report = check(own_id, graphs=["clique:3"], crashes=1, runs=1, **asked)
        assert report.counterexample.result.ids[label] == 1
    for id in range(3):
        assert check(
            polls, lambda _, result, id=id: result.ids[label] != id, ["clique:3"], losses=1, runs=1
        ).counterexample
    assert not check(own_id, lambda _, result: True, ["clique:5"], runs=50).exhaustive


HOLDER, COINS = [], Random(1)


async def with_a_global(vertex):
    HOLDER.append(vertex.id)
    vertex.broadcast(None)
    try:
        await vertex.receive()
    finally:
        HOLDER.remove(vertex.id)


async def with_a_class(vertex):
    Counter.count += 1


class Counter:
    count = 0


async def with_a_generator(vertex):
    return COINS.random() < 2


async def with_noise(vertex):
    return os.urandom(8)


async def with_rng(vertex):
    return vertex.rng.random() < 2


async def polls(vertex):
    vertex.broadcast(None)
    return bool(await vertex.receive(timeout=0))


@pytest.mark.parametrize(
    ("protocol", "options", "note"),
    [
        (with_a_global, {}, "`HOLDER` changed"),
        (with_a_class, {}, "`Counter` changed"),
        (with_a_generator, {}, "`COINS` changed"),
        (with_noise, {}, "same mail again"),
        (with_rng, {}, "vertex.rng"),
        (polls, {}, "timeout=0"),
        (collect, {"holds": lambda _, result: result.cost.messages == 1}, "result.cost"),
        (collect, {"start": {0: 0, 1: 4}}, "`start`"),
        (collect, {"max_rounds": 500}, "`max_rounds`"),
        (collect, {"adversary": link_down(0, 1, 3)}, "`adversary`"),
    ],
)
def test_what_withdraws_the_word(protocol, options, note):
    report = check(protocol, graphs=["path:2"], runs=10, **options, **ASYNC)
    assert (bool(report), report.exhaustive, report.tried[0].exhaustive, report.runs) == (
        True,
        False,
        False,
        10,
    )
    assert any(note in found for found in report.notes), report


def test_a_restart_long_after_the_end_is_not_ruled_out_for_one_who_reads_the_round():
    async def dated(vertex):
        vertex.output = vertex.round
        await vertex.receive()

    report = check(dated, lambda _, result: max(result.outputs.values()) < 50, ["path:2"], restarts=1, runs=5)
    assert (bool(report), report.exhaustive) == (True, False)


def test_a_property_gets_a_simulation_with_true_counts_and_its_own_objects():
    leader = object()

    async def claim(vertex):
        vertex.broadcast(None)
        return leader if len(await vertex.next_round()) < vertex.degree else [vertex.id]

    def holds(graph, result):
        assert isinstance(result, Simulation)
        return [output is leader for output in result.outputs.values()].count(True) < 2

    assert check(claim, holds, ["clique:3"], crashes=1, runs=1).counterexample
    found = check(claim, lambda _, result: result.cost.messages != 5, ["clique:3"], crashes=1).counterexample
    assert found.result.cost.messages == 5


def test_fixed_faults_combine_with_budgets():
    seen = set()
    options = {"ids": "labels", "losses": 1, "adversary": link_down(0, 1), "crash": {3: 0}}
    assert check(collect, lambda _, result: seen.add(result.outputs[0]), ["star:4"], **options).exhaustive
    assert seen == {(2,), ()}
    report = check(
        collect, lambda _, result: result.outputs[0], ["star:3"], ids="labels", losses=1, crash={1: (0, [])}
    )
    assert repeated(report, collect).crashed == (1,)


def test_an_option_that_the_model_lacks_is_still_in_the_samples():
    report = check(collect, lambda _, result: result.outputs[0], ["path:2"], loss=0.02, states=0, **ASYNC)
    assert told(report)[-2:] == ["the message 1 from 1 to 0 is lost", "the run ends"]


def test_a_forgotten_await_in_a_rare_order_is_found():
    async def greet(vertex):
        vertex.broadcast(None)

    async def forgetful(vertex):
        await greet(vertex)
        if [(await next_message(vertex))[0] for _ in vertex.neighbors] == [4, 1, 3, 2]:
            greet(vertex)

    assert "`await` is missing" in check(forgetful, graphs=["star:5"], runs=1, **ASYNC).counterexample.reason


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer of CPU time")
def test_a_loop_with_no_await_is_stopped_in_a_notebook_and_after_a_fault(monkeypatch):
    async def spins(vertex):
        vertex.broadcast(None)
        mail = await vertex.next_round()
        while not mail:
            pass

    async def cell():
        return check(spins, graphs=["path:2"], losses=1)

    monkeypatch.setattr(stuck_steps, "STEP_SECONDS", 0.1)
    assert "no await" in asyncio.run(cell()).counterexample.reason


def test_ctrl_c_gives_what_the_search_has():
    def interrupt(states, runs):
        if states:
            raise KeyboardInterrupt

    report = checking.RIGHT[checking.PAXOS](progress=interrupt)
    assert (report.states > 0, report.exhaustive, "interrupted" in report.warnings[0]) == (True, False, True)
    with pytest.raises(KeyboardInterrupt):
        report.assert_passed()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"traitors": 1}, "needs `lies`"),
        ({"traitors": 1, "lies": [object()]}, "cannot be sent"),
        ({"traitors": 1, "lies": ["x" * 99]}, "an edge carries"),
        ({"traitors": 1, "lies": "ab"}, "lists the values"),
        ({"traitors": 1, "lies": [0], "model": "synchronised"}, "not 'synchronised'"),
        ({"traitors": 1, "lies": [0], "byzantine": {0: textbook.lock}}, "not go with `byzantine`"),
        ({"restarts": 1, "restart": {0: 1}}, "nor `restart`"),
        ({"losses": -1}, "losses"),
        ({"states": -1}, "states"),
        ({"always": "agreement"}, "a name goes in holds"),
        ({"always": lambda state: True}, r"must take \(graph, state\)"),
    ],
)
def test_bad_input(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        check(collect, graphs=["path:2"], **arguments)
