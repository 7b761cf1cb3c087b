"""What a vertex output, showed or stored, in a form that can be part of a state."""

import inspect
import io
import pickle
from enum import Enum
from itertools import count
from typing import Any

from actors.journal import snapshot

_PLAIN = (type(None), bool, int, float, str)
_SERIALS = count()


class Value(bytes):
    """Two are equal only if nothing could tell their objects apart. The bytes are a pickle.

    An object that no copy can stand for, such as one that is compared by identity, is not `copied`. It is
    kept as it is, and its `Value` equals no other.

    >>> Value.of([1]) == Value.of([1]) != Value.of([True]), Value.of(object()).copied
    (True, False)
    """

    _object: Any
    copied: bool

    @classmethod
    def of(cls, thing: object) -> "Value":
        try:
            value = cls(pickle.dumps(thing) if type(thing) in _PLAIN else _pickled(thing))
        except Exception:
            value = cls(b"unique %d" % next(_SERIALS))
            value._object, value.copied = thing, False
        else:
            value._object, value.copied = snapshot(thing), True
        return value

    def get(self) -> Any:
        """The object, for the caller to keep."""
        return snapshot(self._object) if self.copied else self._object

    def may_equal(self, other: "Value") -> bool:
        return self == other or not (self.copied or other.copied)


def _pickled(thing: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(thing)
    return buffer.getvalue()


class _Pickler(pickle.Pickler):
    def __init__(self, buffer: io.BytesIO) -> None:
        super().__init__(buffer)
        self.fast = True  # Or the bytes would depend on which equal parts are one object.

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type):  # One that was defined in a function cannot be pickled.
            builtin = thing.__module__ == "builtins"
            return NotImplemented if builtin else (str, (f"{thing.__module__}.{thing.__qualname__}",))
        by_identity = inspect.getattr_static(type(thing), "__eq__") is object.__eq__
        if by_identity and not isinstance(thing, Enum) and not hasattr(thing, "__qualname__"):
            raise pickle.PicklingError
        return NotImplemented
