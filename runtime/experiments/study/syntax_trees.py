"""The syntax trees of the user's files. A tree has all of a file but its comments and its layout."""

import ast
import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from runtime.simulation.folders import folder_of

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


class ModuleFile(NamedTuple):
    """A module's file, and the name under which it is imported."""

    name: str
    file: str


class _SyntaxTree(NamedTuple):
    """A file's digest, and each name that it may import, with a dot for each level of a relative one."""

    digest: str
    imports: tuple[str, ...]


def tree_digests(sources: Iterable[ModuleFile], is_own: Callable[[str, str], bool]) -> list[str]:
    """Of these files and of every file of the user's that they import, at the top or inside a function."""
    waiting, digests = list(sources), {}
    while waiting:
        name, file = source = waiting.pop()
        key = Path(file).resolve(), name == "__main__"
        if key in digests:
            continue
        with suppress(OSError):
            tree = _tree(Path(file).read_bytes(), is_script=name == "__main__")
            digests[key] = tree.digest
            found = (other for imported in tree.imports for other in _imported_by(source, imported))
            waiting += [other for other in found if is_own(*other)]
    return sorted(digests.values())


def files_of(name: str, folder: str | None = None) -> Iterator[ModuleFile]:
    """The files that `import name` would run, with `folder` first on the path. Nothing is imported."""
    top, *rest = name.split(".")
    spec: ModuleSpec | None = PathFinder.find_spec(top, [folder]) if folder else None
    if spec is None or spec.origin is None:
        with suppress(ImportError, ValueError):
            spec = find_spec(top) or spec
    while spec is not None:
        if spec.has_location and spec.origin:
            yield ModuleFile(top, spec.origin)
        if not rest or spec.submodule_search_locations is None:
            return
        part = rest.pop(0)
        top, spec = f"{top}.{part}", PathFinder.find_spec(part, list(spec.submodule_search_locations))


def _imported_by(source: ModuleFile, imported: str) -> Iterator[ModuleFile]:
    package = source.name if Path(source.file).stem == "__init__" else source.name.rpartition(".")[0]
    with suppress(ImportError):  # A relative import outside a package.
        yield from files_of(resolve_name(imported, package), folder_of(*source))


@lru_cache(maxsize=512)
def _tree(content: bytes, *, is_script: bool) -> _SyntaxTree:
    try:
        statements = ast.parse(content).body
    except (SyntaxError, ValueError):  # Such as a compiled extension.
        return _SyntaxTree(hashlib.sha256(content).hexdigest(), ())
    if is_script:
        statements = _apart_from_the_study(statements)
    imports = []
    for node in _nodes(statements):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = "." * node.level + (f"{node.module}." if node.module else "")
            imports += [start + alias.name for alias in node.names]
    text = "\n".join(map(ast.dump, statements))
    return _SyntaxTree(hashlib.sha256(text.encode()).hexdigest(), tuple(imports))


def _apart_from_the_study(statements: list[ast.stmt]) -> list[ast.stmt]:
    """What counts of the script that is running, which must be free to ask for more runs or another figure.

    Those are its functions and classes that do not call `study`, and what binds a name that they use.
    """
    rest = [statement for statement in statements if not any(map(_calls_study, ast.walk(statement)))]
    kept: set[ast.stmt] = {statement for statement in rest if isinstance(statement, _DEFINITIONS)}
    while True:
        used: set[object] = {node.id for node in _nodes(kept) if isinstance(node, ast.Name)}
        used |= {node.value for node in _nodes(kept) if isinstance(node, ast.Constant)}  # For `globals()`.
        if not (more := {one for one in rest if one not in kept and not used.isdisjoint(_bound_by(one))}):
            return [statement for statement in rest if statement in kept]
        kept |= more


def _calls_study(node: ast.AST) -> bool:
    match node:
        case ast.Call(ast.Name("study") | ast.Attribute(_, "study")):
            return True
    return False


def _bound_by(statement: ast.stmt) -> Iterator[str]:
    match statement:
        case ast.Import(names) | ast.ImportFrom(_, names):
            yield from ((alias.asname or alias.name).partition(".")[0] for alias in names)
        case ast.Assign(targets):
            yield from (node.id for node in _nodes(targets) if isinstance(node, ast.Name))
        case ast.AnnAssign(ast.Name(name)) | ast.AugAssign(ast.Name(name)):
            yield name


def _nodes(trees: Iterable[ast.AST]) -> Iterator[ast.AST]:
    return (node for tree in trees for node in ast.walk(tree))
