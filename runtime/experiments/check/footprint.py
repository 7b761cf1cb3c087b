"""All that a function of the user's can reach through its globals, closure, classes and helpers."""

import builtins
import dis
import gc
import inspect
import itertools
import sys
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

from runtime.engines.digest import PLAIN, Digester, enclosed
from runtime.simulation.failures import is_protocol_code
from runtime.whose_code import is_users


class Footprint(Digester):
    """A digester that follows the user's functions. The package of the `function` counts as the user's.

    It keeps the `objects` that it has read, by id, and the `codes` of the user's among them. `cached` has
    what `functools` caches hold, and `iterators` those whose state it cannot read.
    """

    def __init__(self, function: Any) -> None:
        super().__init__()
        self._package = _top(getattr(getattr(function, "func", function), "__module__", None))
        self.objects: dict[int, object] = {}
        self.codes: list[CodeType] = []
        self.cached: list[object] = []
        self.iterators: list[object] = []
        self.size = 0

    def of(self, value: Any) -> str:
        self.size += 1
        if type(value) not in PLAIN:
            self.objects[id(value)] = value
        return super().of(value)

    def packages(self) -> set[str]:
        """Those that are not the user's, of which it has met a part or an import."""
        names = {name for code in self.codes for name in operands(code, "IMPORT_NAME")}
        for value in self.objects.values():
            owner = value if inspect.isroutine(value) or inspect.isclass(value) else type(value)
            name = value.__name__ if isinstance(value, ModuleType) else getattr(owner, "__module__", None)
            if name in sys.modules and not self._is_users_module(sys.modules[name]):
                names.add(name)
        return {_top(name).lstrip("_") for name in names}

    def variables(self, function: FunctionType) -> Iterator[tuple[str, object]]:
        """Those outside it that it names. Of a module of the user's, it names only some members."""
        yield from enclosed(function)
        code = function.__code__
        # A library's wrapper has the `__module__` of the function that it wraps.
        if not self._is_users(function.__globals__.get("__name__"), code.co_filename):
            return
        self.codes += nested_codes(code)
        names = {name for inner in nested_codes(code) for name in inner.co_names}
        for name in operands(code, "LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL"):
            yield name, self._named_part(function.__globals__.get(name, getattr(builtins, name, None)), names)

    def _named_part(self, value: object, names: set[str]) -> object:
        if not (isinstance(value, ModuleType) and self._is_users_module(value)):
            return value
        return {name: self._named_part(vars(value).get(name), names - {name}) for name in sorted(names)}

    def parts(self, value: Any) -> Iterable[object]:
        if isinstance(value, cached_property):
            return [value.func]
        if inspect.isfunction(value) and hasattr(value, "dispatch"):  # `singledispatch` has a cache too.
            return list(vars(value).get("registry", {}).values())
        if inspect.getattr_static(value, "cache_info", None):
            for held in gc.get_referents(value):
                self.cached += held.values() if isinstance(held, dict) else [held]
        return super().parts(value)

    def function(self, function: FunctionType) -> Iterable[object]:
        return *self.variables(function), function.__defaults__, function.__kwdefaults__, vars(function)

    def kind(self, kind: type) -> Iterable[object]:
        module = inspect.getmodule(kind)
        if kind.__module__ == "builtins" or not self._is_users(kind.__module__, _file_of(module)):
            return [kind.__qualname__]
        # Python and `enum` keep their own tables under names that begin and end with an underscore.
        members = vars(kind).items()
        own = [(name, one) for name, one in members if name[0] + name[-1] != "__" or inspect.isfunction(one)]
        return *own, kind.__bases__

    def other(self, value: Any) -> Iterable[object]:
        if isinstance(value, itertools.count):
            return [repr(value)]
        if not (parts := super().other(value)) and isinstance(value, Iterator):
            self.iterators.append(value)
        return parts

    def _is_users_module(self, module: ModuleType) -> bool:
        return self._is_users(module.__name__, _file_of(module))

    def _is_users(self, module: str | None, file: str | None) -> bool:
        """Whether some code is the user's. A notebook has no file."""
        if file is None:
            return _top(module) not in sys.stdlib_module_names
        return is_protocol_code(file) and (is_users(file) or _top(module) == self._package)


@cache
def nested_codes(code: CodeType) -> tuple[CodeType, ...]:
    """A function's code, and that of each function within it."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return code, *itertools.chain.from_iterable(map(nested_codes, inner))


@cache
def instructions(code: CodeType) -> tuple[dis.Instruction, ...]:
    """A function's bytecode, but for what only prepares the next instruction."""
    preparing = ("EXTENDED_ARG", "PRECALL", "PUSH_NULL")
    return tuple(one for one in dis.get_instructions(code) if one.opname not in preparing)


@cache
def operands(code: CodeType, *operations: str) -> tuple[Any, ...]:
    """What those operations are given, in a function and in those within it."""
    every = (one for inner in nested_codes(code) for one in instructions(inner))
    return tuple(dict.fromkeys(one.argval for one in every if one.opname in operations))


def _top(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _file_of(module: ModuleType | None) -> str | None:
    return getattr(module, "__file__", None)
