"""The course of a command that asks one question of a graph."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from actors.errors import UnsavedError
from runtime.clustering.export import check_output
from runtime.clustering.results import Cluster, Pagerank, write_result
from runtime.commands.options import open_graph
from runtime.commands.progress import round_progress
from runtime.commands.terminal import print_json, say_notes
from runtime.graphs.graph import Graph
from runtime.wording import Caution


def answer(
    ask: Callable[..., Cluster | Pagerank],
    options: dict[str, Any],
    read_seeds: Callable[[Graph], tuple[Any, list[str]]] | None = None,
) -> None:
    """Load the graph, call `ask` with it and the remaining options, and show the result.

    `read_seeds` gives the seeds of a file and notes about it, whose warnings join the result's.
    """
    if options["output"] is not None:
        check_output(options["output"])
    graph = open_graph(options)
    notes: list[str] = []
    if read_seeds:
        options["seed"], notes = read_seeds(graph)
        say_notes(notes)
    as_json, output = options.pop("as_json"), options.pop("output")
    try:
        with round_progress() as progress:
            result = ask(graph, progress=progress, **options)
    except UnsavedError as error:
        if isinstance(error.result, Cluster | Pagerank):
            _deliver(error.result, as_json, output)
        raise
    doubts = [note for note in notes if isinstance(note, Caution)]
    _deliver(replace(result, notes=(*doubts, *result.notes)), as_json, output)


def _deliver(result: Cluster | Pagerank, as_json: bool, output: str | None) -> None:
    say_notes(result.notes)
    try:
        _show(result, as_json)
    finally:  # A closed pipe must not cost the user the file, nor a full disk the result.
        if output is not None:
            say_notes(write_result(output, result))


def _show(result: Cluster | Pagerank, as_json: bool) -> None:
    if as_json:
        print_json(result.to_json())
        return
    from runtime.commands.summary import print_cluster, print_pagerank

    if isinstance(result, Cluster):
        print_cluster(result)
    else:
        print_pagerank(result)
