"""Any value as a short text, for those who watch a run."""

import pickle
import reprlib
import zlib
from collections import deque
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

WIDTH = 100
# A long sequence or dict shows this many items at each end, since it is at the ends that it changes.
_AT_EACH_END = 8


class _LeftOut:
    """What stands for the items that are left out."""

    def __repr__(self) -> str:
        return "..."


class _BriefRepr(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel = 4
        self.maxtuple = self.maxlist = self.maxdeque = self.maxset = self.maxfrozenset = 2 * _AT_EACH_END + 1
        self.maxstring = self.maxlong = self.maxother = WIDTH

    def repr1(self, x: Any, level: int) -> str:
        if type(x) in (list, tuple, deque):
            x = type(x)(_ends(x))
        return super().repr1(x.item() if isinstance(x, np.generic) else x, level)

    def repr_bytes(self, x: bytes, level: int) -> str:
        return repr(x[:WIDTH])

    def repr_dict(self, x: dict[Any, Any], level: int) -> str:
        """In the dict's own order, where reprlib would sort it."""
        if level <= 0:
            return "{...}"
        items = [
            "..." if isinstance(pair, _LeftOut) else ": ".join(self.repr1(part, level - 1) for part in pair)
            for pair in _ends(x.items())
        ]
        return "{" + ", ".join(items) + "}"


def _ends(items: Any) -> list[Any]:
    if len(items) <= 2 * _AT_EACH_END:
        return list(items)
    return [*islice(items, _AT_EACH_END), _LeftOut(), *[*islice(reversed(items), _AT_EACH_END)][::-1]]


_BRIEF = _BriefRepr()


def brief(value: object) -> str:
    """As Python would write it, with long parts left out. It never fails, and it uses up no iterator.

    >>> brief({"b": np.int64(1), "a": (None, 2.5)})
    "{'b': 1, 'a': (None, 2.5)}"
    """
    try:
        return _BRIEF.repr(value)
    except Exception:
        return f"<{type(value).__name__}>"


class Excerpt(NamedTuple):
    """A value's brief text. If that is not all of it, a `checksum` tells it from others with that text."""

    text: str
    checksum: int | None


def excerpt(value: object) -> Excerpt:
    """The `Excerpt` of any value. One that cannot be pickled has no checksum.

    >>> numbers = list(range(99))
    >>> before, numbers[50] = excerpt(numbers), 0
    >>> excerpt(numbers).text, excerpt(numbers) == before
    ('[0, 1, 2, 3, 4, 5, 6, 7, ..., 91, 92, 93, 94, 95, 96, 97, 98]', False)
    """
    text = brief(value)
    if len(text) <= WIDTH and "..." not in text:
        return Excerpt(text, None)
    try:
        return Excerpt(text, zlib.crc32(pickle.dumps(value)))
    except Exception:
        return Excerpt(text, None)
