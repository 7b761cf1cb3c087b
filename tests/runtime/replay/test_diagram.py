"""A page's events, against what the vertices themselves wrote down."""

import itertools
from bisect import bisect_right
from collections import Counter, defaultdict
from contextlib import suppress

import pytest

import runtime
from actors import RoundLimitError, VertexError
from runtime.replay import diagram
from runtime.replay.message_log import MOST_COPIES
from tests.reference.cases import random_case
from tests.runtime.replay.test_replay import chatter, data_of, fates_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "replay.html"


def witness(notes):
    """A random protocol in which every message and output differs. `notes` gets what each vertex does."""
    numbers = itertools.count()

    async def protocol(vertex):
        draw, own = vertex.rng.integers, notes[str(vertex.id)]

        async def listen(wait):
            mail = await vertex.receive(timeout=wait)
            heard = [("receive", str(sender), str(number)) for sender, number in mail.items()]
            own.extend(heard or [("timeout", wait)])

        if not (vertex.initiator and vertex.asynchronous):  # Or with rounds it might send twice in one.
            await listen(0)
        for _ in range(draw(9)):
            own.append(("show", next(numbers)))
            vertex.show(last=own[-1][1])
            for neighbor in vertex.neighbors * (2 if vertex.asynchronous else 1):
                if draw(2):
                    own.append(("send", str(neighbor), str(number := next(numbers))))
                    vertex.send(neighbor, number)
            if not draw(3):
                vertex.output = next(numbers)
                own.append(("output", vertex.output))
            await listen(int(draw(0 if vertex.asynchronous else 1, 9)))
        own.append(("output", "None"))

    return protocol


def told(data, event):
    """An event's acts in the form of the witness's notes."""
    for kind, value in event[2]:
        if kind in ("send", "receive"):
            _, sender, receiver, text, _ = data["lines"][value]
            yield kind, receiver if kind == "send" else sender, text
        elif kind in ("output", "timeout"):
            yield kind, value


def standing(histories, slot, moment):
    for own, *_, moments, values in histories:
        if own == slot and (place := bisect_right(moments, moment)):
            return values[place - 1]
    return None


def witnessed(seeds, path, model):
    """Each seed with its page's data and its notes. A message in too many copies leaves no diagram."""
    for seed in seeds:
        graph, options = random_case(seed)
        options |= {"ids": "sorted", "byzantine": None, "model": model}
        options["fifo"] = model == "sync" or seed % 2 == 0
        notes = defaultdict(list)
        with suppress(RoundLimitError):
            runtime.simulate(graph, witness(notes), **options, report=path)
        data = data_of(path)
        data["lines"] = fates_of(data)
        if all(len(line[4]) < MOST_COPIES for line in data["lines"]):
            left = {line[3] for line in data["lines"]}
            for own in notes.values():
                own[:] = [note for note in own if note[0] != "send" or note[2] in left]
            yield seed, data, notes


def test_without_rounds_each_event_has_its_own_message_and_the_state_that_followed_it(path):
    shared_ticks = 0
    for seed, data, notes in witnessed(range(60), path, "async"):
        events = data.get("events", [])
        shared_ticks += sum(a[:2] == b[:2] for a, b in itertools.pairwise(events))
        for slot, label in enumerate(data["labels"]):
            own, shown = notes[label], None
            for moment, event in enumerate(events):
                if event[1] != slot:
                    continue
                acts = list(told(data, event))
                assert all(act[0] in ("send", "output") for act in acts[1:]), seed
                if ["restart", None] in event[2]:
                    shown = None
                if (state := standing(data["states"]["values"], slot, moment)) != shown:
                    acts.insert(sum(act[0] in ("receive", "timeout") for act in acts), ("show", state))
                assert own[: len(acts)] == acts, seed
                own, shown = own[len(acts) :], state
            assert own == [], seed
    assert shared_ticks > 100


def test_with_rounds_an_event_is_all_that_a_vertex_does_in_one(path):
    for seed, data, notes in witnessed(range(40), path, "sync"):
        events, found = data.get("events", []), defaultdict(Counter)
        assert len({tuple(event[:2]) for event in events}) == len(events)
        for event in events:
            found[data["labels"][event[1]]].update(told(data, event))
        for label in data["labels"]:
            read = Counter(note for note in notes[label] if note[0] != "show")
            assert found[label] == read, seed


@pytest.mark.parametrize("model", ["sync", "async"])
def test_every_copy_arrives_once_after_its_sending_unless_the_run_ends_first(path, model):
    for seed, data, _ in witnessed(range(115, 140), path, model):
        sent, arrivals, lost = set(), defaultdict(list), set()
        for round, _, acts in data.get("events", []):
            sent |= {place for kind, place in acts if kind == "send"}
            lost |= {place for kind, place in acts if kind == "lose"}
            for place in (place for kind, place in acts if kind in ("receive", "unread")):
                assert place in sent, seed
                arrivals[place].append(round)
        for place, (round, *_, delays) in enumerate(fates_of(data)):
            due = [round + 1 + delay for delay in delays]
            assert place in sent, seed
            assert arrivals[place] == [own for own in due if own <= data["rounds"]], seed
            assert (place in lost) == (model == "async" and not delays), seed


@pytest.mark.parametrize("model", ["sync", "async"])
def test_mail_is_unread_while_its_receiver_is_down_and_after_it_has_returned(path, model):
    async def listen(vertex):
        for round in range(7 if vertex.id == 0 else 0):
            vertex.send(1, round)
            await vertex.receive(timeout=1)
        while vertex.id == 1 and await vertex.receive() != {0: 4}:
            pass

    faults = {"crash": {1: 2}, "restart": {1: [4, 5]}, "adversary": lambda *_: 0}
    runtime.simulate("path:2", listen, model=model, report=path, **faults)
    data = data_of(path)
    acts = [(round, kind) for round, slot, own in data["events"] if slot == 1 for kind, _ in own]
    assert acts == [
        *((1, "receive"), (2, "crash"), (2, "unread"), (3, "unread"), (4, "restart"), (4, "receive")),
        *((5, "restart"), (5, "receive"), (5, "output"), (5, "return"), (6, "unread"), (7, "unread")),
    ]


def test_the_failure_is_the_last_event_though_others_step_in_its_tick(path):
    async def divide(vertex):
        vertex.broadcast(None)
        await vertex.receive()
        return 1 / vertex.id

    with pytest.raises(VertexError):
        runtime.simulate("clique:3", divide, model="async", adversary=lambda *_: 0, report=path)
    data = data_of(path)
    round, slot, acts = data["events"][-1]
    assert (round, data["labels"][slot], [kind for kind, _ in acts]) == (1, "0", ["receive", "fail"])


def test_outputs_are_held_as_they_change_and_a_restart_forgets_them(path):
    async def count(vertex):
        for round in range(vertex.round, 6):
            if round in (1, 2):
                vertex.output = round
            await vertex.next_round()
        return "last"

    runtime.simulate("path:1", count, restart={0: 4}, report=path)
    assert data_of(path)["states"]["outputs"] == [[0, [1, 2, 4, 6], [1, 2, None, "'last'"]]]


@pytest.mark.parametrize(
    ("graph", "rounds", "drawn"),
    [("cycle:40", 25, True), ("cycle:41", 1, False), ("path:2", 1001, False)],
)
def test_only_a_small_run_has_events(path, graph, rounds, drawn):
    runtime.simulate(graph, chatter, params={"rounds": rounds}, report=path)
    assert ("events" in data_of(path)) == drawn


def test_a_run_with_few_messages_but_a_long_journal_has_no_events(path):
    async def tick(vertex):
        for _ in range(diagram.MAX_ENTRIES):
            await vertex.receive(timeout=1)

    runtime.simulate("path:1", tick, report=path)
    assert "events" not in data_of(path)


@pytest.mark.parametrize("model", ["sync", "async"])
def test_the_storage_is_held_after_each_step_and_survives_a_restart(path, model):
    async def keep(vertex):
        disk = vertex.storage
        if disk:
            del disk["log"]
            return next(disk["numbers"])
        disk.update(log=[], numbers=(number for number in (7, 8)))
        while True:
            await vertex.receive(timeout=1)
            disk["log"].append(len(disk["log"]))

    result = runtime.simulate("path:1", keep, model=model, restart={0: 3}, report=path)
    states = data_of(path)["states"]
    assert result.outputs == {0: 7}  # To look at the generator did not use it up.
    assert states["names"] == ["stored log", "stored numbers"]
    assert states["values"][0][2:] == [[0, 1, 2, 3], ["[]", "[0]", "[0, 1]", None]]
    assert states["values"][1][2] == [0]
