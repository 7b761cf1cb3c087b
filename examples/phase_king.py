"""Berman and Garay's Phase King: consensus on one bit in a clique, with f Byzantine vertices and n > 4f.

Each vertex starts with its input, or else with the last bit of its id. The ids are 0 to n - 1.

heatsweep run examples/phase_king.py:phase_king clique:5 --byzantine 0=examples/phase_king.py:two_faced
"""

from heatsweep import Vertex


async def phase_king(vertex: Vertex, traitors: int = 1) -> int:
    """One of the f + 1 kings is honest. After its phase all agree, and no later king can change that."""
    value: int = vertex.id % 2 if vertex.input is None else vertex.input
    for king in range(traitors + 1):
        vertex.broadcast(value)
        votes = [value, *(await vertex.next_round()).values()]
        value = 1 if votes.count(1) > votes.count(0) else 0

        if vertex.id == king:
            vertex.broadcast(value)
        decree = (await vertex.next_round()).get(king)
        if votes.count(value) <= vertex.n / 2 + traitors and decree in (0, 1):
            value = decree
        vertex.show(colour=value)
    return value


async def two_faced(vertex: Vertex) -> None:
    """A traitor that tells half of the others 0, and the rest 1."""
    while True:
        for neighbor in vertex.neighbors:
            vertex.send(neighbor, neighbor % 2)
        await vertex.next_round()
