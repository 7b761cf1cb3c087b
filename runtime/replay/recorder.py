"""Watching a run, and writing its page when it ends or fails."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import chain
from typing import Any

from actors import InputError, ProtocolError
from actors.naming import Ports
from actors.observers import Events
from actors.setup import Scenario
from actors.wire import Letter
from runtime.atomic import check_writable, replacing
from runtime.clustering.results import Cluster, Pagerank
from runtime.graphs.graph import Graph
from runtime.replay.diagram import MAX_MESSAGES, MAX_VERTICES, DiagramEvent, DiagramLog, states_by_event
from runtime.replay.document import render, size_in_page
from runtime.replay.drawn_graph import DrawnGraph
from runtime.replay.ending import Verdict, describe_ending, describe_verdict, draw_neighborhood
from runtime.replay.message_log import MOST_COPIES, ON_TIME, Delays, MessageLog
from runtime.replay.state_log import StateLog
from runtime.replay.text import page_column, page_value
from runtime.replay.traffic import Traffic
from runtime.wording import clipped

MAX_PAGE_BYTES = 9_500_000
# The entries of the journal that only a vertex which is awake can cause.
_SIGNS_OF_LIFE = ("show", "storage", "output", "return", "timeout", "unsent")


@contextmanager
def recording(
    path: str | os.PathLike[str], graph: Graph, *, verdict: Verdict | None = None
) -> Iterator["Recorder"]:
    """The observer behind `report=`. If the protocol fails, it writes the page of the rounds until then.

    Parameters
    ----------
    path, graph
        The page's file, and the graph of the run.
    verdict
        Why the run is a counterexample, if it is one.

    Yields
    ------
    Recorder
        An observer for the run. Its `write(result)` writes the page.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import heatsweep, pathlib, tempfile
    >>> result = heatsweep.simulate("path:3", "luby")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     with recording(page := pathlib.Path(folder, "outputs.html"), result.graph) as recorder:
    ...         recorder.write(result)  # It has watched no round, so the page has only the outputs.
    ...     page.exists()
    True
    """
    check_writable(path)
    recorder = Recorder(path, graph, verdict=verdict)
    try:
        yield recorder
    except ProtocolError as failure:
        with suppress(InputError):  # The protocol's failure is the one to report.
            recorder.write(failure)
        raise


def write_page(path: str | os.PathLike[str], result: Cluster | Pagerank) -> None:
    """The page of a result whose run was not watched, or that had none. It has no player."""
    Recorder(path, result.graph, played=False).write(result)


class Recorder:
    """The observer that gathers a run's page.

    A round's letters are held until its events have come, or cannot come, since those have their fates.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        graph: Graph,
        *,
        played: bool = True,
        verdict: Verdict | None = None,
    ) -> None:
        self._path = path
        self._graph = graph
        self._played = played
        self._verdict = verdict
        self._drawn = DrawnGraph(graph)
        self._traffic = Traffic()
        self._messages = MessageLog()
        self._states = StateLog()
        self._diagram = DiagramLog()
        self._held: tuple[int, list[Letter]] | None = None
        self._outages: list[tuple[int, int, bool]] = []
        # By index, each round from which a vertex reads no mail, with True, or reads it again, with False.
        self._stopped = defaultdict[int, list[tuple[int, bool]]](list)
        self._last_event = self._last_arrival = 0
        self._scenario = Scenario()

    def begin(self, scenario: Scenario) -> None:
        """Learn the run's ids, inputs and model."""
        self._scenario = scenario

    def __call__(self, round: int, letters: list[Letter]) -> None:
        self._record_held()
        self._held = round, letters

    def events(self, round: int, events: Events) -> None:
        drawn, states, slots = self._drawn, self._states, self._drawn.slots
        self._last_event = round
        self._record_held(events if self._held and self._held[0] == round else None)
        self._diagram.add(events.entries)
        drawn.wake(round, [entry.vertex for entry in events.entries if entry.kind in _SIGNS_OF_LIFE])
        for _, before_steps, v, kind, value in events.entries:
            if kind in ("crash", "restart"):
                self._outages.append((round, v, kind == "crash"))
            if slots[v] >= 0:
                states.note(round, slots[v], kind, value)
            if kind in ("crash", "restart", "return"):
                self._stopped[v].append((round if before_steps else round + 1, kind != "restart"))
        if events.unsent:
            self._record_unsent(round, events.unsent)

    def write(self, result: object) -> None:
        """Write the page for a `Cluster`, a `Pagerank`, a `Simulation` or a `ProtocolError`."""
        self._record_held()
        data = self._describe(result)
        if isinstance(result, Cluster | Pagerank):
            self._states.drop_outputs()
        elif events := self._diagram_events(data):
            data["events"] = [event.to_json() for event in events]
            if self._scenario.asynchronous:
                self._states = states_by_event(events)
        page = self._page_that_fits(data)
        with replacing(self._path) as file:
            file.write(page)

    def _record_held(self, events: Events | None = None) -> None:
        if self._held is None:
            return
        (round, letters), self._held = self._held, None
        drawn, log = self._drawn, self._messages
        senders = [letter[0] for letter in letters]
        drawn.meet(chain(senders, *(letter[1] for letter in letters)))
        drawn.wake(round, senders)
        places = self._count(round, letters)
        slots, since, sent, received = drawn.slots, drawn.since, drawn.sent, drawn.received
        fates = _RoundDelays(round, events, slots) if events and events.fates else None
        arrivals = (due for fate in (events.fates if events else ()) for due in fate.arrivals)
        self._last_arrival = max(self._last_arrival, round + 1, max(arrivals, default=0))
        for sender, receivers, packed, phase in letters:
            watched = drawn.slots_of(receivers)
            delays = fates.take(sender, watched) if fates else [ON_TIME] * len(watched)
            for slot, own in zip(watched, delays, strict=True):
                received[slot] += 1
                if own and round + 1 + own[0] < since[slot]:
                    since[slot] = round + 1 + own[0]
            if (origin := slots[sender]) >= 0:
                sent[origin] += len(receivers)
                if watched:
                    log.add(origin, watched, packed, places[phase], delays)

    def _count(self, round: int, letters: list[Letter]) -> dict[str, int]:
        """Begin a round with its true totals. Gives the place of each of its phases in the message log."""
        log, traffic = self._messages, self._traffic
        tallies: dict[str, list[int]] = {}
        for _, receivers, packed, phase in letters:
            tally = tallies.setdefault(phase, [0, 0])
            tally[0] += len(receivers)
            tally[1] += len(receivers) * len(packed)
        for phase, (messages, size) in tallies.items():
            traffic.add(round, phase, messages, 8 * size)
        log.begin_round(round, sum(messages for messages, _ in tallies.values()))
        return {phase: log.place_of(phase, traffic.series_of(phase)) for phase in tallies}

    def _record_unsent(self, round: int, letters: list[Letter]) -> None:
        """Record the letters of a failed round, which are drawn and count for nothing."""
        drawn, log = self._drawn, self._messages
        drawn.meet(chain.from_iterable(letter[1] for letter in letters))
        log.begin_round(round, 0)
        for sender, receivers, packed, phase in letters:
            if (origin := drawn.slots[sender]) >= 0 and (watched := drawn.slots_of(receivers)):
                place = log.place_of(phase, self._traffic.series_of(phase))
                log.add(origin, watched, packed, place, [None] * len(watched))

    def _page_that_fits(self, data: dict[str, Any]) -> bytes:
        """The page, with its two logs thinned to fit. All else has fixed limits, which leave them room."""
        log, states = self._messages, self._states
        log.thin(log.budget)
        states.thin(states.budget)
        while True:
            messages, shown = log.to_json(), states.to_json(self._drawn.slots)
            sizes = (
                size_in_page(messages["contents"]) + 12 * len(log),
                size_in_page(shown["values"] + shown["outputs"]) + 12 * len(states),
            )
            if (size := sum(sizes)) <= MAX_PAGE_BYTES:
                page = render({**data, "messages": messages, "states": shown})
                if (size := len(page)) <= MAX_PAGE_BYTES:
                    return page
            share = max(0.5, 1 - 1.1 * (size - 0.98 * MAX_PAGE_BYTES) / max(sizes))
            larger = states if sizes[1] > sizes[0] else log
            larger.thin(int(len(larger) * share))

    def _describe(self, result: object) -> dict[str, Any]:
        graph, drawn = self._graph, self._drawn
        if not self._played:
            assert isinstance(result, Cluster | Pagerank)
            draw_neighborhood(result, drawn)
        # First, since these may add to the drawing.
        named = [*(v for _, v, _ in self._outages), *self._scenario.faults.byzantine]
        ending = describe_ending(result, drawn, [*named, *self._states.marked_ends()])
        if self._verdict is not None:
            ending |= describe_verdict(self._verdict, drawn)
        edges, edges_within = drawn.edges(heaviest=isinstance(result, Cluster | Pagerank))
        vertices, slots = drawn.vertices, drawn.slots
        return {
            **ending,
            **self._describe_scenario(),
            "played": self._played,
            "rounds": self._last_round(ending) if self._played else 0,
            "graph": {"vertices": graph.n, "edges": graph.m},
            "tookPart": drawn.took_part,
            "labels": [clipped(graph.text(v)) for v in vertices],
            "indices": vertices,
            "degrees": [graph.degree(v) for v in vertices],
            "since": drawn.since,
            "sent": drawn.sent,
            "received": drawn.received,
            "outages": [(round, slots[v], down) for round, v, down in self._outages if slots[v] >= 0],
            "stopped": [self._stopped.get(v, []) for v in vertices],
            "edges": list(edges),
            "weights": list(edges.values()) if graph.weighted else None,
            "edgesWithin": edges_within,
            "traffic": self._traffic.to_json(),
        }

    def _diagram_events(self, data: dict[str, Any]) -> list[DiagramEvent]:
        drawn, messages = self._drawn, self._messages.whole(MAX_MESSAGES)
        if messages is None or len(drawn.vertices) > MAX_VERTICES or len(drawn.since) < drawn.took_part:
            return []
        return self._diagram.events(
            messages,
            drawn,
            asynchronous=self._scenario.asynchronous,
            last_round=data["rounds"],
            blamed=next(iter(data.get("blamed", ())), None),
        )

    def _last_round(self, ending: dict[str, Any]) -> int:
        """The last round, or the last tick: an asynchronous run's cost does not count those."""
        last: int = max(ending["rounds"], self._traffic.last_round, self._last_event)
        if self._scenario.asynchronous and ending["kind"] != "failure":
            stop = self._scenario.stop_after
            return max(last, self._last_arrival if stop is None else min(stop, self._last_arrival))
        return last

    def _describe_scenario(self) -> dict[str, Any]:
        """The model, the ids and the inputs: as given, and as a vertex sees one that holds a `Neighbor`."""
        scenario, vertices = self._scenario, self._drawn.vertices
        naming, given = scenario.naming, scenario.given_inputs
        anonymous = isinstance(naming, Ports)
        seen = {v: scenario.inputs[v] for v in vertices if v in given and scenario.inputs[v] is not given[v]}
        return {
            "asynchronous": scenario.asynchronous,
            "fifo": scenario.faults.fifo,
            "byzantine": self._drawn.slots_of(scenario.faults.byzantine),
            "anonymous": anonymous,
            "ids": [page_value(naming.id_of(v)) for v in vertices] if naming and not anonymous else None,
            "inputs": page_column(given, vertices) if given else None,
            "inputsSeen": page_column(seen, vertices) if seen else None,
        }


class _RoundDelays:
    """The delays of a round's messages to watched vertices, to be taken in the order of its letters."""

    def __init__(self, round: int, events: Events, slots: Sequence[int]) -> None:
        # Equal delays share one tuple.
        delays = lru_cache(None)(
            lambda arrivals: tuple(due - round - 1 for due in sorted(arrivals)[:MOST_COPIES])
        )
        self._delays: dict[tuple[int, int, int], Delays] = {
            (sender, slots[receiver], place): delays(arrivals)
            for sender, receiver, place, arrivals in events.fates
            if slots[receiver] >= 0
        }
        self._taken: Counter[tuple[int, int]] = Counter()

    def take(self, sender: int, watched: list[int]) -> list[Delays]:
        delays = []
        for slot in watched:
            delays.append(self._delays.get((sender, slot, self._taken[sender, slot]), ON_TIME))
            self._taken[sender, slot] += 1
        return delays
