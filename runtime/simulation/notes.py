"""What a user should be told about a run that ended well."""

from collections.abc import Iterable, Iterator
from itertools import islice

from actors.outcome import Outcome
from runtime.graphs.graph import Graph
from runtime.simulation.failures import source_line
from runtime.wording import Caution, counted, listed, quoted

_LABELS_SHOWN = 5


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
    if outcome.drew_globally:
        yield Caution(
            "something drew from the global `random` or `numpy.random` during the run, so the same rng may "
            "give another result; a protocol should draw from vertex.rng, and an adversary from a "
            "seeded generator of its own"
        )


def _asleep_notes(graph: Graph, outcome: Outcome) -> Iterator[str]:
    """Vertices with no output are no failure of the run, but often show a mistake of the user's."""
    waiting = outcome.waiting
    if waiting:
        doing = (
            "running when the run was stopped" if outcome.stopped else "waiting for mail when the run ended"
        )
        yield (
            f"{counted(len(waiting), 'vertex was', 'vertices were')} still {doing}, with no output: "
            + _some_labels(graph, waiting, len(waiting))
        )
        if place := source_line(outcome.waiting_at):
            yield f"{quoted(graph.text(waiting[0]))} was waiting at {place}"
        if not outcome.outputs:
            yield "a vertex that never returns gives its output by setting vertex.output"
    faulty = {*outcome.crashed, *outcome.byzantine}
    if unwoken := graph.n - len(outcome.outputs) - len(waiting) - len(faulty):
        woken = {*outcome.outputs, *waiting, *faulty}
        labels = _some_labels(graph, (v for v in range(graph.n) if v not in woken), unwoken)
        yield f"{counted(unwoken, 'vertex', 'vertices')} got no mail and never woke: {labels}"


def _some_labels(graph: Graph, ids: Iterable[int], count: int) -> str:
    more = f" and {count - _LABELS_SHOWN:,} more" if count > _LABELS_SHOWN else ""
    return listed(map(graph.text, islice(ids, _LABELS_SHOWN))) + more
