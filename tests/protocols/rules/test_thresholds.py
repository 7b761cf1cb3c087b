"""The root's search for the best threshold, with no network: its answer, and the bounds of its proof.

An order is a list of (position, L, R). docs/threshold-sweep.md has the claims that are tested here.
"""

import math
import random
from collections import defaultdict
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import pytest

from protocols.rules import thresholds
from protocols.rules.cuts import SEED_KEY, CutRule, Prefix
from protocols.rules.thresholds import SURVEY, Bucket, Search, common_stem, position_bits, position_of


def random_order(rng, n):
    """An order and its rule. The conductance stays near a level, which is lower before the least size.

    Many prefixes are then nearly the best, and one that is too small beats all that are admitted.
    """
    # Keys that are spread evenly, that are mostly equal, or that crowd together.
    draw_key = rng.choice(
        [
            lambda: rng.randrange(1, SEED_KEY),
            lambda: rng.randrange(1, 4),
            lambda: int(2 ** rng.uniform(0, 50)),
        ]
    )
    keys = [SEED_KEY] + [draw_key() for _ in range(n - 1)]
    least = rng.choice([1, rng.randrange(n // 2, n)])
    most = rng.choice([n, least + rng.randrange(3)])
    level, early_share, noise = rng.choice([0.05, 0.3]), rng.choice([1, 0.2]), rng.choice([0.01, 0.2])
    order, volume, cut = [], 0, 0
    for size, position in enumerate(
        sorted(position_of(key, id, (n - 1).bit_length()) for id, key in enumerate(keys)), 1
    ):
        degree = rng.choice([2, 3, 4, 9, 30])
        wanted = level * (early_share if size < least * 0.9 else 1) * (volume + degree) * rng.gauss(1, noise)
        earlier = round((cut + degree - wanted) / 2)
        earlier = max(0, min(earlier, degree, cut, (cut + degree - 1) // 2))
        volume, cut = volume + degree, cut + degree - 2 * earlier
        order.append((position, earlier, degree - earlier))
    total = volume + cut + rng.choice([volume // 2, 2 * volume])
    return order, CutRule(total, max_size=most, max_volume=total, min_size=least)


def conductances(order, rule):
    """The conductance of each prefix that the sweep reaches, by its size."""
    found, volume, cut = {}, 0, 0
    for size, (_, earlier, later) in enumerate(order[: rule.max_size], 1):
        volume, cut = volume + earlier + later, cut - earlier + later
        found[size] = Fraction(cut, min(volume, rule.total_volume - volume))
    return found


def best_size(order, rule):
    found = conductances(order, rule)
    return min(range(rule.min_size, len(found) + 1), key=found.get)


def begins_with(position, stem):
    return bin(position).startswith(bin(stem))


def count(order, splits):
    """The buckets that a pass would bring to the root."""
    buckets = []
    for stem, bits in splits:
        parts = defaultdict(list)
        for row in order:
            if begins_with(row[0], stem):
                parts[bin(row[0])[: len(bin(stem)) + bits]].append(row)
        for rows in parts.values():
            positions, earlier, later = zip(*rows, strict=True)
            gain = sum(max(0, left - right) for left, right in zip(earlier, later, strict=True))
            volume = sum(earlier) + sum(later)
            buckets.append(Bucket(reduce(common_stem, positions), len(positions), volume, sum(earlier), gain))
    return buckets


class Pass(NamedTuple):
    best_before: Prefix
    split: list
    parts: int


def search(order, rule):
    """The chosen prefix, its threshold, and each pass."""
    root = Search(
        [Bucket(*bucket[:3]) for bucket in count(order, SURVEY)], position_bits((len(order) - 1).bit_length())
    )
    passes = []
    while splits := root.splits(rule, len(passes)):
        parts = count(order, splits)
        passes.append(Pass(root.best(rule), [split.stem for split in splits], len(parts)))
        root.refine(splits, parts)
    best = root.best(rule)
    return best, root.threshold(best), passes


def test_with_no_tolerance_it_finds_the_first_of_the_best_prefixes(monkeypatch):
    monkeypatch.setattr(thresholds, "TOLERANCE", 0)
    monkeypatch.setattr(thresholds, "BUCKETS", 4)
    for seed in range(60):
        order, rule = random_order(random.Random(seed), 100)
        best, threshold, _ = search(order, rule)
        assert best.size == best_size(order, rule), seed
        assert sum(position <= threshold for position, _, _ in order) == best.size, seed


def test_once_its_exact_passes_are_used_up_it_is_within_one_percent(monkeypatch):
    monkeypatch.setattr(thresholds, "EXACT_PASSES", 0)
    monkeypatch.setattr(thresholds, "BUCKETS", 4)
    for seed in range(60):
        order, rule = random_order(random.Random(seed), 150)
        best, _, _ = search(order, rule)
        found = conductances(order, rule)
        assert rule.admits(best), seed
        assert found[best.size] * Fraction(99, 100) <= found[best_size(order, rule)], seed


@pytest.mark.parametrize(
    ("fall", "passes", "is_split"), [(0, 1, False), (1, 7, True), (1, 8, False), (9, 8, False), (10, 8, True)]
)
def test_from_the_ninth_pass_a_bucket_must_promise_one_percent(fall, passes, is_split):
    # The first bucket ends at 1000 / 10000. The second has two vertices, of which the first lowers that to
    # (1000 - fall) / (10000 + fall): by 0.99% for a fall of 9, and by 1.1% for 10. The other adds 100 edges.
    first, second = Bucket(0b10, 2, 10_000, 4500, 4500), Bucket(0b11, 2, fall + 100, fall, fall)
    root = Search([], width=8)
    root.refine([], [first, second])
    splits = root.splits(CutRule(10**6, max_size=4, max_volume=10**6, seeds=2), passes)
    assert [split.stem for split in splits] == ([second.stem] if is_split else [])


@pytest.mark.parametrize(("promising", "split"), [(96, 96), (97, 0)])
def test_more_than_96_buckets_must_promise_one_percent_at_once(promising, split):
    # Each pair lowers a cut of 1,000 by one edge and raises it again, which promises 0.1%.
    pairs = [Bucket(0b1_0000001 + i, 2, 2, 1, 1) for i in range(promising)]
    root = Search([], width=16)
    root.refine([], [Bucket(0b1_0000000, 2, 10**6, (10**6 - 1000) // 2), *pairs])
    assert len(root.splits(CutRule(10**7, max_size=999, max_volume=10**7, seeds=2), 1)) == split


def test_a_bucket_that_can_only_tie_is_split_if_it_comes_before_the_best():
    # The buckets end at 20 / 80, 10 / 100 and 20 / 110. This rule says that each may hide 10 / 100.
    class Tying(CutRule):
        def ceiling(self, before, after, least_cut):
            return self.merit(4, 100, 10)

    root = Search([], width=8)
    root.refine([], [Bucket(0b100, 2, 80, 30), Bucket(0b101, 2, 20, 15, 11), Bucket(0b110, 2, 10, 0)])
    assert [split.stem for split in root.splits(Tying(1000, 6, 1000, seeds=2), 1)] == [0b101]


@pytest.mark.parametrize("tolerance", [0.1, 0.5])
def test_a_pass_splits_no_more_buckets_than_the_proof_allows(tolerance, monkeypatch):
    """At 1% the bound is above the length of a short order, so the tolerance is raised."""
    monkeypatch.setattr(thresholds, "TOLERANCE", tolerance)
    monkeypatch.setattr(thresholds, "EXACT_PASSES", 0)
    monkeypatch.setattr(thresholds, "BUCKETS", 16)
    passes_below_the_answer = 0
    for seed in range(25):
        order, rule = random_order(random.Random(seed), 300)
        _, _, passes = search(order, rule)
        found, total = conductances(order, rule), rule.total_volume
        reached = sum(earlier + later for _, earlier, later in order[: rule.max_size])
        assert len(passes) <= position_bits((len(order) - 1).bit_length()) + 1
        for best, split, parts in passes[1:]:
            so_far = best.conductance(total)
            assert so_far >= min(found.values())
            if so_far < found[best_size(order, rule)]:
                assert not rule.admits(best)
                passes_below_the_answer += 1
            share, thin = tolerance * so_far / 2, []
            for stem in split:
                inside = [row for row in order if begins_with(row[0], stem)]
                before = sum(earlier + later for _, earlier, later in order[: order.index(inside[0])])
                if sum(earlier + later for _, earlier, later in inside) < share * min(before, total - before):
                    thin.append(stem)
            assert len(thin) <= 2, seed
            assert len(split) <= 4 + 2 * math.log(reached) / math.log1p(share), seed
            assert parts <= 2 * len(split) + 2 * 16, seed
    assert passes_below_the_answer > 0
