"""The usual things to ask of a result, for `check(protocol, holds)`.

Each takes the networkx graph and the `Simulation`, and gives True or fails an assertion that says what is
wrong. Nothing is asked of a vertex that crashed or is Byzantine, and every other must have an output. An
output names a vertex by its id, or by its port if the vertices are anonymous.

>>> import heatsweep, networkx
>>> graph = networkx.cycle_graph(5)
>>> independent_set(graph, heatsweep.simulate(graph, "luby"))
True
"""

import inspect
import math
from collections.abc import Callable, Collection, Hashable
from numbers import Real
from typing import Any, Literal

import numpy as np

from actors import InputError, is_whole
from runtime.experiments.check.shared_result import SharedResult
from runtime.simulation.result import Simulation

__all__ = [
    "agreement",
    "colouring",
    "consensus",
    "distances",
    "independent_set",
    "matching",
    "minimum_spanning_tree",
    "one_leader",
    "spanning_tree",
]


def independent_set(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that the vertices whose output is true are a maximal independent set."""
    outputs = _outputs(graph, result)
    for v, joined in outputs.items():
        beside = [u for u in graph[v] if outputs.get(u)]
        if joined and beside:
            raise AssertionError(f"the neighbours {v!r} and {beside[0]!r} are both in the set")
        if not joined and not beside and all(u in outputs for u in graph[v]):
            raise AssertionError(f"neither {v!r} nor a neighbour of it is in the set")
    return True


def colouring(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that each output is a colour, and no two neighbours have the same."""
    outputs = _outputs(graph, result)
    for v, colour in outputs.items():
        if colour is None:
            raise AssertionError(f"{v!r} has no colour")
        for u in graph[v]:
            if u in outputs and outputs[u] == colour:
                raise AssertionError(f"the neighbours {v!r} and {u!r} both have the colour {colour!r}")
    return True


def matching(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that each output is a vertex's partner or None, and the matching is maximal."""
    outputs = _outputs(graph, result)
    partners = {v: _neighbor(graph, result, v, id) for v, id in outputs.items() if id is not None}
    for v, u in partners.items():
        if u in outputs and (u not in partners or partners[u] != v):
            raise AssertionError(f"{v!r} is matched to {u!r}, but {u!r} is not matched to {v!r}")
    for u, v in graph.edges:
        if all(end in outputs and end not in partners for end in (u, v)):
            raise AssertionError(f"the neighbours {u!r} and {v!r} are both unmatched")
    return True


def spanning_tree(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that the outputs give a spanning tree of each component.

    Each is a vertex's parent (None at a root), or all of its neighbours in the tree, or a `Tree`.
    """
    _forest(graph, result)
    return True


def minimum_spanning_tree(graph: Any, result: Simulation) -> Literal[True]:
    """Assert what `spanning_tree` does, and that no other tree weighs less."""
    import networkx as nx

    # All minimum spanning trees have the same weights, so no sum need be rounded.
    found, least = (
        sorted(graph[u][v].get("weight", 1) for u, v in tree.edges)
        for tree in (_forest(graph, result), nx.minimum_spanning_tree(_survivors(graph, result)))
    )
    if found != least:
        raise AssertionError(f"the tree weighs {sum(found)}, but there is one of {sum(least)}")
    return True


def distances(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that each output, or its `.distance`, is the weighted distance from the nearest initiator.

    A vertex that no path reaches has no output, None or infinity. Initiators are the nodes whose attribute
    `initiator` is true, as it is in the graph that `check` gives. After a crash, a distance may be anything
    from that in the whole graph to that among the survivors.
    """
    import networkx as nx

    if not any(starts for _, starts in graph.nodes(data="initiator")):
        raise InputError("distances needs a graph in which some nodes have the attribute initiator=True")

    def lengths(within: Any) -> dict[Hashable, float]:
        sources = [v for v, starts in within.nodes(data="initiator") if starts]
        return dict(nx.multi_source_dijkstra_path_length(within, sources)) if sources else {}

    least = lengths(graph)
    most = lengths(_survivors(graph, result)) if _faulty(result) else least
    for v in _survivors(graph, result):
        output = result.outputs.get(v)
        given = math.inf if output is None else getattr(output, "distance", output)
        low, high = least.get(v, math.inf), most.get(v, math.inf)
        if not isinstance(given, Real) or not _between(low, given, high):
            has = f"gives {given!r}" if v in result.outputs else "has no output"
            raise AssertionError(f"{v!r} {has}, but its distance is {high}")
    return True


def one_leader(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that each component has one leader, which may since have crashed.

    Either the output is True at the leader and False elsewhere, or it is the leader's id everywhere.
    """
    import networkx as nx

    outputs = _outputs(graph, result)
    for component in nx.connected_components(graph):
        own = {v: output for v, output in outputs.items() if v in component}
        if all(isinstance(output, bool | np.bool_) for output in own.values()):
            leaders = [v for v, leads in own.items() if leads]
            if len(leaders) > 1:
                raise AssertionError(f"{leaders[0]!r} and {leaders[1]!r} are both leaders")
            if not leaders and len(own) == len(component):
                raise AssertionError(f"the component of {next(iter(own))!r} has no leader")
        else:
            id = _common(own)
            if isinstance(id, bool) or not any(result.ids.get(v, math.nan) == id for v in component):
                raise AssertionError(f"the leader {id!r} is the id of no vertex in the component")
    return True


def agreement(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that all outputs are equal, and are one of the inputs if there are any."""
    if outputs := _outputs(graph, result):
        value = _common(outputs)
        if result.inputs and value not in result.inputs.values():
            raise AssertionError(f"all decide {value!r}, which was no vertex's input")
    return True


def consensus(graph: Any, result: Simulation) -> Literal[True]:
    """Assert that all outputs ever given are equal, those that were changed or lost in a crash too.

    If there are inputs, that value is an honest vertex's. It reads the history of the run, which `check`
    keeps for it, and `simulate` with `record=True`.
    """
    given = {v: outputs for v, outputs in _outputs_given(result).items() if outputs}
    for v, (first, *later) in given.items():
        for output in later:
            if output != first:
                raise AssertionError(f"{v!r} decides {first!r}, and then {output!r}")
    if given:
        value = _common({v: outputs[0] for v, outputs in given.items()})
        honest = [input for v, input in result.inputs.items() if v not in result.byzantine]
        if result.inputs and value not in honest:
            raise AssertionError(f"all decide {value!r}, which was no honest vertex's input")
    for v, output in _outputs(graph, result).items():
        if output != given[v][0]:
            raise AssertionError(f"{v!r} decides {given[v][0]!r}, and then {output!r}")
    return True


BY_NAME: dict[str, Callable[[Any, Simulation], object]] = {
    name.replace("_", "-"): globals()[name] for name in __all__
}
_SECTIONS = """
Parameters
----------
graph, result
    A networkx graph, and the `Simulation` of a run on it.

Returns
-------
bool
    True.

Raises
------
AssertionError
    If the property does not hold. It says at which vertices.
"""
for _property in BY_NAME.values():
    _property.__doc__ = f"{inspect.getdoc(_property)}\n{_SECTIONS}"


def _outputs(graph: Any, result: Simulation) -> dict[Hashable, Any]:
    faulty = _faulty(result)
    for v in graph:
        if v not in result.outputs and v not in faulty:
            raise AssertionError(f"{v!r} has no output")
    return result.outputs


def _outputs_given(result: Simulation) -> dict[Hashable, list[Any]]:
    if isinstance(result, SharedResult) and (kept := result.reader.given) is not None:
        return kept
    given: dict[Hashable, list[Any]] = {}
    for event in result.history:
        if event.kind == "output":
            given.setdefault(event.vertex, []).append(event.value)
    return given


def _faulty(result: Simulation) -> set[Hashable]:
    return {*result.crashed, *result.byzantine}


def _survivors(graph: Any, result: Simulation) -> Any:
    faulty = _faulty(result)
    return graph.subgraph(v for v in graph if v not in faulty) if faulty else graph


def _common(outputs: dict[Hashable, Any]) -> Any:
    (first, value), *others = outputs.items()
    for v, output in others:
        if output != value:
            raise AssertionError(f"{first!r} decides {value!r}, but {v!r} decides {output!r}")
    return value


def _between(low: float, value: Any, high: float) -> bool:
    """A sum of floats depends on its order, but one of whole numbers does not."""
    inexact = (bound for bound in (low, high) if isinstance(bound, float))
    return bool(low <= value <= high) or any(math.isclose(value, bound) for bound in inexact)


def _neighbor(graph: Any, result: Simulation, v: Hashable, id: Any) -> Hashable:
    try:
        if is_whole(id) and (u := result.label(int(id), at=v)) in graph[v]:
            return u
    except InputError:
        pass
    raise AssertionError(f"{v!r} names {id!r}, which is no neighbour of it")


def _forest(graph: Any, result: Simulation) -> Any:
    import networkx as nx

    outputs = _outputs(graph, result)
    named, mutual = {}, False
    for v, output in outputs.items():
        ends = getattr(output, "neighbors", getattr(output, "parent", output))
        mutual = mutual or isinstance(ends, Collection)
        ids = ends if isinstance(ends, Collection) else () if ends is None else (ends,)
        named[v] = [_neighbor(graph, result, v, id) for id in ids]
    forest = nx.empty_graph(outputs)
    for v, ends in named.items():
        for u in filter(outputs.__contains__, ends):
            if mutual and v not in named[u]:
                raise AssertionError(f"{v!r} has its edge to {u!r} in the tree, but {u!r} has not")
            if not mutual and v in named[u]:
                raise AssertionError(f"{v!r} and {u!r} are each other's parent")
            forest.add_edge(v, u)
    if cycles := nx.cycle_basis(forest):
        raise AssertionError(f"the tree has the cycle {', '.join(map(repr, cycles[0]))}")
    part = {v: place for place, tree in enumerate(nx.connected_components(forest)) for v in tree}
    for u, v in graph.edges:
        if u in part and v in part and part[u] != part[v]:
            raise AssertionError(f"the tree does not join {u!r} to {v!r}")
    return forest
