"""Every message of a run as JSON Lines. docs/replay.md defines the format."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, TextIO

from msgpack import ExtType

from actors import InputError, ProtocolError, unpack
from actors.network import Observer
from actors.wire import Letter
from runtime.atomic import check_writable
from runtime.graphs.graph import Graph
from runtime.wording import printable

FORMAT = 1
# jq stops at 256 levels, and a tagged map takes several for each of its own.
MAX_NESTING = 32

_dumps = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


@contextmanager
def tracing(path: str | os.PathLike[str], graph: Graph) -> Iterator[Observer]:
    """An observer that writes each round as it ends, so a run that fails or is killed keeps its past.

    A file that is already there is left alone until the run has started.
    """
    check_writable(path)
    trace = _TraceWriter(path, graph)
    try:
        yield trace
        trace.start()
    except ProtocolError:
        with suppress(InputError):
            trace.start()  # After a failure in round 0, an older trace must not pass for this run's.
        raise
    finally:
        trace.close()


class _TraceWriter:
    def __init__(self, path: str | os.PathLike[str], graph: Graph) -> None:
        self._path = path
        self._file: TextIO | None = None
        self._name = lru_cache(maxsize=1 << 16)(lambda v: _dumps(graph.text(v)))

    def __call__(self, round: int, letters: list[Letter]) -> None:
        file, name = self.start(), self._name
        content, tail = None, ""
        with self._reporting():
            for sender, receivers, packed, phase in letters:
                if content != (packed, phase):
                    content = packed, phase
                    tail = f',"bits":{8 * len(packed)},"value":{_value(packed)},"phase":{_dumps(phase)}}}\n'
                head = f'{{"format":{FORMAT},"round":{round},"sender":{name(sender)},"receiver":'
                for receiver in receivers:
                    file.write(head + name(receiver) + tail)
            file.flush()

    def start(self) -> TextIO:
        if self._file is None:
            with self._reporting():
                self._file = open(self._path, "w", encoding="ascii", newline="\n")  # noqa: SIM115
        return self._file

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # Every round is flushed, so a failure has been reported already.
                self._file.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            where = printable(os.fspath(self._path))
            raise InputError(f"cannot write {where}: {error.strerror or error}") from None


def _value(packed: bytes) -> str:
    r"""The JSON of what a receiver decodes.

    >>> print(_value(b"\x92\x01\xc4\x01\xff"))
    [1,{"$bytes":"ff"}]
    """
    try:
        return _dumps(_plain(unpack(packed), 0))
    except (TypeError, ValueError):
        return _dumps({"$msgpack": packed.hex()})


def _plain(value: Any, depth: int) -> Any:
    if isinstance(value, int):
        if not -(2**63) <= value < 2**64:
            raise ValueError("a timestamp beyond the integers that pandas reads")
        return value
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"$float": repr(value)}
    if isinstance(value, bytes):
        return {"$bytes": value.hex()}
    if isinstance(value, ExtType):
        return {"$ext": [value.code, value.data.hex()]}
    if depth == MAX_NESTING:
        raise ValueError("nested too deeply")
    if isinstance(value, tuple):
        return [_plain(item, depth + 1) for item in value]
    if all(isinstance(key, str) and not key.startswith("$") for key in value):
        return {key: _plain(item, depth + 1) for key, item in value.items()}
    return {"$map": [[_plain(key, depth + 1), _plain(item, depth + 1)] for key, item in value.items()]}
