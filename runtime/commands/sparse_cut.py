"""The `sparse-cut` command."""

from typing import Any

import click

from runtime.api import sparse_cut as sparse
from runtime.commands import options as shared
from runtime.commands.answer import answer
from runtime.commands.help import heading


@click.command("sparse-cut")
@click.option(
    "--size",
    cls=heading("The cluster"),
    type=int,
    help="The size σ to aim for; admits σ/2 to 2σ.  [default: up to 200]",
)
@click.option("--samples", type=int, help="The number of seeds to try.  [default: (n/σ) log n]")
@click.option("--phi", type=float, help="The conductance φ that sets each walk's length.  [default: 1/√σ]")
@shared.sweep_option
@shared.walk_options
@shared.graph_options
@shared.json_option
@shared.output_option
@shared.run_options
@click.option(
    "--jobs",
    cls=heading("Running"),
    type=int,
    default=1,
    metavar="N",
    help="Processes of the direct engine; -1 for one on each core.",
)
def sparse_cut(**options: Any) -> None:
    """Find a sparse cut: the best cluster of many random seeds.

    Simulating that takes minutes on a few thousand vertices. For the cut alone, use --engine direct.

    On a disconnected graph each component takes its share of the seeds and agrees on its own best cut. The
    best of those is returned, which is a whole component if one has the size asked for.
    """
    answer(sparse.sparse_cut, options)
