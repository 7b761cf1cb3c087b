"""The moments of a run of `simulate`: what its live, honest vertices have shown at each."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

from actors.journal import Entry
from runtime.experiments.check.judge import Shown
from runtime.simulation.result import Simulation

_BEGINNINGS = ("take", "timeout")


def moments(result: Simulation) -> Iterator[tuple[int, Shown]]:
    """The state after round or tick 0, and after each later one that changes it."""
    labels = result.graph.labels_of(range(result.graph.n))
    state: Shown = {label: {} for label in labels if label not in result.byzantine}
    events = [event for event in result.history if event.kind != "output" and event.vertex in state]
    by_round = {round: list(group) for round, group in groupby(events, key=attrgetter("round"))}
    for round in sorted({0, *by_round}):
        for _, label, kind, value in by_round.get(round, ()):
            _apply(state, label, kind, value)
        yield round, {label: dict(state[label]) for label in labels if label in state}


def moments_within(
    result: Simulation, before: Shown, entries: Sequence[Entry]
) -> Iterator[tuple[list[Entry], Shown]]:
    """Without rounds, the state after each step of one tick, with those of its `entries` that lead there."""
    labels, state = result.graph.labels_of(range(result.graph.n)), dict(before)
    done: list[Entry] = []
    for step in _steps(entries):
        done = done + step
        if (label := labels[step[0].vertex]) not in result.byzantine:
            for entry in step:
                _apply(state, label, entry.kind, entry.value)
            yield done, {label: dict(state[label]) for label in labels if label in state}


def _apply(state: Shown, label: Hashable, kind: str, value: Any) -> None:
    if kind == "crash":
        state.pop(label, None)
    elif kind == "restart":
        state[label] = {}
    elif kind == "show":
        state[label] = state[label] | value


def _steps(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """Vertex by vertex. All that one does in the tick of its crash is one step."""
    for _, group in groupby(sorted(entries, key=attrgetter("vertex")), key=attrgetter("vertex")):
        own = list(group)
        beginnings = [place for place, entry in enumerate(own) if entry.kind in _BEGINNINGS]
        cuts = [] if any(entry.kind == "crash" for entry in own) else beginnings[1:]
        yield from (own[first:end] for first, end in zip([0, *cuts], [*cuts, len(own)], strict=True))
