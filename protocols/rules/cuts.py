"""The arithmetic of a sweep: the order, the prefixes and the choice among them. No messages here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from protocols.rules.weights import Scale

# A vertex's claim to a place in the order: its tokens, its degree and its id. In an order of the caller's
# own, a float heat takes the place of the tokens.
Bid = tuple[int | float, int, int]
# A seed bids this in place of its tokens. Seeds come first, so every cluster holds them.
SEED = -1
# A goal may give each vertex a key of its own, above 0 and of this many bits. The higher comes first.
KEY_BITS = 51
SEED_KEY = 1 << KEY_BITS
# A figure of one prefix, or of many.
Count = TypeVar("Count", int, NDArray[np.int64])


def order_key(bid: Bid) -> tuple[bool, int | Fraction, int]:
    """Seeds first, then by falling tokens / degree or heat, then by id.

    Two unequal ratios differ by at least 1 / (product of the degrees), so with degrees below 2³² the 64
    binary places kept here always tell them apart.
    """
    tokens, degree, id = bid
    if isinstance(tokens, float):
        return True, -Fraction(tokens) * 2**64, id
    return (False, 0, id) if tokens == SEED else (True, -((tokens << 64) // degree), id)


def heat_key(tokens: Count, strength: Count, bits: int = KEY_BITS) -> Count:
    """A key that rises with tokens / strength: its binary exponent in 7 bits, then its leading digits.

    >>> heat_key(6, 3) == heat_key(2, 1) > heat_key(5, 3) > 0
    True
    """
    pattern = np.asarray(np.divide(tokens, strength, dtype=np.float64)).view(np.int64)
    keys = (pattern - ((1023 - 64) << 52)) >> (59 - bits)
    return int(keys) if isinstance(tokens, int) else keys


def key_of_heat(heat: float) -> int | None:
    """A key that rises with any heat above 0. It is `heat_key` wherever tokens over a degree can lie.

    Smaller and larger heats share the keys that are left over at each end, and keep ten digits.

    >>> key_of_heat(1e300) > key_of_heat(1e200) > key_of_heat(2.0) == heat_key(2, 1) > key_of_heat(1e-300) > 0
    True
    """
    if not heat:
        return None
    pattern = int(np.float64(heat).view(np.int64))
    lowest, highest = (1023 - 60) << 52, (1023 + 63) << 52
    if pattern < lowest:
        return 1 + (pattern >> 16)
    return (min(pattern, highest) - ((1023 - 64) << 52) >> 8) + (max(0, pattern - highest) >> 18)


class Prefix(NamedTuple):
    """The first `size` vertices of the order, their volume, and the edges that leave them.

    With weights, edges count in the units of a `Scale`, and `free` is the sum of the rule's `free_ends`.
    """

    size: int
    volume: int
    cut: int
    free: int = 0

    def extended(self, earlier: int, later: int, free: int = 0) -> "Prefix":
        """With the next vertex, which has `earlier` neighbours in the prefix (L) and `later` outside (R)."""
        return Prefix(
            self.size + 1, self.volume + earlier + later, self.cut - earlier + later, self.free + free
        )

    def conductance(self, total_volume: int) -> Fraction:
        """The cut over the volume of the smaller side."""
        return Fraction(self.cut, min(self.volume, total_volume - self.volume))


EMPTY = Prefix(0, 0, 0)


@dataclass(frozen=True)
class CutRule:
    """Choose the prefix of least conductance, among those within the limits if there are any such.

    The choice is a fold over the prefixes that remembers only the best, so it can travel in one message.
    With a `scale`, edges count by their weights and volumes are in its units.
    """

    total_volume: int
    max_size: int
    max_volume: int
    min_size: int = 1
    min_volume: int = 1
    seeds: int = 1
    scale: Scale | None = None

    def free_ends(self, units: Sequence[int]) -> int:
        """With weights, what a vertex with these edges adds to `Prefix.free`. At most 16 times their sum."""
        return 0

    def following(self, verdicts: Sequence[Prefix]) -> "CutRule | None":
        """The rule that judges the same order next, after these verdicts. It can reach no further."""
        return None

    def in_turn(self, verdicts: Sequence[Prefix]) -> Iterator["CutRule"]:
        """This rule and those that follow it. The caller adds each one's verdict before taking the next."""
        rule: CutRule | None = self
        while rule:
            yield rule
            rule = self.following(verdicts)

    def reaches(self, size: int, volume: int) -> bool:
        """Whether the sweep goes as far as such a prefix."""
        return size <= self.seeds or (size <= self.max_size and volume <= self.max_volume)

    def reaches_past(self, size: int, volume: int) -> bool:
        """Whether the sweep could take one more vertex after such a prefix."""
        return self.reaches(size + 1, volume + 1)

    def is_cut(self, prefix: Prefix) -> bool:
        """Whether a prefix holds all seeds and leaves some edge end outside."""
        return prefix.size >= self.seeds and prefix.volume < self.total_volume

    def admits(self, prefix: Prefix) -> bool:
        sized = self.min_size <= prefix.size <= self.max_size
        return sized and self.min_volume <= prefix.volume <= self.max_volume

    def prefers(self, prefix: Prefix, best: Prefix) -> bool:
        """Whether a prefix beats the best before it, which is `EMPTY` at first. Ties go to the earlier."""
        if not self.is_cut(prefix):
            return False
        if not best.size:
            return True
        if self.admits(prefix) != self.admits(best):
            return self.admits(prefix)
        return self.outranks(prefix, best)

    def outranks(self, prefix: Prefix, best: Prefix) -> bool:
        """Whether one cut is strictly better than another, limits aside."""
        total = self.total_volume
        return prefix.cut * min(best.volume, total - best.volume) < best.cut * min(
            prefix.volume, total - prefix.volume
        )

    def merit(self, size: Count, volume: Count, cut: Count, free: Any = 0) -> Any:
        """A float that never falls where `outranks` finds a gain, though it may stay level."""
        return -cut / np.minimum(volume, self.total_volume - volume)

    def ceiling(self, before: Prefix, after: Prefix, least_cut: int) -> float:
        """The most merit that a prefix between two others can have, if its cut is at least `least_cut`.

        The cut changes by no more than the volume does, so on its way down to that cut and up again to that
        of `after` it takes volume from both sides.
        """
        inside = min(after.volume - after.cut + least_cut, max(self.max_volume, before.volume + 1))
        outside = self.total_volume - before.volume - before.cut + least_cut
        return -least_cut / max(1, min(inside, outside, self.total_volume // 2))

    def stops(self, best: Prefix) -> bool:
        """Whether the sweep can end with this as its best. Nothing beats an admitted cut of no edges."""
        return best.size > 0 and best.cut == 0 and self.admits(best)

    def sweep(self, neighbor_counts: Iterable[Sequence[int]]) -> tuple[Prefix, list[Prefix]]:
        """The chosen prefix and all that were looked at, from each ranked vertex's (L, R, free ends)."""
        prefix, best, profile = EMPTY, EMPTY, []
        for counts in neighbor_counts:
            prefix = prefix.extended(*counts)
            profile.append(prefix)
            if self.prefers(prefix, best):
                best = prefix
            if self.stops(best):
                break
        return best, profile

    def choose(
        self, volumes: NDArray[np.int64], cuts: NDArray[np.int64], frees: NDArray[np.int64] | None = None
    ) -> Prefix:
        """The choice of `sweep`, from all the prefixes at once. Only those of top merit enter the fold."""
        sizes = np.arange(self.seeds, volumes.searchsorted(self.total_volume) + 1)
        volumes, cuts = volumes[sizes - 1], cuts[sizes - 1]
        figures = (sizes, volumes, cuts) if frees is None else (sizes, volumes, cuts, frees[sizes - 1])
        merits = self.merit(*figures)
        admitted = (self.min_size <= sizes) & (sizes <= self.max_size)
        admitted &= (self.min_volume <= volumes) & (volumes <= self.max_volume)
        if admitted.any():
            merits[~admitted] = -np.inf
        top = (merits == merits.max()).nonzero()[0]
        shortlist = [Prefix(*[int(figure[place]) for figure in figures]) for place in top]
        return shortlist[self.best_of(shortlist)]

    def best_of(self, cuts: Iterable[Prefix]) -> int:
        """The position of the best among the cuts of several sweeps."""
        winner, best = 0, EMPTY
        for position, cut in enumerate(cuts):
            if self.prefers(cut, best):
                winner, best = position, cut
        return winner
