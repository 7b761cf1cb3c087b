"""Seeds of unequal heat: the paper's preference vector f, in whole tokens. No messages here.

All vertices know the even share of a seed, `Walk.share`. A seed's input is the *multiple* of it that is its
own, and it knows no other seed's.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from protocols.rules.parameters import Walk


def multiples(heats: Sequence[float], walk: Walk) -> list[Fraction]:
    """Each seed's multiple. The running sum is rounded, so no token is lost, and no share is off by one.

    >>> from protocols.rules.parameters import plan_tokens
    >>> walk = plan_tokens(2, 1, 0.9, "tail", None, seeds=2)
    >>> walk.tokens, [own_share(walk, multiple) for multiple in multiples([0.8, 0.2], walk)]
    (16, [13, 3])
    """
    sums = [Fraction(0), *accumulate(map(Fraction, heats))]
    ends = [round(so_far / sums[-1] * walk.share * len(heats)) for so_far in sums]
    return [Fraction(end - start, walk.share) for start, end in pairwise(ends)]


def own_share(walk: Walk, multiple: Fraction | None) -> int:
    """The tokens or mass with which a seed starts. Without a multiple, all seeds are equal."""
    return walk.share if multiple is None else int(walk.share * multiple)
