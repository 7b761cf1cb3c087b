"""The MPI engine under a real mpiexec, against the same calls in one process."""

import os
import pickle
import signal
import subprocess
import sys
import time
from functools import cache

import networkx as nx
import pytest

from actors.machines import homes
from runtime import load_graph, simulate
from runtime.graphs.graphfile import write_graph
from runtime.main import main
from tests.reference.cases import expected
from tests.runtime.engines import mpi_cases as cases
from tests.runtime.engines.launching import IS_MPICH, finish, needs_mpi, start

HEATSWEEP = sys.executable, "-m", "runtime.main"

pytestmark = needs_mpi


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mpi")
    edges = [*nx.barbell_graph(6, 1).edges, (0, 0)]  # The loop earns a note.
    (folder / "graph.txt").write_text("".join(f"{u} {v}\n" for u, v in edges))
    (folder / "seeds.txt").write_text("1\n99\n12\n")
    for word, table in cases.TABLES.items():
        (folder / f"{word}.csv").write_text(table)
    write_graph(folder / "graph.hsg", load_graph(folder / "graph.txt"))
    return folder


@pytest.fixture(scope="module")
def seen_on(inputs):
    """Each rank's accounts of all cases, from one launch for each number of ranks."""

    @cache
    def launch(ranks):
        folder = inputs / f"{ranks} ranks"
        folder.mkdir()
        assert finish(start(ranks, sys.executable, cases.__file__, folder)) == (0, "", "")
        return [pickle.loads((folder / f"{rank}.pickle").read_bytes()) for rank in range(ranks)]

    return lambda ranks, name: [seen.get(name) for seen in launch(ranks)]


alone = cache(cases.account)


def silent(transcripts):
    return all(transcript == (0, "", "", {}) for transcript in transcripts)


# One test for each number of ranks, so that tests spread over several workers do not each launch mpiexec.
@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_ranks_do_what_one_process_does(seen_on, inputs, tmp_path, ranks):
    for name, call in cases.CALLS.items():
        assert seen_on(ranks, name) == [alone(call)] * ranks, name
        assert alone(call)[0]["cost"]["messages"], name
    for words, call in cases.FAILURES.items():
        assert seen_on(ranks, words) == [alone(call)] * ranks
        assert words in alone(call)[1]
    for name, line in cases.COMMANDS.items():
        first, *others = seen_on(ranks, ("command", name))
        assert first == cases.transcript(line, inputs, tmp_path / name), name
        assert silent(others), name
    assert seen_on(ranks, "homes") == [dict(enumerate(homes(range(50), ranks, 8).tolist()))] * ranks
    for kind, message, *_ in seen_on(ranks, "unpicklable"):
        assert (kind, message.startswith("vertex 3, round 0: its output must be pickled")) == (
            "VertexError",
            True,
        )
    check_shares(seen_on(ranks, "shares"))
    for rank, headline in enumerate(seen_on(ranks, "headline")):
        share = f" ({homes(range(12), ranks, 0).tolist().count(rank)} on this rank)" if ranks > 1 else ""
        assert headline.startswith(f"where: 12 of 12 vertices have an output{share}, after")
    if ranks > 1:
        check_disagreements(lambda name: seen_on(ranks, name))
        for seed in cases.reference_seeds(ranks):
            assert seen_on(ranks, ("reference", seed)) == [expected(seed)] * ranks, seed


def check_shares(shares):
    """Without gathering, a rank lists its own vertices, and counts all."""
    whole = simulate("grid:9x9", cases.spreading, **cases.SCATTERED)
    home = homes(range(81), len(shares), cases.SCATTERED["rng"])
    assert min(len(whole.waiting), whole.asleep - len(whole.waiting)) > 5
    for rank, share in enumerate(shares):
        own = {whole.graph.label(v) for v in range(81) if home[v] == rank}
        assert share == {
            "outputs": {label: output for label, output in whole.outputs.items() if label in own},
            "inputs": {label: given for label, given in whole.inputs.items() if label in own},
            "waiting": tuple(label for label in whole.waiting if label in own),
            "crashed": tuple(label for label in whole.crashed if label in own),
            "byzantine": tuple(label for label in whole.byzantine if label in own),
            "history": tuple(event for event in whole.history if event.vertex in own),
            **{name: getattr(whole, name) for name in ("cost", "asleep", "notes", "stopped")},
        }


def check_disagreements(seen):
    assert set(seen("graph")) == set(seen("ids")) == {"mmap"}
    assert all(ids == simulate("karate", cases.where, ids="random").ids for ids in seen("pickled"))
    assert seen(("command", "side files"))[0][0] == 0
    assert "lines 8 and 13 both give '7' a value" in seen(("command", "repeated input"))[0][2]
    for kind, message, *_ in seen("own rng"):
        assert (kind, message) == (
            "InputError",
            "ranks 0 and 1 were given different values of: protocol, rng",
        )
    for name in (
        "epsilon",
        "the parameter tables",
        "graph",
        "byzantine",
        "adversary",
        "inputs",
        "ids",
        "gather",
    ):
        refusal = "InputError", f"ranks 0 and 1 were given different values of: {name}"
        assert {account[:2] for account in seen(f"own {name}")} == {refusal}
    assert all("cannot go with gather=False" in account[1] for account in seen("report of a share"))
    shares = seen("unsaved shares")
    if os.path.exists("/dev/full"):
        assert sorted(label for share in shares for label in share) == list(range(34))
    assert seen("undeletable") == [alone(cases.CALLS["hkpr"])] * len(shares)
    assert all("different values of: number" in warning for [warning] in seen("own closure"))
    assert seen("bad input on one")[0][1].startswith("on rank 1: no vertex is labelled '99'")
    assert {account[0] for account in seen("bad input on one")} == {"InputError"}
    assert {account[0] for account in seen("interrupt on one")} == {"KeyboardInterrupt"}
    assert seen("after an exit")[0][1].startswith("rank 1 has exited")
    for name, words in {
        "graph from stdin": "cannot read GRAPH from standard input",
        "seeds from stdin": "cannot read --seeds from standard input",
        "no engine": "add --engine mpi",
        "protocol on one": "on rank 1: no-such.py: no such file",
    }.items():
        (status, out, err, _), *others = seen(("command", name))
        errors = [line for line in err.splitlines() if not line.startswith("note: ")]
        assert (status, out, len(errors), words in err, silent(others)) == (2, "", 1, True, True), err
    assert all('"scores"' in out for _, out, _, _ in seen(("command", "separate runs")))


def test_a_failing_vertex_gives_one_message_and_the_status_of_mpiexec():
    status, out, err = finish(
        start(2, *HEATSWEEP, "run", f"{cases.__file__}:divide", "cycle:12", "--engine", "mpi")
    )
    assert (status, out, err.count("error:")) == (1, "", 1)
    assert "vertex 5, round 1: ZeroDivisionError" in err
    assert "return 1 / 0" in err


def test_a_killed_rank_ends_the_others():
    run = "run", f"{cases.__file__}:killed", "cycle:12", "--max-rounds", 10**12, "--engine", "mpi"
    status, _, err = finish(start(2, *HEATSWEEP, *run))
    assert status != 0
    assert "Traceback" not in err


def test_ctrl_c_ends_all_ranks(tmp_path):
    running = tmp_path / "running"
    run = "run", f"{cases.__file__}:announced", "cycle:12", "--param", f"path={running}"
    process = start(2, *HEATSWEEP, *run, "--max-rounds", 10**12, "--engine", "mpi")
    while not running.exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    status, _, err = finish(process)
    # MPICH's launcher hands Ctrl-C on to the ranks. Open MPI's ends them itself, with SIGTERM.
    if IS_MPICH:
        assert err.splitlines().count("interrupted") == 1
    else:
        assert status != 0
    assert "Traceback" not in err


def test_without_mpiexec_one_process_does_it_all():
    command = *HEATSWEEP, "hkpr", "path:3", "--seed", "0", "--engine", "mpi", "--json"
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert '"scores"' in done.stdout
    assert "note: --engine mpi ran in one process" in done.stderr


def test_the_mpiexec_of_another_library_is_noticed():
    # Each library ignores the other's variables, and starts alone.
    theirs = "OMPI_COMM_WORLD" if IS_MPICH else "PMI"
    command = *HEATSWEEP, "hkpr", "path:3", "--seed", "0", "--engine", "mpi"
    environment = {**os.environ, f"{theirs}_RANK": "0", f"{theirs}_SIZE": "2"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, "each is alone in its MPI world" in done.stderr) == (2, True)


@pytest.mark.skipif(not IS_MPICH, reason="Open MPI speaks PMIx")
def test_a_library_that_cannot_reach_the_other_tasks_of_srun_is_refused_before_it_aborts():
    step = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "PMIX_RANK": "0"}
    command = *HEATSWEEP, "run", "luby", "path:3", "--engine", "mpi"
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **step})
    assert (done.returncode, done.stderr.startswith("error: srun started 4 processes, but")) == (2, True)


def test_without_mpi4py_the_error_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    assert main(["hkpr", "path:3", "--seed", "0", "--engine", "mpi"]) == 2
    assert 'needs mpi4py: pip install "heatsweep[mpi]"' in capsys.readouterr().err
