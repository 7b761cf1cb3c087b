"""Values longer than the bandwidth: packed, cut into pieces that fit an edge, and sent one a round."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from actors import Vertex, pack, require_whole, unpack
from protocols.toolbox.pipeline import downcast
from protocols.toolbox.tree import Tree


async def stream_exchange(vertex: Vertex, messages: Mapping[int, Any], max_bits: int) -> dict[int, Any]:
    """Send each of some neighbours a message of any length, and get theirs.

    It takes ⌈max_bits / (bandwidth - 16)⌉ rounds, since msgpack spends 16 bits on framing a piece (more
    above 255 bytes).

    Parameters
    ----------
    vertex, messages
        The vertex, and its message for each of some neighbours.
    max_bits
        A bound on every message's `message_bits`. All must give the same.

    Returns
    -------
    dict
        The message from each neighbour that sent one.

    Raises
    ------
    ValueError
        If a message is longer than `max_bits`, or the bandwidth is under 24 bits.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex):
    ...     return await stream_exchange(vertex, {1 - vertex.id: "too long for one round"}, max_bits=200)
    >>> simulate("path:2", protocol).outputs[0]
    {1: 'too long for one round'}
    """
    most_bytes = -(-require_whole("max_bits", max_bits, 1) // 8)
    size = _piece_bytes(vertex, most_bytes)
    outgoing = {neighbor: pack(message) for neighbor, message in messages.items()}
    if (longest := 8 * max(map(len, outgoing.values()), default=0)) > max_bits:
        raise ValueError(f"a message packs to {longest} bits, but max_bits is {max_bits}")
    began, incoming = vertex.round, defaultdict[int, bytearray](bytearray)
    end = began - (-most_bytes // size)
    while vertex.round < end:
        offset = (vertex.round - began) * size
        outgoing = {neighbor: packed for neighbor, packed in outgoing.items() if offset < len(packed)}
        for neighbor, packed in outgoing.items():
            vertex.send(neighbor, packed[offset : offset + size])
        for sender, piece in (await vertex.receive(until=vertex.round + 1 if outgoing else end)).items():
            incoming[sender] += piece
    return {sender: unpack(bytes(packed)) for sender, packed in incoming.items()}


async def stream_broadcast(vertex: Vertex, tree: Tree, value: Any = None) -> Any:
    """Send the root's value, of any length, to all: ⌈bits / (bandwidth - 16)⌉ + h rounds for height h.

    Parameters
    ----------
    vertex, tree, value
        The vertex, its view of the tree, and at the root what to send.

    Returns
    -------
    object
        The root's value, as it arrives: a list as a tuple.

    Examples
    --------
    >>> from heatsweep import bfs_tree, simulate
    >>> async def protocol(vertex):
    ...     return await stream_broadcast(vertex, await bfs_tree(vertex), vertex.input)
    >>> simulate("path:3", protocol, inputs={0: "too long for one round"}).outputs[2]
    'too long for one round'
    """
    pieces = cut_to_fit(vertex, pack(value)) if tree.parent is None else []
    return unpack(b"".join(await downcast(vertex, tree, pieces)))


def cut_to_fit(vertex: Vertex, packed: bytes) -> list[bytes]:
    size = _piece_bytes(vertex, len(packed))
    return [packed[offset : offset + size] for offset in range(0, len(packed), size)]


def _piece_bytes(vertex: Vertex, whole: int) -> int:
    """The longest byte string that fits an edge with its header, which msgpack makes 2, 3 or 5 bytes."""
    if vertex.bandwidth is None:
        return whole
    room = vertex.bandwidth // 8
    if room < 3:
        raise ValueError(f"a stream needs a bandwidth of 24 bits or more, not {vertex.bandwidth}")
    return max(min(room - 2, 2**8 - 1), min(room - 3, 2**16 - 1), room - 5)
