"""Turning the text of `--param key=value` into what a protocol's annotations ask for.

A union takes the first type that fits, with `str` last. The items of a list, tuple or set are converted too.
Any other class, such as `Fraction` or `Path`, is called with the text. With no annotation the type is that of
the default, and failing that the text is a JSON or Python literal, or else stays text.
"""

import ast
import json
from collections import abc
from collections.abc import Iterable
from enum import Enum
from inspect import Parameter
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from actors import InputError
from runtime.simulation.signatures import Protocol
from runtime.wording import quoted

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_COLLECTIONS: dict[Any, type] = {
    **dict.fromkeys((list, abc.Sequence, abc.Collection, abc.Iterable), list),
    **dict.fromkeys((frozenset, abc.Set), frozenset),
    set: set,
    tuple: tuple,
}


def convert_params(protocol: Protocol, assignments: Iterable[str]) -> dict[str, Any]:
    params = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name:
            raise InputError(f"--param takes key=value, not {quoted(assignment)}")
        if name in params:
            raise InputError(f"--param {name} is given twice")
        kind = kind_of(protocol, name)
        try:
            params[name] = convert(text, kind)
        except (ValueError, TypeError, ArithmeticError):
            raise InputError(f"--param {name} takes {describe(kind)}, not {quoted(text)}") from None
    return params


def kind_of(protocol: Protocol, name: str) -> Any:
    """A parameter's annotation; without one, what its default suggests."""
    if (annotation := protocol.annotation(name)) is not Parameter.empty:
        return annotation
    default = protocol.parameters[name].default if name in protocol.parameters else None
    if type(default) is int:
        return int | float
    return type(default) if isinstance(default, bool | float | str | Enum | list | tuple | set) else Any


def convert(text: str, kind: Any) -> Any:
    """The value of a type that a text spells.

    >>> convert("1e3", int), convert("no", bool), convert("1,2", list[float]), convert("none", int | None)
    (1000, False, [1.0, 2.0], None)
    """
    kind = _plain(kind)
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, UnionType):
        # Any text is a `str`, so that is tried last.
        for option in sorted(arguments, key=lambda option: (option is str, option is not NoneType)):
            try:
                return convert(text, option)
            except (ValueError, TypeError, ArithmeticError):
                continue
        raise ValueError(text)
    if (choices := _choices(kind)) is not None:
        spelt = text.lower() if kind in (bool, NoneType) else text
        if spelt not in choices:
            raise ValueError(text)
        return choices[spelt]
    if origin in _COLLECTIONS:
        return _COLLECTIONS[origin](_items(text, origin, arguments))
    if origin in (dict, abc.Mapping):
        if not isinstance(pairs := _literal(text), dict):
            raise ValueError(text)
        keys, values = arguments or (Any, Any)
        return {_again(key, keys): _again(value, values) for key, value in pairs.items()}
    if kind is int:
        return _whole(text)
    if kind is bytes:
        return text.encode()
    if kind in (Any, object) or not isinstance(origin, type):
        return _literal(text)
    return origin(text)


def describe(kind: Any) -> str:
    """A type as `run --list` and errors show it.

    >>> describe(list[int] | None), describe(Literal["min", "max"])
    ('list[int]|none', 'min|max')
    """
    kind = _plain(kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return "|".join(map(describe, arguments))
    if kind is bool:
        return "true|false"
    if kind is NoneType:
        return "none"
    if origin is Literal:
        return "|".join(map(str, arguments))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return "|".join(kind.__members__)
    if origin and arguments:
        return f"{describe(origin)}[{', '.join(map(describe, arguments))}]"
    return "..." if kind is ... else getattr(kind, "__name__", str(kind))


def _plain(kind: Any) -> Any:
    """Without `Annotated`, `NewType` or a `type` statement's alias."""
    if get_origin(kind) is Annotated:
        return _plain(get_args(kind)[0])
    inner = getattr(kind, "__supertype__", None) or getattr(kind, "__value__", None)
    return _plain(inner) if inner else kind


def _choices(kind: Any) -> dict[str, Any] | None:
    if kind is bool:
        return _TRUTH
    if kind is NoneType:
        return {"none": None, "null": None}
    if get_origin(kind) is Literal:
        return {str(choice): choice for choice in get_args(kind)}
    if isinstance(kind, type) and issubclass(kind, Enum):
        return {**{str(member.value): member for member in kind}, **kind.__members__}
    return None


def _whole(text: str) -> int:
    from decimal import Decimal

    number = Decimal(text)
    if number != number.to_integral_value() or number.adjusted() > 4000:
        raise ValueError(text)
    return int(number)


def _items(text: str, origin: Any, kinds: tuple[Any, ...]) -> list[Any]:
    """From `1,2,3`, or from `[1, 2, 3]`, which can nest."""
    items = _literal(text) if text.lstrip().startswith(("[", "(", "{")) else None
    if not isinstance(items, list | tuple | set):
        parts = [part.strip() for part in text.split(",")] if text else []
        items = parts if kinds else list(map(_literal, parts))
    if origin is not tuple or not kinds or kinds[-1] is ...:
        kinds = (kinds[0] if kinds else Any,) * len(items)
    return [_again(item, kind) for item, kind in zip(items, kinds, strict=True)]


def _again(value: object, kind: Any) -> Any:
    return value if kind is Any else convert(value if isinstance(value, str) else repr(value), kind)


def _literal(text: str) -> Any:
    """What the text is in JSON or in Python, or else the text."""
    for read in (json.loads, ast.literal_eval):
        try:
            return read(text)
        except (ValueError, SyntaxError, TypeError, RecursionError):
            continue
    return text
