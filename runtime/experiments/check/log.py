"""An observer that keeps what happened in a run, for the shrinker and for the counterexample's steps."""

from collections import Counter
from dataclasses import dataclass

from actors.journal import Entry
from actors.observers import Events
from actors.wire import Letter
from runtime.experiments.check.cases import ChosenDelays


class LogFull(Exception):
    """A run has had more messages and timeouts than its log has room for, in the round that is given."""


@dataclass(slots=True)
class SentMessage:
    """A message, with the rounds of its sending and `arrivals`, and its `place` on its edge."""

    sender: int
    receiver: int
    place: int
    packed: bytes
    sent: int
    arrivals: tuple[int, ...]


class Log:
    """The messages and events of one run.

    When its `room` for messages and timeouts is used up, it keeps no more, or if `strict` ends the run.

    With no rounds to pace them, messages can double at each hop and fill the memory within a few ticks.
    """

    def __init__(self, room: int, *, strict: bool) -> None:
        self._room, self._strict = room, strict
        self.messages: list[SentMessage] = []
        self.entries: list[Entry] = []
        self._places = Counter[tuple[int, int]]()
        # The messages of the latest round on each edge.
        self._latest: dict[tuple[int, int], list[SentMessage]] = {}

    @property
    def is_whole(self) -> bool:
        return self._room >= 0

    def __call__(self, round: int, letters: list[Letter]) -> None:
        self._latest = {}
        if not self._take_room(sum(len(receivers) for _, receivers, _, _ in letters), round):
            return
        for sender, receivers, packed, _ in letters:
            for receiver in receivers:
                edge = sender, receiver
                message = SentMessage(sender, receiver, self._places[edge], packed, round, (round + 1,))
                self._places[edge] += 1
                self.messages.append(message)
                self._latest.setdefault(edge, []).append(message)

    def events(self, round: int, events: Events) -> None:
        timeouts = [entry for entry in events.entries if entry.kind == "timeout"]
        if self._take_room(len(timeouts), round):
            self.entries += events.entries
            for sender, receiver, place, arrivals in events.fates:
                self._latest[sender, receiver][place].arrivals = arrivals

    def fates(self) -> tuple[ChosenDelays, ...]:
        """Those that would repeat the run's delays."""
        return tuple(
            ChosenDelays(m.sender, m.receiver, m.place, tuple(arrival - m.sent - 1 for arrival in m.arrivals))
            for m in self.messages
            if m.arrivals != (m.sent + 1,)
        )

    def ties(self) -> int:
        """How often a vertex took messages from several senders in one tick, in an order that `rng` chose."""
        takes = {(entry.round, entry.vertex, entry.value) for entry in self.entries if entry.kind == "take"}
        return len(takes) - len({(tick, v) for tick, v, _ in takes})

    def traffic(self, after: int, last: int) -> Counter[tuple[int, int, bytes]]:
        """The messages that were sent in a stretch of time."""
        return Counter((m.sender, m.receiver, m.packed) for m in self.messages if after < m.sent <= last)

    def cut(self, tick: int, kept: list[Entry]) -> "Log":
        """The log of the run as far as some of the entries of a tick, which are in order of vertex."""
        part = Log(0, strict=False)
        part.entries = [entry for entry in self.entries if entry.round < tick] + kept
        part.messages = [m for m in self.messages if (m.sent, m.sender) <= (tick, kept[-1].vertex)]
        return part

    def _take_room(self, count: int, round: int) -> bool:
        self._room -= count
        if self._strict and not self.is_whole:
            raise LogFull(round)
        return self.is_whole
