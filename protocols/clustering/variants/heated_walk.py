"""Algorithm 1 from seeds that may differ in heat. `rules.heats` says what a seed's input is."""

from dataclasses import replace

from actors import Vertex
from protocols.clustering.algorithm_1 import Visit
from protocols.clustering.pieces import token_walk
from protocols.rules.heats import own_share
from protocols.rules.parameters import Walk


async def heated_walk(vertex: Vertex, walk: Walk) -> Visit:
    if vertex.initiator:
        walk = replace(walk, share=own_share(walk, vertex.input))
    return await token_walk(vertex, walk)
