"""The public function `check`."""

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
    """Search for a small run of a protocol that fails, or prove that there is none.

    A run fails if it breaks a rule of the model, raises or does not end, or if a property returns False or
    fails an assertion. A property is a function, "file.py:function", or a list of those. `rng` is always
    varied, and so is the order of the ids unless `ids` is given. The same call gives the same answer.

    Parameters
    ----------
    protocol
        An `async def` function, or the name of one, as in `simulate`.
    holds
        f(graph, result) judges the end of a run, given a networkx graph and the `Simulation`. It may also be
        the name of one of `heatsweep.properties`.
    graphs
        A list of graphs. Without it, the small connected ones by size, and then larger random ones.
    inputs
        The values that a vertex may be given. A dict or a file fixes the inputs.
    crashes
        The most vertices that crash, each perhaps when only some of a step's messages have left.
    params
        The protocol's parameters.
    runs
        The most runs to sample where the states do not cover all.
    weights
        The values that an edge may be given. `weight=True` chooses them, unless a graph has its own.
    always
        f(graph, state) judges every moment. `state` maps the label of each live, honest vertex to a dict of
        what it has shown.
    eventually
        f(graph, state) must hold for good from some moment of every fair run. It implies `endless`.
    endless
        Whether a run may go on for ever. `holds` then judges the runs that do end.
    restarts, losses, duplicates
        The most restarts, lost messages, and messages that arrive twice.
    traitors, lies
        The most Byzantine vertices, and what they may send on each edge: one lie in each round, or without
        rounds, each lie as often as it is listed.
    states
        The most states to explore. Without it, up to 2 million, and fewer if they are slow.
    progress
        A function that is told the states and the runs so far. Ctrl-C gives a report of those.
    **options
        Keywords of `simulate` for every run. With `model="async"`, every order of deliveries and timeouts is
        tried. `rng` seeds the search, and `report` and `trace` are written for the counterexample alone.

    Returns
    -------
    CheckReport
        The counterexample if there is one, and whether the search was exhaustive.

    Raises
    ------
    InputError
        If an argument is bad. A protocol's own errors are counterexamples, and are not raised.

    Examples
    --------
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
