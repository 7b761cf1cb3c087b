"""The `hkpr` command."""

from typing import Any

import click

from protocols.rules.parameters import TIME
from runtime.api.clustering import heat_kernel_pagerank
from runtime.commands import options as shared
from runtime.commands.help import heading
from runtime.commands.seed_queries import answer_seeds


@click.command()
@shared.seed_options
@click.option(
    "--time",
    cls=heading("The walk"),
    type=float,
    default=TIME,
    show_default=True,
    help="The mean walk length t.",
)
@shared.walk_options
@shared.graph_options
@shared.json_option
@shared.output_option
@shared.run_options
@shared.seed_jobs_option
def hkpr(**options: Any) -> int:
    """Estimate the heat kernel pagerank of a vertex, or of several.

    \b
    scores = e^-t * (the sum over k of t^k / k! * f P^k) = f exp(-t (I - P))

    f has the seeds' heats, which add up to 1, and P is one step of a random walk. So a score is the chance
    that a walk ends at the vertex, if its length is Poisson with mean t. The list is sorted by score, but the
    rank in --output is by score / degree.
    """
    return answer_seeds(heat_kernel_pagerank, options)
