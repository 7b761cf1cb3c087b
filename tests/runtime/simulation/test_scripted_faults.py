"""The adversary and the Byzantine vertex that follow a script."""

import pytest

from heatsweep import InputError, liar, message_delays, simulate


async def count(vertex):
    """0 sends the numbers 0 to 2, one in a round. Each vertex gives what it heard, with the rounds."""
    heard = []
    for round in range(7):
        if vertex.id == 0 and round < 3:
            vertex.broadcast(round)
        heard += [(vertex.round, message) for message in (await vertex.next_round()).values()]
    return heard


def test_each_message_has_its_own_fate_in_every_run():
    adversary = message_delays({(0, 1, 0): (0, 4), (0, 1, 1): None})
    for _ in range(2):
        assert simulate("path:2", count, adversary=adversary).outputs[1] == [(1, 0), (3, 2), (5, 0)]


def test_a_liar_sends_in_its_rounds():
    result = simulate("clique:3", count, byzantine={0: liar([(3, 1, "b"), (0, 1, "a"), (3, 2, "c")])})
    assert result.outputs == {1: [(1, "a"), (4, "b")], 2: [(4, "c")]}


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: message_delays({(0, 1): 2}), "sender, receiver, number"),
        (lambda: message_delays({(0, 1, 0): -1}), "delay of a message"),
        (lambda: simulate("path:3", count, adversary=message_delays({(0, 2, 0): 1})), "no edge joins"),
        (lambda: liar([(1, "a")]), "round, neighbour, message"),
    ],
)
def test_a_bad_script(make, complaint):
    with pytest.raises(InputError, match=complaint):
        make()
