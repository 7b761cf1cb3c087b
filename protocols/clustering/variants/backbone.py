"""Joining several seeds by a tree, so that their walks make one region and one sweep.

The leading seed searches a ball around itself, and widens it until the echo counts all the seeds. The paths
to them are the backbone. The search wakes the ball and no more, so seeds that are near each other stay cheap.
"""

from actors import Mail, Vertex
from protocols.clustering.variants.attempts import Signal
from protocols.toolbox.tree import Tree, multicast


async def find_seeds(vertex: Vertex, seeds: int) -> Tree:
    """At the leader: the backbone. The other vertices call `answer_probe` each time that one arrives."""
    backbone, found, radius = Tree(vertex.id, None, (), 0, 0), 1, 0
    while found < seeds:
        if radius >= vertex.n:
            raise ValueError("the seeds are not all in one component")
        radius += 1 + radius // 4  # Slowly, since one step too many can multiply the ball.
        backbone, found = await _probe(vertex, Tree(vertex.id, None, (), 0, radius), {})
    return backbone


async def answer_probe(vertex: Vertex, inbox: Mail) -> Tree:
    """Pass a probe on, and tell its first sender how many seeds it found. The others are told of none."""
    parent = next(iter(inbox))
    _, root, depth, radius = inbox[parent]
    backbone, found = await _probe(vertex, Tree(root, parent, (), depth + 1, radius), inbox)
    with vertex.phase("finding seeds"):
        vertex.send(parent, found)
    return backbone


async def _probe(vertex: Vertex, tree: Tree, heard: Mail) -> tuple[Tree, int]:
    onward = [v for v in vertex.neighbors if v not in heard] if tree.depth < tree.height else []
    found = 1 if vertex.initiator else 0
    unheard, children = len(onward), []
    with vertex.phase("finding seeds"):
        multicast(vertex, (v for v in heard if v != tree.parent), 0)
        multicast(vertex, onward, (Signal.PROBE, tree.root, tree.depth, tree.height))
        while unheard:
            for sender, answer in (await vertex.receive()).items():
                unheard -= 1
                if isinstance(answer, int) and answer:  # Any other answer is a probe that crossed ours.
                    found += answer
                    children.append(sender)
    return tree._replace(children=tuple(sorted(children))), found
