"""The events of a small run, for its space-time diagram.

An event is what one vertex does at one time, as a list of acts. With rounds it is all that the vertex does in
a round. Without them, each message that arrives begins a new event, and so does each timeout and each fault.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from actors.brief import Excerpt
from actors.journal import Entry
from runtime.replay.drawn_graph import DrawnGraph
from runtime.replay.message_log import MOST_COPIES, LoggedMessage
from runtime.replay.state_log import StateLog
from runtime.replay.text import page_value

# A run beyond any of these has no diagram.
MAX_VERTICES = 40
MAX_MESSAGES = 2_000
MAX_ENTRIES = 10_000
_OUTPUT_WIDTH = 40

# Without rounds, each of these begins an event.
_BEGINNINGS = ("receive", "unread", "timeout", "crash", "restart")


class Act(NamedTuple):
    """The kind and the value of an entry of the journal, or one of these.

    A "send", "receive", "unread" or "lose" has a message's place in the log. A "crash in step" and a "fail"
    have no value.
    """

    kind: str
    value: Any = None


@dataclass
class DiagramEvent:
    """What the vertex in one slot does at one time."""

    round: int
    vertex: int
    acts: list[Act] = field(default_factory=list)

    def to_json(self) -> tuple[int, int, list[tuple[str, Any]]]:
        """The round, the slot and the acts, but for those that the state log has."""
        acts = [
            (kind, page_value(value, _OUTPUT_WIDTH) if kind == "output" else value)
            for kind, value in self.acts
            if kind not in ("show", "mark", "storage")
        ]
        return self.round, self.vertex, acts


class DiagramLog:
    """A run's journal, kept for as long as the run is small enough for a diagram."""

    def __init__(self) -> None:
        self._entries: list[Entry] | None = []
        self._stored: dict[int, dict[str, Excerpt]] = {}

    def add(self, entries: Sequence[Entry]) -> None:
        """Keep all entries but fates, which the message log has, and a storage that has not changed."""
        if self._entries is None:
            return
        for entry in entries:
            if entry.kind == "storage":
                if entry.value == self._stored.get(entry.vertex, {}):
                    continue
                self._stored[entry.vertex] = entry.value
            if entry.kind not in ("fate", "unsent"):
                self._entries.append(entry)
        if len(self._entries) > MAX_ENTRIES:
            self._entries = None

    def events(
        self,
        messages: Sequence[LoggedMessage],
        drawn: DrawnGraph,
        *,
        asynchronous: bool,
        last_round: int,
        blamed: int | None,
    ) -> list[DiagramEvent]:
        """The events by time, with the `blamed` slot's failure last. A run that is too large has none."""
        if self._entries is None or any(len(message.delays or ()) >= MOST_COPIES for message in messages):
            return []
        slots, indices = drawn.slots, drawn.vertices
        turns = _turns(self._entries, messages, slots, last_round)
        if blamed is not None:
            turns[last_round, blamed].fails = True
        events, stopped = list[DiagramEvent](), set[int]()
        for round, slot in sorted(turns, key=lambda key: (key[0], turns[key].fails, indices[key[1]])):
            turn = turns[round, slot]
            if asynchronous:
                events += _split(round, slot, _acts_in_a_tick(turn, messages, slots), messages)
            else:
                events.append(DiagramEvent(round, slot, list(_acts_in_a_round(turn, slot, stopped))))
        return events


def states_by_event(events: Iterable[DiagramEvent]) -> StateLog:
    """A log whose clock counts events, so that it tells apart the steps of one tick."""
    states = StateLog()
    for place, event in enumerate(events):
        for kind, value in event.acts:
            states.note(place, event.vertex, kind, value)
    return states


@dataclass
class _Turn:
    """All that concerns one vertex in one round or tick. Messages are in the order of their sending."""

    entries: list[Entry] = field(default_factory=list)
    arriving: list[int] = field(default_factory=list)
    leaving: list[int] = field(default_factory=list)
    fails: bool = False


def _turns(
    entries: Iterable[Entry], messages: Sequence[LoggedMessage], slots: Sequence[int], last_round: int
) -> defaultdict[tuple[int, int], _Turn]:
    turns = defaultdict[tuple[int, int], _Turn](_Turn)
    for entry in entries:
        if slots[entry.vertex] >= 0:
            turns[entry.round, slots[entry.vertex]].entries.append(entry)
    for place, message in enumerate(messages):
        turns[message.round, message.sender].leaving.append(place)
        for delay in message.delays or ():
            if (arrival := message.round + 1 + delay) <= last_round:
                turns[arrival, message.receiver].arriving.append(place)
    return turns


def _acts_in_a_round(turn: _Turn, slot: int, stopped: set[int]) -> Iterator[Act]:
    """A turn's acts with rounds. `stopped` is kept as the set of vertices that have crashed or returned."""
    first = [_act(entry) for entry in turn.entries if entry.before_steps]
    rest = [_act(entry) for entry in turn.entries if not entry.before_steps]
    for act in first:
        if act.kind == "restart":
            stopped.discard(slot)
        else:
            stopped.add(slot)
    yield from first
    yield from (Act("unread" if slot in stopped else "receive", place) for place in turn.arriving)
    yield from (Act("send", place) for place in turn.leaving)
    yield from rest
    if any(act.kind in ("return", "crash in step") for act in rest):
        stopped.add(slot)
    if turn.fails:
        yield Act("fail")


def _acts_in_a_tick(turn: _Turn, messages: Sequence[LoggedMessage], slots: Sequence[int]) -> Iterator[Act]:
    """A turn's acts without rounds. The messages of one edge are sent and taken in order."""
    arriving, leaving = defaultdict[int, deque[int]](deque), defaultdict[int, deque[int]](deque)
    for place in turn.arriving:
        arriving[messages[place].sender].append(place)
    for place in turn.leaving:
        leaving[messages[place].receiver].append(place)
    for entry in turn.entries:
        if entry.kind == "take":
            if queue := arriving[slots[entry.value]]:
                yield Act("receive", queue.popleft())
        elif entry.kind == "send":
            # A crash or the end of the run may have kept a message from leaving.
            yield from (Act("send", queue.popleft()) for v in entry.value if (queue := leaving[slots[v]]))
        else:
            yield _act(entry)
    if turn.fails:
        yield Act("fail")
    else:
        yield from (Act("unread", place) for queue in arriving.values() for place in queue)


def _split(
    round: int, slot: int, acts: Iterable[Act], messages: Sequence[LoggedMessage]
) -> Iterator[DiagramEvent]:
    """A tick's events. Each loss is one too, after the step that sent the message."""
    steps: list[DiagramEvent] = []
    for act in acts:
        if not steps or act.kind in _BEGINNINGS:
            steps.append(DiagramEvent(round, slot))
        steps[-1].acts.append(act)
    for step in steps:
        yield step
        for kind, place in step.acts:
            if kind == "send" and messages[place].delays == ():
                yield DiagramEvent(round, slot, [Act("lose", place)])


def _act(entry: Entry) -> Act:
    if entry.kind == "crash" and not entry.before_steps:
        return Act("crash in step")
    return Act(entry.kind, entry.value)
