"""The protocols that `run` offers by name: the classics, the paper, and a small use of each piece."""

import operator
from collections.abc import Awaitable, Callable
from typing import Any, Literal

from actors import Vertex, message_bits
from protocols.classics.colouring import colouring
from protocols.classics.diameter import diameter
from protocols.classics.independent_set import luby
from protocols.classics.shortest_paths import shortest_paths
from protocols.classics.spanning_tree import mst
from protocols.clustering.algorithm_2 import estimate_pagerank, local_cluster
from protocols.toolbox.flooding import Flooded, flood
from protocols.toolbox.pipeline import downcast, sorted_upcast, upcast
from protocols.toolbox.streaming import stream_broadcast, stream_exchange
from protocols.toolbox.tree import Tree, bfs_tree, convergecast, elect_leader, tree_broadcast

_COMBINE: dict[str, Callable[[int, int], int]] = {"sum": operator.add, "min": min, "max": max}


async def nearest_initiator(vertex: Vertex, radius: int | None = None) -> Flooded | None:
    """Flood the initiators' ids, if any. Each vertex gets the nearest, its distance and the next hop."""
    with vertex.phase("flood"):
        return await flood(vertex, None if vertex.anonymous else vertex.id, radius=radius, wait=False)


async def tree(vertex: Vertex) -> Tree:
    """A breadth-first tree from the lowest initiator."""
    with vertex.phase("tree"):
        return await bfs_tree(vertex)


async def leader(vertex: Vertex) -> int:
    """Elect the lowest initiator, and tell all its id."""
    with vertex.phase("election"):
        return await elect_leader(vertex)


async def degrees(vertex: Vertex, combine: Literal["sum", "min", "max"] = "sum") -> int:
    """Combine all degrees up a tree, and tell all the result."""
    spanning = await tree(vertex)
    with vertex.phase("convergecast"):
        return await convergecast(vertex, spanning, vertex.degree, _COMBINE[combine])


async def announce(vertex: Vertex, value: Any = "hello") -> Any:
    """Send a value that fits one message down a tree."""
    spanning = await tree(vertex)
    with vertex.phase("broadcast"):
        return await tree_broadcast(vertex, spanning, value if spanning.parent is None else None)


async def census(vertex: Vertex) -> list[tuple[int, int]] | None:
    """Bring every (id, degree) to the root of a tree."""
    spanning = await tree(vertex)
    with vertex.phase("upcast"):
        items = await upcast(vertex, spanning, [(vertex.id, vertex.degree)])
    return sorted(items) if spanning.parent is None else None


async def hubs(vertex: Vertex, limit: int = 5) -> list[tuple[int, int]] | None:
    """Bring the (id, degree) of the highest degrees to the root of a tree."""
    spanning = await tree(vertex)
    with vertex.phase("upcast"):
        own = [(vertex.id, vertex.degree)]
        items = await sorted_upcast(vertex, spanning, own, key=lambda item: (-item[1], item[0]), limit=limit)
    return items if spanning.parent is None else None


async def roots_neighbors(vertex: Vertex) -> list[int]:
    """Send the ids of the root's neighbours down a tree, one a round."""
    spanning = await tree(vertex)
    with vertex.phase("downcast"):
        return await downcast(vertex, spanning, vertex.neighbors if spanning.parent is None else ())


async def independent(vertex: Vertex) -> bool:
    """Luby's maximal independent set: true at its members."""
    with vertex.phase("luby"):
        return await luby(vertex, wait=False)


async def colour(vertex: Vertex) -> int:
    """A random proper colouring with at most Δ+1 colours."""
    with vertex.phase("colouring"):
        return await colouring(vertex, wait=False)


async def triangles(vertex: Vertex) -> int:
    """Count each vertex's triangles by streaming lists of neighbours."""
    spanning = await tree(vertex)
    with vertex.phase("convergecast"):
        longest = await convergecast(vertex, spanning, message_bits(vertex.neighbors), max)
    with vertex.phase("stream"):
        lists = await stream_exchange(vertex, dict.fromkeys(vertex.neighbors, vertex.neighbors), longest)
    own = set(vertex.neighbors)
    return sum(len(own.intersection(theirs)) for theirs in lists.values()) // 2


async def announce_at_length(vertex: Vertex, value: Any = "a value too long for one message") -> Any:
    """Stream a value of any length down a tree."""
    spanning = await tree(vertex)
    with vertex.phase("stream"):
        return await stream_broadcast(vertex, spanning, value if spanning.parent is None else None)


BUILT_INS: dict[str, Callable[..., Awaitable[Any]]] = {
    "flood": nearest_initiator,
    "bfs-tree": tree,
    "leader": leader,
    "convergecast": degrees,
    "broadcast": announce,
    "upcast": census,
    "sorted-upcast": hubs,
    "downcast": roots_neighbors,
    "luby": independent,
    "colouring": colour,
    "stream-exchange": triangles,
    "stream-broadcast": announce_at_length,
    "mst": mst,
    "shortest-paths": shortest_paths,
    "diameter": diameter,
    "token-walk": estimate_pagerank,
    "local-cluster": local_cluster,
}
