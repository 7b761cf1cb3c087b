"""A temporary file that one rank writes, and that all ranks of its host then map."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from runtime.sigterm import unwinding_on_sigterm


@contextmanager
def temporary_name(suffix: str) -> Iterator[str]:
    """The path of a new file. It goes at the end of the block, or on Windows when it is no longer mapped."""
    with unwinding_on_sigterm():
        descriptor, path = tempfile.mkstemp(suffix=suffix)
        try:
            os.close(descriptor)
            yield path
        finally:
            with suppress(PermissionError, FileNotFoundError):
                os.unlink(path)


def open_temporary(path: str, flags: int) -> int:
    """Windows refuses to delete a mapped file. With this flag it deletes the file after its last use."""
    return os.open(path, flags | getattr(os, "O_TEMPORARY", 0))
