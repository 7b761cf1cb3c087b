"""The warning about one edge that is so heavy that it may have decided a community.

Outside the answer, such an edge holds the walk at its ends and makes their strength large, so that they rank
late although their neighbours are members. Inside it, the edge raises the members' typical weight,
so that a small community seems to have too few edges.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from protocols.rules.community import typical_weight
from protocols.rules.cuts import CutRule, Prefix
from runtime.clustering.surroundings import edge_slots, edges_at
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph
from runtime.wording import Caution, quoted

# The edge is at least this many times as heavy as any other at its ends,
_STANDS_OUT = 8
# and weighs at least this part of one typical edge for each member.
_MATTERS = 1 / 4
# A vertex with fewer edges than this has no usual weight to compare with.
_LEAST_DEGREE = 4


def heavy_edge_notes(graph: Graph, rule: CutRule, chosen: Prefix, members: Sequence[int]) -> Iterator[str]:
    """Looks at the seeds' neighbours, and at each vertex with most of its neighbours in the answer."""
    if not rule.scale:
        return
    weights = weighing(graph)
    least = _MATTERS * chosen.size * typical_weight(rule, chosen)
    near, ties = np.unique(graph.indices[edge_slots(graph, members)], return_counts=True)
    possible = (weights.strengths[near] >= least) & (graph.degrees[near] >= _LEAST_DEGREE)
    near, ties = near[possible], ties[possible]
    beside_seeds = np.isin(near, graph.indices[edge_slots(graph, members[: rule.seeds])])
    for v in near[beside_seeds | (2 * ties > graph.degrees[near])].tolist():
        edge = _outstanding_edge(graph, v)
        if edge is None or edge[1] < least * weights.unit:
            continue
        other, weight = edge
        if _outstanding_edge(graph, other) != (v, weight):
            continue
        if v in members and 2 * graph.degree(v) > chosen.size:  # The answer has not grown far past them.
            continue
        yield Caution(
            f"the edge from {quoted(graph.text(v))} to {quoted(graph.text(other))} weighs {weight:,.6g}, far "
            "more than any other at its ends, and may have pushed members out of the answer or drawn other "
            "groups into it; compare the answer without weights, or narrow their range, as with a logarithm"
        )
        return


def _outstanding_edge(graph: Graph, v: int) -> tuple[int, float] | None:
    """The other end and the weight of a vertex's heaviest edge, if that stands out from its others."""
    ends, weights = edges_at(graph, v)
    if len(ends) < 2:
        return None
    second, heaviest = weights.argpartition(-2)[-2:]
    weight = float(weights[heaviest])
    return (int(ends[heaviest]), weight) if weight >= _STANDS_OUT * float(weights[second]) else None
