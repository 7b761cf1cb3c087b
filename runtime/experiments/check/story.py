"""The steps of a failing run in short sentences, from the log of the real `simulate`.

With rounds, a message that is on time is no news, so only faults, lies and outputs are told. Without rounds
the order of deliveries is the story, and each is told unless its receiver does nothing from then on.
"""

import reprlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from actors.journal import Entry
from actors.wire import Undecodable, decode
from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.log import Log, SentMessage
from runtime.graphs.graph import Graph
from runtime.replay.ending import VerdictStep

_MOST_STEPS = 1000
_ACTS = ("send", "show", "output", "return", "storage")
BRIEF = reprlib.Repr()
BRIEF.maxstring = BRIEF.maxother = 60


class StoryOptions(NamedTuple):
    """What a story needs besides its log. `shows` says whether what the vertices show matters."""

    graph: Graph
    traitors: Sequence[int]
    asynchronous: bool
    shows: bool


def steps_of(failure: Failure, telling: StoryOptions) -> list[VerdictStep]:
    """The last one is the failure itself. A run that goes round a cycle is told to the end of one turn."""
    log, unit = failure.log or Log(0, strict=False), "tick" if telling.asynchronous else "round"
    entered, end = failure.case.turns[:2] if failure.goes_round else (None, failure.round)
    if end is None:
        end = max((entry.round for entry in log.entries), default=0)
    steps = [step for step in _Story(failure, log, telling, entered).steps() if step.time <= end]
    turn = [step._replace(repeats=True) for step in steps if entered is not None and step.time > entered]
    steps = [*_first(steps[: len(steps) - len(turn)]), *_first(turn)]
    if entered is not None:
        last = f"all is as it was after {unit} {entered}, and repeats from there for ever"
    elif failure.error is None:
        last = "the run ends" if failure.round is None else failure.reason
    else:
        who = "" if failure.error.vertex is None else f"{failure.error.vertex} fails: "
        last = who + failure.error.reason
    steps.append(VerdictStep(end, last))
    return [step._replace(text=f"{unit} {step.time}: {step.text}") for step in steps]


def _first(steps: list[VerdictStep]) -> list[VerdictStep]:
    more = [VerdictStep(step.time, "and so on", repeats=step.repeats) for step in steps[_MOST_STEPS:][:1]]
    return [*steps[:_MOST_STEPS], *more]


def message_text(sender: int, packed: bytes) -> str:
    try:
        return BRIEF.repr(decode(sender, packed))
    except Undecodable:
        return "a message"


def joined(words: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), words[-1])))


class _Story:
    """The teller of one log. In a cycle, which begins after the round `entered`, it tells all mail."""

    def __init__(self, failure: Failure, log: Log, telling: StoryOptions, entered: int | None) -> None:
        self._telling, self._label, self._entered = telling, telling.graph.label, entered
        # By time and vertex: the entries that matter, what it sent, and each message and copy that came.
        self._entries = defaultdict[tuple[int, int], list[Entry]](list)
        self._sent = defaultdict[tuple[int, int], list[SentMessage]](list)
        self._mail = defaultdict[tuple[int, int], list[tuple[SentMessage, int]]](list)
        for entry in _without_idle_takes(log.entries, _stuck(failure, telling.graph)):
            self._entries[entry.round, entry.vertex].append(entry)
        for message in log.messages:
            self._sent[message.sent, message.sender].append(message)
            for copy, time in enumerate(message.arrivals):
                self._mail[time, message.receiver].append((message, copy))
        self._restarts = {entry.vertex: entry.round for entry in log.entries if entry.kind == "restart"}
        self._down: set[int] = set()
        self._returned: set[int] = set()
        # What has been told of each vertex's output and of each name that it shows.
        self._known = defaultdict[int, dict[str | None, str]](dict)

    def steps(self) -> Iterator[VerdictStep]:
        for v in sorted({*self._telling.traitors} - {sender for _, sender in self._sent}):
            yield VerdictStep(0, f"the traitor {self._label(v)} never sends", v)
        for time, v in sorted({*self._entries, *self._sent, *self._mail}):
            if v not in self._telling.traitors:
                for words, act in self._of_vertex(time, v):
                    yield VerdictStep(time, f"{self._label(v)} {words}", v, act)
            for place, lost in enumerate(message for message in self._sent[time, v] if not message.arrivals):
                text = f"the message {self._told(lost)} to {self._label(lost.receiver)} is lost"
                yield VerdictStep(time, text, v, ("lose", place))

    def _of_vertex(self, time: int, v: int) -> Iterator[tuple[str, tuple[str, int] | None]]:
        """The words of each step, and the act that names its event."""
        entries, mail = self._entries[time, v], self._mail[time, v]
        act, earlier = None, Counter[str]()

        def next_act(kind: str) -> tuple[str, int]:
            earlier[kind] += 1
            return kind, earlier[kind] - 1

        for entry in entries:
            if entry.before_steps:
                act = next_act(entry.kind)
                yield self._lifetime(entry), act
        if v in self._down:
            if mail and self._restarts.get(v, 0) > time:
                yield (
                    f"is down, and misses {joined([self._told(*copy) for copy in mail])}",
                    next_act("unread"),
                )
            return
        clauses = [] if self._telling.asynchronous or v in self._returned else self._odd_mail(time, mail)
        for entry in entries:
            begins_step = entry.kind == "take" or (entry.kind == "timeout" and self._telling.asynchronous)
            if clauses and (begins_step or entry.kind == "crash"):
                yield ", and ".join(clauses), act
                clauses = []
            if entry.kind == "take":
                taken = next(copy for copy in mail if copy[0].sender == entry.value)
                mail.remove(taken)
                clauses.append(f"gets {self._told(*taken)}")
                act = next_act("receive")
            elif begins_step:
                clauses.append("times out")
                act = next_act("timeout")
            elif entry.kind == "crash" and not entry.before_steps:
                yield self._lifetime(entry), next_act("crash")
            else:
                clauses += self._news(entry)
        if clauses:
            yield ", and ".join(clauses), act

    def _odd_mail(self, round: int, mail: list[tuple[SentMessage, int]]) -> list[str]:
        told = []
        for message, copy in mail:
            if message.sent + 1 < round:
                told.append(f"{self._told(message, copy)} (sent in round {message.sent})")
            elif message.sender in self._telling.traitors or (
                self._entered is not None and round > self._entered
            ):
                told.append(self._told(message))
        return [f"gets {joined(told)}"] if told else []

    def _news(self, entry: Entry) -> list[str]:
        """An output or a shown value is told when it changes."""
        known = self._known[entry.vertex]
        values: dict[str | None, str] = {}
        if entry.kind == "return":
            self._returned.add(entry.vertex)
        elif entry.kind == "output":
            values = {None: BRIEF.repr(entry.value)}
        elif entry.kind == "show" and self._telling.shows:
            values = {name: BRIEF.repr(value) for name, value in entry.value.items()}
        news = {name: text for name, text in values.items() if known.get(name) != text}
        known.update(news)
        return [f"outputs {text}" if name is None else f"shows {name}={text}" for name, text in news.items()]

    def _lifetime(self, entry: Entry) -> str:
        v = entry.vertex
        self._known.pop(v, None)
        self._returned.discard(v)
        if entry.kind == "restart":
            self._down.discard(v)
            return "restarts"
        self._down.add(v)
        if entry.before_steps:
            return "crashes"
        reached = [str(self._label(u)) for u in sorted({m.receiver for m in self._sent[entry.round, v]})]
        if reached:
            return f"crashes, and its messages of this step reach only {joined(reached)}"
        return "crashes, and no message of this step leaves"

    def _told(self, message: SentMessage, copy: int = 0) -> str:
        text = message_text(message.sender, message.packed)
        what = f"a second copy of {text}" if copy else text
        who = "the traitor " if message.sender in self._telling.traitors else ""
        return f"{what} from {who}{self._label(message.sender)}"


def _stuck(failure: Failure, graph: Graph) -> set[int]:
    """The vertices of which every delivery matters, since they failed or were left waiting."""
    if failure.goes_round:
        return set(range(graph.n))
    if failure.error is not None:
        return set() if failure.error.vertex is None else {graph.find(failure.error.vertex)}
    return set(map(graph.find, failure.result.waiting if failure.result else ()))


def _without_idle_takes(entries: Sequence[Entry], stuck: set[int]) -> list[Entry]:
    kept, acting = [], set(stuck)
    for entry in reversed(entries):
        if entry.kind in _ACTS:
            acting.add(entry.vertex)
        if entry.kind not in ("take", "timeout") or entry.vertex in acting:
            kept.append(entry)
    return kept[::-1]
