"""Algorithm 1: estimate the heat kernel pagerank by tokens that walk at random from the seed.

The paper sends single tokens, far too many for an edge. But tokens are anonymous, so a vertex can draw how
many of them stop, and how many go to each neighbour. They end up as they would have alone, and an edge
carries one count in a round. "Line" means a line of the paper's Algorithm 1.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actors import Mail, Vertex
from protocols.rules.parameters import Walk


class Visit(NamedTuple):
    """What a walk leaves at a vertex.

    `tokens` stopped here: the paper's C_v. `links` are the neighbours with which it traded any, and `parent`
    is the one that sent the first (None at a seed). All links together make the walk's *region*, and the
    parents span it.
    """

    tokens: int
    parent: int | None
    links: set[int]


# One step of a walk at one vertex. It is given the step's number and the tokens at hand, and sends some on.
# It gives the number that stop, and the neighbours that it sent to.
Move = Callable[[Vertex, Walk, int, int], tuple[int, Sequence[int]]]


async def walk_tokens(vertex: Vertex, walk: Walk, start: int, holding: int, inbox: Mail, move: Move) -> Visit:
    """Take part in the walk that began in round `start`, `holding` a seed's tokens or with some in `inbox`.

    The `walk` has the r, K and p_k of lines 1 to 3. The paper's `move` is `move_tokens`.
    """
    stopped, parent, links = 0, next(iter(inbox), None), set(inbox)
    holding += sum(inbox.values())
    degree, end = vertex.degree, start + walk.cap
    while True:  # Lines 4 and 5. A vertex sleeps through the steps that bring it nothing.
        step = vertex.round - start
        if holding:
            vertex.show(heat=(stopped + holding * walk.worth[step]) / walk.tokens)
            kept, receivers = move(vertex, walk, step, holding)  # Lines 6 to 12
            stopped += kept
            if len(links) < degree:
                links.update(receivers)
        if step == walk.cap:
            vertex.show(heat=stopped / walk.tokens)
            return Visit(stopped, parent, links)  # Lines 14 and 15: the estimate is C_v / r.
        holding = _arrivals(await vertex.receive(end), links, degree)


def _arrivals(inbox: Mail, links: set[int], degree: int) -> int:
    """The number of tokens in some mail. Its senders become links, unless all neighbours are already."""
    if len(links) < degree:
        links.update(inbox)
    return sum(inbox.values())


def move_tokens(vertex: Vertex, walk: Walk, step: int, holding: int) -> tuple[int, Sequence[int]]:
    """Lines 6 to 12, for all of a vertex's tokens at once."""
    kept = count_stopping(vertex, walk, step, holding)  # Lines 7 and 8
    if kept == holding:
        return kept, ()
    moving, degree = holding - kept, vertex.degree
    counts = vertex.rng.multinomial(moving, evenly(degree)).tolist() if degree > 1 else [moving]  # Line 10
    return kept, send_counts(vertex, counts)


def count_stopping(vertex: Vertex, walk: Walk, step: int, holding: int) -> int:
    """How many tokens have this step as their length k. At step K, all that are left do."""
    chance = walk.stop_chances[step]
    return holding if chance == 1 else vertex.rng.binomial(holding, chance)


def send_counts(vertex: Vertex, counts: list[int]) -> Sequence[int]:
    """Send each neighbour its count, unless that is 0. Gives those that were sent one."""
    receivers = vertex.neighbors
    if 0 in counts:
        receivers, counts = tuple(compress(receivers, counts)), list(filter(None, counts))
    if len(receivers) == 1:
        vertex.send(receivers[0], counts[0])
    else:
        vertex.send_each(receivers, counts)
    return receivers


@lru_cache(maxsize=1024)
def evenly(degree: int) -> NDArray[np.float64]:
    """The same chance for each edge."""
    return np.full(degree, 1 / degree)
