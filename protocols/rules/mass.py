"""The diffusion without chance: integer mass in place of tokens. No messages here.

At each step a vertex keeps the share of its mass at which a token would stop, and splits the rest over its
edges, evenly or by weight. What cannot be split is left behind: the remainder of the division, and all of it
if an even share is too small to be worth a message. No mass is ever made, so what was left behind bounds the
error.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from protocols.rules.parameters import Walk

# The units of mass in a walk. Floats hold integers of this size exactly, and so do their sums.
MASS = 2**50
# Each edge end loses less than the least share at each step, so the loss is bounded over a given volume.
MASS_SPAN = 100_000

# One vertex's amount, or many vertices'.
Amount = TypeVar("Amount", int, NDArray[np.int64])


def plan_mass(walk: Walk, seeds: int, resolution: float | None) -> Walk:
    """A token walk with mass in place of its tokens.

    Without a `resolution`, mass moves finely enough to lose at most ε/2 over `MASS_SPAN` edge ends.
    """
    share, steps = -(-MASS // seeds), max(1, walk.cap)
    walk = replace(walk, estimator="mass", share=share, tokens=share * seeds)
    if resolution is None:
        return replace(walk, least_share=int(MASS * (walk.epsilon / (2 * MASS_SPAN * steps))))
    # All the mass may be left behind long before step t. A trace that stops at every step still ranks.
    trace = walk.epsilon / (1000 * steps)
    return replace(
        walk,
        least_share=int(MASS * resolution),
        stop_chances=tuple(max(chance, trace) for chance in walk.stop_chances),
        stopped_early=sum(trace - chance for chance in walk.stop_chances if chance < trace),
    )


def split_mass(walk: Walk, step: int, holding: Amount, degree: Amount) -> tuple[Amount, Amount]:
    """What a vertex keeps at this step, and its even share for each edge. If that is 0 it sends nothing.

    Amounts are below 2⁵³, so a float holds them exactly, and Python and numpy round the one product alike.

    >>> from protocols import plan_walk
    >>> split_mass(plan_walk(10, 1, estimator="mass"), 0, 1000, 3)  # 1000 / e, and 633 // 3
    (367, 211)
    """
    if walk.tallies:
        kept = holding * walk.tallies[step]
    else:
        due = holding * walk.stop_chances[step]
        kept = int(due) if isinstance(due, float) else due.astype(np.int64)
    share = moving_mass(walk, step, holding, kept) // degree
    least = walk.least_share_at(step)
    if isinstance(share, int):
        return kept, share if share >= least else 0
    return kept, np.where(share >= least, share, 0)


def moving_mass(walk: Walk, step: int, holding: Amount, kept: Amount) -> Amount:
    """What a vertex has to split over its edges."""
    if not walk.tallies:
        return holding - kept
    return holding if step < walk.cap else holding * 0


def edge_shares(moving: Amount, strength: Amount, units: NDArray[np.int64]) -> NDArray[np.int64]:
    """With weights, what a vertex that sends puts on each edge in place of the even share.

    The two roundings add less than one unit to all the shares together, so their floors never make mass.

    >>> edge_shares(1000, 7, np.array([4, 2, 1])).tolist()
    [571, 285, 142]
    """
    shares: NDArray[np.int64] = (moving / strength * units).astype(np.int64)
    return shares


def error_bound(walk: Walk, left_behind: float, n: int) -> float:
    """A bound on the L1 distance from the exact heat kernel pagerank, as a share of all the mass.

    Mass that was left behind is missing from one place. Mass that stopped at the wrong step is missing from
    one and too much at another: that is what the cap cut short, what was made to stop early, and less than
    a unit for each vertex and step that was rounded.
    """
    misplaced = walk.cut_short + walk.stopped_early + n * (walk.cap + 1) / walk.tokens
    return min(left_behind + 2 * misplaced, 2 - left_behind)
