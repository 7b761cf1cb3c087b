"""The meter: it sees every letter and counts, by phase.

Each process measures its own vertices' letters, and every process's meter is charged with all those
measures, so that all agree on each round's phase. What is counted on arrival is pooled once, at the end.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from actors.cost import Cost, PhaseCost

DEFAULT_PHASE = "main"


class PhaseTraffic(NamedTuple):
    """What one process sent in one phase and round. `load` is the most messages from one vertex."""

    lowest_sender: int
    phase: str
    messages: int
    total_bytes: int
    largest_bytes: int
    load: int


@dataclass(slots=True)
class _Tally:
    """One phase's counts so far."""

    rounds: int = 0
    messages: int = 0
    bytes: int = 0
    largest: int = 0
    load: int = 0


@dataclass(slots=True)
class Arrivals:
    """What one process counts of its own vertices. `load` is over all phases."""

    initiators: int = 0
    load: int = 0
    phase_loads: Counter[str] = field(default_factory=Counter)
    woken: Counter[str] = field(default_factory=Counter)

    def receive(self, load: int, phase_loads: dict[str, int]) -> None:
        self.load = max(self.load, load)
        for phase, most in phase_loads.items():
            if most > self.phase_loads[phase]:
                self.phase_loads[phase] = most


class Meter:
    """The counts of a run so far."""

    def __init__(self) -> None:
        self.messages = 0
        self._tallies: dict[str, _Tally] = {}
        self._load = 0
        # Rounds count only once a delivery or a return follows them.
        self._unbooked: list[tuple[_Tally, int]] = []

    def _tally(self, phase: str) -> _Tally:
        if phase not in self._tallies:
            self._tallies[phase] = _Tally()
        return self._tallies[phase]

    def charge(self, traffic: list[PhaseTraffic], load: int) -> str:
        """Count one round's traffic, which is in order of sender. Returns the phase that sent most."""
        sent: dict[str, int] = {}
        for _, phase, messages, total, largest, most in traffic:
            tally = self._tally(phase)
            tally.messages += messages
            tally.bytes += total
            tally.largest, tally.load = max(tally.largest, largest), max(tally.load, most)
            sent[phase] = sent.get(phase, 0) + messages
            self.messages += messages
        self._load = max(self._load, load)
        return max(sent, key=sent.__getitem__)

    def elapse(self, phase: str, rounds: int) -> None:
        tally = self._tally(phase)
        if self._unbooked and self._unbooked[-1][0] is tally:
            rounds += self._unbooked.pop()[1]
        self._unbooked.append((tally, rounds))

    def book_rounds(self) -> None:
        for tally, rounds in self._unbooked:
            tally.rounds += rounds
        self._unbooked.clear()

    def cost(self, bandwidth: int | None, arrivals: Sequence[Arrivals]) -> Cost:
        """`arrivals` are those of all processes."""
        load, loads, woken = self._load, Counter[str](), Counter[str]()
        for own in arrivals:
            load = max(load, own.load)
            loads |= own.phase_loads
            woken += own.woken
        tallies = {name: tally for name, tally in self._tallies.items() if tally.rounds or tally.messages}
        tallies |= {name: tally for name, tally in self._tallies.items() if woken[name]}
        tallies = tallies or {DEFAULT_PHASE: _Tally()}
        woken[next(iter(tallies))] += sum(own.initiators for own in arrivals)
        phases = tuple(
            PhaseCost(
                name=name,
                rounds=tally.rounds,
                messages=tally.messages,
                bits=8 * tally.bytes,
                max_message_bits=8 * tally.largest,
                vertices_woken=woken[name],
                max_vertex_load=max(tally.load, loads[name]),
            )
            for name, tally in tallies.items()
        )
        return Cost(
            rounds=sum(phase.rounds for phase in phases),
            messages=self.messages,
            bits=sum(phase.bits for phase in phases),
            max_message_bits=max(phase.max_message_bits for phase in phases),
            bandwidth_bits=bandwidth,
            vertices_woken=woken.total(),
            max_vertex_load=load,
            phases=phases,
        )
