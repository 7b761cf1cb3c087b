"""Whether a random graph would hold a set that is as well parted as a given one. No messages here."""

from math import lgamma, log

from protocols.rules.community import typical_weight
from protocols.rules.cuts import CutRule, Prefix

# A set is no better than chance if a random graph is expected to hold this many like it.
_MANY = 0.2
# A sweep comes nowhere near the best of all large sets. From this size on, it counts as having tried only
# this power of their number.
_LARGE, _TRIED = 100, 0.8


def could_be_chance(rule: CutRule, prefix: Prefix, n: int) -> bool:
    """The random graph has n vertices, and pairs the same edge ends at random (the configuration model).

    The expected number of sets like this one is the number of sets of its size around the seeds, times the
    chance that a set of its volume has its cut. With weights, an edge is what a member's typical edge weighs.

    >>> rule = CutRule(total_volume=8000, max_size=1000, max_volume=8000)
    >>> could_be_chance(rule, Prefix(8, 58, 2), 2000)  # A clique with two edges out.
    False
    >>> could_be_chance(rule, Prefix(8, 20, 6), 2000)  # A tree with six edges out.
    True
    """
    edge = typical_weight(rule, prefix)
    total, volume, cut = rule.total_volume / edge, prefix.volume / edge, prefix.cut / edge
    if cut >= volume * (total - volume) / total:  # No fewer edges leave it than leave the average set.
        return True
    edges, inside = total / 2, (volume - cut) / 2
    layouts = _log_choose(edges, inside) + _log_choose(edges - inside, cut) + cut * log(2)
    sets = _log_choose(n - rule.seeds, prefix.size - rule.seeds)
    if prefix.size >= _LARGE:
        sets *= _TRIED
    return sets + layouts - _log_choose(total, volume) >= log(_MANY)


def _log_choose(among: float, chosen: float) -> float:
    return lgamma(among + 1) - lgamma(chosen + 1) - lgamma(max(0, among - chosen) + 1)
