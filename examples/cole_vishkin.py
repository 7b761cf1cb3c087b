"""Cole and Vishkin's 3-colouring of a rooted forest, in log* n + O(1) rounds.

A vertex's input is its parent, as a `Neighbor`, and a root has none. One table of children and their parents
gives both the graph and the inputs. Its heading `parent:neighbor` says that this column names neighbours.

heatsweep run examples/cole_vishkin.py:colour examples/forest.csv --ids random --inputs examples/forest.csv
"""

from heatsweep import Vertex


async def colour(vertex: Vertex) -> int:
    """A colour from 0 to 2 that no neighbour has."""
    parent = vertex.input
    if parent is not None and parent not in vertex.neighbors:
        raise ValueError(
            f"the input must be the parent, as a Neighbor or as the id of a neighbour, not {parent!r}"
        )

    async def tell_all(own: int) -> dict[int, int]:
        vertex.show(colour=own, edges=[] if parent is None else [parent])
        vertex.broadcast(own)
        return await vertex.next_round()

    # The id is the first colour. The next is the place of the lowest bit in which it differs from the
    # parent's, and that bit. So colours of b bits become 2b colours, until 6 are left.
    own, bits = vertex.id, vertex.id_bits + 1  # One more, for the sign.
    while True:
        difference = own ^ (await tell_all(own)).get(parent, ~own)
        place = (difference & -difference).bit_length() - 1
        own = 2 * place + (own >> place & 1)
        if bits <= 3:
            break
        bits = (2 * bits - 1).bit_length()

    # Once each has taken its parent's colour, siblings agree, so a vertex sees two colours at most.
    for spare in (5, 4, 3):
        own = (await tell_all(own)).get(parent, min({0, 1} - {own}))
        around = await tell_all(own)
        if own == spare:
            own = min({0, 1, 2} - set(around.values()))
    vertex.show(colour=own)
    return own
