"""Keeping the garbage collector off the hot loop.

A round allocates several containers per message and frees them by reference count. At its default
threshold the collector would walk all live tasks again and again. It still runs, but rarely, so a
protocol that makes cycles cannot fill the memory.
"""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_RELAXED = (1_000_000, 50, 100)
# A vertex keeps some 25 containers alive, which a collection would walk in vain.
_PER_VERTEX = 64

_lock = threading.Lock()
_runs = 0
_saved = gc.get_threshold()


def make_room(vertices: int) -> None:
    """Within `relaxed_collector`: let the garbage grow in proportion to the vertices that are awake."""
    if 0 < gc.get_threshold()[0] < _PER_VERTEX * vertices < 2**31:
        gc.set_threshold(_PER_VERTEX * vertices, *_RELAXED[1:])


@contextmanager
def relaxed_collector() -> Iterator[None]:
    """Runs may overlap; the caller's thresholds come back when the last one ends."""
    global _runs, _saved
    with _lock:
        if not _runs:
            _saved = gc.get_threshold()
            if _saved[0]:
                gc.set_threshold(*_RELAXED)
        _runs += 1
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if not _runs:
                gc.set_threshold(*_saved)
