"""The readable form of a study."""

from rich.cells import cell_len
from rich.table import Table

from runtime.commands.summary import table
from runtime.commands.terminal import console, say
from runtime.experiments.study.columns import varied_column
from runtime.experiments.study.result import Study, summary_cells
from runtime.wording import counted, printable

FAILURES_SHOWN = 3


def print_study(study: Study) -> None:
    out = console()
    out.print(_heading(study), style="bold", soft_wrap=True)
    for measure, cells in summary_cells(study).items():
        out.print(_unfolded(cells, out.width), crop=False)
        for fit in study.fits(measure):
            out.print(printable(str(fit)), soft_wrap=True)


def _unfolded(cells: list[list[str]], room: int) -> Table:
    """A table with each row on one line. Short of room, it is set closer and loses its quartiles."""
    columns = [[*map(printable, column)] for column in zip(*cells, strict=True)]

    def width(gap: int) -> int:
        return sum(max(map(cell_len, column)) + gap for column in columns) - gap + 2

    gap = 3 if width(3) <= room else 2
    if width(gap) > room:
        columns = [column for column in columns if column[0] != "quartiles"]
    headings, *lines = zip(*columns, strict=True)
    built = table(headings, lines)
    built.padding, built.width = (0, 1, 0, gap - 2), width(gap)
    return built


def _heading(study: Study) -> str:
    """It says whether the repeats share a graph, since that decides what their spread means."""
    points = {tuple(row[varied_column(name)] for name in study.varied) for row in study.rows}
    repeats = len(study.rows) // len(points)
    if repeats == 1:
        return counted(len(study.rows), "run")
    redrawn = len({row["graph_name"] for row in study.rows[:repeats]}) > 1
    graphs = "its own rng and its own graph" if redrawn else "its own rng, on the same graph"
    return f"{len(study.rows):,} runs: {repeats:,} repeats at each point, each with {graphs}"


def say_failures(study: Study) -> None:
    if failures := study.failures:
        say(f"error: {len(failures):,} of {counted(len(study.rows), 'run')} failed")
    for row in failures[:FAILURES_SHOWN]:
        say(f"  {row['command']}")
        say(f"    {row['error']}")
    if len(failures) > FAILURES_SHOWN:
        say(f"  and {len(failures) - FAILURES_SHOWN:,} more, which --csv and --json list")
