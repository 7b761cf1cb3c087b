"""A run that outgrows its memory ends with a plain `MemoryError`, and the process can go on."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import resource, heatsweep

async def at_once(vertex):
    await vertex.receive()

async def one_by_one(vertex):
    held = [str(number) for number in range(100)]
    vertex.send(vertex.id + 1, None)
    while held:
        await vertex.receive()

graph = heatsweep.load_graph("path:200000")
heatsweep.simulate("path:2", at_once)
with open("/proc/self/statm") as sizes:
    limit = int(sizes.read().split()[0]) * resource.getpagesize() + 30 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
for protocol, start in (at_once, None), (one_by_one, 0):
    try:
        heatsweep.simulate(graph, protocol, start=start)
    except MemoryError:
        print("out of memory")
print(heatsweep.simulate("path:2", at_once).asleep)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
def test_too_many_vertices_at_once_or_one_by_one():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True, timeout=60
    )
    assert (done.stdout.splitlines(), done.stderr) == (["out of memory", "out of memory", "2"], "")
