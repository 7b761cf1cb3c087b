"""The exploration of every state of a case: first those that need no fault, then one, and so on.

So the first failure has the fewest faults, and a search that is cut short has still covered something that
can be named. Lies and timeouts count as faults here, since a protocol that retransmits has no last state.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Generic

from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.cycles import StateGraph
from runtime.experiments.check.examiner import Examiner
from runtime.experiments.check.model.local import Broken
from runtime.experiments.check.model.state_space import Move, Path, S, TooLong

MOST_MOVES = 5000
# A run that is longer waits for the next level, which allows twice as much. Or one endless run would take
# all.
_FIRST_LENGTH = 300
# Cycles are looked for at the end, and on the way at so many edges and at each doubling of that.
_FIRST_EDGES = 1024
# So many moves from one state take as much time and memory as a state.
_MOVES_PER_WORK = 8


class Exploration(Generic[S]):
    """The search of one case. It `is_complete` at the end, or `unbounded` if a run gets too long.

    Once it has `postponed` a long run, a level no longer stands for a number of faults.
    """

    def __init__(self, examiner: Examiner[S]) -> None:
        self.examiner, self._world = examiner, examiner.world
        self._levels = 0
        self._reduced = self._world.reduces
        # Depth first comes soonest to the ends of runs. But among cycles, its paths are far too long.
        self._breadth_first = self._world.rules.endless
        self.unbounded = self.postponed = False
        self._start_again()

    @property
    def is_complete(self) -> bool:
        return bool(self._graph.numbers) and not (self._open or self._next or self.unbounded)

    def next_level(self) -> Iterator[Failure | None]:
        """Allow one more fault than before. Gives a verdict for each new state."""
        self._levels += 1
        while self._levels_done < self._levels and not self.unbounded:
            self._levels_done += 1
            yield from self._level()

    def _start_again(self) -> None:
        self._graph = StateGraph(self._world)
        # States, each with its number, its path, the length of that, and the moves still to be tried.
        self._open: deque[tuple[S, int, Path | None, int, Sequence[Move]]] = deque()
        self._next: list[tuple[S, int, Path | None, int, Sequence[Move]]] = []
        self._length, self._edges_due, self._levels_done = _FIRST_LENGTH, _FIRST_EDGES, 0
        self._keeps_rounds = self._world.runner.read_round

    def _level(self) -> Iterator[Failure | None]:
        world, graph, examiner = self._world, self._graph, self.examiner
        self._open, self._next = deque(self._next if self._breadth_first else self._next[::-1]), []
        if self.postponed:
            self._length *= 2
        if not graph.numbers:
            yield self._visit(world.start, world.key(world.start), None, 0)
        take = self._open.popleft if self._breadth_first else self._open.pop
        after, key_of, numbers = world.after, world.key, graph.numbers
        while self._open and graph is self._graph:
            state, source, path, length, moves = take()
            world.runner.work += len(moves) // _MOVES_PER_WORK
            for move in moves:
                try:
                    if length >= MOST_MOVES:
                        raise TooLong
                    following = after(state, move)
                except Broken:
                    yield examiner.broken(Path(path, move))
                    continue
                except TooLong:
                    yield from self._cycles()
                    self.unbounded = True
                    yield examiner.too_long(path)
                    return
                if world.runner.read_round != self._keeps_rounds:  # States that were merged may differ.
                    self._start_again()
                    return
                if (target := numbers.get(key := key_of(following))) is None:
                    target = len(numbers)
                    yield self._visit(following, key, Path(path, move), length + 1)
                elif target <= source:
                    graph.may_have_cycle = True
                graph.sources.append(source)
                graph.targets.append(target)
                graph.moves.append(move)
            if len(graph.moves) >= self._edges_due or self.is_complete:
                self._edges_due *= 2
                yield from self._cycles()

    def _visit(self, state: S, key: S, path: Path | None, length: int) -> Failure | None:
        number, choices = len(self._graph.numbers), self._world.choices(state, every=not self._reduced)
        self._graph.add_state(key, choices)
        self._world.runner.work += self._world.state_work
        if choices.free and length > self._length:
            self.postponed = True
            self._next.append((state, number, path, length, choices.free))
        elif choices.free:
            self._open.append((state, number, path, length, choices.free))
        if choices.costly:
            self._next.append((state, number, path, length, choices.costly))
        return self.examiner.examine(state, choices, path)

    def _cycles(self) -> Iterator[Failure]:
        """A fair run that never ends, or never settles, as far as that is a failure.

        A search that leaves out orders of moves may go round a cycle and never try the moves beside it. So
        where there is one, it starts again with every order.
        """
        if not (self._reduced or self.examiner.judges_cycles):
            return
        components = self._graph.components(past_ends=self._world.rules.endless)
        if failure := self.examiner.examine_cycles(self._graph, components):
            yield failure
        if components and self._reduced:
            self._reduced, self._breadth_first = False, True
            self._start_again()
