"""The rows of the table that `run --output` writes, and their way back as inputs."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from numbers import Real
from typing import Any

from runtime.clustering.spreadsheet import spreadsheet_text
from runtime.simulation.json_outputs import json_form

HEADER = "label,output"
Cell = str | int | float

_JSON_WORDS = ("true", "false", "Infinity", "-Infinity", "NaN")
_QUOTED = '"((?:[^"]++|"")*+)"'
_ROW = re.compile(rf"{_QUOTED},(?:{_QUOTED}|(-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:e[+-][0-9]+)?))")


def to_cell(output: object) -> Cell:
    """A number stays one, and text stays text. None is an empty cell, and anything else is JSON.

    >>> [to_cell(output) for output in (-2.5, "=A1", None, True, {"é": (1, None)}, "[1]", float("-inf"))]
    [-2.5, "'=A1", '', 'true', '{"é": [1, null]}', "'[1]", '-Infinity']
    """
    match form := json_form(output):
        case None:
            return ""
        case "Infinity" | "-Infinity" | "NaN" if isinstance(output, Real):
            return str(form)
        case str():
            return spreadsheet_text(form) if _from_quoted(form) == form else f"'{form}"
        case bool() | list() | dict():
            return json.dumps(form, ensure_ascii=False)
    return float(form) if isinstance(form, float) else int(form)


def is_as_written(lines: Iterator[str]) -> bool:
    """Whether a table is as `run` left it. Only there do the quotes tell the text 12 from the number."""
    return next(lines) == HEADER and all(map(_ROW.fullmatch, _rows(lines)))


def saved_outputs(lines: Iterator[str]) -> Iterator[tuple[str, Any]]:
    """Each label and its output, in a table that `is_as_written`."""
    next(lines)
    for row in filter(None, map(_ROW.fullmatch, _rows(lines))):
        label, text, number = (part.replace('""', '"') for part in row.groups(""))
        yield label.removeprefix("'"), json.loads(number) if number else _from_quoted(text)


def _from_quoted(text: str) -> Any:
    if text in _JSON_WORDS or text.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    return text.removeprefix("'") if text else None


def _rows(lines: Iterable[str]) -> Iterator[str]:
    """A row goes on over a line end while a quote is open."""
    parts, quotes = [], 0
    for line in lines:
        parts.append(line)
        quotes += line.count('"')
        if quotes % 2 == 0:
            if row := "\n".join(parts):
                yield row
            parts = []
    if parts:
        yield "\n".join(parts)
