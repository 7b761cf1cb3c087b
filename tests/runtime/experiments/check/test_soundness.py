"""On random tiny protocols, an exhaustive check sees all that `simulate` can do, and nothing else.

The instances mix every option, field of a result and member of `Vertex` that followed.py lists.
"""

import zlib
from itertools import groupby, product
from random import Random
from typing import NamedTuple
from unittest import mock

import networkx as nx
import pytest

import heatsweep
from heatsweep import RoundLimitError, Vertex, check, liar, message_delays, simulate
from runtime.experiments.check import followed
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.model.step_runner import StepRunner

SEEDS = range(48)
GRAPHS = [nx.path_graph(2), nx.path_graph(3), nx.complete_graph(3)]
LIES = [0, 7]
BUDGETS = [
    {},
    {"crashes": 1},
    {"restarts": 1},
    {"losses": 1, "duplicates": 1},
    {"crashes": 1, "restarts": 1},
    {"traitors": 1, "lies": LIES},
    {"crashes": 2},
    {"duplicates": 1, "crashes": 1},
    {"losses": 1},
    {"traitors": 1, "lies": [7], "duplicates": 1},
    {"traitors": 1, "lies": [7, 7], "restarts": 1},
]
MODELS = [{}, {"model": "async"}, {}, {"model": "async", "fifo": False}, {}, {"model": "synchronised"}]
LATE_FAULTS = {"restarts", "duplicates", "traitors"}


async def random_protocol(vertex, seed, timers, memory, clock):
    """Each choice is a hash of what the vertex knows, of which it keeps one of `memory` values.

    It takes two or three steps after its start.
    """
    own = vertex.id, vertex.input, vertex.initiator, vertex.start_round, vertex.degree, dict(vertex.weights)
    common = vertex.n, vertex.m, vertex.max_degree, vertex.bandwidth, vertex.id_bits, vertex.anonymous
    heard = vertex.storage.get("heard")

    def chance(what, odds):
        return zlib.crc32(repr((what, seed, own, common, heard)).encode()) // 7 % odds

    if not vertex.asynchronous:  # Or the mail that started it would give it two steps in one round.
        heard = chance(await vertex.receive(timeout=0), memory)
    for step in range(3 + chance("steps", 2)):
        if step and timers and not vertex.asynchronous and not chance((step, "round"), 4):
            heard = chance(await vertex.next_round(), memory)
        elif step:
            timeout = 2 + chance((step, "length"), 2) if timers and not chance((step, "timer"), 3) else None
            heard = chance((await vertex.receive(timeout=timeout), clock and vertex.round), memory)
        for copy in range(2 if vertex.asynchronous else 1):
            odds = 0 if step == 3 else 6 if copy == step == 0 else 3 - copy
            send(vertex, [v for v in vertex.neighbors if chance((step, v, copy), 10) < odds], chance(copy, 3))
        vertex.show(colour=chance((step, "colour"), 3))
        if chance((step, "output"), 2):
            vertex.output = chance("standing", 1000)
        if chance((step, "storage"), 2):
            vertex.storage["heard"] = chance("stored", 4)
    return chance("result", 1000)


def send(vertex, receivers, message):
    with vertex.phase(str(message)):
        if len(receivers) == 1:
            vertex.send(receivers[0], message)
        elif message and len(receivers) == vertex.degree:
            vertex.broadcast(message)
        else:
            vertex.send_each(receivers, [message] * len(receivers))


async def byzantine(vertex):
    vertex.show(colour="unseen")
    vertex.broadcast(5)
    await vertex.receive(timeout=4)
    await vertex.receive(timeout=1)
    vertex.broadcast(6)


def ending(graph, result):
    fields = {name: getattr(result, name) for name in sorted(followed.RESULT | followed.RESULT_BY_IDS)}
    fields["label"] = [result.label(id) for id in sorted(result.ids.values())]
    fields["graph"] = result.graph.n, result.graph.m, list(graph.edges(data="weight"))
    return repr(fields)


def moment(state):
    return tuple((v, shown.get("colour")) for v, shown in state.items())


def moments(graph, result):
    state = {v: {} for v in graph if v not in result.byzantine}
    if not any(event.round == 0 for event in result.history):
        yield moment(state)
    for _, events in groupby(result.history, key=lambda event: event.round):
        for _, v, kind, value in events:
            if v in result.byzantine:
                continue
            if kind == "crash":
                del state[v]
            elif kind != "output":
                state[v] = value or {}
        yield moment(dict(sorted(state.items())))


class Instance(NamedTuple):
    """`varied` has the keywords of `check` alone, and `options` those that `simulate` takes too."""

    graph: nx.Graph
    varied: dict
    options: dict


def instance(seed):
    budgets, model, random = BUDGETS[seed % len(BUDGETS)], MODELS[seed % len(MODELS)], Random(seed)
    has_rounds, synchronised = not model, model.get("model") == "synchronised"
    if synchronised:
        budgets = {}
    is_heavy = synchronised or "traitors" in budgets or (model and len(budgets) > 1)
    graph = (
        GRAPHS[0]
        if is_heavy and (model or len(budgets) > 2)
        else random.choice(GRAPHS[: 2 if is_heavy else 3])
    )
    varied, options = dict(budgets), {"ids": "labels", "record": True, **model}

    def sometimes(odds):
        return random.random() < odds

    if len(graph) == 2 and sometimes(0.7):
        varied |= random.choice([{"inputs": [0, 1]}, {"weights": [1, 2]}, {"ids": None}])
    elif sometimes(0.5):
        options |= {"inputs": {0: "a"}, "ids": {v: 9 - 2 * v for v in graph}}
    if sometimes(0.4) and "traitors" not in budgets:
        options["start"] = {0: 0, 1: random.randint(1, 7)} if has_rounds else [0]
    if sometimes(0.3):
        options |= {"bandwidth": 64, **({"machines": 2} if has_rounds else {})}
    if sometimes(0.5) and (has_rounds or synchronised):
        options["stop_after"] = random.randrange(7)
    if sometimes(0.25) and has_rounds:
        options["max_rounds"] = random.randrange(3, 9)
    if sometimes(0.5) and not synchronised:
        first = random.randrange(8)
        steady = [heatsweep.link_down(0, 1, one_way=True), heatsweep.link_delays({(0, 1): 2, (1, 0): 1})]
        clocked = [
            heatsweep.link_down(0, 1, first, first + 1),
            heatsweep.partition([0], first),
            heatsweep.edge_schedule([(0, 1, 0, 1), (0, 1, first + 3, None)]),
        ]
        follows_clock = has_rounds and not budgets.keys() >= {"traitors", "duplicates"}
        options["adversary"] = random.sample(
            steady + clocked if follows_clock else steady, random.randint(1, 2)
        )
    if sometimes(0.3) and not synchronised and not budgets.keys() & {"crashes", "restarts", "traitors"}:
        options["crash"] = {len(graph) - 1: 0}
    elif sometimes(0.25) and "traitors" not in budgets and not synchronised:
        options["byzantine"] = {0: byzantine}
    clock = has_rounds and ("stop_after" in options or not budgets.keys() & LATE_FAULTS) and sometimes(0.5)
    timers = sometimes(0.5) and not synchronised
    options["params"] = {
        "seed": seed,
        "timers": timers,
        "memory": random.choice((2, 3, 1000)),
        "clock": clock,
    }
    return Instance(graph, varied, options)


def random_run(graph, varied, options, random):
    """A graph and keywords of `simulate` within the check. Short delays make many messages share a tick."""
    asynchronous, graph, options = "model" in options, graph.copy(), options | {"rng": random.randrange(1000)}
    if "inputs" in varied:
        options["inputs"] = {v: random.choice(varied["inputs"]) for v in graph}
    if "weights" in varied:
        nx.set_edge_attributes(
            graph, {edge: random.choice(varied["weights"]) for edge in graph.edges}, "weight"
        )
        options["weight"] = True
    if "ids" in varied:
        options["ids"] = dict(enumerate(random.sample(list(graph), len(graph))))
    longest = random.choice((1, 2, 4, 8)) if asynchronous else 0
    arcs = [*graph.edges, *(edge[::-1] for edge in graph.edges)]
    delays = {(*arc, k): random.randint(0, longest) for arc in arcs for k in range(8)}
    if varied.get("traitors"):
        traitor, lies = random.choice(list(graph)), varied["lies"]
        ids = [v if options["ids"] == "labels" else options["ids"][v] for v in graph[traitor]]
        if asynchronous:
            script = [(0, v, lie) for v in ids for lie in random.sample(lies, random.randint(0, len(lies)))]
        else:
            odds = random.choice((2, 6))
            script = [
                (r, v, random.choice(lies)) for v in ids for r in range(12) if not random.randrange(odds)
            ]
        options["byzantine"] = {traitor: liar(script)}
    for _ in range(varied.get("losses", 0)):
        delays[*random.choice(arcs), random.randrange(3)] = None
    for _ in range(varied.get("duplicates", 0)):
        if (delay := delays[key := (*random.choice(arcs), random.randrange(3))]) is not None:
            delays[key] = delay, delay + random.randrange(9)
    crash, last = dict(options.get("crash", {})), 4 + 2 * longest
    honest = [v for v in graph if v not in options.get("byzantine", ())]
    for v in random.sample(honest, min(varied.get("crashes", 0), len(graph) - 1, len(honest))):
        reaching = [u for u in graph[v] if random.randrange(2)]
        crash[v] = random.choice((random.randrange(last), (random.randrange(last), reaching)))
    if varied.get("restarts"):
        v, round = random.choice([*honest, *crash, *crash]), random.randint(1, 3 * last)
        if not (isinstance(crash.get(v), tuple) and crash[v][0] == round):
            options["restart"] = {v: round}
    return graph, options | {
        "crash": crash,
        "adversary": [*options.get("adversary", ()), message_delays(delays)],
    }


def checked(graph, varied, options, **asked):
    return check(
        random_protocol, graphs=[graph], runs=1 if "model" in options else 4, **asked, **options | varied
    )


def seen_by_check(case, *, always):
    ends, states = set(), set()
    report = checked(
        *case,
        holds=lambda graph, result: ends.add(ending(graph, result)),
        always=(lambda _, state: states.add(moment(state))) if always else None,
    )
    return report, ends, states


def compare(seed, schedules):
    graph, varied, options = case = instance(seed)
    random, has_late_faults = Random(seed), bool(varied.keys() & LATE_FAULTS)
    report, ends, _ = seen_by_check(case, always=False)
    if "max_rounds" in options and not report.exhaustive:
        assert isinstance(report.counterexample.error, RoundLimitError) if not report else has_late_faults
        return
    assert report.exhaustive, report
    report, unreduced_ends, states = seen_by_check(case, always=True)
    assert (report.exhaustive, unreduced_ends) == (True, ends)
    with mock.patch.object(StepRunner, "name_of", return_value=None):
        assert seen_by_check(case, always=True)[1:] == (ends, states)

    for _ in range(schedules):
        drawn, keywords = random_run(*case, random)
        try:
            result = simulate(drawn, random_protocol, **keywords)
        except RoundLimitError:
            assert has_late_faults, keywords
            continue
        assert ending(drawn, result) in ends, keywords
        assert set(moments(graph, result)) <= states, keywords

    # The other way round, each must be a counterexample to a property that refuses it.
    end, state = random.choice(sorted(ends)), random.choice(sorted(states, key=repr))
    for asked in (
        {"holds": lambda graph, result: ending(graph, result) != end},
        {"always": lambda _, now: moment(now) != state},
    ):
        report = checked(*case, **asked)
        assert not report.exhaustive
        if found := report.counterexample:
            again = simulate(found.graph, random_protocol, **found.options)
            assert ending(found.graph, again) == end if "holds" in asked else state in moments(graph, again)
        elif "result.stopped" in str(report):
            assert has_late_faults or options.keys() & {"byzantine", "adversary"}, report
        else:
            assert options["params"]["timers"] or "byzantine" in options, report
            assert any("no delays in ticks" in warning for warning in report.warnings), report


@pytest.mark.parametrize("seed", SEEDS)
def test_random_options_faults_and_delays(seed, monkeypatch):
    # A counterexample that is found later would hide this note.
    monkeypatch.setattr(Doubts, "gap_in_model", lambda _, what: pytest.fail(what))
    compare(seed, schedules=20)


def test_the_comparison_tries_all_that_is_followed():
    cases = [instance(seed) for seed in SEEDS]
    assert {name for case in cases if case.varied for name in case.options} == followed.OPTIONS
    used = {*random_protocol.__code__.co_names, *send.__code__.co_names, "rng"}
    assert used & vars(Vertex).keys() == followed.VERTEX


@pytest.mark.parametrize("fifo", [True, False])
def test_every_delay_of_every_message(fifo):
    async def relay(vertex):
        """0 writes twice to 2 and once to 1, which passes that on."""
        if vertex.id == 0:
            vertex.send(2, "first")
            vertex.broadcast("second")
            return None
        heard = [*(await vertex.receive()).values()]
        if vertex.id == 1:
            return vertex.send(2, "relayed")
        return (*heard, *(await vertex.receive()).values(), *(await vertex.receive()).values())

    options, messages = {"model": "async", "fifo": fifo, "ids": "labels"}, [(0, 2, 0), (0, 2, 1), (1, 2, 0)]
    adversaries = (
        message_delays(dict(zip(messages, row, strict=True))) for row in product(range(4), repeat=3)
    )
    orders = {simulate("clique:3", relay, adversary=one, **options).outputs[2] for one in adversaries}
    seen = set()
    assert check(relay, lambda _, result: seen.add(result.outputs[2]), ["clique:3"], **options).exhaustive
    # Three messages have six orders, and in half of them "first" comes before "second".
    assert (seen, len(orders)) == (orders, 3 if fifo else 6)
