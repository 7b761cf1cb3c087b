"""The states of a run without rounds.

A state has a `Station` for each vertex: the vertex's own state, with the messages on their way to it. Equal
stations are one object, which remembers what each move and each new letter makes of it. So a move costs a few
look-ups.

A message is lost or duplicated when it is about to be delivered. A traitor's lies wait at their receivers
from the beginning, and need never be delivered. A crash takes several moves, since `simulate` lets a vertex
take several messages in the tick of its crash: "crash", any such steps, "stop", and "reach" for some of the
neighbours to which those steps sent.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import attrgetter
from typing import Literal, NamedTuple

from runtime.experiments.check.model.local import Broken, Letters, LocalState
from runtime.experiments.check.model.partial_order import Movers, Outlook, outlook, turn_of
from runtime.experiments.check.model.state_space import (
    BUDGET_OF,
    MOST_PUNCTUAL_MOVES,
    STEPS,
    TURNS,
    Choices,
    Lasso,
    Move,
    RemainingFaults,
    StateSpace,
    Timed,
    TooLong,
    last_moves,
    split_held,
)
from runtime.experiments.check.model.timing import Timeline

_MOST_IN_FLIGHT = 1000
_OUTLOOK = attrgetter("outlook")
_SEEN = attrgetter("seen")


class InFlight(NamedTuple):
    """A message on its way. One of the two copies of a `duplicated` one has no further fault."""

    sender: int
    packed: bytes
    duplicated: bool = False


class Situation(NamedTuple):
    """A vertex with the messages on their way to it.

    `mail` is in order of sender, and `lies` are those that have not been told.

    An initiator is `starting` before each life. In a `crash` that has "begun" or is "stepping", what the
    vertex sends is `held`.
    """

    vertex: int
    local: LocalState
    mail: tuple[InFlight, ...] = ()
    lies: tuple[InFlight, ...] = ()
    starting: bool = False
    crash: Literal["none", "begun", "stepping", "over"] = "none"
    held: Letters = ()

    @property
    def is_crashing(self) -> bool:
        return self.crash in ("begun", "stepping")


class Effect(NamedTuple):
    """What a move makes of its station, the letters that it sends to each receiver, and what it spends."""

    station: "Station"
    sent: tuple[tuple[int, InFlight], ...]
    budget: str | None


class Station:
    """A `Situation` with its remembered moves. `seen` is the vertex as a property sees it."""

    __slots__ = ("effects", "moves", "outlook", "seen", "situation", "with_letter")

    def __init__(self, situation: Situation, outlook: Outlook, seen: LocalState) -> None:
        self.situation, self.outlook, self.seen = situation, outlook, seen
        self.moves: dict[RemainingFaults, tuple[list[Move], list[Move]]] = {}
        self.effects: dict[Move, Effect] = {}
        self.with_letter: dict[InFlight, Station] = {}


State = tuple[tuple[Station, ...], RemainingFaults]


class Asynchronous(StateSpace[State]):
    """The states of a case without rounds."""

    def __post_init__(self) -> None:
        super().__post_init__()
        case, setup, runner = self.case, self.setup, self.runner
        self.reduces = not runner.tracked.shown  # A property of the state can see the order.
        self.state_work = 1 + case.shape.n // 12
        self._fifo = setup.scenario.faults.fifo
        self._initiators = {*setup.initiators, *setup.scenario.late_starts}
        self._stations: dict[Situation, Station] = {}
        self._turns: dict[tuple[tuple[Outlook, ...], bool], Movers] = {}
        self.start = tuple(map(self._first_station, range(case.shape.n))), self.first_left

    def locals(self, state: State) -> Sequence[LocalState]:
        return tuple(map(_SEEN, state[0]))

    def choices(self, state: State, *, every: bool = False) -> Choices:
        stations, left = state
        key = tuple(map(_OUTLOOK, stations)), every
        if (turn := self._turns.get(key)) is None:
            reduced = self.reduces and not every
            turn = self._turns[key] = turn_of(key[0], reduced=reduced)
            self.runner.work += sum(self.case.shape.size) if reduced else self.state_work
        free: list[Move] = []
        costly: list[Move] = []
        for v in turn.movers:
            station = stations[v]
            if (moves := station.moves.get(left)) is None:
                moves = station.moves[left] = self._moves(station.situation, left)
            free += moves[0]
            costly += moves[1]
        return Choices(free, costly, turn.is_end, turn.is_moment)

    def after(self, state: State, move: Move) -> State:
        stations, left = list(state[0]), state[1]
        station = stations[move.vertex]
        if (effect := station.effects.get(move)) is None:
            effect = station.effects[move] = self._effect(station.situation, move)
        stations[move.vertex], sent, budget = effect
        for receiver, letter in sent:
            station = stations[receiver]
            stations[receiver] = station.with_letter.get(letter) or self._add_letter(station, letter)
        return tuple(stations), left if budget is None else left.without(budget)

    def owed(self, state: State) -> set[Move]:
        free, costly, *_ = self.choices(state, every=True)
        return {move for move in free if move.kind != "discard"} | {
            move for move in costly if move.kind == "timeout"
        }

    def timed(self, moves: Sequence[Move], turn: Sequence[Move] = ()) -> Iterator[Timed]:
        timeline, state = Timeline(self.case, self.lateness), self.start
        with suppress(Broken, TooLong):
            for part in (moves, *[turn] * TURNS):
                for move in part:
                    before, sent = state[0][move.vertex].situation, tuple[tuple[int, bytes], ...]()
                    try:
                        sent = self._step(before, move)[1] if move.kind in STEPS else ()
                    finally:  # A step that is broken takes place too.
                        timeline.add(move, before.local, sent, self.lies)
                    state = self.after(state, move)
                if turn:
                    timeline.end_turn()
        return timeline.cases(self.locals(state), endless=self.rules.endless)

    def punctual_lasso(self, stem: Sequence[Move]) -> Lasso | None:
        state, moves = reduce(self.after, stem, self.start), list(stem)
        # The ticks until each vertex times out, and the number of moves before each state was met with those.
        timers = [local.timeout for local in self.locals(state)]
        met: dict[Hashable, int] = {}
        with suppress(Broken, TooLong):
            while (now := (state, *timers)) not in met:
                met[now] = len(moves)
                if self.choices(state, every=True).is_end or len(moves) > len(stem) + MOST_PUNCTUAL_MOVES:
                    return None
                is_idle = not any(move.kind != "timeout" for move in self.owed(state))
                passing = min(filter(None, timers)) if is_idle else 1
                timers = [timer and timer - passing for timer in timers]
                for v, station in enumerate(state[0]):
                    for move in self._due(station.situation, timers[v]):
                        if move in self.owed(state):
                            state = self.after(state, move)
                            moves.append(move)
                            timers[v] = self.locals(state)[v].timeout
                if len(moves) == met[now]:
                    return None
            return Lasso(moves[: met[now]], moves[met[now] :])
        return None

    def _due(self, now: Situation, timer: int | None) -> list[Move]:
        """The steps of a vertex in the next tick, if nothing is late."""
        if now.starting:
            return [Move("start", now.vertex)]
        deliveries = [Move("deliver", now.vertex, letter.sender, letter) for letter in now.mail]
        return deliveries or ([Move("timeout", now.vertex)] if timer == 0 else [])

    def _first_station(self, v: int) -> Station:
        local = self.first_local(v)
        lies = tuple(
            InFlight(traitor, packed)
            for traitor in self.traitors_beside(v)
            if not self.is_lost(0, traitor, v)
            for packed, times in zip(self.lies, self.budgets.times_listed, strict=True)
            for _ in range(times)
        )
        starting = v in self._initiators and local.status == "asleep"
        return self._station(Situation(v, local, lies=lies, starting=starting))

    def _station(self, now: Situation) -> Station:
        if self.is_gone(now.local) and not now.is_crashing:
            now = now._replace(mail=(), lies=())
        if now not in self._stations:
            if len(now.mail) > _MOST_IN_FLIGHT:
                raise TooLong
            self.runner.work += 4 + len(now.mail) // 4
            seen = self.automata[now.vertex].crashed(now.local) if now.is_crashing else now.local
            self._stations[now] = Station(now, self._outlook(now), seen)
        return self._stations[now]

    def _outlook(self, now: Situation) -> Outlook:
        local, urgent = now.local, now.starting or (now.crash == "over" and bool(now.held))
        gone, is_up = self.is_gone(local) and not now.is_crashing, local.status in ("asleep", "waiting")
        open_to = frozenset(() if gone else self.setup.topology.neighbors(now.vertex))
        if self._fifo:
            open_to -= {letter.sender for letter in now.mail}
        busy = now.is_crashing or (is_up and (bool(now.mail) or local.timeout is not None))
        return outlook(open_to, busy, urgent, gone, self.automata[now.vertex].honest)

    def _add_letter(self, station: Station, letter: InFlight) -> Station:
        now = station.situation
        mail = self._in_order([*now.mail, letter])
        station.with_letter[letter] = self._station(now._replace(mail=mail))
        return station.with_letter[letter]

    def _in_order(self, mail: list[InFlight]) -> tuple[InFlight, ...]:
        return tuple(sorted(mail, key=attrgetter("sender")) if self._fifo else sorted(mail))

    def _moves(self, now: Situation, left: RemainingFaults) -> tuple[list[Move], list[Move]]:
        """The free ones, and the costly ones."""
        v, local = now.vertex, now.local
        if now.crash == "over" and now.held:
            return last_moves(v, now.held), []
        honest, is_up = self.automata[v].honest, local.status in ("asleep", "waiting")
        free = [Move("stop", v)] if now.is_crashing else []
        costly = []
        # `simulate` has no crash during the step of a restart.
        if left.crashes and honest and is_up and now.crash == "none" and not (now.starting and local.lives):
            costly.append(Move("crash", v))
        if now.starting:
            return [Move("start", v), *free], costly
        if left.restarts and honest and local.status in ("waiting", "down") and not free:
            costly.append(Move("restart", v))
        if not is_up and not (local.status == "down" and left.restarts):
            return free, costly
        for letter in self._next_letters(now.mail):
            free.append(Move("deliver" if is_up else "discard", v, letter.sender, letter))
            if left.losses and is_up and not letter.duplicated:
                costly.append(Move("lose", v, letter.sender, letter))
            if left.duplicates and not letter.duplicated:
                costly.append(Move("duplicate", v, letter.sender, letter))
        if is_up:
            for lie in self._next_lies(now.lies):
                costly.append(Move("lie", v, lie.sender, lie))
                if left.duplicates and not lie.duplicated:
                    costly.append(Move("duplicate", v, lie.sender, lie))
        if local.timeout is not None and now.crash != "stepping":
            costly.append(Move("timeout", v))
        return free, costly

    def _next_letters(self, mail: tuple[InFlight, ...]) -> list[InFlight]:
        if not self._fifo:
            return list(dict.fromkeys(mail))
        first: dict[int, InFlight] = {}
        for letter in mail:
            first.setdefault(letter.sender, letter)
        return list(first.values())

    def _next_lies(self, lies: tuple[InFlight, ...]) -> list[InFlight]:
        """On an edge that keeps its order, nothing comes between the two copies of a lie."""
        copying = {lie.sender for lie in lies if lie.duplicated} if self._fifo else ()
        return [lie for lie in dict.fromkeys(lies) if lie.duplicated or lie.sender not in copying]

    def _effect(self, now: Situation, move: Move) -> Effect:
        v = now.vertex
        sent: Letters = ()
        match move.kind:
            case "start" | "deliver" | "timeout" | "lie":
                now, sent = self._step(now, move)
                if now.is_crashing:
                    now, sent = now._replace(crash="stepping", held=(*now.held, *sent)), ()
                    if move.kind in ("start", "timeout"):  # Such a tick has no mail.
                        now = self._stopped(now)
            case "lose" | "discard":
                now = now._replace(mail=_replaced(now.mail, move.letter))
            case "duplicate":
                copy = move.letter._replace(duplicated=True)
                if move.other in self.case.traitors:
                    now = now._replace(lies=_replaced(now.lies, move.letter, copy, copy))
                else:
                    now = now._replace(mail=self._in_order([*_replaced(now.mail, move.letter, copy, copy)]))
            case "crash":
                now = now._replace(crash="begun")
            case "stop":
                now = self._stopped(now)
            case "reach" | "miss":
                sent, held = split_held(now.held, move.other)
                now = now._replace(held=held)
            case "restart":
                now = now._replace(
                    local=self.automata[v].restarted(now.local), starting=v in self._initiators
                )
        letters = tuple((receiver, InFlight(v, packed)) for receiver, packed in sent)
        return Effect(self._station(now), letters, BUDGET_OF.get(move.kind))

    def _step(self, now: Situation, move: Move) -> tuple[Situation, Letters]:
        """A step and what it sends. A vertex cannot read the clock, so its steps are simply numbered."""
        local, letter = now.local, move.letter
        mail = () if letter is None else ((letter.sender, letter.packed),)
        sent, after = self.automata[now.vertex].step(local, local.depth, mail, now.starting)
        if self._adversaries:
            sent = tuple(letter for letter in sent if not self.is_lost(0, now.vertex, letter[0]))
        if move.kind == "deliver":
            now = now._replace(mail=_replaced(now.mail, letter))
        elif move.kind == "lie":
            now = now._replace(lies=_replaced(now.lies, letter))
        return now._replace(local=after, starting=False), sent

    def _stopped(self, now: Situation) -> Situation:
        held = tuple(sorted(now.held, key=lambda letter: letter[0]))
        down = self.automata[now.vertex].crashed(now.local)
        return now._replace(local=down, crash="over", held=held, starting=False)


def _replaced(letters: tuple[InFlight, ...], old: InFlight, *new: InFlight) -> tuple[InFlight, ...]:
    place = letters.index(old)
    return (*letters[:place], *new, *letters[place + 1 :])
