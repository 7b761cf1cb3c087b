"""Inputs that point at a neighbour, whatever the vertices call each other."""

from collections.abc import Hashable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from actors import InputError
from actors.naming import Naming
from actors.transport import Transport
from runtime.graphs.graph import Graph
from runtime.wording import quoted

_PLAIN = (type(None), bool, int, float, str, bytes)
# The key under which a copy's memo holds the function that replaces each `Neighbor`.
_REPLACE = object()


@dataclass(frozen=True)
class Neighbor:
    """A stand-in for a neighbour, to put anywhere in a vertex's input.

    The vertex sees that neighbour's id in its place, or its port if the vertices are anonymous. So a ring
    can be oriented, and a tree rooted, under any ids.

    Attributes
    ----------
    label
        The neighbour's label in the graph.

    Examples
    --------
    >>> import heatsweep
    >>> async def successor(vertex):
    ...     return vertex.input
    >>> ring = {v: Neighbor((v + 1) % 3) for v in range(3)}
    >>> heatsweep.simulate("cycle:3", successor, inputs=ring, ids={0: 10, 1: 11, 2: 12}).outputs
    {0: 11, 1: 12, 2: 10}
    """

    label: Hashable

    def __repr__(self) -> str:
        return f"Neighbor({self.label!r})"

    def __deepcopy__(self, memo: dict[Any, Any]) -> Any:
        """`deepcopy` knows the way through any container or object, so it does the replacing."""
        return memo[_REPLACE](self.label) if _REPLACE in memo else self


def name_neighbors(
    graph: Graph, inputs: Mapping[int, Any], naming: Naming | None, transport: Transport
) -> dict[int, Any]:
    """The inputs as the vertices see them. One that holds no `Neighbor` stays the object that it is.

    Each process may have only its own inputs. All raise the error of the lowest vertex that has one.
    """
    named, without_neighbors = dict(inputs), set[int]()
    failure = None
    for v in sorted(v for v, value in inputs.items() if type(value) not in _PLAIN):
        if id(value := inputs[v]) in without_neighbors:
            continue
        names = _NeighborNames(graph, naming, v)
        memo: dict[Any, Any] = {_REPLACE: names}
        try:
            copy = deepcopy(value, memo)
        except InputError as error:
            failure = v, str(error)
            break
        except RecursionError:
            failure = v, f"the input of {quoted(graph.text(v))} is nested too deeply"
            break
        except Exception:  # What cannot be copied fails only if its vertex reads it.
            continue
        if names.used:
            named[v] = copy
        else:
            without_neighbors.add(id(value))
    if failures := list(filter(None, transport.share(failure))):
        _, message = min(failures)
        raise InputError(message)
    return named


class _NeighborNames:
    """From a label to what vertex `v` calls that neighbour."""

    def __init__(self, graph: Graph, naming: Naming | None, v: int) -> None:
        self._graph, self._naming, self._v = graph, naming, v
        self._neighbors: set[int] | None = None

    @property
    def used(self) -> bool:
        return self._neighbors is not None

    def __call__(self, label: Hashable) -> int:
        graph, v = self._graph, self._v
        if self._neighbors is None:
            self._neighbors = set(graph.neighbors(v))
        where = f"the input of {quoted(graph.text(v))} has {Neighbor(label)!r}"
        try:
            neighbor = graph.find(label)
        except InputError as error:
            raise InputError(f"{where}, but {error}") from None
        if neighbor not in self._neighbors:
            raise InputError(f"{where}, but {quoted(graph.text(neighbor))} is no neighbour of it")
        return neighbor if self._naming is None else self._naming.names_at(v)[neighbor]
