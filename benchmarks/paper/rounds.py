"""Rounds against ε, by phase, with a size limit and without.

The paper's two sweeps run with both walk caps, beside the repaired form: the threshold sweep, after a walk
of mass or the Chebyshev walk.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from benchmarks.paper import bounds
from benchmarks.paper.command import (
    CHEBYSHEV,
    EPSILON,
    EPSILONS,
    PHI,
    REPAIRED,
    PaperStudy,
    Setup,
    columns,
    method_option,
    phase_rounds,
)
from benchmarks.paper.figures import label_axes, panels, plot_bound, plot_runs
from benchmarks.tables import Row, distinct, where
from protocols.clustering.sweep import Sweep
from protocols.rules.parameters import WalkCap
from runtime.experiments.study.axes import BLUE, GREEN, ORANGE, PINK, RED, SKY
from runtime.experiments.study.curves import points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CAPS: tuple[WalkCap, ...] = ("tail", "paper")
SWEEPS: tuple[Sweep, ...] = ("upcast", "sequential")
# The threshold sweep's survey is counted with its sweep.
PHASES = {
    "walk_rounds": ("walk",),
    "bfs_rounds": ("priority BFS",),
    "ranking_rounds": ("ranking",),
    "sweep_rounds": ("survey", "sweep"),
}
METHODS: dict[str, list[Row]] = {
    "paper": [{"estimator": "tokens", "walk_cap": cap, "sweep": sweep} for cap in CAPS for sweep in SWEEPS],
    "repaired": [{**REPAIRED, "walk_cap": "tail"}],
    "chebyshev": [{**CHEBYSHEV, "walk_cap": "tail"}],
}


def measure(
    setup: Setup, epsilon: Sequence[float], size: int, phi: float, method: Sequence[str]
) -> Iterator[Row]:
    """With no size limit, the sweep takes every vertex that has an estimate."""
    vary = {"epsilon": setup.values(epsilon, full=EPSILONS, quick=[0.3, 0.05])}
    forms = [form for key in method or METHODS for form in METHODS[key]]
    for name, graph, seed in setup.subjects(full=["grid:40x40"], quick=["grid:9x9"]):
        for (limit, max_size), form in product({"size": 2 * size, "none": graph.n}.items(), forms):
            title = f"{name}, at most {max_size}, {form['walk_cap']} cap, {form['sweep']}"
            for row in setup.rows(
                title, "cluster", graph, seed=seed, max_size=max_size, phi=phi, vary=vary, **form
            ):
                yield {
                    "graph": name,
                    "epsilon": row["epsilon"],
                    "limit": limit,
                    **columns(form, "estimator", cap="walk_cap", sweep="sweep"),
                    **columns(row, "rng", n="vertices"),
                    "seed": seed,
                    "phi": phi,
                    "max_size": max_size,
                    **{key: row[f"parameters.{key}"] for key in ("time", "tokens", "walk_cap")},
                    "rounds": row["rounds"],
                    **{column: phase_rounds(row, *phases) for column, phases in PHASES.items()},
                    **columns(row, "messages", "support", "size", "conductance"),
                }


def draw(rows: list[Row]) -> "Figure":
    names = distinct(rows, "graph")
    title = f"Rounds against ε on {', '.join(names)} (median and range of {len(distinct(rows, 'rng'))} runs)"
    figure, grid = panels(2 * len(names), 3, title, height=3.3)
    for name, top, bottom in zip(names, grid[::2], grid[1::2], strict=True):
        own = where(rows, graph=name)
        limited, unlimited = where(own, limit="size"), where(own, limit="none")
        limit = f"at most {own[0]['max_size']} vertices"
        heading = f"{name}\n" if len(names) > 1 else ""
        _draw_totals(top[0], limited, f"{heading}Whole run, {limit}")
        _draw_totals(top[1], unlimited, "Whole run, no size limit")
        _draw_support(top[2], unlimited)
        _draw_phases(bottom[0], where(limited, cap="tail"), f"Phases: tail cap, at most {own[0]['max_size']}")
        _draw_phases(bottom[1], where(unlimited, cap="paper"), "Phases: paper's cap, no size limit")
        _draw_conductance(bottom[2], limited, f"Cluster found, {limit}")
    totals, phases = grid[0][0].get_legend_handles_labels(), grid[1][0].get_legend_handles_labels()
    figure.legend(
        *totals, loc="outside lower left", ncols=2, fontsize=9.5, title="Whole run", columnspacing=1
    )
    figure.legend(*phases, loc="outside lower right", ncols=2, fontsize=9.5, title="Phases", columnspacing=1)
    return figure


def _style(cap: WalkCap, sweep: Sweep | None = None) -> dict[str, Any]:
    label = "tail cap" if cap == "tail" else "paper's cap"
    style = {"color": BLUE if cap == "tail" else RED, "label": f"{label}, {sweep}" if sweep else label}
    return style | ({"marker": "s", "mfc": "white", "ls": "-."} if sweep == "sequential" else {})


def _draw_repaired(axes: "Axes", rows: list[Row], y: str, label: str = "repaired: mass, threshold") -> None:
    plot_runs(axes, where(rows, estimator="mass"), "epsilon", y, label, color=GREEN, marker="D")


def _draw_chebyshev(axes: "Axes", rows: list[Row], y: str, label: str = "chebyshev, threshold") -> None:
    style = {"color": GREEN, "marker": "^", "mfc": "white", "ls": ":"}
    plot_runs(axes, where(rows, estimator="chebyshev"), "epsilon", y, label, **style)


def _draw_totals(axes: "Axes", rows: list[Row], title: str) -> None:
    for cap, sweep in product(CAPS, SWEEPS):
        plot_runs(axes, where(rows, cap=cap, sweep=sweep), "epsilon", "rounds", **_style(cap, sweep))
    _draw_repaired(axes, rows, "rounds")
    _draw_chebyshev(axes, rows, "rounds")
    if default := points_of(where(rows, cap="tail", sweep="upcast"), "epsilon", "rounds"):
        epsilons, loosest = distinct(rows, "epsilon"), (default[-1].x, default[-1].median)
        plot_bound(axes, epsilons, bounds.cluster_rounds, "bound: K + 1/ε")
        plot_bound(axes, epsilons, bounds.cluster_rounds, "bound, scaled to meet at left", ":", loosest)
    _finish(axes, rows, title, "rounds")


def _draw_phases(axes: "Axes", rows: list[Row], title: str) -> None:
    labels = ("walk", "priority BFS", "ranking", "upcast sweep")
    for column, label, color in zip(PHASES, labels, ("grey", SKY, PINK, ORANGE), strict=True):
        plot_runs(axes, where(rows, sweep="upcast"), "epsilon", column, label, color=color)
    style = {**_style("tail", "sequential"), "color": ORANGE, "label": "sequential sweep"}
    plot_runs(axes, where(rows, sweep="sequential"), "epsilon", "sweep_rounds", **style)
    _draw_repaired(axes, rows, "sweep_rounds", "threshold sweep")
    _draw_chebyshev(axes, rows, "walk_rounds", "Chebyshev walk")
    if rows:
        plot_bound(axes, distinct(rows, "epsilon"), bounds.walk_rounds, "walk's bound: K")
    _finish(axes, rows, title, "rounds")


def _draw_by_cap(axes: "Axes", rows: list[Row], y: str) -> None:
    """The paper's two sweeps find the same cluster."""
    for cap in CAPS:
        plot_runs(axes, where(rows, cap=cap, sweep="upcast"), "epsilon", y, **_style(cap))
    _draw_repaired(axes, rows, y)
    _draw_chebyshev(axes, rows, y)


def _draw_support(axes: "Axes", rows: list[Row]) -> None:
    _draw_by_cap(axes, rows, "support")
    if rows:
        plot_bound(axes, distinct(rows, "epsilon"), lambda epsilon: 1 / epsilon, "1/ε")
        _name_bound(axes, "claimed: 1/ε")
    _finish(axes, rows, "Vertices with an estimate", "vertices")


def _draw_conductance(axes: "Axes", rows: list[Row], title: str) -> None:
    _draw_by_cap(axes, rows, "conductance")
    plot_bound(axes, distinct(rows, "epsilon"), lambda _: rows[0]["phi"] ** 0.5, "√φ")
    _name_bound(axes, "√φ")
    _finish(axes, rows, title, "conductance")


def _name_bound(axes: "Axes", name: str) -> None:
    """Write beside the curve that was drawn last, a quarter of the way from the greatest ε."""
    curve = np.asarray(axes.lines[-1].get_xydata())
    axes.annotate(name, tuple(curve[3 * len(curve) // 4]), xytext=(4, -12), textcoords="offset points")


def _finish(axes: "Axes", rows: list[Row], title: str, measured: str) -> None:
    epsilons = sorted(distinct(rows, "epsilon"), reverse=True)
    label_axes(axes, title, "ε", measured, epsilons[::2] if len(epsilons) > 4 else epsilons)
    axes.invert_xaxis()


STUDY = PaperStudy(
    "rounds",
    __doc__,
    measure,
    draw,
    [
        click.Option(["--epsilon"], type=EPSILON, multiple=True, help="Repeatable.  [default: 0.3 to 0.01]"),
        click.Option(["--size"], type=click.IntRange(1), default=50, help="σ; the size limit is 2σ."),
        click.Option(["--phi"], type=PHI, default=0.1, help="The φ that sets the diffusion time."),
        method_option(METHODS),
    ],
)
