"""The diameter, by a breadth-first search from every vertex at once.

The order in which the searches share an edge is the source detection of Lenzen, Patt-Shamir and Peleg,
"Distributed distance computation and routing with small messages".
"""

import heapq

from actors import Vertex
from protocols.toolbox.preconditions import require_ids
from protocols.toolbox.tree import convergecast, counted_bfs_tree


async def diameter(vertex: Vertex) -> int:
    """Find the diameter of each component, by pipelined BFS in O(n) rounds. It needs ids.

    In each round a vertex passes on the least (distance, source) that it has not yet. A pair at distance d
    that is k-th in that order has left by round d + k. A tree counts the vertices and bounds d.

    Parameters
    ----------
    vertex
        The vertex.

    Returns
    -------
    int
        The diameter of its component, in hops.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate("cycle:6", diameter).outputs[0]
    3
    """
    require_ids(vertex, "diameter")
    with vertex.phase("tree"):
        tree, size = await counted_bfs_tree(vertex, vertex.initiator)
    with vertex.phase("pipelined BFS"):
        end = vertex.round + size + min(2 * tree.height, size - 1)
        distances, unsent = {vertex.id: 0}, [(0, vertex.id)]
        while vertex.round < end:
            if unsent:
                distance, source = heapq.heappop(unsent)
                if distance > distances[source]:
                    continue
                vertex.show(colour=source, known=len(distances))
                vertex.broadcast((distance + 1, source))
            inbox = await vertex.receive(until=vertex.round + 1 if unsent else end)
            for distance, source in inbox.values():
                if distance < distances.get(source, size):
                    distances[source] = distance
                    heapq.heappush(unsent, (distance, source))
    with vertex.phase("convergecast"):
        eccentricity = max(distances.values())
        vertex.show(colour=eccentricity, known=size, eccentricity=eccentricity)
        return await convergecast(vertex, tree, eccentricity, max)
