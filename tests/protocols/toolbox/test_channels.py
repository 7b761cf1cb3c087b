"""Channels keep each edge's order, for messages of any length."""

import pytest

from protocols import Channels
from runtime import simulate

MESSAGES = [None, b"", b"\x92", "x" * 15, "é" * 200, (1, (2.5, b"y" * 40)), {"k": tuple(range(60))}, 7]


@pytest.mark.parametrize(
    "options", [{}, {"bandwidth": 24}, {"bandwidth": "unlimited"}, {"delay": 4}, {"model": "async"}], ids=str
)
def test_messages_come_whole_and_in_order(options):
    async def protocol(vertex):
        channels = Channels(vertex)
        for message in MESSAGES:
            await channels.send(vertex.neighbors, message)
        return [[(await channels.receive([v]))[v] for _ in MESSAGES] for v in vertex.neighbors]

    outputs = simulate("cycle:4", protocol, start=0, ids="anonymous", **options).outputs
    assert outputs == dict.fromkeys(range(4), [MESSAGES] * 2)


def test_a_message_that_fits_costs_what_it_would_alone():
    result = simulate("path:2", lambda vertex: Channels(vertex).exchange(vertex.neighbors, "x" * 15))
    assert (result.cost.rounds, result.cost.messages, result.cost.bits) == (1, 2, 2 * 128)


def test_receive_any_leaves_the_mail_of_others():
    async def protocol(vertex):
        channels = Channels(vertex)
        if vertex.id:
            return await channels.send([0], "x" * 20 * vertex.id)
        return [(await channels.receive_any(some))[0] for some in ([2, 3], [1, 3], [3])]

    assert simulate("star:4", protocol).outputs[0] == [2, 1, 3]


def test_of_several_that_are_heard_together_receive_any_takes_the_lowest():
    async def protocol(vertex):
        channels = Channels(vertex)
        if vertex.id:
            return await channels.send([0], 10 * vertex.id)
        return [await channels.receive_any([3, 1, 2]) for _ in range(3)]

    assert simulate("star:4", protocol).outputs[0] == [(1, 10), (2, 20), (3, 30)]
