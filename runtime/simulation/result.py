"""What `simulate` returns, and the JSON form of it."""

import reprlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from actors import Cost, HeatsweepError, InputError, require_whole
from actors.journal import Entry
from actors.naming import Naming, Ports
from runtime.engines.notebook import display, note_list, side_by_side
from runtime.engines.results import by_label, json_header
from runtime.graphs.graph import Graph
from runtime.simulation.display import cost_tables, vertex_table
from runtime.simulation.json_outputs import json_form
from runtime.simulation.shown_states import Change, ShownStates
from runtime.wording import Noted, clipped, counted, quoted


class Event(NamedTuple):
    """Something that the vertex with this label did or suffered.

    An "output" has the value that was returned or set, and a "show" a dict of the values shown. A "crash" and
    a "restart" have the value None.
    """

    round: int
    vertex: Hashable
    kind: str
    value: Any


@dataclass(frozen=True)
class Simulation(Noted):
    """The result of `simulate`. Vertices go by their labels.

    Attributes
    ----------
    protocol, params
        The protocol's name, and a dict of its arguments with their defaults filled in.
    graph
        The `Graph` on which it ran.
    outputs
        By vertex, what it returned or left in `vertex.output`.
    cost
        The `Cost`: rounds, messages and bits.
    waiting, crashed, byzantine
        The vertices with no output that were still waiting at the end, had crashed, or were Byzantine.
    asleep
        The number of vertices that never woke or were still waiting.
    stopped
        Whether `stop_after` cut the run short.
    notes, warnings
        What to know of the run, and those notes which say that the result may be wrong.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> result = simulate("path:3", "luby", crash={2: 0}, stop_after=0)
    >>> result.crashed, result.waiting, result.stopped
    ((2,), (0, 1), True)
    """

    protocol: str
    outputs: dict[Hashable, Any]
    cost: Cost
    asleep: int
    waiting: tuple[Hashable, ...]
    crashed: tuple[Hashable, ...]
    notes: tuple[str, ...]
    graph: Graph = field(repr=False, compare=False)
    # The graph's index of each vertex in `outputs`.
    _ids: tuple[int, ...] = field(repr=False, compare=False)
    stopped: bool = False
    # Whether any of the outputs was left standing, and not returned.
    _standing: bool = field(default=False, repr=False, compare=False)
    _naming: Naming | None = field(default=None, repr=False, compare=False)
    _inputs: Mapping[int, Any] = field(default_factory=dict, repr=False, compare=False)
    _history: Sequence[Entry] | None = field(default=None, repr=False, compare=False)
    byzantine: tuple[Hashable, ...] = ()
    # The number of outputs that stayed on other ranks.
    _outputs_elsewhere: int = field(default=0, repr=False, compare=False)
    params: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def ids(self) -> dict[Hashable, int]:
        """The id of each label. Anonymous vertices have none."""
        return by_label(self.graph, self._id_by_index())

    @cached_property
    def inputs(self) -> dict[Hashable, Any]:
        """The input of each label that was given one."""
        return by_label(self.graph, self._inputs)

    @cached_property
    def history(self) -> tuple[Event, ...]:
        """Every output, `show`, crash and restart, by round and then by label. It needs `record=True`.

        Crashes and restarts at the start of a round come before its steps. A crash erases nothing here.
        """
        entries = self._recorded("history")
        labels = self.graph.labels_of([entry.vertex for entry in entries])
        return tuple(Event(e.round, label, e.kind, e.value) for e, label in zip(entries, labels, strict=True))

    def label(self, id: int, at: Hashable | None = None) -> Hashable:
        """The label behind an id in an output. For a port, say `at` which vertex it is."""
        if self._naming is None and isinstance(id, int) and 0 <= id < self.graph.n:
            return self.graph.label(int(id))  # With no table of n labels, which a rank may have no room for.
        if not isinstance(self._naming, Ports):
            labels = self._labels
        elif at is None:
            raise InputError(
                "the vertices were anonymous, so give a port and its vertex: label(port, at=...)"
            )
        else:
            if (v := self.graph.find(at)) not in self._labels_by_port:
                self._labels_by_port[v] = dict(enumerate(self.graph.labels_of(self._naming.names_at(v))))
            labels = self._labels_by_port[v]
        if id not in labels:
            raise InputError(
                f"{id!r} is no {'port there' if at is not None and not self.ids else 'id of this run'}"
            )
        return labels[id]

    def state(self, round: int | None = None) -> dict[Hashable, dict[str, Any]]:
        """What each vertex had shown by the end of a round, by default the last. It needs `record=True`."""
        last = float("inf") if round is None else require_whole("the round", round, 0)
        return by_label(self.graph, self._states.at(last))

    def to_json(self) -> dict[str, Any]:
        """What `run --json` prints. Labels are text.

        The keys are `protocol`, `outputs`, `ids`, `asleep`, `waiting`, `crashed`, `byzantine`, `stopped`,
        `cost`, `notes` and `warnings`. `ids` has the id of each label of `outputs`, or of every label if ids
        are not sorted. An anonymous run adds `ports`: each vertex's neighbours in order of port. `record`
        adds `history`, and `shown`: each vertex's pairs of a round and what it showed, or null at a restart.

        Outputs become plain values, and one that has no such form is a `HeatsweepError`:
            a tuple, an array or another sequence: a list; a set: a sorted list.
            a dataclass, a named tuple or a dict: an object. A key that is not text becomes its JSON.
            infinity and NaN: "Infinity", "-Infinity" and "NaN".
            bytes: hexadecimal text; a member of an Enum: its name.
            a Fraction, Decimal, complex or Path: text.
        """
        graph, naming = self.graph, self._naming
        outputs = zip(self._ids, self.outputs.values(), strict=True)
        ids = self._id_by_index() if naming else {v: v for v in self._ids}
        document = {
            **json_header(graph),
            "protocol": self.protocol,
            "outputs": {graph.text(v): self._plain("output", v, output) for v, output in outputs},
            "ids": {graph.text(v): id for v, id in ids.items()},
            "asleep": self.asleep,
            "waiting": [graph.text(graph.find(label)) for label in self.waiting],
            "crashed": [graph.text(graph.find(label)) for label in self.crashed],
            "byzantine": [graph.text(graph.find(label)) for label in self.byzantine],
            "stopped": self.stopped,
            "cost": self.cost.to_json(),
            **self._notes_json(),
        }
        if isinstance(naming, Ports):
            document["ports"] = {graph.text(v): list(map(graph.text, naming.names_at(v))) for v in self._ids}
        if self._history is not None:
            document["shown"] = {
                graph.text(v): [[when, self._plain("state", v, shown)] for when, shown in changes]
                for v, changes in self._shown().items()
            }
            document["history"] = [
                {
                    "round": e.round,
                    "vertex": graph.text(e.vertex),
                    "kind": e.kind,
                    "value": _plain_or_text(e.value),
                }
                for e in self._history
            ]
        return document

    def _repr_html_(self) -> str:
        ends = {"(still waiting)": self.waiting, "(crashed)": self.crashed, "(Byzantine)": self.byzantine}
        vertices = vertex_table(self.graph, self._naming, self._inputs, self.outputs, ends)
        return display(
            self._headline(), side_by_side(vertices, cost_tables(self.cost)), note_list(self.notes)
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook saves this text beside the HTML, where `repr` would give it every output."""
        printer.text(self._headline())

    def _headline(self) -> str:
        here, elsewhere = len(self.outputs), self._outputs_elsewhere
        share = f" ({here:,} on this rank)" if elsewhere else ""
        count = f"{here + elsewhere:,} of {self.graph.n:,}"
        return f"{clipped(self.protocol)}: {count} vertices have an output{share}, {self._ending()}"

    def _ending(self) -> str:
        """How a headline ends, as in "after 3 rounds and 8 messages"."""
        cost, after = self.cost, "stopped after" if self.stopped else "after"
        span = counted(cost.rounds, "round") if cost.time is None else f"{cost.time:,.2f} units of time"
        return f"{after} {span} and {counted(cost.messages, 'message')}"

    def _recorded(self, what: str) -> Sequence[Entry]:
        if self._history is None:
            raise InputError(f"the {what} of a run is kept only with record=True")
        return self._history

    def _shown(self) -> dict[int, list[Change]]:
        """What each vertex showed, with the rounds, and its restarts."""
        shown: dict[int, list[Change]] = {}
        for entry in self._recorded("state"):
            if entry.kind == "show" or (entry.kind == "restart" and entry.vertex in shown):
                shown.setdefault(entry.vertex, []).append((entry.round, entry.value))
        return dict(sorted(shown.items()))

    @cached_property
    def _labels(self) -> dict[int, Hashable]:
        return {id: label for label, id in self.ids.items()}

    @cached_property
    def _labels_by_port(self) -> dict[int, dict[int, Hashable]]:
        """Of the vertices that `label` was asked about."""
        return {}

    @cached_property
    def _states(self) -> ShownStates:
        return ShownStates(self._shown())

    def _id_by_index(self) -> dict[int, int]:
        ids = ((v, self._naming.id_of(v) if self._naming else v) for v in range(self.graph.n))
        return {v: id for v, id in ids if id is not None}

    def _plain(self, what: str, v: int, value: object) -> Any:
        try:
            return json_form(value)
        except ValueError as error:
            raise HeatsweepError(f"the {what} of vertex {quoted(self.graph.text(v))}: {error}") from None


def _plain_or_text(value: object) -> Any:
    """An output that was replaced later need not have a form in JSON."""
    try:
        return json_form(value)
    except ValueError:
        return reprlib.repr(value)
