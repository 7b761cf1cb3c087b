"""The paper's rival, after Das Sarma, Molla and Pandurangan: a walk, then a sweep over the whole network."""

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.phase_1 import learn_order
from protocols.clustering.phase_2 import upcast_sweep
from protocols.clustering.sweep import SweepResult, find_cut
from protocols.clustering.variants.choice import choose_walk
from protocols.rules.cuts import CutRule
from protocols.rules.parameters import Walk
from protocols.toolbox.tree import bfs_tree


async def whole_network_cluster(vertex: Vertex, walk: Walk, rule: CutRule) -> SweepResult:
    """Every vertex of the initiator's component wakes, is ranked and is swept, with or without tokens."""
    with vertex.phase("wake-up"):
        tree = await bfs_tree(vertex)
    with vertex.phase("walk"):
        visit = await choose_walk(walk)(vertex, walk, vertex.round, walk.share if vertex.initiator else 0, {})
    everywhere = Visit(visit.tokens, tree.parent, set(vertex.neighbors))
    bid = visit.tokens, vertex.degree, vertex.id
    tree, ranking = await learn_order(vertex, everywhere, bid, None, vertex.initiator)
    with vertex.phase("sweep"):
        return await find_cut(vertex, visit.tokens, tree, ranking, rule, upcast_sweep, tree)
