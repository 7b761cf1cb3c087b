"""The edges of a proof: what withholds the word "exhaustive", what must not, and proofs that say nothing."""

import copy
import dataclasses
import enum
import functools
import random
import time
import warnings
from collections import Counter, defaultdict, deque, namedtuple
from contextvars import ContextVar

import networkx as nx
import numpy as np
import pytest
import trio

import heatsweep
from heatsweep import RoundLimitError, Vertex, check, link_delays, link_down, simulate
from runtime.experiments.check import followed

ASYNC = {"model": "async", "ids": "labels"}
MODES = pytest.mark.parametrize("mode", [{}, {"losses": 1}, {"model": "async"}], ids=str)
BLAME = "keep state in local variables"


def on_a_pair(protocol, holds=None, **options):
    return check(protocol, holds, ["path:2"], **{"ids": "labels", "runs": 3} | options)


async def greet(vertex):
    vertex.show(inside=True)
    vertex.broadcast(0)
    await vertex.receive(timeout=2)
    return vertex.id


async def ask(vertex):
    """1 asks once in each life, and 0 answers every question."""
    if vertex.id == 1:
        vertex.send(0, "?")
        await vertex.receive()
    vertex.output = True
    while True:
        if await vertex.receive() and vertex.id == 0:
            vertex.send(1, "!")


async def count(vertex):
    vertex.output = 0
    while True:
        await vertex.receive()
        vertex.output += 1


def test_what_is_on_no_list_is_sampled_and_named(monkeypatch):
    async def knows(vertex):
        return vertex.degree

    options = {"holds": lambda _, result: result.asleep == 0, "losses": 1, "bandwidth": 64}
    assert on_a_pair(knows, **options).exhaustive
    for name, value, note in (
        ("_WITH_ANY_VALUE", ("ids", "params"), "does not model `bandwidth`"),
        ("RESULT", frozenset(), "reads result.asleep"),
        ("VERTEX", frozenset(), "uses vertex.degree"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(followed, name, value)
            report = on_a_pair(knows, **options)
        assert (report.exhaustive, note in str(report)) == (False, True)
    assert {name for name in vars(Vertex) if name[0] != "_"} == followed.VERTEX


@pytest.mark.parametrize(
    "look",
    [
        vars,
        repr,
        copy.copy,
        dataclasses.replace,
        lambda result: result.to_json(),
        lambda r: r == simulate("path:2", greet),
    ],
)
def test_no_way_to_read_a_whole_result_goes_unnoticed(look):
    report = on_a_pair(greet, lambda _, result: look(result) is not None, crashes=1)
    assert (bool(report), report.exhaustive, report.warnings) == (True, False, ())


@pytest.mark.parametrize(
    "options", [{"adversary": link_down(0, 1, 10, 12)}, {"stop_after": 10}], ids=["adversary", "stop"]
)
def test_a_restart_is_tried_as_late_as_any_option_tells_rounds_apart(options):
    found = on_a_pair(ask, lambda _, result: 1 in result.outputs, restarts=1, **options).counterexample
    assert found.options["restart"][1] >= [9]


def test_mail_that_a_crash_loses_does_not_reach_the_next_life():
    async def stale(vertex):
        while vertex.id == 1:
            vertex.broadcast(vertex.round)
            await vertex.next_round()
        while True:
            assert [*(await vertex.receive()).values()] == [vertex.round - 1]

    assert on_a_pair(stale, crashes=1, restarts=2, stop_after=4).exhaustive


def test_a_crash_of_a_byzantine_vertex_is_only_sampled():
    assert "does not model `crash`" in str(on_a_pair(greet, crash={0: 0}, byzantine={0: greet}, losses=1))


def test_no_round_after_the_stop_is_explored():
    async def rounds(vertex):
        vertex.output = 0
        while True:
            await vertex.next_round()
            vertex.output += 1

    seen = set()
    assert on_a_pair(
        rounds, lambda _, r: seen.add((r.outputs[0], r.stopped)), losses=1, stop_after=3
    ).exhaustive
    assert seen == {(3, True)}


def test_a_fault_that_is_due_after_the_stop_counts_as_stopping():
    assert simulate("path:2", ask, stop_after=4, restart={0: 5}).stopped
    assert on_a_pair(ask, lambda _, result: not result.stopped, stop_after=4, losses=1).exhaustive
    assert on_a_pair(
        count, lambda _, result: result.stopped or 0 in result.outputs, stop_after=4, restarts=1
    ).exhaustive
    assert not on_a_pair(count, lambda _, result: not result.stopped, stop_after=4, restarts=1).exhaustive


def test_max_rounds_counts_a_message_that_nobody_reads_but_not_one_that_is_held_back():
    async def complains(vertex):
        vertex.broadcast(None)
        if not await vertex.next_round():
            vertex.broadcast("where is it?")

    assert isinstance(
        on_a_pair(complains, losses=1, max_rounds=1, runs=1).counterexample.error, RoundLimitError
    )
    assert on_a_pair(ask, duplicates=1, max_rounds=2).exhaustive


def test_a_lie_comes_as_often_as_it_is_listed_or_duplicated():
    def most(lies, **budgets):
        seen = set()
        report = on_a_pair(
            count, lambda _, r: seen.update(r.outputs.values()), traitors=1, lies=lies, **budgets, **ASYNC
        )
        assert report.exhaustive
        assert f"a traitor sent only the lies {lies}, each at most once on an edge" in str(report)
        return max(seen)

    assert [most(["x"]), most(["x", "x"]), most(["x"], duplicates=1), most(["x", "y"], duplicates=2)] == [
        1,
        2,
        2,
        4,
    ]
    found = on_a_pair(
        count, lambda _, r: 2 not in r.outputs.values(), traitors=1, lies=["x"], duplicates=1, **ASYNC
    )
    assert found.counterexample.result.cost.faults.duplicated == 1


@pytest.mark.parametrize("model", ["sync", "async"])
def test_lies_pass_through_the_adversary(model):
    options = {"traitors": 1, "lies": [0], "model": model}
    assert on_a_pair(
        count, lambda _, r: not any(r.outputs.values()), adversary=link_down(0, 1), **options
    ).exhaustive

    async def hasty(vertex):
        return bool(await vertex.receive(timeout=3))

    for delay in 2, 3:
        report = on_a_pair(
            hasty, lambda _, r: not any(r.outputs.values()), adversary=link_delays({(0, 1): delay}), **options
        )
        assert bool(report) == (delay == 3)


def test_a_vertex_is_not_taken_for_itself_under_other_weights():
    async def weighs(vertex):
        return sum(vertex.weights.values())

    seen = set()
    assert on_a_pair(
        weighs, lambda _, r: seen.add(r.outputs[0]), weights=[1, 2, 3], losses=1, runs=1
    ).exhaustive
    assert seen == {1, 2, 3}


def test_a_graph_with_weights_of_its_own_keeps_them():
    graph, seen = nx.Graph([(0, 1, {"weight": 7})]), set()
    report = check(greet, lambda graph, _: seen.add(graph[0][1]["weight"]), [graph], weight=True, losses=1)
    assert (report.exhaustive, seen) == (True, {7})


FAILED = namedtuple("Answer", "value")(None)


def test_a_restart_finds_the_very_objects_that_were_stored():
    class Disk:
        pass

    async def stores(vertex):
        disk = vertex.storage
        try:
            if not disk:
                disk.update(dict.fromkeys("ab", []), answer=FAILED, own=Disk())  # noqa: RUF024
            else:
                disk["a"].append(1)
            vertex.output = len(disk["b"]), disk["answer"], "closed" in disk
            await vertex.receive()
        finally:
            disk["closed"] = True

    seen = set()

    def note(graph, result):
        size, answer, closed = result.outputs[0]
        seen.add((size, answer is FAILED, closed))

    assert on_a_pair(stores, note, restarts=2).exhaustive
    assert seen == {(size, True, False) for size in range(3)}


@pytest.mark.parametrize("by_identity", [False, True])
def test_an_output_is_told_from_an_equal_one_just_if_a_property_can(by_identity):
    async def hub(vertex):
        if vertex.id:
            return vertex.send(0, None)
        answer = FAILED if 1 in await vertex.receive() else FAILED._replace()
        await vertex.receive()
        await vertex.receive(timeout=1)
        return answer

    seen = set()
    holds = (
        (lambda _, r: seen.add(r.outputs[0] is FAILED))
        if by_identity
        else (lambda _, r: seen.add(r.outputs[0]))
    )
    assert check(hub, holds, ["star:3"], runs=1, **ASYNC).exhaustive
    assert seen == ({True, False} if by_identity else {FAILED})


ORDER = ContextVar("order")


@pytest.mark.parametrize("place", ["input", "storage", "context", "output", "timer"])
def test_states_that_differ_outside_the_frames_are_not_merged(place):
    async def hub(vertex):
        if vertex.id:
            vertex.send(0, None)
            return None
        vertex.output = vertex.storage["order"] = []
        [first] = await vertex.receive()
        await vertex.receive()
        ORDER.set(first if place == "context" else 0)
        vertex.input.append(first if place == "input" else 0)
        vertex.storage["first"] = first if place == "storage" else 0
        vertex.output = [] if place == "output" and first == 1 else vertex.output
        await vertex.receive(timeout=None if place == "timer" and first == 1 else 1)
        vertex.storage["order"].append(0)
        return repr((ORDER.get(), vertex.input, vertex.storage, vertex.output))

    seen = set()
    assert check(
        hub, lambda _, r: seen.add(repr(r.outputs[0])), ["star:3"], {0: []}, runs=1, **ASYNC
    ).exhaustive
    assert len(seen) == 2


async def swallows(vertex):
    vertex.broadcast(1)
    vertex.output = 0
    while True:
        try:  # noqa: SIM105
            await vertex.receive()
        except:  # noqa: E722
            pass


class Tally:
    count_ = 0


TICKETS = (ticket for ticket in range(10**9))


@functools.cache
def shared(key):
    return [key]


async def by_class(vertex):
    Tally.count_ += 1


async def by_cache(vertex):
    shared(0).append(None)


async def by_generator(vertex):
    next(TICKETS)


async def by_entropy(vertex):
    return np.random.default_rng().random() < 2


async def by_hidden_entropy(vertex, seed=None):
    return random.Random(seed).random()


async def by_clock(vertex):
    return time.time() > 0


async def by_globals(vertex):
    return "TICKETS" in globals()


async def by_helper(vertex):
    try:
        async with trio.open_nursery():
            return "in trio"
    except Exception:
        return "by hand"


@MODES
@pytest.mark.parametrize(
    ("protocol", "note", "blamed"),
    [
        (by_class, "`Tally` changed", True),
        (by_cache, "`functools` cache changed", True),
        (by_entropy, "generator that has no seed", True),
        (by_hidden_entropy, "again", True),
        (by_generator, "a generator that all vertices share", False),
        (by_clock, "uses `time`", False),
        (by_globals, "uses `globals`", False),
        (by_helper, "helper tasks", False),
    ],
)
def test_what_a_protocol_uses_behind_its_vertex(protocol, note, blamed, mode):
    report = on_a_pair(protocol, **mode)
    assert (bool(report), report.exhaustive) == (True, False)
    assert (note in str(report), BLAME in str(report)) == (True, blamed)


def test_steps_are_still_repeated_late_in_a_search():
    async def late(vertex, seed=None):
        heard = 0
        for round in range(40):
            vertex.broadcast(None)
            heard = 2 * heard + len(await vertex.next_round())
            if round > 30 and 2 ** (round + 1) - 1 - heard >= 2**20:
                vertex.show(coin=random.Random(seed).random())

    assert "same mail again" in str(on_a_pair(late, losses=1, runs=1))


@MODES
def test_what_is_harmless_keeps_the_word(mode):
    output = []

    async def tidy(vertex):
        vertex.output = shared(("id", vertex.id))[0], random.Random(vertex.id).random()
        later = greet(vertex)
        await vertex.receive(timeout=1)
        await later

    assert on_a_pair(tidy, lambda *_: output.append(None), **mode).exhaustive
    assert on_a_pair(swallows, **mode).exhaustive


class Role(enum.Enum):
    FOLLOWER, LEADER = range(2)


@dataclasses.dataclass
class Ledger:
    role: Role = Role.FOLLOWER
    heard: set = dataclasses.field(default_factory=set)
    kinds: Counter = dataclasses.field(default_factory=Counter)


def test_ordinary_state_merges_and_keeps_the_word():
    async def hub(vertex):
        if vertex.id:
            return vertex.send(0, "vote")
        ledger, lists, queue = Ledger(), defaultdict(list), deque()
        for _ in vertex.neighbors:
            [(sender, kind)] = (await vertex.receive()).items()
            ledger.heard.add(sender)
            ledger.kinds[kind] += 1
            lists[kind].append(FAILED._replace(value=kind))
            queue.append(Role.LEADER)
        return ledger, lists, queue

    report = check(hub, graphs=["star:6"], **ASYNC)
    # The six starts, and then one state for each set of the five leaves.
    assert (report.exhaustive, report.states) == (True, 6 + 2**5)


def forgets(graph, result):
    len(set(result.outputs.values())) == 1  # noqa: B015


def forgets_after_an_assert(graph, result):
    assert result.outputs
    len(set(result.outputs.values())) == 1  # noqa: B015


def forgets_a_call(graph, result):
    all(result.outputs.values())


def forgets_false(graph, result):
    if len(set(result.outputs.values())) == 1:
        return True


def asserts(graph, result):
    assert len(result.outputs) == 2


def refuses_only(graph, result):
    if not result.outputs:
        return False


def by_library(graph, result):
    np.testing.assert_equal(len(result.outputs), 2)


def by_ours(graph, result):
    heatsweep.properties.colouring(graph, result)


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_property_that_cannot_refuse_is_warned_of(wrapped):
    def warned(holds):
        report = on_a_pair(
            greet, (lambda graph, result: holds(graph, result)) if wrapped else functools.partial(holds)
        )
        return any("is a `return` or an `assert` missing?" in warning for warning in report.warnings)

    assert all(map(warned, (forgets, forgets_a_call, forgets_false)))
    assert wrapped or warned(forgets_after_an_assert)
    assert not any(map(warned, (asserts, refuses_only, by_library, by_ours)))


def test_an_answer_that_is_always_true_is_warned_of():
    [warning] = on_a_pair(greet, lambda _, result: [id == 0 for id in result.outputs.values()]).warnings
    assert "gave a list, which counts as holding" in warning


@MODES
def test_an_always_that_has_nothing_to_judge_is_warned_of(mode):
    def warnings_of(protocol, always):
        return on_a_pair(protocol, always=always, **mode).warnings

    [warning] = warnings_of(greet, lambda _, state: not any(shown.get("insde") for shown in state.values()))
    assert warning.endswith("reads 'insde', which no vertex ever showed; did you mean 'inside'?")
    assert "they showed 'inside'" in warnings_of(greet, lambda _, state: "lock" not in state[0])[0]
    assert "no vertex showed anything" in warnings_of(count, lambda *_: True)[0]
    assert not warnings_of(greet, lambda _, state: state[0].get("inside"))


def test_assert_passed_issues_the_warnings_at_its_caller():
    with pytest.warns(UserWarning, match="check of greet: forgets gave None") as caught:
        on_a_pair(greet, forgets).assert_passed()
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        on_a_pair(greet, asserts).assert_passed()


def test_a_run_that_needs_free_timeouts_is_told_unless_there_is_a_counterexample():
    async def wakes(vertex):
        await vertex.receive(timeout=5)
        vertex.show(awake=True)
        vertex.broadcast("up")
        return bool(await vertex.receive(timeout=9))

    options = {"always": lambda _, state: bool(state.get(0, True)) or not state.get(1), "runs": 1, **ASYNC}
    [warning] = on_a_pair(wakes, **options).warnings
    assert warning.split("\n  ")[1:] == ["0 starts", "1 starts", "1 times out, and shows awake=True"]
    report = on_a_pair(wakes, lambda _, result: not result.crashed, crashes=1, **options)
    assert (bool(report), report.warnings) == (False, ())


def test_a_long_run_that_needs_free_timeouts_is_told_from_its_end():
    async def waits(vertex, times):
        for _ in range(times if vertex.id else 1):
            await vertex.receive(timeout=5)
        vertex.show(awake=True)

    def told(times):
        report = on_a_pair(
            waits, always=lambda _, now: bool(now[0]) or not now[1], params={"times": times}, runs=1, **ASYNC
        )
        return report.warnings[0].split("\n  ")[1:]

    assert (told(58)[0], told(60)[0], len(told(60))) == ("0 starts", "... 2 earlier steps ...", 61)


def test_consensus_refuses_a_value_that_only_a_traitor_was_given():
    async def decides_one(vertex):
        return 1

    options = {"inputs": {0: 1, 1: 0}, "losses": 1}
    assert on_a_pair(decides_one, "consensus", **options).exhaustive
    found = on_a_pair(decides_one, "consensus", byzantine={0: greet}, **options).counterexample
    assert found.reason.endswith("all decide 1, which was no honest vertex's input")


def test_always_sees_nothing_of_a_byzantine_vertex():
    assert on_a_pair(greet, always=lambda _, state: list(state) == [1], byzantine={0: greet}).exhaustive


def test_the_notes_and_the_line_go_by_what_was_given():
    def untried(**options):
        return next(
            note for note in on_a_pair(count, **options, **ASYNC).notes if note.startswith("not asked")
        )

    assert ["overtaking" in untried(fifo=fifo) for fifo in (True, False)] == [True, False]
    found = on_a_pair(functools.partial(count), lambda *_: False).counterexample
    assert found.line == "heatsweep.simulate('path:2', protocol, ids='labels')"


def test_always_fails_at_the_step_that_breaks_it():
    async def enters(vertex):
        vertex.broadcast(None)
        for _ in vertex.neighbors:
            await vertex.receive()
        vertex.show(inside=True)

    report = check(
        enters, always=lambda _, state: len([*filter(None, state.values())]) < 2, graphs=["clique:3"], **ASYNC
    )
    *steps, breaking, _ = report.counterexample.steps
    assert [step for step in (*steps, breaking) if "inside" in step][1:] == [breaking]


def test_among_several_properties_the_one_that_broke_is_named():
    def below(graph, result, limit):
        return len(graph) < limit

    assert on_a_pair(greet, [lambda *_: True, lambda *_: False]).counterexample.reason.startswith(
        "property 2 of `holds` does"
    )
    limits = [functools.partial(below, limit=limit) for limit in (3, 2)]
    assert on_a_pair(greet, limits).counterexample.reason.startswith("below (property 2 of `holds`) does")


@pytest.mark.parametrize("rng", range(3))
@pytest.mark.parametrize("mode", [{}, {"model": "async"}], ids=str)
def test_sorted_ids_are_preferred_where_other_inputs_fail_with_them(mode, rng):
    async def own(vertex):
        return vertex.id == 0 and vertex.input

    report = check(
        own, lambda _, result: not any(result.outputs.values()), ["path:4"], [0, 1], runs=20, rng=rng, **mode
    )
    assert "ids" not in report.counterexample.options
