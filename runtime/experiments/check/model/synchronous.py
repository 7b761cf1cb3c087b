"""The states of a run with rounds.

Within a round the vertices take turns, in order, which changes nothing since mail takes a round. A turn
begins with any faults on the vertex and on its mail, one move for each. So a state has few moves, and no move
has more than one fault. Turns that offer no choice are taken at once, and have no state.

From its *horizon* on, no option of a run tells one round from another. Unless the protocol reads the number
of a round, two states there that differ only in that number are then one, and a fault in the first round
of silence stands for any later one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Literal, NamedTuple

from runtime.experiments.check.cases import ChosenCrash, ChosenDelays, ChosenLie, ChosenRestart
from runtime.experiments.check.model.local import TRAITOR, Broken, Letters, LocalState
from runtime.experiments.check.model.state_space import (
    BUDGET_OF,
    MOST_PUNCTUAL_MOVES,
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

# The round of the first state.
_BEFORE_THE_RUN = -1


class DueLetter(NamedTuple):
    """A message that was `sent` in a round and is `due` later. Only a "plain" one can have a fault."""

    sender: int
    sent: int
    due: int
    packed: bytes
    kind: Literal["plain", "duplicated", "copy", "lie"] = "plain"


class RoundState(NamedTuple):
    """A run at the `turn` of a vertex, or at the end of a round if that is the number of vertices.

    `mail` has the letters for each vertex, and `deadlines` the round in which it wakes without any. `copies`
    has the receiver and letter of each duplicate that is yet to arrive. `held` are the last messages of the
    vertex whose turn it is, if it is crashing. A vertex that has `restarted` in this turn cannot crash in it.
    The run is `silent` if it would have ended a round ago.

    For `stop_after` and `max_rounds`, messages that nobody reads keep a run `busy_until` some round, and the
    copies that have arrived were `held_back` for so many.
    """

    round: int
    turn: int
    locals: tuple[LocalState, ...]
    mail: tuple[tuple[DueLetter, ...], ...]
    deadlines: tuple[int | None, ...]
    left: RemainingFaults
    crashed: frozenset[int] = frozenset()
    copies: tuple[tuple[int, DueLetter], ...] = ()
    held: Letters = ()
    restarted: bool = False
    silent: bool = False
    busy_until: int = 0
    held_back: int = 0


class _Draft:
    """A `RoundState` that is being changed."""

    __slots__ = RoundState._fields

    def __init__(self, state: RoundState) -> None:
        self.round, self.turn = state.round, state.turn
        self.locals, self.mail, self.deadlines = [*state.locals], [*state.mail], [*state.deadlines]
        self.left, self.crashed, self.copies, self.held, self.restarted, self.silent = state[5:11]
        self.busy_until, self.held_back = state[11:]

    def finished(self) -> RoundState:
        locals, mail, deadlines = tuple(self.locals), tuple(self.mail), tuple(self.deadlines)
        faults = self.left, self.crashed, self.copies, self.held, self.restarted, self.silent
        return RoundState(
            self.round, self.turn, locals, mail, deadlines, *faults, self.busy_until, self.held_back
        )


class Synchronous(StateSpace[RoundState]):
    """The states of a case with rounds."""

    def __post_init__(self) -> None:
        super().__post_init__()
        setup, scenario, rules = self.setup, self.setup.scenario, self.rules
        self._n = n = self.case.shape.n
        self.state_work = 2 + n // 3
        self._starts = {**dict.fromkeys(setup.initiators, 0), **scenario.late_starts}
        self._liars = [self.traitors_beside(v) if self.lies else [] for v in range(n)]
        self._stop = scenario.stop_after
        self._max_rounds = math.inf if rules.endless or scenario.max_rounds is None else scenario.max_rounds
        self._last_round = min(self._max_rounds, math.inf if self._stop is None else self._stop)
        self._has_last_round = rules.limited or self._stop is not None
        # A lie that is sent when the adversaries have become steady arrives so much later.
        lateness = 1 + max(self.lateness.values(), default=0)
        steady = rules.steady_from + lateness if self._adversaries and rules.steady_from is not None else 0
        self._horizon = max(steady, self._stop or 0, *self._starts.values())
        self._letters: dict[tuple[int, int, Letters], list[tuple[int, DueLetter]]] = {}
        # While a run is being timed, the rounds in which a message left on each edge.
        self._sendings: defaultdict[tuple[int, int], list[int]] | None = None
        first = tuple(map(self.first_local, range(n)))
        self.start = RoundState(_BEFORE_THE_RUN, n, first, ((),) * n, (None,) * n, self.first_left)

    def key(self, state: RoundState) -> RoundState:
        """The end of a round is moved back to the horizon. Every cycle passes through such a state."""
        round = state.round
        if state.turn < self._n or round < self._horizon or self.runner.read_round or self.rules.limited:
            return state
        mail = tuple(
            [
                own
                and tuple([DueLetter(u, 0, max(1, due - round), what, kind) for u, _, due, what, kind in own])
                for own in state.mail
            ]
        )
        deadlines = tuple([deadline and deadline - round for deadline in state.deadlines])
        copies = tuple([(v, copy._replace(sent=0, due=0)) for v, copy in state.copies])
        return state._replace(round=self._horizon, mail=mail, deadlines=deadlines, copies=copies)

    def is_stopped(self, state: RoundState) -> bool:
        return self._next_event(state) is not None

    def locals(self, state: RoundState) -> Sequence[LocalState]:
        return state.locals

    def choices(self, state: RoundState, *, every: bool = False) -> Choices:
        v = state.turn
        if v == self._n:
            return self._between_rounds(state)
        if state.held:
            return Choices(last_moves(v, state.held), (), False, False)
        arriving = self._arriving(state, v)
        free = [Move("step", v), *self._arrivals_of_copies(state, arriving)]
        costly = [*self._faults_of_vertex(state, arriving), *self._faults_of_mail(state, arriving)]
        return Choices(free, costly, False, False)

    def after(self, state: RoundState, move: Move) -> RoundState:
        kind, v, other, _ = move
        now = _Draft(state)
        if kind in BUDGET_OF:
            now.left = now.left.without(BUDGET_OF[kind])
        if kind != "step":
            now.silent = False
        match kind:
            case "step":
                self._post(now, v, self._step(now, v))
                self._go_on(now, v + 1)
            case "next round":
                self._next_round(now)
            case "crash" | "crash sending":
                self._crash(now, v, sending=kind == "crash sending")
            case "reach" | "miss":
                leaving, now.held = split_held(now.held, other)
                self._post(now, v, leaving)
                if not now.held:
                    self._go_on(now, v + 1)
            case "restart":
                now.locals[v], now.restarted = self.automata[v].restarted(now.locals[v]), True
                now.deadlines[v] = None
            case _:
                self._change_mail(now, move)
                if kind == "lie" and self._liars[v] == [other] and not (any(now.left) or now.copies):
                    # The turn offers no further choice.
                    self._post(now, v, self._step(now, v))
                    self._go_on(now, v + 1)
        return now.finished()

    def timed(self, moves: Sequence[Move], turn: Sequence[Move] = ()) -> Iterator[Timed]:
        crashes, restarts, lies = dict[int, ChosenCrash](), list[ChosenRestart](), list[ChosenLie]()
        delays: dict[tuple[int, int, int], tuple[int, ...]] = {}
        state, self._sendings = self.start, defaultdict(list)
        turns = []
        with suppress(Broken, TooLong):
            for place, move in enumerate([*moves, *list(turn) * TURNS]):
                if turn and place >= len(moves) and not (place - len(moves)) % len(turn):
                    turns.append(state.round)
                kind, v, other, _ = move
                letter = self._letter_of(state, move) if kind in ("lose", "copy arrives", "lie") else None
                if kind in ("crash", "crash sending"):
                    crashes[v] = ChosenCrash(v, state.round, None if kind == "crash" else ())
                elif kind == "reach" and other is not None:
                    crashes[v] = ChosenCrash(v, state.round, (*(crashes[v].reaching or ()), other))
                elif kind == "restart":
                    restarts.append(ChosenRestart(v, state.round))
                elif kind == "lose" and letter:
                    delays[letter.sender, v, letter.sent] = ()
                elif kind == "copy arrives" and letter:
                    delays[letter.sender, v, letter.sent] = 0, state.round - letter.due
                elif kind == "lie" and letter:
                    lies.append(ChosenLie(letter.sender, v, letter.sent, self.lies.index(letter.packed)))
                state = self.after(state, move)
        rounds, self._sendings = self._sendings, None
        fates = tuple(
            ChosenDelays(u, v, rounds[u, v].index(sent), late) for (u, v, sent), late in delays.items()
        )
        case = self.case._replace(
            crashes=tuple(crashes.values()), restarts=tuple(restarts), fates=fates or None, lies=tuple(lies)
        )
        if turns or self.rules.endless:
            case = case._replace(turns=tuple(turns), until=0 if turns else state.round + 1)
        # A crash keeps no run going, so one that comes before a step may be too late to happen.
        yield Timed(case, all(crash.reaching is not None or crash.round == 0 for crash in case.crashes))

    def punctual_lasso(self, stem: Sequence[Move]) -> Lasso | None:
        state, moves = reduce(self.after, stem, self.start), list(stem)
        met: dict[RoundState, int] = {}
        with suppress(Broken, TooLong):
            while len(moves) < len(stem) + MOST_PUNCTUAL_MOVES and not self.runner.read_round:
                if (choices := self.choices(state)).is_end:
                    break
                if (first := met.setdefault(self.key(state), len(moves))) < len(moves):
                    return Lasso(moves[:first], moves[first:])
                moves.append(choices.free[0])
                state = self.after(state, moves[-1])
        return None

    # The moves that a state has.

    def _between_rounds(self, state: RoundState) -> Choices:
        onward, last = [Move("next round", self._n)], self._stop
        if state.round == _BEFORE_THE_RUN:
            return Choices(onward, (), False, False)
        if state.round == last:
            return Choices((), (), True, True)
        upcoming = self._next_event(state)
        if upcoming is not None and (last is None or upcoming <= last or self._limit(state) < last):
            return Choices(onward, (), False, True)
        if state.silent or not self._may_be_disturbed(state):
            return Choices((), (), True, True)
        if last is None:
            self.runner.note_prolonged()
        return Choices(onward, (), True, True)

    def _faults_of_vertex(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        v, left, local = state.turn, state.left, state.locals[state.turn]
        if not self.automata[v].honest:
            return
        if left.restarts and state.round > 0 and local.status in ("waiting", "down"):
            yield Move("restart", v)
        # A crash between two steps ends as one does at the end of the first, and so need not be tried. But
        # `simulate` has no crash during the step of a restart.
        if left.crashes and v not in state.crashed and not state.restarted:
            if state.round == 0 or local.has_just_restarted:
                yield Move("crash", v)
            if self._takes_step(state, v, arriving):
                yield Move("crash sending", v)

    def _faults_of_mail(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        v, round, left = state.turn, state.round, state.left
        for letter in arriving if left.losses or left.duplicates else ():
            if letter.kind == "plain" and left.losses:
                yield Move("lose", v, letter.sender)
            if letter.kind == "plain" and left.duplicates:
                yield Move("duplicate", v, letter.sender)
        for traitor in self._liars[v] if state.locals[v].status != "down" else ():
            sent = round - 1 - self.lateness[traitor, v]
            if (
                sent < 0
                or traitor in [letter.sender for letter in arriving]
                or self.is_lost(sent, traitor, v)
            ):
                continue
            yield from (Move("lie", v, traitor, packed) for packed in self.lies)

    def _arrivals_of_copies(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        """A copy takes its edge for a round, and the messages behind it wait."""
        for place, (v, copy) in enumerate(state.copies):
            on_edge = [letter.kind for letter in arriving if letter.sender == copy.sender]
            if v == state.turn and on_edge in ([], ["plain"]):
                yield Move("copy arrives", v, copy.sender, place)

    def _letter_of(self, now: RoundState | _Draft, move: Move) -> DueLetter:
        """The message that a move adds to this round's mail, or that it loses or duplicates."""
        kind, v, sender, which = move
        assert sender is not None
        if kind == "lie":
            return DueLetter(sender, now.round - 1 - self.lateness[sender, v], now.round, which, "lie")
        if kind == "copy arrives":
            return now.copies[int(which)][1]
        return next(letter for letter in self._arriving(now, v) if letter.sender == sender)

    def _arriving(self, now: RoundState | _Draft, v: int) -> list[DueLetter]:
        """An edge delivers one letter in a round."""
        due = [letter for letter in now.mail[v] if letter.due <= now.round]
        if self.budgets.duplicates:
            return sorted({letter.sender: letter for letter in reversed(due)}.values())
        return due

    def _takes_step(self, now: RoundState | _Draft, v: int, arriving: Sequence[DueLetter]) -> bool:
        local = now.locals[v]
        if local.status == "waiting":
            return now.deadlines[v] == now.round or bool(arriving)
        return local.status == "asleep" and (bool(arriving) or self._is_due_to_start(v, now.round))

    def _is_due_to_start(self, v: int, round: int) -> bool:
        return v in self._starts and self._starts[v] <= round

    def _may_be_disturbed(self, now: RoundState | _Draft) -> bool:
        return any(not self.is_gone(local) and self._is_exposed(now, v) for v, local in enumerate(now.locals))

    def _is_exposed(self, now: RoundState | _Draft, v: int) -> bool:
        """Whether a fault can reach a vertex even in a round in which it has no mail and no step."""
        if self._liars[v] or (now.left.restarts and now.locals[v].status != "asleep"):
            return True
        in_first_round = now.round == 0 and now.turn < self._n
        if now.left.crashes and (in_first_round or now.locals[v].has_just_restarted):
            return True
        return bool(now.copies) and any(receiver == v for receiver, _ in now.copies)

    def _next_event(self, now: RoundState | _Draft) -> int | None:
        rounds = [letter.due for own in now.mail for letter in own]
        for v, local in enumerate(now.locals):
            if (deadline := now.deadlines[v]) is not None:
                rounds.append(deadline)
            elif local.status == "asleep" and v in self._starts:
                rounds.append(self._starts[v])
        if now.busy_until > now.round:
            rounds.append(now.busy_until)
        return max(min(rounds), now.round + 1) if rounds else None

    def _limit(self, now: RoundState | _Draft) -> float:
        """The last round that `max_rounds` allows. Those for which copies are held back do not count."""
        return self._max_rounds + now.held_back + sum(now.round - copy.due for _, copy in now.copies)

    # What they lead to.

    def _step(self, now: _Draft, v: int) -> Letters:
        """The vertex takes this round's mail, and its step if it has one. Gives what it sends."""
        local, arriving = now.locals[v], self._arriving(now, v)
        if arriving:
            now.mail[v] = tuple([letter for letter in now.mail[v] if letter not in arriving])
        if not self._takes_step(now, v, arriving):
            return ()
        starts = local.status == "asleep" and self._is_due_to_start(v, now.round)
        mail = tuple([(letter.sender, letter.packed) for letter in arriving])
        sent, now.locals[v] = self.automata[v].step(local, now.round, mail, starts)
        timeout = now.locals[v].timeout
        now.deadlines[v] = None if timeout is None else now.round + timeout
        return sent

    def _post(self, now: _Draft, v: int, sent: Letters) -> None:
        key = v, now.round, sent
        if (letters := self._letters.get(key)) is None:
            letters = self._letters[key] = list(self._carried(*key))
        for receiver, letter in letters:
            now.mail[receiver] += (letter,)
        if sent and self._has_last_round:
            last = max([now.round + 1, *(letter.due for _, letter in letters)])
            now.busy_until = max(now.busy_until, last if last > self._last_round else 0)
        if self._sendings is not None:
            for receiver, _ in sent:
                self._sendings[v, receiver].append(now.round)

    def _carried(self, v: int, round: int, sent: Letters) -> Iterator[tuple[int, DueLetter]]:
        for receiver, packed in sent:
            if not self.is_lost(round, v, receiver):
                yield receiver, DueLetter(v, round, round + 1 + self.lateness[v, receiver], packed)

    def _crash(self, now: _Draft, v: int, *, sending: bool) -> None:
        sent = self._step(now, v) if sending else ()
        now.locals[v], now.deadlines[v] = self.automata[v].crashed(now.locals[v]), None
        now.crashed |= {v}
        if not self._has_last_round:
            sent = tuple(letter for letter in sent if not self.is_gone(now.locals[letter[0]]))
        now.held = tuple(sorted(sent))
        if not sending:
            self._step(now, v)  # Its mail is lost.
        if not now.held:
            self._go_on(now, v + 1)

    def _change_mail(self, now: _Draft, move: Move) -> None:
        v, letter = move.vertex, self._letter_of(now, move)
        own = list(now.mail[v])
        if move.kind == "lose":
            own.remove(letter)
        elif move.kind == "duplicate":
            own[own.index(letter)] = letter._replace(kind="duplicated")
            now.copies = tuple(sorted([*now.copies, (v, letter._replace(kind="copy"))]))
        else:
            own.insert(0, letter)
            if self.rules.limited:
                now.held_back += now.round - letter.due
            now.copies = tuple(copy for copy in now.copies if copy != (v, letter))
        own.sort(key=lambda letter: (max(letter.due, now.round), letter.sender))
        now.mail[v] = tuple(own)

    def _next_round(self, now: _Draft) -> None:
        if now.round == _BEFORE_THE_RUN:
            now.round = 0
        else:
            upcoming = self._next_event(now)
            now.round = now.round + 1 if upcoming is None or self._may_be_disturbed(now) else upcoming
            now.silent = upcoming is None and now.round >= self._horizon
        if now.round > self._limit(now):
            raise TooLong
        self._go_on(now, 0)

    def _go_on(self, now: _Draft, first: int) -> None:
        """Take the turns from `first` on, until one offers a choice."""
        now.restarted, has_faults = False, any(now.left)
        for v in range(first, self._n):
            if self.is_gone(now.locals[v]):
                continue
            now.turn = v
            if self._is_exposed(now, v) or (has_faults and (now.mail[v] or self._takes_step(now, v, ()))):
                return
            self._post(now, v, self._step(now, v))
        now.turn = self._n
        self._tidy(now)

    def _tidy(self, now: _Draft) -> None:
        """At the end of a round, drop what is for vertices that are gone."""
        gone = {v for v, local in enumerate(now.locals) if self.is_gone(local)}
        byzantine = self.setup.scenario.faults.byzantine
        if byzantine and len(gone.union(byzantine)) == self._n:  # `simulate` then halts them.
            for v in byzantine:
                now.locals[v], now.deadlines[v] = TRAITOR, None
                gone.add(v)
        for v in gone:
            now.mail[v] = ()
        if now.copies:
            now.copies = tuple(copy for copy in now.copies if copy[0] not in gone)
