"""Four ranks on three hosts that share no memory and no disk. three_hosts.sh makes the hosts.

Run as a script, this file is one of those ranks.
"""

import os
import pickle
import shutil
import socket
import sys
import time
from pathlib import Path

import networkx as nx
import pytest

from tests.runtime.engines import mpi_cases as cases
from tests.runtime.engines.launching import IS_MPICH, MPIEXEC, finish, needs_mpi, spawn

HOSTS = ["ash", "ash", "birch", "cedar"]
SAME_AS_ALONE = {
    "run": f"run {cases.__file__}:wild DISK/graph.txt --json --loss 0.1 --delay 2 --crash 4@1",
    "table": f"run {cases.__file__}:showing DISK/graph.txt --inputs DISK/inputs.csv --output OUT.csv",
    "ids": f"run {cases.__file__}:knowledge DISK/graph.txt --ids random --output OUT.csv",
    "cluster": "cluster DISK/graph.txt --seed 3 --size 20 --phi 0.3 --json",
}
REFUSED = {
    "run luby DISK/not-on-cedar.txt": "error: on rank 3 (host cedar): DISK/not-on-cedar.txt: no such file",
    "run luby DISK/graph.txt --inputs DISK/stale.csv": "ranks 0 and 2 were given different values of: inputs",
}
KILLED = f"run {cases.__file__}:killed DISK/graph.txt --output DISK/kept.csv"


def transcript(line, disk, folder, *extra):
    status, out, err, files = cases.transcript(line.replace("DISK", str(disk)), disk, folder, *extra)
    return status, out, err.replace(str(disk), "DISK"), files


def be_a_rank(folder):
    seen, disk = {"host": socket.gethostname(), "pid": os.getpid()}, folder / "disk"
    for number, line in enumerate([*SAME_AS_ALONE.values(), *REFUSED]):
        seen[line] = transcript(line, disk, disk / f"{cases.RANK}-{number}", "--engine", "mpi")
    (disk / f"{cases.RANK}.pickle").write_bytes(pickle.dumps(seen))
    transcript(KILLED, disk, disk / f"{cases.RANK}-killed", "--engine", "mpi")


def on_three_hosts(folder, *command):
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    script = Path(__file__).with_name("three_hosts.sh")
    return spawn("unshare", *as_root, "--net", "--mount", "bash", script, folder, *command)


def skip_without_namespaces(folder):
    if sys.platform != "linux" or not IS_MPICH:
        pytest.skip("the hosts are Linux's network namespaces, and MPICH's mpiexec starts their ranks")
    if not (shutil.which("ip") and shutil.which("unshare")):
        assert "CI" not in os.environ, "iproute2 or util-linux is not installed"
        pytest.skip("needs `ip` from iproute2, and `unshare` from util-linux")
    status, _, err = finish(on_three_hosts(folder, folder / "login", "ash", "true"))
    if status and any(
        words in err.lower() for words in ("not permitted", "denied", "not supported", "no space")
    ):
        pytest.skip(f"namespaces are not allowed here: {err.strip()}")
    assert (status, err) == (0, "")


def has_ended(pid):
    try:
        return "\nState:\tZ" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True


@needs_mpi
def test_three_hosts_give_what_one_process_gives_and_fail_together(tmp_path):
    skip_without_namespaces(tmp_path)
    edges = "".join(f"{u} {v}\n" for u, v in nx.connected_caveman_graph(6, 20).edges)
    for host in set(HOSTS):
        (tmp_path / host / "graph.txt").write_text(edges)
        (tmp_path / host / "inputs.csv").write_text("".join(f"{v},{v * v}\n" for v in range(120)))
        (tmp_path / host / "stale.csv").write_text("0,1\n" if host == "birch" else "0,2\n")
        if host != "cedar":
            (tmp_path / host / "not-on-cedar.txt").write_text(edges)
    (tmp_path / "ash/kept.csv").write_text("from an earlier run")

    launch = MPIEXEC, "-hosts", "ash:2,birch:1,cedar:1", "-n", "4"
    status, out, err = finish(on_three_hosts(tmp_path, *launch, sys.executable, __file__, tmp_path))
    accounts = [tmp_path / host / f"{rank}.pickle" for rank, host in enumerate(HOSTS)]
    assert all(path.exists() for path in accounts), out + err
    first, *others = ranks = [pickle.loads(path.read_bytes()) for path in accounts]
    assert [seen["host"] for seen in ranks] == HOSTS

    for name, line in SAME_AS_ALONE.items():
        assert first[line] == transcript(line, tmp_path / "ash", tmp_path / name), name
        assert first[line][0] == 0, name
    for line, words in REFUSED.items():
        assert (first[line][:2], words in first[line][2]) == ((2, ""), True), first[line]
    assert {seen[line][:3] for seen in others for line in (*SAME_AS_ALONE.values(), *REFUSED)} == {
        (0, "", "")
    }

    # In the last run, the last rank was killed.
    assert status != 0
    assert (tmp_path / "ash/kept.csv").read_text() == "from an earlier run"
    deadline = time.monotonic() + 30
    while not all(has_ended(seen["pid"]) for seen in ranks):
        assert time.monotonic() < deadline, "a rank has outlived mpiexec"
        time.sleep(0.05)
    assert not list(tmp_path.glob("*/tmp/*.hsg")) + list(tmp_path.glob("*/tmp/*.ids"))


if __name__ == "__main__":
    be_a_rank(Path(sys.argv[1]))
