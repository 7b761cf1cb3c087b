"""Two replacements for `move_tokens`, the step of Algorithm 1: for mass, and for tokens under other rules."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from actors import Vertex
from protocols.clustering.algorithm_1 import count_stopping, evenly, send_counts
from protocols.clustering.variants.weights import edge_units
from protocols.rules.mass import edge_shares, moving_mass, split_mass
from protocols.rules.parameters import Walk


def move_uneven_tokens(vertex: Vertex, walk: Walk, step: int, holding: int) -> tuple[int, Sequence[int]]:
    """Tokens that follow the weights, if any count, and go no further once they are too few for the edges."""
    kept = count_stopping(vertex, walk, step, holding)
    moving = holding - kept
    if not moving or moving < walk.least_share_at(step) * vertex.degree:
        return kept, ()
    if walk.scale is None:
        counts = vertex.rng.multinomial(moving, evenly(vertex.degree))
    else:  # The last edge of a draw takes whatever rounding leaves over, so it is the heaviest.
        units = edge_units(vertex, walk.scale)
        by_weight, counts = units.argsort(kind="stable"), np.empty_like(units)
        counts[by_weight] = vertex.rng.multinomial(moving, units[by_weight] / units.sum())
    return kept, send_counts(vertex, counts.tolist())


def move_mass(vertex: Vertex, walk: Walk, step: int, holding: int) -> tuple[int, Sequence[int]]:
    """Mass, which is split as `rules.mass` says, and draws no random numbers."""
    kept, share = split_mass(walk, step, holding, vertex.degree)
    if not share:
        return kept, ()
    return kept, send_shares(vertex, walk, share, moving_mass(walk, step, holding, kept))


def send_shares(vertex: Vertex, walk: Walk, share: int, moving: int) -> Sequence[int]:
    """Send the even `share` on each edge, or with weights its part of `moving`. Gives the receivers."""
    if walk.scale is None:
        vertex.broadcast(share)
        return vertex.neighbors
    units = edge_units(vertex, walk.scale)
    receivers = vertex.neighbors if units.all() else tuple(compress(vertex.neighbors, units))
    vertex.send_each(receivers, edge_shares(moving, int(units.sum()), units[units > 0]).tolist())
    return receivers
