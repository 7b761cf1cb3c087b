"""`cluster --seeds FILE`: many queries on one loaded graph."""

import json
from functools import partial
from itertools import chain
from typing import Any

import click

from actors import InputError
from runtime.api.clustering import local_cluster
from runtime.clustering.query import find_seeds
from runtime.clustering.weights import weighing
from runtime.commands.options import open_graph
from runtime.commands.progress import count_progress
from runtime.commands.terminal import say, say_notes
from runtime.engines.results import FORMAT
from runtime.engines.workers import in_workers, require_jobs
from runtime.graphs.graph import Graph
from runtime.graphs.readers.bytes.source import open_source
from runtime.graphs.readers.bytes.text import PADDING, Text
from runtime.wording import printable


def answer_each(path: str, jobs: int, options: dict[str, Any]) -> int:
    """Print a line for each label, in order. Returns the exit status: 2 if any label was bad."""
    for name in ("output", "trace", "report"):
        if options.pop(name) is not None:
            raise click.UsageError(f"--{name} holds one query, and cannot be used with --seeds")
    del options["as_json"]
    jobs = require_jobs(jobs)
    if jobs > 1 and options["engine"] == "mpi":
        raise click.UsageError("--engine mpi already spreads each query over the ranks; leave --jobs out")
    if path == options["graph"] == "-":
        raise click.UsageError("standard input can hold the graph or the seeds, but not both")
    lines = _read_lines(path)
    graph = open_graph(options)
    weighing(graph)  # Weights that no walk can use are the fault of the graph, and not of each seed.
    labels = [_label_in(line, graph) for line in lines]
    # Handing a task to a worker takes about as long as a direct query.
    batch = min(16, -(-len(labels) // jobs)) if jobs > 1 and options["engine"] == "direct" else 1
    batches = (labels[start : start + batch] for start in range(0, len(labels), batch))
    refused = 0
    with (
        count_progress("seeds", len(labels)) as advance,
        in_workers(partial(_answer, graph, options), batches, jobs=jobs) as answers,
    ):
        for line, bad in chain.from_iterable(answers):
            print(line, flush=True)
            if bad:
                refused += 1
            advance()
    if refused:
        say(f'error: {refused} of {len(labels)} seeds could not be used; see the lines with an "error"')
    return 2 if refused else 0


def _answer(graph: Graph, options: dict[str, Any], labels: list[str]) -> list[tuple[str, bool]]:
    """Each label's line of JSON, and whether it was refused. Writing the line is half the work."""
    lines = []
    for label in labels:
        try:
            find_seeds(graph, label)
        except InputError as error:
            document = {"format": FORMAT, "seed": label, "error": str(error)}
        else:
            document = local_cluster(graph, label, **options).to_json()
        lines.append((json.dumps(document, allow_nan=False), "error" in document))
    return lines


def _read_lines(path: str) -> list[str]:
    with open_source(path, printable(path)) as source:
        lines = [line for _, line in Text(source).lines()]
        say_notes(f"{source.name}: {note}" for note in source.notes)
        if not lines:
            raise source.error("it holds no labels")
    return lines


def _label_in(line: str, graph: Graph) -> str:
    """The line as typed if that is a label, and else without the padding or quotes of a spreadsheet."""
    bare = line.strip(PADDING)
    unquoted = bare[1:-1].replace('""', '"') if bare.startswith('"') and bare.endswith('"') else bare
    return next((label for label in (line, bare) if graph.labels.find(label) is not None), unquoted)
