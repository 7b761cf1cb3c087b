"""Opening a graph so that no rank keeps edges but those of its own vertices.

Every rank maps a graph file, and a vertex's task reads its own row when it starts. A source of any other kind
is read by one rank of each host, which writes a temporary graph file and lets go of what it read.
"""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from actors import InputError
from runtime.engines.mpi.world import World
from runtime.graphs.graph import Graph
from runtime.graphs.graphfile import map_graph, write_graph
from runtime.graphs.load import GraphSource, load_graph

STANDARD_INPUT = ("-", "/dev/stdin")


def open_on_ranks(world: World, source: GraphSource, **reading: Any) -> Graph:
    """`load_graph` for all ranks at once. A graph that is already loaded stays as the caller holds it."""
    if isinstance(source, Graph):
        return load_graph(source, **reading)
    named = isinstance(source, str | os.PathLike)
    if isinstance(source, str) and source in STANDARD_INPUT:
        raise InputError("the mpi engine cannot read GRAPH from standard input, which reaches only one rank")
    if world.size == 1:
        return load_graph(source, **reading)
    reader = world.hosts.index(world.hosts[world.rank])
    with world.together(), ExitStack() as cleanup:
        graph = load_graph(source, **reading) if world.rank == reader or not named else None
        # A graph file has only the text of labels, and an object in memory may have any.
        labels = graph.labels if graph and not named else None
        path = None
        if graph and world.rank == reader and type(graph) is Graph:
            path = cleanup.enter_context(_temporary_name())
            write_graph(path, graph)
        path = world.share(path)[reader]
        # Ranks in containers may have one host name, and yet each its own temporary folder.
        if path is not None and os.path.exists(path):
            with open(path, "rb", opener=_open_temporary) as file:
                graph = map_graph(file, path)
            if labels is not None:
                graph.labels = labels
        graph = graph or load_graph(source, **reading)
        world.share(None)  # All have it mapped, so its name can go.
    return graph


@contextmanager
def _temporary_name() -> Iterator[str]:
    """The path of a new file. It goes at the end of the block, or on Windows when it is no longer mapped."""
    descriptor, path = tempfile.mkstemp(suffix=".hsg")
    os.close(descriptor)
    try:
        yield path
    finally:
        with suppress(PermissionError, FileNotFoundError):
            os.unlink(path)


def _open_temporary(path: str, flags: int) -> int:
    """Windows refuses to delete a mapped file. With this flag it deletes the file after its last use."""
    return os.open(path, flags | getattr(os, "O_TEMPORARY", 0))
