"""What `check` returns: the smallest failure that it found, and how much it tried."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from actors import ProtocolError
from actors.cost import Record
from runtime.engines.results import json_versions
from runtime.simulation.json_outputs import json_form
from runtime.simulation.result import Simulation
from runtime.wording import Caution, Noted, counted

_WIDEST = 400


@dataclass(frozen=True)
class Counterexample:
    """A run that fails: `simulate(graph, protocol, **options)`, which `line` spells out.

    `graph` is a networkx graph. Either the run raised the `error`, or a property refused the `result`;
    `reason` says which and why.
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

    def __eq__(self, other: object) -> bool:
        """networkx's graphs are equal only to themselves, and the line says all."""
        return isinstance(other, Counterexample) and (self.line, self.reason) == (other.line, other.reason)

    def __str__(self) -> str:
        facts = (f"  {name:<9}{_cut(fact)}" for name, fact in self._facts.items())
        return "\n".join([self.reason, *self._source, *facts, "To repeat it:", f"  {self.line}"])

    def to_json(self) -> dict[str, Any]:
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
        }


@dataclass(frozen=True)
class Tried(Record):
    """The runs on graphs of `least_vertices` to `most_vertices`, and their `extent` in words.

    They were `exhaustive` if no other case on those graphs could have ended otherwise.
    """

    least_vertices: int
    most_vertices: int
    graphs: int
    runs: int
    exhaustive: bool
    extent: str


@dataclass(frozen=True, repr=False)
class CheckReport(Noted):
    """It is true if there is no `counterexample`, which proves nothing beyond what was `tried`.

    `runs` counts the search, up to the first failure, and `shrink_runs` the work of making that small.
    """

    protocol: str
    runs: int
    counterexample: Counterexample | None
    tried: tuple[Tried, ...]
    shrink_runs: int
    notes: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __repr__(self) -> str:
        notes = (f"{'warning' if isinstance(note, Caution) else 'note'}: {note}" for note in self.notes)
        return "\n".join([*self._lines(), *notes])

    def assert_passed(self) -> None:
        """Fail a test with the whole report, if it has a counterexample."""
        __tracebackhide__ = True
        if not self:
            raise AssertionError(str(self))

    def to_json(self) -> dict[str, Any]:
        return {
            **json_versions(),
            "protocol": self.protocol,
            "runs": self.runs,
            "shrink_runs": self.shrink_runs,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "tried": [tried.to_json() for tried in self.tried],
            **self._notes_json(),
        }

    def _lines(self) -> Iterator[str]:
        if self.counterexample is not None:
            shrunk = f", shrunk in {self.shrink_runs:,} more" if self.shrink_runs else ""
            yield f"Counterexample to {self.protocol}, found in run {self.runs:,}{shrunk}:"
            yield from str(self.counterexample).split("\n")
            return
        yield f"No counterexample to {self.protocol} in {counted(self.runs, 'run')}."
        if self.tried:
            yield f"  {'vertices':>8}  {'graphs':>6}  {'runs':>7}"
        for tried in self.tried:
            sizes = " to ".join(map(str, dict.fromkeys((tried.least_vertices, tried.most_vertices))))
            yield f"  {sizes:>8}  {tried.graphs:>6,}  {tried.runs:>7,}  {tried.extent}"


def _cut(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[:_WIDEST]} ..."


def _plain(value: object) -> Any:
    """A report is worth having even if JSON has no form for one of its values."""
    try:
        return json_form(value)
    except ValueError:
        return getattr(value, "__name__", None) or repr(value)
