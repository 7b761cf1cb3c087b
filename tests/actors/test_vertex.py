"""Rare ways to use a `Vertex`: Δ, receivers that are no neighbours, and very short or long waits."""

import pytest
import trio

from heatsweep import ModelError, load_graph, simulate


@pytest.mark.parametrize("model", ["sync", "async", "synchronised"])
def test_every_vertex_knows_the_largest_degree(model):
    async def protocol(vertex):
        return repr(vertex.max_degree)

    assert simulate([(0, 1), (0, 2), (0, 3), (4, 5)], protocol, model=model).outputs[5] == "3"
    assert simulate("path:1", protocol, model=model).outputs == {0: "0"}


def test_a_run_that_does_not_ask_for_the_largest_degree_does_not_find_it():
    async def protocol(vertex):
        return vertex.degree

    graph = load_graph("path:5")
    simulate(graph, protocol, start=0)
    assert "degrees" not in vars(graph)


@pytest.mark.parametrize("ids", ["sorted", "random", "anonymous"])
@pytest.mark.parametrize("same_message", [False, True])
@pytest.mark.parametrize("leaves", [3, 40])
def test_send_each_refuses_a_stranger_among_neighbours(leaves, same_message, ids):
    async def protocol(vertex):
        vertex.send_each([vertex.neighbors[0], -1], [0, 0] if same_message else [0, 1])

    with pytest.raises(ModelError, match="to -1, which is not"):
        simulate(f"star:{leaves}", protocol, start=0, ids=ids)


@pytest.mark.parametrize("over", [{"until": 0}, {"timeout": 0}], ids=str)
def test_a_wait_that_is_over_at_once_lets_a_helper_task_run(over):
    async def protocol(vertex):
        helped = []

        async def helper():
            helped.append(vertex.round)

        async with trio.open_nursery() as nursery:
            nursery.start_soon(helper)
            for _ in range(5):
                assert await vertex.receive(**over) == {}
            return list(helped)

    assert simulate("path:2", protocol).outputs == {0: [0], 1: [0]}


@pytest.mark.parametrize("bandwidth", [None, "unlimited"])
@pytest.mark.parametrize("model", ["sync", "synchronised"])
def test_a_wait_may_be_longer_than_one_message_can_say(model, bandwidth):
    async def protocol(vertex):
        await vertex.receive(until=2**66)
        return vertex.round

    result = simulate("path:3", protocol, model=model, bandwidth=bandwidth, max_rounds=2**67)
    assert set(result.outputs.values()) == {2**66}


@pytest.mark.parametrize("model", ["sync", "synchronised"])
def test_a_vertex_can_send_its_weights(model):
    async def protocol(vertex):
        vertex.broadcast(vertex.weights)
        return await vertex.next_round()

    assert simulate([(0, 1, 5), (1, 2, 7)], protocol, weight=True, model=model).outputs[0] == {
        1: {0: 5, 2: 7}
    }
