"""A bound to draw beside a measurement, such as `log2(n)` or `c/epsilon^2`. It is parsed, and never run."""

import ast
import math
import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any

from actors import InputError
from runtime.experiments.study.columns import DIAMETER, as_list, is_number, varied_column
from runtime.wording import quoted

_FUNCTIONS: dict[str, Callable[..., float]] = {
    "ln": math.log,
    **{f.__name__: f for f in (math.log, math.log2, math.log10, math.sqrt, math.exp, math.ceil, math.floor)},
    "min": min,
    "max": max,
}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OF_THE_GRAPH = {
    "n": "vertices",
    "m": "edges",
    "D": DIAMETER,
    **{name: name for name in ("vertices", "edges", "max_degree")},
}
_LONGEST = 200
# How many arguments a function takes, unless one.
_ARGUMENTS = {"log": range(1, 3), "min": range(2, _LONGEST), "max": range(2, _LONGEST)}

_Term = Callable[[Mapping[str, Any]], float]


class Bound:
    """An expression in the varied names and the graph's. `columns` are those of a row that it reads.

    A leading `c*` or `c/` is a constant that is left to be fitted, which makes the bound `scaled`. Before
    that, `MEASURE=` may name the `measure` beside which it is drawn.

    >>> Bound("2 * log2(n)^2", ["p"]).at({"vertices": 8})
    18.0
    """

    def __init__(self, text: str, varied: Collection[str]) -> None:
        if not isinstance(text, str):
            raise InputError(f"a bound is a text such as 'log2(n)', not {type(text).__name__}")
        measure, _, formula = text.rpartition("=")
        self.text, self.measure = formula.strip(), measure.strip() or None
        self._given = text
        self.columns: set[str] = set()
        self._names = {**_OF_THE_GRAPH, **{name: varied_column(name) for name in varied}}
        source = self.text.replace("^", "**")
        self.scaled = "c" not in self._names and source.replace(" ", "")[:2] in ("c", "c*", "c/")
        try:
            if len(source) > _LONGEST:
                raise self._refusal(f"it is longer than {_LONGEST} characters")
            self._term = self._read(ast.parse("1" + source[1:] if self.scaled else source, mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise self._refusal("write it as in n*log2(n) or 1/epsilon^2") from None

    def at(self, row: Mapping[str, Any]) -> float:
        """The value for a row, which is NaN where there is none."""
        if not all(is_number(row.get(column)) for column in self.columns):
            return math.nan
        try:
            return self._term(row)
        except (ArithmeticError, ValueError):
            return math.nan

    def _read(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(value=int() | float() as number) if is_number(number):
                return lambda _: float(number)
            case ast.Name(id=name) if name in self._names:
                self.columns.add(self._names[name])
                return lambda row: float(row[self._names[name]])
            case ast.Name(id="e" | "pi" as name):
                return lambda _: float(getattr(math, name))
            case ast.Name(id=name):
                raise self._refusal(f"it can use {', '.join(self._names)} and a leading c*, but not {name}")
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [left, right])
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [operand])
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if name in _FUNCTIONS:
                if len(args) not in _ARGUMENTS.get(name, [1]):
                    raise self._refusal(f"{name} does not take {len(args)} arguments")
                return self._applied(_FUNCTIONS[name], args)
        raise self._refusal(
            f"it can have numbers, names, + - * / ^ and the functions {', '.join(_FUNCTIONS)}"
        )

    def _applied(self, function: Callable[..., float], nodes: list[ast.expr]) -> _Term:
        terms = [self._read(node) for node in nodes]
        return lambda row: float(function(*(term(row) for term in terms)))

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"cannot read the bound {quoted(self._given)}: {reason}")


def bound_texts(given: Any) -> list[str]:
    """One bound, a list of them, or a dict from measure to either.

    >>> bound_texts({"rounds": "D", "messages": ["m", "2*m"]})
    ['rounds=D', 'messages=m', 'messages=2*m']
    """
    if isinstance(given, Mapping):
        return [f"{measure}={text}" for measure, texts in given.items() for text in as_list(texts)]
    return as_list(given)
