"""The conductance found against √φ, for planted clusters of conductance φ, and the rounds that it takes.

A dense cluster is planted in each graph, and each repeat starts from another random vertex of it. --seed
picks the component that it is joined to. Arcs of a ring, which are long and thin, are always measured too.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import click
import numpy as np

from benchmarks.paper import bounds
from benchmarks.paper.command import (
    CHEBYSHEV,
    EPSILON,
    REPAIRED,
    PaperStudy,
    Setup,
    columns,
    method_option,
    phase_rounds,
)
from benchmarks.paper.exact import exact_pagerank, swept_conductance
from benchmarks.paper.figures import label_axes, panels, plot_bound, plot_runs, shared_legend
from benchmarks.paper.planting import SMALLEST, Planted, ball, plant, ring_arc
from benchmarks.tables import Row, distinct, where
from runtime import Cluster
from runtime.clustering.query import target_in
from runtime.experiments.study.axes import BLUE, GREEN, ORANGE, PINK, RED
from runtime.experiments.study.curves import points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RING = "arc of a ring"
PHIS = (0.2, 0.1, 0.05, 0.02, 0.01)
# A full walk takes about 4/φ steps. One with the paper's cap takes a few, so it can follow the ring further.
LONG_ARCS = {"paper": (0.003, 0.001, 0.0003, 0.0001), "repaired": (0.003,), "chebyshev": (0.003, 0.001)}


class Method(NamedTuple):
    knows_phi: bool
    options: Row
    label: str
    style: Row


# A search often finds the very same cut, so its marks leave the others in view.
_RINGED = {"ms": 8, "mfc": "none", "ls": "-."}
_TOKENS = {"estimator": "tokens"}
METHODS = {
    "tail": Method(True, _TOKENS, "φ known, tail cap", {"color": BLUE}),
    "search": Method(False, _TOKENS, "search for φ, tail cap", {"color": BLUE, **_RINGED}),
    "paper": Method(True, {**_TOKENS, "walk_cap": "paper"}, "φ known, paper's cap", {"color": RED}),
    "repaired": Method(True, REPAIRED, "φ known, repaired", {"color": GREEN}),
    "repaired-search": Method(False, REPAIRED, "search for φ, repaired", {"color": GREEN, **_RINGED}),
    "chebyshev": Method(True, CHEBYSHEV, "φ known, chebyshev", {"color": PINK}),
    "chebyshev-search": Method(False, CHEBYSHEV, "search for φ, chebyshev", {"color": PINK, **_RINGED}),
}


def measure(
    setup: Setup, phi: Sequence[float], size: int, epsilon: float, method: Sequence[str]
) -> Iterator[Row]:
    cases = [(RING, ring_arc(aim)) for aim in setup.values(phi, full=PHIS, quick=[0.2, 0.05])]
    for name, graph, seed in setup.subjects(full=["regular:1000x4"], quick=["regular:120x4"]):
        host = ball(graph, graph.find(seed), graph.n)
        aims = setup.values(phi, full=PHIS, quick=[0.2, 0.1])
        cases += [(name, plant(host, size, aim, 0)) for aim in aims]
    trials = list(product(cases, method or METHODS))
    if not phi and not setup.quick:
        longer = ((key, aim) for key, aims in LONG_ARCS.items() if key in (method or METHODS) for aim in aims)
        trials += [((RING, ring_arc(aim)), key) for key, aim in longer]
    for ((name, planted), key), rng in product(trials, setup.rngs):
        start = int(np.random.default_rng(rng).integers(planted.size))
        [row] = setup.rows(
            f"{name}, phi={planted.conductance:.2g}, {key}, rng={rng}",
            "cluster",
            planted.graph,
            seed=start,
            size=planted.size,
            volume=planted.volume,
            goal="conductance",
            phi=planted.conductance if METHODS[key].knows_phi else None,
            epsilon=epsilon,
            measure={"guesses": lambda found: len(found.guesses) or 1}
            | ({"exact": partial(exact_conductance, planted)} if key == "tail" else {}),
            rng=rng,
            repeats=1,
            **METHODS[key].options,
        )
        yield {
            "graph": name,
            "phi": planted.conductance,
            "method": key,
            **columns(row, "rng", n="vertices"),
            "seed": start,
            "epsilon": epsilon,
            "planted_size": planted.size,
            "time": row["parameters.time"],
            **columns(row, "guesses", "rounds", "messages", "size", "conductance"),
            "exact_conductance": row.get("exact"),
            "walk_rounds": phase_rounds(row, "walk") if METHODS[key].knows_phi else None,
        }


def exact_conductance(planted: Planted, found: Cluster) -> float:
    """What the sweep finds in the exact vector at the same time."""
    graph, seed = planted.graph, planted.graph.find(found.seed)
    rule = target_in(graph, planted.size, planted.volume, None).rule
    return swept_conductance(graph, seed, exact_pagerank(graph, seed, found.parameters["time"]), rule)


def draw(rows: list[Row]) -> "Figure":
    names, epsilon, runs = distinct(rows, "graph"), rows[0]["epsilon"], len(distinct(rows, "rng"))
    title = f"Planted clusters of conductance φ (ε = {epsilon:g}; median and range of {runs} runs)"
    figure, grid = panels(len(names), 4, title, height=2.7)
    for name, (quality, walk, rounds, guesses) in zip(names, grid, strict=True):
        own = where(rows, graph=name)
        phis = distinct(own, "phi")
        for key, (knows_phi, _, label, style) in METHODS.items():
            plot_runs(quality, where(own, method=key), "phi", "conductance", label, **style)
            plot_runs(rounds, where(own, method=key), "phi", "rounds", label, **style)
            if knows_phi:
                _plot_walk(walk, where(own, method=key), label, style)
            else:
                plot_runs(guesses, where(own, method=key), "phi", "guesses", label, **style)
        exact = {"color": ORANGE, "marker": "x", "ls": "none", "ms": 7}
        label = "exact vector at the same t"
        plot_runs(quality, where(own, method="tail"), "phi", "exact_conductance", label, **exact)
        claim = "the paper's bound: √φ, K + 1/ε, log₂ n"
        plot_bound(quality, phis, math.sqrt, claim)
        plot_bound(quality, phis, float, "the planted cluster: φ", ":")
        plot_bound(rounds, phis, lambda _: bounds.cluster_rounds(epsilon), claim)
        sizes = points_of([row for row in own if row["guesses"] > 1], "phi", "n")
        guesses.plot([p.x for p in sizes], np.log2([p.median for p in sizes]), color="black", ls="--", lw=1.2)
        label_axes(quality, name if name == RING else f"dense, in {name}", "φ", "conductance found")
        label_axes(walk, "Walk, with its power of 1/φ", "φ", "rounds")
        label_axes(rounds, "All rounds", "φ", "rounds")
        label_axes(guesses, "Guesses of the search", "φ", "guesses")
    shared_legend(figure, 3)
    return figure


def walk_exponent(rows: list[Row]) -> float:
    """The slope of a line through the logarithms of the walk's rounds and of 1/φ."""
    phis, rounds = np.log([(row["phi"], row["walk_rounds"]) for row in rows]).T
    return float(np.polyfit(-phis, rounds, 1)[0])


def _plot_walk(axes: "Axes", rows: list[Row], label: str, style: Row) -> None:
    plot_runs(axes, rows, "phi", "walk_rounds", label, **style)
    if len(points := points_of(rows, "phi", "walk_rounds")) > 1:
        place, text = (points[0].x, points[0].median), f"{walk_exponent(rows):z.2f}"
        axes.annotate(text, place, (5, 2), textcoords="offset points", color=style["color"], fontsize=9)


STUDY = PaperStudy(
    "conductance",
    __doc__,
    measure,
    draw,
    [
        click.Option(
            ["--phi"],
            type=click.FloatRange(1e-4, 0.5),
            multiple=True,
            help="Repeatable.  [default: 0.2 to 0.01]",
        ),
        click.Option(["--size"], type=click.IntRange(SMALLEST), default=30, help="The dense cluster's size."),
        click.Option(["--epsilon"], type=EPSILON, default=0.1, help="The walk's error bound."),
        method_option(METHODS),
    ],
)
