"""The `convert` command."""

import os
from typing import Any

import click

from actors import InputError
from runtime.atomic import check_writable
from runtime.commands.options import graph_options, json_option, open_graph
from runtime.commands.terminal import console, print_json
from runtime.engines.results import json_header
from runtime.file_guard import will_write
from runtime.wording import counted, printable


@click.command()
@graph_options
@click.argument("out")
@json_option
def convert(out: str, as_json: bool, **options: Any) -> None:
    """Save GRAPH as a file that opens at once.

    OUT is a memory-mapped graph file, by custom NAME.hsg, which any command takes as its GRAPH. It keeps the
    labels, and with --weighted the weights. A process reads only the parts of it that it uses.
    """
    from runtime.graphs.graphfile import write_graph

    _check_destination(out)
    graph = open_graph(options)
    write_graph(out, graph)
    size = os.path.getsize(out)
    if as_json:
        print_json({**json_header(graph), **graph._notes_json(), "file": out, "bytes": size})
    else:
        edges = counted(graph.m, "weighted edge" if graph.weighted else "edge")
        counts = f"{counted(graph.n, 'vertex', 'vertices')}, {edges}, {size:,} bytes"
        console().print(f"Wrote {printable(out)}: {counts}", soft_wrap=True)


def _check_destination(out: str) -> None:
    from runtime.graphs.readers.extensions import promises_another_format

    if out == "-":
        raise InputError("a graph file is mapped into memory, so OUT must be a file, such as graph.hsg")
    will_write([("OUT", out)])
    if promises_another_format(out):
        raise InputError(f"convert writes only heatsweep's own format; end {printable(out)} in .hsg instead")
    check_writable(out)
