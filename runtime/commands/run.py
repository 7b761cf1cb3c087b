"""The `run` command."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

import click

from actors import InputError, ProtocolError
from actors.errors import UnsavedError
from actors.transport import OneProcess, Transport
from runtime.api.simulation import simulate
from runtime.commands import options as shared
from runtime.commands.help import heading
from runtime.commands.progress import round_progress
from runtime.commands.run_options import fault_options, instance_options, simulate_keywords
from runtime.commands.terminal import print_json, say_notes
from runtime.engines.job import Settings
from runtime.simulation.output_table import check_table, write_table
from runtime.simulation.registry import find_protocol
from runtime.simulation.result import Simulation
from runtime.simulation.signatures import Protocol


@click.command()
@click.argument("protocol", required=False)
@click.argument("graph", required=False)
@click.option(
    "--list",
    "listing",
    cls=heading("The problem"),
    is_flag=True,
    help="Show the named protocols, or PROTOCOL, with parameters.",
)
@instance_options
@fault_options
@shared.reading_options
@shared.json_option
@click.option("--output", metavar="FILE.csv", help="Also write each vertex's label and output.")
@shared.run_options
def run(protocol: str | None, listing: bool, as_json: bool, **options: Any) -> None:
    """Run a protocol at every vertex of a graph, and count what it costs.

    PROTOCOL is file.py:function, module:function, or a name from --list. Whatever it prints goes to stderr.
    """
    if listing:
        from runtime.commands.protocol_list import print_catalogue

        print_catalogue(protocol, as_json=as_json)
        return
    if protocol is None or options["graph"] is None:
        raise InputError("give a protocol and a graph, as in `heatsweep run luby karate`; see --list")
    if options["output"] is not None:
        check_table(options["output"])
    # Only the JSON and the page need all the outputs in one process.
    gather = as_json or options["report"] is not None
    settings = Settings(options["rng"], engine=options["engine"], gather=gather)
    try:
        result = _simulate(protocol, {**options, "gather": gather})
    except UnsavedError as error:
        if isinstance(error.result, Simulation):
            _deliver(error.result, settings, as_json, options["output"])
        raise
    except ProtocolError as error:
        for file in filter(None, (options["trace"], options["report"])):
            error.add_note(f"note: {file} holds the rounds before the failure")
        raise
    _deliver(result, settings, as_json, options["output"])


def _simulate(name: str, options: dict[str, Any]) -> Simulation:
    with redirect_stdout(sys.stderr):
        function: Any = find_protocol(name)
    keywords = simulate_keywords(Protocol(function), options)
    graph = shared.open_graph(keywords)
    del keywords["output"]
    with round_progress() as progress, redirect_stdout(sys.stderr):
        return simulate(graph, function, progress=progress, **keywords)


def _deliver(result: Simulation, settings: Settings, as_json: bool, output: str | None) -> None:
    """Print the result and write its table. Under MPI only rank 0 has `output`, and tells the others."""
    if settings.gather and not settings.writes_files:
        return
    holders = OneProcess() if settings.gather else settings.transport(result.graph)
    wanted = any(holders.share(output is not None))
    print_summary = None if as_json else _summary(result, holders)
    try:
        say_notes(result.notes)
        if print_summary is None:
            print_json(result.to_json())
        else:
            print_summary()
    finally:  # A closed pipe must not cost the user the file, nor a full disk the result.
        if wanted:
            say_notes(write_table(output, result, holders))


def _summary(result: Simulation, holders: Transport) -> Callable[[], None]:
    """Collect what is to be printed. The function that prints it needs nothing more of other processes."""
    from runtime.commands.run_summary import print_simulation, sample_of

    samples = holders.collect(sample_of(result))
    return lambda: print_simulation(result, samples) if samples else None
