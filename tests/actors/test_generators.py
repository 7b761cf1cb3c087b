"""A vertex draws what numpy's own spawning gives for the run's `rng` and its key."""

import numpy as np
import pytest

from actors.generators import Generators


@pytest.mark.parametrize("rng", [0, 1, 2**32 - 1, 2**32, 2**96 + 5, 2**128 - 1, 2**128, 3**200])
@pytest.mark.parametrize(("v", "earlier_lives"), [(0, 0), (7, 0), (2**31 - 1, 0), (0, 1), (7, 3)])
def test_it_and_its_children_draw_as_numpy_would_have_them(rng, v, earlier_lives):
    key = (v, earlier_lives) if earlier_lives else (v,)
    plain = np.random.default_rng(np.random.SeedSequence(rng, spawn_key=key))
    ours = Generators(rng).new(v, earlier_lives)
    assert ours.bit_generator.state == plain.bit_generator.state
    assert [child.random() for child in ours.spawn(2)] == [child.random() for child in plain.spawn(2)]
