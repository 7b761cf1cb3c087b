"""What a protocol can reach before it runs: the objects that vertices share, and what its code can see."""

import builtins
import dis
import gc
import inspect
import operator
import pickle
import sys
import weakref
from collections.abc import Iterable, Iterator, Mapping
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, ModuleType
from typing import Any, get_args, get_origin

from runtime.whose_code import is_users

# Their code is trusted to treat equal values alike, and to leave its caller's frame alone.
_TRUSTED = {*sys.stdlib_module_names, "actors", "runtime", "networkx", "numpy", "scipy", "trio"}
# These show dead variables, the moment at which one is freed, or what no fingerprint has.
_PRYING = (
    *(locals, vars, dir, globals, eval, exec, gc, weakref.finalize),
    *(inspect.currentframe, inspect.stack, sys.getrefcount, sys.getsizeof),
)
_SEEING_IDENTITY = id, operator.is_, operator.is_not, pickle.dump, pickle.dumps, pickle.Pickler
_PRYING_NAMES = {"_getframe", "f_locals", "__annotations__", "__del__", "__sizeof__"}


class Reach:
    """All that some roots lead to, through attributes, closures, and the globals that their code names.

    `objects` has each by its id. `prying` names something that the code uses to look beyond values.
    `compares_identity` says that it may tell two equal tuples or numbers apart, and `has_finalisers` that a
    generator may run code as it is freed.
    """

    def __init__(self, roots: Iterable[object]) -> None:
        self.objects: dict[int, object] = {}
        self._attributes: set[str] = set()
        self._modules: list[ModuleType] = []
        self.compares_identity = self.has_finalisers = False
        waiting = list(roots)
        while waiting:
            if id(thing := waiting.pop()) not in self.objects:
                self.objects[id(thing)] = thing
                waiting += self._parts(thing)
            if not waiting:
                waiting = [member for member in self._named_members() if id(member) not in self.objects]
        self.compares_identity |= any(id(thing) in self.objects for thing in _SEEING_IDENTITY)
        prying = [thing.__name__ for thing in _PRYING if id(thing) in self.objects]
        self.prying = min([*prying, *(self._attributes & _PRYING_NAMES)], default=None)

    def _named_members(self) -> Iterator[object]:
        for module in self._modules:
            members = vars(module)
            yield from (members[name] for name in self._attributes & members.keys())

    def _parts(self, thing: Any) -> Iterable[object]:
        kind = type(thing)
        if issubclass(kind, ModuleType):
            self._modules.append(thing)
        elif kind is FunctionType:
            return self._function_parts(thing)
        elif issubclass(kind, type):
            if not _is_trusted(thing.__module__):
                self._attributes.update(vars(thing).keys() & {"__del__"})
                return *vars(thing).values(), *thing.__bases__, kind
        elif kind.__module__ == "typing":  # Its caches lead to every class that any module has annotated.
            return get_origin(thing), *get_args(thing)
        elif kind is not FrameType and not (kind is BuiltinFunctionType and thing.__self__ is builtins):
            return gc.get_referents(thing)
        return ()

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        yield from (function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function))
        by_dataclass = function.__code__.co_qualname.startswith("__create_fn__.")
        if not by_dataclass and not _is_trusted(function.__globals__.get("__name__")):
            yield from self._code_parts(function.__code__, vars(builtins) | function.__globals__)

    def _code_parts(self, code: CodeType, namespace: Mapping[str, object]) -> Iterator[object]:
        for constant in code.co_consts:
            yield from self._code_parts(constant, namespace) if type(constant) is CodeType else [constant]
        is_generator = code.co_flags & (inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR)
        after_singleton = False
        for instruction in dis.get_instructions(code):
            operation, argument = instruction.opname, instruction.argval
            if operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                if argument.isidentifier():  # pytest adds others, which only explain a failed `assert`.
                    yield namespace.get(argument)
            elif operation == "IMPORT_NAME":
                yield from map(sys.modules.get, (argument, argument.partition(".")[0]))
            elif instruction.opcode in dis.hasname:
                self._attributes.add(argument)
            elif operation == "IS_OP" and (instruction.is_jump_target or not after_singleton):
                self.compares_identity = True
            elif operation == "PUSH_EXC_INFO" and is_generator:
                self.has_finalisers = True
            after_singleton = operation == "LOAD_CONST" and (argument is None or type(argument) is bool)


def _is_trusted(module: object) -> bool:
    """A file of the user's may have such a name too."""
    file = getattr(sys.modules.get(str(module)), "__file__", None)
    return str(module).partition(".")[0] in _TRUSTED and not (file and is_users(file))
