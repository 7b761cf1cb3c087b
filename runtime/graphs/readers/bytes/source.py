"""A file's bytes, unpacked and seekable, with what the user asked of it and what they should be told."""

import os
from dataclasses import dataclass, field, replace
from typing import IO, Any

from actors import InputError
from runtime.graphs.limits import MAX_DECLARED_VERTICES, MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO, MAX_VERTICES
from runtime.graphs.reading import Reading
from runtime.wording import Caution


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
