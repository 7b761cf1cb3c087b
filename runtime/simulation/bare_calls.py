"""Finding, in a protocol's source, the call that has no `await`."""

import ast
import linecache
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from actors.guards.blame import Frame
from runtime.simulation.failures import is_own

_Function = ast.FunctionDef | ast.AsyncFunctionDef

# How a coroutine gets into a collection, from one collection to another, and out again.
_ADDERS = ("append", "appendleft", "extend", "insert", "add")
_COLLECTORS = ("list", "tuple", "deque", "dict", "enumerate", "zip", "reversed", "sorted", "iter", "next")
_TAKERS = ("pop", "popleft", "popitem", "get", "values", "items", "copy")


class _Call(NamedTuple):
    """A call with no `await` before it. If it is `handed_on`, one may reach its value later."""

    line: int
    within: str
    handed_on: bool


def bare_call(name: str, frames: Iterable[Frame]) -> Frame | None:
    """A call of `name` that is not awaited, in these frames' files: in their functions, if there is one."""
    found = [
        ((call.within != function, place, abs(call.line - line)), (file, call.line, call.within))
        for place, (file, line, function) in enumerate(frames)
        for call in _calls_of(name, file)
        if not call.handed_on
    ]
    return min(found)[1] if found else None


def waits_its_turn(name: str, frames: Iterable[Frame]) -> bool:
    """Whether these frames' files keep coroutines of this name to await later, and drop none."""
    calls = [call for file, _, _ in frames for call in _calls_of(name, file)]
    return bool(calls) and all(call.handed_on for call in calls)


def _calls_of(name: str, file: str) -> list[_Call]:
    return _calls("".join(linecache.getlines(file))).get(name, []) if is_own(file) else []


@lru_cache(maxsize=8)
def _calls(source: str) -> dict[str, list[_Call]]:
    """By the name called."""
    try:
        module = ast.parse(source)
    except (SyntaxError, ValueError):
        return {}
    renamed = {node.asname: node.name for node in ast.walk(module) if isinstance(node, ast.alias)}
    functions = [node for node in ast.walk(module) if isinstance(node, _Function)]
    handed_on = _handed_on(functions)
    awaited = {node.value for node in ast.walk(module) if isinstance(node, ast.Await)}
    calls: dict[str, list[_Call]] = {}
    for function in functions:
        for call in _body(function):
            if isinstance(call, ast.Call) and call not in awaited:
                name = renamed.get(_callee(call), _callee(call))
                calls.setdefault(name, []).append(_Call(call.lineno, function.name, call in handed_on))
    return calls


def _handed_on(functions: list[_Function]) -> set[ast.AST]:
    """The expressions whose values may reach an `await`, or the caller of a plain function.

    It follows them back from there: through names, collections and loops, and into the arguments of calls
    to the file's own functions.
    """
    bindings = {function: list(_bindings(function)) for function in functions}
    calls = [(node, caller) for caller in functions for node in _body(caller) if isinstance(node, ast.Call)]
    waiting = [
        (node.value, function)
        for function in functions
        for node in _body(function)
        if isinstance(node, ast.Return if isinstance(function, ast.FunctionDef) else ast.Await) and node.value
    ]
    reached: set[ast.AST] = set()
    while waiting:
        value, function = waiting.pop()
        if value in reached:
            continue
        reached.add(value)
        waiting += [(part, function) for part in _parts(value)]
        if isinstance(value, ast.Name):
            waiting += [(bound, function) for name, bound in bindings[function] if name == value.id]
            if isinstance(function, ast.AsyncFunctionDef):
                waiting += [
                    (argument, caller)
                    for call, caller in calls
                    if _callee(call) == function.name
                    for argument in _arguments(call, function, value.id)
                ]
    return reached


def _parts(value: ast.expr) -> Iterable[ast.expr]:
    """The expressions from which a value, or an item in it, may come."""
    match value:
        case ast.IfExp(_, first, second) | ast.BinOp(first, ast.Add(), second):
            return first, second
        case ast.List(parts) | ast.Tuple(parts) | ast.Set(parts) | ast.Dict(_, parts) | ast.BoolOp(_, parts):
            return parts
        case ast.ListComp(part) | ast.SetComp(part) | ast.GeneratorExp(part) | ast.DictComp(_, part):
            return (part,)
        case ast.Subscript(part) | ast.Starred(part) | ast.NamedExpr(_, part):
            return (part,)
        case ast.Call(ast.Attribute(part, method)) if method in _TAKERS:
            return (part,)
        case ast.Call(_, parts) if _callee(value) in _COLLECTORS:
            return parts
    return ()


def _bindings(function: _Function) -> Iterator[tuple[str, ast.expr]]:
    """Each name, with each expression that it is given, holds or loops over."""
    for node in _body(function):
        match node:
            case ast.Assign(targets, value):
                values = [value]
            case ast.For(target, value) | ast.comprehension(target, value) | ast.NamedExpr(target, value):
                targets, values = [target], [value]
            case ast.AnnAssign(target, _, ast.expr() as value) | ast.AugAssign(target, _, value):
                targets, values = [target], [value]
            case ast.Call(ast.Attribute(target, method), values) if method in _ADDERS:
                targets = [target]
            case _:
                continue
        yield from ((name, value) for target in targets for name in _names(target) for value in values)


def _names(target: ast.expr) -> Iterator[str]:
    if isinstance(target, ast.Name):
        yield target.id
    for part in _parts(target):
        yield from _names(part)


def _arguments(call: ast.Call, function: _Function, parameter: str) -> list[ast.expr]:
    """What a call gives to one of a function's parameters."""
    signature = function.args
    names = [argument.arg for argument in (*signature.posonlyargs, *signature.args)]
    names = names[1:] if names[:1] == ["self"] else names
    if signature.vararg and signature.vararg.arg == parameter:
        return call.args[len(names) :]
    by_place = [argument for name, argument in zip(names, call.args, strict=False) if name == parameter]
    return by_place + [keyword.value for keyword in call.keywords if keyword.arg == parameter]


def _callee(call: ast.Call) -> str:
    return str(getattr(call.func, "id", None) or getattr(call.func, "attr", ""))


def _body(node: ast.AST) -> Iterator[ast.AST]:
    """All that lies within a node, except within the functions that it defines."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _Function | ast.Lambda):
            yield child
            yield from _body(child)
