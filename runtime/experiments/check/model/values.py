"""What a vertex output, showed or stored, in a form that can be part of a state."""

import inspect
import io
import pickle
from collections.abc import Mapping
from copy import deepcopy
from enum import Enum
from itertools import count
from typing import Any

_PLAIN = (type(None), bool, int, float, str)
_SERIALS = count()


class Value(bytes):
    """A value as a pickle. Two are equal only if nothing could tell their objects apart.

    An object that no copy can stand for, such as one that is compared by identity, is not `copied`. It is
    kept as it is, and its `Value` equals no other. The protocol's `constants`, which go by id, are never
    copied either, so that `is` tells of them what it does in a run.

    >>> Value.of([1]) == Value.of([1]) != Value.of([True]), Value.of(object()).copied
    (True, False)
    """

    _object: Any
    _constants: dict[int, object]
    copied: bool

    @classmethod
    def of(cls, thing: object, constants: Mapping[int, object] | None = None) -> "Value":
        if type(thing) in _PLAIN:
            value = cls(pickle.dumps(thing))
            value._object, value._constants, value.copied = thing, {}, True
            return value
        pickler = _Pickler(buffer := io.BytesIO(), constants or {})
        try:
            pickler.dump(thing)
            value = cls(buffer.getvalue())
            value._object, value.copied = deepcopy(thing, dict(pickler.met)), True
        except Exception:
            value = cls(b"unique %d" % next(_SERIALS))
            value._object, value.copied = thing, False
        value._constants = pickler.met
        return value

    def get(self) -> Any:
        """The object, for the caller to keep."""
        if type(self._object) in _PLAIN or not self.copied:
            return self._object
        return deepcopy(self._object, dict(self._constants))

    def may_equal(self, other: "Value") -> bool:
        return self == other or not (self.copied or other.copied)


class _Pickler(pickle.Pickler):
    """The maker of a `Value`'s bytes. `met` has the constants that it has come across."""

    def __init__(self, buffer: io.BytesIO, constants: Mapping[int, object]) -> None:
        super().__init__(buffer)
        self.fast = True  # Or the bytes would depend on which equal texts and tuples are one object.
        self._constants = constants
        self.met: dict[int, object] = {}
        self._mutable: dict[int, tuple[int, object]] = {}

    def persistent_id(self, thing: Any) -> str | None:
        """A name for a constant, and for a mutable part that comes a second time."""
        if id(thing) in self._constants:
            self.met[id(thing)] = thing
            return f"constant {id(thing)}"
        if id(thing) in self._mutable:
            return f"part {self._mutable[id(thing)][0]}"
        if type(thing).__hash__ is None:
            self._mutable[id(thing)] = len(self._mutable), thing
        return None

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type):  # One that was defined in a function cannot be pickled.
            builtin = thing.__module__ == "builtins"
            return NotImplemented if builtin else (str, (f"{thing.__module__}.{thing.__qualname__}",))
        by_identity = inspect.getattr_static(type(thing), "__eq__") is object.__eq__
        if by_identity and not isinstance(thing, Enum) and not hasattr(thing, "__qualname__"):
            raise pickle.PicklingError
        return NotImplemented
