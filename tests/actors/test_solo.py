"""A vertex on scripted mail does what it does in a whole run."""

from contextlib import closing

import pytest
import trio

from actors import ModelError, VertexError, pack
from actors.solo import Life, Solo, SoloStep, Wake
from heatsweep import load_graph, simulate
from runtime.engines.job import Settings
from runtime.simulation.options import Options
from runtime.simulation.plan import plan_simulation


def run_alone(setup, life, script):
    with closing(Solo(setup, life)) as solo:
        return solo.run(script)


def setup_of(protocol, **options):
    return plan_simulation(load_graph("path:3"), Settings(), Options(protocol=protocol, **options)).setup


async def echo(vertex, helper=False):
    """Answers each message, and counts them on its disk, until a timeout."""

    async def answer(sender, message):
        with vertex.phase("echo"):
            vertex.send(sender, (sender, message))

    async def serve(start):
        while mail := await vertex.receive(timeout=5):
            for sender, message in mail.items():
                vertex.output = vertex.storage["heard"] = vertex.storage.get("heard", 0) + 1
                await start(sender, message)

    if helper:
        async with trio.open_nursery() as nursery:

            async def in_a_task(*arguments):
                nursery.start_soon(answer, *arguments)

            await serve(in_a_task)
    else:
        await serve(answer)
    return vertex.initiator


@pytest.mark.parametrize("helper", [False, True])
@pytest.mark.parametrize("model", ["sync", "async"])
def test_each_step_has_what_was_sent_given_and_awaited(model, helper):
    setup = setup_of(echo, model=model, params={"helper": helper}, ids={0: 30, 1: 20, 2: 10})
    past = Life(1, initiator=False), [Wake(round, {0: pack("earlier")}) for round in range(4)]
    life = Life(1, initiator=False, earlier_lives=1, past=past)
    script = [Wake(2, {0: pack("a")}), Wake(4, {2: pack("b")}), Wake(9, {}), Wake(11, {0: pack("unread")})]
    replay = run_alone(setup, life, script)
    assert replay.steps == [
        SoloStep(((0, pack((30, "a")), "echo"),), (("output", 5),), False, 7),
        SoloStep(((2, pack((10, "b")), "echo"),), (("output", 6),), False, 9),
        SoloStep((), (("output", False),), True, None),
    ]
    assert replay.storage == {"heard": 6}
    assert (replay.drew, replay.polled, replay.failure) == (False, False, None)

    unfinished = run_alone(setup, Life(1, initiator=True), [Wake(0, {})])
    assert unfinished.steps == [SoloStep((), (), False, 5)]


def test_a_later_life_draws_what_it_would_after_a_restart():
    async def draw(vertex):
        vertex.output = int(vertex.rng.integers(10**9))
        await vertex.receive(timeout=0)
        await vertex.receive()

    replay = run_alone(setup_of(draw), Life(2, initiator=True, earlier_lives=2), [Wake(0, {})])
    assert replay.steps[0].events == (("output", simulate("path:3", draw, restart={2: [1, 2]}).outputs[2]),)
    assert replay.drew
    assert replay.polled


@pytest.mark.parametrize(
    ("act", "kind"), [(lambda v: v.send(2, 0), ModelError), (lambda v: 1 / 0, VertexError)]
)
def test_a_failure_ends_the_script(act, kind):
    async def fail(vertex):
        await vertex.next_round()
        act(vertex)
        await vertex.next_round()

    replay = run_alone(setup_of(fail), Life(0, initiator=True), [Wake(round, {}) for round in range(3)])
    assert (len(replay.steps), type(replay.failure), replay.failure.round) == (2, kind, 1)


@pytest.mark.parametrize("helper", [False, True])
def test_a_script_may_come_in_parts(helper):
    setup, life = setup_of(echo, params={"helper": helper}), Life(1, initiator=True)
    script = [Wake(0, {}), Wake(4, {2: pack("b")}), Wake(9, {})]
    solo = Solo(setup, life)
    assert [solo.run([wake]).output for wake in script] == [(), (1,), (True,)]
    assert solo.needs_trio == helper
    solo.close()


@pytest.mark.parametrize(
    ("wait", "reads"),
    [
        (lambda vertex: vertex.next_round(), False),
        (lambda vertex: vertex.receive(timeout=3), False),
        (lambda vertex: vertex.receive(until=3), True),
        (lambda vertex: vertex.receive(timeout=1 + vertex.round), True),
    ],
)
def test_it_tells_whether_the_number_of_a_round_was_used(wait, reads):
    assert run_alone(setup_of(wait), Life(0, initiator=True), [Wake(0, {})]).read_round == reads
