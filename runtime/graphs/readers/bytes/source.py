"""A file's bytes, unpacked and seekable, with what the user asked of it and what they should be told."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import IO, Any, TypeAlias

from actors import InputError
from runtime.file_guard import will_read
from runtime.graphs.limits import MAX_DECLARED_VERTICES, MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO, MAX_VERTICES
from runtime.graphs.reading import Reading
from runtime.wording import Caution, printable

# A path, "-" for standard input, or an open stream of text or bytes.
Readable: TypeAlias = str | os.PathLike[str] | IO[Any]


@dataclass
class Source:
    """An open file's bytes, with the options for reading it and the notes so far.

    `name` is for messages. `filename` is a hint of the format: inside an archive, the member's name.
    `decoded` says that the bytes are UTF-8 made from a stream of text, whatever that text declares.
    `unit` is the word for what an error's number counts, and `doubt` a fact that may explain any error.
    """

    file: IO[bytes]
    name: str
    filename: str
    reading: Reading = field(default_factory=Reading)
    decoded: bool = False
    unit: str = "line"
    doubt: str = ""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.format = self.reading.format
        self.columns: tuple[str, ...] | None = None
        self.wants_weights = self.reading.wants_weights
        self.weight_name = self.reading.weight_name
        # The format of a zip archive that is one whole, and so was not unpacked.
        self.packed_as: str | None = None
        self.most_unpacked = max(MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO * self.size)

    def trial(self, **options: Any) -> "Source":
        """The same source, perhaps with other options, whose notes go nowhere."""
        other = replace(self, reading=replace(self.reading, **options), notes=[])
        other.format, other.columns = self.format, self.columns
        return other

    @property
    def size(self) -> int:
        place = self.file.tell()
        size = self.file.seek(0, os.SEEK_END)
        self.file.seek(place)
        return size

    @property
    def most_vertices(self) -> int:
        return min(max(MAX_DECLARED_VERTICES, self.size), MAX_VERTICES)

    def peek(self, count: int) -> bytes:
        self.file.seek(0)
        return self.file.read(count)

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = self.name if line is None else f"{self.name}, {self.unit} {line}"
        return InputError(f"{place}: {cause}; also, {self.doubt}" if self.doubt else f"{place}: {cause}")

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def warn(self, warning: str) -> None:
        """Say that the graph may be wrong, why, and which option settles it."""
        self.note(Caution(warning))

    def check_declared(self, n: int, line: int | None) -> None:
        """Refuse a vertex count before any memory is set aside for it."""
        if n > (limit := self.most_vertices):
            raise self.error(f"it declares {n:,} vertices, over the limit of {limit:,}", line)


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
    from runtime.graphs.readers.bytes.packing import spooled, unpack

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
