"""A random walk through the states of a case, over the same remembered steps as the exploration.

Half of the runs without rounds pick each delivery uniformly. That seldom lets one message wait while many
others pass. So the other half give each edge a random priority, always serve the highest, and lower it at a
few random moments (PCT: Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010).
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from random import Random
from typing import Any, NamedTuple

from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.examiner import Examiner
from runtime.experiments.check.model.local import Broken
from runtime.experiments.check.model.state_space import BUDGET_OF, Choices, Move, Path, StateSpace, TooLong

# A run whose steps cost more than this is left to `simulate`.
_MOST_WORK = 50_000


class SampledPath(NamedTuple):
    """A walk of `length` moves. It was `cut` short if those became too many, or too slow."""

    path: Path | None
    length: int
    failure: Failure | None = None
    cut: bool = False


def walk(
    world: StateSpace[Any], scheduler: "Scheduler", most_moves: int, examiner: Examiner[Any] | None
) -> SampledPath:
    """One random run. With no examiner, it only chooses the moves."""
    state, path, length = world.start, None, 0
    most_work = world.runner.work + _MOST_WORK
    while length < most_moves and world.runner.work < most_work:
        choices = world.choices(state, every=True)
        if examiner and (failure := examiner.examine(state, choices, path)):
            return SampledPath(path, length, failure)
        if (move := scheduler.choose(choices, length)) is None:
            return SampledPath(path, length)
        try:
            state = world.after(state, move)
        except Broken:
            path = Path(path, move)
            return SampledPath(path, length, examiner.broken(path) if examiner else None)
        except TooLong:
            break
        path, length = Path(path, move), length + 1
    if world.rules.endless and length == most_moves:
        return SampledPath(path, length, examiner.examine_sequel(path) if examiner else None)
    return SampledPath(path, length, examiner.too_long(path) if examiner else None, cut=True)


class Scheduler:
    """The choices of one run, which is expected to have about `length` moves.

    After `patience` moves it turns fair: any message may be next, and comes before any timeout or lie.
    """

    def __init__(self, world: StateSpace[Any], length: int, patience: int, random: Random) -> None:
        self._random, self._patience, scenario = random, patience, world.setup.scenario
        # For each budget, the moves from which it wants to be spent, with the next one last.
        self._due = {
            budget: sorted((random.randrange(length) for _ in range(self._spent(most))), reverse=True)
            for budget, most in world.first_left._asdict().items()
            if most
        }
        self._lying = random.choice((0.1, 0.5, 0.9)) if world.case.traitors else 0
        self._priority: defaultdict[Hashable, float] | None = None
        self._changes: Sequence[int] = ()
        if scenario.asynchronous and random.random() < 0.5:
            self._priority = defaultdict(random.random)
            self._changes = [random.randrange(length) for _ in range(random.randrange(4))]
        self._by_edge = scenario.faults.fifo
        self._chain = None
        if "crashes" in self._due and not scenario.asynchronous and random.random() < 0.5:
            del self._due["crashes"]
            first = random.randrange(world.case.shape.n + 1 if random.random() < 0.75 else length)
            self._chain = _Chain(random, random.randint(1, world.first_left.crashes), first)

    def choose(self, choices: Choices, now: int) -> Move | None:
        """The next move, or None to end the run."""
        free, costly, is_end, _ = choices
        if self._chain and (move := self._chain.choose(choices, now)):
            return move
        if costly and (move := self._fault(costly, now, is_end) or self._lie(costly, now)):
            return move
        if is_end and not (free and self._goes_on(now)):
            return None
        if costly and not (free and now > self._patience):
            free = [*free, *(move for move in costly if move.kind == "timeout")]
        if len(free) == 1:
            return free[0]
        if self._priority is None or now > self._patience or free[0].kind == "reach":
            return free[int(self._random.random() * len(free))]
        return self._most_urgent(free, self._priority, now)

    def _spent(self, most: int) -> int:
        """Mostly all of a budget."""
        return most if self._random.random() < 0.75 else self._random.randint(0, most)

    def _fault(self, costly: Sequence[Move], now: int, is_end: bool) -> Move | None:
        for budget, due in self._due.items():
            if not due or (due[-1] > now and not is_end):
                continue
            if offered := [move for move in costly if BUDGET_OF.get(move.kind) == budget]:
                due.pop()
                return self._random.choice(offered)
        return None

    def _lie(self, costly: Sequence[Move], now: int) -> Move | None:
        if self._lying and now <= self._patience and self._random.random() < self._lying:
            lies = [move for move in costly if move.kind == "lie"]
            return self._random.choice(lies) if lies else None
        return None

    def _goes_on(self, now: int) -> bool:
        """A run that could end may yet have a fault."""
        return now <= self._patience and self._random.random() < 0.75

    def _most_urgent(self, moves: Sequence[Move], priority: defaultdict[Hashable, float], now: int) -> Move:
        channels = [move[:3] for move in moves] if self._by_edge else moves
        priorities = list(map(priority.__getitem__, channels))
        place = priorities.index(max(priorities))
        if now in self._changes:
            priority[channels[place]] -= 1
        elif moves[place].kind == "timeout":  # Or it might fire for ever.
            del priority[channels[place]]
        return moves[place]


class _Chain:
    """With rounds, crashes in which each vertex tells one other, and that one crashes in the next round.

    That keeps news from the rest for longest, and blind chance would seldom find it.
    """

    def __init__(self, random: Random, crashes: int, first: int) -> None:
        self._random, self._left, self._first = random, crashes, first
        self._heir: int | None = None
        self._round_has_crash = False

    def choose(self, choices: Choices, now: int) -> Move | None:
        free, costly = choices.free, choices.costly
        if free and free[0].kind == "next round":
            self._round_has_crash = False
        elif free and free[0].kind == "reach":
            *reaching, miss = free
            if self._heir is not None:
                return miss
            move = self._random.choice(reaching)
            self._heir = move.other
            return move
        elif self._left and not self._round_has_crash and now >= self._first:
            for move in costly:
                if move.kind == "crash sending" and self._heir in (None, move.vertex):
                    self._left, self._heir, self._round_has_crash = self._left - 1, None, True
                    return move
        return None
