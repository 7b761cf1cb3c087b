"""heatsweep's Python API: graphs in, results in the user's own labels out."""

from importlib import import_module
from typing import TYPE_CHECKING

from runtime import clashes as clashes  # First, since a file of the user's may hide `actors` or `protocols`.

# isort: split
from actors import HeatsweepError, InputError, ModelError, ProtocolError, RoundLimitError, VertexError
from runtime.api.clustering import (
    heat_kernel_pagerank,
    heat_kernel_pagerank_async,
    local_cluster,
    local_cluster_async,
)
from runtime.api.simulation import simulate, simulate_async
from runtime.api.sparse_cut import sparse_cut, sparse_cut_async
from runtime.clustering.results import Cluster, Pagerank
from runtime.graphs.graph import Graph
from runtime.graphs.load import load_graph
from runtime.simulation.adversaries import edge_schedule, link_delays, link_down, partition
from runtime.simulation.neighbor import Neighbor
from runtime.simulation.result import Simulation
from runtime.simulation.scripted_faults import liar, message_delays

if TYPE_CHECKING:
    from runtime.experiments.check import properties
    from runtime.experiments.check.call import check
    from runtime.experiments.check.report import CheckReport
    from runtime.experiments.study.function import study
    from runtime.experiments.study.result import Study
    from runtime.replay.notebook import Replay

# These are imported when first used, so that a command that needs none of them does not wait for them.
_LATE = {
    "study": "experiments.study.function",
    "Study": "experiments.study.result",
    "check": "experiments.check.call",
    "CheckReport": "experiments.check.report",
    "properties": "experiments.check.properties",
    "Replay": "replay.notebook",
}

__all__ = [
    "CheckReport",
    "Cluster",
    "Graph",
    "HeatsweepError",
    "InputError",
    "ModelError",
    "Neighbor",
    "Pagerank",
    "ProtocolError",
    "Replay",
    "RoundLimitError",
    "Simulation",
    "Study",
    "VertexError",
    "check",
    "edge_schedule",
    "heat_kernel_pagerank",
    "heat_kernel_pagerank_async",
    "liar",
    "link_delays",
    "link_down",
    "load_graph",
    "local_cluster",
    "local_cluster_async",
    "message_delays",
    "partition",
    "properties",
    "simulate",
    "simulate_async",
    "sparse_cut",
    "sparse_cut_async",
    "study",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module 'runtime' has no attribute {name!r}")
        module = import_module(f"runtime.{_LATE[name]}")
        return getattr(module, name, module)  # `properties` is itself a module.
