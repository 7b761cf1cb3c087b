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
    ids: IdSource = "sorted",
    model: Model = "sync",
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
    rng: int = 0,
    bandwidth: Bandwidth = None,
    engine: Engine = "actors",
    gather: bool = True,
    machines: int | None = None,
    trace: FilePath | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Call[Simulation]:
    """Run `protocol(vertex, **params)` at every vertex, and count what it costs.

    `protocol` is an async function, a built-in's name, a registered name, "file.py:function" or
    "module:function". Vertices go by their labels in every keyword and in the result.

    The problem:
        start: the initiators, by default all; or a dict from each to the round from which it is one.
        weight: True or a name, to give `vertex.weights` the graph's weights.
        inputs: `vertex.input`, as a dict, a node attribute's name, or the path of a CSV or JSON file.
            `Neighbor(label)`, anywhere in an input, becomes that neighbour's id or port.
        ids: "sorted" (0 to n - 1), "random", "labels", "anonymous", or a dict.
        model: "sync"; "async", for no rounds and any number of messages on an edge; or "synchronised", which
            runs `synchronised(protocol)` there.

    Its end:
        max_rounds: the run fails there; by default at 100,000, or 10 (n + m) if that is more.
        stop_after: the run ends well after the steps of this round.
        record: keep the outputs, shown values, crashes and restarts, for `Simulation.history` and `state`.

    Faults:
        loss, delay: each message's chance to vanish, and the most rounds by which it is late.
        crash: the first round in which a vertex takes no step; or (round, neighbours) for a crash during
            that round's step, in which only the messages to those neighbours leave.
        restart: the round, or a list of rounds, in which a vertex begins anew, with only its `storage`.
        adversary: f(round, sender, receiver, message), which gives 0 for on time, d for d rounds late, None
            for lost, or a tuple of delays for several copies; or a list of such functions.
        fifo: False lets the messages on an edge overtake each other, with `model="async"`.
        byzantine: the protocol that a vertex runs in place of the others'. It has no parameters or output.

    Any run:
        rng: the seed of all random choices.
        bandwidth: the bits per edge, round and direction, or "unlimited".
        engine: "actors", or "mpi" for the ranks of mpiexec.
        gather: with False, a rank's `outputs`, `waiting`, `crashed`, `byzantine`, `inputs` and `history` are
            those of its own vertices. `cost`, `asleep` and `notes` are still the whole run's.
        machines: also count the run in the k-machine model.
        trace, report: the files for every message and for the replay page.
        progress: a function of the rounds and the messages so far, and the phase.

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
    """Only the graph's source has the node attributes that `inputs` may name."""
    if isinstance(options.inputs, str) and not names_a_file(options.inputs):
        from runtime.graphs.attributes import node_attribute

        options = replace(options, inputs=by_label(graph, node_attribute(source, graph, options.inputs)))
    return plan_simulation(graph, settings, options)


simulate_async = awaitable(simulate)
