"""A plain reference for the community rule."""

from fractions import Fraction

import networkx as nx


def exact_merit(graph, members, aim=None, kind=None):
    """The rule as docs/community.md states it, in fractions."""
    weights = [[weight for *_, weight in graph.edges(v, "weight")] for v in members]
    volume, cut, size = sum(map(sum, weights)), nx.cut_size(graph, members, weight="weight"), len(members)
    typical = (
        sum(Fraction(round(Fraction(16 * sum(w * w for w in own), sum(own))), 16) for own in weights) / size
    )
    outside = 1 - Fraction(volume, 2 * round(graph.size("weight")))
    counted = (
        volume if kind == "tighter" else max(volume - 3 * typical * (size - 1), cut, Fraction(volume, 5))
    )
    leak = Fraction(cut) / counted / outside
    if leak >= 1:
        return -Fraction(cut, volume) / outside
    odds, strangers = (1 - leak) / (leak + Fraction(3, 100)), max(1, size - (volume - cut) / (size * typical))
    if aim:
        return (1 - leak) ** 3 * Fraction(min(size, aim), max(size, aim))
    strangers *= max(1, 1 / outside - 1) ** 2
    return {None: odds**2 / strangers, "tighter": odds**2 / size, "wider": odds**4 / strangers}[kind]
