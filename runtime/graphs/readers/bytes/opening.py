"""Opening a path, standard input or a stream as a `Source`."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, TypeAlias

from actors import InputError
from runtime.file_guard import will_read
from runtime.graphs.readers.bytes.packing import spooled, unpack
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.reading import Reading
from runtime.wording import printable

# A path, "-" for standard input, or an open stream of text or bytes.
Readable: TypeAlias = str | os.PathLike[str] | IO[Any]


class _Encoded:
    """A stream of text or bytes as one of bytes."""

    def __init__(self, stream: IO[Any], name: str) -> None:
        self.was_text = False
        self._stream = stream
        self._name = name

    def read(self, count: int = -1, /) -> bytes:
        try:
            piece = self._stream.read(count)
            if isinstance(piece, str):
                self.was_text = True
                return piece.encode(errors="surrogateescape")
            return bytes(piece or b"")
        except UnicodeError as error:
            cause = f"{error}; give the path, or open the file in binary mode"
        except (ValueError, TypeError, EOFError) as error:
            cause = str(error)
        raise InputError(f"{self._name} cannot be read: {printable(cause)}")


@contextmanager
def open_source(path: Readable, name: str, reading: Reading | None = None) -> Iterator[Source]:
    """Open a file. A failure to read it, then or later, is an `InputError`.

    A stream is read from where it stands, and left open.
    """
    will_read("an input", path)
    try:
        with ExitStack() as stack:
            filename, decoded = os.fsdecode(path) if isinstance(path, str | os.PathLike) else "", False
            if not isinstance(path, str | os.PathLike):
                stream = _Encoded(path, name)
                file = stack.enter_context(spooled(stream))
                filename, decoded = str(getattr(path, "name", "")), stream.was_text
            elif path != "-":
                file = stack.enter_context(open(path, "rb"))
                if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    file = stack.enter_context(spooled(file))
            elif sys.stdin is None or not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
                raise InputError("GRAPH is -, but nothing is piped to standard input")
            else:
                file = stack.enter_context(spooled(sys.stdin.buffer))
            source = Source(file, name, os.path.basename(filename), reading or Reading(), decoded)
            unpack(source, stack)
            yield source
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder, not a graph file") from None
    except OSError as error:
        raise InputError(f"{name}: {(error.strerror or str(error)).lower()}") from None
