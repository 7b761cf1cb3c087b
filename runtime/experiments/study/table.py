"""A study's rows as a CSV file, which is written as runs finish and read again to resume.

Each finished run appends a line. The file is replaced whole only when a run brings a new column, and at the
end, to put the rows in order. So a kill can cost no more than a part of the last line.
"""

import csv
import io
import itertools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from actors import InputError
from runtime import version
from runtime.atomic import check_writable, replacing
from runtime.clustering.spreadsheet import spreadsheet_text
from runtime.experiments.study.columns import COUNTS, RECORD, Row, varied_column
from runtime.experiments.study.design import Run
from runtime.experiments.study.fingerprint import Fingerprint, Fingerprints
from runtime.wording import Caution, counted, printable

# Each row keeps the version that made it. Older ones have fewer columns, and their own kinds of fingerprint.
VERSION = 3

_VERSIONS = ("table_version", "heatsweep_version", "numpy_version")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,4000}")
_FLOAT = re.compile(r"-?([0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|inf|nan)")
_WORDS = {"": None, "true": True, "false": False}
_WHOLE_LINE = re.compile(r",[0-9a-f]{8}(-[0-9a-f]{8}){2}\"?\r?$")
_DIFFERENCES = {
    "options": "belongs to another study, with other options, measures, properties or varied names",
    "protocol": "was measured with another protocol, or before an edit to this one's files",
    "graph": "was measured on another graph, or this one before a change",
}


def versions() -> Row:
    return {"table_version": VERSION, "heatsweep_version": version.VERSION, "numpy_version": np.__version__}


def to_cell(value: Any) -> str:
    """One line of text that a spreadsheet will not run.

    >>> to_cell(0.1), to_cell(None), to_cell("=1+1"), to_cell("007")
    ('0.1', '', "'=1+1", "'007")
    """
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    text = spreadsheet_text(printable(str(value)))
    # Text must not come back as nothing, or as a NaN. Digits may come back as their integer.
    return f"'{text}" if text in ("", "nan", "inf") else text


def from_cell(text: str) -> Any:
    """
    >>> from_cell("0.1"), from_cell("12"), from_cell("'007"), from_cell("True")
    (0.1, 12, '007', True)
    """
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text.removeprefix("'")


def columns_of(rows: Sequence[Row]) -> list[str]:
    """The varied names, `rng` and the counts, then the rest by name, and last the record.

    The order does not depend on which run finished first.
    """
    first = [column for row in rows[:1] for column in itertools.takewhile(COUNTS[0].__ne__, row)]
    rest = {column for row in rows for column in row} - {*first, *COUNTS, *RECORD}
    return [*first, *COUNTS, *sorted(rest, key=lambda column: ("." in column, column)), *RECORD]


class StoredTable:
    """A study's CSV file. `kept` has the stored rows of its runs, and `notes` says what else it held."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        names: Sequence[str],
        prints: Fingerprints,
        *,
        overwrite: bool,
    ) -> None:
        check_writable(path)
        self._path, self._name = Path(path), printable(os.fspath(path))
        self._is_file = self._path.is_file() or not self._path.exists()
        self._prints = prints
        self._header: list[str] = []
        self._others: list[Row] = []
        self._left = self._state()
        self.kept: dict[Run, Row] = {}
        self.notes: list[str] = []
        if self._path.is_file() and not overwrite:
            self._sort(self._read(), [*map(varied_column, names), "rng"])

    def add(self, run: Run, row: Row) -> None:
        row["fingerprint"] = str(self._prints.current[run])
        self.kept[run] = row
        if not self._is_file:
            return
        self._require_untouched()
        if not row.keys() <= set(self._header):
            self.rewrite()
            return
        try:
            with self._path.open("ab") as file:
                file.write(_lines([self._cells(row)]))
        except OSError as error:
            raise InputError(f"cannot write {self._name}: {error.strerror}") from None
        self._left = self._state()

    def rewrite(self) -> None:
        """Write all rows, in the order of the runs."""
        self._require_untouched()
        rows = [*(self.kept[run] for run in self._prints.current if run in self.kept), *self._others]
        self._header = columns_of(rows)
        with replacing(self._path) as file:
            file.write(_lines([map(to_cell, self._header), *map(self._cells, rows)]))
        self._left = self._state()

    def _cells(self, row: Row) -> list[str]:
        """The versions are our own text, and need no guard against a spreadsheet."""
        cells = {column: to_cell(row.get(column)) for column in self._header}
        return [cell.removeprefix("'") if column in _VERSIONS else cell for column, cell in cells.items()]

    def _state(self) -> tuple[int, int] | None:
        found = self._path.stat() if self._path.is_file() else None
        return found and (found.st_ino, found.st_size)

    def _require_untouched(self) -> None:
        if self._state() not in (self._left, None):
            raise InputError(f"something else is writing {self._name}; each study needs a table of its own")
        if self._state() is None:
            self._header = []

    def _read(self) -> list[Row]:
        try:
            text = self._path.read_bytes().decode("utf-8-sig", errors="replace")
        except OSError as error:
            raise InputError(f"cannot read {self._name}: {error.strerror}") from None
        whole, _, last = text.rpartition("\n")
        torn = whole and not _WHOLE_LINE.search(last)
        try:
            lines = [line for line in csv.reader(io.StringIO(whole if torn else text, newline="")) if line]
        except csv.Error:
            raise self._refusal("is not a study's table") from None
        if not lines:
            return []
        header, *body = lines
        if not {"table_version", "fingerprint"} <= set(header):
            raise self._refusal("is not a study's table")
        for number, line in enumerate(body, 2):
            if len(line) != len(header):
                raise self._refusal(
                    f"is damaged: line {number} has {len(line)} cells, for {len(header)} columns"
                )
        header = [column.removeprefix("'") for column in header]
        rows = [dict(zip(header, map(from_cell, line), strict=True)) for line in body]
        if other := next((row for row in rows if row["table_version"] not in range(1, VERSION + 1)), None):
            found = printable(str(other["table_version"]))
            raise self._refusal(f"has table version {found}, and this heatsweep reads up to {VERSION}")
        return rows

    def _sort(self, rows: list[Row], key: Sequence[str]) -> None:
        """A row of a run that is not asked for today must match whatever all of today's runs share."""
        runs = {
            tuple(repr(from_cell(to_cell(v))) for v in (*run.labels, run.rng)): run
            for run in self._prints.current
        }
        accepted = {
            version: [(prints, _shared_parts(prints)) for prints in self._prints.accepted(version)]
            for version in {row["table_version"] for row in rows}
        }
        failed = 0
        for row in rows:
            run, version = runs.get(tuple(repr(row.get(column)) for column in key)), row["table_version"]
            stored = dict(zip(Fingerprint._fields, str(row["fingerprint"]).split("-"), strict=False))
            wanted = [prints[run]._asdict() if run else shared for prints, shared in accepted[version]]
            differing = next(
                (part for part in wanted[0] if all(stored.get(part) != one.get(part, "") for one in wanted)),
                None,
            )
            if differing and not row.get("error"):
                raise self._refusal(_DIFFERENCES[differing])
            if differing:
                failed += 1
            elif run:
                self.kept[run] = row
            else:
                self._others.append(row)
        self._describe(failed)

    def _describe(self, failed: int) -> None:
        name, notes = self._name, self.notes
        if self.kept:
            notes.append(
                f"{name} already has {len(self.kept):,} of the {counted(len(self._prints.current), 'run')}"
            )
        if self._others:
            others = counted(len(self._others), "row")
            notes.append(f"{name} also has {others} at other values or repeats, kept there and not used here")
        if failed:
            notes.append(f"{name} drops {counted(failed, 'failed run')} of other options, code or graph")
        old = [run for run, row in self.kept.items() if row["table_version"] == 1]
        if doubtful := len(self._prints.with_users_code.intersection(old)):
            notes.append(
                Caution(
                    f"{name} has {counted(doubtful, 'row')} of table version 1, which cannot vouch for your "
                    "protocol and other code, since it misses some edits; if the code has changed since, "
                    "--overwrite measures them all again"
                )
            )
        for column, now in versions().items():
            if column == "table_version":
                continue
            if before := {printable(str(row.get(column))) for row in self.kept.values()} - {str(now)}:
                notes.append(
                    Caution(
                        f"{name} has rows from {column.removesuffix('_version')} {min(before)}, and this is "
                        f"{now}, whose counts may differ; --overwrite measures them all again"
                    )
                )

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self._name} {reason}; name another file, or replace it by --overwrite (overwrite=True)"
        )


def _shared_parts(prints: Mapping[Run, Fingerprint]) -> dict[str, str]:
    parts = zip(Fingerprint._fields, map(set, zip(*prints.values(), strict=True)), strict=True)
    return {part: digests.pop() for part, digests in parts if len(digests) == 1}


def _lines(rows: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
