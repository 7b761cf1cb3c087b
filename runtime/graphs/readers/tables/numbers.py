"""Numbers as people and spreadsheets write them."""

import math
import re
from array import array

import numpy as np

from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.weights import Weights
from runtime.wording import quoted

# The names that a weight goes by, best first.
_NAMES = "weight weights edgeweight combinedscore score value strength confidence confidencevalues w"
WEIGHT_NAMES = tuple(_NAMES.split())
# What stands for an entry of a matrix, or for whether a pair is an edge.
MARKS = {"true": 1.0, "false": 0.0, "x": 1.0}

_MISSING = frozenset(("", "-", "?", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n"))
_INFINITE = ("inf", "infinity")
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+−]?\d+)?")
# MITAB gives scores as method:value, several to a cell.
_SCORES = re.compile(r"(?:^|\|)([A-Za-z][^:|]*):\"?([-+]?[.\d]+(?:[eE][-+]?\d+)?)(?![^|\"(])")
_GROUPED = re.compile(r"[-−]?[1-9]\d{0,2}([.,' \xa0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?")
_EITHER = re.compile(r"[-−]?[1-9]\d{0,2}([.,])\d{3}")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, perhaps with blanks or apostrophes between its thousands."""
    return is_number(cell) or bool(_GROUPED.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_amount(cell) or is_missing(cell) or cell[0] == "{" or cell.lower().lstrip("+-") in _INFINITE


def is_zero(cell: str) -> bool:
    return cell.lower() == "false" or is_missing(cell) or not cell.lower().partition("e")[0].strip("0.,")


def doubtful_mark(cell: str) -> str | None:
    """The mark in a number such as 2,192, which may be a decimal point or stand between thousands."""
    return either[1] if (either := _EITHER.fullmatch(cell)) else None


def plain_number(cell: str) -> str:
    """A number as Python writes it. A doubtful mark becomes a decimal point."""
    plain = cell.replace("−", "-")
    if (grouped := _GROUPED.fullmatch(plain)) and not doubtful_mark(plain):
        plain = plain.replace(grouped[1], "")
    return plain.replace(",", ".")


def parse_weight(cell: str, source: Source, line: int | None) -> float:
    """A cell's number, which may have a decimal comma or grouped digits, or NaN if the cell has none."""
    try:
        return float(cell)
    except ValueError:
        pass
    if cell.startswith("{"):
        key = re.escape(source.weight_name or "weight")
        found = re.search(rf"""['"]{key}['"]: ?(?:np\.\w+\(|['"])?([^,)}}'"]*)""", cell)
        cell = found[1] if found else ""
    elif re.match(r"[A-Za-z][^:|]*:", cell):
        scores = dict(_SCORES.findall(cell))
        cell = scores.get("intact-miscore") or next(iter(scores.values()), "")
    if cell.lower() in MARKS:
        return MARKS[cell.lower()]
    if is_missing(cell := cell.strip()):
        return math.nan
    try:
        return float(plain_number(cell))
    except ValueError:
        raise source.error(f"the weight {quoted(cell)} is not a number", line) from None


class Notation:
    """Decides for a whole column whether 2,192 and 2.192 are thousands, which `parse_weight` cannot know.

    A point may mark thousands only in text that was `typed` for people to read.
    """

    def __init__(self, *, typed: bool) -> None:
        self._either = {mark: array("q") for mark in (",." if typed else ",")}
        # The decimal marks that cells such as 0.5 and 1,065,312 have shown.
        self._decimal: set[str] = set()

    @property
    def is_open(self) -> bool:
        """Whether a number with a point may still matter."""
        return "." not in self._decimal

    def see(self, cells: list[str], start: int) -> None:
        """Look at the cells from row `start` of the column."""
        for row, cell in enumerate(cells, start):
            if "," not in cell and not (self.is_open and "." in cell):
                continue
            if either := _EITHER.fullmatch(cell):
                if either[1] in self._either:
                    self._either[either[1]].append(row)
            elif is_number(cell):
                last = max(",.", key=cell.rfind)
                self._decimal.add(last if cell.count(last) == 1 else ",.".replace(last, ""))

    def settle(self, values: Weights, source: Source, noun: str = "weights") -> Weights:
        """The column's values, in which each doubtful mark was read as a decimal point, put right."""
        for mark, rows in self._either.items():
            if not rows or mark in self._decimal:
                continue
            others = np.abs(np.delete(values, rows))
            example = f"{values[rows[0]]:.3f}".replace(".", mark)
            # Where thousands are marked, a number without a mark is below 1000.
            beside_small = bool((others > 0).any()) and not (others >= 1000).any()
            thousands = bool(self._decimal) or (mark == "," and beside_small)
            if thousands:
                values[rows] = np.rint(values[rows] * 1000)
            read = f"read {noun} such as {example} as {values[rows[0]]:g}"
            if self._decimal:
                source.note(f"{read}, since others show that '{mark}' marks thousands")
            elif mark == "," or (beside_small and (others >= 100).any()):
                other = "is a decimal point" if thousands else "marks thousands"
                source.warn(
                    f"{read}; if the '{mark}' {other}, save the column in a plain form such as 1234.5"
                )
        return values
