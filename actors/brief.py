"""Any value as a short text, for those who watch a run."""

import reprlib
from itertools import islice
from typing import Any

import numpy as np

WIDTH = 100


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel = 4
        self.maxtuple = self.maxlist = self.maxdict = self.maxset = self.maxfrozenset = 16
        self.maxstring = self.maxlong = self.maxother = WIDTH

    def repr1(self, x: Any, level: int) -> str:
        return super().repr1(x.item() if isinstance(x, np.generic) else x, level)

    def repr_bytes(self, x: bytes, level: int) -> str:
        return repr(x[:WIDTH])

    def repr_dict(self, x: dict[Any, Any], level: int) -> str:
        """In the dict's own order, where reprlib would sort it."""
        if level <= 0:
            return "{...}"
        pairs = islice(x.items(), self.maxdict)
        items = [f"{self.repr1(key, level - 1)}: {self.repr1(value, level - 1)}" for key, value in pairs]
        if len(x) > self.maxdict:
            items.append("...")
        return "{" + ", ".join(items) + "}"


_BRIEF = _Brief()


def brief(value: object) -> str:
    """As Python would write it, with long parts left out. It never fails, and it uses up no iterator.

    >>> brief({"b": np.int64(1), "a": (None, 2.5)})
    "{'b': 1, 'a': (None, 2.5)}"
    """
    try:
        return _BRIEF.repr(value)
    except Exception:
        return f"<{type(value).__name__}>"
