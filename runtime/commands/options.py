"""The options that several commands share. Their ranges are checked by the Python API, in one place."""

from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from protocols.clustering.sweep import SWEEP, Sweep
from protocols.rules.parameters import EPSILON, WALK_CAP, Estimator
from runtime.commands.help import heading
from runtime.commands.terminal import say_notes
from runtime.engines.job import Engine, graph_loader
from runtime.graphs.graph import Graph

F = TypeVar("F", bound=Callable[..., Any])


class WholeOr(click.ParamType[int | str]):
    """A whole number, or one of a few words."""

    name = "number or word"

    def __init__(self, *words: str) -> None:
        self.words = words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        try:
            return str(value) if value in self.words else int(value)
        except ValueError:
            self.fail(f"{value!r} is not a whole number or {' or '.join(map(repr, self.words))}.", param, ctx)


def stack(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


reading_options = stack(
    click.option(
        "--format",
        cls=heading("Reading the graph"),
        metavar="NAME",
        help="The file's format, if not the one detected.",
    ),
    click.option("--columns", metavar="A,B[,W]", help="The columns of the two ends, and of the weight."),
    click.option("--min-weight", type=float, metavar="W", help="Keep only edges of at least this weight."),
    click.option(
        "--weighted", is_flag=True, help="Use the edge weights; a generated graph gets random ones."
    ),
    click.option("--weight", metavar="NAME", help="Use the edge weights in this column or attribute."),
    click.option("--two-mode", is_flag=True, help="Keep the two ends apart: user 1 is not film 1."),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or by number from 1."),
    click.option("--encoding", metavar="NAME", help="The text file's encoding, such as cp1251 or shift_jis."),
)
graph_options = stack(click.argument("graph"), reading_options)

json_option = click.option(
    "--json", "as_json", cls=heading("Output"), is_flag=True, help="Print the result as JSON."
)

output_option = click.option(
    "--output",
    metavar="FILE",
    help="Also write the scores as .csv, or their subgraph as .graphml, ranked as the sweep ranks them.",
)

seed_options = stack(
    click.option(
        "--seed",
        cls=heading("The seeds"),
        metavar="LABEL",
        multiple=True,
        help="The vertex to start from; repeat it for several.",
    ),
    click.option("--seeds", metavar="FILE", help="One query for each line's label, answered as JSON Lines."),
    click.option(
        "--together",
        is_flag=True,
        help="Make one query from all labels of --seeds. A column of numbers beside them is their heat.",
    ),
    click.option("--heat", metavar="COLUMN|none", help="That column, by name or by number from 1."),
    click.option(
        "--skip-unusable",
        is_flag=True,
        help="Leave out seeds that are unknown or have no edges, and for a cluster those outside the "
        "component that has most.",
    ),
)
seed_jobs_option = click.option(
    "--jobs",
    cls=heading("Running"),
    type=int,
    metavar="N",
    help="Share --seeds among N processes; -1 for one on each core.",
)

sweep_option = click.option(
    "--sweep",
    type=click.Choice(get_args(Sweep)),
    default=SWEEP,
    show_default=True,
    help="The sweep's form.",
)

walk_options = stack(
    click.option(
        "--epsilon",
        cls=heading("The walk"),
        type=float,
        default=EPSILON,
        show_default=True,
        help="The walk's error bound ε.",
    ),
    click.option(
        "--estimator",
        type=click.Choice(get_args(Estimator)),
        help="Random tokens (the default with --phi, and for hkpr), exact shares of mass (the default "
        "otherwise), the same vector in about sqrt(t) rounds (chebyshev), or PageRank tokens.",
    ),
    click.option(
        "--walk-cap",
        type=WholeOr("tail", "paper"),
        default=WALK_CAP,
        show_default=True,
        metavar="tail|paper|N",
        help="The most steps in a walk: from the Poisson tail, by the paper's formula, or N.",
    ),
    click.option("--alpha", type=float, help="A PageRank token's chance to stop.  [default: 1/(1 + t)]"),
)

bandwidth_option = click.option(
    "--bandwidth",
    cls=heading("Running"),
    type=WholeOr("unlimited"),
    metavar="BITS|unlimited",
    help="Bits per edge, round and direction.  [default: max(128, 16 log2 n)]",
)

run_options = stack(
    click.option(
        "--rng",
        cls=heading("Running"),
        type=int,
        default=0,
        show_default=True,
        help="The seed of all random choices.",
    ),
    bandwidth_option,
    click.option(
        "--engine",
        type=click.Choice(get_args(Engine)),
        default="actors",
        show_default=True,
        help="One process, plain arrays with no network, or the processes of mpiexec.",
    ),
    click.option("--machines", type=int, metavar="K", help="Also count the rounds on K machines."),
    click.option("--trace", cls=heading("Output"), metavar="FILE", help="Write every message as JSON Lines."),
    click.option("--report", metavar="FILE.html", help="Write a page that replays the run."),
)


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Take the `reading_options` out of a command's options, as the keywords of `load_graph`."""
    names = ("format", "columns", "min_weight", "weight", "two_mode", "sheet", "encoding")
    reading = {name: options.pop(name) for name in names}
    if options.pop("weighted") and reading["weight"] is None:
        reading["weight"] = True
    return reading


def open_graph(options: dict[str, Any], *, quiet: bool = False) -> Graph:
    """Load the graph, taking the `graph_options` out of a command's options, and say what was changed."""
    reading = take_reading(options)
    graph = graph_loader(options.get("engine"))(options.pop("graph"), **reading)
    if not quiet:
        say_notes(graph.notes)
    return graph
