"""Random protocols on random graphs under random options, for `simulate` and for the reference."""

import random
from contextlib import suppress

import networkx as nx

from heatsweep import Neighbor, RoundLimitError, simulate
from tests.reference.counting import result_of
from tests.reference.simulator import Run

# None, -1, -2 and 0 look like the synchroniser's pulses.
MESSAGES = [None, -1, -2, 0, 300, "word", (1, (2, 3)), {"key": 1}, 2.5, b"123456789"]


async def erratic(vertex):
    """Sends, waits, shows and ends at random. Its output is all that it saw."""
    draw, disk = vertex.rng.integers, vertex.storage
    disk["lives"] = disk.get("lives", 0) + 1
    seen = [vertex.initiator, vertex.input, vertex.neighbors, dict(vertex.weights), dict(disk), draw(1000)]
    seen.append(vertex.max_degree)
    for _ in range(draw(8)):
        speak(vertex)
        if not draw(7):
            break
        if not draw(4):
            vertex.output = list(seen)
        if not draw(4):
            vertex.show(heard=len(seen))
        with vertex.phase(["main", "early", "waiting"][draw(3)]):
            mail = await listen(vertex)
        seen.append((None if vertex.asynchronous else vertex.round, list(mail.items())))
    return seen


async def babbler(vertex):
    """A Byzantine vertex that goes on for longer than any honest one."""
    vertex.output = "no output of the run"
    for _ in range(25):
        speak(vertex)
        await listen(vertex)


def speak(vertex):
    """With rounds the edges are shared out between two phases. Without them each phase may use them all."""
    draw, used = vertex.rng.integers, vertex.storage.setdefault("used", {})
    for _ in range(2):
        free = [v for v in vertex.neighbors if vertex.asynchronous or used.get(v) != vertex.round]
        some = [v for v in free[:: [1, -1][draw(2)]] if draw(3)]
        with vertex.phase(["main", "early", "talking"][draw(3)]):
            if (how := draw(7)) == 0 and len(free) == vertex.degree:
                vertex.broadcast(MESSAGES[draw(len(MESSAGES))])
                some = free
            elif how == 1:
                vertex.send_each(some, [MESSAGES[draw(len(MESSAGES))] for _ in some])
            elif how == 2:
                vertex.send_each(some, [MESSAGES[draw(len(MESSAGES))]] * len(some))
            elif how == 3:
                for neighbor in some:
                    vertex.send(neighbor, MESSAGES[draw(len(MESSAGES))])
            else:
                some = []
        if not vertex.asynchronous:
            used.update(dict.fromkeys(some, vertex.round))


def listen(vertex):
    draw = vertex.rng.integers
    how, span = draw(6), int([0, 1, 2, 3, 7, 30][draw(6)])
    if how == 0:
        return vertex.receive()
    if how == 1 or vertex.asynchronous:
        return vertex.receive(timeout=span) if draw(2) else vertex.receive()
    if how == 2:
        return vertex.receive(until=vertex.round + span, timeout=[None, 2][draw(2)])
    return vertex.next_round()


def random_case(seed, *, reliable=False):
    """A graph, and keywords of `simulate`. A `reliable` case has rounds and no faults."""
    chance = random.Random(seed)

    def sometimes(share=0.3):
        return chance.random() < share

    def some_vertices():
        return chance.sample(range(n), chance.randint(1, min(n, 3)))

    def a_round():
        return chance.choice([0, 1, 1, 2, 2, 3, 4, 6, 10, 25, 50])

    n = chance.randint(1, 7)
    graph = nx.gnm_random_graph(n, chance.choice([n // 2, n - 1, n, 2 * n]), seed=seed)
    options = {
        "rng": chance.getrandbits(chance.choice([1, 10, 32, 70, 150])),
        "ids": chance.choice(["sorted", "random", "anonymous"]),
    }
    if sometimes(0.15):
        options["ids"] = dict(enumerate(chance.sample(range(-50, 50), n)))
    if sometimes() and graph.edges:
        nx.set_edge_attributes(graph, {edge: chance.randint(1, 9) for edge in graph.edges}, "weight")
        options["weight"] = True
    if sometimes():
        options["inputs"] = {
            v: [v, {"to": Neighbor(chance.choice(list(graph[v])))}] for v in graph if graph[v]
        }
    if sometimes(0.6):
        options["start"] = {v: a_round() if sometimes(0.6) else 0 for v in some_vertices()}
    if sometimes():
        options["stop_after"] = a_round()
    if reliable:
        return graph, options
    if sometimes(0.2):
        options["max_rounds"] = a_round()
    if sometimes(0.4):
        options |= {"model": "async", "fifo": sometimes(0.6)}
    if sometimes(0.2):
        options["loss"] = chance.choice([0.1, 0.5, 1])
    if sometimes():
        options["delay"] = chance.choice([1, 2, 5])
    if sometimes():
        options["adversary"] = [Fickle(chance.random()) for _ in range(chance.randint(1, 2))]
    if sometimes(0.5):
        options["crash"] = {
            v: (a_round(), [w for w in graph[v] if sometimes(0.5)]) if sometimes(0.5) else a_round()
            for v in some_vertices()
        }
    if sometimes(0.5):
        during = {v: when[0] for v, when in options.get("crash", {}).items() if isinstance(when, tuple)}
        rounds = {v: {1 + a_round() for _ in range(chance.randint(1, 3))} for v in some_vertices()}
        rounds |= {v: {when + 1 + a_round()} for v, when in during.items() if sometimes(0.5)}
        options["restart"] = {v: sorted(own) for v, own in rounds.items() if during.get(v) not in own}
    if sometimes(0.2) and n > 1:
        options["byzantine"] = {v: chance.choice([babbler, erratic]) for v in some_vertices()[: n - 1]}
    return graph, options


class Fickle:
    """An adversary with a memory, so that the order of its calls matters."""

    def __init__(self, seed):
        self.chance = random.Random(seed)

    def __call__(self, round, sender, receiver, message):
        return self.chance.choice(
            [0, 0, 0, 1, 4, None, (0, 0), (3, 0, 1), (round + sender + 2 * receiver) % 3]
        )


def simulated(seed, *, reliable=False, **more):
    """What `simulate` gives, in the form of `result_of`."""
    graph, options = random_case(seed, reliable=reliable)
    with suppress(RoundLimitError):
        result = simulate(graph, erratic, record=True, **options | more)
        cost = result.cost.to_json()
        assert cost.pop("bandwidth_bits") == 128
        cost.pop("machines", None)
        return {
            "outputs": result.outputs,
            "waiting": list(result.waiting),
            "crashed": list(result.crashed),
            "asleep": result.asleep,
            "stopped": result.stopped,
            "history": list(result.history),
            "cost": cost,
        }
    return "over the limit"


def expected(seed, *, reliable=False):
    """What the reference gives. It is told the ids and ports that `simulate` drew."""
    graph, options = random_case(seed, reliable=reliable)
    named = simulate(graph, silent, ids=options.pop("ids"), rng=options["rng"])
    ids = named.ids
    if ids:
        names = {v: {w: ids[w] for w in graph[v]} for v in graph}
    else:
        names = {v: {named.label(port, at=v): port for port in range(graph.degree[v])} for v in graph}
    given = options.get("inputs", {})
    options["inputs"] = {v: [v, {"to": names[v][value[1]["to"].label]}] for v, value in given.items()}
    return result_of(Run(graph, erratic, names, ids, **options))


async def silent(vertex):
    pass
