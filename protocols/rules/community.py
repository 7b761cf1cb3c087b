"""The community goal: how long to walk, and which prefixes of the sweep are the seed's community.

Least conductance will not do, since it keeps falling as a set swallows its neighbouring communities. The rule
here asks how much of its edge ends a set retains beyond chance, and makes it pay for its size.
docs/measurements/community.md gives the reason for each constant.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.rules.cuts import Count, CutRule, Prefix
from protocols.rules.several_seeds import support

# A shorter walk ranks the seed's outside neighbours above its community; a longer one forgets the seed.
TIME = 7.0
# The sweep's length when no size is given.
MOST_MEMBERS = 1000
# The walk is fine enough to cover so many vertices twenty times over.
COVERED = 500
# A vertex's first edge ends inside a set are no evidence of a community: two merely attach it, and the
# order favours vertices that have more.
FREE_ENDS = 3
# One edge end in this many counts regardless, or a star with few edges out could never be a community.
ALWAYS_COUNTED = 5
# Leaks far below this are all alike, or a chain of well-parted communities would count as one.
LEAST_LEAK = 0.03
# Cuts whose sizes differ by less than this factor are versions of one cut.
DISTINCT = 2
# An alternative must also beat the prefixes that differ from the answer by only this factor. Otherwise the
# best prefix of half the size would be offered even where the merit merely rises towards the answer.
_RIVALS = 1.75
# For the same reason, the sweep must go on by this factor after a wider alternative.
_BEYOND = 1.05

# A retention below this is a rounding of 0.
_NOTHING = 2.0**-24
# `Prefix.free` counts in these parts of a unit.
_PARTS = 16


@dataclass(frozen=True)
class CommunityRule(CutRule):
    """Choose the prefix of the greatest odds² / strangers, and then a tighter and a wider one.

    The odds are a set's retention over its leak. Its strangers are the members that a member is not joined
    to, on average and with itself: 1 in a clique, and nearly the size in a sparse set. With a size (or else a
    volume) to aim for, the merit is retention³ over the factor by which a prefix misses that. The merit is
    multiplied by the support that the `seed_ranks` of several seeds give to the prefix's size.
    """

    aim_size: int | None = None
    aim_volume: int | None = None
    seed_ranks: tuple[int, ...] = ()

    def free_ends(self, units: Sequence[int]) -> int:
        return int(typical_weights(np.array(units, np.int64), np.array([len(units)]))[0])

    def merit(self, size: Count, volume: Count, cut: Count, free: Any = 0) -> Any:
        """Sets that retain nothing come last, in the order of their normalised cuts."""
        typical = free / _PARTS if self.scale else size
        leak = self._leak(size, volume, cut, typical) * self._chance(volume)
        cost = self._cost(size, volume, (volume - cut) / typical) / support(self.seed_ranks, size, size)
        return self._rounded_merit(leak, cost, cut / volume * self._chance(volume))

    def outranks(self, prefix: Prefix, best: Prefix) -> bool:
        return _merit_of(self, prefix) > _merit_of(self, best)

    def ceiling(self, before: Prefix, after: Prefix, least_cut: int) -> float:
        """Each part of the merit at its best, though no one prefix may have them all."""
        size, chance = before.size + 1, self._chance(before.volume)
        typical = max(1, before.free / _PARTS) if self.scale else size
        leak = self._leak(size, after.volume, least_cut, typical if before.size else 0) * chance
        size = min(max(size, self.aim_size or 0), after.size)
        volume = min(max(before.volume + 1, self.aim_volume or 0), after.volume)
        cost = self._cost(size, volume, (after.volume - after.cut) / typical)
        cost /= support(self.seed_ranks, before.size + 1, after.size)
        return float(self._rounded_merit(leak, cost, least_cut / after.volume * chance))

    def following(self, verdicts: Sequence[Prefix]) -> CutRule | None:
        others = [*_other_rules(self, verdicts[0]).values(), None]
        return others[len(verdicts) - 1]

    def alternatives(self, verdicts: Sequence[Prefix], swept: int) -> dict[str, Prefix]:
        """The verdicts after the first by name, where they are cuts of their own in an order of `swept`.

        Such a cut retains something, and does not lie at either end of the sizes among which it won.
        """
        chosen, offered = verdicts[0], {}
        for (kind, rule), cut in zip(_other_rules(self, chosen).items(), verdicts[1:], strict=True):
            if kind == "tighter":
                inside = rule.min_size < cut.size <= _half(chosen.size)
            else:
                goes_on = cut.size < swept and rule.reaches(
                    ceil(cut.size * _BEYOND), ceil(cut.volume * _BEYOND)
                )
                inside = cut.size >= chosen.size * DISTINCT and (goes_on or not cut.cut)
            if inside and rule.admits(cut) and rule.merit(*cut) > 0:
                offered[kind] = cut
        return offered

    def _leak(self, size: Any, volume: Any, cut: Any, typical: Any) -> Any:
        """The share that leads out, of the edge ends that count. `typical` sums one edge for each member.

        A 5-clique with one edge out has 21 ends, of which 12 are free:

        >>> CommunityRule(210, 50, 210)._leak(5, 21, 1, 5) == 1 / 9
        True
        """
        counted = _larger(volume - FREE_ENDS * (size - 1) * (typical / size), volume / ALWAYS_COUNTED)
        return cut / _larger(counted, cut)

    def _chance(self, volume: Any) -> Any:
        """One over the share that leads out of a random set of this volume."""
        return self.total_volume / (self.total_volume - volume)

    def _cost(self, size: Any, volume: Any, inner_degree: Any) -> Any:
        if self.aim_size:
            return _larger(size / self.aim_size, self.aim_size / size)
        if self.aim_volume:
            return _larger(volume / self.aim_volume, self.aim_volume / volume)
        # The cut of a set that outweighs the rest of the graph is evidence about the rest.
        excess = _larger(volume / _larger(self.total_volume - volume, 1), 1)
        return _larger(size - inner_degree, 1) * excess * excess

    def _reward(self, retention: Any, odds: Any) -> Any:
        return retention * retention * retention if self.aim_size or self.aim_volume else odds * odds

    def _rounded_merit(self, leak: Any, cost: Any, normalised_cut: Any) -> Any:
        """Only + - × ÷ appear, which round alike in Python and numpy. Powers and logarithms need not.

        Seven digits are kept, so that merits which are equal on paper tie, whatever led to them.
        """
        retention = 1 - leak
        reward = self._reward(retention, retention / (leak + LEAST_LEAK)) / cost
        return np.float32(np.where(retention > _NOTHING, reward, -normalised_cut))


class _Tighter(CommunityRule):
    """Every edge end counts and every member costs, since a core may be as small as a triangle."""

    def _leak(self, size: Any, volume: Any, cut: Any, typical: Any) -> Any:
        return cut / volume

    def _cost(self, size: Any, volume: Any, inner_degree: Any) -> Any:
        return size


class _Wider(CommunityRule):
    """The odds count twice as much against the size."""

    def _reward(self, retention: Any, odds: Any) -> Any:
        return odds * odds * odds * odds


def typical_weight(rule: CutRule, prefix: Prefix) -> float:
    """The mean of `typical_weights` over a prefix's members, in units. Without weights, 1."""
    return prefix.free / _PARTS / prefix.size if rule.scale else 1


def typical_weights(units: NDArray[np.int64], degrees: NDArray[np.int64]) -> NDArray[np.int64]:
    """Σw²/Σw in sixteenths, for vertices whose edges lie end to end: what the edge that a walk takes weighs.

    All sums are of whole numbers, so one vertex alone gets what it gets among many.

    >>> typical_weights(np.array([3, 1, 5]), np.array([2, 1])) / 16
    array([2.5, 5. ])
    """
    starts = degrees.cumsum() - degrees
    strengths = np.add.reduceat(units, starts)
    shares = units / np.maximum(1, strengths).repeat(degrees)
    squares = np.add.reduceat((shares * shares * 2.0**60).astype(np.int64), starts)
    typical: NDArray[np.int64] = np.rint(squares / 2.0**60 * strengths * _PARTS).astype(np.int64)
    return typical


@lru_cache(maxsize=16)
def _other_rules(rule: CommunityRule, chosen: Prefix) -> dict[str, CommunityRule]:
    """The rules for the alternatives that there is room for. Every vertex of a region asks."""
    unlimited = vars(replace(rule, min_size=1, min_volume=1, aim_size=None, aim_volume=None, seed_ranks=()))
    most_tighter = max(_half(chosen.size) + 1, ceil(chosen.size / _RIVALS))
    others: dict[str, CommunityRule] = {
        "tighter": replace(_Tighter(**unlimited), min_size=max(2, rule.seeds), max_size=most_tighter),
        "wider": replace(_Wider(**unlimited), min_size=int(chosen.size * _RIVALS)),
    }
    if _half(chosen.size) <= others["tighter"].min_size:
        del others["tighter"]
    if chosen.size * DISTINCT > rule.max_size:
        del others["wider"]
    return others


def _half(size: int) -> int:
    return ceil(size / DISTINCT)


@lru_cache(maxsize=4)
def _merit_of(rule: CommunityRule, prefix: Prefix) -> float:
    """A fold asks for the merit of its best at every step."""
    return float(rule.merit(*prefix))


def _larger(one: Any, other: Any) -> Any:
    """The maximum of two numbers, or of arrays of them."""
    return np.maximum(one, other) if isinstance(one, np.ndarray) else max(one, other)
