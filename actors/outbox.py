"""Where the vertices of one process leave a round's letters, and the rule of one message on an edge."""

import sys
from typing import NamedTuple

from actors import wire
from actors.journal import Journal
from actors.wire import Batch, Letter


class Clash(NamedTuple):
    """A second message to `receiver` in one round. `first` and `second` are the two, packed."""

    receiver: int
    first: bytes
    second: bytes


class Outbox:
    """The letters of the round that is under way.

    `pack` turns a message into bytes, of which an edge carries `most_bytes`.
    """

    __slots__ = ("_first", "_letters", "_one_per_edge", "_used", "most_bytes", "pack")

    def __init__(self, bandwidth: int | None, *, one_per_edge: bool) -> None:
        self.pack = wire.new_packer()
        self.most_bytes = sys.maxsize if bandwidth is None else bandwidth // 8
        self._one_per_edge = one_per_edge
        self._letters: list[Letter | Batch] = []
        # Each sender's first letter; and, only for those who send another, what each used edge carries.
        self._first: dict[int, Letter | Batch] = {}
        self._used: dict[int, dict[int, bytes]] = {}

    def __len__(self) -> int:
        return len(self._letters)

    def post(self, letter: Letter | Batch) -> Clash | None:
        """Its receivers are distinct. It is refused if one of them has had a message from its sender."""
        first = self._first.setdefault(letter[0], letter)
        if first is not letter and self._one_per_edge:
            sender, receivers, packed, _ = letter
            if (used := self._used.get(sender)) is None:
                used = self._used[sender] = _by_receiver(first)
            if len(receivers) == 1 and receivers[0] not in used and isinstance(packed, bytes):
                used[receivers[0]] = packed
            elif clash := _claim(used, _by_receiver(letter)):
                return clash
        self._letters.append(letter)
        return None

    def take(self) -> list[Letter | Batch]:
        """End the round. Gives its letters, in the order in which they were posted."""
        letters, self._letters, self._first, self._used = self._letters, [], {}, {}
        return letters


class NotingOutbox(Outbox):
    """An outbox that tells observers which step sent what, since without rounds a tick may have several."""

    __slots__ = ("_journal",)

    def __init__(self, bandwidth: int | None, journal: Journal) -> None:
        super().__init__(bandwidth, one_per_edge=False)
        self._journal = journal

    def post(self, letter: Letter | Batch) -> Clash | None:
        self._journal.note(letter[0], "send", letter[1])
        return super().post(letter)


def _by_receiver(letter: Letter | Batch) -> dict[int, bytes]:
    _, receivers, packed, _ = letter
    if isinstance(packed, bytes):
        return dict.fromkeys(receivers, packed)
    return dict(zip(receivers, packed, strict=True))


def _claim(used: dict[int, bytes], wanted: dict[int, bytes]) -> Clash | None:
    for receiver, packed in wanted.items():
        if receiver in used:
            return Clash(receiver, used[receiver], packed)
    used.update(wanted)
    return None
