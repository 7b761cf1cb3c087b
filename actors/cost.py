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
    """The counts of a run. It also reads as a dict, and `to_json` gives a plain one.

    Attributes
    ----------
    rounds
        Until the final delivery or return. In the asynchronous model, `time` rounded up.
    messages, bits, max_message_bits
        What was sent, whether or not it arrived: how many, their total size, and the largest.
    bandwidth_bits
        What an edge could carry per round and direction; None if unlimited.
    vertices_woken
        How many vertices took a step.
    max_vertex_load
        The most messages that one vertex sent, or received, in one round.
    phases
        Each phase's `name`, and its part of the counts above.
    machines
        With `machines`, the same traffic in the k-machine model: `k`, `rounds` and `link_messages`, and the
        Conversion Theorem's `M`, `T`, `C` and `conversion_curve`.
    faults
        With faults, how many were `lost`, `delayed`, `crashed`, `duplicated` and `restarted`.
    time
        In the asynchronous model, the length of the run in units of its longest delay.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def greet(vertex): vertex.broadcast(None)
    >>> cost = simulate("path:3", greet).cost
    >>> cost.rounds, cost.messages, cost["bits"]
    (1, 4, 32)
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
