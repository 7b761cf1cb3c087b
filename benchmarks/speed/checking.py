"""What `check` says of textbook protocols, right and wrong, and how soon: `python -m benchmarks.checking`.

Its peers are a loop of `simulate`, for sampling, and Spin, if that is installed. Times are CPU seconds.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click
import networkx as nx

from benchmarks.speed import spin, textbook
from heatsweep import CheckReport, check, load_graph, simulate

T = TypeVar("T")

_EXAMPLES = Path(__file__).parents[2] / "examples"
_ASYNC: dict[str, Any] = {"model": "async", "ids": "labels"}
_BIPARTITE = nx.complete_bipartite_graph(textbook.ACCEPTORS, 2)

_paxos = partial(check, textbook.paxos, textbook.one_value, [_BIPARTITE], **_ASYNC)
_lock = partial(check, textbook.lock, always=textbook.one_inside, **_ASYNC)
_bit = partial(check, textbook.alternating_bit, textbook.in_order, ["path:2"], **_ASYNC)
_commit = partial(check, textbook.two_phase_commit, textbook.atomic, ["star:4"], [False, True], 1, **_ASYNC)
_flood_set = partial(check, f"{_EXAMPLES}/flood_set.py:flood_set", "consensus", ["clique:4"], [0, 1], 2)
_king = partial(
    check, f"{_EXAMPLES}/phase_king.py:phase_king", "consensus", inputs=[0, 1], traitors=1, lies=[0, 1]
)

_ring = partial(
    check,
    f"{_EXAMPLES}/stabilising_ring.py:ring",
    eventually=f"{_EXAMPLES}/stabilising_ring.py:one_privilege",
    graphs=["cycle:4"],
    ids="sorted",
)

PAXOS, LOCK = "Paxos, 3 acceptors and 2 proposers", "Ricart–Agrawala lock, 4 vertices"
RIGHT: dict[str, Callable[..., CheckReport]] = {
    PAXOS: _paxos,
    "Paxos, 1 restart": partial(_paxos, restarts=1),
    "Ricart–Agrawala lock, 3 vertices": partial(_lock, graphs=["clique:3"]),
    LOCK: partial(_lock, graphs=["clique:4"]),
    "Alternating bit, 2 losses, 1 duplicate": partial(_bit, losses=2, duplicates=1),
    "Two-phase commit, 4 vertices, 1 crash": _commit,
    "FloodSet, 4 vertices, 2 crashes, 3 rounds": partial(_flood_set, params={"rounds": 3}),
    "Phase King, 5 vertices, 1 traitor": partial(_king, graphs=["clique:5"]),
    "Bracha's broadcast, 4 vertices": partial(check, textbook.bracha, "agreement", ["clique:4"], **_ASYNC),
    "Dijkstra's ring, 4 vertices, 4 values": partial(_ring, inputs=range(4), params={"values": 4}),
}
WRONG: dict[str, Callable[..., CheckReport]] = {
    "Paxos that ignores what was accepted": partial(_paxos, params={"slip": "ignores what was accepted"}),
    "Paxos that forgets its promise, 1 restart": partial(
        _paxos, restarts=1, params={"slip": "forgets its promise"}
    ),
    "Lock that defers only when inside": partial(
        _lock, graphs=["clique:3"], params={"slip": "defers only when inside"}
    ),
    "Alternating bit, messages overtake": partial(_bit, fifo=False),
    "Two-phase commit that aborts on a timeout": partial(_commit, params={"slip": "aborts on a timeout"}),
    "FloodSet, 4 vertices, 2 crashes, 2 rounds": partial(_flood_set, params={"rounds": 2}),
    "Phase King, 4 vertices, 1 traitor": partial(_king, graphs=["clique:4"]),
    "Dijkstra's ring, 4 vertices, 3 values": partial(_ring, inputs=range(3), params={"values": 3}),
}
_IN_PROMELA = {PAXOS: "paxos.pml", LOCK: "lock.pml"}


def verdict(report: CheckReport) -> str:
    if report.counterexample is not None:
        return "refuted"
    return "exhausted" if report.exhaustive else "no failure, not exhausted"


def sampling_rates(runs: int) -> tuple[float, float]:
    """Schedules of Paxos in a second, by `check` with no exploring and by a loop of `simulate`."""
    report, ours = _timed(partial(_paxos, states=0, runs=runs))
    graph, loops = load_graph(_BIPARTITE), max(1, runs // 20)
    _, theirs = _timed(lambda: [simulate(graph, textbook.paxos, rng=rng, **_ASYNC) for rng in range(loops)])
    return report.runs / ours, loops / theirs


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return work(), time.process_time() - began


@click.command()
@click.option("--states", type=int, help="The most states for each protocol.  [default: as in `check`]")
@click.option("--runs", default=5000, show_default=True, help="The most samples for each protocol.")
@click.option("--spin/--no-spin", "with_spin", default=True, help="Run Spin too, if it is installed.")
def main(states: int | None, runs: int, with_spin: bool) -> None:
    print("| Protocol | It is | Verdict | States | Runs | Seconds |\n|---|---|---|---|---|---|")
    measured = {}
    for truth, jobs in ("right", RIGHT), ("wrong", WRONG):
        for name, job in jobs.items():
            report, seconds = measured[name] = _timed(partial(job, states=states, runs=runs))
            cells = name, truth, verdict(report), f"{report.states:,}", f"{report.runs:,}", f"{seconds:.2f}"
            print(f"| {' | '.join(cells)} |", flush=True)

    ours, theirs = sampling_rates(4 * runs)
    print(
        f"\nSchedules of Paxos sampled in a second: {ours:,.0f}, or by a loop of `simulate`, {theirs:,.0f}."
    )

    if with_spin and spin.is_installed():
        print("\n| Protocol | `check`: states | Seconds | Spin: states | Seconds to compile | To search |")
        print("|---|---|---|---|---|---|")
        for name, model in _IN_PROMELA.items():
            (report, seconds), peer = measured[name], spin.verify(model)
            if peer.errors:
                raise click.ClickException(f"Spin finds an error in {model}")
            theirs_in_words = f"{peer.states:,} | {peer.compiling:.2f} | {peer.searching:.2f}"
            print(f"| {name} | {report.states:,} | {seconds:.2f} | {theirs_in_words} |")
