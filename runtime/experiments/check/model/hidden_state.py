"""Noticing state that a protocol keeps outside its vertices: in a global, closure, class or parameter."""

import inspect
import itertools
import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from actors.outcome import global_random_state
from runtime.engines.digest import Digester, enclosed
from runtime.experiments.check.doubts import Doubts
from runtime.simulation.failures import is_own
from runtime.whose_code import is_users

# Between two looks comes a step for each so many values that a look has to read.
# After the first looks, there are fewer.
_VALUES_PER_STEP, _FIRST_LOOKS, _LATER_STEPS = 16, 300, 11


class HiddenState:
    """It watches all that the `protocol` and the `others`, which go by name, can reach."""

    def __init__(self, protocol: Any, others: Mapping[str, object], doubts: Doubts) -> None:
        self._protocol, self._others, self._doubts = protocol, others, doubts
        module = getattr(getattr(protocol, "func", protocol), "__module__", None)
        self._package = (module or "").partition(".")[0]
        self._random = global_random_state()
        self._digests, self._size = self._read()
        self._steps = self._looks = 0

    def after_step(self) -> None:
        """A variable may be changed in one step and put back in a later one."""
        self._steps += 1
        gap = (1 + self._size // _VALUES_PER_STEP) * (1 if self._looks < _FIRST_LOOKS else _LATER_STEPS)
        if self._steps >= gap:
            self._steps, self._looks = 0, self._looks + 1
            self._compare()

    def look(self) -> None:
        self._compare()
        if global_random_state() != self._random:
            self._doubts.hidden_state("something drew from the global `random` or `numpy.random`")

    def _compare(self) -> None:
        if self._doubts.has_hidden_state:
            return
        digests = self._read()[0]
        if changed := [name for name, digest in digests.items() if digest != self._digests.get(name)]:
            self._doubts.hidden_state(f"{changed[0]} changed during the search")

    def _read(self) -> tuple[dict[str, str], int]:
        reader, protocol = _Reader(self._package), self._protocol
        named = dict(self._others)
        if inspect.isfunction(protocol):
            named |= {f"the state of `{name}`": value for name, value in reader.variables(protocol)}
        named["the state of the protocol's function"] = protocol
        return {name: reader.of(value) for name, value in named.items()}, reader.size


class _Reader(Digester):
    """It follows the user's functions to the variables that they name. `package` counts as the user's."""

    def __init__(self, package: str) -> None:
        super().__init__()
        self._package = package
        self.size = 0

    def of(self, value: Any) -> str:
        self.size += 1
        return super().of(value)

    def variables(self, function: FunctionType) -> Iterator[tuple[str, object]]:
        yield from enclosed(function)
        if not self._is_users(function.__module__, function.__code__.co_filename):
            return
        names = _names(function.__code__)
        for name in names:
            if name in function.__globals__:
                value = function.__globals__[name]
                if isinstance(value, ModuleType) and self._is_users(value.__name__, _file_of(value)):
                    value = {member: vars(value).get(member) for member in names}
                yield name, value

    def function(self, function: FunctionType) -> Iterable[object]:
        return *self.variables(function), function.__defaults__, function.__kwdefaults__, vars(function)

    def kind(self, kind: type) -> Iterable[object]:
        module = inspect.getmodule(kind)
        if kind.__module__ == "builtins" or not self._is_users(kind.__module__, _file_of(module)):
            return [kind.__qualname__]
        members = vars(kind).items()
        own = [(name, member) for name, member in members if name[-1] != "_" or inspect.isfunction(member)]
        return *own, kind.__bases__

    def other(self, value: Any) -> Iterable[object]:
        return [repr(value)] if isinstance(value, itertools.count) else super().other(value)

    def _is_users(self, module: str | None, file: str | None) -> bool:
        """A notebook has no file."""
        package = (module or "").partition(".")[0]
        if file is None:
            return package not in sys.stdlib_module_names
        return is_own(file) and (is_users(file) or package == self._package)


@cache
def _names(code: CodeType) -> tuple[str, ...]:
    """Those of its globals and attributes, in its inner functions too."""
    inner = (
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    )
    return tuple(dict.fromkeys((*code.co_names, *inner)))


def _file_of(module: ModuleType | None) -> str | None:
    return getattr(module, "__file__", None)
