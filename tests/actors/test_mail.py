"""Mail belongs to its round, and `send_each` is many sends in one call."""

import networkx as nx
import numpy as np
import pytest

from actors.barrier import Barrier
from actors.guards.referee import Referee
from actors.inbox import Inbox
from heatsweep import ModelError, VertexError, simulate


async def late_reader(vertex):
    if vertex.initiator:
        vertex.broadcast("first")
        await vertex.next_round()
        return vertex.broadcast("second")
    return [await vertex.next_round(), await vertex.next_round(), await vertex.receive(until=9)]


def test_waking_mail_that_is_not_read_never_comes_back_and_a_note_says_where():
    result = simulate("star:4", late_reader, start=0)
    assert result.outputs[3] == [{0: "second"}, {}, {}]
    [note] = result.notes
    assert note.startswith("3 vertices called next_round()")
    assert all(
        part in note for part in ("receive()", "'1'", f"line {late_reader.__code__.co_firstlineno + 5}")
    )


def test_waking_mail_that_is_read_or_left_by_a_return_needs_no_note():
    async def reader(vertex):
        if vertex.id == 0:
            return vertex.broadcast("hello")
        return (await vertex.receive(), await vertex.next_round()) if vertex.id == 1 else None

    result = simulate("star:3", reader, start=0)
    assert (result.outputs[1], result.notes) == (({0: "hello"}, {}), ())


def test_silent_rounds_look_at_each_waiter_a_bounded_number_of_times():
    looks = 0

    class Counted(Inbox):
        def __getattribute__(self, name):
            nonlocal looks
            looks += name == "deadline"
            return super().__getattribute__(name)

    barrier = Barrier()
    inboxes = [Counted(barrier, Referee(barrier), v, None) for v in range(500)]
    for inbox in inboxes[-1], *inboxes[:-1]:
        inbox.deadline = 9
        barrier.set_alarm(9, inbox)
    for v, inbox in enumerate(inboxes):
        assert barrier.next_alarm() == (9, v, "main")
        inbox.deadline = None
    assert barrier.next_alarm() is None
    assert looks <= 2 * 500


def test_an_alarm_that_was_passed_over_can_be_set_again():
    async def wait(vertex):
        if vertex.id == 1:
            for round in (1, 10):
                await vertex.receive(until=round)
                vertex.broadcast(None)
            return (await vertex.receive(until=30), vertex.round)
        await vertex.receive(until=30)
        await vertex.receive()  # Rounds 3 to 10 are silent, with no alarm of this vertex's.
        return (await vertex.receive(until=30), vertex.round)

    assert simulate("path:2", wait).outputs == {0: ({}, 30), 1: ({}, 30)}


@pytest.mark.parametrize("ids", ["sorted", "random", "anonymous"])
def test_send_each_is_the_sends_one_by_one(ids, tmp_path):
    async def deal(vertex, together):
        heard = []
        for keep in (1, 0.5, 0.05):
            some = vertex.neighbors if keep == 1 else vertex.rng.permutation(vertex.neighbors)
            some = some[: round(keep * vertex.degree)]
            counts = vertex.rng.integers(1000, size=len(some))
            if together:
                vertex.send_each(some, counts)
            else:
                for neighbor, count in zip(some, counts, strict=True):
                    vertex.send(neighbor, count)
            heard.append(list((await vertex.next_round()).items()))
        return heard

    for graph in ("lesmis", "regular:400x8"):
        one, many = (
            simulate(graph, deal, params={"together": way}, ids=ids, trace=tmp_path / f"{way}")
            for way in (False, True)
        )
        assert (one.outputs, one.cost) == (many.outputs, many.cost)
        assert (tmp_path / "False").read_text() == (tmp_path / "True").read_text()


@pytest.mark.parametrize(
    ("act", "kind", "words"),
    [
        (lambda v: v.send_each([0, 2], [1, bytes(30)]), ModelError, "256 bits.*128 bits"),
        (lambda v: v.send_each([0, 2], [1, {1}]), ModelError, "cannot pack"),
        (lambda v: v.send_each([0, 0], [1, 2]), ModelError, "second message to 0"),
        (lambda v: v.send_each([0, 1], [1, 2]), ModelError, "not the id of a neighbour"),
        (lambda v: v.send_each([0.0], [1]), ModelError, "not the id of a neighbour"),
        (
            lambda v: (v.send_each([2], [300]), v.send(0, 1), v.send(2, 1)),
            ModelError,
            "to 2 .*8 bits after 24",
        ),
        (lambda v: (v.send(2, 1), v.send_each([0, 2], [1, 2])), ModelError, "second message to 2"),
        (lambda v: (v.send_each([2], [1]), v.broadcast(1)), ModelError, "second message to 2"),
        (lambda v: v.send_each([0, 2], [1]), VertexError, "1 messages for 2 neighbours"),
        (lambda v: v.send(np.int64(1), 1), ModelError, "not the id of a neighbour"),
    ],
)
def test_send_each_drops_no_check(act, kind, words):
    async def cheat(vertex):
        if vertex.id == 1:
            act(vertex)

    with pytest.raises(kind, match=words):
        simulate(nx.path_graph(3), cheat)
