"""`heatsweep.check`."""

import inspect
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from typing import Any

from runtime.api.simulation import simulate
from runtime.experiments.check.budgets import Budgets
from runtime.experiments.check.report import CheckReport
from runtime.experiments.holds import Holds
from runtime.graphs.load import GraphSource
from runtime.public import public, require_keywords

RUNS = 5000


@public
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
    always: Holds | Sequence[Holds] | None = None,
    eventually: Holds | Sequence[Holds] | None = None,
    endless: bool = False,
    restarts: int = 0,
    losses: int = 0,
    duplicates: int = 0,
    traitors: int = 0,
    lies: Iterable[Any] | None = None,
    states: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> CheckReport:
    """Search for a small run of `protocol` that fails. The same call always gives the same answer.

    A run fails if it breaks a rule of the model, raises or does not end, or if a property returns False or
    fails an assertion. Each is a function, "file.py:function", or a list of those:
        holds: f(graph, result) judges the end of a run, given a networkx graph and the `Simulation`. It may
            also be the name of one of `heatsweep.properties`.
        always: f(graph, state) judges every moment. `state` maps the label of each live, honest vertex to a
            dict of what it has shown.

    `rng` is always varied, the order of the ids unless `ids` is given, and also:
        graphs: a list of graphs; by default the small connected ones by size, and then larger random ones.
        inputs: the values that a vertex may be given.
        weights: the values that an edge may be given. `weight=True` chooses them, unless a graph has its own.
        model="async": the order of deliveries, as far as `fifo` allows, and the moments of timeouts.
        crashes: the most vertices that crash, each perhaps when only some of a step's messages have left.
        restarts, losses, duplicates: the most restarts, lost messages, and messages that arrive twice.
        traitors: the most Byzantine vertices. Each may send any of the `lies` on each edge: one in each
            round, or without rounds, each lie once.

    The search explores up to `states` states, by default about 2 million, and samples up to
    `runs` runs where that is not all of them. `progress(states, runs)` is told of both. Ctrl-C ends the
    search with a report of what it has.

    Any other keyword of `simulate` goes to every run, but `rng` seeds the search, and `report` and `trace`
    are written for the counterexample alone.

    >>> async def local_maxima(vertex):
    ...     vertex.broadcast(None)
    ...     return all(vertex.id > other for other in await vertex.next_round())
    >>> found = check(local_maxima, "independent-set").counterexample
    >>> found.reason
    'independent_set does not hold: neither 0 nor a neighbour of it is in the set'
    >>> found.line
    'heatsweep.simulate([(0, 1), (1, 2)], local_maxima)'
    """
    from runtime.experiments.check.checker import Checker

    require_keywords("check", options, _KEYWORDS)
    budgets = Budgets.of(
        lies, crashes=crashes, restarts=restarts, losses=losses, duplicates=duplicates, traitors=traitors
    )
    job = Checker(
        protocol,
        holds=holds,
        always=always,
        eventually=eventually,
        endless=endless,
        graphs=graphs,
        inputs=inputs,
        weights=weights,
        budgets=budgets,
        options={"params": params, **options},
    )
    return job.search(runs, states, progress)


_KEYWORDS = sorted(
    {name for function in (check, simulate) for name in inspect.signature(function).parameters}
    - {"graph", "options", "gather"}
)
