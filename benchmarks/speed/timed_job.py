"""One job in a process of its own: `python timed_job.py NAME GRAPH [SEED]`. It prints a line of JSON.

It then repeats the job until its standard input ends, so that a slower process beside it is not left alone.
It uses only what every release has, so that `PYTHONPATH` can choose the checkout that is timed.
"""

import gc
import json
import os
import resource
import runpy
import select
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import runtime

# The options of each job in which all vertices broadcast for 8 rounds.
_BROADCASTS: dict[str, dict[str, Any]] = {
    "broadcast": {},
    "loss": {"loss": 0.1},
    "delay": {"delay": 3},
    "async": {"model": "async"},
}
_TURNS = {"flood": 15, "luby": 15, "cluster": 1} | dict.fromkeys(_BROADCASTS, 3)


def main(name: str, source: str, seed: str = "") -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    job = _job(name, runtime.load_graph(source), seed)
    times, before = [], _peak_bytes()
    for _ in range(_TURNS[name]):
        result: Any = None
        gc.collect()
        began = time.process_time()
        result = job()
        times.append(time.process_time() - began)
    cost = result.cost
    reading = {
        "code": runtime.__file__,
        "seconds": statistics.median(times),
        "megabytes": _peak_bytes() / 1e6,
        "bytes_per_vertex": (_peak_bytes() - before) / cost.vertices_woken,
        "messages": cost.messages,
        "answer": [
            cost.rounds,
            cost.bits,
            cost.vertices_woken,
            cost.max_vertex_load,
            getattr(result, "members", None),
        ],
    }
    print(json.dumps(reading), flush=True)
    while not select.select([sys.stdin], [], [], 0)[0]:
        job()


def _job(name: str, graph: Any, seed: str) -> Callable[[], Any]:
    protocols = runpy.run_path(str(Path(__file__).with_name("jobs.py")))
    if name == "flood":
        return partial(runtime.simulate, graph, protocols["flood"], start=0)
    if name == "luby":
        return partial(runtime.simulate, graph, "luby")
    if name in _BROADCASTS:
        protocol = protocols["chatter_without_rounds" if name == "async" else "chatter"]
        return partial(runtime.simulate, graph, protocol, params={"rounds": 8}, **_BROADCASTS[name])
    return partial(runtime.local_cluster, graph, seed, size=100, phi=0.1)


def _peak_bytes() -> int:
    """On Linux, `getrusage` would count the peak of the process that started this one."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
