"""A column of a table of inputs, whose type is known only after its last cell."""

import json
import re
import sys
from typing import Any

import numpy as np

from runtime.clustering.spreadsheet import typed_text
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.numbers import Notation, doubtful_mark, is_amount, is_missing, plain_number
from runtime.wording import quoted

WORDS = {"true": True, "false": False, "null": None, "none": None, "na": None, "n/a": None, "": None}
# Such as 007 or 0101, which is a code and no number.
_CODE = re.compile(r"[-+−]?0\d")


class TypedColumn:
    """A column that is text unless every cell, kept or not, is a number, a truth value, JSON or nothing.

    Numbers are read as an edge table's weights are, but a whole number stays exact.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._kept: list[tuple[str, Any]] = []
        self._value_count = self._text_count = 0
        self._first_text: str | None = None
        # Whether a cell such as "-" or "#N/A" was met. Among numbers that is nothing, and alone it is text.
        self._has_dashes = False
        # All that a `Notation` needs of the numbers: the marks, one with each doubtful mark, and the largest.
        self._notation = Notation(typed=True)
        self._doubtful: dict[str, str] = {}
        self._largest: float = 0

    def add(self, line: int, cell: str, *, keep: bool) -> None:
        value = None
        try:
            value = self._number(cell) if is_amount(cell) and not _CODE.match(cell) else _word_or_json(cell)
        except ValueError:
            if is_missing(cell):
                self._has_dashes = True
            else:
                self._text_count += 1
                self._first_text = self._first_text or f"line {line} has {quoted(cell)}"
        if value is not None:
            self._value_count += 1
        if keep:
            self._kept.append((cell, value))

    def values(self, source: Source) -> list[Any]:
        """Those of the cells that were kept. `source` takes the notes."""
        if self._text_count or (self._has_dashes and not self._value_count):
            if self._value_count > self._text_count:
                cause = self._first_text
                source.warn(
                    f"a column of numbers is read as text, since {cause}; mend that cell, or give JSON"
                )
            return [typed_text(cell) or None for cell, _ in self._kept]
        thousands = self._marks_of_thousands(source)
        return [
            round(value * 1000) if thousands and doubtful_mark(cell) in thousands else value
            for cell, value in self._kept
        ]

    def _number(self, cell: str) -> float:
        plain = cell if cell.isdecimal() else plain_number(cell)
        number = int(plain) if plain.lstrip("+-").isdecimal() else float(plain)
        if isinstance(number, float) and (mark := doubtful_mark(cell)):
            self._doubtful.setdefault(mark, cell)
        else:
            self._notation.see([cell], 0)
            if self._largest < abs(number) <= sys.float_info.max:
                self._largest = abs(number)
        return number

    def _marks_of_thousands(self, source: Source) -> set[str]:
        examples = list(self._doubtful.values())
        self._notation.see(examples, 0)
        read = np.array([*(float(plain_number(cell)) for cell in examples), self._largest], dtype=float)
        settled = self._notation.settle(read.copy(), source, "numbers")
        return {mark for place, mark in enumerate(self._doubtful) if settled[place] != read[place]}


def _word_or_json(cell: str) -> Any:
    """A cell's value, or a `ValueError` for text. The usual cells come first, since `json` is slow."""
    word = cell.lower()
    if word in WORDS:
        return WORDS[word]
    if word.lstrip("-") == "inf":
        return float(cell)
    if cell[0].isalpha() and cell not in ("NaN", "Infinity"):
        raise ValueError(cell)
    return json.loads(cell)
