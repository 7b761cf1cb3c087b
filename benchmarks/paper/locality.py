"""Rounds and messages against n, for a planted cluster of fixed size: heat kernel against PageRank.

The cluster is planted in a random 4-regular graph of each size. With --graph it is planted in growing balls
around the seed of that graph instead.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from actors import InputError
from benchmarks.paper.command import (
    EPSILON,
    PHI,
    REPAIRED,
    PaperStudy,
    Setup,
    columns,
    method_option,
    phase_rounds,
)
from benchmarks.paper.figures import label_axes, panels, plot_bound, plot_runs, shared_legend
from benchmarks.paper.planting import PLANTED_CONDUCTANCE, SMALLEST, Planted, adjacency, ball, plant
from benchmarks.paper.subjects import Subject
from benchmarks.tables import Row, distinct, where
from protocols.clustering.pieces import plan_walk, walk_and_sweep
from protocols.clustering.variants.choice import choose_sweep
from protocols.clustering.variants.pagerank_sweep import whole_network_cluster
from protocols.rules.cuts import CutRule
from protocols.rules.parameters import diffusion_time
from runtime import Simulation, load_graph
from runtime.experiments.study.axes import BLUE, GREEN, ORANGE, PINK, RED
from runtime.experiments.study.curves import points_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZES = (1_000, 2_000, 4_000, 10_000, 100_000, 1_000_000)


def limited(options: Row, planted: Planted, phi: float, epsilon: float) -> Row:
    """heatsweep's form: the tail cap, and a sweep that stops at twice the cluster's size or volume."""
    return {
        "protocol": "cluster",
        "seed": 0,
        "size": planted.size,
        "volume": planted.volume,
        "phi": phi,
        "epsilon": epsilon,
        "measure": {"found": lambda found: _found(planted, found.members, len(found.scores))},
        **options,
    }


def unlimited(rival: bool, planted: Planted, phi: float, epsilon: float) -> Row:
    """The rival, or else Algorithm 2 as printed. Neither limits its sweep; t is the same as in `limited`."""
    graph, time = planted.graph, diffusion_time(phi, planted.size, planted.volume, epsilon)
    if rival:
        walk = plan_walk(graph.n, time, epsilon, estimator="pagerank")
    else:
        walk = plan_walk(graph.n, time, epsilon, walk_cap="paper")

    def found(run: Simulation) -> Row:
        members = [label for label, standing in run.outputs.items() if standing.member]
        return _found(planted, members, sum(standing.tokens > 0 for standing in run.outputs.values()))

    rule = CutRule(2 * graph.m, graph.n, 2 * graph.m)
    return {
        "protocol": whole_network_cluster if rival else walk_and_sweep,
        "start": 0,
        "params": {"walk": walk, "rule": rule}
        if rival
        else {"walk": walk, "sweep": choose_sweep(rule, "upcast")},
        "measure": found,
    }


def _found(planted: Planted, members: Sequence[Any], support: int) -> Row:
    """`support` counts the vertices with a non-zero estimate."""
    return {
        "support": support,
        "conductance": planted.conductance_of(members),
        "overlap": planted.overlap(members),
    }


class Method(NamedTuple):
    """`ask` gives the arguments of a study. One that `ranks_all` of N vertices sends about N² messages."""

    ask: Callable[[Planted, float, float], Row]
    ranks_all: bool
    label: str
    color: str


METHODS = {
    "heat": Method(partial(limited, {"estimator": "tokens"}), False, "heat kernel, size limit", BLUE),
    "pagerank": Method(partial(limited, {"estimator": "pagerank"}), False, "PageRank, size limit", PINK),
    "printed": Method(partial(unlimited, False), True, "heat kernel as printed: paper's cap, no limit", RED),
    "rival": Method(partial(unlimited, True), True, "the rival: PageRank, whole network swept", ORANGE),
    "repaired": Method(partial(limited, REPAIRED), False, "repaired: mass, threshold sweep", GREEN),
}


def measure(
    setup: Setup,
    vertices: Sequence[int],
    size: int,
    phi: float,
    epsilon: float,
    rival_limit: int,
    unlimited_repeats: int,
    method: Sequence[str],
) -> Iterator[Row]:
    sizes = sorted(setup.values(vertices, full=SIZES, quick=[200, 400]))
    if sizes[0] < 4 * size:
        raise InputError(f"a cluster of {size} needs a graph of {4 * size} vertices or more, not {sizes[0]}")
    for host in setup.subjects(full=[], quick=[]) or (None,):
        name = host.name if host else "random 4-regular"
        most = size + _component_size(host) if host else sizes[-1]
        for n in dict.fromkeys(min(n, most) for n in sizes):
            if host is None:
                around = adjacency(load_graph(f"regular:{n - size}x4"))
            else:
                around = ball(host.graph, host.graph.find(host.seed), n - size)
            # Every size joins the cluster to the same vertices, so that its surroundings stay the same.
            planted = plant(around, size, PLANTED_CONDUCTANCE, 0, reach=sizes[0] - size)
            for key in (key for key in method or METHODS if key != "rival" or n <= rival_limit):
                asked = METHODS[key].ask(planted, phi, epsilon)
                if METHODS[key].ranks_all:
                    asked["repeats"] = min(unlimited_repeats, len(setup.rngs))
                for row in setup.rows(f"{name}, n={n}, {key}", graph=planted.graph, **asked):
                    yield {
                        "graph": name,
                        "n": n,
                        "method": key,
                        **columns(row, "rng", m="edges"),
                        "epsilon": epsilon,
                        "phi": phi,
                        "planted_size": size,
                        "planted_conductance": planted.conductance,
                        **columns(row, "rounds", "messages", "vertices_woken"),
                        "walk_rounds": phase_rounds(row, "walk"),
                        **{
                            column: row[f"found.{column}"] for column in ("support", "conductance", "overlap")
                        },
                    }


def _component_size(host: Subject) -> int:
    _, component = host.graph.components()
    return int((component == component[host.graph.find(host.seed)]).sum())


def draw(rows: list[Row]) -> "Figure":
    names, first = distinct(rows, "graph"), rows[0]
    title = f"The cost of finding a planted cluster of {first['planted_size']} (ε = {first['epsilon']:g})"
    figure, grid = panels(len(names), 3, title)
    counts = {"rounds": "rounds", "messages": "messages", "vertices_woken": "vertices woken"}
    for name, line in zip(names, grid, strict=True):
        own = where(rows, graph=name)
        for axes, (column, label) in zip(line, counts.items(), strict=True):
            for key, method in METHODS.items():
                plot_runs(axes, where(own, method=key), "n", column, method.label, color=method.color)
            if column == "rounds":
                least = points_of(where(own, method="heat") or own, "n", column)[0]
                claim = "claimed: no growth with n (scaled at the least n)"
                plot_bound(axes, distinct(own, "n"), lambda _: 1, claim, through=(least.x, least.median))
            elif column == "vertices_woken":
                plot_bound(axes, distinct(own, "n"), float, "all n vertices", ":")
            label_axes(axes, f"{name}: {label}", "n", label)
    shared_legend(figure, 2)
    return figure


STUDY = PaperStudy(
    "locality",
    __doc__,
    measure,
    draw,
    [
        click.Option(
            ["--vertices"],
            type=click.IntRange(1),
            multiple=True,
            help="n. Repeatable.  [default: 10³ to 10⁶]",
        ),
        click.Option(["--size"], type=click.IntRange(SMALLEST), default=50, help="The cluster's size."),
        click.Option(["--phi"], type=PHI, default=0.2, help="The φ that sets the diffusion time."),
        click.Option(["--epsilon"], type=EPSILON, default=0.3, help="The walk's error bound."),
        click.Option(
            ["--rival-limit"],
            type=click.IntRange(0),
            default=4000,
            help="The largest n for the rival, whose messages grow as n².",
        ),
        click.Option(
            ["--unlimited-repeats"],
            type=click.IntRange(1),
            default=1,
            help="The most runs at each n for the two methods with no size limit.",
        ),
        method_option(METHODS),
    ],
)
