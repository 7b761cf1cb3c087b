"""What happens in a run besides its letters. There is a journal only if someone asks for it.

Vertices go by index, and no vertex can tell that it is watched.
"""

from collections.abc import Container, Iterable, Iterator
from copy import deepcopy
from typing import Any, Literal, NamedTuple

from actors.barrier import Barrier

# A run's history has the first four. The others are for observers.
Kind = Literal[
    "output",  # A value that was returned or set.
    "show",  # The values of one call of `Vertex.show`.
    "crash",
    "restart",
    "mark",  # The neighbours that the `edges` of that call named.
    "timeout",  # How long a `receive` waited in vain.
    "return",
    "storage",  # An `Excerpt` of each of its first items, after each step of a vertex that uses it.
    "take",  # Without rounds: the sender of a message that `receive` gave.
    "send",  # Without rounds: the receivers of a letter.
    "fate",
    "unsent",  # A letter of a round that failed.
]

_HISTORY = ("output", "show", "crash", "restart")
_ATOMS = (type(None), bool, int, float, str, bytes)


class Entry(NamedTuple):
    """One event at one vertex.

    `before_steps` is true of a crash or a restart that comes at the start of its round.
    """

    round: int
    before_steps: bool
    vertex: int
    kind: Kind
    value: Any


class Journal:
    """The log of a run's events.

    It keeps the run's `history` if that is wanted, and each entry until `take_recent` if those are.
    """

    def __init__(self, barrier: Barrier, byzantine: Container[int], *, history: bool, recent: bool) -> None:
        self._barrier, self._byzantine = barrier, byzantine
        self.history: list[Entry] | None = [] if history else None
        self._recent: list[Entry] | None = [] if recent else None

    def note(self, v: int, kind: Kind, value: object = None, *, before_steps: bool = False) -> None:
        if kind == "output" and v in self._byzantine:
            return
        entry = Entry(self._barrier.round, before_steps, v, kind, value)
        if self.history is not None and kind in _HISTORY:
            self.history.append(entry)
        if self._recent is not None:
            self._recent.append(entry)

    def note_copy_of_output(self, v: int, output: object) -> None:
        """To copy an iterator would use it up."""
        self.note(v, "output", output if isinstance(output, Iterator) else snapshot(output))

    def take_recent(self) -> list[Entry]:
        assert self._recent is not None
        recent, self._recent = self._recent, []
        return recent


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """An order that depends neither on the processes nor on which task ran first."""
    return sorted(entries, key=lambda entry: (entry.round, not entry.before_steps, entry.vertex))


def snapshot(value: object) -> object:
    """A copy that later steps cannot change. Being watched must not make a protocol fail."""
    if type(value) in _ATOMS:
        return value
    try:
        return deepcopy(value)
    except Exception:  # Such as a generator, or the keys of a dict.
        return tuple(value) if isinstance(value, Iterable) else f"<{type(value).__name__}>"
