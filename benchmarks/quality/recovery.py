"""heatsweep beside NetworKit, igraph and networkx: how well each finds known communities, and how fast.

    python -m benchmarks.recovery --graphs FOLDER --out recovery.csv

There are three studies. `recovery` scores every method against the known communities of the graphs given and
of held-out LFR graphs. `conductance` asks for a cut no larger than PageRankNibble's. `scaling` times the
direct engine on grids of growing size. Tables go to stdout as Markdown. Needs the `peers` extra.
"""

import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import click
from scipy.sparse.csgraph import connected_components

from actors import InputError
from benchmarks.quality.cases import HELD_OUT, QUICK, TUNING, Case, lfr_case, read_cases
from benchmarks.quality.methods import (
    ACTORS,
    DIRECT,
    GLOBAL,
    METHODS,
    NIBBLE,
    SEARCHES,
    VARIANTS,
    Answer,
    cpu_limit,
)
from benchmarks.quality.tables import tables
from benchmarks.tables import Row, write_rows
from runtime import Cluster, load_graph, local_cluster

T = TypeVar("T")

STUDIES = ("recovery", "conductance", "scaling")
# Added to `--rng`, so that no graph is made from the seed that was used in tuning.
LFR_RNG = 1000


def recovery(case: Case, methods: Sequence[str], count: int, rng: int, patience: float) -> Iterator[Row]:
    """A peer can take minutes for one query. It answers as many as it can within `patience` seconds.

    Each query of a global method is charged the whole partition, as a user with one seed would be.
    """
    queries = case.queries(count, rng)
    for method in methods if queries else ():
        if method in GLOBAL:
            _ = case.igraph  # No method is charged for loading.
        find, preparing = _timed((METHODS | VARIANTS)[method], case)
        answers, charge = [], preparing if method in GLOBAL else 0
        with suppress(TimeoutError), cpu_limit(0 if method.startswith("heatsweep") else patience):
            for seed, truth in queries:
                answers.append(_timed(find, seed, truth))
        for (seed, truth), (answer, seconds) in zip(queries, answers, strict=False):
            yield _row("recovery", case, method, seed, answer, seconds + charge, truth)


def conductance(case: Case, count: int, rng: int) -> Iterator[Row]:
    graph, nibble = case.graph, METHODS[NIBBLE](case)

    def search(seed: int, most: int, estimator: Any) -> Answer:
        label = graph.label(seed)
        return local_cluster(
            graph, label, goal="conductance", max_size=most, estimator=estimator, engine="direct"
        )

    for seed in case.seeds(count, rng):
        theirs, seconds = _timed(nibble, seed, ())
        yield (row := _row("conductance", case, NIBBLE, seed, theirs, seconds))
        for method, estimator in SEARCHES.items():
            yield _row(
                "conductance", case, method, seed, *_timed(search, seed, max(1, row["size"]), estimator)
            )


def scaling(sides: Sequence[int], count: int, rng: int) -> Iterator[Row]:
    for side in sides:
        case = Case(f"grid:{side}x{side}", "grid", load_graph(f"grid:{side}x{side}"))
        find = METHODS[DIRECT](case)
        for seed in case.seeds(count, rng):
            yield _row("scaling", case, DIRECT, seed, *_timed(find, seed, ()))


def _timed(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    began = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - began


def _row(
    study: str,
    case: Case,
    method: str,
    seed: int,
    answer: Answer,
    seconds: float,
    truth: set[int] | None = None,
) -> Row:
    """Every method's answer is measured here, from its members. Nothing or everything has conductance 1.

    `connected` says that it and each of its alternatives is one piece which holds the seed.
    """
    graph = case.graph
    if isinstance(answer, Cluster):
        labelled = [answer.members, *(other["members"] for other in answer.alternatives.values())]
        offered = [set(map(graph.find, labels)) for labels in labelled]
    else:
        offered = [set(answer)]
    inner = [case.matrix[sorted(members)][:, sorted(members)] for members in offered]
    volume = case.matrix[sorted(offered[0])].sum()
    smaller = min(volume, case.total_volume - volume)
    scores = [2 * len(members & truth) / (len(members) + len(truth)) for members in offered] if truth else []
    return {
        "study": study,
        "family": case.family,
        "graph": case.name,
        "method": method,
        "seed": graph.text(seed),
        "size": len(offered[0]),
        "true_size": len(truth) if truth else "",
        "f1": scores[0] if truth else "",
        "best_f1": max(scores) if truth else "",
        "alternatives": len(offered) - 1,
        "connected": int(
            all(seed in members for members in offered)
            and all(connected_components(own)[0] == 1 for own in inner)
        ),
        "conductance": float((volume - inner[0].sum()) / smaller) if smaller > 1e-9 * volume else 1.0,
        "ms": 1000 * seconds,
    }


@click.command(help=__doc__)
@click.option(
    "--graphs",
    type=click.Path(exists=True, path_type=Path),
    multiple=True,
    help="A graph's file, or a folder of them; may be repeated.",
)
@click.option("--study", "studies", type=click.Choice(STUDIES), multiple=True, help="Run only these studies.")
@click.option(
    "--method", "methods", type=click.Choice(list(METHODS)), multiple=True, help="Run only these methods."
)
@click.option("--actors", is_flag=True, help="Add the actor engine, which takes about a second a query.")
@click.option("--lfr/--no-lfr", default=True, help="Whether to include the held-out LFR graphs.")
@click.option("--queries", type=click.IntRange(1), help="Queries for each graph.  [default: 60; 4 if quick]")
@click.option(
    "--rng",
    type=click.IntRange(0, 2**32),
    default=1,
    show_default=True,
    help="The seed of graphs and queries.",
)
@click.option(
    "--patience",
    type=click.FloatRange(0, 1e6),
    default=20.0,
    show_default=True,
    help="CPU seconds for each local peer on each graph; 0 for no limit.",
)
@click.option(
    "--tuning", is_flag=True, help="Vary the rule's constants, on the LFR settings it was tuned on."
)
@click.option("--quick", is_flag=True, help="Small generated graphs and few queries.")
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="Write a row for each query as CSV."
)
def main(
    graphs: tuple[Path, ...],
    studies: tuple[str, ...],
    methods: tuple[str, ...],
    actors: bool,
    lfr: bool,
    queries: int | None,
    rng: int,
    patience: float,
    tuning: bool,
    quick: bool,
    out: Path | None,
) -> None:
    if not all(map(importlib.util.find_spec, ("networkit", "igraph"))):
        raise click.UsageError('NetworKit or igraph is missing: pip install ".[peers]"')
    import networkit as nk

    nk.setNumberOfThreads(1)
    studies, count = studies or STUDIES, queries or (4 if quick else 60)
    chosen = [
        name
        for name in METHODS
        if (name == ACTORS and actors) or (name in methods if methods else name != ACTORS)
    ]
    if tuning:
        studies, chosen = ("recovery",), list(VARIANTS)
    rows: list[Row] = []

    def measure() -> Iterator[Row]:
        settings = (
            () if not lfr or studies == ("scaling",) else QUICK if quick else TUNING if tuning else HELD_OUT
        )
        for case in chain(read_cases(graphs), (lfr_case(own, LFR_RNG + rng) for own in settings)):
            click.echo(case.name, err=True)
            METHODS[DIRECT](case)(case.seeds(1, rng)[0], ())  # What it keeps for a graph is part of loading.
            if "recovery" in studies:
                yield from recovery(case, chosen, count, rng, patience)
            if "conductance" in studies and (case.family == "real" or not graphs):
                yield from conductance(case, count, rng)
        if "scaling" in studies:
            yield from scaling((30, 100) if quick else (100, 300, 1000, 3000), count, rng)

    def remembered() -> Iterator[Row]:
        for row in measure():
            rows.append(row)
            yield row

    try:
        if out is None:
            rows.extend(measure())
        else:
            write_rows(out, remembered())
    except (InputError, OSError) as error:
        raise click.UsageError(str(error)) from None
    click.echo("\n\n".join(tables(rows, count)))
