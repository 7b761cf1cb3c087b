"""Algorithm 2 by the wall clock: `python ranks_worker.py ENGINE GRAPH SEED`. It prints a line of JSON.

It uses only what every release has, so that `PYTHONPATH` can choose the checkout that is timed.
"""

import gc
import hashlib
import json
import sys
import time
from typing import Any

import runtime


def main(engine: Any, source: str, seed: str) -> None:
    graph = runtime.load_graph(source)
    gc.collect()
    runtime.local_cluster("barbell:4", 0, size=4, phi=0.1, engine=engine)  # The ranks start level.
    began, cpu_began = time.perf_counter(), time.process_time()
    cluster = runtime.local_cluster(graph, seed, size=100, phi=0.1, engine=engine)
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    if engine == "mpi":
        from mpi4py import MPI

        if MPI.COMM_WORLD.Get_rank() > 0:
            return
    assert cluster.cost is not None
    answer = json.dumps([cluster.members, cluster.cost.to_json()], sort_keys=True)
    reading = {"code": runtime.__file__, "answer": hashlib.sha256(answer.encode()).hexdigest()}
    print(json.dumps({**reading, "seconds": seconds, "cpu_seconds": cpu_seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
