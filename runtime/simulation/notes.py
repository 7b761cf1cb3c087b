"""What a user should be told about a run that ended well."""

from collections.abc import Iterator

from actors.cost import Cost
from actors.outcome import Census, Outcome
from runtime.graphs.graph import Graph
from runtime.simulation.failures import RELIABLE_PULSES, source_line
from runtime.wording import Caution, counted, listed, quoted


def outcome_notes(graph: Graph, outcome: Outcome) -> Iterator[str]:
    yield from _asleep_notes(graph, outcome)
    if suspect := outcome.suspects.get("unread mail"):
        who = "it" if suspect.cases == 1 else "them"
        yield (
            f"{counted(suspect.cases, 'vertex', 'vertices')} called next_round() and never read the mail "
            f"that woke {who}, which only receive() gives; the first was {quoted(graph.text(suspect.vertex))}"
            + (f", at {place}" if (place := source_line(suspect.frames)) else "")
        )
    if suspect := outcome.suspects.get("racing draws"):
        yield Caution(
            f"two tasks of {quoted(graph.text(suspect.vertex))} drew from vertex.rng at the same time, so "
            "the same rng may give another result; give each task its own, from vertex.rng.spawn()"
        )
    if suspect := outcome.suspects.get("timeout in seconds"):
        yield Caution(
            f"a timeout in seconds ended a wait for mail at {quoted(graph.text(suspect.vertex))}, so the "
            "machine's speed decided its round; wait with receive(timeout=...), which counts rounds"
        )
    if "relies on links" in outcome.suspects and had_more_than_delays(outcome.cost):
        yield Caution(RELIABLE_PULSES)
    if outcome.drew_globally:
        yield Caution(
            "something drew from the global `random` or `numpy.random` during the run, so the same rng may "
            "give another result; a protocol should draw from vertex.rng, and an adversary from a "
            "seeded generator of its own"
        )


def had_more_than_delays(cost: Cost) -> bool:
    faults = cost.faults
    return faults is not None and any((faults.lost, faults.duplicated, faults.crashed, faults.restarted))


def _asleep_notes(graph: Graph, outcome: Outcome) -> Iterator[str]:
    """Vertices with no output are no failure of the run, but often show a mistake of the user's."""
    waiting, unwoken = outcome.all_waiting, outcome.never_woken
    if waiting.size:
        doing = (
            "running when the run was stopped" if outcome.stopped else "waiting for mail when the run ended"
        )
        yield (
            f"{counted(waiting.size, 'vertex was', 'vertices were')} still {doing}, with no output: "
            + _some_labels(graph, waiting)
        )
        if place := source_line(outcome.waiting_at):
            yield f"{quoted(graph.text(waiting.lowest[0]))} was waiting at {place}"
        if not outcome.output_count:
            yield "a vertex that never returns gives its output by setting vertex.output"
    if unwoken.size:
        labels = _some_labels(graph, unwoken)
        yield f"{counted(unwoken.size, 'vertex', 'vertices')} got no mail and never woke: {labels}"


def _some_labels(graph: Graph, census: Census) -> str:
    unnamed = census.size - len(census.lowest)
    return listed(map(graph.text, census.lowest)) + (f" and {unnamed:,} more" if unnamed else "")
