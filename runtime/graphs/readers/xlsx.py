"""Excel workbooks, through python-calamine. A sheet is a table like any other."""

import re
import zipfile
from collections import Counter
from contextlib import suppress
from typing import Any

from actors import InputError
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.packing import damaged, too_large
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.bytes.text import PADDING
from runtime.graphs.readers.tables import choice, matrix
from runtime.graphs.readers.tables.body import Body, Column
from runtime.graphs.readers.tables.heading import find_heading
from runtime.graphs.readers.tables.pairs import find_layout
from runtime.graphs.readers.tables.table import Table
from runtime.wording import how_to_install, listed, printable, quoted

_EDGES = re.compile(r"edge|link|connection|relation|interaction|\bties?\b", re.IGNORECASE)
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")
_SHARED_USE = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s>/]")
# A cell with a formula: its attributes, and the value that was stored for it.
_FORMULA = re.compile(rb"<c\s([^<>]*)>\s*<f\b[^<>]*?(?:/>|>[^<]*</f>)\s*(?:<v>([^<]*)</v>)?")
# What a cell takes in memory, empty or not.
_CELL_BYTES = 32


def read_sheets(source: Source) -> tuple[list[str], dict[str, list[list[str]]]]:
    """The names of all sheets, and the cells of those that are shown or asked for."""
    try:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum
    except ImportError:
        raise source.error(f"reading xlsx needs python-calamine: {how_to_install('formats')}") from None
    source.unit = "row"
    with damaged(source, "xlsx"):
        _check_size(source)
        source.file.seek(0)
        book = CalamineWorkbook.from_filelike(source.file)
        names = book.sheet_names
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        wanted = shown or names if source.reading.sheet is None else [_named(source, names)]
        return names, {name: _cells(book.get_sheet_by_name(name)) for name in wanted}


def read(source: Source) -> Listing:
    names, sheets = read_sheets(source)
    cells = {name: rows for name, rows in sheets.items() if any(map(any, rows))}
    name = _best(source, cells) if len(cells) > 1 else next(iter(cells or sheets), "")
    with damaged(source, "xlsx"):
        uncalculated = name in names and _lacks_values(source, names.index(name))
    if len(names) > 1:
        source.name += f" (sheet {printable(name)})"
    if uncalculated:
        source.doubt = (
            "its formulas have no stored values; open it in a spreadsheet program and save it again"
        )
        source.warn(f"the sheet may lack edges or weights: {source.doubt}")
    listing = choice.read(Table.of_rows(source, cells.get(name, [])))
    if uncalculated and listing.bad_weight_at:
        raise source.error(f"a weight is missing in {listing.bad_weight_at}")
    return listing


def _cells(sheet: Any) -> list[list[str]]:
    """A cell that is merged with those below it stands for each of them. One that spans a row is a title."""
    rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if left >= len(rows[row]) or rows[row][left] or not rows[top][left]:
                break
            rows[row][left] = rows[top][left]
    return rows


def _lacks_values(source: Source, sheet: int) -> bool:
    """Libraries that write formulas do not work them out. openpyxl stores nothing, and XlsxWriter a zero."""
    with zipfile.ZipFile(source.file) as archive:
        ids = re.findall(rb"""<(?:\w+:)?sheet\s[^<>]*?\w:id=["']([^"']*)""", archive.read("xl/workbook.xml"))
        links = re.findall(rb"<Relationship\s[^<>]*", archive.read("xl/_rels/workbook.xml.rels"))
        link = next((link for id in ids[sheet : sheet + 1] for link in links if b'Id="%s"' % id in link), b"")
        parts = [part for part in archive.namelist() if part.removeprefix("xl/").encode() + b'"' in link]
        formulas = [found for part in parts for found in _FORMULA.findall(archive.read(part))]
    empty = any(not value and b't="str"' not in attributes for attributes, value in formulas)
    return empty or (len(formulas) > 2 and all(value == b"0" for _, value in formulas))


def _named(source: Source, names: list[str]) -> str:
    """A text is first of all a name, and otherwise a number from 1."""
    sheet = source.reading.sheet
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {name.casefold(): name for name in names}
    known = by_number | by_name if isinstance(sheet, str) else by_name | by_number
    if (name := known.get(str(sheet).casefold())) is None:
        raise source.error(
            f"there is no sheet {quoted(str(sheet))}; it has {listed(names, 12)}, numbered from 1"
        )
    return name


def _best(source: Source, sheets: dict[str, list[list[str]]]) -> str:
    """The first sheet that says by its header or its name that it holds edges, or else that may hold some."""
    declared, possible = [], []
    for name, cells in sheets.items():
        with suppress(InputError):
            table = Table.of_rows(source.trial(), cells)
            body, frames = Body(table, find_heading(table)), list(matrix.frames_of(table))
            if matrix.declared(frames) or (layout := find_layout(body)).named:
                declared.append(name)
            elif (
                Column.shares(*map(body.column, layout.ends)) or matrix.likely(frames) or _EDGES.search(name)
            ):
                possible.append(name)
    named = [name for name in declared + possible if _EDGES.search(name)]
    ranked = sorted(declared, key=lambda name: name not in named) + named
    best, *rivals = dict.fromkeys(ranked or possible or sheets)
    if rivals:
        source.warn(
            f"read the sheet {quoted(best)}, but {listed(rivals)} may hold a graph too; --sheet chooses"
        )
    else:
        source.note(f"read the sheet {quoted(best)} of {listed(sheets)}; --sheet chooses another")
    return best


def _text(value: Any) -> str:
    """Excel holds every number as a float."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip(PADDING + "\r\n")


def _check_size(source: Source) -> None:
    """A sheet is held as a full rectangle of cells, each with its own copy of any text that it shares."""
    with zipfile.ZipFile(source.file) as archive:
        parts = [name for name in archive.namelist() if name.lower().endswith(".xml")]
        texts = b"".join(archive.read(name) for name in parts if "sharedstrings" in name.lower())
        lengths, size = list(map(len, _SHARED_TEXT.split(texts)[1:])), 0
        for content in map(archive.read, parts):
            if cells := _FILLED_CELL.findall(content):
                letters = max({letters for letters, _ in cells}, key=lambda letters: (len(letters), letters))
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
                size += _CELL_BYTES * width * max(int(row) for _, row in cells)
            uses = Counter(map(int, _SHARED_USE.findall(content)))
            size += sum(lengths[text] * count for text, count in uses.items() if text < len(lengths))
    if size > source.most_unpacked:
        raise too_large(source, "save the sheet as CSV")
