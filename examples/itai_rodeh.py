"""Itai and Rodeh's election on a ring whose vertices have no ids, but know n.

A vertex's input is the `Neighbor` that follows it. In ring.csv, the heading `next:neighbor` says so.

heatsweep run examples/itai_rodeh.py:elect examples/ring.csv --inputs examples/ring.csv --ids anonymous
"""

from heatsweep import Vertex


async def elect(vertex: Vertex) -> bool:
    """True at one vertex. Candidates draw numbers, and those who tie for the highest draw again."""
    successor, n = vertex.input, vertex.n

    def stand(attempt: int) -> tuple[int, int]:
        claim = attempt, int(vertex.rng.integers(n))
        vertex.show(colour="red", claim=claim)
        vertex.send(successor, (claim, 1, True))
        return claim

    own: tuple[int, int] | None = stand(1)  # None once it has lost.
    while True:
        [message] = (await vertex.receive()).values()
        if message == "elected":
            vertex.send(successor, message)
            return False
        claim, hops, unique = message
        if own is None or claim > own:
            own = None
            vertex.show(colour="grey")
            vertex.send(successor, (claim, hops + 1, unique))
        elif claim == own and hops < n:
            vertex.send(successor, (claim, hops + 1, False))
        elif claim == own and not unique:
            own = stand(attempt=claim[0] + 1)
        elif claim == own:
            vertex.send(successor, "elected")
            return True
