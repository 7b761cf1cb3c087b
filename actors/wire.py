"""What travels on an edge: msgpack bytes, and how many of them fit."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import msgpack
import numpy as np

# One `send` or `broadcast`: sender, receivers, packed message, the sender's phase.
Letter = tuple[int, tuple[int, ...], bytes, str]
# One `send_each`: like a letter, but with a packed message for each receiver.
Batch = tuple[int, tuple[int, ...], list[bytes], str]

# Arrays decode to tuples, so that one decoded value can serve every receiver of a broadcast.
unpack: Callable[[bytes], Any] = partial(msgpack.unpackb, use_list=False, strict_map_key=False, timestamp=2)


class Undecodable(Exception):
    """Packed bytes that msgpack will not read back, such as a map whose key is a map."""

    def __init__(self, sender: int, reason: str) -> None:
        self.sender, self.reason = sender, reason


def decode(sender: int, packed: bytes) -> Any:
    """`unpack`, with the sender to blame if it fails."""
    try:
        return unpack(packed)
    except (TypeError, ValueError) as error:
        reason = f"sent {8 * len(packed)} bits that msgpack cannot decode: {error!r}"
        raise Undecodable(sender, reason) from None


def unpack_each(packed: bytes, count: int) -> tuple[Any, ...]:
    """Decode messages that lie end to end, in one call: behind this header they are one msgpack array.

    >>> unpack_each(pack(None) + pack([1, 2]), 2)
    (None, (1, 2))
    """
    messages: tuple[Any, ...] = unpack(b"\xdd" + count.to_bytes(4) + packed)
    return messages


def new_packer() -> Callable[[object], bytes]:
    """A function from a message to its bytes. It holds a buffer, so each run has its own."""
    pack: Callable[[object], bytes] = msgpack.Packer(default=_as_builtin).pack
    return pack


def _as_builtin(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):  # Such as `vertex.weights`.
        return dict(value)
    if isinstance(value, int):
        raise OverflowError(f"an integer of {value.bit_length()} bits is beyond msgpack's 64")
    raise TypeError(f"msgpack has no form for {type(value).__name__!r}")


def pack(message: object) -> bytes:
    """The bytes that `Vertex.send` would put on the edge."""
    return new_packer()(message)


def message_bits(message: object) -> int:
    """The size of a message on an edge.

    Parameters
    ----------
    message
        Anything that `Vertex.send` takes.

    Returns
    -------
    int
        Eight times its bytes in msgpack.

    Raises
    ------
    TypeError, OverflowError
        If it cannot be sent, such as a set, or an integer beyond 64 bits.

    Examples
    --------
    >>> message_bits(None), message_bits(300), message_bits((1, 2))
    (8, 24, 24)
    """
    return 8 * len(pack(message))


def id_bits(n: int) -> int:
    """ceil(log2 n), the bits that name one of n vertices."""
    return (n - 1).bit_length()


def default_bandwidth(n: int) -> int:
    """The bits that an edge carries in one round and direction, unless a run says otherwise.

    >>> default_bandwidth(34), default_bandwidth(10**6)
    (128, 320)
    """
    return max(128, 16 * id_bits(n))
