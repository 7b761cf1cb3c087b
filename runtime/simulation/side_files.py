"""The files that go with a run: a value for each vertex, and the rows of a schedule."""

import csv
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from actors import InputError
from actors.transport import Transport
from runtime.file_guard import will_read
from runtime.graphs.graph import Graph
from runtime.graphs.readers.bytes.opening import open_source
from runtime.graphs.readers.bytes.text import Text
from runtime.simulation.json_object import own_values, read_object
from runtime.simulation.output_cells import is_as_written, saved_outputs
from runtime.simulation.value_table import Row, read_values
from runtime.wording import printable


def names_a_file(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith((".csv", ".tsv", ".txt", ".json"))


def read_text(path: str | os.PathLike[str]) -> tuple[str, str]:
    """A file's name for messages, and its text, whatever its encoding and line ends."""
    with _open_text(path) as (name, text):
        return name, text.read()


def split_rows(text: str) -> list[Row]:
    """The cells of each line that has any, with its number. The separator is the one that most lines hold.

    >>> split_rows('a;"b;c"\\n\\n d ;e')
    [(1, ['a', 'b;c']), (3, ['d', 'e'])]
    """
    lines = text.split("\n")
    return list(_rows(lines, _separator(lines)))


def read_by_vertex(
    path: str | os.PathLike[str], graph: Graph, note: Callable[[str], None], holders: Transport
) -> dict[int, Any]:
    """A JSON object from label to value, or a table of a label and its value, or values, on each row.

    The whole file is checked, but only the values of this process's own vertices are returned.
    """
    with _open_text(path) as (name, text):
        if _first_character(text) in ("{", "[") or name.lower().endswith(".json"):
            with _errors_named(name):
                return read_object(lambda: map(bytes.decode, text.chunks()), graph, holders)
        if is_as_written(_lines(text)):
            with _errors_named(name):
                return own_values(saved_outputs(_lines(text)), graph, holders)
        separator, remarks = _separator(_lines(text)), text.source.trial()
        with _errors_named(name):
            values = read_values(lambda: _rows(_lines(text), separator), graph, remarks, holders)
        for remark in remarks.notes:
            note(type(remark)(f"{name}: {remark}"))
        return values


@contextmanager
def _open_text(path: str | os.PathLike[str]) -> Iterator[tuple[str, Text]]:
    name = printable(os.fspath(path))
    if not os.path.exists(path):
        raise InputError(f"{name}: no such file")
    will_read("an input", path)
    with open_source(path, name) as source:
        yield name, Text(source)


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(f"{name}: a value is nested too deeply") from None
    except (ValueError, csv.Error) as error:
        raise InputError(f"{name}: {error}") from None


def _first_character(text: Text) -> str:
    """The first that is not white space, if there is any."""
    for chunk in text.chunks():
        if start := chunk.decode().lstrip():
            return start[0]
    return ""


def _lines(text: Text) -> Iterator[str]:
    """What `split` would make of the whole text."""
    unfinished = ""
    for chunk in text.chunks():
        *lines, unfinished = (unfinished + chunk.decode()).split("\n")
        yield from lines
    yield unfinished


def _separator(lines: Iterable[str]) -> str:
    counts = dict.fromkeys("\t;,", 0)
    for line in lines:
        for mark in counts:
            if mark in line:
                counts[mark] += 1
    return max(counts, key=counts.__getitem__) if any(counts.values()) else " "


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        cells = list(map(str.strip, cells))
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells != ["sep="]:  # Excel's way to name the separator.
            yield reader.line_num, cells
