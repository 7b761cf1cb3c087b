"""From a protocol's name to its function: a built-in, an entry point, `file.py:name` or `module:name`."""

import ast
import inspect
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from actors import InputError
from protocols.classics.built_ins import BUILT_INS
from runtime.clashes import OUR_NAMES, add_folder, clash_in, plain_folder_with, put_behind, rename_advice
from runtime.simulation.failures import add_lines, frames_of
from runtime.simulation.folders import importing_from, keeping_preference, prefer
from runtime.wording import did_you_mean, listed, quoted

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINTS = "heatsweep.protocols"
# Before the name of a module of the user's, where that name is taken.
_ALIAS = "_protocol_"
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)

_files_read: ContextVar[dict[Path, ModuleType]] = ContextVar("files read")


@contextmanager
def reading_each_file_once(read: dict[Path, ModuleType] | None = None) -> Iterator[None]:
    """So that functions which are found in one file, within this block, share its classes and globals.

    Blocks that are given the same dict as `read` count as one.
    """
    token = _files_read.set(_files_read.get({}) if read is None else read)
    try:
        yield
    finally:
        _files_read.reset(token)


def find_protocol(name: str) -> object:
    """Whatever the name stands for. A file is read afresh each time; a module is imported once."""
    found = _find_async(name)
    prefer(folder_named(name))
    return found


def find_function(name: str) -> object:
    """The plain function that `file.py:name` or `module:name` stands for."""
    place, colon, function = name.rpartition(":")
    if name.endswith(".py") or not colon:
        place, function = name, ""
    with keeping_preference():
        return _find(place, function, asynchronous=False)


def folder_named(name: str) -> str | None:
    """The folder of the file in `file.py:function`. Other names have none."""
    place = name.rpartition(":")[0]
    return str(Path(os.path.expanduser(place)).resolve().parent) if place.endswith(".py") else None


def registered() -> list["EntryPoint"]:
    """What installed packages offer under names that no built-in has."""
    from importlib.metadata import entry_points

    offered = (entry for entry in entry_points(group=ENTRY_POINTS) if entry.name not in BUILT_INS)
    return sorted(offered, key=lambda entry: (entry.name, entry.value))


def load_entry(entry: "EntryPoint") -> object:
    with _importing(f"{entry.value}, which is registered as {quoted(entry.name)},"):
        return entry.load()


def _find_async(name: str) -> object:
    if name in BUILT_INS:
        return BUILT_INS[name]
    place, colon, function = name.rpartition(":")
    if name.endswith(".py"):
        place, function = name, ""
    elif not colon:
        return _by_entry_point(name)
    return _find(place, function, asynchronous=True)


def _by_entry_point(name: str) -> object:
    entries = registered()
    matches = {entry.value: entry for entry in entries if entry.name == name}
    if len(matches) > 1:
        raise InputError(f"several packages register {quoted(name)}; write one of {listed(matches)}")
    if matches:
        return load_entry(matches.popitem()[1])
    if os.path.isfile(f"{name}.py"):
        raise InputError(f"name the file and a function in it, as in {name}.py:FUNCTION")
    near = did_you_mean(name, [*BUILT_INS, *(entry.name for entry in entries)])
    advice = near or "; give file.py:function, module:function or a name from `heatsweep run --list`"
    raise InputError(f"no protocol is called {quoted(name)}{advice}")


def _find(place: str, function: str, *, asynchronous: bool) -> object:
    if place.endswith(".py") or "/" in place or os.sep in place:
        return _member(_run_file(place), place, function, asynchronous)
    if not all(part.isidentifier() for part in place.split(".")):
        raise InputError(f"{quoted(place)} is neither a .py file nor the name of a module")
    if (theirs := _namesake(place)) is None:
        return _member(_import(place), place, function, asynchronous)
    try:
        return _member(theirs, place, function, asynchronous)
    except InputError:
        with suppress(InputError):  # `protocols:luby` is ours, unless the user has one too.
            return _member(_import(place), place, function, asynchronous)
        raise


def _namesake(place: str) -> ModuleType | None:
    """The user's own module in the working folder, if an import of this name would give one of ours."""
    first, *rest = place.split(".")
    if first not in OUR_NAMES:
        return None
    invalidate_caches()
    folder = os.path.abspath(first)
    clash = clash_in(os.getcwd(), first)
    if clash and clash != folder:
        return None if rest else _run_file(clash)
    if clash is None and (os.path.exists(os.path.join(folder, "__init__.py")) or not rest):
        return None
    inner = os.path.join(folder, *rest)
    if not (os.path.isdir(inner) or os.path.isfile(f"{inner}.py")):
        return None
    add_folder(os.getcwd())
    alias = _ALIAS + first
    with _importing(place):
        if list(getattr(sys.modules.get(alias), "__path__", ())) != [folder]:
            spec = ModuleSpec(alias, None, is_package=True)
            spec.submodule_search_locations = [folder]
            sys.modules[alias] = package = module_from_spec(spec)
            if clash:
                _execute(Path(folder, "__init__.py"), package)
        return import_module(".".join([alias, *rest]))


def _run_file(place: str) -> ModuleType:
    """Run a file as Python runs a script, with its folder first on the path, but not as `__main__`."""
    path = Path(os.path.expanduser(place))
    if not os.path.isfile(path):
        siblings = (os.path.join(os.path.dirname(place), file.name) for file in path.parent.glob("*.py"))
        raise InputError(f"{place}: no such file{did_you_mean(place, siblings)}")
    path = path.resolve()
    if path.suffix != ".py":
        raise InputError(f"{place} is not a Python file: its name must end in .py")
    if path in (read := _files_read.get({})):
        return read[path]
    invalidate_caches()
    with importing_from(str(path.parent)):
        read[path] = _new_module(path, place)
    return read[path]


def _new_module(path: Path, place: str) -> ModuleType:
    # Dataclasses and pickle look a module up by its name, which must not displace another module's.
    name = path.stem
    taken = name in sys.modules and getattr(sys.modules[name], "__file__", None) != str(path)
    if taken or name in sys.stdlib_module_names or name in OUR_NAMES or not name.isidentifier():
        name = _ALIAS + name.replace(".", "_")
    spec = spec_from_file_location(name, path)
    assert spec is not None
    sys.modules[name] = module = module_from_spec(spec)
    try:
        with _importing(place):
            _execute(path, module)
    except InputError:
        sys.modules.pop(name, None)
        raise
    return module


def _execute(path: Path, module: ModuleType) -> None:
    """From the source, since cached bytecode would miss an edit made within the same second."""
    source: Any = compile(path.read_bytes(), path, "exec", ast.PyCF_ONLY_AST)
    for name in OUR_NAMES:
        clash = clash_in(str(path.parent), name)
        if clash and clash != str(path) and _taken_from(name, source) & _defined_in(clash):
            raise ImportError(name=name)
        for module_name in (f"{name}.{taken}" for taken in _taken_from(name, source)):
            if plain_folder_with(module_name, [str(path.parent)]):
                raise ImportError(name=module_name)
    module.__file__ = str(path)
    exec(compile(source, path, "exec"), vars(module))


def _taken_from(module: str, source: ast.Module) -> set[str]:
    """The names that a file takes from a module. If the user's module has one too, ours would pass for it."""
    names = set()
    for node in ast.walk(source):
        if isinstance(node, ast.ImportFrom) and (node.module, node.level) == (module, 0):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == module:
            names.add(node.attr)
    return names


def _defined_in(clash: str) -> set[str]:
    file = Path(clash, "__init__.py") if os.path.isdir(clash) else Path(clash)
    with suppress(OSError, SyntaxError, ValueError):
        nodes = ast.parse(file.read_bytes()).body
        return {"*", *(node.name for node in nodes if isinstance(node, _DEFINITIONS))}
    return set()


def _import(place: str) -> ModuleType:
    # `python -m runtime.main` sees the working folder, so the `heatsweep` script should too.
    if "" not in sys.path and os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    if any(clash_in(os.getcwd(), name) for name in OUR_NAMES):
        add_folder(os.getcwd())
    invalidate_caches()
    with _importing(place):
        return import_module(place)


@contextmanager
def _importing(what: str) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        failure = InputError(f"{what} does not import: {type(error).__name__}: {error.msg}")
        add_lines(failure, frames_of(error))
        if place := "".join(traceback.format_exception_only(error)[:-1]).rstrip():
            failure.add_note(place)
        if "outside async function" in error.msg:
            failure.add_note("A function that uses `await` begins with `async def`.")
        raise failure from None
    except (Exception, SystemExit) as error:
        if clash := _clash_behind(error):
            raise InputError(rename_advice(clash)) from None
        failure = InputError(f"{what} does not import: {type(error).__name__}: {error}")
        add_lines(failure, frames_of(error))
        if isinstance(error, ImportError) and "relative import" in str(error):
            failure.add_note("Name a protocol that lives in a package as package.module:function.")
        raise failure from None


def _clash_behind(error: BaseException) -> str | None:
    """The user's file that a failed import was meant for, when it got our package of that name."""
    name = None
    if isinstance(error, ImportError):
        name = error.name
    elif isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
        name = error.obj.__name__
    clashes = (
        clash_in(folder, (name or "").partition(".")[0]) for folder in put_behind if folder in sys.path
    )
    return next(filter(None, clashes), None) or plain_folder_with(name or "", sys.path)


def _member(module: ModuleType, place: str, function: str, asynchronous: bool) -> object:
    found: object = module
    try:
        for part in function.split("."):
            found = getattr(found, part)
    except AttributeError:
        own = {
            name: value
            for name, value in vars(module).items()
            if inspect.isfunction(value) and value.__module__.startswith(module.__name__)
        }
        fit = [name for name, value in own.items() if inspect.iscoroutinefunction(value) == asynchronous]
        kind = "async function" if asynchronous else "plain function"
        offer = f"; its {kind}s are {listed(fit)}" if fit else f"; it has no {kind}"
        if not function:
            raise InputError(f"name a function, as in {place}:FUNCTION{offer}") from None
        raise InputError(
            f"{place} has no function {quoted(function)}{did_you_mean(function, own) or offer}"
        ) from None
    return found
