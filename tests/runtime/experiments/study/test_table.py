"""The stored table: resuming it, and refusing to mix or lose rows."""

import csv
import itertools
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import heatsweep
from actors import InputError
from runtime.experiments.study.function import study

PROTOCOL = """
import study_helper

async def talk(vertex, word=""):
    {comment}
    for _ in range(study_helper.turns()):
        vertex.broadcast(word)
        await vertex.next_round()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "study_helper", raising=False)
    Path("study_helper.py").write_text("def turns():\n    return 2\n")
    Path("talk.py").write_text(PROTOCOL.format(comment=""))


def made(graph="tree:{n}", protocol="talk.py:talk", stop_at=None, **asked):
    """The study, and how many runs it took."""
    runs = []

    def progress(done, total):
        runs.append(done)
        if done == stop_at:
            raise KeyboardInterrupt

    asked = {"vary": {"n": [3, 5]}, "repeats": 2, "csv": "t.csv", **asked}
    return study(protocol, graph, progress=progress, **asked), len(runs)


def stored():
    with open("t.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_only_what_is_missing_is_run_after_an_interrupt_or_a_torn_line():
    whole, _ = made(csv="whole.csv")
    with pytest.raises(KeyboardInterrupt):
        made(stop_at=3)
    assert len(stored()) == 3
    Path("t.csv").write_bytes(Path("t.csv").read_bytes()[:-5])
    resumed, runs = made()
    assert (runs, resumed.rows) == (2, whole.rows)
    assert Path("t.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert made()[1] == 0


def test_more_values_add_rows_and_fewer_lose_none():
    made()
    assert made(repeats=3)[1] == 2
    other, runs = made(vary={"n": [8]})
    assert (runs, len(other.rows), len(stored())) == (2, 2, 8)
    assert "6 rows at other values" in other.notes[0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"params": {"word": "hi"}}, "another study"),
        ({"loss": 0.5, "vary": {"n": [9]}}, "another study"),
        ({"holds": "agreement"}, "another study"),
        ({"measure": lambda result: 1}, "another study"),
        ({"graph": "path:{n}"}, "another graph"),
        ({"protocol": "luby"}, "another protocol"),
    ],
)
def test_another_studys_table_is_left_alone(change, reason):
    made()
    before = Path("t.csv").read_bytes()
    with pytest.raises(InputError, match=reason):
        made(**change)
    assert Path("t.csv").read_bytes() == before
    found, runs = made(**change, overwrite=True)
    assert runs == len(found.rows) == len(stored())


def test_an_edit_counts_in_a_helper_and_not_in_a_comment():
    made()
    Path("talk.py").write_text(PROTOCOL.format(comment="# Say it twice."))
    assert made()[1] == 0
    Path("study_helper.py").write_text("def turns():\n    return 2 + 1\n")
    with pytest.raises(InputError, match="before an edit"):
        made()


def test_rows_of_a_module_that_was_older_than_its_file_are_not_taken_for_the_files():
    made(csv=None)
    Path("study_helper.py").write_text("def turns():\n    return 2 + 1\n")
    assert made()[0].rows[0]["rounds"] == 2
    del sys.modules["study_helper"]
    with pytest.raises(InputError, match="before an edit"):
        made()


# Each defines `turns()`, whose value is put in place of K.
HIDDEN = [
    "class C:\n _TURNS = K\n def get(self): return self._TURNS\ndef turns(): return C().get()",
    "class C:\n @staticmethod\n def _get(): return K\ndef turns(): return C._get()",
    "import typing\nclass T(typing.NamedTuple):\n k: int = K\ndef turns(): return T().k",
    "TABLE = {'k': K}\ndef turns(): return TABLE.setdefault('k', 0)",
    "import functools\n@functools.singledispatch\ndef f(x): return 0\n"
    "@f.register\ndef _(x: int): return K\ndef turns(): return f(1)",
    "SECRET = K\ndef turns(): return globals()['SECRET']",
    "def turns(): return turns.k\nturns.k = K",
    "class T(tuple):\n def get(self): return K\nONE = T()\ndef turns(): return ONE.get()",
    "import collections\nD = collections.defaultdict(lambda: K)\ndef turns(): return D.copy()[0]",
]
TALK = "\nasync def talk(vertex, word=''):\n return turns()\n"


@pytest.mark.parametrize("source", HIDDEN)
@pytest.mark.parametrize("place", ["file", "notebook", "script"])
def test_an_edit_is_noticed_wherever_it_hides(source, place):
    def protocol(turns):
        text = re.sub(r"\bK\b", str(turns), source) + TALK
        Path("talk.py").write_text(text)
        if place == "file":
            return "talk.py:talk"
        if place == "script":
            return runpy.run_path("talk.py", run_name="__main__")["talk"]
        exec(text, scope := {"__name__": "__main__"})
        return scope["talk"]

    asked = {"vary": {"n": [2]}, "repeats": 1}
    assert not made(protocol=(first := protocol(2)), **asked)[0].failures
    assert made(protocol=first, **asked)[1] == made(protocol=protocol(2), **asked)[1] == 0
    with pytest.raises(InputError, match="before an edit"):
        made(protocol=protocol(3), **asked)


# Each defines `turns()`, which leaves something in a cache, and gives K.
CACHING = [
    "import enum\nclass F(enum.Flag):\n A = 1\n B = K * 8\ndef turns(): return (F.A | F.B).value",
    "import enum\nclass F(enum.IntFlag):\n A = K * 8\nONE = F.A\ndef turns(): return ~ONE, F(5), F(-1)",
    "class C:\n k: int = K\nclass D: pass\ndef turns(): return C.k, C.__annotations__, D.__annotations__",
    "import dataclasses as d, typing\n@d.dataclass\nclass C:\n k: 'int' = K\n"
    "def turns(): return C().k, len(typing.get_type_hints(C)), len(typing.get_type_hints(C.__init__))",
    "import functools\nclass C:\n @functools.cached_property\n def k(self): return K\n"
    "ONE = C()\ndef turns(): return ONE.k",
    "import typing\nclass P(typing.Protocol): pass\nclass C(P):\n k = K\ndef turns(): return C().k",
    "import copy\nclass C:\n __slots__ = ('a',)\n k = K\ndef turns(): return copy.copy(C()).k",
    "import functools\nclass C:\n @functools.singledispatchmethod\n def get(self, x): return K\n"
    "ONE = C()\ndef turns(): return ONE.get(1)",
]
MEMO = "MEMO = {}\ndef turns():\n if 0 not in MEMO:\n  MEMO[0] = K\n return MEMO[0]"


@pytest.mark.parametrize(
    ("source", "place"), [*itertools.product(CACHING, ["script", "notebook"]), (MEMO, "script")]
)
def test_a_cache_that_a_run_fills_is_no_edit(source, place):
    def protocol(turns):
        Path("talk.py").write_text(text := re.sub(r"\bK\b", str(turns), source) + TALK)
        scope = {"__name__": "__main__", **({"__file__": "talk.py"} if place == "script" else {})}
        exec(text, scope)
        return scope["talk"]

    asked = {"vary": {"n": [2]}, "repeats": 1}
    assert not made(protocol=(first := protocol(2)), **asked)[0].failures
    assert made(protocol=first, **asked)[1] == made(protocol=protocol(2), **asked)[1] == 0
    with pytest.raises(InputError, match="before an edit"):
        made(protocol=protocol(4), **asked)


def test_a_lack_of_memory_is_no_failure_and_is_tried_again(monkeypatch):
    async def hog(vertex):
        if vertex.n > int(os.environ["ROOM"]):
            raise MemoryError

    def holds(graph, result):
        return True

    monkeypatch.setenv("ROOM", "3")
    found, _ = made(protocol=hog, holds=holds)
    assert (found.failures, [line["held"] for line in found.summary()]) == ([], [1, None])
    assert found.warnings[0].startswith("2 of 4 runs ran out of memory")
    assert [row["n"] for row in stored()] == ["3", "3"]
    monkeypatch.setenv("ROOM", "5")
    found, runs = made(protocol=hog, holds=holds)
    assert (runs, found.warnings, len(stored())) == (2, (), 4)


def test_a_file_counts_though_only_a_function_of_another_imports_it(monkeypatch):
    Path("study_parts").mkdir()
    Path("study_parts/__init__.py").write_text("")
    Path("study_parts/first.py").write_text("def turns():\n from . import last\n return last.TURNS\n")
    Path("study_parts/last.py").write_text("TURNS = 2")
    Path("talk.py").write_text("def turns():\n import study_parts.first as f\n return f.turns()" + TALK)
    assert not made()[0].failures
    assert made()[1] == 0
    Path("study_parts/last.py").write_text("TURNS = 3")
    with pytest.raises(InputError, match="before an edit"):
        made()


SCRIPT = """
import random, heatsweep
DICE = random.Random({seed})
async def talk(vertex):
    return DICE.random()
sizes = {sizes}
found = heatsweep.study(talk, "path:{{n}}", vary={{"n": sizes}}, repeats={repeats}, csv="t.csv")
print({sizes}, found)
"""


def test_a_script_may_ask_for_more_runs_but_not_change_what_its_protocol_uses():
    def run(**values):
        Path("script.py").write_text(SCRIPT.format(**values))
        return runpy.run_path("script.py", run_name="__main__")["found"]

    run(seed=1, sizes=[2], repeats=1)
    assert "already has 1 of the 4 runs" in run(seed=1, sizes=[2, 3], repeats=2).notes[0]
    with pytest.raises(InputError, match="before an edit"):
        run(seed=2, sizes=[2, 3], repeats=2)


@pytest.mark.parametrize("keyword", [{"byzantine": {0: "other.py:lie"}}, {"holds": "other.py:fine"}])
def test_the_code_of_a_byzantine_vertex_and_of_a_property_counts(keyword):
    source = "async def lie(vertex): vertex.broadcast({0})\ndef fine(graph, result): return {0}"
    Path("other.py").write_text(source.format(1))
    made(**keyword)
    assert made(**keyword)[1] == 0
    Path("other.py").write_text(source.format(2))
    with pytest.raises(InputError, match="another study"):
        made(**keyword)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"model": "async"}, {"model": "async", "fifo": False}),
        ({"restart": {0: [1, 2]}}, {"restart": {0: [1, 3]}}),
        ({"inputs": {1: heatsweep.Neighbor(0)}}, {"inputs": {1: heatsweep.Neighbor(2)}}),
    ],
)
def test_each_part_of_the_fault_model_counts(first, second):
    assert not made("path:{n}", "flood", **first)[0].failures
    assert made("path:{n}", "flood", **first)[1] == 0
    with pytest.raises(InputError, match="another study"):
        made("path:{n}", "flood", **second)


def test_a_function_is_known_by_the_values_that_it_reads_and_not_by_its_log():
    def protocol(turns):
        log = []

        async def talk(vertex):
            log.append(vertex.id)
            return turns["all"]

        return talk

    first = protocol({"all": 1})
    made(protocol=first)
    assert made(protocol=first)[1] == made(protocol=protocol({"all": 1}))[1] == 0
    with pytest.raises(InputError, match="before an edit"):
        made(protocol=protocol({"all": 2}))


def test_a_changed_graph_or_inputs_file_is_noticed():
    Path("g.txt").write_text("0 1\n1 2\n")
    Path("in.json").write_text('{"0": 1}')
    made("g.txt", vary={}, inputs="in.json")
    Path("in.json").write_text('{"0": 2}')
    with pytest.raises(InputError, match="another study"):
        made("g.txt", vary={}, inputs="in.json")
    made(nx.path_graph(3), vary={}, overwrite=True)
    assert made(nx.path_graph(3), vary={})[1] == 0
    with pytest.raises(InputError, match="another graph"):
        made(nx.star_graph(2), vary={})
    with pytest.raises(InputError, match="also the graph"):
        made("g.txt", vary={}, csv="g.txt", overwrite=True)


def test_failed_rows_stay_until_the_study_changes():
    assert len(made(params={"word": "x" * 99})[0].failures) == 4
    assert made(params={"word": "x" * 99})[1] == 0
    mended, runs = made(params={"word": "x"})
    assert (runs, mended.failures, len(stored())) == (4, [], 4)
    assert "drops 4 failed runs" in mended.notes[0]


def test_versions_are_recorded_and_checked():
    import numpy

    made()
    assert {(row["table_version"], row["numpy_version"]) for row in stored()} == {("3", numpy.__version__)}
    text = Path("t.csv").read_text()
    Path("t.csv").write_text(text.replace(f",{numpy.__version__},", ",1.2.3,"))
    assert "numpy 1.2.3" in made()[0].warnings[0]
    Path("t.csv").write_text(text.replace(f",3,{stored()[0]['heatsweep_version']},", ",4,9.0.0,"))
    with pytest.raises(InputError, match="table version 4"):
        made()


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"notes", b"\x89PNG\x00\n\xff"])
def test_a_file_that_is_no_table_is_left_alone(content):
    Path("t.csv").write_bytes(content)
    with pytest.raises(InputError, match="not a study's table"):
        made()
    assert Path("t.csv").read_bytes() == content


def test_text_stays_text_and_resumes():
    words = ["=1+1", "007", "a,\nb", "nan", "", "'x", None, True]
    first, _ = made("path:2", vary={"word": words}, repeats=1)
    assert [row["word"] for row in stored()][:3] == ["'=1+1", "'007", "a,\\nb"]
    again, runs = made("path:2", vary={"word": words}, repeats=1)
    assert (runs, [row["word"] for row in again.rows]) == (0, words)
    assert again.rows == first.rows


def test_two_studies_cannot_share_a_table():
    with pytest.raises(InputError, match="something else is writing"):
        study("talk.py:talk", "tree:{n}", vary={"n": [3, 5]}, csv="t.csv", progress=lambda *_: made())


TANGLED = """
import dataclasses, enum, functools, logging, threading
from random import random

WORDS, LOCK, LOG = {"a", "b", "c"}, threading.Lock(), logging.getLogger("mine")

class Mood(enum.Enum):
    CALM = 1

@dataclasses.dataclass
class State:
    turns: int = 1

@functools.cache
def even(k): return k == 0 or odd(k - 1)
def odd(k): return k != 0 and even(k - 1)

async def talk(vertex):
    with LOCK:
        LOG.debug(random())
    return even(State().turns), odd(2), Mood.CALM, "a" in WORDS, "x" in {"x", "y", "z"}
"""


def test_a_fingerprint_is_the_same_in_another_process():
    Path("tangled.py").write_text(TANGLED)
    call = "import heatsweep; heatsweep.study('tangled.py:talk', 'tree:{n}', vary={'n': [3, 5]}, csv='t.csv')"
    paths = {"PYTHONPATH": str(Path(heatsweep.__file__).parents[1]), "PYTHONHASHSEED": "1"}
    subprocess.run([sys.executable, "-c", call], env=os.environ | paths, check=True)
    found, runs = made(protocol="tangled.py:talk")
    assert (runs, found.failures) == (2, [])
    Path("tangled.py").write_text(TANGLED.replace("k == 0", "k <= 0"))
    with pytest.raises(InputError, match="before an edit"):
        made(protocol="tangled.py:talk")


def test_an_adversary_counts_by_what_it_was_given():
    made("path:{n}", adversary=heatsweep.link_down(0, 1, 2))
    assert made("path:{n}", adversary=heatsweep.link_down(0, 1, 2))[1] == 0
    with pytest.raises(InputError, match="another study"):
        made("path:{n}", adversary=heatsweep.link_down(0, 1, 3))


def test_a_table_of_version_1_still_resumes():
    shutil.copy(Path(__file__).with_name("version1.csv"), "t.csv")
    found, runs = made(protocol="flood", start=0, max_rounds=99)
    assert (runs, [row["vertices"] for row in found.rows]) == (0, [3, 3, 5, 5])
    assert not any("vouch" in warning for warning in found.warnings)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="version 1 knows a protocol by its bytecode")
def test_the_users_protocol_in_a_table_of_version_1_resumes_with_a_warning():
    """The release 54ea281 wrote this table, from the files of `folder`."""
    shutil.copy(Path(__file__).with_name("version1-own-protocol.csv"), "t.csv")
    before, asked = stored(), {"restart": {1: 1}, "params": {"word": "hi"}}
    for new_runs in (2, 0):
        found, runs = made(repeats=3, **asked)
        assert runs == new_runs
        assert "has 4 rows of table version 1, which cannot vouch" in found.warnings[0]
    assert [{column: row[column] for column in before[0]} for row in stored() if row["rng"] != "2"] == before
    with pytest.raises(InputError, match="another study"):
        made(loss=0.1, **asked)
    Path("talk.py").write_text(PROTOCOL.format(comment="word += '!'"))
    with pytest.raises(InputError, match="before an edit"):
        made(**asked)
