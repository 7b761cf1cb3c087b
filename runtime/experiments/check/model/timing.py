"""The ticks at which `simulate` makes the moves of a run without rounds happen in their order.

Each rule of the clock bounds the difference between the ticks of two events. A message takes at least a tick.
A vertex's events come one after another. A timeout of T fires exactly T ticks after the step before it, and
any other event at that vertex comes by then. The earliest ticks that obey all the rules are the longest paths
in the graph of those bounds, which Bellman and Ford's method finds. If there are none, no delays give the
run.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from runtime.experiments.check.cases import Case, ChosenCrash, ChosenDelays, ChosenLie, ChosenRestart
from runtime.experiments.check.model.local import Letters, LocalState
from runtime.experiments.check.model.state_space import STEPS, TURNS, Move, Timed

# Events are numbered, and this one is the beginning of the run, at tick 0.
_BEGINNING = 0
_MOST_PASSES = 200
# Messages that reach a vertex in one tick are shuffled by `rng`. So many values of it are tried.
_SHUFFLES = 16


class _Gap(NamedTuple):
    """The `later` event is at least `gap` ticks after the `earlier` one. The gap may be negative."""

    earlier: int
    later: int
    gap: int


@dataclass
class _TimedMessage:
    """A message, with the events of its sending and `arrivals`, and its copies `on_the_way`."""

    sender: int
    receiver: int
    place: int
    packed: bytes
    sent: int
    on_the_way: int = 1
    duplicated: bool = False
    arrivals: list[int] = field(default_factory=list)


@dataclass
class _TimedCrash:
    """A crash during the step that is its `event`, or else before any step of that tick."""

    event: int | None = None
    during_step: bool = True
    held: list[tuple[int, bytes]] = field(default_factory=list)
    over: bool = False


class Timeline:
    """The events of one run, as its moves are added. The adversaries delay each edge by its `lateness`."""

    def __init__(self, case: Case, lateness: Mapping[tuple[int, int], int]) -> None:
        self._case, self._lateness = case, lateness
        # In a run that goes round a cycle, an event at the end of its stem and of each turn.
        self._turn_ends: list[int] = []
        self._events = 1
        self._bounds: list[_Gap] = []
        # Between two deliveries to one vertex. Without these, the deliveries may share a tick.
        self._separations: list[_Gap] = []
        self._last = [_BEGINNING] * case.shape.n
        self._last_kind: dict[int, str] = {}
        self._messages: list[_TimedMessage] = []
        self._mail = defaultdict[int, list[_TimedMessage]](list)
        self._places = Counter[tuple[int, int]]()
        self._crashes: dict[int, _TimedCrash] = {}
        # With the vertex, or with the lie whose round is yet to be found.
        self._restarts: list[tuple[int, int]] = []
        self._lies: list[tuple[int, ChosenLie]] = []

    def add(self, move: Move, local: LocalState, sent: Letters, lies: Sequence[bytes]) -> None:
        """Add a move. `local` is the vertex before it, and `sent` is what its step sends."""
        kind, v, other, letter = move
        match kind:
            case "start":
                self._last_kind[v] = "start" if self._last[v] == _BEGINNING else "restart"
            case "deliver" | "discard":
                message = self._take(move)
                message.arrivals.append(
                    event := self._next_event(v, local, "delivery" if kind == "deliver" else kind)
                )
                self._bounds.append(_Gap(message.sent, event, 1 + self._lateness[letter.sender, v]))
            case "lie":
                event = self._next_event(v, local, "delivery")
                self._bounds.append(_Gap(_BEGINNING, event, 1 + self._lateness[letter.sender, v]))
                self._lies.append((event, ChosenLie(letter.sender, v, 0, lies.index(letter.packed))))
            case "timeout":
                before = self._last[v]
                self._bounds.append(_Gap(before, self._next_event(v, local, kind), local.timeout or 0))
            case "restart":
                self._restarts.append((self._next_event(v, local, kind), v))
            case "lose":
                self._take(move)
            case "duplicate" if other not in self._case.traitors:
                message = self._take(move)
                message.on_the_way, message.duplicated = 2, True
            case "crash":
                self._crashes[v] = _TimedCrash()
            case "stop":
                self._stop(v, local)
            case "reach":
                self._send(v, [held for held in self._crashes[v].held if held[0] == other])
        if kind in STEPS:
            if (crash := self._crashes.get(v)) and not crash.over:
                crash.event, crash.over = self._last[v], kind in ("start", "timeout")
                crash.held += sent
            else:
                self._send(v, sent)

    def end_turn(self) -> None:
        """Let all later events come in later ticks than those so far."""
        self._bounds += [_Gap(last, self._events, 0) for last in self._last]
        self._turn_ends.append(self._events)
        self._events += 1

    def cases(self, locals: Sequence[LocalState], *, endless: bool) -> Iterator[Timed]:
        """The cases that give these moves, and leave the vertices as `locals`. The rest comes later."""
        for v, crash in self._crashes.items():
            if not crash.over:
                self._stop(v, locals[v])
        end = self._events
        bounds = [*self._bounds, *(_Gap(last, end, 0) for last in self._last)]
        timers = [
            _Gap(end, self._last[v], 1 - local.timeout)
            for v, local in enumerate(locals)
            if local.timeout is not None
        ]
        seen = set()
        for more in (timers + self._separations, timers, self._separations):
            if (ticks := _earliest(end + 1, bounds + more)) is None or (key := tuple(ticks)) in seen:
                continue
            seen.add(key)
            case, shuffled = self._case_at(ticks, locals), self._is_shuffled(ticks)
            turns = tuple(ticks[event] for event in self._turn_ends[:TURNS])
            case = case._replace(turns=turns, until=ticks[end] if endless and not turns else 0)
            holds = all(ticks[b] - ticks[a] >= gap for a, b, gap in timers + self._separations)
            on_time = all(crash.during_step or crash.event == _BEGINNING for crash in self._crashes.values())
            yield Timed(case, exact=holds and on_time and not shuffled)
            if shuffled:
                yield from (Timed(case._replace(rng=case.rng + k), False) for k in range(1, _SHUFFLES))

    def _next_event(self, v: int, local: LocalState, kind: str) -> int:
        """The steps during a crash are one event."""
        crash, before = self._crashes.get(v), self._last[v]
        if crash and not crash.over and crash.event is not None:
            return crash.event
        event = self._last[v] = self._events
        self._events += 1
        if kind == "delivery" and self._last_kind.get(v) == "delivery":
            self._bounds.append(_Gap(before, event, 0))
            self._separations.append(_Gap(before, event, 1))
        else:
            self._bounds.append(_Gap(before, event, 1))
        if local.timeout is not None:
            self._bounds.append(_Gap(event, before, -local.timeout))
        if self._turn_ends:
            self._bounds.append(_Gap(self._turn_ends[-1], event, 1))
        self._last_kind[v] = kind
        return event

    def _stop(self, v: int, local: LocalState) -> None:
        """A crash between two steps goes at the end of the first, since the run may end before another."""
        crash = self._crashes[v]
        if crash.event is None:
            crash.during_step = self._last_kind.get(v) not in (None, "restart")
            crash.event = (
                self._next_event(v, local, "crash") if self._last_kind.get(v) == "restart" else self._last[v]
            )
        crash.over = True

    def _send(self, v: int, letters: Sequence[tuple[int, bytes]]) -> None:
        for receiver, packed in letters:
            message = _TimedMessage(v, receiver, self._places[v, receiver], packed, self._last[v])
            self._places[v, receiver] += 1
            self._messages.append(message)
            self._mail[receiver].append(message)

    def _take(self, move: Move) -> _TimedMessage:
        """Of several equal messages, the oldest."""
        mail = self._mail[move.vertex]
        place = next(
            place
            for place, message in enumerate(mail)
            if (message.sender, message.packed, message.duplicated) == move.letter
        )
        message = mail[place]
        message.on_the_way -= 1
        if not message.on_the_way and move.kind != "duplicate":
            del mail[place]
        return message

    def _case_at(self, ticks: list[int], locals: Sequence[LocalState]) -> Case:
        fates, receivers = [], defaultdict[tuple[int, int], set[int]](set)
        for message in self._messages:
            sent, v = ticks[message.sent], message.receiver
            receivers[message.sender, sent].add(v)
            is_over = locals[v].status in ("returned", "down", "traitor")
            on_time = sent + 1 + self._lateness[message.sender, v]
            later = max(on_time, 1 + (ticks[self._last[v]] if is_over else ticks[-1]))
            arrivals = [*(ticks[event] for event in message.arrivals), *[later] * message.on_the_way]
            if arrivals != [on_time]:
                delays = tuple(arrival - on_time for arrival in arrivals)
                fates.append(ChosenDelays(message.sender, v, message.place, delays))
        crashes = []
        for v, crash in self._crashes.items():
            tick = ticks[crash.event or _BEGINNING]
            crashes.append(
                ChosenCrash(v, tick, tuple(sorted(receivers[v, tick])) if crash.during_step else None)
            )
        return self._case._replace(
            crashes=tuple(crashes),
            restarts=tuple(ChosenRestart(v, ticks[event]) for event, v in self._restarts),
            fates=tuple(fates),
            lies=tuple(
                lie._replace(round=ticks[event] - 1 - self._lateness[lie[:2]]) for event, lie in self._lies
            ),
        )

    def _is_shuffled(self, ticks: list[int]) -> bool:
        """Whether some vertex gets several messages in one tick."""
        arrivals = [(ticks[event], m.receiver) for m in self._messages for event in m.arrivals]
        arrivals += [(ticks[event], lie.receiver) for event, lie in self._lies]
        return len(set(arrivals)) < len(arrivals)


def _earliest(events: int, bounds: list[_Gap]) -> list[int] | None:
    ticks = [0] * events
    for _ in range(min(events + 1, _MOST_PASSES)):
        moved = False
        for earlier, later, gap in bounds:
            if ticks[later] < ticks[earlier] + gap:
                ticks[later], moved = ticks[earlier] + gap, True
        if ticks[_BEGINNING] > 0:
            return None
        if not moved:
            return ticks
    return None
