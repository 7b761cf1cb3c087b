"""The two protocols that the tutorial runs from a file: distances, and Algorithm 2 with a shorter walk.

heatsweep run examples/tutorial.py:distance lesmis --start Gavroche
heatsweep run examples/tutorial.py:hasty barbell:8 --start 0 --param size=8 --param phi=0.2 --param epsilon=.1
"""

import heatsweep


async def distance(vertex: heatsweep.Vertex) -> int:
    if vertex.initiator:
        mine = 0
    else:
        mail = await vertex.receive()  # a dict from sender to message
        mine = min(mail.values()) + 1
    vertex.broadcast(mine)
    return mine


async def hasty(vertex: heatsweep.Vertex, size: int, phi: float, epsilon: float) -> bool:
    time = heatsweep.diffusion_time(phi, size, size * 2 * vertex.m / vertex.n, epsilon)
    visit = await heatsweep.token_walk(vertex, heatsweep.plan_walk(vertex.n, time / 4, epsilon))
    cut = await heatsweep.sweep_cut(vertex, visit, size=size)
    return cut.member
