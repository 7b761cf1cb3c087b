import linecache
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

from actors import HeatsweepError, InputError
from runtime.engines.workers import in_workers
from runtime.graphs.load import load_graph


def results(work, tasks, **options):
    with in_workers(work, tasks, **options) as found:
        return list(found)


def test_results_keep_their_order_and_a_graph_is_sent_once_though_a_file_hides_ours(tmp_path, monkeypatch):
    for name in ("protocols", "actors", "trio"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    graph, packings = load_graph("star:300"), []

    class Counted:
        def __reduce__(self):
            packings.append(1)
            return int, ()

    work = partial(lambda graph, _, v: (v, graph.degree(v), os.getpid()), graph, Counted())
    found = results(work, iter(range(300)), jobs=2)
    assert [row[:2] for row in found] == [(0, 299)] + [(v, 1) for v in range(1, 300)]
    assert os.getpid() not in {row[2] for row in found}
    assert len(packings) == 1


def test_results_can_come_as_they_finish_and_an_error_ends_the_others():
    def work(task):
        time.sleep(600 if task == "slow" else 0)
        if task == "bad":
            raise InputError("no such seed")
        return task

    with in_workers(work, ["slow", "quick", "bad"], jobs=2, ordered=False) as found:
        assert next(found) == "quick"
        with pytest.raises(InputError, match="no such seed"):
            next(found)


def test_a_dead_worker_and_work_that_cannot_travel_are_explained():
    with pytest.raises(HeatsweepError, match="worker process died"):
        results(os._exit, [1, 1], jobs=2)
    with pytest.raises(InputError, match="cannot be sent to another process"):
        results(partial(print, threading.Lock()), [1, 2], jobs=2)
    with pytest.raises(InputError, match="jobs"):
        results(abs, [1], jobs=0)


def test_what_the_work_prints_or_reads_does_not_disturb_the_results(capfd):
    def work(task):
        os.write(1, b"noise")
        return sys.stdin.read(), task

    assert results(work, [1, 2], jobs=2) == [("", 1), ("", 2)]
    assert capfd.readouterr() == ("", "noisenoise")


SLEEPERS = """
import time
from runtime.engines.workers import in_workers
try:
    with in_workers(time.sleep, [0] + [600] * 30, jobs=2) as found:
        for _ in found:
            print("started", flush=True)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="signals to a process group")
@pytest.mark.parametrize("interrupt", [True, False])
def test_no_worker_outlives_ctrl_c_or_a_kill(interrupt):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SLEEPERS
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes, text=True, start_new_session=True) as run:
        assert run.stdout.readline() == "started\n"
        if interrupt:
            os.killpg(run.pid, signal.SIGINT)
        else:
            run.kill()
        # The pipes close only when the last worker has gone.
        said = run.communicate(timeout=60)
    if interrupt:
        assert said == ("interrupted\n", "")


def test_a_function_without_a_file_keeps_its_name_and_its_lines(monkeypatch):
    source = "def line(number):\n    return linecache.getline(line.__code__.co_filename, number)\n"
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(source), None, source.splitlines(True), "<cell 1>"))
    exec(compile(source, "<cell 1>", "exec"), cell := {"linecache": linecache})
    assert "".join(results(cell["line"], [1, 2], jobs=2)) == source


def test_a_worker_has_the_options_and_the_standard_library_of_its_parent(tmp_path):
    (packages := tmp_path / "site-packages").mkdir()
    (packages / "queue.py").write_text("raise SystemExit('an old backport')")
    script = f"""
import queue, sys
sys.path.insert(0, {str(packages)!r})
from runtime.engines.workers import in_workers
sys.setrecursionlimit(4321)
def options(_):
    return sys.flags.optimize, sys.flags.utf8_mode, sys.warnoptions, sys.getrecursionlimit()
with in_workers(options, [1, 2], jobs=2) as found:
    print(set(map(str, found)))
"""
    command = sys.executable, "-O", "-X", "utf8", "-W", "ignore", "-c", script
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert done.stdout == "{\"(1, 1, ['ignore'], 4321)\"}\n", done.stderr
