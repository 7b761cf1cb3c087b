"""Vertex programs, written on the same `Vertex` that any protocol gets. They compose with `await`."""

from protocols.classics.colouring import colouring
from protocols.classics.diameter import diameter
from protocols.classics.independent_set import luby
from protocols.classics.shortest_paths import shortest_paths
from protocols.classics.spanning_tree import mst
from protocols.clustering.pieces import plan_walk, sweep_cut, token_walk
from protocols.rules.parameters import diffusion_time
from protocols.toolbox.channels import Channels
from protocols.toolbox.flooding import flood
from protocols.toolbox.pipeline import downcast, sorted_upcast, upcast
from protocols.toolbox.priority_bfs import priority_bfs
from protocols.toolbox.streaming import stream_broadcast, stream_exchange
from protocols.toolbox.synchroniser import synchronised
from protocols.toolbox.tree import Tree, bfs_tree, convergecast, elect_leader, idle_until, tree_broadcast

__all__ = [
    "Channels",
    "Tree",
    "bfs_tree",
    "colouring",
    "convergecast",
    "diameter",
    "diffusion_time",
    "downcast",
    "elect_leader",
    "flood",
    "idle_until",
    "luby",
    "mst",
    "plan_walk",
    "priority_bfs",
    "shortest_paths",
    "sorted_upcast",
    "stream_broadcast",
    "stream_exchange",
    "sweep_cut",
    "synchronised",
    "token_walk",
    "tree_broadcast",
    "upcast",
]
