"""The protocols that `benchmarks.speed` and `benchmarks.ranks` time."""

from actors import Vertex


async def flood(vertex: Vertex) -> int:
    """Each vertex broadcasts once, when it first hears."""
    if not vertex.initiator:
        await vertex.receive()
    vertex.broadcast(vertex.id)
    return vertex.round


async def chatter(vertex: Vertex, rounds: int, draws: bool = False) -> None:
    """Each vertex broadcasts in every round. No two send the same, unless by the chance of their `draws`."""
    for _ in range(rounds):
        vertex.broadcast(vertex.rng.random() if draws else vertex.id)
        await vertex.next_round()


async def ripple(vertex: Vertex) -> None:
    """A flood that stops after two hops."""
    if vertex.round < 2:
        vertex.broadcast(None)


async def chatter_without_rounds(vertex: Vertex, rounds: int) -> None:
    """Each vertex broadcasts again when it has had as many messages as it has neighbours."""
    for round in range(rounds):
        vertex.broadcast(round)
        for _ in range(vertex.degree):
            await vertex.receive()
