"""What several seeds say about the size of their community. No messages here.

Each seed walks on its own. Its *rank* is the number of vertices that the other seeds heat at least as much as
they heat it. If all the seeds lie in one community, that rank is a random place in the community, and so a
sample of its size.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from protocols.rules.parameters import Walk

# At most this many seeds get a walk and a rank of their own. The others share one more walk.
MOST_RANKED = 8
# How much a rank can add to a size's support. Every size keeps a support of 1, since a seed may be wrong.
TRUST = 27
# A smaller rank is trusted as much as this one.
_LEAST_RANK = 10
# A rank r gives most support to the size r times this, the fourth root of 3.
_BEST_FIT = 1.3160740129524924


@dataclass(frozen=True)
class SeedWalks:
    """The walks that add up to `whole`: one from each of the `ranked` seeds, then one from all the others."""

    whole: Walk
    ranked: tuple[int, ...]
    seeds: int

    @classmethod
    def of(cls, whole: Walk, seeds: Sequence[int]) -> "SeedWalks":
        """The ranked seeds are spread evenly over the list."""
        count = min(len(seeds), MOST_RANKED)
        return cls(whole, tuple(seeds[place * len(seeds) // count] for place in range(count)), len(seeds))

    def __len__(self) -> int:
        return min(self.seeds, len(self.ranked) + 1)

    def number_of(self, seed: int) -> int:
        """Which walk starts at this seed, counting from 0."""
        return self.ranked.index(seed) if seed in self.ranked else len(self.ranked)

    def walk(self, number: int) -> Walk:
        """A walk has only a part of the mass, and follows that part as far as `whole` follows all of it."""
        starters = 1 if number < len(self.ranked) else self.seeds - len(self.ranked)
        return replace(self.whole, least_share=self.whole.least_share * starters // self.seeds)


def support(ranks: Sequence[int], smallest: Any, largest: Any) -> Any:
    """The factor by which the ranks favour a size, or a bound on it for the sizes from one to another.

    Each rank r adds to the evidence for the sizes n from about r on, and less as n grows. The square root
    halves its weight, since the ranks are not independent. Like + - × ÷, it rounds alike on every engine.

    >>> [round(float(support([100], size, size)), 1) for size in (10, 130, 1000)]
    [1.0, 4.0, 1.9]
    """
    product = 1.0
    for rank in ranks:
        size = np.minimum(np.maximum(rank * _BEST_FIT, smallest), largest)
        squared = (rank / size) * (rank / size)
        product = product * (1 + TRUST * max(rank, _LEAST_RANK) / (size * (1 + squared * squared)))
    return np.sqrt(product)
