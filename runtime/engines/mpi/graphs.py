"""Opening a graph so that no rank keeps edges but those of its own vertices.

Every rank maps a graph file, and a vertex's task reads its own row when it starts. A source of any other kind
is read by one rank of each host, which writes a temporary graph file and lets go of what it read.
"""

import os
from contextlib import ExitStack
from typing import Any

from actors import InputError
from runtime.engines.mpi.temporary import open_temporary, temporary_name
from runtime.engines.mpi.world import World
from runtime.file_guard import made_from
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
    reader = world.first_on_host
    with world.together(), ExitStack() as cleanup:
        graph = load_graph(source, **reading) if world.rank == reader or not named else None
        # A graph file has only the text of labels, and an object in memory may have any.
        labels = graph.labels if graph and not named else None
        path = None
        if graph and world.rank == reader and type(graph) is Graph:
            path = cleanup.enter_context(temporary_name(".hsg"))
            write_graph(path, graph)
        path = world.share(path)[reader]
        # Ranks in containers may have one host name, and yet each its own temporary folder.
        if path is not None and os.path.exists(path):
            with open(path, "rb", opener=open_temporary) as file:
                graph = map_graph(file, path)
            if labels is not None:
                graph.labels = labels
        graph = graph or load_graph(source, **reading)
        world.share(None)  # All have it mapped, so its name can go.
    return made_from(source, graph)
