"""What `check` returns: the smallest failure that it found, and how much it tried."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from actors import ProtocolError
from actors.cost import Record
from runtime.engines.notebook import code_block, display, note_list, side_by_side, table
from runtime.engines.results import json_versions
from runtime.replay.ending import VerdictStep
from runtime.simulation.json_outputs import json_form
from runtime.simulation.result import Simulation
from runtime.simulation.scripted_faults import Liar, MessageDelays
from runtime.wording import Caution, Noted, counted

_WIDEST = 400
# A report prints this many of the first steps, and of the last, and up to so many more for a cycle.
_STEPS_AT_EACH_END, _STEPS_OF_TURN = 20, 100


@dataclass(frozen=True)
class Counterexample:
    """A run that fails: `simulate(graph, protocol, **options)`, which `line` spells out.

    `graph` is a networkx graph. Either the run raised the `error`, or a property refused the `result`;
    `reason` says which and why. `steps` tells the run in short sentences.
    """

    graph: Any
    options: dict[str, Any]
    reason: str
    line: str
    result: Simulation | None = field(repr=False, compare=False)
    error: ProtocolError | None = field(repr=False, compare=False)
    # The user's lines that were at fault, the case in words, and the case as `--case` takes it.
    _source: tuple[str, ...] = field(repr=False, compare=False)
    _facts: dict[str, str] = field(repr=False, compare=False)
    _case: str = field(repr=False, compare=False)
    steps: tuple[str, ...] = field(default=(), repr=False, compare=False)
    # Each step with its round or tick and its vertex, for the replay.
    _timed_steps: tuple[VerdictStep, ...] = field(default=(), repr=False, compare=False)

    def __eq__(self, other: object) -> bool:
        """networkx's graphs are equal only to themselves, and the line says all."""
        return isinstance(other, Counterexample) and (self.line, self.reason) == (other.line, other.reason)

    def __str__(self) -> str:
        facts = (f"  {name:<9}{_cut(fact)}" for name, fact in self._facts.items())
        steps = (f"  {step}" for step in self._first_and_last_steps())
        return "\n".join(
            [self.reason, *self._source, *facts, "Steps:", *steps, "To repeat it:", f"  {self.line}"]
        )

    def to_json(self) -> dict[str, Any]:
        """The run in plain values, with labels as text."""
        outputs = self.result and {str(label): _plain(value) for label, value in self.result.outputs.items()}
        return {
            "reason": self.reason,
            "error": self.error and type(self.error).__name__,
            "vertices": [str(label) for label in self.graph],
            "edges": [
                [str(u), str(v), *list(data.values())[:1]] for u, v, data in self.graph.edges(data=True)
            ],
            "options": {name: _plain(value) for name, value in self.options.items()},
            "outputs": outputs,
            "line": self.line,
            "steps": list(self.steps),
        }

    def _html(self) -> list[str]:
        facts = [(name, _cut(fact)) for name, fact in self._facts.items()]
        steps = [(step,) for step in self._first_and_last_steps()]
        return [
            code_block([self.reason, *self._source]),
            side_by_side(table(("steps",), steps), table(("case", ""), facts, numbers=False)),
            code_block(["# To repeat it:", self.line]),
        ]

    def _first_and_last_steps(self) -> list[str]:
        steps = list(map(_cut, self.steps))
        last = _STEPS_AT_EACH_END + min(
            len([step for step in self._timed_steps if step.repeats]), _STEPS_OF_TURN
        )
        if (hidden := len(steps) - _STEPS_AT_EACH_END - last) > 1:
            steps[_STEPS_AT_EACH_END:-last] = [f"... {hidden:,} more steps ..."]
        return steps


@dataclass(frozen=True)
class Tried(Record):
    """The runs and `states` on graphs of `least_vertices` to `most_vertices`, and their `extent` in words.

    They were `exhaustive` if no run on those graphs, within the options, could fail.
    """

    least_vertices: int
    most_vertices: int
    graphs: int
    runs: int
    exhaustive: bool
    extent: str
    states: int = 0


@dataclass(frozen=True, repr=False)
class CheckReport(Noted):
    """What `check` found and how much it tried. It is true if there is no counterexample.

    Attributes
    ----------
    protocol
        The protocol's name.
    counterexample
        None, or the smallest failing run that was found. `simulate(found.graph, protocol, **found.options)`
        repeats it, and it has a `reason`, its `steps`, that call as a `line`, and a `result` or an `error`.
    exhaustive
        Whether no run on the given graphs, within the options, can fail. Only then is a pass a proof.
    states, runs, shrink_runs
        The states explored and the runs made up to the first failure, and the runs that made it small.
    tried
        For each size of graph, what was covered.
    notes, warnings
        The limits of the search, and those notes which say that a pass may mean little.

    Examples
    --------
    >>> import heatsweep
    >>> report = heatsweep.check("flood", lambda graph, result: not result.waiting, ["path:3"], start=0)
    >>> report.exhaustive, report.runs
    (True, 6)
    >>> report.assert_passed()
    """

    protocol: str
    runs: int
    counterexample: Counterexample | None
    tried: tuple[Tried, ...]
    shrink_runs: int
    notes: tuple[str, ...]
    states: int = 0
    exhaustive: bool = False
    # Whether states were explored in cases with more runs than one, and whether Ctrl-C ended the search.
    _explored: bool = False
    _interrupted: bool = False

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __repr__(self) -> str:
        notes = (f"{'warning' if isinstance(note, Caution) else 'note'}: {note}" for note in self.notes)
        return "\n".join([*self._lines(), *notes])

    def assert_passed(self) -> None:
        """Fail a test with the whole report if it has a counterexample, or else issue its warnings.

        After Ctrl-C, it raises that.
        """
        __tracebackhide__ = True
        if not self:
            raise AssertionError(str(self))
        if self._interrupted:
            raise KeyboardInterrupt
        for warning in self.warnings:
            warnings.warn(f"check of {self.protocol}: {warning}", stacklevel=2)

    def to_json(self) -> dict[str, Any]:
        """The report as `check --json` prints it."""
        return {
            **json_versions(),
            "protocol": self.protocol,
            "runs": self.runs,
            "states": self.states,
            "exhaustive": self.exhaustive,
            "shrink_runs": self.shrink_runs,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "tried": [tried.to_json() for tried in self.tried],
            **self._notes_json(),
        }

    def _repr_html_(self) -> str:
        parts = self.counterexample._html() if self.counterexample else []
        if self.counterexample is None and self.tried:
            heading, *rows = self._tried_rows()
            parts = [table(heading, rows, numbers=False)]
        parts += [code_block(note.split("\n")) if "\n" in note else note_list([note]) for note in self.notes]
        return display(self._headline(), *parts)

    def _lines(self) -> Iterator[str]:
        yield self._headline()
        if self.counterexample is not None:
            yield from str(self.counterexample).split("\n")
        elif self.tried:
            widths = (8, 6, 9, 7, 0) if self._explored else (8, 6, 7, 0)
            for row in self._tried_rows():
                yield "  " + "  ".join(map(str.rjust, row, widths)).rstrip()

    def _headline(self) -> str:
        effort = counted(self.runs, "run")
        if self._explored:
            effort = f"{counted(self.states, 'state')} and {effort}"
        if self.counterexample is None:
            verdict = " The search was exhaustive." if self.exhaustive else ""
            return f"No counterexample to {self.protocol} in {effort}.{verdict}"
        shrunk = f", shrunk in {self.shrink_runs:,} more" if self.shrink_runs else ""
        when = f"after {effort}" if self._explored else f"in run {self.runs:,}"
        return f"Counterexample to {self.protocol}, found {when}{shrunk}:"

    def _tried_rows(self) -> Iterator[tuple[str, ...]]:
        """The heading comes first."""
        counts = ("graphs", "states", "runs") if self._explored else ("graphs", "runs")
        yield "vertices", *counts, ""
        for tried in self.tried:
            sizes = " to ".join(map(str, dict.fromkeys((tried.least_vertices, tried.most_vertices))))
            yield sizes, *(f"{tried[name]:,}" for name in counts), tried.extent


def _cut(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[:_WIDEST]} ..."


def _plain(value: object) -> Any:
    """A value for JSON, or its text if JSON has no form for it."""
    if isinstance(value, Liar | MessageDelays):
        return repr(value)
    if isinstance(value, dict) and any(isinstance(item, Liar) for item in value.values()):
        return {str(label): _plain(item) for label, item in value.items()}
    try:
        return json_form(value)
    except ValueError:
        return getattr(value, "__name__", None) or repr(value)
