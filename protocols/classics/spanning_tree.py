"""Borůvka's minimum spanning tree, with the fragments of Gallager, Humblet and Spira."""

from actors import Vertex
from protocols.toolbox.channels import Channels
from protocols.toolbox.preconditions import require_ids


async def mst(vertex: Vertex) -> tuple[int, ...]:
    """Find the minimum spanning tree of each component, by Borůvka's algorithm. No piece may follow it.

    Every fragment of the tree joins another by its lightest outgoing edge, until it has none. That at least
    halves their number, so there are O(log n) merges of O(n) rounds. The ends' ids break ties of weight.

    Parameters
    ----------
    vertex
        The vertex.

    Returns
    -------
    tuple
        The ids of its neighbours in the tree.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate([(0, 1, 2), (1, 2, 3), (0, 2, 9)], mst, weight=True).outputs
    {0: (1,), 1: (0, 2), 2: (1,)}
    """
    require_ids(vertex, "mst")
    channels, branches, outside = Channels(vertex), set[int](), set(vertex.neighbors)
    fragment, parent = vertex.id, None
    while True:
        vertex.show(colour=fragment, edges=sorted(branches))
        with vertex.phase("lightest edge"):
            fragments = await channels.exchange(outside, fragment)
            outside = {v for v in outside if fragments[v] != fragment}
            own = {(vertex.weights[v], *sorted((vertex.id, v))): v for v in outside}
            children = branches - {parent}
            below = await channels.receive(children)
            lightest = min(filter(None, [*own, *below.values()]), default=None)
            if parent is not None:  # Report the subtree's lightest edge, and hear the fragment's.
                lightest = (await channels.exchange([parent], lightest))[parent]
            await channels.send(children, lightest)
        if lightest is None:
            return tuple(sorted(branches))
        with vertex.phase("merge"):
            chosen = own.get(lightest)
            choices = await channels.exchange(outside, chosen)
            branches |= {v for v in outside if v == chosen or choices[v] == vertex.id}
            outside -= branches
            # In each new fragment, just one edge was chosen from both sides. Its lower end is the root.
            if chosen is not None and choices[chosen] == vertex.id and vertex.id < chosen:
                parent, fragment = None, vertex.id
            else:
                parent, fragment = await channels.receive_any(branches)
            await channels.send(branches - {parent}, fragment)
