"""The source of each `vertex.rng`."""

import numpy as np

_POOL_WORDS = 4


class Generators:
    """A maker of random generators. A vertex that takes one sets `used`."""

    __slots__ = ("_words", "used")

    def __init__(self, rng: int) -> None:
        bits = max(rng.bit_length(), 32 * _POOL_WORDS)
        # The seed in words of 32 bits, and a place for the vertex.
        self._words = np.array([(rng >> bit) % 2**32 for bit in range(0, bits, 32)] + [0], np.uint32)
        self.used = False

    def new(self, v: int, earlier_lives: int) -> np.random.Generator:
        """Draws as `default_rng(SeedSequence(rng, spawn_key=key))` does, and is quicker to make.

        The key is `(v,)` in a first life, and then `(v, earlier_lives)`. As its notes for release 1.19 say,
        numpy pads a seed with zeros to the size of its pool, and appends the key.
        """
        words = self._words.copy()
        words[-1] = v
        if earlier_lives:
            words = np.append(words, np.uint32(earlier_lives))
        return np.random.Generator(np.random.PCG64(words))
