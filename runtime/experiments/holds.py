"""The keyword `holds` of `check` and `study`: finding the properties, and asking them of a result."""

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from actors import InputError
from runtime.experiments.check.properties import BY_NAME, consensus
from runtime.graphs.graph import Graph
from runtime.simulation.failures import add_lines, frames_of, source_lines
from runtime.simulation.registry import find_function
from runtime.simulation.result import Simulation
from runtime.simulation.signatures import definition_site
from runtime.wording import did_you_mean, quoted

# It is given a graph, and a result or, as an invariant, a state.
Property = Callable[[Any, Any], object]
Holds = Property | str

_HERE = os.path.dirname(__file__) + os.sep


class Refusal(NamedTuple):
    """Why a property does not hold, and the user's lines that said so."""

    reason: str
    lines: tuple[str, ...] = ()


def find_properties(holds: Any) -> list[Property]:
    """The properties of `holds`: None, a function, a name, "file.py:function", or a list of those."""
    if holds is None:
        return []
    return [_find(one) for one in (holds if isinstance(holds, list | tuple) else [holds])]


def find_state_properties(given: Any, keyword: str) -> list[Property]:
    """Those of `always` or `eventually`: None, a function, "file.py:function", or a list of those."""
    if given is None:
        return []
    listed = given if isinstance(given, list | tuple) else [given]
    found = [find_function(one) if isinstance(one, str) and _names_a_function(one) else one for one in listed]
    for one in found:
        if isinstance(one, str) or one in BY_NAME.values():
            raise InputError(
                f"{keyword} takes a function of (graph, state), or file.py:function; a name goes in holds"
            )
    return [_checked(one, keyword, "state") for one in found]


def needs_record(properties: Iterable[Property]) -> bool:
    """Whether a run must keep its history for one of them."""
    return consensus in properties


def property_graph(
    graph: Graph,
    initiators: Iterable[int],
    attributes: Mapping[Hashable, Mapping[str, Any]],
    weight_name: str | None,
) -> Any:
    """A networkx graph that is the property's to keep.

    Its nodes have their `attributes` and `initiator`. Only if the run had weights do its edges have a
    `weight`, which they also have under `weight_name`.
    """
    import networkx as nx

    labels, made = graph.labels_of(range(graph.n)), nx.Graph()
    made.add_nodes_from(labels, initiator=False)
    nodes = made.nodes
    for label, data in attributes.items():
        nodes[label].update(data, initiator=False)
    for v in initiators:
        nodes[labels[v]]["initiator"] = True
    keys = ("weight", weight_name or "weight") if graph.weighted else ()
    for u in range(graph.n):
        for v, weight in zip(graph.neighbors(u), graph.neighbor_weights(u), strict=True):
            if u < v:
                made.add_edge(labels[u], labels[v], **dict.fromkeys(keys, weight))
    return made


def node_attributes(source: Any) -> dict[Hashable, dict[str, Any]]:
    """Those that the nodes have, if `source` is a networkx graph."""
    import networkx as nx

    nodes = source.nodes(data=True) if isinstance(source, nx.Graph) else ()
    return {label: data for label, data in nodes if data}


def ask(
    holds: Property,
    graph: Any,
    result: Simulation | Mapping[Hashable, Any],
    name: str | None = None,
    passing: Callable[[object], None] | None = None,
) -> Refusal | None:
    """Why a property, which may be given a `name`, does not hold.

    None if it holds: it gave a true value, or gave None and failed no assertion. `passing` is told which.
    """
    name = name or name_of(holds)
    try:
        verdict = holds(graph, result)
        lazy = inspect.iscoroutine(verdict) or inspect.isgenerator(verdict)
        if verdict is None or (verdict and not lazy):
            if passing:
                passing(verdict)
            return None
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # What `pytest.fail` raises is no `Exception`.
        if not isinstance(error, Exception) and type(error).__name__ != "Failed":
            raise
        return _raised(name, error)
    if lazy:
        verdict.close()  # type: ignore[attr-defined]
        raise _misuse(
            holds, f"gave a {type(verdict).__name__}; it must be a plain function that gives a bool"
        )
    return Refusal(f"{name} does not hold")


def name_of(function: Any) -> str:
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    return "the property" if name == "<lambda>" else name


def _find(holds: Any) -> Property:
    found: Any = holds
    if isinstance(holds, str) and _names_a_function(holds):
        found = find_function(holds)
    elif isinstance(holds, str) and (found := BY_NAME.get(holds.replace("_", "-"))) is None:
        advice = did_you_mean(holds, BY_NAME) or f"; give file.py:function, or one of {', '.join(BY_NAME)}"
        raise InputError(f"no property is called {quoted(holds)}{advice}")
    return _checked(found, "holds", "result")


def _names_a_function(text: str) -> bool:
    return ":" in text or text.endswith(".py")


def _checked(function: Any, keyword: str, second: str) -> Property:
    if not callable(function):
        raise InputError(
            f"{keyword} is a function of the graph and the {second}, not {type(function).__name__}"
        )
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        raise _misuse(function, f"must take (graph, {second})") from None
    except ValueError:
        pass  # Some built-ins have no signature to check.
    return function  # type: ignore[no-any-return]


def _raised(name: str, error: BaseException) -> Refusal:
    asserted = isinstance(error, AssertionError) or not isinstance(error, Exception)
    what = "does not hold" if asserted else f"raised {type(error).__name__}"
    words, *more = str(error).splitlines() or [""]
    reason = f"{name} {what}: {words}" if words else f"{name} {what}"
    lines = source_lines(frame for frame in frames_of(error)[:2] if not frame[0].startswith(_HERE))
    return Refusal(reason, tuple(filter(None, (lines, *more))))


def _misuse(holds: Any, reason: str) -> InputError:
    error = InputError(f"{name_of(holds)} {reason}")
    add_lines(error, definition_site(holds))
    return error
