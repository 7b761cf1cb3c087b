"""The job of running any protocol on a graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import get_args

from trio.lowlevel import enable_ki_protection

from actors import InputError, ProtocolError, require_whole
from actors.faults.plan import USUAL_DELAY, Faults
from actors.network import Observer, Outcome
from actors.setup import Scenario
from protocols.classics.built_ins import BUILT_INS
from protocols.clustering.algorithm_2 import estimate_pagerank
from protocols.toolbox.synchroniser import synchronised
from runtime.engines.job import Job, Settings
from runtime.engines.results import by_label
from runtime.graphs.graph import Graph
from runtime.graphs.listing import lost_directions
from runtime.simulation.failures import RELIABLE, explain, toolbox_piece
from runtime.simulation.fault_plan import checked_protocol, plan_faults
from runtime.simulation.instance import find_inputs, find_naming, find_starts
from runtime.simulation.missing_await import AwaitWatch
from runtime.simulation.neighbor import name_neighbors
from runtime.simulation.notes import had_more_than_delays, outcome_notes
from runtime.simulation.options import Model, Options
from runtime.simulation.result import Simulation as Simulation

_UNDIRECTED = (
    "the graph is directed, but it runs as undirected: every edge carries messages both ways; "
    "to tell a vertex a direction, put a Neighbor in its input"
)
_BUILT_IN_NAMES = {function: name for name, function in BUILT_INS.items()}


@dataclass(frozen=True, kw_only=True)
class _WatchedJob(Job[Simulation]):
    watch: AwaitWatch
    unreliable: bool

    @enable_ki_protection  # The watch changes how warnings are shown, and must be able to put that back.
    async def run(self, observers: Sequence[Observer] = ()) -> Simulation:
        try:
            with self.watch.running():
                return await super().run(observers)
        except ProtocolError as error:
            explain(error, faulty=self.unreliable)
            raise


def plan_simulation(graph: Graph, settings: Settings, options: Options) -> Job[Simulation]:
    """The job behind `heatsweep.simulate`."""
    protocol = checked_protocol(options.protocol)
    initiators, late_starts = find_starts(graph, options.start)
    params = {} if options.params is None else options.params
    if protocol.definition is estimate_pagerank:  # Its seeds share the tokens, and none can count the others.
        params = {"seeds": max(1, len(initiators)), **params}
    program = protocol.bind(params)
    _require_model(options, settings)
    asynchronous, stop_after = options.model != "sync", options.stop_after
    if stop_after is not None:
        stop_after = require_whole("stop after", stop_after, 0)
    notes = list(graph.warnings)
    if lost_directions(graph):
        notes.append(_UNDIRECTED)
    faults = plan_faults(graph, options)
    if options.model == "synchronised":
        byzantine = {v: synchronised(own, stop_after=stop_after) for v, own in faults.byzantine.items()}
        program, faults = synchronised(program, stop_after=stop_after), replace(faults, byzantine=byzantine)
        stop_after = None
    max_rounds = options.max_rounds
    if max_rounds is None:
        max_rounds = max(_usual_limit(graph, faults, late_starts, asynchronous), stop_after or 0)
    naming = settings.shared_naming(partial(find_naming, graph, options.ids, settings.rng), notes.append)
    transport = settings.transport(graph)
    inputs = find_inputs(graph, options.inputs, notes.append, None if settings.gather else transport)
    scenario = Scenario(
        naming=naming,
        inputs=name_neighbors(graph, inputs, naming, transport),
        given_inputs=inputs,
        late_starts=late_starts,
        faults=faults,
        asynchronous=asynchronous,
        max_rounds=require_whole("max rounds", max_rounds, 0),
        stop_after=stop_after,
        record=bool(options.record),
    )
    watch = AwaitWatch(graph, protocol.site)
    unreliable = _is_unreliable(scenario)

    def gather(outcome: Outcome) -> Simulation:
        watch.check(outcome.outputs, outcome.cost.rounds)
        faulty = unreliable or had_more_than_delays(outcome.cost)
        caveat = (RELIABLE,) if faulty and toolbox_piece(protocol.site + outcome.waiting_at) else ()
        return Simulation(
            protocol=_BUILT_IN_NAMES.get(protocol.definition, protocol.name),
            outputs=by_label(graph, outcome.outputs),
            cost=outcome.cost,
            asleep=outcome.all_waiting.size + outcome.never_woken.size,
            waiting=tuple(graph.labels_of(outcome.waiting)),
            crashed=tuple(graph.labels_of(outcome.crashed)),
            notes=(*notes, *outcome_notes(graph, outcome), *caveat),
            graph=graph,
            stopped=outcome.stopped,
            byzantine=tuple(graph.labels_of(outcome.byzantine)),
            params={**protocol.defaults, **params},
            _ids=tuple(outcome.outputs),
            _standing=outcome.standing,
            _naming=naming,
            _inputs=inputs,
            _history=outcome.history,
            _outputs_elsewhere=outcome.output_count - len(outcome.outputs),
        )

    return _WatchedJob(
        graph, program, initiators, settings, gather, scenario, watch=watch, unreliable=unreliable
    )


def _require_model(options: Options, settings: Settings) -> None:
    model = options.model
    if model not in get_args(Model):
        raise InputError(f"the model is one of {', '.join(get_args(Model))}, not {model!r}")
    if model != "sync" and settings.machines:
        raise InputError("--machines counts synchronous rounds, and the asynchronous model has none")
    if not options.fifo and model != "async":
        why = (
            "the synchroniser needs messages in order"
            if model == "synchronised"
            else "rounds fix their order"
        )
        raise InputError(f"--no-fifo (fifo=False) lets messages overtake only with --model async: {why}")


def _usual_limit(graph: Graph, faults: Faults, late_starts: Mapping[int, int], asynchronous: bool) -> int:
    rounds = max(100_000, 10 * (graph.n + graph.m))
    if asynchronous:
        rounds *= 1 + (faults.delay or USUAL_DELAY)
    return rounds + max(chain(late_starts.values(), *faults.restarts.values()), default=0)


def _is_unreliable(scenario: Scenario) -> bool:
    """Delays are the asynchronous model's rule, and no fault of its links."""
    faults = scenario.faults
    if faults.loss or faults.crashes or faults.restarts or faults.byzantine or not faults.fifo:
        return True
    return faults.counted and not scenario.asynchronous
