"""What a protocol's function must look like, and which parameters it takes."""

import inspect
import os
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial
from inspect import Parameter
from typing import Any

from actors import InputError, Vertex
from actors.guards.blame import Frame
from actors.setup import Program
from runtime.file_guard import will_read
from runtime.simulation.failures import add_lines
from runtime.wording import listed, quoted

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD, Parameter.VAR_POSITIONAL)
_NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


class Protocol:
    """An async function whose first argument is the vertex. `parameters` are its others, by name."""

    def __init__(self, function: object) -> None:
        if inspect.iscoroutine(function):
            function.close()
            raise InputError(f"give the function itself, {function.__name__}, and do not call it")
        if not callable(function) or inspect.isclass(function):
            kind = "the class " + function.__name__ if inspect.isclass(function) else type(function).__name__
            raise InputError(f"a protocol is an `async def` function or the name of one, not {kind}")
        self._function: Callable[..., Any] = function
        layers = _layers(function)
        self.definition = layers[-1]
        self.name: str = getattr(self.definition, "__name__", type(function).__name__)
        if inspect.isasyncgenfunction(self.definition) or inspect.isgeneratorfunction(self.definition):
            raise self._misuse(
                f"{self.name} is a generator; a protocol is an `async def` that ends a round with "
                "`await vertex.next_round()` and gives its output with `return`, not `yield`"
            )
        # A lambda cannot be async, but it can hand the vertex to a function that is.
        if not any(map(inspect.iscoroutinefunction, layers)) and self.name != "<lambda>":
            raise self._misuse(f"{self.name} is not async; begin it with `async def`")
        arguments = list(inspect.signature(function).parameters.values())
        if not arguments or arguments[0].kind not in _POSITIONAL:
            raise self._misuse(f"{self.name} must take the vertex as its first argument")
        if any(p.kind is Parameter.POSITIONAL_ONLY and p.default is p.empty for p in arguments[1:]):
            raise self._misuse(f"the arguments of {self.name} after the vertex must not be positional-only")
        self.parameters = {p.name: p for p in arguments[1:] if p.kind in _NAMED}
        self._takes_any = arguments[-1].kind is Parameter.VAR_KEYWORD

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join((inspect.getdoc(self.definition) or "").partition("\n\n")[0].split())

    @property
    def defaults(self) -> dict[str, Any]:
        """The default of each parameter that has one."""
        return {name: p.default for name, p in self.parameters.items() if p.default is not p.empty}

    @property
    def site(self) -> tuple[Frame, ...]:
        """The line that defines it."""
        return _site(self.definition)

    def annotation(self, name: str) -> Any:
        """A parameter's type, or `Parameter.empty`. Each is resolved alone, since another may fail to."""
        found = self.parameters[name].annotation if name in self.parameters else Parameter.empty
        try:
            for _ in range(2):  # A quoted annotation is quoted again by `from __future__ import annotations`.
                if isinstance(found, str):
                    found = eval(found, getattr(self.definition, "__globals__", {}))
        except Exception:
            return Parameter.empty
        return found

    def bind(self, params: Mapping[str, Any]) -> Program:
        """The program that every vertex runs."""
        if not isinstance(params, Mapping):
            raise InputError(f"params is a dict from name to value, not {type(params).__name__}")
        for name in params:
            if name not in self.parameters and not self._takes_any:
                close = get_close_matches(str(name), self.parameters, n=1)
                known = f"it takes {listed(self.parameters)}" if self.parameters else "it takes none"
                advice = f"did you mean {quoted(close[0])}?" if close else known
                raise InputError(f"{self.name} has no parameter {quoted(str(name))}; {advice}")
        if missing := [n for n, p in self.parameters.items() if p.default is p.empty and n not in params]:
            raise self._misuse(
                f"{self.name} needs a value for {listed(missing)}: "
                f"give --param {missing[0]}=VALUE (in Python, params={{{missing[0]!r}: ...}})"
            )
        will_read("a parameter", *(value for value in params.values() if isinstance(value, os.PathLike)))
        program = partial(self._function, **params) if params else self._function
        return partial(_await_lambda, program) if self.name == "<lambda>" else program

    def _misuse(self, reason: str) -> InputError:
        error = InputError(reason)
        add_lines(error, self.site)
        return error


def definition_site(function: object) -> tuple[Frame, ...]:
    """The line that defines any callable."""
    return _site(_layers(function)[-1])


def _site(definition: object) -> tuple[Frame, ...]:
    code = getattr(definition, "__code__", None)
    return ((code.co_filename, code.co_firstlineno, code.co_name),) if code else ()


def _layers(function: Any) -> list[Any]:
    """A callable, and each one inside it: under a partial, a decorator or an instance's `__call__`."""
    if isinstance(function, partial):
        return [function, *_layers(function.func)]
    if hasattr(function, "__wrapped__"):
        return [function, *_layers(function.__wrapped__)]
    return [function] if inspect.isroutine(function) else [function, function.__call__]


def _await_lambda(program: Callable[[Vertex], Any], vertex: Vertex) -> Any:
    started = program(vertex)
    if not inspect.isawaitable(started):
        raise TypeError("the lambda is not async and calls no async function; write an `async def`")
    return started
