"""What it takes for a randomised piece to begin and end in step at every vertex."""

from actors import Vertex
from protocols.toolbox.tree import waking_mail

# A piece that must end in a round fixed beforehand runs out of time with probability 2^-30 at most.
SURETY_BITS = 30


async def require_awake(vertex: Vertex, piece: str) -> None:
    """Refuse a vertex that only the piece's own mail has woken, and which is thus a round behind."""
    # No mail comes in round 0, where most runs call this, so the call is spared there.
    if vertex.round and await waking_mail(vertex):
        raise ValueError(
            f"all vertices must begin {piece} in the same round, but this one was asleep; "
            "start at every vertex, or wake them first with bfs_tree or flood"
        )


def require_time(vertex: Vertex, end: int | None, piece: str) -> None:
    if end is not None and vertex.round >= end:
        raise RuntimeError(f"{piece} ran out of rounds, which has odds of 2^-{SURETY_BITS}; try another rng")
