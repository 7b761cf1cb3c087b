"""The warnings about a study's rows: what may make its medians and exponents mislead."""

from collections.abc import Collection, Iterator, Sequence

from runtime.experiments.study.columns import Row, is_out_of_memory, is_stopped, is_unfinished, own_cell
from runtime.wording import Caution, counted

_WARNINGS_SHOWN = 3
_TROUBLES = {
    is_out_of_memory: "ran out of memory, which is no failure of the protocol. They have no counts, and no "
    "table keeps them, so they are tried again; fewer --jobs (jobs=) leave each more room",
    is_stopped: "stopped short at --stop-after (stop_after=), so their counts are lower than a whole run's. "
    "They are in the medians, and each exponent says how it treats them",
    is_unfinished: "did not finish: vertices were left with no output. Their counts are in the medians and "
    "exponents, which may therefore be too low. To leave them out, give --holds (holds=) a property that "
    "they break",
}


def run_warnings(rows: Sequence[Row], said: Sequence[str]) -> Iterator[str]:
    """A warning for each trouble that runs had, and then their own, but for those already `said`."""
    rest = rows
    for has_it, words in _TROUBLES.items():
        if found := list(filter(has_it, rest)):
            yield Caution(
                f"{len(found):,} of {counted(len(rows), 'run')} {words}. The first is: {found[0]['command']}"
            )
        rest = [row for row in rest if not has_it(row)]
    yield from _own_warnings(rows, said)


def set_warnings(rows: Sequence[Row], columns: Collection[str]) -> Iterator[str]:
    """What to know about the `columns` that measure the set of vertices whose output is True."""
    made = [row for row in rows if not row["error"] and "returned" in row]
    if made and columns and not any(own_cell(row, "size") for row in made):
        yield Caution("no vertex gave the output True, so the set that is measured is empty in every run")
    elif lacking := [
        row for row in made if "conductance" in columns and own_cell(row, "conductance") is None
    ]:
        yield Caution(
            f"{len(lacking):,} of {counted(len(rows), 'run')} gave no conductance, and so no part of its "
            "medians: the set of True vertices or the rest has no volume, or weights are negative or huge. "
            f"The first is: {lacking[0]['command']}"
        )


def _own_warnings(rows: Sequence[Row], said: Sequence[str]) -> Iterator[str]:
    """The runs' own warnings. Those that differ only in their figures are one."""
    kinds: dict[str, list[str]] = {}
    for row in rows:
        for warning in filter(None, str(row["warnings"] or "").split(" | ")):
            if warning not in said:
                kinds.setdefault("".join(filter(str.isalpha, warning)), []).append(warning)
    for alike in list(kinds.values())[:_WARNINGS_SHOWN]:
        yield Caution(f"in {len(alike):,} of {counted(len(rows), 'run')}: {alike[0]}")
    if len(kinds) > _WARNINGS_SHOWN:
        yield Caution(f"the rows have {counted(len(kinds) - _WARNINGS_SHOWN, 'other warning')}")
