"""Dijkstra's self-stabilising ring: from any values, it comes to have one privileged vertex, and keeps that.

With rounds, four vertices need four values. With `--inputs 0,1,2 --param values=3` it never settles.

heatsweep check examples/stabilising_ring.py:ring --graph cycle:4 --ids sorted --inputs 0,1,2,3 \
    --param values=4 --eventually examples/stabilising_ring.py:one_privilege
"""

from typing import Any

from heatsweep import Vertex


async def ring(vertex: Vertex, values: int) -> None:
    """The input is the value with which a vertex begins. Each vertex watches the one before it."""
    own = vertex.input
    while True:
        vertex.show(value=own)
        vertex.send((vertex.id + 1) % vertex.n, own)
        before = (await vertex.next_round()).get((vertex.id - 1) % vertex.n)
        if vertex.id == 0 and before == own:
            own = (own + 1) % values
        elif vertex.id > 0 and before is not None:
            own = before


def one_privilege(graph: Any, state: dict[Any, dict[str, int]]) -> bool:
    """Vertex 0 is privileged if it equals the last, and any other if it differs from the one before it."""
    values = [state[v]["value"] for v in sorted(state)]
    privileged = [v for v in range(len(values)) if (values[v] == values[v - 1]) == (v == 0)]
    return len(privileged) == 1
