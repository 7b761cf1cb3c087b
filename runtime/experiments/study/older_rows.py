"""Rows of tables of versions 1 and 2 as today's study needs them. In the file they stay as they are.

They lack `stopped` and the measures of a protocol's set, and may hold a lack of memory as a failure.
"""

import re
from collections.abc import Sequence

from runtime.experiments.study.columns import Measures, Row, measured_column
from runtime.experiments.study.design import Design, Run
from runtime.experiments.study.table import VERSION, StoredTable
from runtime.wording import Caution, counted

_LACK_OF_MEMORY = re.compile(r"(^|: )(\w*MemoryError\b|\[Errno 12\]|.*failed to map segment)")


def upgraded(
    table: StoredTable, design: Design, set_measures: Sequence[str], measures: Measures
) -> tuple[dict[Run, Row], list[str]]:
    """The stored rows that need not be made again, and the table's notes with those about older rows."""
    rows, notes, guessed = dict(table.kept), list(table.notes), 0
    for run, row in table.kept.items():
        if row["table_version"] == VERSION:
            continue
        if row["error"]:
            if _LACK_OF_MEMORY.search(str(row["error"])):
                del rows[run]
        elif design.request.command == "run":
            options = design.call(run).keywords
            if any(row.get(f"rounds.{name}") is None for name in set_measures):
                del rows[run]
            elif options.get("stop_after") is not None:
                guessed += 1
                if options.get("model", "sync") == "sync":
                    stopped = measured_column("stopped", [*design.vary, *measures])
                    rows[run] = {**row, stopped: row["rounds"] >= options["stop_after"]}
    if again := len(table.kept) - len(rows):
        notes.append(f"{counted(again, 'older row')} lacked memory or lack a measure, and will be made again")
    if guessed:
        notes.append(
            Caution(
                f"{counted(guessed, 'older row')} cannot say whether the run was stopped, so a synchronous "
                "one that reached its last round is taken as stopped; --overwrite measures them all again"
            )
        )
    return rows, notes
