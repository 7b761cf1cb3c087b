"""The README's figure, from the tables of the `rounds` and `sizes` studies. It runs nothing."""

import statistics
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from benchmarks.paper.figures import label_axes, plot_runs
from benchmarks.paper.sizes import PLANTED
from benchmarks.tables import Row, distinct, read_rows, where
from runtime.experiments.study.axes import BLUE, GREEN, RED
from runtime.experiments.study.curves import points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SWEEPS: dict[str, tuple[str, Row]] = {
    "sequential": (
        "the paper's sequential sweep",
        {"color": BLUE, "marker": "s", "mfc": "white", "ls": "-."},
    ),
    "upcast": ("the paper's upcast sweep", {"color": BLUE}),
    "threshold": ("repaired: mass, threshold sweep", {"color": GREEN, "marker": "D", "lw": 2.5}),
}


def draw(rounds: list[Row], sizes: list[Row]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), dpi=130, layout="constrained")
    by_epsilon, by_size = figure.subplots(1, 2)
    for axes in figure.axes:
        axes.set_ylim(40, 130_000)

    unlimited = [row for row in where(rounds, limit="none") if row["estimator"] != "chebyshev"]
    curves = [(where(unlimited, cap="tail", sweep=sweep), *_SWEEPS[sweep]) for sweep in _SWEEPS]
    capped = where(unlimited, cap="paper", sweep="upcast")
    for rows, name, style in [*curves, (capped, "the paper's short walk", {"color": RED})]:
        quality = statistics.median(row["conductance"] for row in rows)
        _curve(
            by_epsilon, rows, "epsilon", f"{name} (conductance {quality:.2f})", style, below=rows is capped
        )
    title = f"Rounds against ε, on {unlimited[0]['graph']} with no size limit"
    label_axes(by_epsilon, title, "ε", "rounds", sorted(distinct(unlimited, "epsilon"), reverse=True)[::2])
    by_epsilon.invert_xaxis()

    planted = where(sizes, graph=PLANTED)
    for sweep in ("upcast", "threshold"):
        rows, (name, style) = where(planted, sweep=sweep), _SWEEPS[sweep]
        _curve(by_size, rows, "target_size", name, style, below=False)
    label_axes(by_size, "Rounds against the size of a planted cluster", "vertices in the cluster", "rounds")
    return figure


def _curve(axes: "Axes", rows: list[Row], x: str, name: str, style: dict[str, Any], *, below: bool) -> None:
    """A curve with its last value at its right end, and its name above or below that."""
    plot_runs(axes, rows, x, "rounds", name, **style)
    points = points_of(rows, x, "rounds")
    last = points[0 if x == "epsilon" else -1]
    height = min(point.median for point in points) if below else last.median
    text: dict[str, Any] = {"textcoords": "offset points", "color": style["color"], "fontsize": 9.5}
    axes.annotate(name, (last.x, height), (0, -14 if below else 7), ha="right", **text)
    axes.annotate(f"{last.median:,.0f}", (last.x, last.median), (7, 0), va="center", weight="bold", **text)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--data", type=click.Path(exists=True, path_type=Path), default="docs/data", help="The tables.")
@click.option("--out", type=click.Path(path_type=Path), default="benchmarks/out", help="Where the file goes.")
def main(data: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    figure = draw(read_rows(data / "rounds.csv"), read_rows(data / "sizes.csv"))
    figure.savefig(out / "headline.png", metadata={"Software": None})
    click.echo(out / "headline.png")
