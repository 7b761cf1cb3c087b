"""The graph of the states that a search has met, and the fair runs that go round in it for ever.

Such a run stays within one strongly connected component. What a state owes, a delivery or a timeout, stays
owed until a move settles it. So a component has a fair run just if its moves settle all that one of its
states owes, and that run can pass through any of its states.
"""

from array import array
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic

import numpy as np

from runtime.experiments.check.model.state_space import BUDGET_OF, STEPS, Choices, Lasso, Move, S, StateSpace

# In the choice of a stem, a fault counts as so many moves.
_FAULT_LENGTH = 1000


class StateGraph(Generic[S]):
    """The states that an exploration has met, and the moves between them.

    `numbers` has the number of each state, by its key. An edge is a place in the other three lists.

    It `may_have_cycle` once an edge leads to a state that is not newer.
    """

    def __init__(self, world: StateSpace[S]) -> None:
        self._world = world
        self.numbers: dict[S, int] = {}
        self.sources, self.targets, self.moves = array("i"), array("i"), list[Move]()
        self.may_have_cycle = False
        self._is_moment, self._is_end = bytearray(), bytearray()

    def add_state(self, key: S, choices: Choices) -> None:
        self.numbers[key] = len(self.numbers)
        self._is_moment.append(choices.is_moment)
        self._is_end.append(choices.is_end)

    def components(self, *, past_ends: bool) -> list[list[int]]:
        """The edges within each component that has any. Only a traitor can keep a run going `past_ends`."""
        if not self.may_have_cycle:
            return []
        from scipy.sparse.csgraph import connected_components

        sources, targets = np.array(self.sources), np.array(self.targets)
        edges = np.flatnonzero(past_ends | ~np.array(self._is_end, bool)[sources])
        _, component = connected_components(self._matrix(edges, np.ones(len(edges))), connection="strong")
        edges = edges[component[sources[edges]] == component[targets[edges]]]
        within = defaultdict[int, list[int]](list)
        for edge, number in zip(edges.tolist(), component[sources[edges]].tolist(), strict=True):
            within[number].append(edge)
        return list(within.values())

    def lassos(
        self, components: list[list[int]], is_wanted: Callable[[S], object]
    ) -> Iterator[tuple[S, Lasso]]:
        """For each component, nearest first, a wanted moment and a fair run that keeps returning to it."""
        keys, found = list(self.numbers), []
        for edges in components:
            moves = {self.moves[edge] for edge in edges}
            if self._world.owed(keys[self.sources[edges[0]]]) <= set().union(*map(_settled, moves)):
                states = {self.sources[edge] for edge in edges}
                if wanted := [
                    state for state in sorted(states) if self._is_moment[state] and is_wanted(keys[state])
                ]:
                    found.append((wanted, edges))
        if not found:
            return
        distance, last_edge = self._shortest_paths()
        nearest = [(min(wanted, key=distance.__getitem__), edges) for wanted, edges in found]
        for entry, edges in sorted(nearest, key=lambda pair: distance[pair[0]]):
            stem, state = [], entry
            while state:
                stem.append(self.moves[last_edge[state]])
                state = self.sources[last_edge[state]]
            yield keys[entry], Lasso(stem[::-1], self._turn(entry, edges, self._world.owed(keys[entry])))

    def _matrix(self, edges: Any, lengths: Any) -> Any:
        from scipy.sparse import csr_matrix

        ends = np.array(self.sources)[edges], np.array(self.targets)[edges]
        return csr_matrix((lengths, ends), shape=(len(self.numbers),) * 2)

    def _shortest_paths(self) -> tuple[Any, Any]:
        """For each state, its distance from the first, and the last edge of such a path."""
        from scipy.sparse.csgraph import dijkstra

        sources, targets = np.array(self.sources, np.int64), np.array(self.targets, np.int64)
        lengths = np.array([_FAULT_LENGTH if move.kind in BUDGET_OF else 1 for move in self.moves])
        # The matrix would add up the lengths of parallel edges.
        _, edges = np.unique(sources * len(self.numbers) + targets, return_index=True)
        distance, before = dijkstra(self._matrix(edges, lengths[edges]), indices=0, return_predecessors=True)
        edges = edges[before[targets[edges]] == sources[edges]]
        last_edge = np.zeros(len(self.numbers), np.int64)
        last_edge[targets[edges]] = edges
        return distance, last_edge

    def _turn(self, entry: int, edges: list[int], owed: set[Move]) -> list[Move]:
        """From the entry to each move that it owes, the nearest first, and back."""
        leaving = defaultdict[int, list[int]](list)
        for edge in edges:
            leaving[self.sources[edge]].append(edge)
        turn: list[Move] = []
        state = entry
        while owed or not turn or state != entry:
            paths, waiting = {state: list[int]()}, deque(leaving[state])
            while True:
                edge = waiting.popleft()
                path, state = [*paths[self.sources[edge]], edge], self.targets[edge]
                if owed & _settled(self.moves[edge]) if owed else state == entry:
                    break
                if state not in paths:
                    paths[state] = path
                    waiting += leaving[state]
            turn += [self.moves[edge] for edge in path]
            owed = owed - _settled(turn[-1])
        return turn


def without_loops(world: StateSpace[S], moves: Sequence[Move]) -> list[Move]:
    """Those of the moves that come to the same state and meet none twice."""
    state = world.start
    kept, lengths = list[Move](), {world.key(state): 0}
    for move in moves:
        state = world.after(state, move)
        kept.append(move)
        del kept[lengths.setdefault(world.key(state), len(kept)) :]
        while len(lengths) > len(kept) + 1:
            lengths.popitem()
    return kept


def _settled(move: Move) -> set[Move]:
    return {move, Move("timeout", move.vertex)} if move.kind in STEPS else {move}
