"""A short name for all that a waiting vertex holds, so that equal states can be merged.

A wrong merge would be a false proof. So two fingerprints are equal only if the protocol cannot tell the
states apart: types, orders, positions and which objects are the same one all count. A type that is not
listed here is refused. One thing that Python leaves undefined is not followed: what a loop over a dict or a
set does after its keys were replaced by as many others.

Each object is first written as nested tuples of plain values. A list in that form is a reference: to a
shared object by its id, or to one that was met before by its number.
"""

import gc
import itertools
import marshal
import sys
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from hashlib import blake2b
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from runtime.experiments.check.model.frames import RESUMABLE, FrameReader, interpreter_is_known, set_table
from runtime.experiments.check.model.frames import Opaque as Opaque
from runtime.experiments.check.model.reach import Reach

_Parts = Callable[[Any], Iterable[Any]]

_SINGLETONS = frozenset({type(None), bool})
_ATOMS = _SINGLETONS | {int, str, bytes}
# marshal's last format whose bytes do not depend on which objects are the same one.
_MARSHAL_FORMAT = 2
_IMMUTABLE_TYPE, _HEAP_TYPE = 1 << 8, 1 << 9
_WRITTEN_IN_C = types.WrapperDescriptorType, types.MethodDescriptorType


class Fingerprinter:
    """It serves one search, and its fingerprints mean nothing to another.

    What is `shared` by all vertices goes by its identity and must not change: their programs, and with those
    the parameters and globals. If there is an `obstacle`, that phrase says why nothing has a fingerprint.

    >>> of = Fingerprinter([]).of
    >>> of([{1: 2}]) == of([{1: 2}]) != of([{True: 2}])
    True
    """

    def __init__(self, shared: Iterable[object]) -> None:
        reach = Reach(shared)
        self._writer = _Writer(reach)
        self.obstacle: str | None = None
        if not _passes_trial():
            self.obstacle = f"this Python, {sys.version.split()[0]}, on which frames are not read"
        elif reach.prying is not None:
            self.obstacle = f"the protocol's use of `{reach.prying}`"

    def of(self, roots: Iterable[object], known: Sequence[object] = ()) -> bytes:
        """The fingerprint of some coroutines and values. Raises `Opaque` for what it does not understand.

        Each of `known`, such as the vertex, stands for itself: it goes by its place there, and is not read.
        """
        if self.obstacle is not None:
            raise Opaque(self.obstacle)
        return self._writer.fingerprint(roots, known)


class _ClassLayout(NamedTuple):
    """How to read the instances of a class. Those that go `by_value` have no identity that matters."""

    kind: type
    parts: _Parts | None
    slots: tuple[Any, ...]
    has_dict: bool
    by_value: bool


class _Writer:
    def __init__(self, reach: Reach) -> None:
        self._shared, self._all_by_identity = dict(reach.objects), reach.compares_identity
        self._atoms = _SINGLETONS if reach.compares_identity else _ATOMS
        self._frames = FrameReader(keep_dead=reach.has_finalisers)
        self._layouts: dict[type, _ClassLayout] = {}
        # Of one fingerprint. `_met` keeps what has a number alive, so that no other object gets its id.
        self._numbers: dict[int, int] = {}
        self._met: list[object] = []
        self._dead_cells: list[object] = []

    def fingerprint(self, roots: Iterable[object], known: Sequence[object]) -> bytes:
        self._numbers, self._met = {id(thing): number for number, thing in enumerate(known)}, list(known)
        try:
            form = self._forms(roots), [self._number(cell) for cell in self._dead_cells]
            return blake2b(marshal.dumps(form, _MARSHAL_FORMAT), digest_size=20).digest()
        except RecursionError:
            raise Opaque("a value that is nested too deeply") from None
        finally:
            self._met, self._dead_cells = [], []

    def _forms(self, things: Iterable[object]) -> tuple[Any, ...]:
        atoms, form = self._atoms, self._form
        return tuple([thing if type(thing) in atoms else form(thing) for thing in things])

    def _form(self, thing: Any) -> Any:
        key, kind = id(thing), type(thing)
        if key in self._numbers:
            return [self._numbers[key]]
        layout = self._layouts.get(kind)
        if layout is None or not layout.by_value:
            if key in self._shared:
                return ["shared", key]
            if kind in _ETERNAL or issubclass(kind, type):
                return ["shared", self._share(thing)]
            layout = layout or self._layout(kind)
            if not layout.by_value:
                self._number(thing)
        if layout.parts is None:
            return id(kind), self._frame_form(thing)
        if kind in _ATOMS or kind is float:
            return id(kind), tuple(layout.parts(thing))
        form = id(kind), self._forms(layout.parts(thing))
        if layout.slots or layout.has_dict:
            return form, self._forms(_attributes(thing, layout))
        return form

    def _frame_form(self, resumable: Any) -> Any:
        if (frame := self._frames.read(resumable)) is None:
            return None
        self._dead_cells += frame.dead_cells
        place = id(frame.code), self._keep(frame.namespace), frame.offset, resumable.__name__
        try:
            return place, tuple(frame.live), self._forms(frame.live.values()), self._forms(frame.stack)
        except Opaque as opaque:
            opaque.function = opaque.function or frame.code.co_name
            raise

    def _number(self, thing: object) -> int:
        if (number := self._numbers.setdefault(id(thing), len(self._met))) == len(self._met):
            self._met.append(thing)
        return number

    def _keep(self, thing: object) -> int:
        self._shared[id(thing)] = thing
        return id(thing)

    def _share(self, thing: Any) -> int:
        """A class that a vertex makes for itself could hold some of its state."""
        if isinstance(thing, type) and id(thing) not in self._shared and not _is_importable(thing):
            raise Opaque(f"the class {thing.__name__}, which is defined inside the protocol")
        return self._keep(thing)

    def _layout(self, kind: type) -> _ClassLayout:
        self._share(kind)
        base: Any = kind
        while base not in _PARTS and base not in RESUMABLE:
            if not _is_written_in_python(base):
                raise Opaque(f"a value of type {kind.__name__}")
            base = base.__base__
        added = [own for own in kind.__mro__ if own not in base.__mro__]
        slots = [m for own in added for m in vars(own).values() if type(m) is types.MemberDescriptorType]
        has_dict = kind.__dictoffset__ != 0
        by_value = base in _IMMUTABLE and not (slots or has_dict or self._all_by_identity)
        layout = self._layouts[kind] = _ClassLayout(kind, _PARTS.get(base), tuple(slots), has_dict, by_value)
        return layout


def _attributes(thing: object, layout: _ClassLayout) -> list[object]:
    """The place and value of each slot that is set, and the `__dict__`. None of the class's code is run."""
    found: list[object] = []
    for place, slot in enumerate(layout.slots):
        with suppress(AttributeError):
            found += place, slot.__get__(thing)
    if layout.has_dict:
        found.append(object.__getattribute__(thing, "__dict__"))
    return found


def _is_importable(kind: type) -> bool:
    if kind.__flags__ & _IMMUTABLE_TYPE:
        return True
    with suppress(AttributeError):
        return attrgetter(kind.__qualname__)(sys.modules.get(kind.__module__)) is kind
    return False


def _is_written_in_python(kind: type) -> bool:
    """Whether the class adds nothing to its base but slots and a `__dict__`."""
    if kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) != _HEAP_TYPE:
        return False
    return not any(type(m) in _WRITTEN_IN_C and m.__objclass__ is kind for m in vars(kind).values())


def _not_nan(number: Any) -> Any:
    if number != number:
        raise Opaque("a NaN")  # A container finds one by its identity.
    return number


def _pairs(items: Iterable[tuple[Any, Any]]) -> Iterable[Any]:
    return itertools.chain.from_iterable(items)


def _set_parts(base: Any, members: Any) -> Iterable[Any]:
    return marshal.dumps(set_table(members), _MARSHAL_FORMAT), *base.__iter__(members)


def _function_parts(function: types.FunctionType) -> Iterable[Any]:
    described = function.__name__, function.__qualname__, function.__module__, function.__doc__
    given = function.__closure__, function.__defaults__, function.__kwdefaults__
    return function.__code__, id(function.__globals__), *described, *given


def _pickled_parts(iterator: Any) -> Iterable[Any]:
    """What it runs over and how far it has come, as pickle would be told."""
    parts: Iterable[Any] = iterator.__reduce__()[1:]
    return parts


def _table_iterator_parts(iterator: Any) -> Iterable[Any]:
    """Its dict or set, and how many items are left. Pickle would be told of a copy."""
    try:
        [left] = iterator.__reduce__()[1]
    except RuntimeError:
        raise Opaque("a dict or set that was changed during a loop over it") from None
    tables = [part for part in gc.get_referents(iterator) if issubclass(type(part), dict | set | frozenset)]
    return *tables, len(left), iterator.__length_hint__()


def _count_parts(counter: Any) -> Iterable[Any]:
    if any(type(part) not in (int, type) for part in gc.get_referents(counter)):
        raise Opaque("an itertools.count that is not of integers")
    return [itertools.count.__repr__(counter)]


def _array_parts(array: Any) -> Iterable[Any]:
    if array.base is not None or array.dtype.kind not in "biuf":
        raise Opaque("a numpy array that is a view, or is not of numbers")
    return array.dtype.char, array.dtype.str, array.shape, array.strides, array.flags.num, array.tobytes()


_NUMPY_NUMBERS = {np.dtype(code).type for code in "?bhilqBHILQefd"}
_IMMUTABLE = {int, str, bytes, float, tuple, frozenset, range, *_NUMPY_NUMBERS}
_ETERNAL = {types.CodeType, types.ModuleType, *_WRITTEN_IN_C}
_VIEWS: tuple[Any, ...] = {}.keys(), {}.values(), {}.items()
_SEQUENCES: tuple[Any, ...] = [], (), "", "é", b"", range(0), range(2**64)

# For each type that is understood, all that an instance holds. A subclass's own methods are not trusted.
_PARTS: dict[type, _Parts] = {
    object: lambda _: (),
    types.SimpleNamespace: lambda _: (),
    int: lambda number: [int.__index__(number)],
    str: lambda text: [str.__str__(text)],
    bytes: lambda data: [bytes.hex(data)],
    bytearray: lambda data: [bytearray.hex(data)],
    float: lambda number: [float.hex(_not_nan(number))],
    **dict.fromkeys(_NUMPY_NUMBERS, lambda number: [_not_nan(number).tobytes()]),
    np.ndarray: _array_parts,
    tuple: tuple.__iter__,
    list: list.__iter__,
    range: attrgetter("start", "stop", "step"),
    slice: attrgetter("start", "stop", "step"),
    deque: lambda queue: (queue.maxlen, *deque.__iter__(queue)),
    set: partial(_set_parts, set),
    frozenset: partial(_set_parts, frozenset),
    dict: lambda mapping: _pairs(dict.items(mapping)),
    OrderedDict: lambda mapping: _pairs(OrderedDict.items(mapping)),
    defaultdict: lambda mapping: (mapping.default_factory, *_pairs(dict.items(mapping))),
    types.CellType: gc.get_referents,
    types.FunctionType: _function_parts,
    types.MethodType: attrgetter("__func__", "__self__"),
    types.BuiltinMethodType: attrgetter("__qualname__", "__self__"),
    types.MethodWrapperType: attrgetter("__qualname__", "__self__"),
    partial: attrgetter("func", "args", "keywords"),
    itertools.count: _count_parts,
    **dict.fromkeys([types.MappingProxyType, *map(type, _VIEWS)], gc.get_referents),
    **dict.fromkeys([enumerate, zip, map, filter, reversed, type(reversed([]))], _pickled_parts),
    **{type(iter(sequence)): _pickled_parts for sequence in _SEQUENCES},
    **{type(iter(table)): _table_iterator_parts for table in (set[int](), *_VIEWS)},
}


@cache
def _passes_trial() -> bool:
    """Whether a live variable, the stack and a loop tell states apart, and a dead variable does not."""

    @types.coroutine
    def pause() -> Generator[None, object, object]:
        return (yield)

    async def sample(dead: object, live: object, stacked: object, skipped: int) -> object:
        for place, _ in enumerate("ab"):
            if place == skipped:
                return [stacked], await pause(), lambda: live
        return None

    def fingerprint(*arguments: Any) -> bytes:
        coroutine = sample(*arguments)
        coroutine.send(None)
        return writer.fingerprint([coroutine], ())

    if not interpreter_is_known():
        return False
    writer = _Writer(Reach([]))
    with suppress(Exception):
        first, same, *others = itertools.starmap(
            fingerprint, [(0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
        )
        return first == same and first not in others
    return False
