"""What a run tells those who watch it. Vertices go by index."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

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


@dataclass(frozen=True)
class Events:
    """What happened in a round besides its letters.

    `entries` are in order of vertex, and each vertex's in the order in which they happened. Of those, `fates`
    has the messages that were not simply on time, and `unsent` the letters of a round that failed.
    """

    entries: list[Entry]
    fates: list[Fate]
    unsent: list[Letter]

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Events":
        entries = in_order(entries)
        fates = sorted(entry.value for entry in entries if entry.kind == "fate")
        return cls(entries, fates, [entry.value for entry in entries if entry.kind == "unsent"])


class Observers:
    """All the observers of a run.

    They run in the first process, but every process must send it what they want to see.
    """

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
