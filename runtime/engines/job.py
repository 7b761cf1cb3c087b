"""A program that is ready to run on a graph, and the settings of its run."""

import functools
import math
import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

import numpy as np

from actors import InputError, require_whole
from actors.naming import FindNaming, Naming
from actors.network import Network, Observer, Outcome
from actors.network import Progress as Progress
from actors.setup import Program, Scenario, Setup
from actors.transport import OneProcess, Transport
from actors.wire import default_bandwidth
from runtime.file_guard import will_write
from runtime.graphs.graph import Graph
from runtime.graphs.load import load_graph

T = TypeVar("T")

Engine = Literal["actors", "direct", "mpi"]
Bandwidth = int | float | Literal["unlimited"] | None
FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Settings:
    """The options of every run, which `simulate` explains.

    With `engine="mpi"` every rank makes the same call, and only rank 0 writes the trace and the report.
    """

    rng: int = 0
    bandwidth: Bandwidth = None
    engine: Engine = "actors"
    machines: int | None = None
    trace: FilePath | None = None
    report: FilePath | None = None
    progress: Progress | None = None
    gather: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "rng", require_whole("rng", self.rng, 0))
        if self.machines is not None:
            object.__setattr__(self, "machines", require_whole("machines", self.machines, 1, 2**32))
        if self.engine not in ("actors", "direct", "mpi"):
            raise InputError(f"the engine is 'actors', 'direct' or 'mpi', not {self.engine!r}")
        will_write([("the trace", self.trace), ("the report", self.report)])
        if not isinstance(self.gather, bool | np.bool_):
            raise InputError(f"gather is True or False, not {self.gather!r}")
        if self.engine == "mpi" and self.report is not None and not self.gather:
            raise InputError("the report shows the outputs of all ranks, so it cannot go with gather=False")

    @property
    def writes_files(self) -> bool:
        """Whether this is the process that writes what a run leaves behind."""
        if self.engine != "mpi":
            return True
        from runtime.engines.mpi.world import join

        return join().rank == 0

    def transport(self, graph: Graph) -> Transport:
        """How this process reaches the others of a run on the graph, during that run or after it."""
        if self.engine != "mpi":
            return OneProcess()
        from runtime.engines.mpi.transport import RankTransport
        from runtime.engines.mpi.world import join

        return RankTransport(join(), graph, self.rng, gather=self.gather)

    def together(self) -> AbstractContextManager[None]:
        """Across ranks, a failure within this block is the same failure on all."""
        if self.engine != "mpi":
            return nullcontext()
        from runtime.engines.mpi.world import join

        return join().together()

    def shared_naming(self, find: FindNaming, note: Callable[[str], None]) -> Naming | None:
        """`find(note)`. Under MPI, the ranks of a host share one table of ids."""
        if self.engine != "mpi":
            return find(note)
        from runtime.engines.mpi.ids import naming_on_ranks
        from runtime.engines.mpi.world import join

        return naming_on_ranks(join(), find, note)

    def bandwidth_bits(self, n: int) -> int | None:
        if self.bandwidth is None:
            return default_bandwidth(n)
        if self.bandwidth in ("unlimited", math.inf):
            return None
        return require_whole("the bandwidth in bits, unless 'unlimited',", self.bandwidth, 8)


@dataclass(frozen=True)
class Job(Generic[T]):
    """A program that is ready to run, and how to `gather` a result from its vertices' outputs."""

    graph: Graph
    program: Program
    initiators: Sequence[int]
    settings: Settings
    gather: Callable[[Outcome], T]
    scenario: Scenario = field(default_factory=Scenario)

    @property
    def setup(self) -> Setup:
        bandwidth = self.settings.bandwidth_bits(self.graph.n)
        return Setup(self.graph, self.program, self.initiators, self.scenario, bandwidth, self.settings.rng)

    async def run(self, observers: Sequence[Observer] = ()) -> T:
        settings = self.settings
        if settings.engine == "direct":
            raise InputError("the direct engine simulates no network; it serves only the clustering commands")
        with settings.together():
            outcome = await Network(
                self.setup,
                settings.transport(self.graph),
                machines=settings.machines,
                observers=observers,
                progress=settings.progress,
            ).run()
        return self.gather(outcome)


@dataclass(frozen=True)
class Ready(Generic[T]):
    """A result that needed no network."""

    result: T


def graph_loader(engine: Engine | None) -> Callable[..., Graph]:
    """`load_graph`, or under MPI its form that leaves no rank with all the edges."""
    if engine != "mpi":
        return load_graph
    from runtime.engines.mpi.graphs import open_on_ranks
    from runtime.engines.mpi.world import join

    return functools.partial(open_on_ranks, join())
