"""The source of each `vertex.rng`."""

import numpy as np

_POOL_WORDS = 4


class Generators:
    """`used` says that some vertex has asked for its generator."""

    __slots__ = ("_words", "used")

    def __init__(self, rng: int) -> None:
        self._words = [(rng >> bit) % 2**32 for bit in range(0, max(rng.bit_length(), 32 * _POOL_WORDS), 32)]
        self.used = False

    def new(self, v: int, earlier_lives: int) -> np.random.Generator:
        """Draws as `default_rng(SeedSequence(rng, spawn_key=key))` does, and is quicker to make.

        numpy fills a seed up to the size of its pool with zeros, and appends the key; its notes for release
        1.19 say so. Here the first half of that is done once for all vertices.
        """
        self.used = True
        key = [v, earlier_lives] if earlier_lives else [v]
        return np.random.Generator(np.random.PCG64(np.array(self._words + key, np.uint32)))
