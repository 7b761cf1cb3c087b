"""The small files that go with a run: a value for each vertex, and the rows of a schedule."""

import csv
import json
import os
import re
from collections.abc import Callable
from typing import Any

from actors import InputError
from runtime.graphs.graph import Graph
from runtime.graphs.readers.bytes.source import open_source
from runtime.graphs.readers.bytes.text import Text
from runtime.simulation.neighbor import Neighbor
from runtime.wording import Caution, printable, quoted

Row = tuple[int, list[str]]

_WORDS = {"true": True, "false": False, "null": None, "none": None, "na": None, "n/a": None, "": None}
# A header such as `parent:neighbor` marks a column of labels.
_NEIGHBOR_COLUMN = re.compile(r"(.*?)\s*:\s*neighbou?r", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")


def names_a_file(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith((".csv", ".tsv", ".txt", ".json"))


def read_text(path: str | os.PathLike[str]) -> tuple[str, str]:
    """A file's name for messages, and its text, whatever its encoding and line ends."""
    name = printable(os.fspath(path))
    if not os.path.exists(path):
        raise InputError(f"{name}: no such file")
    with open_source(path, name) as source:
        return name, Text(source).read()


def split_rows(text: str) -> list[Row]:
    """The cells of each line that has any, with its number. The separator is the one that most lines hold.

    >>> split_rows('a;"b;c"\\n\\n d ;e')
    [(1, ['a', 'b;c']), (3, ['d', 'e'])]
    """
    lines = text.split("\n")
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    separator = max(counts, key=counts.__getitem__) if any(counts.values()) else " "
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows = []
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells != ["sep="]:  # Excel's way to name the separator.
            rows.append((reader.line_num, cells))
    return rows


def read_by_vertex(path: str | os.PathLike[str], graph: Graph, note: Callable[[str], None]) -> dict[int, Any]:
    """A JSON object from label to value, or a table of a label and its value, or values, on each row."""
    name, text = read_text(path)
    try:
        if text.lstrip().startswith(("{", "[")) or name.lower().endswith(".json"):
            return _from_json(text, graph)
        return _from_table(split_rows(text), graph, lambda remark: note(type(remark)(f"{name}: {remark}")))
    except (ValueError, csv.Error, RecursionError) as error:
        raise InputError(f"{name}: {error}") from None


def _from_json(text: str, graph: Graph) -> dict[int, Any]:
    values = json.loads(text)
    if not isinstance(values, dict):
        raise InputError('it must hold one object from label to value, such as {"a": 1, "b": 0}')
    return {graph.find(label): value for label, value in values.items()}


def _from_table(rows: list[Row], graph: Graph, note: Callable[[str], None]) -> dict[int, Any]:
    rows = [row for row in rows if not row[1][0].startswith("#") or graph.labels.find(row[1][0]) is not None]
    if not rows:
        raise InputError("it is empty")
    while len(rows) > 1 and len(rows[0][1]) == 1 and graph.labels.find(rows[0][1][0]) is None:
        note(f"skipped line {rows.pop(0)[0]}, which holds no label or value")
    width, names = max(len(cells) for _, cells in rows), None
    if width < 2:
        raise InputError("each row needs a label and then its value")
    if len(rows) > 1 and graph.labels.find(rows[0][1][0]) is None:
        line, names = rows.pop(0)
        note(f"took line {line} for a header, since no vertex is labelled {quoted(names[0])}")
        if len(names) < width:
            raise InputError(f"its header names {len(names)} columns, but a row has {width}")
    lines: dict[int, int] = {}
    for line, cells in rows:
        try:
            v = graph.find(cells[0])
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if lines.setdefault(v, line) != line:
            raise InputError(f"lines {lines[v]} and {line} both give {quoted(cells[0])} a value")
    columns: list[list[Any]] = []
    for c in range(1, width):
        column = {line: "".join(cells[c : c + 1]) for line, cells in rows}
        if names and (marked := _NEIGHBOR_COLUMN.fullmatch(names[c])):
            names[c] = marked[1]
            columns.append([_neighbor(cell, graph) for cell in column.values()])
        else:
            columns.append(_typed(column, note))
    values: list[Any] = columns[0] if width == 2 else list(zip(*columns, strict=True))
    if names and width > 2:
        values = [dict(zip(names[1:], own, strict=True)) for own in values]
    return dict(zip(lines, values, strict=True))


def _neighbor(cell: str, graph: Graph) -> Neighbor | None:
    """A cell that is empty, or says so and is no label, names nobody: a tree's root has no parent."""
    v = graph.labels.find(cell)
    if v is None and _WORDS.get(cell.lower(), cell) is None:
        return None
    return Neighbor(cell if v is None else graph.label(v))


def _typed(cells: dict[int, str], note: Callable[[str], None]) -> list[Any]:
    """A column, by line. It is text unless every cell is a number, a truth value, a JSON list or nothing.

    >>> _typed(dict(enumerate(["1", "2.5", "", "TRUE"])), print)
    [1, 2.5, None, True]
    >>> _typed({1: "7", 2: "8", 3: "#REF!"}, print)
    a column of numbers is read as text, since line 3 has '#REF!'; mend that cell, or give JSON
    ['7', '8', '#REF!']
    """
    values, texts = [], []
    for line, cell in cells.items():
        try:
            values.append(_WORDS[cell.lower()] if cell.lower() in _WORDS else _value(cell))
        except ValueError:
            texts.append(line)
    if not texts:
        return values
    if sum(value is not None for value in values) > len(texts):
        cause = f"line {texts[0]} has {quoted(cells[texts[0]])}"
        note(Caution(f"a column of numbers is read as text, since {cause}; mend that cell, or give JSON"))
    return [cell or None for cell in cells.values()]


def _value(cell: str) -> Any:
    if _DECIMAL_COMMA.fullmatch(cell) and len(cell.partition(",")[2]) != 3:  # 1,234 could be either.
        return float(cell.replace(",", "."))
    return float(cell) if cell.lower().lstrip("-") == "inf" else json.loads(cell)
