"""Finding, in a protocol's source, the calls that have no `await` before them."""

import ast
import inspect
import linecache
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import protocols
from actors.guards.blame import Frame
from runtime.simulation.failures import is_protocol_code


class BareCall(NamedTuple):
    """A call with no `await`. One that is `handed_on` may get it later. `is_async` is true only if known."""

    name: str
    site: Frame
    handed_on: bool
    is_async: bool


def bare_calls(frames: Iterable[Frame]) -> list[BareCall]:
    """The bare calls in these frames' files: first those not handed on, and then those near a frame."""
    found = [
        ((call.handed_on, call.site[2] != function, place, abs(call.site[1] - line)), call)
        for place, (file, line, function) in enumerate(frames)
        if is_protocol_code(file)
        for call in _calls(file, "".join(linecache.getlines(file)))
    ]
    return [call for _, call in sorted(found)]


@lru_cache(maxsize=8)
def _calls(file: str, source: str) -> list[BareCall]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    renamed = {node.asname: node.name for node in nodes if isinstance(node, ast.alias)}
    defined = {node.name for node in nodes if isinstance(node, ast.AsyncFunctionDef)}
    defined |= {name for name, _ in inspect.getmembers(protocols, inspect.iscoroutinefunction)}
    awaited = {node.value for node in nodes if isinstance(node, ast.Await)}
    calls = []
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)):
        for node, statement in _within(function, function):
            if isinstance(node, ast.Call) and node not in awaited:
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
                name, site = renamed.get(name, name), (file, node.lineno, function.name)
                calls.append(BareCall(name, site, _is_handed_on(node, statement, function), name in defined))
    return calls


def _is_handed_on(call: ast.Call, statement: ast.AST, function: ast.AST) -> bool:
    """Whether an `await` may get the call's value: not if it stands alone, or is awaited in no call."""
    if isinstance(statement, ast.Expr) and statement.value is call:
        return False
    awaited = [node.value for node in ast.walk(function) if isinstance(node, ast.Await)]
    if isinstance(function, ast.FunctionDef) or not all(isinstance(value, ast.Call) for value in awaited):
        return True
    holders = _names(statement) - _names(call)
    return any(call in ast.walk(value) or holders & _names(value) for value in awaited)


def _names(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _within(node: ast.AST, statement: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node within this one, with the statement that it is part of. Inner functions are left out."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            yield child, statement
            yield from _within(child, child if isinstance(child, ast.stmt) else statement)
