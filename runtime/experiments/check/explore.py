"""Visiting every state of a case: first those that need no fault, then those that need one, and so on.

So the first failure has the fewest faults, and a search that is cut short has still covered something that
can be named. Lies and timeouts count as faults here, since a protocol that retransmits has no last state.
"""

from collections.abc import Iterator, Sequence
from typing import Generic

from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.model.local import Broken
from runtime.experiments.check.model.world import Move, Path, S, TooLong
from runtime.experiments.check.verdicts import Examiner

MOST_MOVES = 5000
# A run that is longer waits for the next level, which allows twice as much. Or one endless run would take
# all.
_FIRST_LENGTH = 300


class Exploration(Generic[S]):
    """It `is_complete` when no state is left. It gives up, and is `unbounded`, if a run gets too long.

    Once it has `postponed` a long run, a level no longer stands for a number of faults.
    """

    def __init__(self, examiner: Examiner[S]) -> None:
        self.examiner, self._world = examiner, examiner.world
        self._seen: set[S] = set()
        # States, each with its path, the length of that, and the moves that are still to be tried from it.
        self._open: list[tuple[S, Path | None, int, Sequence[Move]]] = []
        self._next: list[tuple[S, Path | None, int, Sequence[Move]]] = []
        self._length = _FIRST_LENGTH
        self.unbounded = self.postponed = False

    @property
    def is_complete(self) -> bool:
        return bool(self._seen) and not (self._open or self._next or self.unbounded)

    def next_level(self) -> Iterator[Failure | None]:
        """Allow one more fault than before. Gives a verdict for each new state."""
        self._open, self._next = self._next[::-1], []
        if self.postponed:
            self._length *= 2
        if not self._seen:
            yield self._visit(self._world.start, None, 0)
        after, seen, examiner = self._world.after, self._seen, self.examiner
        while self._open:
            state, path, length, moves = self._open.pop()
            for move in moves:
                try:
                    if length >= MOST_MOVES:
                        raise TooLong
                    following = after(state, move)
                except Broken:
                    yield examiner.broken(Path(path, move))
                except TooLong:
                    self.unbounded = True
                    yield examiner.too_long(path)
                    return
                else:
                    if following not in seen:
                        yield self._visit(following, Path(path, move), length + 1)

    def _visit(self, state: S, path: Path | None, length: int) -> Failure | None:
        self._seen.add(state)
        self._world.runner.work += self._world.state_work
        choices = self._world.choices(state)
        if choices.free and length > self._length:
            self.postponed = True
            self._next.append((state, path, length, choices.free))
        elif choices.free:
            self._open.append((state, path, length, choices.free))
        if choices.costly:
            self._next.append((state, path, length, choices.costly))
        return self.examiner.examine(state, choices, path)
