"""Carrying out a study: refuse what is wrong at once, make the runs that the table lacks, keep the rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace

from actors import InputError
from actors.errors import UnsavedError
from runtime.atomic import check_writable
from runtime.engines.job import FilePath
from runtime.engines.mpi.call import on_all_ranks, require_same
from runtime.engines.mpi.world import World
from runtime.engines.workers import in_workers, require_jobs
from runtime.experiments.study.bounds import Bound
from runtime.experiments.study.chosen_set import SET_MEASURES
from runtime.experiments.study.columns import (
    DIAMETER,
    Measures,
    Row,
    as_list,
    find_measure,
    is_out_of_memory,
    varied_column,
)
from runtime.experiments.study.design import WRITTEN, Design, Run, RunCall, makes_graphs
from runtime.experiments.study.figure import check_figure
from runtime.experiments.study.fingerprint import Fingerprints
from runtime.experiments.study.notes import run_warnings, set_warnings
from runtime.experiments.study.older_rows import upgraded
from runtime.experiments.study.ranks import on_ranks
from runtime.experiments.study.result import Study
from runtime.experiments.study.run_graphs import Diameters, RunGraphs
from runtime.experiments.study.runner import Runner
from runtime.experiments.study.table import StoredTable, columns_of, from_cell, to_cell, versions
from runtime.file_guard import will_read, will_write
from runtime.graphs.graph import Graph
from runtime.graphs.load import load_graph
from runtime.wording import Caution


class Reporter:
    """What tells the user about a study while it runs. This one says nothing."""

    def tell(self, notes: Iterable[str]) -> None:
        """What is known before the first run."""

    @contextmanager
    def progress(self, runs: int) -> Iterator[Callable[[], None]]:
        """Yield the function that is called after each run."""
        yield lambda: None


@dataclass(frozen=True)
class Plan:
    """How to carry out a design. `shown` names what to summarise, and `measures` adds the user's own."""

    shown: Sequence[str] = ()
    measures: Measures = field(default_factory=dict)
    bounds: Sequence[str] = ()
    jobs: int = 1
    mpi: bool = False
    csv: FilePath | None = None
    overwrite: bool = False
    plot: FilePath | None = None

    @property
    def set_measures(self) -> list[str]:
        """Those of the `shown` that are about the set of vertices whose output is True."""
        return [name for name in self.shown if name in SET_MEASURES and name not in self.measures]


def carry_out(design: Design, plan: Plan, reporter: Reporter) -> Study:
    """Under MPI every rank gets the whole result, and only rank 0 writes files.

    A mistake that shows only after the runs is an `UnsavedError`, which holds the result.
    """
    if require_jobs(plan.jobs) > 1 and plan.mpi:
        raise InputError("the ranks of the mpi engine already share out the runs; leave out --jobs")
    with _ranks(plan.mpi) as world:
        bounds = [Bound(text, design.vary) for text in plan.bounds]
        if plan.plot is not None:
            check_figure(plan.plot)
        runs = design.runs()
        loaded = _shared_graph(_checked_calls(design, runs, plan))
        properties = design.properties  # A mistake in one is an error of the study, and not of each run.
        table, writes = None, not (world and world.rank)
        if plan.csv is not None and writes:
            prints = Fingerprints(design, plan.measures, properties, loaded)
            table = StoredTable(plan.csv, list(design.vary), prints, overwrite=plan.overwrite)
        rows, notes = upgraded(table, design, plan.set_measures, plan.measures) if table else ({}, [])
        if world:
            require_same(world, {"varied values or repeats": runs})
            rows, notes = world.share((rows, notes))[0]
        notes = [*(loaded.notes if loaded else ()), *design.notes.values(), *notes]
        reporter.tell(notes)

        graphs = RunGraphs(design, loaded)
        work = Runner(design, plan.measures, graphs, any(DIAMETER in bound.columns for bound in bounds))
        missing = [run for run in runs if run not in rows]
        shared = (
            on_ranks(world, work, missing)
            if world
            else in_workers(work, missing, jobs=plan.jobs, ordered=False)
        )
        unseen, record = list(plan.shown), versions()
        with reporter.progress(len(missing)) as advance, shared as finished:
            for run, row in finished:
                # As a table would give it back, so that a resumed study equals a fresh one.
                rows[run] = {column: from_cell(to_cell(value)) for column, value in (row | record).items()}
                if table and not is_out_of_memory(row):
                    table.add(run, rows[run])
                while unseen and not row.get("error"):
                    reporter.tell(_missing_measure(unseen.pop(), rows[run], design))
                advance()
        if table:
            table.rewrite()

        result = _gathered([rows[run] for run in runs], design, plan, notes)
        return _presented(
            replace(result, _diameters=Diameters(graphs, runs)), plan, plan.plot if writes else None
        )


def _ranks(mpi: bool) -> AbstractContextManager[World | None]:
    return on_all_ranks() if mpi else nullcontext()


def _missing_measure(measure: str, row: Row, design: Design) -> list[str]:
    """The first run cannot refute a measure, since a later one may enter a phase of that name."""
    try:
        find_measure(measure, [row], design.vary)
    except InputError as error:
        return [Caution(f"so far {error}")]
    return []


def _checked_calls(design: Design, runs: Sequence[Run], plan: Plan) -> list[RunCall]:
    """Enough of the calls to show every mistake: two repeats at each point."""
    early = set(design.rngs[:2])
    calls = [design.call(run) for run in runs if "rng" in design.vary or run.rng in early]
    for call in calls:
        will_read("the graph", call.graph)
        will_read(
            "an input", *map(call.keywords.get, ("inputs", "ids")), *as_list(call.keywords.get("adversary"))
        )
    written = [("the table", plan.csv), ("the figure", plan.plot)]
    written += [(f"a run's {name}", call.keywords.get(name)) for call in calls for name in WRITTEN]
    will_write(written, advice="; put {rng} and each varied {NAME} in its name")
    for _, path in written:
        if path is not None:
            check_writable(path)
    if any(call.keywords.get("engine") == "mpi" for call in calls):
        raise InputError("the mpi engine shares out a study's runs, so it cannot be one of the values varied")
    return calls


def _shared_graph(calls: Sequence[RunCall]) -> Graph | None:
    """The graph, if every run has the same one."""
    first = calls[0]
    same = all(call.source == first.source and not call.reads_attribute for call in calls)
    if same and not makes_graphs(first.graph):
        return load_graph(first.graph, **first.reading)
    if any(isinstance(call.graph, str) and call.graph == "-" for call in calls):
        raise InputError("standard input can be read only once, and the runs read the graph differently")
    return None


def _gathered(rows: list[Row], design: Design, plan: Plan, notes: Sequence[str]) -> Study:
    """Input that no run could use is a mistake in the study, and not a finding."""
    errors = [str(row.get("error") or "") for row in rows]
    if all(error.startswith("InputError: ") for error in errors):
        raise InputError(errors[0].removeprefix("InputError: "))
    columns = columns_of(rows)
    even = [{column: row.get(column) for column in columns} for row in rows]
    for row, run in zip(even, design.runs(), strict=True):
        row.update(zip(map(varied_column, design.vary), run.labels, strict=True))
    of_set = [name for name in plan.set_measures if f"rounds.{name}" not in columns]
    notes = (*notes, *run_warnings(even, said=notes), *set_warnings(even, of_set))
    return Study(even, tuple(design.vary), notes, _has_properties=bool(design.properties))


def _presented(result: Study, plan: Plan, plot: FilePath | None) -> Study:
    try:
        result.summary(plan.shown)
        result = replace(result, _shown=tuple(plan.shown), _bounds=tuple(plan.bounds))
        if plot is not None and not all(row["error"] for row in result.rows):
            result.plot(plot)
    except InputError as error:
        unsaved = UnsavedError(str(error))
        unsaved.result = result
        raise unsaved from None
    return result
