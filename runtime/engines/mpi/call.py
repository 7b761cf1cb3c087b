"""One call of the Python API, made by every rank."""

import hashlib
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from actors import InputError
from runtime.engines.digest import Digester, enclosed
from runtime.engines.mpi.text_hashes import hashing_notes
from runtime.engines.mpi.world import World, join
from runtime.wording import Caution

_in_call = threading.Lock()
# The keywords that may name a file, of which each host may have its own copy.
_READ_FROM_FILES = ("inputs", "ids")


@contextmanager
def on_all_ranks() -> Iterator[World]:
    """The block of one call. Two that overlapped would meet the other ranks in no one order."""
    world = join()
    if not _in_call.acquire(blocking=False):
        raise InputError("the mpi engine takes one run at a time, and another is under way")
    try:
        with world.together():
            yield world
    finally:
        _in_call.release()


def require_same(world: World, arguments: Mapping[str, Any]) -> list[str]:
    """Refuse a call on which the ranks differ, such as one whose `rng` each drew for itself.

    What a protocol takes from an enclosing function may be meant to differ, like the rank itself, so that
    gives only a warning.
    """
    params = arguments.get("params") or {}
    values = {name.replace("_", " "): value for name, value in arguments.items() if name != "params"}
    values |= {name: _contents(arguments[name]) for name in _READ_FROM_FILES if name in arguments}
    if differing := _differing(world, values | {f"the parameter {name}": params[name] for name in params}):
        raise InputError(differing)
    variables = dict(enclosed(arguments.get("protocol")))
    for _, protocol in sorted(arguments.get("byzantine", {}).items()):
        variables |= {f"{name} (Byzantine)": value for name, value in enclosed(protocol)}
    programs = arguments.get("protocol"), *arguments.get("byzantine", {}).values(), *params.values()
    notes = hashing_notes(world, programs)
    if differing := _differing(world, variables):
        advice = "pass equal values in params"
        notes.append(Caution(f"{differing}, which the protocol takes from around it; {advice}"))
    return notes


def _contents(value: object) -> object:
    """A file's digest in place of its path."""
    if not (isinstance(value, str | os.PathLike) and os.path.isfile(value)):
        return value
    with open(value, "rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _differing(world: World, values: Mapping[str, object]) -> str | None:
    digests = world.share({name: Digester().of(value) for name, value in values.items()})
    for rank, theirs in enumerate(digests):
        if names := [name for name in digests[0] | theirs if theirs.get(name) != digests[0].get(name)]:
            return f"ranks 0 and {rank} were given different values of: {', '.join(names)}"
    return None
