"""What a run cost, as frozen records whose fields are the JSON's keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any


class Record(Mapping[str, Any]):
    """A dataclass that also reads as its JSON object: `cost.rounds` is `cost["rounds"]`."""

    def __iter__(self) -> Iterator[str]:
        own = fields(self)  # type: ignore[arg-type]
        return (
            field.name for field in own if field.default is not None or getattr(self, field.name) is not None
        )

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, key: str) -> Any:
        if key not in iter(self):
            raise KeyError(key)
        return getattr(self, key)

    def to_json(self) -> dict[str, Any]:
        return {key: _plain(value) for key, value in self.items()}


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.to_json() if isinstance(value, Record) else value


@dataclass(frozen=True)
class PhaseCost(Record):
    """One named phase's part of a `Cost`.

    Phases may overlap in time. A round, with the vertices that it wakes, goes to the phase that sent most
    in it, or if none sent, to that of the next event. So all but the two maxima add up to the totals.
    """

    name: str
    rounds: int
    messages: int
    bits: int
    max_message_bits: int
    vertices_woken: int
    max_vertex_load: int


@dataclass(frozen=True)
class MachineCost(Record):
    """The same traffic on k machines.

    `rounds` and `link_messages`, those that left their machine, are counted. `conversion_curve` is the
    Conversion Theorem's M/k² + T·C/k, without the logarithms that it hides, for comparison.
    """

    k: int
    rounds: int
    link_messages: int
    M: int
    T: int
    C: int
    conversion_curve: float


@dataclass(frozen=True)
class FaultCount(Record):
    """Messages lost, copies delayed and crashes; and, where there can be any, extra copies and restarts."""

    lost: int
    delayed: int
    crashed: int
    duplicated: int | None = None
    restarted: int | None = None


@dataclass(frozen=True)
class Cost(Record):
    """The counts of a run.

    `rounds` lasts until the final delivery or return. `max_vertex_load` is the most messages that one
    vertex sent, or received, in one round. `bandwidth_bits` is None if unlimited. In the
    asynchronous model `time` is in units of the longest delay, and `rounds` is that rounded up.
    """

    rounds: int
    messages: int
    bits: int
    max_message_bits: int
    bandwidth_bits: int | None
    vertices_woken: int
    max_vertex_load: int
    phases: tuple[PhaseCost, ...]
    machines: MachineCost | None = None
    faults: FaultCount | None = None
    time: float | None = None
