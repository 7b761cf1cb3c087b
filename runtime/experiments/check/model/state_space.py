"""What the search needs of a case, with rounds or without: its states, and the moves between them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from actors import InputError, pack
from actors.setup import Setup
from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.cases import Case
from runtime.experiments.check.model.automaton import Automaton
from runtime.experiments.check.model.local import TRAITOR, Letters, LocalState
from runtime.experiments.check.model.step_runner import StepRunner

S = TypeVar("S", bound=Hashable)

Kind = Literal[
    # With rounds.
    "step",  # The vertex takes this round's mail, and its step if it has one.
    "crash sending",  # The same, but it crashes, and its messages are held for "reach" and "miss".
    "copy arrives",
    "next round",
    # Without rounds.
    "start",
    "deliver",
    "timeout",
    "discard",  # A message reaches a vertex that is down.
    "stop",  # The end of a crash. What the vertex sent since "crash" is held for "reach" and "miss".
    # In both.
    "crash",
    "reach",  # The messages that are held for one receiver leave, and those for earlier ones never do.
    "miss",  # None of the rest leaves.
    "restart",
    "lose",
    "duplicate",
    "lie",
]

# The kinds of move in which a vertex takes a step, in a run without rounds.
STEPS = ("start", "deliver", "timeout", "lie")

# Two turns of a cycle are compared, and a third keeps the run going beyond them.
TURNS = 3
MOST_PUNCTUAL_MOVES = 1000

BUDGET_OF = {
    "crash": "crashes",
    "crash sending": "crashes",
    "restart": "restarts",
    "lose": "losses",
    "duplicate": "duplicates",
}


class Move(NamedTuple):
    """Something that happens at a vertex. `other` is the sender of the `letter`, or a receiver.

    It names no round or tick, so that it means the same in each turn of a cycle.
    """

    kind: Kind
    vertex: int
    other: int | None = None
    letter: Any = None


class Path(NamedTuple):
    """The moves that lead to a state. The first state has None."""

    earlier: "Path | None"
    last: Move


def moves_of(path: Path | None) -> list[Move]:
    moves = []
    while path is not None:
        path, move = path
        moves.append(move)
    return moves[::-1]


def last_moves(v: int, held: Letters) -> list[Move]:
    """Those of a vertex that has crashed. What is `held` is in order of receiver."""
    return [*(Move("reach", v, receiver) for receiver in dict(held)), Move("miss", v)]


def split_held(held: Letters, receiver: int | None) -> tuple[Letters, Letters]:
    """What leaves by one of those moves, and what is still held."""
    if receiver is None:
        return (), ()
    leaving = tuple(letter for letter in held if letter[0] == receiver)
    return leaving, tuple(letter for letter in held if letter[0] > receiver)


class Choices(NamedTuple):
    """What can happen in a state. Faults, lies and timeouts are `costly`, and a search takes them last.

    A run may end there if it `is_end`. A state that lies within a round or a step is no `is_moment` of the
    run.
    """

    free: Sequence[Move]
    costly: Sequence[Move]
    is_end: bool
    is_moment: bool


class RemainingFaults(NamedTuple):
    """The faults that a run may still have."""

    crashes: int
    restarts: int
    losses: int
    duplicates: int

    def without(self, budget: str) -> "RemainingFaults":
        return self._replace(**{budget: getattr(self, budget) - 1})


class Lasso(NamedTuple):
    """An endless run: the moves of its `stem`, and then those of one `turn` again and again."""

    stem: Sequence[Move]
    turn: Sequence[Move]


class TimeRules(NamedTuple):
    """What makes one round unlike another, besides a run's `Setup`.

    The adversaries are `steady_from` a round, or else are not followed. A run may be `endless`, or be
    `limited` by a `max_rounds` of the user's.
    """

    steady_from: int | None
    endless: bool
    limited: bool


class Timed(NamedTuple):
    """A case for `simulate`. It is `exact` if it must give the run that it was made for."""

    case: Case
    exact: bool


class TooLong(Exception):
    """A run has passed its `max_rounds`, or has more in flight than a search can hold."""


@dataclass(eq=False)
class StateSpace(ABC, Generic[S]):
    """The *world* of a case: every way to add faults and delays. `setup` has no traitors in it."""

    case: Case
    setup: Setup
    budgets: Budgets
    automata: Sequence[Automaton]
    runner: StepRunner
    rules: TimeRules
    start: S = field(init=False)
    # The time that one of its states takes, in the units of `StepRunner.work`.
    state_work: int = field(init=False)
    # Whether `choices` leaves out moves. Of the runs that have an end, that loses none.
    reduces: bool = field(init=False, default=False)

    def __post_init__(self) -> None:
        case, setup, budgets, n = self.case, self.setup, self.budgets, self.case.shape.n
        self._adversaries = () if self.rules.steady_from is None else setup.scenario.faults.adversaries
        # The rounds or ticks by which the adversaries delay each message on an edge.
        self.lateness = {
            (u, v): sum(max(adversary(0, u, v, b""), default=0) for adversary in self._adversaries)
            for u, v in case.shape.arcs
        }
        self.lies = [pack(lie) for lie in budgets.lies]
        for lie, packed in zip(budgets.lies, self.lies, strict=True):
            if setup.bandwidth is not None and 8 * len(packed) > setup.bandwidth:
                raise InputError(
                    f"the lie {lie!r} packs to {8 * len(packed)} bits, but an edge carries {setup.bandwidth}"
                )
        self.first_left = RemainingFaults(
            min(budgets.crashes, n - 1), budgets.restarts, budgets.losses, budgets.duplicates
        )

    @abstractmethod
    def choices(self, state: S, *, every: bool = False) -> Choices:
        """The moves of a state. Unless `every` one is wanted, some that change no verdict are left out."""

    @abstractmethod
    def after(self, state: S, move: Move) -> S:
        """The state that a move leads to. Raises `Broken` or `TooLong`."""

    @abstractmethod
    def locals(self, state: S) -> Sequence[LocalState]: ...

    @abstractmethod
    def timed(self, moves: Sequence[Move], turn: Sequence[Move] = ()) -> Iterator[Timed]:
        """Cases in which `simulate` may begin with these moves, the most promising first.

        After them, it goes `TURNS` times through the moves of a `turn`.
        """

    def key(self, state: S) -> S:
        """One state for all those that have the same future. It serves for `locals` and `owed` too."""
        return state

    def owed(self, state: S) -> set[Move]:
        """The moves that a fair run cannot put off for ever. Any step of a vertex settles its timeout."""
        return set()

    def is_stopped(self, state: S) -> bool:
        """Whether `stop_after` has cut short the run that ends here."""
        return any(local.ending.cut_short for local in self.locals(state))

    @abstractmethod
    def punctual_lasso(self, stem: Sequence[Move]) -> Lasso | None:
        """The run that goes on from some moves with no fault or delay, if that soon comes round a cycle."""

    def is_lost(self, round: int, sender: int, receiver: int) -> bool:
        """Whether an adversary loses what is sent then."""
        return not all(adversary(round, sender, receiver, b"") for adversary in self._adversaries)

    def first_local(self, v: int) -> LocalState:
        """A vertex before the run, which `crash` may have dead from the beginning."""
        automaton, crash = self.automata[v], self.setup.scenario.faults.crashes.get(v)
        if v in self.case.traitors:
            return TRAITOR
        return automaton.crashed(automaton.first) if crash == (0, None) else automaton.first

    def is_gone(self, local: LocalState) -> bool:
        """Whether the vertex will never take a step, so that mail to it can be dropped at once."""
        if local.status == "down":
            return not self.budgets.restarts
        return local.status in ("returned", "traitor")

    def traitors_beside(self, v: int) -> list[int]:
        return [u for u in self.setup.topology.neighbors(v) if u in self.case.traitors]
