"""The messages that a page plays, in bounded memory.

While they fit the budget, all are kept. After that the busiest rounds are cut down to a common cap, and
quiet ones stay whole. If even a cap of `LEAST_CAP` is too much, the middle of the run goes: a replay needs
consecutive rounds, and the two ends are where a protocol starts and where it goes wrong.
"""

from array import array
from bisect import bisect_left, bisect_right
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from runtime.replay.text import message_text
from runtime.replay.thinning import Integers, edge_lots, fair_cap
from runtime.wording import clipped

# Messages and rounds with traffic, together. Twice as many are held between two thinnings.
BUDGET = 300_000
LEAST_CAP = 100
MOST_COPIES = 8
# A longer message is held as its clipped text.
_MOST_BYTES = 64
_MOST_PHASES = 1024
# A row has the place of its round in `_rounds`, two slots, the bits, and the place of its phase.
_COLUMNS = _FRAME, _SENDER, _RECEIVER, _BITS, _PHASE = range(5)

# By how many rounds each copy of a message is late: none if it is lost. None is a message that never left.
Delays = tuple[int, ...] | None
ON_TIME: Delays = (0,)


class LoggedMessage(NamedTuple):
    """A message between two slots, without its content."""

    round: int
    sender: int
    receiver: int
    delays: Delays


class MessageLog:
    """A run's messages, or a sample of them.

    `cap` is the most messages kept of one round, and `gap` the first and last round that were dropped.
    """

    def __init__(self) -> None:
        self.budget = BUDGET
        self.cap: int | None = None
        self.gap: tuple[int, int] | None = None
        self._rounds: list[int] = []
        self._totals: list[int] = []
        self._rows = array("q")
        self._values: list[bytes | str] = []
        self._fates: list[Delays] = []
        self._phases: dict[tuple[str, int], int] = {}

    def __len__(self) -> int:
        return len(self._rounds) + len(self._values)

    def begin_round(self, round: int, total: int) -> None:
        """Open a round that has `total` messages, whether they come to the log or not."""
        if self._rounds[-1:] == [round]:
            return
        self._make_room()
        self._rounds.append(round)
        self._totals.append(total)

    def place_of(self, phase: str, series: int) -> int:
        """The number by which `add` knows a phase. Too many names share one for each series."""
        key = clipped(phase), series
        if key not in self._phases and len(self._phases) >= _MOST_PHASES:
            key = "…", series
        return self._phases.setdefault(key, len(self._phases))

    def add(self, sender: int, receivers: list[int], packed: bytes, phase: int, fates: list[Delays]) -> None:
        self._make_room()
        frame, bits = len(self._rounds) - 1, 8 * len(packed)
        for receiver in receivers:
            self._rows.extend((frame, sender, receiver, bits, phase))
        value = packed if len(packed) <= _MOST_BYTES else message_text(packed)
        self._values += [value] * len(receivers)
        self._fates += fates

    def whole(self, most: int) -> list[LoggedMessage] | None:
        """The messages, unless there are more than `most` or some have been dropped."""
        if len(self._fates) > most or self.cap or self.gap:
            return None
        rows = self._table()[:, [_FRAME, _SENDER, _RECEIVER]].tolist()
        return [
            LoggedMessage(self._rounds[frame], sender, receiver, delays)
            for (frame, sender, receiver), delays in zip(rows, self._fates, strict=True)
        ]

    def thin(self, budget: int) -> None:
        """Come down to a budget, which is never more than the one before."""
        self.budget = budget
        rows = self._table()
        frames = rows[:, _FRAME]
        counts = np.bincount(frames, minlength=len(self._rounds))
        most = int(counts.max(initial=0))
        cap = min(self.cap or most, max(LEAST_CAP, fair_cap(counts, budget - len(counts))))
        if cap < most:
            self.cap = cap
        head, tail = self._middle(np.minimum(counts, cap) + 1)

        # Rows are in order of round, so sorting by lot within each leaves every round where it was.
        by_lot = np.lexsort((edge_lots(rows[:, _SENDER], rows[:, _RECEIVER]), frames))
        keep = np.zeros(len(rows), dtype=bool)
        keep[by_lot] = np.arange(len(rows)) - (np.cumsum(counts) - counts)[frames] < cap
        keep &= (frames < head) | (frames >= tail)
        rows = rows[keep]
        rows[rows[:, _FRAME] >= tail, _FRAME] -= tail - head
        self._rows = array("q", rows.tobytes())
        kept = keep.tolist()
        self._values, self._fates = list(compress(self._values, kept)), list(compress(self._fates, kept))
        del self._rounds[head:tail], self._totals[head:tail]

    def to_json(self) -> dict[str, Any]:
        """The log in columns. Round `rounds[i]` has the next `counts[i]` messages.

        A content is (text, bits, phase).
        `says` and `meets` give each message's place in `contents` and in `fates`.
        """
        rows = self._table()
        distinct: dict[tuple[bytes | str, int, int], int] = {}
        keys = zip(self._values, rows[:, _BITS].tolist(), rows[:, _PHASE].tolist(), strict=True)
        contents = [distinct.setdefault(key, len(distinct)) for key in keys]
        fates = {ON_TIME: 0}
        meets = [fates.setdefault(fate, len(fates)) for fate in self._fates]
        return {
            "rounds": self._rounds,
            "totals": self._totals,
            "counts": np.bincount(rows[:, _FRAME], minlength=len(self._rounds)).tolist(),
            "senders": rows[:, _SENDER].tolist(),
            "receivers": rows[:, _RECEIVER].tolist(),
            "says": contents,
            "contents": [
                (value if isinstance(value, str) else message_text(value), bits, phase)
                for value, bits, phase in distinct
            ],
            "meets": meets if len(fates) > 1 else [],
            "fates": list(fates),
            "phases": list(self._phases),
            "cap": self.cap,
            "gap": self.gap,
        }

    def _table(self) -> Integers:
        return np.frombuffer(self._rows, dtype=np.int64).reshape(-1, len(_COLUMNS))

    def _make_room(self) -> None:
        if len(self._rounds) + len(self._values) >= 2 * self.budget:
            self.thin(self.budget)

    def _middle(self, costs: Integers) -> tuple[int, int]:
        """The slice of rounds to drop, which joins the gap if there is one. The latest round stays."""
        if costs.sum() <= self.budget:
            return 0, 0
        half, rounds = self.budget // 2, self._rounds
        head = int(np.searchsorted(np.cumsum(costs), half, side="right"))
        tail = len(costs) - max(1, int(np.searchsorted(np.cumsum(costs[::-1]), half, side="right")))
        first, last = self.gap or (rounds[head], rounds[tail - 1])
        head, tail = min(head, bisect_left(rounds, first)), max(tail, bisect_right(rounds, last))
        if head >= tail:
            return 0, 0
        self.gap = min(first, rounds[head]), max(last, rounds[tail - 1])
        return head, tail
