"""However a run goes wrong, it ends at once with one plain exception."""

import gc
import itertools
import signal
import sys
from contextlib import suppress
from functools import partial

import networkx as nx
import pytest
import trio
from trio.testing import MockClock

from runtime import RoundLimitError, VertexError, simulate, simulate_async


async def chatter(vertex):
    while True:
        vertex.broadcast(0)
        await vertex.next_round()


def test_an_exception_ends_the_run_and_blames_the_lowest_vertex():
    cleaned = []

    async def divide(vertex):
        try:
            await vertex.next_round()
            if vertex.id in (3, 4, 8):
                return 1 / 0
            await chatter(vertex)
        finally:
            cleaned.append(vertex.id)

    before = gc.get_threshold()
    for _ in range(8):
        cleaned.clear()
        with pytest.raises(VertexError, match="vertex 3, round 1: ZeroDivisionError") as raised:
            simulate(nx.cycle_graph(10), divide)
        assert sorted(cleaned) == list(range(10))
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    assert [frame[2] for frame in raised.value.frames] == ["divide"]
    assert gc.get_threshold() == before


def test_the_round_limit():
    with pytest.raises(RoundLimitError, match="round 20: ") as raised:
        simulate("path:3", chatter, max_rounds=20)
    assert raised.value.frames[-1][2] == "chatter"


def test_a_run_may_use_all_of_its_rounds():
    async def three(vertex):
        await vertex.receive(until=3)

    assert simulate("path:2", three, max_rounds=3).cost.rounds == 3
    with pytest.raises(RoundLimitError):
        simulate("path:2", three, max_rounds=2)


@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("then", ["return", "loop", "use"])
def test_a_forgotten_await(then):
    async def hasty(vertex):
        inbox = vertex.next_round()
        while then == "loop":
            vertex.next_round()
        if then == "use":
            inbox.items()

    with pytest.raises(VertexError, match="`await` is missing") as raised:
        simulate("path:2", hasty)
    assert raised.value.frames[-1][1] == hasty.__code__.co_firstlineno + 1


def test_ctrl_c_is_a_plain_interrupt():
    async def interrupted(vertex):
        await vertex.next_round()
        if vertex.id == 2:
            signal.raise_signal(signal.SIGINT)
        await chatter(vertex)

    with pytest.raises(KeyboardInterrupt):
        simulate("cycle:6", interrupted)


def test_sys_exit_in_a_vertex_is_its_failure():
    async def quitter(vertex):
        raise SystemExit(3)

    with pytest.raises(VertexError, match="SystemExit"):
        simulate("path:2", quitter)


def test_a_vertex_cannot_hold_up_a_round_for_ever():
    async def stuck(vertex):
        if vertex.id == 1:
            await trio.sleep_forever()

    with pytest.raises(VertexError, match="vertex 1, round 0: held up"):
        trio.run(simulate_async, nx.path_graph(3), stuck, clock=MockClock(autojump_threshold=0))


async def listen(vertex):
    await vertex.receive()


async def poll_and_listen(vertex):
    await vertex.receive(timeout=0)
    await vertex.receive()


async def speak_and_listen(vertex):
    vertex.broadcast(0)
    await vertex.receive()


async def stubbornly(vertex, step):
    for _ in range(1000):  # So that a loop which spins has an end.
        with suppress(BaseException):
            await step(vertex)


async def twice_as_stubbornly(vertex, step):
    await stubbornly(vertex, partial(stubbornly, step=step))


@pytest.mark.parametrize("model", ["sync", "async", "synchronised"])
@pytest.mark.parametrize("step", [listen, poll_and_listen, speak_and_listen])
@pytest.mark.parametrize("protocol", [stubbornly, twice_as_stubbornly])
def test_a_loop_that_swallows_everything_ends_with_the_run_in_silence(protocol, step, model, monkeypatch):
    noise, steps = [], itertools.count()
    monkeypatch.setattr(sys, "unraisablehook", noise.append)

    async def counted(vertex):
        next(steps)
        await step(vertex)

    assert simulate("path:3", protocol, params={"step": counted}, model=model, stop_after=3).asleep == 3
    gc.collect()
    assert (noise, sys.unraisablehook) == ([], noise.append)
    assert next(steps) < 100


async def test_the_caller_can_cancel_a_run():
    with trio.move_on_after(0.05) as scope:
        await simulate_async("path:3", chatter, max_rounds=10**12)
    assert scope.cancelled_caught
