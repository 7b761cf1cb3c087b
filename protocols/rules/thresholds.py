"""The arithmetic of the threshold sweep: buckets of the order, and which of them to split. No messages here.

Each vertex has a position, a string of bits that sorts as the order does. A bucket holds the vertices whose
positions begin with one stem. Positions and stems are written as integers behind a leading 1.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from protocols.rules.cuts import EMPTY, KEY_BITS, SEED_KEY, CutRule, Prefix

# About this many buckets are counted in a pass.
BUCKETS = 96
# A bucket is split if it could hide any better cut. After this many passes, or if more than `BUCKETS` could,
# it must be able to hide one that is better by `TOLERANCE`.
EXACT_PASSES = 8
TOLERANCE = 0.01


class Bucket(NamedTuple):
    """Sums over the vertices of a stem, which is the longest that they share.

    `earlier` is the sum of L. `gain` is the sum of L - R where that is positive: no part of the bucket can
    lower a cut by more.
    """

    stem: int
    size: int
    volume: int
    earlier: int = 0
    gain: int = 0
    free: int = 0

    def after(self, prefix: Prefix) -> Prefix:
        """The prefix that ends with this bucket, from the one before it."""
        size, volume, cut, free = prefix
        return Prefix(
            size + self.size, volume + self.volume, cut + self.volume - 2 * self.earlier, free + self.free
        )


class Split(NamedTuple):
    """A request to count the vertices of a stem by their next `bits` bits."""

    stem: int
    bits: int


# The survey splits the whole order by a key's exponent and two more bits: four buckets to a doubling.
SURVEY = (Split(1, 9),)


class Slots:
    """The parts that some splits ask for, numbered from 0. Positions have `width` bits."""

    def __init__(self, splits: Iterable[Split], width: int) -> None:
        self._splits, self._width = list(splits), width
        self._starts = [0, *accumulate(1 << bits for _, bits in self._splits)]

    def find(self, position: int) -> tuple[int, int] | None:
        """The slot of a position, if it has one, and as a stem the bits that the slot leaves open.

        >>> Slots([Split(0b10, 1), Split(0b11, 2)], 4).find(0b11010)
        (3, 2)
        """
        for (stem, bits), start in zip(self._splits, self._starts, strict=False):
            below = self._width + 1 - stem.bit_length()
            if position >> below == stem:
                part, rest = divmod(position % (1 << below), 1 << below - bits)
                return start + part, 1 << below - bits | rest
        return None

    def stem(self, slot: int, rest: int) -> int:
        """The whole stem, from a slot and the stem within it."""
        which = bisect_right(self._starts, slot) - 1
        (stem, bits), length = self._splits[which], rest.bit_length() - 1
        return (stem << bits | slot - self._starts[which]) << length | rest - (1 << length)


def position_bits(id_bits: int) -> int:
    return KEY_BITS + id_bits


def position_of(key: int, id: int, id_bits: int) -> int:
    """By falling key, then by id."""
    return (1 << KEY_BITS | SEED_KEY - key) << id_bits | id


def common_stem(one: int, other: int) -> int:
    """The longest stem with which two begin.

    >>> bin(common_stem(0b10110, 0b1010))
    '0b101'
    """
    longer = one.bit_length() - other.bit_length()
    one, other = one >> max(0, longer), other >> max(0, -longer)
    return one >> (one ^ other).bit_length()


def last_position(stem: int, width: int) -> int:
    """The end of a stem's bucket, where positions have `width` bits."""
    return ((stem + 1) << (width + 1 - stem.bit_length())) - 1


class Search:
    """What the root knows of the order: buckets that cover it as far as the sweep reaches.

    Their cuts are unknown until the first pass has `counted` them.
    """

    def __init__(self, surveyed: Sequence[Bucket], width: int) -> None:
        self._buckets, self._width = list(surveyed), width
        self._latest: set[Bucket] = set()
        self.counted = False

    def splits(self, rule: CutRule, passes: int) -> list[Split]:
        """What to count after so many passes for this rule, in order; nothing once its choice is settled."""
        if not self.counted:
            return self._share_out(self._buckets)
        best = self.best(rule)
        merit = rule.merit(*best) if best.size else 0
        # After a rule's first pass, only the branches that counted the latest buckets are still listening.
        bounds = [
            (bucket, before, _most_merit(rule, before, bucket, best))
            for before, bucket in self._steps()
            if passes == 0 or bucket in self._latest
        ]
        promising = [
            (bucket, most)
            for bucket, before, most in bounds
            if most > merit or (most == merit and before.size < best.size)  # Ties go to the earlier.
        ]
        if passes >= EXACT_PASSES or len(promising) > BUCKETS:
            needed = merit + TOLERANCE * abs(merit)
            promising = [(bucket, most) for bucket, most in promising if most >= needed]
        return self._share_out([bucket for bucket, _ in promising])

    def refine(self, splits: Sequence[Split], parts: Sequence[Bucket]) -> None:
        """Put the buckets that a pass counted in place of those that were split."""
        gone = {split.stem for split in splits}
        kept = [bucket for bucket in self._buckets if bucket.stem not in gone]
        self._buckets = sorted([*kept, *parts], key=lambda bucket: last_position(bucket.stem, self._width))
        self._latest, self.counted = set(parts), True

    def profile(self, rule: CutRule) -> list[Prefix]:
        """The prefixes that end with a bucket, as far as the rule reaches."""
        prefixes = [bucket.after(before) for before, bucket in self._steps()]
        return [prefix for prefix in prefixes if rule.reaches(prefix.size, prefix.volume)]

    def best(self, rule: CutRule) -> Prefix:
        best = EMPTY
        for prefix in self.profile(rule):
            best = prefix if rule.prefers(prefix, best) else best
        return best

    def threshold(self, prefix: Prefix) -> int:
        """The last position within a prefix of the profile."""
        stems = [bucket.stem for before, bucket in self._steps() if before.size < prefix.size]
        return last_position(stems[-1], self._width) if stems else 0

    def _steps(self) -> Iterator[tuple[Prefix, Bucket]]:
        """Each bucket, after the prefix before it."""
        prefix = EMPTY
        for bucket in self._buckets:
            yield prefix, bucket
            prefix = bucket.after(prefix)

    def _share_out(self, buckets: Sequence[Bucket]) -> list[Split]:
        """Parts in proportion to size. Empty ones cost nothing, so a few vertices are told apart at once."""
        total, splits = sum(bucket.size for bucket in buckets), []
        for bucket in buckets:
            rest = self._width + 1 - bucket.stem.bit_length()
            parts = max(2 if self.counted else 1, BUCKETS * bucket.size // total)
            splits.append(
                Split(bucket.stem, rest if total <= BUCKETS else min(rest, (parts - 1).bit_length()))
            )
        return splits


def _most_merit(rule: CutRule, before: Prefix, bucket: Bucket, best: Prefix) -> float:
    """A bound on the merit of the prefixes that end inside a bucket, before its last vertex.

    It is infinite if one of them may beat `best` whatever its merit, and minus infinity if none can.
    """
    after = bucket.after(before)
    if bucket.size == 1 or after.size <= rule.seeds or not rule.reaches_past(before.size, before.volume):
        return -math.inf
    if not best.size:
        return math.inf
    size_fits = max(before.size + 1, rule.min_size) <= min(after.size - 1, rule.max_size)
    volume_fits = max(before.volume + 1, rule.min_volume) <= min(after.volume - 1, rule.max_volume)
    may_be_admitted = size_fits and volume_fits
    if may_be_admitted and not rule.admits(best):
        return math.inf
    if rule.admits(best) and not may_be_admitted:
        return -math.inf
    return rule.ceiling(before, after, max(0, before.cut - bucket.gain))
