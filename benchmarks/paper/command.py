"""The command line that the paper's studies share.

Each gets its runs from `heatsweep.study`, keeps the columns that its claim needs, and draws a figure from
them. The figure is always drawn from the CSV, so `--redraw` gives the same one.
"""

import itertools
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from actors import HeatsweepError, InputError
from benchmarks.paper.subjects import Subject, load_subjects
from benchmarks.tables import Row, read_rows, write_rows
from runtime.experiments.study.figure import require_matplotlib
from runtime.experiments.study.fingerprint import digest
from runtime.experiments.study.function import study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The paper's walk cap is defined only below 1/e.
EPSILON = click.FloatRange(0, 0.367, min_open=True)
PHI = click.FloatRange(0, 1, min_open=True)
EPSILONS = (0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01)
# The form of Algorithm 2 in which the claims that fail are repaired.
REPAIRED = {"estimator": "mass", "sweep": "threshold"}
# The same with a walk of about √t steps.
CHEBYSHEV = {**REPAIRED, "estimator": "chebyshev"}


@dataclass(frozen=True)
class Setup:
    """The common options. `rngs` has one seed for each repeat, and `unfinished` the tables to resume from."""

    quick: bool
    rngs: range
    sources: tuple[str, ...]
    seeds: tuple[str, ...]
    jobs: int
    unfinished: Path
    _parts: Iterator[int] = field(default_factory=itertools.count)

    def rows(self, title: str, protocol: Any, graph: Any, **options: Any) -> list[Row]:
        """The rows of `heatsweep.study`. Without tokens nothing is random, so one run says all."""
        repeats = 1 if options.get("estimator") in ("mass", "chebyshev") else len(self.rngs)
        self.unfinished.mkdir(exist_ok=True)
        found = study(
            protocol,
            graph,
            jobs=self.jobs,
            csv=self.unfinished / f"{next(self._parts)}.csv",
            progress=lambda done, total: click.echo(f"[{done}/{total}] {title}", err=True),
            **{"repeats": repeats, "rng": self.rngs[0], **options},
        )
        if found.failures:
            raise HeatsweepError(f"{title}: {found.failures[0]['error']}")
        return found.rows

    def subjects(self, *, full: Sequence[str], quick: Sequence[str]) -> list[Subject]:
        """The user's graphs, or else the study's own."""
        return load_subjects(self.sources or (quick if self.quick else full), self.seeds)

    def values(self, given: Sequence[Any], *, full: Sequence[Any], quick: Sequence[Any]) -> list[Any]:
        """The values of a repeatable option, or else the study's own."""
        return list(dict.fromkeys(given or (quick if self.quick else full)))


@dataclass(frozen=True)
class PaperStudy:
    """`measure` takes a `Setup` and the values of the study's own `options`."""

    name: str
    help: str | None
    measure: Callable[..., Iterator[Row]]
    draw: Callable[[list[Row]], "Figure"]
    options: Sequence[click.Option] = ()

    def main(self, arguments: Sequence[str] | None = None) -> int:
        """Returns the exit status: 0, 1 for a failed protocol, 2 for bad input, 130 for Ctrl-C."""
        command = click.Command(
            self.name,
            help=self.help,
            params=[*self.options, *self._common_options()],
            callback=self._run,
            context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
        )
        try:
            command.main(arguments, f"python -m benchmarks.{self.name}", standalone_mode=False)
        except click.ClickException as error:
            return _fail(error.format_message(), 2)
        except HeatsweepError as error:
            return _fail(str(error), 2 if isinstance(error, InputError) else 1)
        except OSError as error:
            return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
        except click.Abort:
            return _fail("interrupted; the same command goes on, and --redraw draws the rows so far", 130)
        return 0

    def _common_options(self) -> list[click.Option]:
        file = click.Path(exists=True, dir_okay=False, path_type=Path)
        folder = click.Path(file_okay=False, path_type=Path)
        repeats = "Runs at each point.  [default: 3, or 2 with --quick]"
        return [
            click.Option(["--graph"], multiple=True, help="A file or a built-in graph. Repeatable."),
            click.Option(["--seed"], multiple=True, help="The label of a vertex, one for each graph."),
            click.Option(["--repeats"], type=click.IntRange(1), help=repeats),
            click.Option(
                ["--rng"], type=click.IntRange(0), default=0, help="The first repeat's random seed."
            ),
            click.Option(["--jobs"], type=int, default=1, help="Processes to run in; -1 for all cores."),
            click.Option(["--quick"], is_flag=True, help="Small graphs and few points: a few seconds."),
            click.Option(["--out"], type=folder, default="benchmarks/out", help="Where the two files go."),
            click.Option(
                ["--redraw"], type=file, multiple=True, help="Draw this CSV; run nothing. Repeatable."
            ),
        ]

    def _run(self, out: Path, redraw: tuple[Path, ...], jobs: int, **asked: Any) -> None:
        require_matplotlib()
        out.mkdir(parents=True, exist_ok=True)
        tables = redraw or (out / f"{self.name}.csv",)
        if not redraw:
            self._measure(tables[0], jobs, out / f".{self.name}-{digest(asked)}", **asked)
            click.echo(tables[0])
        rows = [row for table in tables for row in read_rows(table)]
        try:
            figure = self.draw(rows)
        except (LookupError, TypeError, ValueError) as error:
            if not redraw:
                raise
            reason = f"the column {error} is missing" if isinstance(error, KeyError) else str(error)
            files = ", ".join(map(str, tables))
            raise InputError(f"the {self.name} study cannot draw {files}: {reason}") from None
        image = out / f"{tables[0].stem}.png"
        figure.savefig(image, metadata={"Software": None})
        click.echo(image)

    def _measure(
        self,
        table: Path,
        jobs: int,
        unfinished: Path,
        graph: tuple[str, ...],
        seed: tuple[str, ...],
        repeats: int | None,
        rng: int,
        quick: bool,
        **own: Any,
    ) -> None:
        """Only an interrupted study is resumed. A finished one is measured anew, by today's code."""
        rngs = range(rng, rng + (repeats or (2 if quick else 3)))
        try:
            write_rows(table, self.measure(Setup(quick, rngs, graph, seed, jobs, unfinished), **own))
        except Exception:
            shutil.rmtree(unfinished, ignore_errors=True)
            raise
        shutil.rmtree(unfinished, ignore_errors=True)


def method_option(names: Collection[str]) -> click.Option:
    return click.Option(
        ["--method"], type=click.Choice(list(names)), multiple=True, help="Measure only these."
    )


def columns(row: Row, *names: str, **renamed: str) -> Row:
    """Some columns of a study's row, under their own names or under new ones."""
    return {**{name: row[name] for name in names}, **{new: row[old] for new, old in renamed.items()}}


def phase_rounds(row: Row, *phases: str) -> int:
    return sum(row.get(f"rounds.{phase}") or 0 for phase in phases)


def _fail(message: str, status: int) -> int:
    click.echo(f"error: {' '.join(message.split())}", err=True)
    return status
