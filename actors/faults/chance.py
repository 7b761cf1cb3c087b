"""The draws behind `loss` and `delay`.

A message's draw is a hash of the run's `rng`, its round and its edge, and without rounds also of its place
among that tick's messages on the edge. It does not depend on the vertices' own random numbers, or on which
process carries it.
"""

import struct
from collections import defaultdict
from hashlib import blake2b

_EDGE_IN_ROUND, _TWO_DRAWS = struct.Struct("<QQQ"), struct.Struct("<QQ")


class Chance:
    """Random losses and delays.

    `loss` is each message's chance to vanish, and `delay` the most rounds by which it is late.
    """

    def __init__(self, loss: float, delay: int, rng: int, *, asynchronous: bool) -> None:
        self._lose_below, self._delay, self._asynchronous = loss * 2**64, delay, asynchronous
        self._seeded = blake2b(str(rng).encode(), digest_size=_TWO_DRAWS.size)
        # Without rounds: the latest tick and sender, and how many messages it has sent on each edge.
        self._sending: tuple[int, int] | None = None
        self._places: dict[int, int] = {}
        # With rounds: for each sender and receiver, the round in which the last message is due.
        self._last_due = defaultdict[int, dict[int, int]](dict)

    def dues(self, round: int, sender: int, receivers: tuple[int, ...]) -> list[int | None]:
        """The round in which each message of a letter is due, or None if it is lost."""
        copy, pack, unpack = self._seeded.copy, _EDGE_IN_ROUND.pack, _TWO_DRAWS.unpack
        lose_below, choices, asynchronous = self._lose_below, self._delay + 1, self._asynchronous
        if asynchronous and self._sending != (round, sender):
            self._sending, self._places = (round, sender), {}
        dues: list[int | None] = []
        for receiver in receivers:
            draw = copy()
            draw.update(pack(round, sender, receiver))
            if asynchronous:
                self._places[receiver] = place = self._places.get(receiver, 0) + 1
                draw.update(place.to_bytes(8))
            loss, lateness = unpack(draw.digest())
            dues.append(None if loss < lose_below else round + 1 + lateness % choices)
        if self._delay and not asynchronous:
            self._keep_in_order(self._last_due[sender], receivers, dues)
        return dues

    @staticmethod
    def _keep_in_order(last_due: dict[int, int], receivers: tuple[int, ...], dues: list[int | None]) -> None:
        """A message that would overtake or meet an earlier one comes a round after it, within `delay`."""
        for place, (receiver, due) in enumerate(zip(receivers, dues, strict=True)):
            if due is not None:
                if receiver in last_due and due <= last_due[receiver]:
                    due = dues[place] = last_due[receiver] + 1
                last_due[receiver] = due
