"""Letting each of the user's files import the modules beside it, though another folder has the same names.

Python keeps one module under each name. So when a file is loaded, the modules that would be mistaken for
its neighbours are taken out of `sys.modules`. They are kept here until their own folder is used again.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from runtime.clashes import OUR_NAMES, add_folder
from runtime.whose_code import users_modules

# The folders that are on the path only because a file in them was loaded.
_added: set[str] = set()
# By folder and top-level name: a module, or a package and the modules in it.
_set_aside: dict[tuple[str, str], dict[str, ModuleType]] = {}
# The folder that is first on the path, and the one that should be while a protocol runs.
_current: str | None = None
_preferred: str | None = None


def folder_of(name: str, file: str) -> str:
    """The entry of the path through which a module was found.

    >>> Path(folder_of("b.c", "a/b/c.py")).name, Path(folder_of("b", "a/b/__init__.py")).name
    ('a', 'a')
    """
    path = Path(os.path.realpath(os.path.dirname(file)), os.path.basename(file))
    module = path.parent if path.name.startswith("__init__.") else path
    return str(module.parents[min(name.count("."), len(module.parents) - 1)])


@contextmanager
def importing_from(folder: str) -> Iterator[None]:
    """Put a folder first on the path for a block, and those of earlier files out of sight.

    Afterwards those are last on the path, since their functions may still import something.
    """
    global _current
    if folder not in map(os.path.realpath, sys.path):
        _added.add(folder)
    others = [entry for entry in sys.path if entry in _added and entry != folder]
    sys.path[:] = [entry for entry in sys.path if entry not in others and entry != folder]
    add_folder(folder)
    _current = folder
    hidden = _hide(folder)
    _bring_back(key for key in list(_set_aside) if key[0] == folder)
    # The caller's own modules, which the file of another folder may have displaced.
    _bring_back(key for key in list(_set_aside) if key[0] not in _added and _is_found(*key))
    try:
        yield
    finally:
        sys.path.extend(entry for entry in others if entry not in sys.path)
        _bring_back(key for key in hidden if _is_found(*key))


def prefer(folder: str | None) -> None:
    """Name the folder of the protocol that runs next, for the sake of the imports inside its functions."""
    global _preferred
    _preferred = folder
    if folder is not None and folder != _current:
        with importing_from(folder):
            pass


@contextmanager
def keeping_preference() -> Iterator[None]:
    """For loading what only accompanies a protocol, such as an adversary."""
    preferred = _preferred
    try:
        yield
    finally:
        prefer(preferred)


def added_folders() -> set[str]:
    """The live set of folders added to the path. A process that is given the path needs these too."""
    return _added


def _hide(folder: str) -> list[tuple[str, str]]:
    """Set aside the modules of the folders that were added, and those for which this one has its own."""
    hidden = [
        (home, name)
        for name, home in _homes().items()
        if home != folder and (home in _added or _has_own(folder, name))
    ]
    for home, name in hidden:
        members = [member for member in list(sys.modules) if member.partition(".")[0] == name]
        _set_aside[home, name] = {member: sys.modules.pop(member) for member in members}
    return hidden


def _bring_back(keys: Iterable[tuple[str, str]]) -> None:
    for home, name in keys:
        if name not in sys.modules and (home, name) in _set_aside:
            sys.modules.update(_set_aside.pop((home, name)))


def _homes() -> dict[str, str]:
    """The folder of each top-level module or package of the user's that is imported."""
    homes: dict[str, str] = {}
    for name, file in users_modules():
        if (top := name.partition(".")[0]) not in (*OUR_NAMES, "__main__") and top not in homes:
            homes[top] = folder_of(name, file)
    return homes


def _has_own(folder: str, name: str) -> bool:
    """A folder with no __init__.py gives way to any module of its name."""
    spec = PathFinder.find_spec(name, [folder])
    return spec is not None and spec.origin is not None


def _is_found(home: str, name: str) -> bool:
    """Whether an import of this name would now lead to that folder, or else nowhere."""
    spec = PathFinder.find_spec(name)
    if spec is None:
        return True
    if spec.origin is not None:
        return folder_of(name, spec.origin) == home
    return os.path.realpath(os.path.dirname(next(iter(spec.submodule_search_locations or ())))) == home
