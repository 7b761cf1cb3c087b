"""What the results of all jobs share."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from runtime.graphs.graph import Graph
from runtime.version import VERSION

# The version of every JSON result.
FORMAT = 1


def json_versions() -> dict[str, Any]:
    """What every JSON result begins with. Random draws, and so counts, can differ with numpy's version."""
    return {"format": FORMAT, "versions": {"heatsweep": VERSION, "numpy": np.__version__}}


def json_header(graph: Graph) -> dict[str, Any]:
    return {**json_versions(), "graph": {"vertices": graph.n, "edges": graph.m}}


def by_label(graph: Graph, values: Mapping[int, Any]) -> dict[Hashable, Any]:
    return dict(zip(graph.labels_of(list(values)), values.values(), strict=True))
