"""What `check` finds, how small it makes it, and what it says when it finds nothing."""

import json
import random
import signal
from functools import partial

import networkx as nx
import pytest
import trio

import heatsweep
from examples.async_bfs import corrected, first_heard
from examples.flood_set import flood_set
from heatsweep import InputError, ModelError, RoundLimitError, VertexError, check, simulate
from runtime.experiments.check import case_simulator, stuck_steps


async def local_maxima(vertex):
    vertex.broadcast(None)
    return all(vertex.id > other for other in await vertex.next_round())


async def degree(vertex):
    return vertex.degree


def dominates(graph, result):
    return nx.is_dominating_set(graph, [v for v, joined in result.outputs.items() if joined])


def repeat(found, protocol):
    """By its options and by its line, which must agree."""
    names = {"heatsweep": heatsweep, "networkx": nx, protocol.__name__: protocol}
    result = simulate(found.graph, protocol, **found.options)
    assert result.outputs == eval(found.line, names).outputs == found.result.outputs
    assert result.cost == found.result.cost
    return result


def test_the_least_graph_and_the_order_of_ids_that_it_needs():
    report = check(local_maxima, dominates)
    found = report.counterexample
    # Only on a path whose ids rise from end to end is an end left with no maximum beside it.
    assert list(found.graph.edges) == [(0, 1), (1, 2)]
    assert (bool(report), list(found.options), found.reason) == (False, [], "dominates does not hold")
    assert not dominates(found.graph, repeat(found, local_maxima))
    assert report == check(local_maxima, dominates)


@pytest.mark.parametrize("crashes", [1, 2, 3])
def test_flood_set_needs_a_round_more_than_it_has_crashes(crashes):
    cliques = [f"clique:{n}" for n in (crashes + 3, crashes + 2)]
    report = check(flood_set, "agreement", cliques, [0, 1], crashes + 1, {"rounds": crashes}, 1500, states=0)
    found = report.counterexample
    # The lower bound's chain: there is one 0, and in each round its only holder tells one other and falls.
    chain = sorted(found.options["crash"].values())
    assert [(round, len(reached)) for round, reached in chain] == [(round, 1) for round in range(crashes)]
    assert (len(found.graph), list(found.options["inputs"].values()).count(0)) == (crashes + 2, 1)
    assert set(repeat(found, flood_set).outputs.values()) == {0, 1}


def test_enough_rounds_pass_and_a_given_graph_stays_whole():
    report = check(flood_set, "agreement", "clique:3", [0, 1], 1, {"rounds": 2})
    assert (bool(report), report.tried[0].exhaustive, report.runs < 5000) == (True, True, True)
    assert "correct" not in str(report).lower()
    ring = check(
        degree, lambda graph, result: len(graph) < 6, ["cycle:9", "cycle:5", "cycle:7"]
    ).counterexample
    assert nx.is_isomorphic(ring.graph, nx.cycle_graph(7))
    assert ring.line == "heatsweep.simulate('cycle:7', degree)"


@pytest.mark.parametrize(
    ("holds", "least"),
    [
        (lambda graph, result: max(result.outputs.values()) < 11, nx.star_graph(11)),
        (lambda graph, result: nx.diameter(graph) < 12, nx.path_graph(13)),
        (lambda graph, result: nx.check_planarity(graph)[0], nx.complete_graph(5)),
    ],
)
def test_a_failure_on_a_sampled_graph_shrinks_to_the_least(holds, least):
    assert nx.is_isomorphic(check(degree, holds, runs=600).counterexample.graph, least)


def test_a_rare_draw_is_found_again_on_a_smaller_graph():
    async def careless(vertex):
        return int(vertex.rng.integers(40))

    found = check(careless, "colouring", runs=60).counterexample
    assert list(found.graph.edges) == [(0, 1)]
    assert len(set(repeat(found, careless).outputs.values())) == 1


def test_weights_shrink_to_the_least_detour():
    async def hops(vertex):
        return (await heatsweep.flood(vertex)).distance

    async def first_offer(vertex):
        offers = {} if vertex.initiator else await vertex.receive()
        distance = min((offer + vertex.weights[v] for v, offer in offers.items()), default=0)
        vertex.broadcast(distance)
        return distance

    found = check(hops, "distances", start=0, weights=[1, 2.5]).counterexample
    assert list(found.graph.edges(data="weight")) == [(0, 1, 2.5)]
    repeat(found, hops)
    found = check(first_offer, "distances", start=0, weight=True).counterexample
    assert sorted(weight for *_, weight in found.graph.edges(data="weight")) == [1, 1, 3]
    repeat(found, first_offer)


def test_a_graph_keeps_its_own_weights_labels_and_attributes():
    graph = nx.Graph([("a", "b", {"length": 7}), ("b", "c", {"length": 9})])
    graph.add_node("d")
    nx.set_node_attributes(graph, {"a": 1, "b": 2, "c": 3, "d": 4}, "vote")

    async def total(vertex):
        return vertex.input + sum(vertex.weights.values())

    def holds(graph, result):
        assert result.outputs == {v: graph.nodes[v]["vote"] + graph.degree(v, "length") for v in graph}
        graph.clear()
        return result.ids["a"] < 3

    found = check(total, holds, [graph], inputs="vote", weight="length").counterexample
    assert (found.reason, repeat(found, total).ids["a"]) == ("holds does not hold", 3)
    seen = set()
    report = check(degree, lambda graph, _: seen.add(graph[0][1]["weight"]), ["path:2"], weight=True, runs=20)
    assert (seen > {1, 2, 3}, report.exhaustive) == (True, False)


def test_asynchronous_schedules_shrink_to_one_late_message():
    assert check(first_heard, "distances", start=0, runs=150)
    assert check(corrected, "distances", start=0, model="async", runs=100, states=5000)
    report = check(first_heard, "distances", start=0, model="async")
    assert nx.is_isomorphic(report.counterexample.graph, nx.complete_graph(3))
    assert 2 in repeat(report.counterexample, first_heard).outputs.values()
    [((sender, _, place), delay)] = report.counterexample.options["adversary"].delays.items()
    assert (sender, place, delay <= 2) == (0, 0, True)


async def tells_all(vertex):
    vertex.broadcast([1000 + v for v in vertex.neighbors] * 2)


async def divides(vertex):
    return 1 / (vertex.degree - 2)


async def chatters(vertex):
    while vertex.degree:
        vertex.broadcast(None)
        await vertex.receive()


async def doubles(vertex):
    while True:
        vertex.broadcast(None)
        vertex.broadcast(None)
        await vertex.receive()


@pytest.mark.parametrize(
    ("protocol", "options", "kind", "least"),
    [
        (tells_all, {}, ModelError, nx.star_graph(3)),
        (divides, {}, VertexError, nx.path_graph(3)),
        (chatters, {}, RoundLimitError, nx.path_graph(2)),
        (doubles, {"model": "async"}, RoundLimitError, nx.path_graph(2)),
    ],
)
def test_a_broken_rule_an_exception_and_no_end_are_failures(protocol, options, kind, least, monkeypatch):
    monkeypatch.setattr(case_simulator, "_MOST_ROUNDS", 200)
    monkeypatch.setattr(case_simulator, "_MOST_MESSAGES", 500)
    report = check(protocol, **options)
    found = report.counterexample
    assert (type(found.error), found.result, nx.is_isomorphic(found.graph, least)) == (kind, None, True)
    assert f"in {protocol.__name__}" in str(report)
    with pytest.raises(kind) as again:
        simulate(found.graph, protocol, **found.options)
    assert str(again.value) == str(found.error)
    assert found.reason == ("the run never ends" if protocol is chatters else str(found.error))
    assert json.loads(json.dumps(report.to_json()))["counterexample"]["error"] == kind.__name__


def test_a_long_sleep_is_no_endless_run():
    async def sleeps(vertex):
        await vertex.receive(until=60_000)

    assert check(sleeps, runs=5)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer of CPU time")
def test_a_loop_that_never_awaits_is_stopped(monkeypatch):
    async def spins(vertex):
        while vertex.degree: pass  # noqa: E701 # fmt: skip

    monkeypatch.setattr(stuck_steps, "STEP_SECONDS", 0.1)
    report = check(spins)
    assert (len(report.counterexample.graph), type(report.counterexample.error)) == (2, RoundLimitError)
    assert "while vertex.degree: pass" in str(report)
    assert "stuck_steps.py" not in str(report)
    assert signal.getsignal(signal.SIGVTALRM) == signal.SIG_DFL


def test_the_ways_in_which_a_property_fails():
    def asserts(graph, result):
        assert len(graph) < 2, "too large"

    def reason(holds):
        found = check(degree, holds, runs=20).counterexample
        return found and found.reason

    assert reason(asserts) == "asserts does not hold: too large"
    assert reason(lambda graph, result: pytest.fail("no")) == "the property does not hold: no"
    assert reason(lambda graph, result: result.outputs[1]) == "the property raised KeyError: 1"
    assert reason([lambda graph, result: None, partial(asserts)]) == "asserts does not hold: too large"
    assert reason(lambda graph, result: None) is None
    with pytest.raises(AssertionError, match=r"(?s)assert len\(graph\) < 2.*heatsweep.simulate"):
        check(degree, asserts).assert_passed()


def test_a_property_may_run_a_simulation_of_its_own():
    def as_sorted(graph, result):
        return result.outputs == simulate(graph, local_maxima).outputs

    assert check(local_maxima, as_sorted).counterexample.options == {"ids": {0: 1, 1: 0}}


def test_hidden_state_and_idle_vertices_are_warned_of():
    async def draws(vertex):
        return random.random()

    async def counts(vertex, calls):
        calls.append(None)
        return len(calls)

    async def waits(vertex):
        await vertex.receive()

    report = check(draws, runs=30)
    assert "vertex.rng" in report.warnings[0]
    assert not any(tried.exhaustive for tried in report.tried)
    report = check(counts, lambda graph, result: result.outputs[0] > 1, params={"calls": []})
    assert "passed when it was run again" in report.warnings[0]
    assert "left waiting" in check(waits, lambda graph, result: True, runs=5).warnings[0]
    assert "every distance was 0" in check("flood", "distances", runs=5).warnings[0]


def test_the_replay_is_of_the_counterexample_alone(tmp_path):
    files = {"report": tmp_path / "case.html", "trace": tmp_path / "case.jsonl"}
    assert "did not write" in check(degree, runs=3, **files).notes[-1]
    assert not list(tmp_path.iterdir())
    found = check(local_maxima, dominates, **files).counterexample
    simulate(found.graph, local_maxima, **found.options, trace=tmp_path / "again.jsonl")
    assert files["trace"].read_text() == (tmp_path / "again.jsonl").read_text()
    files["report"].unlink()
    check(divides, report=files["report"])
    assert files["report"].read_text().lower().startswith("<!doctype html>")


async def not_plain(graph, result):
    return False


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"holds": "agreemnt"}, "did you mean 'agreement'"),
        ({"holds": lambda result: True}, r"must take \(graph, result\)"),
        ({"holds": not_plain}, "gave a coroutine"),
        ({"holds": lambda graph, result: (False for _ in graph)}, "gave a generator"),
        ({"holds": 3}, "not int"),
        ({"graphs": []}, "list of graphs is empty"),
        ({"inputs": []}, "list of inputs is empty"),
        ({"inputs": 3}, "lists the values"),
        ({"inputs": {0: 1}}, "name the graphs"),
        ({"weights": [float("nan")]}, "finite number"),
        ({"weight": "1..5"}, "weights=range"),
        ({"crashes": -1}, "crashes"),
        ({"crashes": 1, "crash": {0: 1}}, "neither `crash`"),
        ({"runs": 0}, "runs"),
        ({"start": "a"}, "no vertex is labelled 'a'"),
        ({"engine": "mpi"}, "only the engine"),
        ({"params": {"k": 1}}, "no parameter 'k'"),
        ({"model": "asynch"}, "not 'asynch'"),
    ],
)
def test_bad_input_is_no_counterexample(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        check(degree, **arguments)


def test_an_unknown_keyword():
    with pytest.raises(TypeError, match=r"check\(\) has no keyword 'run'; did you mean 'runs'"):
        check(degree, run=3)


async def test_inside_trio_it_says_to_use_a_thread():
    with pytest.raises(InputError, match="to_thread"):
        check(degree)
    assert await trio.to_thread.run_sync(partial(check, degree, runs=5))


def test_a_refutation_by_the_order_of_ids_says_so():
    async def own_id(vertex):
        return vertex.id

    def told(holds):
        return any(
            "not in the order of the labels" in note for note in check(own_id, holds, ["path:2"]).notes
        )

    assert told(lambda _, result: result.outputs[0] == 0)
    assert not told(lambda _, result: result.outputs[0] == 1)
    check(own_id, lambda _, result: result.outputs[0] == result.ids[0], ["path:2"]).assert_passed()
