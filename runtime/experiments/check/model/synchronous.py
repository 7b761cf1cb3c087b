"""The states of a run with rounds.

Within a round the vertices take turns, in order, which changes nothing since mail takes a round. A turn
begins with any faults on the vertex and on its mail, one move for each. So a state has few moves, and no move
has more than one fault. Turns that offer no choice are taken at once, and have no state.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from actors.setup import Setup
from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.cases import Case, ChosenCrash, ChosenDelays, ChosenLie, ChosenRestart
from runtime.experiments.check.model.automaton import Automaton
from runtime.experiments.check.model.local import TRAITOR, Broken, Letters, Local
from runtime.experiments.check.model.step_runner import StepRunner
from runtime.experiments.check.model.world import (
    BUDGET_OF,
    Choices,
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
    """It was `sent` in a round and is `due` in a later one. Only a "plain" one can have a fault."""

    sender: int
    sent: int
    due: int
    packed: bytes
    kind: Literal["plain", "duplicated", "copy", "lie"] = "plain"


class RoundState(NamedTuple):
    """It is the `turn` of a vertex, or the end of the round if that is the number of vertices.

    `mail` has the letters for each vertex, and `copies` the receiver and letter of each duplicate that is yet
    to arrive. `held` are the last messages of the vertex whose turn it is, if it is crashing. A vertex that
    has `restarted` in this turn cannot crash in it. The run is `silent` if it would have ended a round ago.
    """

    round: int
    turn: int
    locals: tuple[Local, ...]
    mail: tuple[tuple[DueLetter, ...], ...]
    left: RemainingFaults
    crashed: frozenset[int] = frozenset()
    copies: tuple[tuple[int, DueLetter], ...] = ()
    held: Letters = ()
    restarted: bool = False
    silent: bool = False


class _Draft:
    """A `RoundState` that is being changed."""

    __slots__ = RoundState._fields

    def __init__(self, state: RoundState) -> None:
        self.round, self.turn, self.locals, self.mail = (
            state.round,
            state.turn,
            [*state.locals],
            [*state.mail],
        )
        self.left, self.crashed, self.copies, self.held, self.restarted, self.silent = state[4:]

    def finished(self) -> RoundState:
        faults = self.left, self.crashed, self.copies, self.held, self.restarted, self.silent
        return RoundState(self.round, self.turn, tuple(self.locals), tuple(self.mail), *faults)


class Synchronous(StateSpace[RoundState]):
    def __init__(
        self, case: Case, setup: Setup, budgets: Budgets, automata: Sequence[Automaton], runner: StepRunner
    ) -> None:
        super().__init__(case, setup, budgets, automata, runner)
        self._n = n = case.shape.n
        self.state_work = 2 + n // 3
        self._starts = {**dict.fromkeys(setup.initiators, 0), **setup.scenario.late_starts}
        self._liars = [self.traitors_beside(v) if self.lies else [] for v in range(n)]
        faults = setup.scenario.faults
        self._adversaries = () if faults.stateful else faults.adversaries
        self._letters: dict[tuple[int, int, Letters], list[tuple[int, DueLetter]]] = {}
        # While a run is being timed, the rounds in which a message left on each edge.
        self._sendings: defaultdict[tuple[int, int], list[int]] | None = None
        self.start = RoundState(
            _BEFORE_THE_RUN, n, tuple(map(self.first_local, range(n))), ((),) * n, self.first_left
        )

    def locals(self, state: RoundState) -> Sequence[Local]:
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
            case _:
                self._change_mail(now, move)
        return now.finished()

    def timed(self, moves: Sequence[Move]) -> Iterator[Timed]:
        crashes, restarts, lies = dict[int, ChosenCrash](), list[ChosenRestart](), list[ChosenLie]()
        delays: dict[tuple[int, int, int], tuple[int, ...]] = {}
        state, self._sendings = self.start, defaultdict(list)
        with suppress(Broken, TooLong):
            for move in moves:
                kind, v, other, letter = move
                if kind in ("crash", "crash sending"):
                    crashes[v] = ChosenCrash(v, state.round, None if kind == "crash" else ())
                elif kind == "reach" and other is not None:
                    crashes[v] = ChosenCrash(v, state.round, (*(crashes[v].reaching or ()), other))
                elif kind == "restart":
                    restarts.append(ChosenRestart(v, state.round))
                elif kind == "lose":
                    delays[letter.sender, v, letter.sent] = ()
                elif kind == "copy arrives":
                    delays[letter.sender, v, letter.sent] = 0, state.round - letter.due
                elif kind == "lie":
                    lies.append(ChosenLie(letter.sender, v, letter.sent, self.lies.index(letter.packed)))
                state = self.after(state, move)
        rounds, self._sendings = self._sendings, None
        fates = tuple(
            ChosenDelays(u, v, rounds[u, v].index(sent), late) for (u, v, sent), late in delays.items()
        )
        case = self.case._replace(
            crashes=tuple(crashes.values()), restarts=tuple(restarts), fates=fates or None, lies=tuple(lies)
        )
        # A crash keeps no run going, so one that comes before a step may be too late to happen.
        yield Timed(case, all(crash.reaching is not None or crash.round == 0 for crash in case.crashes))

    # The moves that a state has.

    def _between_rounds(self, state: RoundState) -> Choices:
        onward, last = [Move("next round", self._n)], self.setup.scenario.stop_after
        if state.round == _BEFORE_THE_RUN:
            return Choices(onward, (), False, False)
        if state.round == last:
            return Choices((), (), True, True)
        upcoming = self._next_event(state)
        if upcoming is not None and (last is None or upcoming <= last):
            return Choices(onward, (), False, True)
        if state.silent or not self._may_be_disturbed(state):
            return Choices((), (), True, True)
        if upcoming is None:
            self.runner.note_prolonged()
        return Choices(onward, (), True, True)

    def _faults_of_vertex(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        v, left, local = state.turn, state.left, state.locals[state.turn]
        if not self.automata[v].honest:
            return
        if left.restarts and state.round > 0 and local.status in ("waiting", "down"):
            yield Move("restart", v)
        if left.crashes and v not in state.crashed and not state.restarted:
            if state.round == 0 or _has_just_restarted(local):
                yield Move("crash", v)
            if self._takes_step(state, v, arriving):
                yield Move("crash sending", v)

    def _faults_of_mail(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        v, round, left = state.turn, state.round, state.left
        for letter in arriving if left.losses or left.duplicates else ():
            if letter.kind == "plain" and left.losses:
                yield Move("lose", v, letter.sender, letter)
            if letter.kind == "plain" and left.duplicates:
                yield Move("duplicate", v, letter.sender, letter)
        for traitor in self._liars[v] if round > 0 and state.locals[v].status != "down" else ():
            if traitor not in [letter.sender for letter in arriving]:
                for packed in self.lies:
                    yield Move("lie", v, traitor, DueLetter(traitor, round - 1, round, packed, "lie"))

    def _arrivals_of_copies(self, state: RoundState, arriving: Sequence[DueLetter]) -> Iterator[Move]:
        """A copy takes its edge for a round, and the messages behind it wait."""
        for v, copy in state.copies:
            on_edge = [letter.kind for letter in arriving if letter.sender == copy.sender]
            if v == state.turn and on_edge in ([], ["plain"]):
                yield Move("copy arrives", v, copy.sender, copy)

    def _arriving(self, now: RoundState | _Draft, v: int) -> list[DueLetter]:
        """An edge delivers one letter in a round."""
        due = [letter for letter in now.mail[v] if letter.due <= now.round]
        if self.budgets.duplicates:
            return sorted({letter.sender: letter for letter in reversed(due)}.values())
        return due

    def _takes_step(self, now: RoundState | _Draft, v: int, arriving: Sequence[DueLetter]) -> bool:
        local = now.locals[v]
        if local.status == "waiting":
            return local.deadline == now.round or bool(arriving)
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
        if now.left.crashes and (in_first_round or _has_just_restarted(now.locals[v])):
            return True
        return bool(now.copies) and any(receiver == v for receiver, _ in now.copies)

    def _next_event(self, now: RoundState | _Draft) -> int | None:
        rounds = [letter.due for own in now.mail for letter in own]
        for v, local in enumerate(now.locals):
            if local.deadline is not None:
                rounds.append(local.deadline)
            elif local.status == "asleep" and v in self._starts:
                rounds.append(self._starts[v])
        return max(min(rounds), now.round + 1) if rounds else None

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
        return sent

    def _post(self, now: _Draft, v: int, sent: Letters) -> None:
        key = v, now.round, sent
        if (letters := self._letters.get(key)) is None:
            letters = self._letters[key] = list(self._carried(*key))
        for receiver, letter in letters:
            now.mail[receiver] += (letter,)
        if self._sendings is not None:
            for receiver, _ in sent:
                self._sendings[v, receiver].append(now.round)

    def _carried(self, v: int, round: int, sent: Letters) -> Iterator[tuple[int, DueLetter]]:
        """A ready-made adversary loses a message, or delays all those on an edge alike."""
        for receiver, packed in sent:
            dues = [round + 1]
            for adversary in self._adversaries:
                dues = [due + delay for due in dues for delay in adversary(round, v, receiver, packed)]
            if dues:
                yield receiver, DueLetter(v, round, dues[0], packed)

    def _crash(self, now: _Draft, v: int, *, sending: bool) -> None:
        sent = self._step(now, v) if sending else ()
        now.locals[v] = self.automata[v].crashed(now.locals[v])
        now.crashed |= {v}
        now.held = tuple(sorted(letter for letter in sent if not self.is_gone(now.locals[letter[0]])))
        if not sending:
            self._step(now, v)  # Its mail is lost.
        if not now.held:
            self._go_on(now, v + 1)

    def _change_mail(self, now: _Draft, move: Move) -> None:
        v, letter = move.vertex, move.letter
        own = list(now.mail[v])
        if move.kind == "lose":
            own.remove(letter)
        elif move.kind == "duplicate":
            own[own.index(letter)] = letter._replace(kind="duplicated")
            now.copies = tuple(sorted([*now.copies, (v, letter._replace(kind="copy"))]))
        else:
            own.insert(0, letter)
            now.copies = tuple(copy for copy in now.copies if copy != (v, letter))
        own.sort(key=lambda letter: (max(letter.due, now.round), letter.sender))
        now.mail[v] = tuple(own)

    def _next_round(self, now: _Draft) -> None:
        if now.round == _BEFORE_THE_RUN:
            now.round = 0
        else:
            upcoming = self._next_event(now)
            now.silent = upcoming is None
            now.round = now.round + 1 if upcoming is None or self._may_be_disturbed(now) else upcoming
        if now.round > (self.setup.scenario.max_rounds or 0):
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
                now.locals[v] = TRAITOR
                gone.add(v)
        for v in gone:
            now.mail[v] = ()
        if now.copies:
            now.copies = tuple(copy for copy in now.copies if copy[0] not in gone)


def _has_just_restarted(local: Local) -> bool:
    """A crash between two steps ends as one does at the end of the first, and so need not be tried.

    But `simulate` has no crash during the step of a restart.
    """
    return local.lives > 0 and local.depth == 1
