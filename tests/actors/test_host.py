"""Vertices are woken in waves, which a protocol must not be able to tell."""

import pytest
import trio
from trio.testing import MockClock

from runtime import VertexError, simulate, simulate_async

WAVE = 32


@pytest.fixture(autouse=True)
def small_waves(monkeypatch):
    monkeypatch.setattr("actors.host.WAVE", WAVE)


@pytest.mark.parametrize("n", [WAVE - 1, WAVE, WAVE + 1, 3 * WAVE])
def test_the_lowest_vertex_is_blamed_though_it_is_woken_last(n):
    async def fail_together(vertex):
        if vertex.id > 1:
            vertex.send(vertex.id - 1, None)
        await vertex.next_round()  # Vertex 0 has no mail, and alarms ring after the mail is out.
        raise ValueError(vertex.id)

    for _ in range(6):
        with pytest.raises(VertexError, match="vertex 0, round 1"):
            simulate(f"path:{n}", fail_together)


def test_what_an_early_wave_sends_waits_for_the_next_round():
    async def count(vertex):
        heard = []
        for _ in range(3):
            vertex.broadcast(vertex.round)
            heard.append(tuple((await vertex.next_round()).values()))
        return tuple(heard)

    assert set(simulate("cycle:900", count).outputs.values()) == {((0, 0), (1, 1), (2, 2))}


def test_mail_is_kept_for_a_vertex_whose_own_timeout_ends_its_wait():
    scope = trio.CancelScope()

    async def impatient(vertex):
        vertex.broadcast(vertex.id)
        if vertex.id == 899:
            with scope:
                await vertex.receive()
            await trio.sleep(0.01)
        mail = await vertex.receive()
        scope.cancel()
        return mail

    assert simulate("path:900", impatient).outputs[899] == {898: 898}


def test_a_long_round_is_no_stall():
    clock = MockClock()

    async def slow(vertex):
        clock.jump(1)

    assert len(trio.run(simulate_async, "path:2000", slow, clock=clock).outputs) == 2000
