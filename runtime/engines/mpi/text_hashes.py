"""Telling the user that ranks hash text differently, if their code could notice.

Python salts the hash of text in each process. The vertices of one process agree on `hash("leader")` and on
the order of a set of texts, and those of two ranks do not.
"""

import dis
import inspect
from collections.abc import Iterable, Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from runtime.engines.digest import enclosed
from runtime.engines.mpi.world import World
from runtime.whose_code import is_users
from runtime.wording import Caution

_ADVICE = "set PYTHONHASHSEED=0 for all ranks, to make them agree as the vertices of one process do"


def hashing_notes(world: World, programs: Iterable[object]) -> list[str]:
    """A warning if the user's code behind the programs calls `hash`, or else a note if it makes a set."""
    if len(set(world.share(hash("heatsweep")))) == 1:
        return []
    steps = [step for code in _users_code(programs) for step in dis.get_instructions(code)]
    names = {step.argval for step in steps if step.opcode in dis.hasname}
    if names & {"hash", "__hash__"}:
        return [Caution(f"the protocol calls hash(), and each rank hashes text in its own way; {_ADVICE}")]
    if names & {"set", "frozenset"} or any(
        step.opname == "BUILD_SET" or isinstance(step.argval, frozenset) for step in steps
    ):
        return [f"each rank has its own order for a set of texts; if the protocol relies on that, {_ADVICE}"]
    return []


def _users_code(programs: Iterable[object]) -> Iterator[CodeType]:
    """That of the programs, and of the functions, classes and modules which they name."""
    waiting: list[Any] = list(programs)
    seen = {}
    while waiting:
        if id(thing := waiting.pop()) in seen:
            continue
        seen[id(thing)] = thing
        match thing:
            case FunctionType():
                waiting += [value for _, value in enclosed(thing)]
                for code in _nested(thing.__code__) if is_users(thing.__code__.co_filename) else ():
                    yield code
                    waiting += map(thing.__globals__.get, code.co_names)
            case partial():
                waiting += [thing.func, *thing.args, *thing.keywords.values()]
            case MethodType() | staticmethod() | classmethod():
                waiting.append(thing.__func__)
            case ModuleType() | type():
                if (file := getattr(inspect.getmodule(thing), "__file__", None)) and is_users(file):
                    waiting += [*vars(thing).values(), *getattr(thing, "__bases__", ())]
            case _:
                waiting += [type(thing), inspect.getattr_static(thing, "__wrapped__", None)]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
