"""All the letters of one round, in whichever form is cheaper."""

from collections.abc import Container, Sequence
from itertools import repeat
from operator import itemgetter
from typing import cast

from actors.arrays.bundle import Bundle
from actors.arrays.measuring import measure_bundle, measure_letters
from actors.arrays.sorting import Delivery, MailType, sort_bundle, sort_letters
from actors.meter import PhaseTraffic
from actors.wire import Batch, Letter

# The messages in a round from which arrays are faster.
BUSY = 2000


class Post:
    """One round's letters: a list of letters and batches, or the bundle that other processes sent."""

    __slots__ = ("_bundle", "_given", "_letters", "_messages")

    def __init__(self, given: Sequence[Letter | Batch] | Bundle = ()) -> None:
        self._letters: list[Letter] | None = None
        self._bundle: Bundle | None = None
        if isinstance(given, Bundle):
            self._given, self._bundle, self._messages = [], given, len(given.receivers)
        else:
            self._given = sorted(given, key=itemgetter(0))
            self._messages = sum(map(len, map(itemgetter(1), given)))

    def __len__(self) -> int:
        """The number of messages: a letter counts once for each receiver."""
        return self._messages

    def letters(self) -> list[Letter]:
        """With each batch taken apart."""
        if self._letters is None:
            arrived_as_bundle = self._bundle is not None and not self._given
            self._letters = self.bundle().letters() if arrived_as_bundle else _taken_apart(self._given)
        return self._letters

    def bundle(self) -> Bundle:
        if self._bundle is None:
            self._bundle = Bundle.of(self._given)
        return self._bundle

    def measure(self) -> tuple[list[PhaseTraffic], int]:
        """The traffic of each phase, and the most messages that one vertex sent."""
        if not self._messages:
            return [], 0
        return measure_bundle(self.bundle()) if self._messages >= BUSY else measure_letters(self.letters())

    def sort(self, gone: Container[int], mail_type: MailType = dict) -> Delivery:
        """Each receiver's mail. That for those who are `gone` is counted, but may be left out."""
        as_arrays = sort_bundle(self.bundle(), gone, mail_type) if self._messages >= BUSY else None
        return as_arrays or sort_letters(self.letters(), mail_type)


def _taken_apart(given: list[Letter | Batch]) -> list[Letter]:
    if list not in map(type, map(itemgetter(2), given)):
        return cast(list[Letter], given)
    letters: list[Letter] = []
    for sender, receivers, packed, phase in given:
        if isinstance(packed, bytes):
            letters.append((sender, receivers, packed, phase))
        else:
            letters += zip(repeat(sender), zip(receivers), packed, repeat(phase))
    return letters
