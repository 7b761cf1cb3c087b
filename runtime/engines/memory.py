"""Telling a lack of memory from other failures."""

import errno
from collections.abc import Iterator


def lacked_memory(error: BaseException) -> bool:
    """Whether a lack of memory is the error, or led to it."""
    return any(map(_is_lack_of_memory, causes(error)))


def _is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, ImportError):  # The loader's words, when a library's code finds no room.
        return "failed to map segment" in str(error)
    return isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)


def causes(error: BaseException) -> Iterator[BaseException]:
    """An error and all that led to it, though the error may have been raised `from None`."""
    waiting, seen = [error], set()
    while waiting:
        if id(found := waiting.pop()) not in seen:
            seen.add(id(found))
            yield found
            waiting += filter(None, (found.__cause__, found.__context__))
            waiting += found.exceptions if isinstance(found, BaseExceptionGroup) else ()
