"""One table of ids for each host. Its first rank makes and checks the table, and all its ranks map it."""

import mmap
import os
from array import array
from collections.abc import Callable
from contextlib import ExitStack
from typing import Literal, NamedTuple

from actors.naming import FindNaming, Ids, Naming
from runtime.engines.mpi.temporary import open_temporary, temporary_name
from runtime.engines.mpi.world import World


class _IdFile(NamedTuple):
    """A temporary table of ids. `notes` are what the user is to be told about the source of the ids."""

    path: str
    typecode: Literal["q", "Q"]
    bits: int
    notes: list[str]


def naming_on_ranks(world: World, find: FindNaming, note: Callable[[str], None]) -> Naming | None:
    """`find(note)` for all ranks at once. A rank that gets no file calls `find` itself.

    The ranks meet here whatever their ids are, since their arguments have not been compared yet.
    """
    if world.size == 1:
        return find(note)
    with world.together(), ExitStack() as cleanup:
        written = _write(find, cleanup) if world.rank == world.first_on_host else None
        file = world.share(written)[world.first_on_host]
        # Ranks in containers may have one host name, and yet each its own temporary folder.
        naming = _map(file, note) if file and os.path.exists(file.path) else find(note)
        world.share(None)  # All have it mapped, so its name can go.
    return naming


def _write(find: FindNaming, cleanup: ExitStack) -> _IdFile | None:
    """Write the table of ids. None if there is none, no one type of 64 bits for all, or no room."""
    notes: list[str] = []
    ids = find(notes.append)
    if not isinstance(ids, Ids) or not ids.table:
        return None
    typecode: Literal["q", "Q"] = "q" if min(ids.table) < 0 else "Q"
    try:
        packed = array(typecode, ids.table)
        path = cleanup.enter_context(temporary_name(".ids"))
        with open(path, "wb") as file:
            file.write(packed)
    except (OverflowError, OSError):
        return None
    return _IdFile(path, typecode, ids.bits, notes)


def _map(file: _IdFile, note: Callable[[str], None]) -> Ids:
    for remark in file.notes:
        note(remark)
    with open(file.path, "rb", opener=open_temporary) as opened:
        mapped = mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ)
    return Ids(memoryview(mapped).cast(file.typecode), file.bits)
