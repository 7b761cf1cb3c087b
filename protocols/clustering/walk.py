"""The token walk (Algorithm 1), with counts on the edges.

Tokens are anonymous, so a vertex need not handle them one by one. Of those it holds at step j it keeps a
binomial number, and deals the rest to its neighbours in one multinomial draw. The tokens end up as they
would have alone, and an edge carries one integer per round however many there are.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from actors import Mail, ModelError, Vertex, message_bits
from protocols.clustering.figures import edge_units
from protocols.rules.mass import edge_shares, moving_mass, split_mass
from protocols.rules.parameters import Walk

_LATE = 2**16
# How much stops at a vertex, the neighbours that get some, and what each gets. One count may serve for all.
_Deal = tuple[int, Sequence[int], Sequence[int]]


class Visit(NamedTuple):
    """What a walk leaves at a vertex.

    `tokens` stopped here. `links` are the neighbours with which it traded any, and `parent` is the one that
    sent the first (None at a seed). All links together make the walk's region, and the parents span it.
    """

    tokens: int
    parent: int | None
    links: set[int]


async def token_walk(vertex: Vertex, walk: Walk) -> Visit:
    """Walk from the initiators in round 0. All that the walk reaches end it in round `walk.cap`.

    It needs no ids.
    """
    if vertex.round > walk.cap:
        raise ModelError(f"token_walk runs from round 0 to round {walk.cap}, so it cannot begin this late")
    with vertex.phase("walk"):
        if vertex.initiator:
            return await diffuse(vertex, walk, start=0, holding=walk.share)
        return await diffuse(vertex, walk, start=0, inbox=await vertex.receive())


async def diffuse(
    vertex: Vertex,
    walk: Walk,
    *,
    start: int,
    holding: int = 0,
    inbox: Mail | None = None,
    stamp: tuple[int, ...] = (),
    earlier: int = 0,
) -> Visit:
    """Take part in the walk that began in round `start`, with tokens of one's own or just received.

    A message is a bare count. In a run of several walks the `stamp` is (signal, attempt), and a message is
    for `read_stamped`: it tells a vertex that it wakes which walk this is and when it began. The heat that a
    vertex shows includes what `earlier` walks left there.
    """
    end, seed, degree = start + walk.cap, holding > 0, vertex.degree
    stopped, parent, links = 0, None, set[int]()
    deal = _deal_mass if walk.estimator == "mass" else _deal_tokens
    units = edge_units(vertex, walk.scale) if walk.scale else None
    while True:
        step = vertex.round - start
        if inbox:
            if parent is None and not seed:
                parent = next(iter(inbox))
            if len(links) < degree:
                links.update(inbox)
            holding = _stamped_total(inbox, step) if stamp else sum(inbox.values())
        if holding:
            vertex.show(heat=(earlier + stopped + holding * walk.worth[step]) / walk.tokens)
            kept, receivers, counts = deal(vertex, walk, step, holding, units)
            stopped, holding = stopped + kept, 0
            if receivers:
                if stamp:
                    counts = _stamped(vertex, stamp, step + 1, counts)
                if len(receivers) == 1:
                    vertex.send(receivers[0], counts[0])
                elif len(counts) == 1:
                    vertex.broadcast(*counts)
                else:
                    vertex.send_each(receivers, counts)
                if len(links) < degree:
                    links.update(receivers)
            del receivers, counts
        if step == walk.cap:
            vertex.show(heat=(earlier + stopped) / walk.tokens)
            return Visit(stopped, parent, links)
        del inbox  # Freed now, mail is still in the cache, and a sleeping vertex is smaller.
        inbox = await vertex.receive(end)


def read_stamped(message: tuple[Any, ...]) -> tuple[int, ...]:
    """The attempt, step and count of a stamped message."""
    if len(message) > 2:
        return message[1:]
    number = int.from_bytes(message[1])
    return number >> 87, number >> 63 & 2**24 - 1, number & 2**63 - 1


def _stamped(vertex: Vertex, stamp: tuple[int, ...], step: int, counts: Sequence[int]) -> list[Any]:
    """From step 2¹⁶ on, the plain tuple can overflow an edge. The numbers then go as bit fields."""
    if (
        step < _LATE
        or vertex.bandwidth is None
        or message_bits((*stamp, step, max(counts))) <= vertex.bandwidth
    ):
        return [(*stamp, step, count) for count in counts]
    signal, attempt = stamp
    numbers = [(attempt << 24 | step) << 63 | count for count in counts]
    return [(signal, number.to_bytes((number.bit_length() + 7) // 8)) for number in numbers]


def _stamped_total(inbox: Mail, step: int) -> int:
    messages = inbox.values() if step < _LATE else map(read_stamped, inbox.values())
    return sum([message[-1] for message in messages])


def _deal_tokens(
    vertex: Vertex, walk: Walk, step: int, holding: int, units: NDArray[np.int64] | None
) -> _Deal:
    chance, neighbors = walk.stop_chances[step], vertex.neighbors
    if chance == 1:
        return holding, (), ()
    rng = vertex.rng
    kept = rng.binomial(holding, chance)
    moving = holding - kept
    if not moving or not neighbors or (step and moving < walk.least_share * len(neighbors)):
        return kept, (), ()
    if len(neighbors) == 1:
        return kept, neighbors, (moving,)
    if units is None:
        drawn = rng.multinomial(moving, _evenly(len(neighbors)))
    else:  # The last edge of a draw takes whatever rounding leaves over, so it is the heaviest.
        by_weight, drawn = units.argsort(kind="stable"), np.empty_like(units)
        drawn[by_weight] = rng.multinomial(moving, units[by_weight] / units.sum())
    counts = drawn.tolist()
    if moving == 1:
        return kept, (neighbors[counts.index(1)],), (1,)
    if 0 in counts:
        return kept, tuple(compress(neighbors, counts)), tuple(filter(None, counts))
    return kept, neighbors, counts


def _deal_mass(vertex: Vertex, walk: Walk, step: int, holding: int, units: NDArray[np.int64] | None) -> _Deal:
    kept, share = split_mass(walk, step, holding, vertex.degree)
    if not share:
        return kept, (), ()
    if units is None:
        return kept, vertex.neighbors, (share,)
    shares = edge_shares(moving_mass(walk, step, holding, kept), int(units.sum()), units)
    if units.all():
        return kept, vertex.neighbors, shares.tolist()
    return kept, tuple(compress(vertex.neighbors, units)), shares[units > 0].tolist()


@lru_cache(maxsize=1024)
def _evenly(degree: int) -> NDArray[np.float64]:
    return np.full(degree, 1 / degree)
