"""A digest of a value together with the user's code behind it.

Code that has a file counts by the syntax tree of that whole file, and of the files that it imports. A file
cannot tell what a function was given when it was made, nor whether a module in memory is older than the
file, and a notebook has no file. So the functions, classes and values that the code names count as well.
"""

import dis
import hashlib
import inspect
import itertools
import json
import os
import random
import re
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from runtime.engines.digest import Digester, enclosed
from runtime.experiments.study.syntax_trees import ModuleFile, files_of, tree_digests
from runtime.graphs.graph import Graph
from runtime.whose_code import OUR_FILES, is_users

_DIGITS = 8
_LIBRARIES = tuple(sysconfig.get_path(kind) + os.sep for kind in ("stdlib", "purelib", "platlib"))
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_ADDING = frozenset({"append", "add", "extend", "update", "insert"})
# What Python itself keeps in a class, which may differ for the same source.
_BOOKKEEPING = frozenset(
    {
        "__module__",
        "__dict__",
        "__weakref__",
        "__firstlineno__",
        "__slotnames__",
        "__annotations__",
        "__doc__",
    }
)
# By function, and by the version of Python.
_RELEASED: dict[str, dict[str, str]] = json.loads(
    Path(__file__).with_name("released_digests.json").read_bytes()
)

Steps = list[dis.Instruction]


class Version1Digester(Digester):
    """The digest in tables of version 1, which must stay as it is so that those resume.

    It reads no syntax tree, and passes over private members of a class and containers that are changed.
    The installed `package` counts as the user's.
    """

    def __init__(self, package: str = "") -> None:
        super().__init__()
        self._package = package

    def digest(self, value: object) -> str:
        return self.of(value)[:_DIGITS]

    def function(self, function: FunctionType) -> Iterator[object]:
        code = function.__code__
        if not self.is_own_function(function):
            yield from (function.__qualname__, getattr(function, "__wrapped__", None))
            if "<locals>" in function.__qualname__ and code.co_filename.startswith(OUR_FILES):
                yield dict(enclosed(function))  # Such as the rounds of a `link_down`.
            return
        yield from super().function(function)
        steps, scope = list(_instructions(code)), {**function.__globals__, **dict(enclosed(function))}
        named = {*_named(steps, "LOAD_GLOBAL", "LOAD_NAME"), *code.co_freevars}
        for name in sorted((named - self.passed_over(function, steps, scope)) & scope.keys()):
            value = scope[name]
            if inspect.ismodule(value) and self.is_own(value.__name__, vars(value).get("__file__")):
                yield self.members(value, _named(steps, *_ATTRIBUTES))
            else:
                yield value
        for module in _named(steps, "IMPORT_NAME"):
            yield from self.imported(module)

    def passed_over(self, function: FunctionType, steps: Steps, scope: Mapping[str, object]) -> set[str]:
        """What a function changes, such as a log of its calls. That differs from one run to the next."""
        changed = {
            name for name, methods in _methods(steps, scope).items() if methods & {*_ADDING, "setdefault"}
        }
        return changed | {*_named(steps, "STORE_GLOBAL", "STORE_DEREF")}

    def members(self, module: ModuleType, names: list[str]) -> list[object]:
        return [vars(module).get(name) for name in names]

    def imported(self, module: str) -> Iterator[object]:
        with suppress(ImportError, ValueError, AttributeError):
            yield self._file_or_name(module, getattr(find_spec(module), "origin", None))

    def kind(self, kind: type) -> Iterator[object]:
        yield kind.__qualname__
        if kind.__module__ == "__main__" or self.is_own(kind.__module__, _file_of(kind)):
            members = vars(kind).items()
            yield kind.__bases__
            yield {name: member for name, member in members if name[0] != "_" or inspect.isfunction(member)}

    def module(self, module: ModuleType) -> Iterator[object]:
        yield self._file_or_name(module.__name__, vars(module).get("__file__"))

    def path(self, path: os.PathLike[str]) -> Iterator[object]:
        yield file_content(path) or os.fsdecode(path)

    def graph(self, graph: Graph) -> Iterable[object]:
        return graph.indptr, graph.indices, graph.weights, "\n".join(map(graph.text, range(graph.n)))

    def other(self, value: Any) -> Iterable[object]:
        """A source of random numbers may start anywhere, and moves on with every run."""
        is_random = isinstance(value, random.Random | np.random.Generator | np.random.RandomState)
        return () if is_random else super().other(value)

    def is_own(self, module: str | None, file: str | None) -> bool:
        if file is None or file.startswith((*OUR_FILES, "<frozen ")):
            return False
        return not file.startswith(_LIBRARIES) or (module or "").partition(".")[0] == self._package

    def is_own_function(self, function: FunctionType) -> bool:
        return self.is_own(function.__module__, function.__code__.co_filename)

    def _file_or_name(self, module: str, file: str | None) -> str | Path:
        return Path(file) if file and self.is_own(module, file) else module


class Version2Digester(Version1Digester):
    """The digest in tables of version 2, which must stay as it is too.

    Afterwards, `met_users_code` says whether there was any.
    """

    def __init__(self, package: str = "") -> None:
        super().__init__(package)
        self._sources: set[ModuleFile] = set()
        self.met_users_code = False

    def of(self, value: Any) -> str:
        """Heatsweep's main functions count as they did in 0.3.0, whatever keywords they have gained."""
        if isinstance(value, FunctionType) and value.__qualname__ in _RELEASED:
            file = getattr(inspect.unwrap(value), "__code__", value.__code__).co_filename
            if file.startswith(OUR_FILES):
                return _RELEASED[value.__qualname__].get(sysconfig.get_python_version(), value.__qualname__)
        return super().of(value)

    def digest(self, value: object) -> str:
        in_memory = self.of(value)
        return super().digest((in_memory, tree_digests(self._sources, self.is_own)))

    def parts(self, value: Any) -> Iterator[object]:
        yield from super().parts(value)
        if isinstance(value, CodeType):
            yield value.co_varnames, value.co_freevars, value.co_exceptiontable
        elif isinstance(value, property):
            yield value.fset, value.fdel
        elif isinstance(value, defaultdict):
            yield value.default_factory
        if self._is_own_kind(type(value)):  # A named tuple, or a dict of the user's own kind, has methods.
            yield type(value), self.attributes(value) if isinstance(value, Collection) else None

    def attributes(self, value: object) -> object:
        return getattr(value, "__dict__", None)

    def function(self, function: FunctionType) -> Iterator[object]:
        yield from super().function(function)
        code = function.__code__
        if self.is_own_function(function):
            self._meet(function.__globals__)
            yield vars(function)
            if not has_file(function.__globals__):
                yield self._named_by_text(code, function.__globals__)
        elif hasattr(function, "registry"):  # The overloads of `functools.singledispatch`.
            yield function.registry
        elif "<locals>" in code.co_qualname:  # What a library's wrapper or factory was given.
            yield dict(enclosed(function))

    def passed_over(self, function: FunctionType, steps: Steps, scope: Mapping[str, object]) -> set[str]:
        """A log that is only added to. Also a changing global, if a file says how it begins."""
        logs = {name for name, methods in _methods(steps, scope).items() if methods <= _ADDING}
        if not has_file(function.__globals__):
            return logs
        return logs | (super().passed_over(function, steps, scope) - {*function.__code__.co_freevars})

    def members(self, module: ModuleType, names: list[str]) -> list[object]:
        self._meet(vars(module))
        return super().members(module, names)

    def imported(self, module: str) -> Iterator[object]:
        self._sources.update(source for source in files_of(module) if self.is_own(*source))
        yield module

    def kind(self, kind: type) -> Iterator[object]:
        yield kind.__qualname__
        if self._is_own_kind(kind):
            self._meet(getattr(sys.modules.get(kind.__module__), "__dict__", {}))
            yield kind.__bases__
            yield self.class_members(kind)

    def class_members(self, kind: type) -> dict[str, Any]:
        return {name: member for name, member in vars(kind).items() if name not in _BOOKKEEPING}

    def module(self, module: ModuleType) -> Iterator[object]:
        yield module.__name__
        if self.is_own(module.__name__, vars(module).get("__file__")):
            self._meet(vars(module))

    def is_own(self, module: str | None, file: str | None) -> bool:
        if file is None or file.startswith(OUR_FILES):
            return False
        return is_users(file) or (module or "").partition(".")[0] == self._package

    def is_own_function(self, function: FunctionType) -> bool:
        """A library's wrapper takes the `__module__` of the function that it wraps, but not its globals."""
        return self.is_own(function.__globals__.get("__name__"), function.__code__.co_filename)

    def _is_own_kind(self, kind: type) -> bool:
        if file := _file_of(kind):
            return self.is_own(kind.__module__, file)
        # A class that `exec` made in a bare namespace says that it is from builtins.
        module = vars(kind).get("__module__")
        return isinstance(module, str) and (module == "builtins" or module not in sys.stdlib_module_names)

    def _meet(self, namespace: Mapping[str, Any]) -> None:
        self.met_users_code = True
        if has_file(namespace):
            self._sources.add(ModuleFile(namespace.get("__name__", ""), namespace["__file__"]))

    def _named_by_text(self, code: CodeType, namespace: Mapping[str, object]) -> dict[str, object]:
        """What `globals()["name"]` or `eval("name")` may read."""
        steps = list(_instructions(code))
        if {"globals", "eval", "exec"}.isdisjoint(_named(steps, *_LOADS)):
            return {}
        words = re.findall(r"\w+", " ".join(map(str, _named(steps, "LOAD_CONST"))))
        return {word: namespace[word] for word in words if word in namespace}


def file_content(path: str | os.PathLike[str]) -> bytes | None:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    return None


def _file_of(kind: type) -> str | None:
    return getattr(sys.modules.get(kind.__module__), "__file__", None)


def has_file(namespace: Mapping[str, Any]) -> bool:
    return os.path.isfile(namespace.get("__file__") or "")


def _named(steps: Steps, *operations: str) -> list[Any]:
    return [step.argval for step in steps if step.opname in operations]


def _methods(steps: Steps, scope: Mapping[str, object]) -> dict[str, set[str | None]]:
    """The methods that are called on each list, set or dict. None stands for any other use of it."""
    methods: dict[str, set[str | None]] = {}
    for step, then in itertools.pairwise(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and isinstance(
            scope.get(step.argval), list | set | dict
        ):
            methods.setdefault(step.argval, set()).add(then.argval if then.opname in _ATTRIBUTES else None)
    return methods


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
