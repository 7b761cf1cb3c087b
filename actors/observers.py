"""What a run tells those who watch it. Vertices go by index."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from actors.arrays.post import Post
from actors.journal import Entry, Journal, in_order
from actors.transport import Transport
from actors.wire import Letter

# Called once for each round in which something was sent, with that round and its letters by sender. If it
# has a method `events`, that is called afterwards with the round and its `Events`, if there are any.
Observer = Callable[[int, list[Letter]], None]
# Told, after each round with traffic, the rounds and messages so far and a phase that is sending.
Progress = Callable[[int, int, str], None]


class Fate(NamedTuple):
    """The rounds in which a message's copies arrive. `place` counts the edge's messages in its round."""

    sender: int
    receiver: int
    place: int
    arrivals: tuple[int, ...]


@dataclass
class Events:
    """What happened in a round besides its letters, in order of vertex.

    `shown` has each call of `Vertex.show`, and `marked` the neighbours that its `edges` named. `outputs` has
    each value that was returned or set, and `returned` the vertices that did so and did not then crash.
    `timed_out` has those whose `receive(timeout=...)` gave no mail. `fates` has the messages that were not
    simply on time, and `unsent` the letters of a round that failed.

    `entries` has all of it, each vertex's in the order in which it happened. Only there are a "return", and
    without rounds each "take" of a message, with its sender, and each "send", with its receivers.
    """

    entries: list[Entry]
    shown: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    marked: list[tuple[int, tuple[int, ...]]] = field(default_factory=list)
    outputs: list[tuple[int, Any]] = field(default_factory=list)
    returned: list[int] = field(default_factory=list)
    crashed: list[int] = field(default_factory=list)
    restarted: list[int] = field(default_factory=list)
    timed_out: list[int] = field(default_factory=list)
    fates: list[Fate] = field(default_factory=list)
    unsent: list[Letter] = field(default_factory=list)

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Events":
        events, with_output = cls(in_order(entries)), set[int]()
        for _, _, v, kind, value in events.entries:
            match kind:
                case "show":
                    events.shown.append((v, value))
                case "mark":
                    events.marked.append((v, value))
                case "output":
                    events.outputs.append((v, value))
                    with_output.add(v)
                case "crash":
                    events.crashed.append(v)
                    with_output.discard(v)
                case "restart":
                    events.restarted.append(v)
                case "timeout":
                    events.timed_out.append(v)
                case "fate":
                    events.fates.append(value)
                case "unsent":
                    events.unsent.append(value)
        events.returned = sorted(with_output)
        events.crashed.sort()
        events.fates.sort()
        return events


class Observers:
    """They run in the first process, but every process must send it what they want to see."""

    def __init__(self, observers: Sequence[Observer], transport: Transport) -> None:
        self._observers, self._transport = observers, transport
        self._listeners = [observer.events for observer in observers if hasattr(observer, "events")]
        wants = transport.share((bool(observers), bool(self._listeners)))
        self._want_letters, self.want_events = map(any, zip(*wants, strict=True))

    def tell_letters(self, round: int, post: Post) -> None:
        if self._want_letters:
            letters = sorted(chain.from_iterable(self._transport.collect(post.letters())), key=itemgetter(0))
            for observer in self._observers:
                observer(round, letters)

    def tell_events(self, round: int, journal: Journal | None) -> None:
        if journal is None or not self.want_events:
            return
        if entries := list(chain.from_iterable(self._transport.collect(journal.take_recent()))):
            events = Events.of(entries)
            for listener in self._listeners:
                listener(round, events)
