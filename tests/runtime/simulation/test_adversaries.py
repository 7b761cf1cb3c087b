"""Adversaries, crashes in mid-broadcast and restarts, with each arrival worked out by hand."""

import json
import pickle
import random
import shlex

import pytest

from heatsweep import InputError, edge_schedule, link_delays, link_down, partition, simulate
from runtime.main import main


async def log(vertex, rounds: int = 6):
    """Each sends its round for a while. The output lists (sender, sent, received)."""
    heard = []
    while vertex.round < 15:
        if vertex.round < rounds:
            vertex.broadcast(vertex.round)
        mail = await vertex.next_round()
        heard += [(sender, sent, vertex.round) for sender, sent in mail.items()]
    return heard


def sent_rounds(result, sender, receiver):
    return [sent for source, sent, _ in result.outputs[receiver] if source == sender]


def test_an_adversary_sees_labels_and_decoded_messages_in_a_fixed_order():
    async def greet(vertex):
        vertex.broadcast([vertex.degree, "hi"])

    seen = []
    simulate([("b", "a"), ("b", "c")], greet, ids="random", adversary=lambda *all: seen.append(all))
    assert sorted(seen) == [
        (0, "a", "b", (1, "hi")),
        (0, "b", "a", (2, "hi")),
        (0, "b", "c", (2, "hi")),
        (0, "c", "b", (1, "hi")),
    ]
    assert [sender for _, sender, _, _ in seen] == ["a", "b", "b", "c"]


def test_overtaking_copies_and_messages_that_are_due_together():
    fates = {0: (3, 3), 1: 0, 2: 1, 3: None, 4: 2, 5: ()}
    result = simulate("path:2", log, adversary=lambda round, sender, *_: 0 if sender else fates[round])
    assert [row[1:] for row in result.outputs[1]] == [(1, 2), (0, 4), (0, 5), (2, 6), (4, 7)]
    assert dict(result.cost.faults) == {"lost": 2, "delayed": 4, "crashed": 0, "duplicated": 1}
    assert result.cost.messages == 12


def test_several_adversaries_add_their_delays_and_multiply_their_copies():
    both = [lambda *_: (0, 4), link_delays({(0, 1): 2, (1, 0): 0})]
    result = simulate("path:2", log, params={"rounds": 1}, adversary=both)
    assert result.outputs == {0: [(1, 0, 1), (1, 0, 5)], 1: [(0, 0, 3), (0, 0, 7)]}


def test_an_adversary_that_does_nothing_leaves_loss_and_delay_as_they_are():
    runs = [simulate("cycle:5", log, loss=0.3, delay=3, adversary=f) for f in (None, lambda *_: 0)]
    assert runs[0].outputs == runs[1].outputs


def test_ready_made_adversaries():
    result = simulate("path:3", log, adversary=link_down(0, 1, 2, 3, one_way=True))
    assert (sent_rounds(result, 0, 1), sent_rounds(result, 1, 0)) == ([0, 1, 4, 5], [0, 1, 2, 3, 4, 5])
    result = simulate("path:3", log, adversary=partition([0, 1], 1, 4))
    assert [sent_rounds(result, *arc) for arc in ((1, 2), (2, 1), (0, 1))] == [[0, 5], [0, 5], [*range(6)]]
    result = simulate("path:3", log, adversary=edge_schedule([(0, 1, 1), (1, 0, 4, None)]))
    assert [sent_rounds(result, *arc) for arc in ((0, 1), (1, 0), (1, 2))] == [
        [1, 4, 5],
        [1, 4, 5],
        [*range(6)],
    ]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            "--link-down 0 1 2- --one-way-down 2 1 3",
            {"adversary": [link_down(0, 1, 2), link_down(2, 1, 3, 3, one_way=True)]},
        ),
        ("--partition 0,2 1-2", {"adversary": partition([0, 2], 1, 2)}),
        ("--link-delay 0 1 3", {"adversary": link_delays({(0, 1): 3})}),
        ("--schedule SCHEDULE", {"adversary": edge_schedule([(0, 1, 1, 2), (1, 2, 4, None)])}),
        (f"--adversary {__file__}:odd", {"adversary": lambda round, *_: round % 2}),
        ("--crash-sending 1@2 0 --restart 1@4", {"crash": {1: (2, [0])}, "restart": {1: 4}}),
    ],
)
def test_each_flag_is_its_keyword(flags, options, tmp_path, capsys):
    (path := tmp_path / "edges.csv").write_text("u,v,first,last\n0,1,1,2\n2,1,4,inf\n")
    words = [str(path) if word == "SCHEDULE" else word for word in shlex.split(flags)]
    assert main(["run", f"{__file__}:log", "path:3", "--json", *words]) == 0
    expected = simulate("path:3", log, **options)
    assert json.loads(capsys.readouterr().out) == expected.to_json()
    assert expected.outputs != simulate("path:3", log).outputs


def odd(round, sender, receiver, message):
    return round % 2


def test_a_crash_in_mid_broadcast_reaches_only_some_and_leaves_no_output():
    async def once(vertex):
        vertex.broadcast(None)
        return "done" if vertex.id == 0 else list(await vertex.next_round())

    result = simulate("star:4", once, crash={0: (0, [1, 3])})
    assert (result.outputs, result.crashed, result.cost.messages) == ({1: [0], 2: [], 3: [0]}, (0,), 5)
    assert simulate("star:4", once, crash={0: (1, [])}).outputs[0] == "done"


def test_a_restart_forgets_everything():
    async def count(vertex):
        vertex.show(born=vertex.round)
        born, draw = vertex.round, vertex.rng.random()
        vertex.output = "from an earlier life"
        while vertex.round < 9:
            await vertex.next_round()
        return born, draw

    plain = simulate("path:3", count).outputs
    result = simulate("path:3", count, crash={0: 2}, restart={0: 5, 1: 3, 2: 20}, record=True)
    assert [born for born, _ in result.outputs.values()] == [5, 3, 0]
    assert [result.outputs[v][1] == plain[v][1] for v in range(3)] == [False, False, True]
    assert (result.crashed, result.cost.vertices_woken, result.cost.rounds) == ((), 3, 9)
    assert dict(result.cost.faults) == {"lost": 0, "delayed": 0, "crashed": 1, "restarted": 2}
    assert [result.state(round)[1] for round in (2, 3)] == [{"born": 0}, {"born": 3}]


def test_a_restarted_vertex_that_was_no_initiator_sleeps_until_it_has_mail():
    result = simulate("path:2", log, start=0, crash={1: 2}, restart={1: 4})
    assert sent_rounds(result, 1, 0) == [1, 4, 5]


def raising(round, sender, receiver, message):
    return 1 / round


async def awaiting(round, sender, receiver, message):
    return 0


@pytest.mark.parametrize(
    ("adversary", "words", "line"),
    [
        (raising, "raised ZeroDivisionError.* from 0 to 1 in round 0", "return 1 / round"),
        (awaiting, "not `async def`", "async def awaiting"),
        (lambda round: 0, r"must take \(round, sender", "lambda round: 0"),
        (lambda *_: -1, "gave -1", "lambda *_: -1"),
        (lambda *_: True, "gave True", "lambda *_: True"),
        (lambda *_: (0, 0.5), r"gave \(0, 0.5\)", "lambda *_: (0, 0.5)"),
    ],
)
def test_a_faulty_adversary_is_blamed_at_its_own_line(adversary, words, line):
    with pytest.raises(InputError, match=words) as caught:
        simulate("path:2", log, adversary=adversary)
    assert line in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (lambda: {"adversary": link_down(0, 2)}, "no edge joins '0' and '2'"),
        (lambda: {"adversary": link_down(0, 1, 3, 2)}, "the last round"),
        (lambda: {"adversary": partition([7])}, "no vertex is labelled '7'"),
        (lambda: {"adversary": edge_schedule([(0, 1, "soon")])}, "row 1: the first round"),
        (lambda: {"adversary": 3}, "a function"),
        (lambda: {"crash": {0: (1, [2])}}, "'2' is no neighbour of '0'"),
        (lambda: {"restart": {0: 0}}, "round of a restart"),
    ],
)
def test_a_bad_fault_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate("path:3", log, **options())


def test_overlapping_spans_in_any_order_and_a_pickle_that_calls_do_not_change():
    draw = random.Random(0)
    for _ in range(100):
        spans = [
            (first := draw.randrange(30), first + draw.randrange(6)) for _ in range(draw.randrange(1, 8))
        ]
        schedule = edge_schedule([("a", "b", *span) for span in spans] + [("b", "a", 33, None)])
        before = pickle.dumps(schedule)
        up = {round for first, last in [*spans, (33, 40)] for round in range(first, last + 1)}
        assert {round for round in range(41) if schedule(round, "a", "b", None) == 0} == up
        assert pickle.dumps(schedule) == before
