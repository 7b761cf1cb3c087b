"""What the vertices showed, stored and gave as output, round by round, in bounded memory.

A history is the changes of one value at one vertex, of its output, or of its mark on one edge. While they
fit the budget, all are kept. After that the run is cut into stretches of `stride` rounds, and a history keeps
only its last change in each. So the state is exact at the end of every stretch, and never ahead of its time.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from actors.brief import Excerpt
from runtime.replay.text import PageValue, excerpt_text, state_value
from runtime.wording import clipped

# Changes. Twice as many are held between two thinnings.
BUDGET = 150_000
MAX_NAMES = 16
MAX_MARKS = 50_000

# The value in each round in which it changed. None is no value: not yet shown, unmarked, or forgotten.
History = dict[int, PageValue | None]


class _ValueName(NamedTuple):
    """A name that was shown, or the text of a key in the storage."""

    text: str
    stored: bool

    def heading(self) -> str:
        return clipped("stored " + self.text.strip("'") if self.stored else self.text)


class StateLog:
    """The histories of a run.

    A vertex is its slot, but the far end of a mark is a graph index, since it may have no slot yet.
    `incomplete` says that some histories were left out altogether.
    """

    def __init__(self) -> None:
        self.budget = BUDGET
        self.stride = 1
        self.incomplete = False
        self._names: dict[_ValueName, int] = {}
        self._values: dict[tuple[int, int], History] = {}
        self._marks: dict[tuple[int, int], History] = {}
        self._outputs: dict[int, History] = {}
        self._marked: dict[int, set[int]] = {}
        self._changes = self._last_round = 0

    def __len__(self) -> int:
        return self._changes

    def note(self, round: int, slot: int, kind: str, value: Any) -> None:
        """Take in an entry of the journal. Most kinds change no state."""
        match kind:
            case "show":
                self.show(round, slot, {name: own for name, own in value.items() if name != "edges"})
            case "storage":
                self.store(round, slot, value)
            case "mark":
                self.mark(round, slot, value)
            case "output":
                self._change(self._outputs.setdefault(slot, {}), round, state_value(value))
                self._make_room()
            case "restart":
                self.forget(round, slot)

    def show(self, round: int, slot: int, values: Mapping[str, object]) -> None:
        for name, value in values.items():
            self._set(round, slot, _ValueName(name, stored=False), state_value(value))
        self._make_room()

    def store(self, round: int, slot: int, stored: Mapping[str, Excerpt]) -> None:
        """Replace all that the vertex had in its storage."""
        gone = [name.text for name in self._names if name.stored and name.text not in stored]
        for key, value in stored.items():
            self._set(round, slot, _ValueName(key, stored=True), excerpt_text(value))
        self._erase(round, slot, [_ValueName(key, stored=True) for key in gone])
        self._make_room()

    def mark(self, round: int, slot: int, neighbors: Iterable[int]) -> None:
        """Replace the vertex's marks."""
        before, now = self._marked.get(slot, set()), set(neighbors)
        for end in sorted(before ^ now):
            if (slot, end) in self._marks or len(self._marks) < MAX_MARKS:
                self._change(self._marks.setdefault((slot, end), {}), round, 1 if end in now else None)
            else:
                self.incomplete = True
                now.discard(end)
        self._marked[slot] = now
        self._make_room()

    def forget(self, round: int, slot: int) -> None:
        """Erase all but the storage, as a restart does."""
        self._erase(round, slot, [name for name in self._names if not name.stored])
        if slot in self._outputs:
            self._change(self._outputs[slot], round, None)
        self.mark(round, slot, ())

    def drop_outputs(self) -> None:
        self._changes -= sum(map(len, self._outputs.values()))
        self._outputs.clear()

    def marked_ends(self) -> list[int]:
        return [end for _, end in self._marks]

    def thin(self, budget: int) -> None:
        """Come down to a budget. If one change of each history is still too much, the latest histories go."""
        self.budget = budget
        while self._changes > budget and self.stride <= self._last_round:
            self.stride *= 2
            self._changes = 0
            for history in chain(self._values.values(), self._marks.values(), self._outputs.values()):
                lasts = {round // self.stride: (round, value) for round, value in history.items()}
                history.clear()
                history.update(lasts.values())
                self._changes += len(lasts)
        while self._changes > budget:
            self._changes -= len((self._outputs or self._values or self._marks).popitem()[1])
            self.incomplete = True

    def to_json(self, slots: Sequence[int]) -> dict[str, Any]:
        """The histories, each as (slot, the place of its name or the far end's slot, rounds, values)."""
        return {
            "names": [name.heading() for name in self._names],
            "stored": [name.stored for name in self._names],
            "values": [(*key, list(own), list(own.values())) for key, own in self._values.items()],
            "marks": [
                (slot, slots[end], list(own), list(own.values()))
                for (slot, end), own in self._marks.items()
                if slots[end] >= 0
            ],
            "outputs": [(slot, list(own), list(own.values())) for slot, own in self._outputs.items()],
            "stride": self.stride,
            "incomplete": self.incomplete,
        }

    def _set(self, round: int, slot: int, name: _ValueName, value: PageValue) -> None:
        if name not in self._names and len(self._names) >= MAX_NAMES:
            self.incomplete = True
        else:
            place = self._names.setdefault(name, len(self._names))
            self._change(self._values.setdefault((slot, place), {}), round, value)

    def _erase(self, round: int, slot: int, names: Iterable[_ValueName]) -> None:
        for name in names:
            if history := self._values.get((slot, self._names[name])):
                self._change(history, round, None)

    def _change(self, history: History, round: int, value: PageValue | None) -> None:
        if history:
            last = next(reversed(history))
            if history[last] == value:
                return
            if last // self.stride == round // self.stride:
                del history[last]
                self._changes -= 1
        history[round] = value
        self._changes += 1
        self._last_round = round

    def _make_room(self) -> None:
        if self._changes >= 2 * self.budget:
            self.thin(self.budget)
