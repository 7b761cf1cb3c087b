"""The guard that keeps a call from writing over a file that it reads, or two outputs to one place.

A command or a public function is one `guarding_files` block. Files are declared where they are opened, and
in either order: a clash is refused as soon as its second half is known, which is before anything is written.
A file goes by its inode, so links and other spellings of its path are the same file.

Code is not declared, since a protocol may import a module at any time. No output replaces Python's files.
"""

import os
import stat
import sys
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from actors import InputError
from runtime.whose_code import users_modules
from runtime.wording import printable

T = TypeVar("T")
FilePath = str | os.PathLike[str]
# The device and the inode, and also the size and the time, since an inode that is freed is used again.
_File = tuple[int, int, int, int]

_CODE_SUFFIXES = (".py", ".pyw", ".pyc", ".ipynb")


class _Declared(NamedTuple):
    """The role of each file that a call reads, and the role and path of each that it will replace."""

    read: dict[_File, str]
    replaced: dict[_File, tuple[str, FilePath]]


_declared: ContextVar[_Declared] = ContextVar("declared files")
# By `id`: the file from which a graph or a schedule was made, for as long as that object lives.
_sources: dict[int, _File] = {}


@contextmanager
def guarding_files() -> Iterator[None]:
    """The extent of one call. A block within another is part of it."""
    token = _declared.set(_so_far())
    try:
        yield
    finally:
        _declared.reset(token)


def will_read(role: str, *sources: object) -> None:
    """Declare paths, open files, "-" for standard input, or what `made_from` gave. All else is ignored."""
    add_files_read({file: role for file in map(_file_behind, sources) if file})


def files_read() -> dict[_File, str]:
    """Those of this call so far, which a worker hands to its parent's `add_files_read`."""
    return _so_far().read


def add_files_read(files: dict[_File, str]) -> None:
    read, replaced = _so_far()
    for file, role in files.items():
        read.setdefault(file, role)  # First, so that the file stays guarded if the error is caught.
        if file in replaced:
            raise _clash(*replaced[file], read[file])


def will_write(outputs: Iterable[tuple[str, FilePath | None]], *, advice: str = "") -> None:
    """Declare outputs, each as its role and its path or None. `advice` is for two that have one role."""
    roles: dict[_File | str, str] = {}
    for role, path in outputs:
        if path is None or is_stream(path):
            continue
        refuse_if_read(path, role)
        if file := _file_at(path):
            _so_far().replaced.setdefault(file, (role, path))
        place = file or os.path.normcase(os.path.realpath(path))
        if place in roles:
            raise _clash(role, path, roles[place] + (advice if roles[place] == role else ""))
        roles[place] = role


def refuse_if_read(path: FilePath, role: str = "the output") -> None:
    """Refuse to replace code, or a file that this call has read."""
    if (file := _file_at(path)) is None:
        return
    if earlier := _so_far().read.get(file):
        raise _clash(role, path, earlier)
    if os.path.realpath(path).lower().endswith(_CODE_SUFFIXES) or any(
        _file_at(code) == file for _, code in users_modules()
    ):
        raise InputError(f"{role} would overwrite {printable(os.fspath(path))}, which is Python code")


def made_from(source: object, made: T) -> T:
    """Let what was made stand for the file of its source, if that has one, in later calls."""
    if (file := _file_behind(source)) and id(made) not in _sources:
        _sources[id(made)] = file
        weakref.finalize(made, _sources.pop, id(made))
    return made


def is_stream(path: FilePath) -> bool:
    """Whether it is a pipe, a device or the like, which has no content to lose."""
    return os.path.exists(path) and not os.path.isfile(path)


def _so_far() -> _Declared:
    return _declared.get(_Declared({}, {}))


def _file_behind(source: Any) -> _File | None:
    if isinstance(source, str) and source == "-":
        source = sys.stdin
    if isinstance(source, str | os.PathLike):
        return _file_at(source)
    with suppress(AttributeError, OSError, TypeError, ValueError):
        return _file_at(source.fileno())
    return _sources.get(id(source))


def _file_at(place: FilePath | int) -> _File | None:
    try:
        found = os.stat(place)
    except (OSError, ValueError):
        return None
    return (
        (found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns)
        if stat.S_ISREG(found.st_mode)
        else None
    )


def _clash(role: str, path: FilePath, other: str) -> InputError:
    return InputError(f"{role} would overwrite {printable(os.fspath(path))}, which is also {other}")
