"""On random tiny protocols, an exhaustive check sees all that `simulate` can do, and nothing else."""

import zlib
from itertools import groupby, product
from random import Random

import networkx as nx
import pytest

from heatsweep import check, liar, message_delays, simulate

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
]
MODELS = [{}, {"model": "async"}, {"model": "async", "fifo": False}]


async def random_protocol(vertex, seed, timers):
    """Each choice is a hash of all that the vertex knows. It takes two or three steps after its start."""
    heard = [vertex.storage.get("heard")]
    if not vertex.asynchronous:  # Or the mail that started it would give it two steps in one round.
        heard.append(await vertex.receive(timeout=0))

    def chance(what, odds):
        return zlib.crc32(repr((what, seed, vertex.id, heard)).encode()) // 7 % odds

    for step in range(3 + chance("steps", 2)):
        if step:
            timeout = 2 + chance("length", 2) if timers and not chance("timer", 3) else None
            heard.append(tuple((await vertex.receive(timeout=timeout)).items()))
        for neighbor in vertex.neighbors:
            for copy in range(2 if vertex.asynchronous else 1):
                if step < 3 and chance((neighbor, copy), 10) < (6 if copy == step == 0 else 3 - copy):
                    vertex.send(neighbor, chance((copy, neighbor, "value"), 3))
        vertex.show(colour=chance("colour", 3))
        if chance("output", 2):
            vertex.output = chance("standing", 1000)
        if chance("storage", 2):
            vertex.storage["heard"] = chance("stored", 4)
    return chance("result", 1000)


def ending(result):
    return tuple(result.outputs.items()), result.waiting, result.crashed, result.byzantine


def moment(state):
    return tuple((v, shown.get("colour")) for v, shown in state.items())


def moments(graph, result):
    state = {v: {} for v in graph if v not in result.byzantine}
    for _, events in groupby(result.history, key=lambda event: event.round):
        for _, v, kind, value in events:
            if kind == "crash":
                del state[v]
            elif kind != "output":
                state[v] = value or {}
        yield moment(dict(sorted(state.items())))


def random_faults(graph, budgets, asynchronous, random):
    """Keywords of `simulate` within the budgets. Short delays make many messages arrive in one tick."""
    longest = random.choice((1, 2, 4, 8)) if asynchronous else 0
    arcs = [*graph.edges, *(edge[::-1] for edge in graph.edges)]
    delays = {(*arc, k): random.randint(0, longest) for arc in arcs for k in range(8)}
    options = {"rng": random.randrange(1000)}
    if budgets.get("traitors"):
        traitor = random.choice(list(graph))
        if asynchronous:
            script = [
                (0, v, lie) for v in graph[traitor] for lie in random.sample(LIES, random.randint(0, 2))
            ]
        else:
            script = [
                (r, v, random.choice(LIES)) for v in graph[traitor] for r in range(6) if random.randrange(2)
            ]
        options["byzantine"] = {traitor: liar(script)}
    for _ in range(budgets.get("losses", 0)):
        delays[*random.choice(arcs), random.randrange(3)] = None
    for _ in range(budgets.get("duplicates", 0)):
        if (delay := delays[key := (*random.choice(arcs), random.randrange(3))]) is not None:
            delays[key] = delay, delay + random.randrange(5)
    crash, last = {}, 4 + 2 * longest
    for v in random.sample(list(graph), min(budgets.get("crashes", 0), len(graph) - 1)):
        reaching = [u for u in graph[v] if random.randrange(2)]
        crash[v] = random.choice((random.randrange(last), (random.randrange(last), reaching)))
    if budgets.get("restarts"):
        v, round = random.choice([*graph, *crash, *crash]), random.randint(1, 2 * last)
        if not (isinstance(crash.get(v), tuple) and crash[v][0] == round):
            options["restart"] = {v: round}
    return {**options, "crash": crash, "adversary": message_delays(delays)}


def instance(seed):
    budgets, model = BUDGETS[seed % len(BUDGETS)], MODELS[seed % len(MODELS)]
    random = Random(seed)
    heavy = model and len(budgets) > 1
    graph = random.choice(GRAPHS[:2] if heavy else GRAPHS)
    options = {"params": {"seed": seed, "timers": random.random() < 0.5}, "ids": "labels", **model}
    if random.random() < 0.4 and "traitors" not in budgets:
        options["start"] = [0] if model else {0: 0, 1: 2}
    return graph, budgets, options, random


def seen_by_check(graph, budgets, options, *, always):
    ends, states = set(), set()
    report = check(
        random_protocol,
        lambda _, result: ends.add(ending(result)),
        [graph],
        always=(lambda _, state: states.add(moment(state))) if always else None,
        runs=1,
        **budgets,
        **options,
    )
    assert report.exhaustive, report
    return ends, states


def compare(seed, schedules):
    graph, budgets, options, random = instance(seed)
    ends, _ = seen_by_check(graph, budgets, options, always=False)
    unreduced_ends, states = seen_by_check(graph, budgets, options, always=True)
    assert ends == unreduced_ends
    for _ in range(schedules):
        faults = random_faults(graph, budgets, "model" in options, random)
        result = simulate(graph, random_protocol, record=True, **options, **faults)
        assert ending(result) in ends, faults
        assert set(moments(graph, result)) <= states, faults

    # The other way round, each must be a counterexample to a property that refuses it.
    end, state = random.choice(sorted(ends, key=repr)), random.choice(sorted(states, key=repr))
    for asked in (
        {"holds": lambda _, result: ending(result) != end},
        {"always": lambda _, now: moment(now) != state},
    ):
        report = check(random_protocol, graphs=[graph], runs=1, **asked, **budgets, **options)
        assert not report.exhaustive
        if found := report.counterexample:
            again = simulate(graph, random_protocol, **found.options)
            assert ending(again) == end if "holds" in asked else state in moments(graph, again)
        else:
            assert options["params"]["timers"] and "model" in options, report  # noqa: PT018
            assert any("no delays in ticks" in warning for warning in report.warnings)


@pytest.mark.parametrize("seed", range(24))
def test_random_faults_and_delays(seed):
    compare(seed, schedules=30)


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
