"""A run's outputs as a CSV file, with a row for each vertex that has one, in the order of the labels.

Each process makes the rows of its own vertices. The first process takes them a piece at a time and writes.
"""

import csv
import io
import os
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from actors import InputError, VertexError
from actors.transport import Transport
from runtime.atomic import check_writable, replacing
from runtime.clustering.spreadsheet import spreadsheet_text
from runtime.simulation.output_cells import HEADER, Cell, to_cell
from runtime.simulation.result import Simulation
from runtime.wording import counted, printable, quoted

_VERTICES_IN_A_PIECE = 1 << 14

# A vertex's index, its label and its output.
_Row = tuple[int, str, Cell]


class _Survey(NamedTuple):
    """What must be known of all the rows before the first is written.

    `guarded` counts the cells that get an apostrophe, and `example` has the first, after its vertex's index.
    """

    ascii: bool
    guarded: int
    example: tuple[int, str] | None


def check_table(path: str | os.PathLike[str]) -> None:
    """Refuse a name or a place that is no good for the table, so that no run is wasted."""
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"cannot write {printable(os.fspath(path))}: the name must end in .csv")
    check_writable(path)


def write_table(path: str | os.PathLike[str] | None, result: Simulation, holders: Transport) -> list[str]:
    """Write the outputs, and return notes for the user. A failure leaves an existing file as it was.

    Each of the `holders` calls this with its share of the result, and the first with the path too.
    """
    rows = _rows(result)
    surveys = holders.share(_survey(rows))
    # Excel reads UTF-8 only after a byte-order mark.
    mark = "" if all(survey.ascii for survey in surveys) else "\ufeff"
    with nullcontext(io.BytesIO()) if path is None else replacing(path) as file:
        file.write(f"{mark}{HEADER}\r\n".encode())
        for piece in _pieces(rows, result.graph.n):
            file.write(_csv(sorted(chain.from_iterable(holders.collect(piece)))))
    guarded = sum(survey.guarded for survey in surveys)
    if not (examples := [survey.example for survey in surveys if survey.example]):
        return []
    return [
        f"in the CSV, an apostrophe stands before {counted(guarded, 'cell')} that a spreadsheet would "
        f"take for a number, date or formula, such as {quoted(min(examples)[1])}"
    ]


def _rows(result: Simulation) -> list[_Row]:
    rows = []
    for v, (label, output) in zip(result._ids, result.outputs.items(), strict=True):
        try:
            cell = to_cell(output)
        except ValueError as error:
            failure = VertexError(f"its output cannot be written: {error}", label, result.cost.rounds)
            failure.precedence = result.cost.rounds, v
            raise failure from None
        rows.append((v, spreadsheet_text(result.graph.text(v)), cell))
    return rows


def _survey(rows: Sequence[_Row]) -> _Survey:
    """A cell that begins with an apostrophe was given it, since one of the user's own gets a second."""
    ascii, guarded, example = True, 0, None
    for v, *cells in rows:
        for text in (cell for cell in cells if isinstance(cell, str)):
            ascii = ascii and text.isascii()
            if text.startswith("'"):
                guarded += 1
                example = example or (v, text.removeprefix("'"))
    return _Survey(ascii, guarded, example)


def _pieces(rows: Sequence[_Row], n: int) -> Iterator[Sequence[_Row]]:
    """The rows in each stretch of the n indices. Every process gets as many pieces, even empty ones."""
    start = 0
    for first in range(0, n, _VERTICES_IN_A_PIECE):
        stop = bisect_left(rows, first + _VERTICES_IN_A_PIECE, key=itemgetter(0))
        yield rows[start:stop]
        start = stop


def _csv(rows: Iterable[_Row]) -> bytes:
    """Quoted text stays whole where the spreadsheet's separator is a semicolon."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(row[1:] for row in rows)
    return text.getvalue().encode(errors="backslashreplace")
