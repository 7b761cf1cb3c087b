"""The `cluster` command."""

from typing import Any, get_args

import click

from runtime.api.clustering import local_cluster
from runtime.clustering.query import Goal
from runtime.commands import options as shared
from runtime.commands.help import heading
from runtime.commands.seed_queries import answer_seeds


class _WholeOrFloat(click.ParamType[float]):
    """A whole number stays one, since only weights allow any other."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return int(str(value))
        except ValueError:
            return float(click.FLOAT.convert(value, param, ctx))


@click.command()
@shared.seed_options
@click.option(
    "--goal",
    cls=heading("The cluster"),
    type=click.Choice(get_args(Goal)),
    help="The seed's natural community (the default without --phi), or the least conductance.",
)
@click.option("--size", type=int, help="The size σ to aim for; admits σ/2 to 2σ vertices.")
@click.option("--volume", type=_WholeOrFloat(), help="The volume ς to aim for; admits ς/2 to 2ς.")
@click.option("--max-size", type=int, help="The most vertices, with no lower limit.")
@click.option("--phi", type=float, help="The conductance φ that the cluster is thought to have.")
@shared.sweep_option
@shared.walk_options
@shared.graph_options
@shared.json_option
@shared.output_option
@shared.run_options
@shared.seed_jobs_option
def cluster(**options: Any) -> int:
    """Find the cluster around a vertex, or around several."""
    return answer_seeds(local_cluster, options)
