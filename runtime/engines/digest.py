"""A digest of any value that is equal in two processes if the values are.

`repr` and `pickle` will not do: they hold addresses, and the order of a set differs between processes.
"""

import hashlib
import inspect
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from runtime.graphs.graph import Graph

PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))

_DEEPEST = 100
# So many entries are read of each array of a graph that is mapped from a file,
# since no rank should page in all of it.
_SAMPLE = 256


class Digester:
    """Takes a value apart, down to numbers and text. A subclass may look further into some kinds.

    >>> Digester().of({"a", "b"}) == Digester().of({"b", "a"}) != Digester().of({"a"})
    True
    """

    def __init__(self) -> None:
        self._open: set[int] = set()
        self._done: dict[int, tuple[object, str]] = {}

    def of(self, value: Any) -> str:
        if type(value) in PLAIN:
            # Python refuses to write a very long integer in decimal.
            return _hashed((hex(value) if type(value) is int else repr(value)).encode())
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return _hashed(f"{value.shape}{value.dtype.str}".encode() + value.tobytes())
        if id(value) in self._open or len(self._open) > _DEEPEST:
            return ""
        if id(value) not in self._done:
            self._open.add(id(value))
            parts = [type(value).__name__, *map(self.of, self.parts(value))]
            self._open.remove(id(value))
            self._done[id(value)] = value, _hashed(",".join(parts).encode())
        return self._done[id(value)][1]

    def function(self, function: FunctionType) -> Iterable[object]:
        wrapped = getattr(function, "__wrapped__", None)
        return (
            function.__qualname__,
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            wrapped,
        )

    def kind(self, kind: type) -> Iterable[object]:
        return [kind.__qualname__]

    def module(self, module: ModuleType) -> Iterable[object]:
        return [module.__name__]

    def path(self, path: os.PathLike[str]) -> Iterable[object]:
        return [os.fsdecode(path)]

    def graph(self, graph: Graph) -> Iterable[object]:
        arrays = [array for array in (graph.indptr, graph.indices, graph.weights) if array is not None]
        if type(graph) is not Graph:
            arrays = [array[:: 1 + len(array) // _SAMPLE] for array in arrays]
        return graph.n, graph.m, *arrays

    def other(self, value: Any) -> Iterable[object]:
        """What pickle would save. An object that it refuses, such as an open file, is known by its type."""
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:
            return ()
        parts = [reduced] if isinstance(reduced, str) else reduced
        return [list(part) if isinstance(part, Iterator) else part for part in parts]

    def parts(self, value: Any) -> Iterable[object]:
        networkx = sys.modules.get("networkx")
        if networkx and isinstance(value, networkx.Graph):  # Its pickle would hold whatever it has cached.
            return list(value.nodes(data=True)), list(value.edges(data=True))
        match value:
            case Graph():
                return self.graph(value)
            case Mapping():
                return sorted(self.of(key) + self.of(item) for key, item in value.items())
            case Set():
                return sorted(map(self.of, value))
            case list() | tuple():
                return value
            case os.PathLike():
                return self.path(value)
            case ModuleType():
                return self.module(value)
            case FunctionType():
                return self.function(value)
            case type():
                return self.kind(value)
            case CodeType():
                return value.co_code, value.co_consts, value.co_names
            case MethodType():
                return value.__func__, value.__self__
            case property():
                return [value.fget]
            case staticmethod() | classmethod():
                return [value.__func__]
        wrapped = inspect.getattr_static(value, "__wrapped__", None)
        return [wrapped] if inspect.isfunction(wrapped) else self.other(value)


def enclosed(function: Any) -> Iterator[tuple[str, object]]:
    """The variables of enclosing functions that a function uses, by name."""
    while isinstance(function, partial):
        function = function.func
    if inspect.isfunction(function):
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It may have no value yet.
                yield name, cell.cell_contents


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
