"""`heatsweep.check`."""

import inspect
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from typing import Any

from runtime.api.simulation import simulate
from runtime.experiments.check.report import CheckReport
from runtime.experiments.holds import Holds
from runtime.graphs.load import GraphSource
from runtime.public import require_keywords

RUNS = 5000


def check(
    protocol: str | Callable[..., Awaitable[Any]],
    holds: Holds | Sequence[Holds] | None = None,
    graphs: Iterable[GraphSource] | None = None,
    inputs: Iterable[Any] | None = None,
    crashes: int = 0,
    params: Mapping[str, Any] | None = None,
    runs: int = RUNS,
    *,
    weights: Iterable[float] | None = None,
    **options: Any,
) -> CheckReport:
    """Search for a small run of `protocol` that fails. The same call always gives the same answer.

    A run fails if it breaks a rule of the model, raises or does not end, or if `holds(graph, result)`, given
    a networkx graph and the `Simulation`, returns False or fails an assertion. `holds` may also be the name
    of one of `heatsweep.properties`, "file.py:function", or a list of properties. The search makes up to
    `runs` runs, and shrinking a failure some more.

    The order of the ids and `rng` are always varied, and also:
        graphs: a list of graphs; by default the small connected ones by size, and then larger random ones.
        inputs: the values that a vertex may be given.
        crashes: the most vertices that crash, each perhaps when only some of a round's messages have left.
        weights: the values that an edge may be given. `weight=True` chooses them, unless a graph has its own.
        model="async": the delays of messages and of whole links.

    Any other keyword of `simulate` goes to every run, but `rng` seeds the search, and `report` and `trace`
    are written for the counterexample alone.

    >>> async def local_maxima(vertex):
    ...     vertex.broadcast(None)
    ...     return all(vertex.id > other for other in await vertex.next_round())
    >>> found = check(local_maxima, "independent-set").counterexample
    >>> found.reason
    'independent_set does not hold: neither 1 nor a neighbour of it is in the set'
    >>> found.line
    'heatsweep.simulate([(0, 1), (0, 2)], local_maxima, ids={0: 1, 1: 0, 2: 2})'
    """
    from runtime.experiments.check.course import Check

    require_keywords("check", options, _KEYWORDS)
    return Check(protocol, holds, graphs, inputs, crashes, weights, {"params": params, **options}).search(
        runs
    )


_KEYWORDS = sorted(
    {name for function in (check, simulate) for name in inspect.signature(function).parameters}
    - {"graph", "options", "progress", "gather"}
)
