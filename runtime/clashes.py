"""A user's protocols.py, actors.py or runtime.py, which Python would import in place of our package.

Importing this module settles the matter, before any of those packages is imported. Where the user's file
need not be imported under its name, its folder goes behind ours on the path, and worker processes inherit
that order. Elsewhere `import protocols` could mean either, so the error says which file to rename.
A folder with no __init__.py hides nothing, but is itself hidden, and an import from it gets the same advice.

It imports nothing of heatsweep's, since `import heatsweep` runs it by its path.
"""

import os
import sys
from collections.abc import Iterable
from importlib.machinery import PathFinder
from importlib.util import find_spec

PACKAGES = ("actors", "protocols", "runtime")
OUR_NAMES = (*PACKAGES, "heatsweep")

_ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
# The user's folders that have been put behind ours.
put_behind: list[str] = []


def clash_in(folder: str, name: str) -> str | None:
    """The module or package in a folder that has one of our names, and is not ours."""
    spec = PathFinder.find_spec(name, [os.path.abspath(folder)]) if name in OUR_NAMES else None
    return _unless_ours(spec.origin) if spec else None


def plain_folder_with(module: str, folders: Iterable[str]) -> str | None:
    """The user's folder with no __init__.py that has `protocols.mine`, say, and is hidden by our package."""
    top, _, inner = module.partition(".")
    if top not in OUR_NAMES or not inner:
        return None
    places = (os.path.abspath(os.path.join(folder, top)) for folder in folders)
    plain = (place for place in places if not os.path.exists(os.path.join(place, "__init__.py")))
    return next((place for place in plain if PathFinder.find_spec(inner.partition(".")[0], [place])), None)


def rename_advice(clash: str) -> str:
    name, extension = os.path.splitext(os.path.basename(clash))
    return f"{clash} has the name of heatsweep's own {name!r}; rename it, say to my_{name}{extension}"


def add_folder(folder: str) -> None:
    """Put a folder on the path: first, as a script's is, unless something in it would hide us."""
    if any(clash_in(folder, name) for name in OUR_NAMES):
        _put_last(folder)
    elif folder not in sys.path:
        sys.path.insert(0, folder)


def _put_last(folder: str) -> None:
    put_behind[:] = dict.fromkeys([folder, *put_behind])
    others = [entry for entry in sys.path if os.path.realpath(entry) != os.path.realpath(folder)]
    sys.path[:] = dict.fromkeys([*others, _ROOT, folder])


def _unless_ours(origin: str | None) -> str | None:
    if origin is None:  # A folder with no __init__.py hides nothing.
        return None
    place = os.path.dirname(origin) if os.path.basename(origin).startswith("__init__.") else origin
    return None if os.path.realpath(os.path.dirname(place)) == _ROOT else place


def _is_command_line() -> bool:
    program = os.path.basename(sys.argv[0]) if sys.argv else ""
    if program == "-m":  # As it is while Python looks for the module.
        return sys.orig_argv[-len(sys.argv)].endswith("runtime.main")
    return program in ("heatsweep", "heatsweep.exe")


class _AdviceFinder:
    """The last finder of an import, which is asked only for a module that does not exist."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if folder := plain_folder_with(name, sys.path):
            raise ImportError(rename_advice(folder), name=name, path=folder)


def _settle() -> None:
    script = os.path.realpath(getattr(sys.modules.get("__main__"), "__file__", None) or "")
    for name in PACKAGES:
        while (spec := find_spec(name)) and (clash := _unless_ours(spec.origin)):
            needless = _is_command_line() or os.path.realpath(clash) == script
            before = sys.path[:]
            if needless and name not in sys.modules:
                _put_last(os.path.dirname(clash))
            if sys.path == before:
                raise ImportError(rename_advice(clash), name=name, path=clash)


_settle()
# A worker that starts from this path imports the libraries that this process did.
PATH_AT_IMPORT = (*map(os.path.abspath, sys.path), _ROOT)
if __name__ == "runtime.clashes":  # And not also when it is run by its path.
    sys.meta_path.append(_AdviceFinder())
