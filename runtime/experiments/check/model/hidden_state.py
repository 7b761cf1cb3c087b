"""The watch over what a protocol uses besides its vertex: globals, classes, parameters and libraries."""

import inspect
from collections.abc import Mapping
from itertools import pairwise
from types import CodeType
from typing import Any

from actors import Vertex
from actors.outcome import global_random_state
from runtime.experiments.check import followed
from runtime.experiments.check.doubts import Doubts
from runtime.experiments.check.footprint import Footprint, instructions, operands

# Through these built-ins, code can reach what it does not name.
_OPEN_ENDED = {"__import__", "eval", "exec", "globals", "input"}
# Called with no seed, each of these takes one from the operating system.
_GENERATORS = ("Random", "RandomState", "default_rng", "seed", "SeedSequence", "MT19937", "PCG64", "Philox")
# Between two looks comes a step for each so many values that a look has to read.
# After the first looks, there are fewer.
_VALUES_PER_STEP, _FIRST_LOOKS, _LATER_STEPS = 16, 300, 11


class HiddenState:
    """A watch on all that the `protocol` and the `others`, which go by name, can reach.

    Those objects are the `constants`, by id. All vertices and all runs share them, and none may change.
    """

    def __init__(self, protocol: Any, others: Mapping[str, object], doubts: Doubts) -> None:
        self._protocol, self._others, self._doubts = protocol, others, doubts
        self._random = global_random_state()
        self._digests, footprint = self._read()
        self.constants, self._size = footprint.objects, footprint.size
        # A cache may grow, but what it holds may not change. Each has its digest here, and is kept alive.
        self._cached: dict[int, tuple[object, str]] = {}
        self._steps = self._looks = 0
        self._doubt_what_is_used(footprint)

    def after_step(self) -> None:
        """Look now and then, since a variable may be changed in one step and put back in a later one."""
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
        digests, footprint = self._read()
        if changed := [name for name, digest in digests.items() if digest != self._digests.get(name)]:
            self._doubts.hidden_state(f"{changed[0]} changed during the search")
        for value in list(footprint.cached):
            if self._cached.setdefault(id(value), (value, footprint.of(value)))[1] != footprint.of(value):
                self._doubts.hidden_state("a value in a `functools` cache changed during the search")
        self._size = footprint.size

    def _read(self) -> tuple[dict[str, str], Footprint]:
        footprint, protocol = Footprint(self._protocol), self._protocol
        named = dict(self._others)
        if inspect.isfunction(protocol):
            named |= {f"the state of `{name}`": value for name, value in footprint.variables(protocol)}
        named["the state of the protocol's function"] = protocol
        return {name: footprint.of(value) for name, value in named.items()}, footprint

    def _doubt_what_is_used(self, footprint: Footprint) -> None:
        for package in sorted(footprint.packages() - followed.PACKAGES):
            if package == "trio":
                self._doubts.helper_tasks()
            else:
                self._doubts.unfollowed_use(f"`{package}`")
        if footprint.iterators:
            self._doubts.unfollowed_use(f"a {type(footprint.iterators[0]).__name__} that all vertices share")
        names = {name for code in footprint.codes for name in code.co_names}
        for name in sorted(names.intersection(vars(Vertex)) - followed.VERTEX):
            if not name.startswith("_"):
                self._doubts.unfollowed_use(f"vertex.{name}")
        for code in footprint.codes:
            for name in sorted(_OPEN_ENDED.intersection(operands(code, "LOAD_GLOBAL"))):
                self._doubts.unfollowed_use(f"`{name}`")
        if "SystemRandom" in names or any(map(_makes_unseeded_generator, footprint.codes)):
            self._doubts.hidden_state("the protocol makes a random generator that has no seed")


def _makes_unseeded_generator(code: CodeType) -> bool:
    return any(
        load.argval in _GENERATORS and load.opname != "LOAD_CONST" and (call.opname, call.arg) == ("CALL", 0)
        for load, call in pairwise(instructions(code))
    )
