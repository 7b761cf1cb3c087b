"""What the ranks do for test_mpi.py. Starting mpiexec is slow, so one launch runs every case.

`python mpi_cases.py FOLDER` leaves each rank's account of each case in FOLDER.
"""

import io
import os
import pickle
import signal
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import networkx as nx
import trio

import runtime
from runtime import simulate
from runtime.main import main
from tests.reference.cases import simulated

RANK = int(os.environ.get("PMI_RANK", os.environ.get("OMPI_COMM_WORLD_RANK", 0)))
RANKS = int(os.environ.get("PMI_SIZE", os.environ.get("OMPI_COMM_WORLD_SIZE", 1)))
REFERENCE_RUNS = int(os.environ.get("MPI_REFERENCE_RUNS", 150))


class Heard(NamedTuple):
    round: int
    mail: list


async def wild(vertex, tables=False):
    """Broadcasts, single sends in mixed phases, deadlines, early returns and endless waits, at random."""
    rng, heard = vertex.rng, []
    for _ in range(rng.integers(1, 7)):
        with vertex.phase(f"phase {rng.integers(3)}"):
            act = rng.integers(4)
            if act == 0:
                vertex.broadcast({"from": vertex.id} if tables else (vertex.id, None))
            for neighbor in vertex.neighbors[::-2] if act == 1 else ():
                with vertex.phase(f"phase {rng.integers(4)}"):
                    vertex.send(neighbor, rng.integers(999))
            until = None if rng.random() < 0.1 else vertex.round + 1 + rng.integers(20) * (act > 1)
            mail = await vertex.receive(until)
        heard.append(Heard(vertex.round, list(mail.items())))
    return heard


async def spreading(vertex):
    if not vertex.initiator:
        await vertex.receive()
    return list(map(tuple, await wild(vertex)))


async def long_messages(vertex):
    vertex.broadcast(vertex.rng.bytes(3000))
    return await vertex.next_round()


async def chatter(vertex):
    while True:
        vertex.broadcast(0)
        await vertex.next_round()


async def divide_alone(vertex):
    """Only vertex 5 fails, in round 1, so the other ranks must be told to stop."""
    for _ in range(4):
        vertex.broadcast(1 / (vertex.round - 1) if vertex.id == 5 else 0)
        await vertex.next_round()


async def divide(vertex):
    await vertex.next_round()
    if vertex.id >= 5:
        return 1 / 0
    await chatter(vertex)


async def oversized(vertex):
    await vertex.receive(until=2)
    vertex.broadcast(bytes(99 if vertex.id == 7 else 1))
    await vertex.next_round()
    await chatter(vertex)


async def undecodable(vertex):
    class Key(dict):
        __hash__ = object.__hash__

    vertex.broadcast({Key(): 1} if vertex.id in (4, 9) else 1)
    await vertex.next_round()
    await chatter(vertex)


async def patient(vertex):
    await vertex.receive(until=100 - vertex.id)


async def unpicklable(vertex):
    return (lambda: None) if vertex.id >= 3 else None


class Formless:
    def __repr__(self):
        return "formless"


async def formless(vertex):
    return Formless() if vertex.id >= 3 else None


async def forgetful(vertex):
    if vertex.id >= 3:
        return where(vertex)


async def killed(vertex):
    await vertex.next_round()
    if RANK == RANKS - 1:
        os.kill(os.getpid(), signal.SIGKILL)
    await chatter(vertex)


async def interrupted(vertex):
    await vertex.next_round()
    if RANK == 1:
        signal.raise_signal(signal.SIGINT)
    await chatter(vertex)


async def announced(vertex, path):
    await vertex.next_round()
    Path(path).touch()
    await chatter(vertex)


async def where(vertex):
    return RANK


async def showing(vertex):
    """Everything that an instance can give, and an output that stands."""
    vertex.output = heard = [vertex.input, dict(vertex.weights), vertex.initiator]
    if not vertex.asynchronous:
        heard.append(await vertex.receive(until=0))  # Any mail that woke it.
    for step in range(3):
        vertex.show(step=step, edges=vertex.neighbors[:1])
        vertex.broadcast(vertex.rng.integers(99))
        heard.append(list((await vertex.receive()).items()))
    await vertex.receive()


async def knowledge(vertex):
    vertex.broadcast(None)
    return vertex.id, vertex.id_bits, vertex.neighbors, vertex.input, list(await vertex.next_round())


async def texts(vertex):
    """Only one rank has a text that needs a byte-order mark, and others have ones that need an apostrophe."""
    return {17: "é", 40: "=A1", 9: "-x", 30: None}.get(vertex.id, [vertex.id])


def reference_seeds(ranks):
    """The reference's random cases, half of them on 2 ranks and half on 3."""
    return range(ranks % 2, REFERENCE_RUNS, 2) if ranks > 1 else ()


def with_memory(**options):
    """An adversary whose answer depends on how many messages it has seen."""
    seen = count()
    return simulate("karate", wild, adversary=lambda *_: [0, 2, None, (0, 1)][next(seen) % 4], **options)


def recorded(**options):
    result = simulate("karate", showing, record=True, restart={3: 2}, **options)
    assert result.state(round=0)[5] == {"step": 0, "edges": (0,)}
    return result


def enclosing(number):
    async def tell(vertex):
        return number

    return tell


def awaited(**options):
    return trio.run(partial(runtime.simulate_async, "karate", wild, **options))


def _crashes(count):
    return {v: v % 5 for v in range(0, count, 7)}


# Each gives the same on any number of ranks as in one process.
CALLS = {
    "quiet rounds": partial(simulate, "karate", wild, rng=1, machines=4),
    "busy rounds": partial(simulate, "regular:1400x8", wild, rng=2, machines=3),
    "tables": partial(simulate, "regular:1200x8", wild, params={"tables": True}),
    "faults": partial(simulate, "regular:200x6", wild, rng=3, loss=0.2, delay=4, crash=_crashes(200)),
    "an empty rank": partial(simulate, "path:2", long_messages, start=0, bandwidth="unlimited"),
    "labels": partial(simulate, nx.grid_2d_graph(4, 4), wild),
    "long messages": partial(simulate, "karate", long_messages, bandwidth="unlimited"),
    "awaited": awaited,
    "instance": partial(
        simulate,
        "lesmis",
        showing,
        weight=True,
        ids="random",
        inputs={"Cosette": {"a", "b", "c"}},
        start={"Myriel": 2, "Gavroche": 0, "Napoleon": 3},
        stop_after=4,
    ),
    "labels as ids": partial(simulate, [(-5, 7), (7, 300), (300, -5)], knowledge, ids="labels"),
    "unsigned ids": partial(simulate, "path:3", knowledge, ids={0: 2**64 - 1, 1: 0, 2: 2**63}),
    "ids of no one type": partial(simulate, "path:3", knowledge, ids={0: 2**64 - 1, 1: 0, 2: -1}),
    "asynchronous": partial(
        simulate, "karate", showing, model="async", ids="anonymous", loss=0.1, crash={2: 9}
    ),
    "record": recorded,
    "adversary with a memory": with_memory,
    "ready-made": partial(
        simulate,
        "karate",
        showing,
        crash={0: (0, [1, 2, 3]), 33: 1},
        restart={33: 4, 5: 2},
        adversary=[runtime.partition(range(9), 1, 3), runtime.link_delays({(32, 33): 5})],
    ),
    "equal sets": partial(simulate, "path:3", wild, params={"tables": {"x", "y", "z", ("t", 1.5)}}),
    "threshold": partial(
        runtime.local_cluster, "lesmis", ["Myriel", "Gavroche"], weight=True, sweep="threshold"
    ),
    "hkpr": partial(runtime.heat_kernel_pagerank, "lesmis", "Valjean"),
    "cluster": partial(runtime.local_cluster, "planted:4x12", [0, 1], size=12, phi=0.2, machines=2),
}

# A run of `spreading` on grid:9x9 that leaves vertices in every state.
SCATTERED = {
    "rng": 3,
    "start": [0, 12, 24, 40, 56, 68, 80],
    "inputs": {v: -v for v in range(0, 81, 2)},
    "crash": {12: 1, 13: 0, 41: 2, 60: 1},
    "byzantine": {13: where, 39: where, 70: where, 8: where},
    "record": True,
    "stop_after": 25,
}

# Each fails in the same way, with these words.
FAILURES = {
    "ZeroDivisionError": partial(simulate, "cycle:12", divide),
    "packs to 808 bits": partial(simulate, "cycle:12", oversized),
    "cannot decode": partial(simulate, "cycle:12", undecodable),
    "vertex 0, round 4: the run has not ended": partial(simulate, "cycle:12", chatter, max_rounds=4),
    "vertex 11, round 0: the run has not ended": partial(simulate, "cycle:12", patient, max_rounds=4),
    "`await` is missing": partial(simulate, "cycle:12", forgetful, gather=False, rng=2),
    "gave -1": partial(simulate, "cycle:12", chatter, adversary=lambda round, u, v, _: -(u > 4)),
    "both have the id 4": partial(simulate, "path:3", where, ids={0: 4, 1: 5, 2: 4}),
    # Vertex 6 is not on rank 0, which has a bad input of its own.
    "the input of '6' has Neighbor(0)": partial(
        simulate, "cycle:12", where, inputs=dict.fromkeys(range(10, 5, -1), runtime.Neighbor(0)), gather=False
    ),
    "no vertex is labelled": partial(runtime.local_cluster, "karate", 99),
}

# Tables for the graph path:12, by the word that stands for each in a command.
TABLES = {
    "IDS": "vertex,id\n" + "".join(f"{v},{50 - v * v}\n" for v in range(12)),
    "INPUTS": "vertex,size,code,next:neighbor\n11,11,one\n"
    + "".join(f"{v},{v},{v},{v + 1}\n" for v in range(11)),
    "TWICE": "".join(f"{v},1\n" for v in [*range(12), *range(7, 0, -1), 99]),
}

# Each prints and writes the same. The words in capitals are files.
COMMANDS = {
    "cluster": "cluster GRAPH --seed 3 --max-size 8 --json --output OUT.csv --trace OUT.jsonl",
    "seeds": "cluster GRAPH --seeds SEEDS --phi 0.3",
    "sparse-cut": "sparse-cut GRAPH --size 6 --samples 2",
    "report": "hkpr MAPPED --seed 3 --report OUT.html",
    "run": f"run {__file__}:wild GRAPH --json --loss 0.1 --delay 2 --crash 4@1",
    "fates": f"run {__file__}:showing GRAPH --loss 0.2 --delay 2 --crash 4@1 --restart 4@3 --report OUT.html",
    "table": f"run {__file__}:texts grid:9x9 --byzantine 2=luby --crash 5@0 --ids random --output OUT.csv",
    "side files": f"run {__file__}:knowledge path:12 --inputs INPUTS --ids IDS --output OUT.csv",
    "repeated input": f"run {__file__}:knowledge path:12 --inputs TWICE",
    "table and JSON": "run luby GRAPH --json --output OUT.csv",
    "table of few": f"run {__file__}:spreading grid:9x9 --start 40 --start 0 --start 70 "
    "--stop-after 30 --output OUT.csv",
    "table without a form": f"run {__file__}:formless GRAPH --output OUT.csv",
    "table and full disk": "run luby GRAPH --output OUT.csv --trace /dev/full",
    "unwritable table": "run luby GRAPH --output no-such/out.csv",
    "one failing vertex": f"run {__file__}:divide_alone GRAPH --report OUT.html",
    "failing vertex": f"run {__file__}:divide GRAPH --report OUT.html",
    "missing file": "hkpr no-such.txt --seed 3",
    "unwritable trace": "hkpr GRAPH --seed 3 --trace no-such/trace.jsonl",
    "usage": "cluster GRAPH --seed 3 --size many",
}


def account(call, **options):
    try:
        result = call(**options)
    except (Exception, KeyboardInterrupt) as error:
        details = [getattr(error, name, None) for name in ("frames", "__notes__")]
        return type(error).__name__, str(error), repr(error.__cause__), details
    return result.to_json(), list(map(repr, getattr(result, "outputs", ())))


def transcript(command, inputs, folder, *extra):
    """The status, stdout and stderr of a command, and the files that it wrote into a folder of its own."""
    folder.mkdir(parents=True)
    places = {"GRAPH": inputs / "graph.txt", "MAPPED": inputs / "graph.hsg", "SEEDS": inputs / "seeds.txt"}
    places |= {word: inputs / f"{word}.csv" for word in TABLES}
    words = [folder / word if word.startswith("OUT") else places.get(word, word) for word in command.split()]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([*map(str, words), *extra])
    files = {path.name: path.read_text() for path in folder.iterdir()}
    return status, out.getvalue(), err.getvalue().replace(str(folder), ""), files


def with_own_files(folder):
    """Runs in which one name finds a different file on each rank."""
    folder.mkdir()
    (folder / "own.py").write_text(
        f"async def lie(vertex): return {RANK}\ndef late(*message): return {RANK}\n"
    )
    (folder / "own.json").write_text(f'{{"0": {RANK}}}')
    given = {"byzantine": {0: "own.py:lie"}, "adversary": "own.py:late", "inputs": "own.json"}
    with chdir(folder):
        return {
            f"own {name}": account(partial(simulate, "karate", where), engine="mpi", **{name: value})
            for name, value in given.items()
        }


def unlink_as_on_windows(path, unlink=os.unlink):
    if str(path).endswith(".hsg"):
        raise PermissionError("the file is mapped")
    unlink(path)


def run_all(folder):
    from runtime.engines.mpi import channel
    from runtime.simulation import output_table

    channel._PIECE = 5000  # So that parcels which fit a test are cut up like those beyond 2 GiB.
    output_table._VERTICES_IN_A_PIECE = 7
    on_ranks = partial(account, engine="mpi")
    command = partial(transcript, inputs=folder.parent)
    seen = {name: on_ranks(call) for name, call in (CALLS | FAILURES).items()}
    for name, line in COMMANDS.items():
        seen["command", name] = command(f"{line} --engine mpi", folder=folder / f"{name} {RANK}")

    for seed in reference_seeds(RANKS):
        # Mail travels as bundles, in both forms within one round, or as letters.
        with mock.patch("runtime.engines.mpi.transport._FEW_MESSAGES", [1, 4, 1000][seed % 3]):
            seen["reference", seed] = simulated(seed, engine="mpi")
    share = simulate("grid:9x9", spreading, engine="mpi", gather=False, **SCATTERED)
    listed = "outputs", "inputs", "waiting", "crashed", "byzantine", "history"
    seen["shares"] = {name: getattr(share, name) for name in (*listed, "cost", "asleep", "notes", "stopped")}
    seen["headline"] = simulate("path:12", where, engine="mpi", gather=False)._headline()
    seen["report of a share"] = on_ranks(partial(simulate, "karate", where, gather=False, report="page.html"))
    try:
        simulate("karate", "luby", engine="mpi", gather=False, trace="/dev/full")
    except runtime.InputError as error:
        seen["unsaved shares"] = list(error.result.outputs) if os.path.exists("/dev/full") else None
    with mock.patch("os.unlink", unlink_as_on_windows), mock.patch("tempfile.tempdir", str(folder)):
        seen["undeletable"] = on_ranks(CALLS["hkpr"])

    seen["homes"] = simulate("path:50", where, rng=8, engine="mpi").outputs
    indices = simulate("karate", where, engine="mpi").graph.indices
    seen["graph"] = type(getattr(indices.base, "obj", None)).__name__
    drawn = simulate("karate", where, ids="random", engine="mpi")
    seen["ids"] = type(drawn._naming.table.obj).__name__ if RANKS > 1 else None
    seen["pickled"] = pickle.loads(pickle.dumps(drawn)).ids
    seen["own ids"] = on_ranks(partial(simulate, "karate", where, ids="sorted" if RANK else "random"))
    seen["unpicklable"] = on_ranks(partial(simulate, "cycle:12", unpicklable))
    seen["own rng"] = on_ranks(partial(simulate, "karate", patient if RANK else where, rng=RANK))
    seen["own epsilon"] = on_ranks(
        partial(runtime.heat_kernel_pagerank, "karate", 0, epsilon=0.1 - RANK / 100)
    )
    seen["own the parameter tables"] = on_ranks(partial(simulate, "karate", wild, params={"tables": RANK}))
    seen["own graph"] = on_ranks(partial(simulate, runtime.load_graph([(0, 1), (min(RANK, 1), 2)]), where))
    seen["own gather"] = on_ranks(partial(simulate, "karate", where, gather=RANK == 0))
    seen |= with_own_files(folder / f"files {RANK}")
    seen["own closure"] = simulate("path:3", enclosing(RANK), engine="mpi").warnings
    seen["bad input on one"] = on_ranks(partial(simulate, "karate", where, start=99 if RANK == 1 else 0))
    seen["interrupt on one"] = on_ranks(partial(simulate, "karate", interrupted, max_rounds=20))
    for name, line in {
        "graph from stdin": "hkpr - --seed 3 --engine mpi",
        "seeds from stdin": "cluster GRAPH --seeds - --engine mpi",
        "no engine": "hkpr GRAPH --seed 3",
        "separate runs": "hkpr GRAPH --seed 3 --engine actors --json",
        "protocol on one": f"run {'no-such.py' if RANK == 1 else __file__}:where GRAPH --engine mpi",
    }.items():
        seen["command", name] = command(line, folder=folder / f"{name} {RANK}")
    if RANK != 1:
        seen["after an exit"] = on_ranks(CALLS["hkpr"])
    (folder / f"{RANK}.pickle").write_bytes(pickle.dumps(seen))


if __name__ == "__main__":
    run_all(Path(sys.argv[1]))
