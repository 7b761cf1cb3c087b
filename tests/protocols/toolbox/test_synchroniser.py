"""A synchronised protocol against the same protocol in real rounds."""

import random

import networkx as nx
import pytest
import trio
from hypothesis import given, settings
from hypothesis import strategies as st

from actors import InputError, ModelError, RoundLimitError, VertexError
from actors.network import Network
from actors.setup import Scenario, Setup
from actors.transport import OneProcess
from protocols import plan_walk, synchronised, token_walk
from protocols.classics.built_ins import BUILT_INS
from runtime import load_graph, simulate, simulate_async


def traffic(result):
    return {p.name: (p.messages, p.bits) for p in result.cost.phases if p.messages}


def compare(graph, protocol, links=None, **options):
    """The outputs and each phase's traffic must be the same. Gives the synchroniser's own messages."""
    expected = simulate(graph, protocol, **options)
    found = simulate(graph, synchronised(protocol), model="async", **options, **links or {})
    assert (found.outputs, found.asleep) == (expected.outputs, expected.asleep)
    phases = traffic(found)
    overhead, _ = phases.pop("synchroniser", (0, 0))
    assert phases == traffic(expected)
    return overhead


async def erratic(vertex, patience):
    """Sends, waits and ends at random. Its output is all that it saw, with the rounds."""
    seen, draw = [vertex.initiator, vertex.round, vertex.input], vertex.rng.integers
    for _ in range(draw(9)):
        with vertex.phase(f"phase {draw(2)}"):
            if (how := draw(5)) == 0:
                vertex.broadcast([None, -1, -2, 0][draw(4)])  # These look like pulses.
            elif how == 1:
                some = [v for v in vertex.neighbors if draw(2)]
                vertex.send_each(iter(some), (int(draw(100)) for _ in some))
            elif how == 2 and vertex.degree:
                vertex.send(vertex.neighbors[draw(vertex.degree)], "x" * (vertex.bandwidth // 8 - 1))
        if not draw(6):
            break
        if draw(2):
            vertex.output = tuple(seen)
        began, wait = vertex.round, [None, 1, 1, 1, 3, int(draw(1, 30)), int(draw(patience)) + 1][draw(7)]
        while True:
            mail = await (vertex.next_round() if wait == 1 else vertex.receive(wait and began + wait))
            seen.append((vertex.round, list(mail.items())))
            if vertex.round > began:
                break
    return seen


def check_erratic(n, seed):
    draw = random.Random(seed)
    graph = nx.gnm_random_graph(n, draw.choice([n - 1, n, 2 * n]), seed=seed)
    some = draw.sample(range(n), draw.randint(1, n))
    bandwidth, patience = draw.choice([(8, 500), (128, 60), (128, 10**12)])
    slow = {"adversary": lambda _, sender, receiver, message: 40 * (sender == seed % n)}
    compare(
        graph,
        erratic,
        draw.choice([{}, {"delay": 1}, slow]),
        start=draw.choice([some, {v: draw.randrange(6) for v in some}]),
        ids=draw.choice(["sorted", "random", "anonymous"]),
        inputs={0: "first"},
        params={"patience": patience},
        bandwidth=bandwidth,
        max_rounds=10**15,
        rng=seed,
    )


@settings(max_examples=60)
@given(st.integers(1, 8), st.integers(0, 10**6))
def test_any_protocol_sees_what_it_would_in_rounds(n, seed):
    check_erratic(n, seed)


@pytest.mark.parametrize("name", [name for name in BUILT_INS if name != "local-cluster"])
def test_every_built_in(name):
    start = None if name in ("luby", "colouring") else 2
    assert compare("gnp:8x0.4", BUILT_INS[name], start=start, weight=True, ids="random")


def test_the_token_walk_and_algorithm_2():
    graph, walk = nx.barbell_graph(5, 1), plan_walk(11, 3.0, 0.3)
    assert compare(graph, token_walk, start=0, params={"walk": walk})
    for sweep in ("upcast", "sequential", "threshold"):
        params = {"phi": 0.5, "size": 4, "epsilon": 0.3, "sweep": sweep}
        assert compare(graph, BUILT_INS["local-cluster"], start=0, params=params)


def test_a_round_costs_one_pulse_on_each_edge_and_direction():
    async def talk(vertex):
        for _ in range(7):
            vertex.broadcast(None)
            await vertex.next_round()

    # Seven rounds and a farewell, on 6 edges.
    assert compare("cycle:6", talk) == (7 + 1) * 2 * 6


def test_an_idle_stretch_costs_no_more_than_two_laps():
    async def nap(vertex):
        await vertex.receive(until=10**9)
        return vertex.round

    assert compare("cycle:6", nap, max_rounds=10**9) <= (2 * 5 + 1) * 2 * 6


def test_the_whole_component_wakes_but_the_protocol_only_where_it_has_mail():
    async def whisper(vertex):
        vertex.show(woke=vertex.round)
        if vertex.initiator:
            vertex.send(1, None)
            await vertex.next_round()

    graph = nx.Graph([(0, 2), (2, 3), (3, 4), (0, 1), (5, 6)])
    result = simulate(graph, synchronised(whisper), start=0, model="async", record=True)
    assert result.state(round=10**6) == {0: {"woke": 0}, 1: {"woke": 1}}
    assert (list(result.outputs), result.cost.vertices_woken) == ([0, 1], 5)


async def for_ever(vertex):
    while True:
        vertex.output = vertex.round
        vertex.broadcast(None)
        await vertex.receive(until=vertex.round + 3)


@pytest.mark.parametrize("last", [0, 1, 7])
def test_a_protocol_that_never_ends_can_be_stopped(last):
    graph = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))
    found = simulate(graph, synchronised(for_ever, stop_after=last), model="async")
    assert found.outputs == simulate(graph, for_ever, stop_after=last).outputs


def test_a_protocol_that_never_ends_fails_even_with_no_neighbours(monkeypatch):
    with pytest.raises(RoundLimitError):
        simulate("path:2", synchronised(for_ever), model="async", max_rounds=200)
    monkeypatch.setattr("protocols.toolbox.synchroniser._LONE_WAITS", 50)
    with pytest.raises(ModelError, match="has not ended"):
        simulate("path:1", synchronised(for_ever), model="async")


def test_what_a_helper_task_sends_belongs_to_its_round():
    async def with_helper(vertex):
        async def talk():
            await trio.lowlevel.checkpoint()
            vertex.broadcast(vertex.round)

        seen = []
        for _ in range(3):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(talk)
                seen.append(await vertex.next_round())
        return seen

    assert compare("cycle:5", with_helper)


@pytest.mark.parametrize(
    ("breach", "complaint"),
    [
        (lambda v: (v.send(1, 0), v.send(1, 0)), "a second message"),
        (lambda v: (v.broadcast(0), v.send(1, 0)), "a second message"),
        (lambda v: v.send_each([1, 1], [0, 0]), "a second message"),
        (lambda v: v.send(1, "x" * 16), "136 bits"),
        (lambda v: v.send(2, 1000), "sent 24 bits to 2"),
        (lambda v: v.send([1], 0), "not the id of a neighbour"),
        (lambda v: v.broadcast(object()), "cannot pack"),
    ],
)
@pytest.mark.parametrize("caught", [(), ModelError])
def test_a_breach_is_refused_at_its_line_even_if_caught(breach, complaint, caught):
    async def protocol(vertex):
        try:  # noqa: SIM105
            breach(vertex)
        except caught:
            pass

    with pytest.raises(ModelError, match=complaint) as failure:
        simulate("path:3", synchronised(protocol), start=0, model="async")
    assert failure.value.vertex == 0
    assert any(file == __file__ for file, _, _ in failure.value.frames)


def test_a_missing_await_is_noticed():
    async def hasty(vertex):
        vertex.next_round()
        return vertex.round

    with pytest.raises(VertexError, match="`await` is missing before next_round"):
        simulate("path:2", synchronised(hasty), model="async")


def test_misuse_is_explained():
    with pytest.raises(ModelError, match="--model async"):
        simulate("path:2", synchronised(for_ever))
    with pytest.raises(InputError, match="not str"):
        synchronised("luby")
    with pytest.raises(InputError, match="needs a value for 'patience'"):
        simulate("path:2", synchronised(erratic), model="async")


def test_helper_tasks_do_not_wait_for_the_callers_loop_to_be_idle():
    async def with_helper(vertex):
        async def talk():
            for _ in range(3):
                await trio.lowlevel.checkpoint()
            vertex.broadcast(vertex.round)

        async with trio.open_nursery() as nursery:
            nursery.start_soon(talk)
            return await vertex.next_round()

    async def busy():
        while True:
            await trio.lowlevel.checkpoint()

    async def caller():
        async with trio.open_nursery() as nursery:
            nursery.start_soon(busy)
            result = await simulate_async("path:2", with_helper, model="synchronised")
            nursery.cancel_scope.cancel()
        return result.outputs

    assert trio.run(caller) == {0: {1: 0}, 1: {0: 0}}


@pytest.mark.parametrize("n", range(2, 9))
def test_no_idle_stretch_is_skipped_before_the_far_end_of_a_path_has_been_heard(n):
    async def relay(vertex):
        """One end sleeps for long, while the other speaks soon."""
        if vertex.id == 0:
            await vertex.receive(until=3 * n)
        else:
            await vertex.receive(until=1000)
        vertex.broadcast(None)
        return vertex.round

    assert compare(f"path:{n}", relay)


async def count_up(vertex):
    heard = []
    for round in range(4):
        vertex.broadcast(round)
        heard += (await vertex.next_round()).values()
    return heard


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    ("faults", "warned"),
    [
        ({}, False),
        ({"delay": 3}, False),
        ({"loss": 1e-9}, False),
        ({"loss": 0.3}, True),
        ({"adversary": lambda round, sender, receiver, message: (0, 0)}, True),
        ({"crash": {1: 1}}, True),
        ({"restart": {1: 1}}, True),
    ],
)
def test_a_fault_other_than_a_delay_is_warned_of(wrapped, faults, warned):
    protocol, model = (synchronised(count_up), "async") if wrapped else (count_up, "synchronised")
    result = simulate("path:2", protocol, model=model, **faults)
    assert any("pulse as mail" in warning for warning in result.warnings) == warned
    assert (result.outputs == {0: [0, 1, 2, 3], 1: [0, 1, 2, 3]}) != warned


def test_a_failure_on_a_pulse_that_came_as_mail_names_the_cause():
    async def words(vertex):
        while True:
            vertex.broadcast("word")
            for word in (await vertex.next_round()).values():
                word.upper()

    with pytest.raises(VertexError) as caught:
        simulate("path:2", words, model="synchronised", loss=0.1)
    assert "pulse as mail" in caught.value.__notes__[-1]


def test_the_toolbox_says_what_it_assumes_if_an_adversary_drops_messages_without_rounds():
    def notes(adversary):
        return " ".join(
            simulate("path:3", "shortest-paths", start=0, model="async", adversary=adversary).notes
        )

    assert "reliable links" in notes(lambda round, sender, receiver, message: None)
    assert "reliable links" not in notes(lambda round, sender, receiver, message: 2)


def test_observers_hear_of_the_timeouts_that_rounds_would_give():
    async def protocol(vertex):
        vertex.broadcast(None)
        for timeout in (5, 2, 0):  # Mail ends the first.
            await vertex.receive(timeout=timeout)
        await vertex.next_round()

    def timeouts(program, asynchronous):
        heard = []

        def observer(round, letters):
            pass

        observer.events = lambda round, events: heard.extend(events.entries)
        graph = load_graph("path:2")
        setup = Setup(graph, program, [0, 1], Scenario(asynchronous=asynchronous), 128, 0)
        trio.run(Network(setup, OneProcess(), observers=[observer]).run)
        return [entry.value for entry in heard if entry.kind == "timeout" and entry.vertex == 0]

    assert timeouts(synchronised(protocol), True) == timeouts(protocol, False) == [2, 0]
