import json
import math
import os
import subprocess
import sys
from collections import Counter
from hashlib import sha256

import msgpack
import pytest

import runtime
from actors import InputError, ModelError, RoundLimitError, VertexError


async def flood(vertex):
    if not vertex.initiator:
        await vertex.receive()
    vertex.broadcast(vertex.round)


def read(path):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return [json.loads(line, parse_constant=refuse) for line in path.read_text().splitlines()]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trace.jsonl"


@pytest.fixture
def older(path):
    path.write_text("an older trace\n")
    return path


def test_a_flood_on_a_path_line_by_line(path):
    runtime.simulate([("a", "b"), ("b", "c")], flood, start="a", trace=path)
    hops = [(0, "a", "b"), (1, "b", "a"), (1, "b", "c"), (2, "c", "b")]
    assert read(path) == [
        {"format": 1, "round": r, "sender": u, "receiver": v, "bits": 8, "value": r, "phase": "main"}
        for r, u, v in hops
    ]


def test_the_lines_add_up_to_the_cost_of_each_phase(path):
    cost = runtime.local_cluster("karate", 0, size=16, phi=0.1, trace=path).cost
    messages, bits = Counter(), Counter()
    for line in read(path):
        messages[line["phase"]] += 1
        bits[line["phase"]] += line["bits"]
    assert len(messages) > 2
    assert messages == Counter({phase.name: phase.messages for phase in cost.phases})
    assert bits == Counter({phase.name: phase.bits for phase in cost.phases})


def test_a_run_repeats_byte_for_byte(tmp_path):
    for name in "ab":
        runtime.heat_kernel_pagerank("lesmis", "Valjean", trace=tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != b""


def nested(depth, inner):
    return [nested(depth - 1, inner)] if depth else inner


FAR_FUTURE = msgpack.Timestamp(2**60)


@pytest.mark.parametrize(
    ("message", "value"),
    [
        ((None, True, -1.5, 2**64 - 1, "é\n\u2028"), [None, True, -1.5, 2**64 - 1, "é\n\u2028"]),
        ({"a": (1,)}, {"a": [1]}),
        (b"\x00\xff", {"$bytes": "00ff"}),
        ((math.nan, math.inf, -math.inf), [{"$float": "nan"}, {"$float": "inf"}, {"$float": "-inf"}]),
        ({1: "a", "1": "b", (2, b"c"): 0}, {"$map": [[1, "a"], ["1", "b"], [[2, {"$bytes": "63"}], 0]]}),
        ({"$bytes": "00"}, {"$map": [["$bytes", "00"]]}),
        (msgpack.ExtType(5, b"\x01"), {"$ext": [5, "01"]}),
        (nested(32, 0), nested(32, 0)),
        (nested(33, 0), {"$msgpack": "91" * 33 + "00"}),
        (FAR_FUTURE, {"$msgpack": msgpack.packb(FAR_FUTURE).hex()}),
    ],
)
def test_the_form_of_a_value(path, message, value):
    async def say(vertex):
        if vertex.initiator:
            vertex.broadcast(message)

    runtime.simulate("path:2", say, start=0, bandwidth="unlimited", trace=path)
    assert [line["value"] for line in read(path)] == [value]


def test_labels_and_phases_stay_on_their_line(path):
    names = ['"},\n{', "\u2028\udc80\\"]

    async def say(vertex):
        with vertex.phase(names[vertex.id]):
            vertex.broadcast(0)

    runtime.simulate([tuple(names)], say, trace=path)
    assert [(line["sender"], line["phase"]) for line in read(path)] == [(name, name) for name in names]


def test_lost_messages_are_traced_as_sent(path):
    result = runtime.simulate("star:5", flood, start=0, loss=1.0, trace=path)
    assert len(read(path)) == result.cost.faults.lost == 4


def test_a_round_is_on_disk_before_the_next_begins(path):
    async def watch(vertex):
        vertex.broadcast(0)
        await vertex.next_round()
        return len(read(path))

    assert runtime.simulate("path:2", watch, trace=path).outputs == {0: 2, 1: 2}


@pytest.mark.parametrize("rounds", [0, 3])
def test_a_failure_keeps_the_rounds_before_it(older, rounds):
    async def fail(vertex):
        for _ in range(rounds):
            vertex.broadcast(0)
            await vertex.next_round()
        raise ValueError

    with pytest.raises(VertexError):
        runtime.simulate("path:2", fail, trace=older)
    assert [line["round"] for line in read(older)] == sorted([*range(rounds)] * 2)


def test_a_run_that_never_ends_is_traced_to_its_limit(path):
    async def chatter(vertex):
        while True:
            vertex.broadcast(0)
            await vertex.next_round()

    with pytest.raises(RoundLimitError):
        runtime.simulate("path:2", chatter, max_rounds=5, trace=path)
    assert read(path)[-1]["round"] == 5


def test_a_message_that_cannot_be_decoded_is_traced_as_its_bytes(path):
    class Key(dict):
        __hash__ = object.__hash__

    async def say(vertex):
        vertex.broadcast({Key(): 1})

    with pytest.raises(ModelError):
        runtime.simulate("path:2", say, start=0, trace=path)
    assert [line["value"] for line in read(path)] == [{"$msgpack": "818001"}]


def test_a_silent_run_leaves_an_empty_trace(older):
    async def silent(vertex):
        pass

    runtime.simulate("path:2", silent, trace=older)
    assert older.read_text() == ""


def test_a_run_that_never_starts_leaves_the_older_trace(older, tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        runtime.simulate("path:2", flood, trace=older, report=tmp_path / "missing" / "page.html")
    assert older.read_text() == "an older trace\n"


def test_an_unwritable_path_is_refused_before_the_run(tmp_path):
    started = []

    async def note(vertex):
        started.append(vertex.id)

    with pytest.raises(InputError, match="folder does not exist"):
        runtime.simulate("path:2", note, trace=tmp_path / "missing" / "trace.jsonl")
    assert started == []


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_input_error():
    with pytest.raises(InputError, match="cannot write /dev/full: No space"):
        runtime.simulate("karate", flood, trace="/dev/full")


def test_a_run_without_a_trace_or_a_page_does_not_load_them():
    script = (
        "import runtime, sys; runtime.heat_kernel_pagerank('path:2', 0);"
        "print({'runtime.replay.trace', 'runtime.replay'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


async def count_mail(vertex):
    for _ in range(6):
        vertex.broadcast((vertex.round, len(await vertex.next_round())))


@pytest.mark.parametrize(
    ("call", "subject", "options", "digest"),
    [
        ("simulate", count_mail, {}, "a37567a6ffc0f652"),
        (
            "simulate",
            count_mail,
            {"loss": 0.3, "delay": 3, "crash": {0: 2, 5: 0}, "rng": 4},
            "44bc774dfd0e536d",
        ),
        ("simulate", "flood", {"start": 0, "delay": 2}, "87041a08165086a3"),
        ("heat_kernel_pagerank", 0, {"estimator": "mass"}, "1426c8d6bcf06e02"),
        ("local_cluster", 0, {"size": 16, "phi": 0.1, "estimator": "mass"}, "1be2a434926f62ae"),
    ],
)
def test_a_run_of_the_release_keeps_its_lines_beside_a_page(path, call, subject, options, digest):
    """Each digest is that of the trace which b78d2bb wrote."""
    getattr(runtime, call)("karate", subject, trace=path, report=path.with_suffix(".html"), **options)
    assert sha256(path.read_bytes()).hexdigest().startswith(digest)


def test_the_manuals_pandas_call_keeps_labels_and_large_integers(path):
    async def tell(vertex):
        vertex.broadcast(2**53 + 1 if vertex.id else None)

    pandas = pytest.importorskip("pandas")
    runtime.simulate([("007", "08")], tell, bandwidth="unlimited", trace=path)
    with path.open() as lines:
        table = pandas.DataFrame(map(json.loads, lines), dtype=object)
    assert (list(table["sender"]), list(table["value"])) == (["007", "08"], [None, 2**53 + 1])
