"""What a run is given, as frozen records. Vertices go by index."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from actors.faults.plan import Faults
from actors.naming import Naming, Topology

if TYPE_CHECKING:
    from actors.vertex import Vertex

Program = Callable[["Vertex"], Awaitable[Any]]


@dataclass(frozen=True)
class Scenario:
    """The options of a run. The defaults are the plain synchronous model.

    `late_starts` maps a vertex to the round, after the first, from which it is an initiator. A run fails
    beyond `max_rounds`, and ends well after the steps of round `stop_after`. `record` keeps its history.
    `given_inputs` are the `inputs` as the user wrote them, for observers to show.
    """

    naming: Naming | None = None
    inputs: Mapping[int, Any] = field(default_factory=dict)
    given_inputs: Mapping[int, Any] = field(default_factory=dict)
    late_starts: Mapping[int, int] = field(default_factory=dict)
    faults: Faults = field(default_factory=Faults)
    asynchronous: bool = False
    max_rounds: int | None = None
    stop_after: int | None = None
    record: bool = False


@dataclass(frozen=True)
class Setup:
    """All that decides a run's result. `bandwidth` is in bits, or None for no limit."""

    topology: Topology
    program: Program
    initiators: Sequence[int]
    scenario: Scenario
    bandwidth: int | None
    rng: int

    @cached_property
    def max_degree(self) -> int:
        """Found when a vertex first asks, since that takes a pass over all the vertices."""
        return int(self.topology.degrees.max(initial=0))
