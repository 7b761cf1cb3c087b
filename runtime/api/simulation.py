"""Running any protocol on a graph."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from runtime.api.calling import Call, awaitable, blocking
from runtime.engines.job import Bandwidth, Engine, FilePath, Job, Progress, Settings
from runtime.engines.results import by_label
from runtime.graphs.graph import Graph
from runtime.graphs.load import GraphSource
from runtime.simulation.instance import IdSource, InputSource
from runtime.simulation.options import Adversaries, Model, Options
from runtime.simulation.plan import plan_simulation
from runtime.simulation.result import Simulation
from runtime.simulation.side_files import names_a_file


@blocking
def simulate(
    graph: GraphSource,
    protocol: str | Callable[..., Awaitable[Any]],
    *,
    start: Any = None,
    params: Mapping[str, Any] | None = None,
    weight: bool | str | None = None,
    inputs: InputSource | None = None,
    ids: IdSource = Options.ids,
    model: Model = Options.model,
    max_rounds: int | None = None,
    stop_after: int | None = None,
    record: bool = False,
    loss: float = 0.0,
    delay: int = 0,
    crash: Mapping[Any, int | tuple[int, Collection[Any]]] | None = None,
    restart: Mapping[Any, int | Collection[int]] | None = None,
    adversary: Adversaries = None,
    fifo: bool = True,
    byzantine: Mapping[Any, str | Callable[..., Awaitable[Any]]] | None = None,
    gather: bool = True,
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Simulation]:
    """Run `protocol(vertex, **params)` at every vertex, and count what it costs.

    Vertices go by their labels in every keyword and in the result.

    Parameters
    ----------
    graph
        A path, a built-in name, a networkx graph, or anything else that `load_graph` takes or gives.
    protocol
        An async function, a built-in or registered name, "file.py:function" or "module:function".
    start
        The initiators, or a dict from each to the round from which it is one. None is all vertices.
    params
        The protocol's arguments after the vertex.
    weight
        True or a name, to give `vertex.weights` the graph's weights.
    inputs
        Each `vertex.input`: a dict, a node attribute's name, or the path of a CSV or JSON file.
        `Neighbor(label)`, anywhere in an input, becomes that neighbour's id or port.
    ids
        "sorted" (0 to n - 1), "random", "labels", "anonymous", or a dict.
    model
        "sync"; "async", for no rounds and any number of messages on an edge; or "synchronised", which runs
        `synchronised(protocol)` there.
    max_rounds
        The run fails in this round. None is 100,000, or 10 (n + m) if that is more.
    stop_after
        The run ends well after the steps of this round.
    record
        Keep the outputs, shown values, crashes and restarts, for `Simulation.history` and `state`.
    loss, delay
        Each message's chance to vanish, and the most rounds by which it is late.
    crash
        By vertex, the first round in which it takes no step; or (round, neighbours) for a crash during that
        round's step, in which only the messages to those neighbours leave.
    restart
        By vertex, the round or a list of rounds in which it begins anew, with only its `storage`.
    adversary
        f(round, sender, receiver, message), which gives 0 for on time, d for d rounds late, None for lost,
        or a tuple of delays for several copies; or a list of such functions.
    fifo
        False lets the messages on an edge overtake each other, with `model="async"`.
    byzantine
        By vertex, the protocol that it runs in place of the others'. That has no parameters or output.
    gather
        With False, an MPI rank's `outputs`, `waiting`, `crashed`, `byzantine`, `inputs` and `history` are
        those of its own vertices. `cost`, `asleep` and `notes` are still the whole run's.
    {options of every run}

    Returns
    -------
    Simulation
        Each vertex's output, and the cost.

    Raises
    ------
    InputError
        If an argument is bad, or a file cannot be written or is one that the call reads.
    ProtocolError
        If a vertex raises or breaks a rule of the model, or the run reaches `max_rounds`.

    Examples
    --------
    >>> async def hops(vertex):
    ...     if not vertex.initiator:
    ...         await vertex.receive()
    ...     vertex.broadcast(None)
    ...     return vertex.round
    >>> result = simulate([("a", "b"), ("b", "c")], hops, start="a")
    >>> result.outputs, result.cost.messages
    ({'a': 0, 'b': 1, 'c': 2}, 4)
    """
    options = Options(
        protocol=protocol,
        start=start,
        params=params,
        inputs=inputs,
        ids=ids,
        model=model,
        max_rounds=max_rounds,
        stop_after=stop_after,
        record=record,
        loss=loss,
        delay=delay,
        crash=crash,
        restart=restart,
        adversary=adversary,
        fifo=fifo,
        byzantine=byzantine,
    )
    settings = Settings(rng, bandwidth, engine, machines, trace, report, progress, gather)
    return Call(graph, weight, settings, partial(_plan, source=graph, options=options))


def _plan(graph: Graph, settings: Settings, source: GraphSource, options: Options) -> Job[Simulation]:
    """The job of a call. Only the graph's source has the node attributes that `inputs` may name."""
    if isinstance(options.inputs, str) and not names_a_file(options.inputs):
        from runtime.graphs.attributes import node_attribute

        options = replace(options, inputs=by_label(graph, node_attribute(source, graph, options.inputs)))
    return plan_simulation(graph, settings, options)


simulate_async = awaitable(simulate)
