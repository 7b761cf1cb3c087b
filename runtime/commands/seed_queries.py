"""The seeds of `cluster` and `hkpr`: one query from labels or from a file, or one for each line of a file."""

import json
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import click

from actors import InputError
from runtime.clustering.results import Cluster, Pagerank
from runtime.clustering.seed_file import label_in, read_seeds
from runtime.clustering.seeds import choose_seeds, vertex_named
from runtime.clustering.weights import weighing
from runtime.commands.answer import answer
from runtime.commands.options import open_graph
from runtime.commands.progress import count_progress
from runtime.commands.terminal import say, say_notes
from runtime.engines.results import FORMAT
from runtime.engines.workers import in_workers, require_jobs
from runtime.graphs.graph import Graph
from runtime.graphs.readers.bytes.opening import open_source
from runtime.graphs.readers.bytes.text import Text
from runtime.wording import printable

Ask = Callable[..., Cluster | Pagerank]


def answer_seeds(ask: Ask, options: dict[str, Any]) -> int:
    """Answer as the `seed_options` and --jobs say. Returns the exit status."""
    labels, path, together, heat, jobs = map(options.pop, ("seed", "seeds", "together", "heat", "jobs"))
    if bool(labels) == (path is not None):
        raise click.UsageError("give either --seed LABEL or --seeds FILE (`info GRAPH` suggests labels)")
    if path == options["graph"] == "-":
        raise click.UsageError("standard input can hold the graph or the seeds, but not both")
    if heat is not None and not (path and together):
        raise click.UsageError("--heat names a column of --seeds FILE, and needs --together")
    if path is not None and not together:
        return _answer_each(ask, path, 1 if jobs is None else jobs, options)
    if jobs is not None:
        raise click.UsageError("--jobs shares out the queries of --seeds FILE; one query takes one process")
    if path is None:
        answer(ask, {"seed": list(labels), **options})
    else:
        answer(ask, options, partial(read_seeds, path, heat=heat))
    return 0


def _answer_each(ask: Ask, path: str, jobs: int, options: dict[str, Any]) -> int:
    """Print a line for each label, in order. Returns the exit status: 2 if any label was bad."""
    for name in ("output", "trace", "report"):
        if options.pop(name) is not None:
            raise click.UsageError(
                f"--{name} holds one query, and --seeds makes one for each line; --together makes one of all"
            )
    del options["as_json"]
    jobs = require_jobs(jobs)
    if jobs > 1 and options["engine"] == "mpi":
        raise click.UsageError("--engine mpi already spreads each query over the ranks; leave --jobs out")
    lines = _read_lines(path)
    graph = open_graph(options)
    weighing(graph)  # Weights that no walk can use are the fault of the graph, and not of each seed.
    labels = [label_in(line, graph) for line in lines]
    if options["skip_unusable"]:
        usable = choose_seeds(graph, labels, skip_unusable=True)
        say_notes(usable.notes)
        kept = set(usable.ids)
        labels = [label for label in labels if vertex_named(graph, label) in kept]
    # Handing a task to a worker takes about as long as a direct query.
    batch = min(16, -(-len(labels) // jobs)) if jobs > 1 and options["engine"] == "direct" else 1
    batches = (labels[start : start + batch] for start in range(0, len(labels), batch))
    refused = 0
    with (
        count_progress("seeds", len(labels)) as advance,
        in_workers(partial(_answer, ask, graph, options), batches, jobs=jobs) as answers,
    ):
        for line, bad in chain.from_iterable(answers):
            print(line, flush=True)
            if bad:
                refused += 1
            advance()
    if refused:
        say(f'error: {refused} of {len(labels)} seeds could not be used; see the lines with an "error"')
    return 2 if refused else 0


def _answer(ask: Ask, graph: Graph, options: dict[str, Any], labels: list[str]) -> list[tuple[str, bool]]:
    """Each label's line of JSON, and whether it was refused. Writing the line is half the work."""
    lines = []
    for label in labels:
        try:
            choose_seeds(graph, label)
        except InputError as error:
            document = {"format": FORMAT, "seed": label, "error": str(error)}
        else:
            document = ask(graph, label, **options).to_json()
        lines.append((json.dumps(document, allow_nan=False), "error" in document))
    return lines


def _read_lines(path: str) -> list[str]:
    with open_source(path, printable(path)) as source:
        lines = [line for _, line in Text(source).lines()]
        say_notes(f"{source.name}: {note}" for note in source.notes)
        if not lines:
            raise source.error("it holds no labels")
    return lines
