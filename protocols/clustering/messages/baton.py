"""The three things that a vertex can hear in the sequential sweep, and their forms on an edge.

The baton travels as bytes. A verdict travels as a tuple: up the tree, and then down.
"""

from collections.abc import Sequence
from typing import NamedTuple

from actors import Vertex
from protocols.clustering.messages.packing import figure_count, in_pieces, send_in_turn
from protocols.clustering.messages.verdicts import relay_verdict
from protocols.rules.cuts import CutRule, Prefix
from protocols.toolbox.tree import Tree


class Baton(NamedTuple):
    """The sweep is under way. It has come to the end of `prefix`, and `best` is the best so far."""

    prefix: Prefix
    best: Prefix


class Finished(NamedTuple):
    """The sweep has ended, and its verdict is on its way up to the root."""

    best: Prefix


class Told(NamedTuple):
    """The verdict has come down from the root, and has been passed on to the children."""

    best: Prefix


async def send_baton(vertex: Vertex, neighbor: int, rule: CutRule, baton: Baton) -> None:
    await send_in_turn(vertex, [neighbor], in_pieces(vertex, pack_prefixes(vertex, rule, baton)))


async def receive_baton(vertex: Vertex, tree: Tree, rule: CutRule) -> Baton | Finished | Told:
    """Wait for the next of the three, in as many messages as it takes."""
    [(sender, message)] = (await vertex.receive()).items()
    if isinstance(message, bytes):
        while len(message) < packed_length(vertex, rule, 2):
            message += (await vertex.receive())[sender]
        return Baton(*unpack_prefixes(vertex, rule, message, 2))
    if sender == tree.parent:
        return Told(await relay_verdict(vertex, tree, rule, message))
    while len(message) < figure_count(rule):
        message += (await vertex.receive())[sender]
    return Finished(Prefix(*message))


def pack_prefixes(vertex: Vertex, rule: CutRule, prefixes: Sequence[Prefix]) -> bytes:
    """Six msgpack integers can overflow the default bandwidth. As bit fields they take 10 log n bits."""
    number, widths = 0, _field_bits(vertex, rule)
    for prefix in prefixes:
        for value, width in zip(prefix, widths, strict=False):
            number = number << width | value
    return number.to_bytes(packed_length(vertex, rule, len(prefixes)))


def unpack_prefixes(vertex: Vertex, rule: CutRule, packed: bytes, count: int) -> list[Prefix]:
    number, widths, values = int.from_bytes(packed), _field_bits(vertex, rule), list[int]()
    for width in reversed(widths * count):
        number, value = divmod(number, 1 << width)
        values.insert(0, value)
    return [Prefix(*values[start : start + len(widths)]) for start in range(0, len(values), len(widths))]


def packed_length(vertex: Vertex, rule: CutRule, count: int) -> int:
    """The bytes of so many packed prefixes."""
    return (count * sum(_field_bits(vertex, rule)) + 7) // 8


def _field_bits(vertex: Vertex, rule: CutRule) -> tuple[int, ...]:
    volume = rule.total_volume.bit_length()
    return (vertex.n.bit_length(), volume, volume - 1, volume + 4)[: figure_count(rule)]
