"""Cutting a sweep's numbers to fit an edge. With weights they have up to 52 bits each."""

from collections.abc import Iterable, Sequence
from typing import Any

from actors import Vertex, message_bits
from protocols.rules.cuts import CutRule


def figure_count(rule: CutRule) -> int:
    """How many of a prefix's figures travel."""
    return 4 if rule.scale else 3


def in_tuples(vertex: Vertex, rule: CutRule, numbers: Sequence[int], *head: int) -> list[tuple[int, ...]]:
    """The numbers in as few messages as fit an edge, each beginning with `head`."""
    if rule.scale is None or vertex.bandwidth is None:
        return [(*head, *numbers)]
    messages = [(*head, numbers[0])]
    for number in numbers[1:]:
        if message_bits((*messages[-1], number)) <= vertex.bandwidth:
            messages[-1] += (number,)
        else:
            messages.append((*head, number))
    return messages


def in_pieces(vertex: Vertex, packed: bytes, spare: int = 0) -> list[bytes]:
    """Bytes cut to fit an edge, leaving `spare` bytes in each message."""
    fit = piece_length(vertex, spare) or len(packed)
    return [packed[start : start + fit] for start in range(0, len(packed), fit)]


def piece_length(vertex: Vertex, spare: int = 0) -> int | None:
    """The bytes that fit an edge beside msgpack's header and `spare` more. None if any number does."""
    if vertex.bandwidth is None:
        return None
    room = vertex.bandwidth // 8 - spare
    return max(1, room - (2 if room < 258 else 5))


async def send_in_turn(vertex: Vertex, neighbors: Iterable[int], messages: Sequence[Any]) -> None:
    """One message a round, the first at once. No mail may be due before the last has left."""
    receivers = tuple(neighbors)
    for turn, message in enumerate(messages):
        if turn:
            await vertex.next_round()
        for neighbor in receivers:
            vertex.send(neighbor, message)
