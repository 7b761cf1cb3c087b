"""What the vertices of a recorded run had shown by any round, found without going through the history."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from itertools import takewhile
from operator import itemgetter
from typing import Any

# A round, and what a vertex showed in it. None stands for a restart, which clears all that it had shown.
Change = tuple[int, dict[str, Any] | None]
# The round in which a vertex's life began, and by name the rounds and the values that it showed.
_Life = tuple[int, dict[str, list[tuple[int, Any]]]]


class ShownStates:
    """An index of each vertex's changes, which come in order of round."""

    def __init__(self, changes: Mapping[int, Iterable[Change]]) -> None:
        self._lives: dict[int, list[_Life]] = {v: [(0, {})] for v in changes}
        for v, lives in self._lives.items():
            for round, shown in changes[v]:
                if shown is None:
                    lives.append((round, {}))
                    continue
                for name, value in shown.items():
                    lives[-1][1].setdefault(name, []).append((round, value))

    def at(self, round: float) -> dict[int, dict[str, Any]]:
        """The state of each vertex that had one at the end of a round."""
        states = {}
        for v, lives in self._lives.items():
            so_far = takewhile(lambda named: named[1][0][0] <= round, _latest(lives, round).items())
            if state := {name: _latest(values, round) for name, values in so_far}:
                states[v] = state
        return states


def _latest(timed: list[tuple[int, Any]], round: float) -> Any:
    return timed[bisect_right(timed, round, key=itemgetter(0)) - 1][1]
