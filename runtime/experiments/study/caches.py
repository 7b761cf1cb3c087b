"""Today's digest of the user's code, which passes over what is only remembered to save work.

A study must resume after its protocol has run, and running it fills caches that no edit has touched.
"""

import enum
import itertools
from collections.abc import Iterable, Mapping
from functools import cached_property, singledispatchmethod
from types import FunctionType
from typing import Any

from runtime.experiments.study.user_code import Steps, Version2Digester, has_file

_PYTHONS_CACHES = {enum.Flag: "_inverted_", singledispatchmethod: "_method_cache"}


class CodeDigester(Version2Digester):
    """The digest in tables of version 3."""

    def attributes(self, value: object) -> object:
        return _uncached(value, super().attributes(value))

    def other(self, value: Any) -> Iterable[object]:
        return [_uncached(value, part) for part in super().other(value)]

    def class_members(self, kind: type) -> dict[str, Any]:
        members = super().class_members(kind)
        for name in ("__annotations_cache__", "__annotate_func__"):  # From 3.14, annotations are lazy.
            members.pop(name, None)
        # A class that implements a `typing.Protocol` is given its base's `__init__` when it is first called.
        if any(members.get("__init__") is vars(base).get("__init__", ()) for base in kind.__mro__[1:]):
            del members["__init__"]
        if issubclass(kind, enum.Flag):  # It remembers each combination under its value.
            declared = {member.value for member in kind.__members__.values()}
            known = members["_value2member_map_"]
            members["_value2member_map_"] = {value: known[value] for value in known if value in declared}
        return members

    def passed_over(self, function: FunctionType, steps: Steps, scope: Mapping[str, object]) -> set[str]:
        """Also a global dict in which the function keeps its answers, if a file says how it begins."""
        memos = _memos(steps, scope) if has_file(function.__globals__) else set()
        return super().passed_over(function, steps, scope) | memos


def _uncached(value: object, state: object) -> object:
    """The state of a value without its caches. Pickle gives None for a state that is empty."""
    members = (item for base in type(value).__mro__ for item in vars(base).items())
    cached = {name for name, member in members if isinstance(member, cached_property)}
    cached |= {name for kind, name in _PYTHONS_CACHES.items() if isinstance(value, kind)}
    if cached and isinstance(state, dict):
        return {name: item for name, item in state.items() if name not in cached} or None
    return state


def _memos(steps: Steps, scope: Mapping[str, object]) -> set[str]:
    """The dicts that are used as in `if key not in MEMO: MEMO[key] = ...`, or with `get` for the test."""

    def place(step: Any) -> tuple[int, int]:
        return step.positions.lineno, step.positions.col_offset

    # The step that stores in `MEMO[key]` begins at the same place in the source as the one that loads MEMO.
    stores = {place(step) for step in steps if step.opname == "STORE_SUBSCR"}
    filled, asked = set(), set()
    for step, then in itertools.pairwise(steps):
        if step.opname == "LOAD_GLOBAL" and isinstance(scope.get(step.argval), dict):
            if place(step) in stores:
                filled.add(step.argval)
            elif then.opname == "CONTAINS_OP" or then.argval == "get":
                asked.add(step.argval)
    return filled & asked
