"""Running out of memory in good order.

trio cannot recover from a `MemoryError` in its own loop, and it needs memory to cancel each task. So a run
sets some aside for its end, and gives up while a little more is left. The reserve is address space that is
never touched: it costs nothing unless that is limited, as by `ulimit -v`.
"""

import mmap

_BLOCK = 4 * 2**20
# To cancel one task takes about 1,450 bytes.
_PER_VERTEX = 2048
# The tables of tasks, ours and trio's, may all grow at once before the next look.
_GROWTH_PER_VERTEX = 512


class MemoryReserve:
    """Address space that one run holds back for its end."""

    def __init__(self) -> None:
        self._blocks: list[mmap.mmap] = []

    def cover(self, vertices: int) -> None:
        """Hold enough to end so many tasks. Raises `MemoryError` unless there is room to go on after that."""
        try:
            while len(self._blocks) * _BLOCK < vertices * _PER_VERTEX:
                self._blocks.append(_address_space(_BLOCK))
            _address_space(_BLOCK + vertices * _GROWTH_PER_VERTEX).close()
        except OSError:
            self.release()
            raise MemoryError from None

    def release(self) -> None:
        self._blocks.clear()


def _address_space(size: int) -> mmap.mmap:
    return mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
