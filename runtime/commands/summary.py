"""The readable forms of results."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from actors import Cost
from protocols.rules.parameters import WITH_TOKENS
from runtime.clustering.results import Cluster, Pagerank, sweep_order
from runtime.clustering.weights import amount
from runtime.commands.terminal import console
from runtime.wording import counted, printable

MEMBERS_SHOWN = 200
CHANGES_SHOWN = 10
SCORES_SHOWN = 15


def print_cluster(cluster: Cluster) -> None:
    out, graph = console(), cluster.graph
    out.print(
        f"Cluster around {_listed(cluster.seeds)}: {cluster.size:,} of {graph.n:,} vertices, conductance "
        f"{cluster.conductance:.4g} (cut {amount(cluster.cut)}, volume {amount(cluster.volume)})",
        style="bold",
        soft_wrap=True,
    )
    out.print(f"Members: {_listed(cluster.members)}")
    out.print(f"Sorted {sweep_order(cluster)}")
    for kind, cut in cluster.alternatives.items():
        change = "without" if kind == "tighter" else "with"
        fewer, more = sorted((cut["members"], cluster.members), key=len)
        out.print(
            f"{kind.capitalize()}: {cut['size']:,} vertices, conductance {cut['conductance']:.4g}, "
            f"{change} {_listed(more[len(fewer) :], CHANGES_SHOWN)}"
        )
    _print_walk(out, cluster.parameters)
    if cluster.samples:
        out.print(f"Best of {len(cluster.samples):,} sampled seeds")
    if cluster.guesses:
        _print_guesses(out, cluster)
    if cluster.cost:
        print_cost(out, cluster.cost)


def print_pagerank(pagerank: Pagerank) -> None:
    out, scores = console(), pagerank.scores
    kind = "PageRank" if "alpha" in pagerank.parameters else "Heat kernel pagerank"
    out.print(
        f"{kind} of {_listed(pagerank.seeds)}: {len(scores):,} of {pagerank.graph.n:,} vertices have a score",
        style="bold",
        soft_wrap=True,
    )
    _print_walk(out, pagerank.parameters)
    top = islice(scores.items(), SCORES_SHOWN)
    out.print(
        table(
            ["vertex, by score", "score"], [(printable(str(label)), f"{score:.5f}") for label, score in top]
        )
    )
    if len(scores) > SCORES_SHOWN:
        out.print(f"and {len(scores) - SCORES_SHOWN:,} more (--json or --output has all)")
    if pagerank.cost:
        print_cost(out, pagerank.cost)


def print_cost(out: Console, cost: Cost) -> None:
    """A search's guesses share their phases' rows; the JSON keeps them apart."""
    rows: dict[str, list[int]] = {}
    for phase in cost.phases:
        name = phase.name.partition(": ")[2] if phase.name.startswith("guess ") else ""
        counts = rows.setdefault(printable(name or phase.name), [0, 0, 0])
        counts[:] = counts[0] + phase.rounds, counts[1] + phase.messages, counts[2] + phase.bits
    heading, step = ("rounds", "round") if cost.time is None else ("time", "tick")
    phases = table(["phase", heading, "messages", "bits"], [(name, *counts) for name, counts in rows.items()])
    if len(rows) > 1:
        phases.add_row("total", f"{cost.rounds:,}", f"{cost.messages:,}", f"{cost.bits:,}", style="bold")
    out.print(phases)
    allowed = "no limit" if cost.bandwidth_bits is None else f"limit {cost.bandwidth_bits}"
    out.print(
        f"{counted(cost.vertices_woken, 'vertex', 'vertices')} woken; "
        f"largest message {cost.max_message_bits} bits ({allowed}); "
        f"busiest vertex {counted(cost.max_vertex_load, 'message')} in a {step}"
    )
    if machines := cost.machines:
        out.print(
            f"On {machines.k} machines: {machines.rounds:,} rounds. M = {machines.M:,}, T = {machines.T:,}, "
            f"C = {machines.C:,}, so M/k^2 + TC/k = {machines.conversion_curve:,.0f}"
        )
    if faults := cost.faults:
        duplicated = "" if faults.duplicated is None else f", {faults.duplicated:,} duplicated"
        restarted = "" if faults.restarted is None else f", {faults.restarted:,} restarted"
        out.print(
            f"Faults: {counted(faults.lost, 'message')} lost, {faults.delayed:,} delayed{duplicated}; "
            f"{counted(faults.crashed, 'vertex', 'vertices')} crashed{restarted}"
        )


def table(headings: Sequence[str], rows: Iterable[Sequence[str | int]]) -> Table:
    """The first column is text; the others are figures."""
    built = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for place, heading in enumerate(headings):
        built.add_column(heading, justify="right" if place else "left", overflow="fold")
    for row in rows:
        built.add_row(*(cell if isinstance(cell, str) else f"{cell:,}" for cell in row))
    return built


def _print_walk(out: Console, parameters: dict[str, Any]) -> None:
    length = (
        f"alpha = {parameters['alpha']:.3g}" if "alpha" in parameters else f"t = {parameters['time']:.4g}"
    )
    estimator = parameters["estimator"]
    carried = f"{parameters['tokens']:,} tokens" if estimator in WITH_TOKENS else estimator
    out.print(
        f"Walk: {length}, epsilon = {parameters['epsilon']:g}, {carried}, "
        f"cap {parameters['walk_cap']:,} steps"
    )
    if "error_bound" in parameters:
        out.print(
            f"{parameters['left_behind']:.2%} of the mass was left behind; "
            f"the scores' L1 error is at most {parameters['error_bound']:.3g}"
        )


def _print_guesses(out: Console, cluster: Cluster) -> None:
    spent = ("rounds", "messages") if cluster.cost else ()
    rows = [
        (
            f"1/{1 / guess['phi']:.0f}",
            f"{guess['time']:.1f}",
            guess["size"],
            amount(guess["cut"]),
            f"{guess['conductance']:.4f}",
            *(guess["cost"][key] for key in spent),
        )
        for guess in cluster.guesses
    ]
    out.print(table(["phi", "t", "size", "cut", "conductance", *spent], rows))
    out.print(f"The search stopped because {cluster.parameters['search_stopped']}.")


def _listed(labels: Sequence[Hashable], most: int = MEMBERS_SHOWN) -> str:
    """A label that holds the separator, or a blank at either end, is quoted."""
    texts = [printable(str(label)) for label in labels[:most]]
    shown = ", ".join(f'"{text}"' if "," in text or text != text.strip() else text for text in texts)
    hidden = len(labels) - most
    where = "--json or --output" if most == MEMBERS_SHOWN else "--json"
    return f"{shown} and {hidden:,} more ({where} has all)" if hidden > 0 else shown
