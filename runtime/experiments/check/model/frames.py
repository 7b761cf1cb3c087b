"""What CPython holds and does not show: the frame of a waiting coroutine, and the table of a set.

All that depends on the interpreter's version is here. `gc.get_referents` of a suspended coroutine lists its
frame, function and code, then each local that is bound, then its stack, and last the exception that it is
handling. Nothing promises that, so use this module only if `interpreter_is_known`.
"""

import ctypes
import dis
import gc
import sys
import sysconfig
from collections.abc import Callable
from operator import attrgetter
from types import AsyncGeneratorType, CellType, CodeType, CoroutineType, GeneratorType
from typing import Any, NamedTuple

# Add a version only when tests/runtime/experiments/check/test_fingerprints.py has passed on it.
VERSIONS = (3, 11), (3, 12), (3, 13), (3, 14)

# For each type that has a frame: that frame, and what it awaits.
RESUMABLE: dict[type, Any] = {
    CoroutineType: attrgetter("cr_frame", "cr_await"),
    GeneratorType: attrgetter("gi_frame", "gi_yieldfrom"),
    AsyncGeneratorType: attrgetter("ag_frame", "ag_await"),
}

_ON_VARIABLES = {*dis.haslocal, *dis.hasfree}
_JUMPS = {*dis.hasjrel, *dis.hasjabs}
_NEVER_FALL_THROUGH = {
    *("JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"),
    *("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE"),
}
# How many of the variables that an instruction names are overwritten. It is taken to read all others.
_STORES = {"STORE_FAST": 1, "STORE_DEREF": 1, "STORE_FAST_LOAD_FAST": 1, "STORE_FAST_STORE_FAST": 2}


class Opaque(Exception):
    """Something is not fully understood. The text is a phrase for a note: what, and in which `function`."""

    function: str | None = None

    def __str__(self) -> str:
        return str(self.args[0]) if self.function is None else f"{self.args[0]} (in {self.function})"


class Suspended(NamedTuple):
    """A frame at rest. Its `live` variables are those that are bound and may be read again.

    A variable that inner functions share is given as its cell. Of the `dead_cells` this frame will not read
    the present contents, but it may write to them.
    """

    code: CodeType
    namespace: dict[str, Any]
    offset: int
    live: dict[str, Any]
    dead_cells: list[CellType]
    stack: list[Any]


class FrameReader:
    """It remembers which variables are live where. With `keep_dead`, all are."""

    def __init__(self, *, keep_dead: bool) -> None:
        self._keep_dead = keep_dead
        self._codes: dict[int, _Variables] = {}

    def read(self, resumable: Any) -> Suspended | None:
        """None if the coroutine or generator has ended."""
        frame, awaited = RESUMABLE[type(resumable)](resumable)
        if frame is None:
            return None
        code, offset = frame.f_code, frame.f_lasti
        if (variables := self._codes.get(id(code))) is None:
            variables = self._codes[id(code)] = _Variables(code)
        if reused := variables.reused_at[offset]:  # `f_locals` would crash Python 3.13.0.
            raise Opaque(f"the variable `{min(reused)}` of {code.co_name}, which a comprehension reuses")
        bound = (view := frame.f_locals).copy()
        if type(view) is dict:
            view.clear()  # Before 3.13 the frame keeps this copy, which would keep its values alive.
        wanted = variables.is_cell if self._keep_dead else variables.live_at[offset]
        referents = gc.get_referents(resumable)
        place = referents.index(code, referents.index(frame)) + 1
        live, dead_cells = {}, []
        for name, is_cell in variables.is_cell.items():
            if not is_cell and name not in bound:
                continue
            value = referents[place]
            place += 1
            if not (type(value) is CellType if is_cell else value is bound[name]):
                raise Opaque(f"the frame of {code.co_name}, which is not laid out as expected")
            if name in wanted or type(value) is CoroutineType:  # One that is never awaited fails the run.
                live[name] = value
            elif is_cell:
                dead_cells.append(value)
        return Suspended(code, frame.f_globals, offset, live, dead_cells, _tidied(referents[place:], awaited))


def _tidied(stack: list[Any], awaited: object) -> list[Any]:
    if awaited is not None and stack[-1] is None:
        stack.pop()  # An exception that was handled earlier has left this in its place.
    if type(awaited).__name__ == "async_generator_asend" and stack[-1] is awaited:
        stack[-1] = gc.get_referents(awaited)[0]  # Once it is awaited, it only stands for its generator.
    return stack


class _Variables:
    """Those of one `code`: whether each `is_cell`, in the frame's order, and which are `live_at` an offset.

    Since 3.12 a comprehension runs in its function's frame, and may borrow the place of a cell for a
    variable of the same name. That name is then `reused_at` its offsets.
    """

    def __init__(self, code: CodeType) -> None:
        self.code = code
        cells = code.co_cellvars + code.co_freevars
        self.is_cell = dict.fromkeys(code.co_varnames, False) | dict.fromkeys(cells, True)
        # `super()` reads the first argument and `__class__` with no instruction.
        implicit = {"__class__", *code.co_varnames[:1]} if "__class__" in code.co_freevars else set()
        self.live_at = {offset: live | implicit for offset, live in _flow_back(code, _live_before).items()}
        twice = {*code.co_varnames, *code.co_cellvars}.intersection(code.co_freevars)
        self.reused_at = {
            offset: twice | borrowed.intersection(cells)
            for offset, borrowed in _flow_back(code, _borrowed_before).items()
        }


def _live_before(operation: str, names: tuple[str, ...], after: set[str]) -> set[str]:
    """The variables that some path reads before it overwrites them."""
    stores = _STORES.get(operation, 0)
    return after.union(names[stores:]).difference(names[:stores])


def _borrowed_before(operation: str, names: tuple[str, ...], after: set[str]) -> set[str]:
    """Only a comprehension stores straight into a cell's place, and it begins by clearing that."""
    if operation == "LOAD_FAST_AND_CLEAR":
        return after.difference(names)
    return after if operation == "STORE_DEREF" else after.union(names[: _STORES.get(operation, 0)])


def _flow_back(
    code: CodeType, rule: Callable[[str, tuple[str, ...], set[str]], set[str]]
) -> dict[int, set[str]]:
    """A set of variables before each instruction, by a rule that gives it from those that may follow."""
    bytecode: Any = dis.Bytecode(code)
    instructions = list(bytecode)
    before = {instruction.offset: set[str]() for instruction in instructions}
    handlers = {
        offset: before[entry.target]
        for entry in bytecode.exception_entries
        for offset in range(entry.start, entry.end, 2)
    }
    changed = True
    while changed:
        changed, following = False, set[str]()
        for instruction in reversed(instructions):
            operation, argument = instruction.opname, instruction.argval
            found = set() if operation in _NEVER_FALL_THROUGH else set(following)
            if instruction.opcode in _JUMPS:
                found |= before[argument]
            if instruction.opcode in _ON_VARIABLES:
                found = rule(operation, argument if type(argument) is tuple else (argument,), found)
            found.update(handlers.get(instruction.offset, ()))
            following = before[instruction.offset]
            if not found <= following:
                following |= found
                changed = True
    return before


class _SetObject(ctypes.Structure):
    """`PySetObject` of cpython/setobject.h. A slot of its table has two words: an element and its hash."""

    _fields_ = (
        ("head", ctypes.c_char * object.__basicsize__),
        *((name, ctypes.c_ssize_t) for name in ("fill", "used", "mask", "table", "hash", "finger")),
        ("small_table", ctypes.c_ssize_t * 16),
        ("weak_references", ctypes.c_void_p),
    )


def set_table(members: set[Any] | frozenset[Any]) -> tuple[bytes, bytes, int]:
    """Which slots have been used, their hashes, and the slot at which `pop` will begin to look.

    Two sets may list the same elements in the same order, and yet part ways at the next `add` or `pop`,
    because of their size or the marks that removed elements have left.
    """
    raw = _SetObject.from_address(id(members))
    size = 2 * ctypes.sizeof(ctypes.c_ssize_t) * (raw.mask + 1)
    words = memoryview(ctypes.string_at(raw.table, size)).cast("P")
    return bytes(map(bool, words[::2])), words[1::2].tobytes(), raw.finger


def interpreter_is_known() -> bool:
    """Whether the tests cover this Python, and its sets are laid out as `set_table` expects."""
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in VERSIONS:
        return False
    if sysconfig.get_config_var("Py_GIL_DISABLED") or ctypes.sizeof(_SetObject) != set.__basicsize__:
        return False
    sample = {1, 2, 3}
    sample.pop()
    raw = _SetObject.from_address(id(sample))
    found: tuple[int, ...] = raw.fill, raw.used, raw.mask, raw.finger, raw.table - id(sample)
    return found == (3, 2, 7, 2, _SetObject.small_table.offset)
