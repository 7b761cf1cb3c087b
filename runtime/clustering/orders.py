"""The orders of a sweep on arrays. Each gives the first vertices by number, seeds first."""

import numpy as np

from protocols.rules.cuts import SEED_KEY, heat_key
from protocols.rules.widest_path import own_key
from runtime.clustering.region import InnerEdges, Ints, Region


def by_heat(region: Region, stopped: Ints, length: int) -> tuple[Ints, InnerEdges]:
    """The paper's order, that of `order_key` or with weights of `heat_key`, and the edges within it."""
    others, room = _warm_others(region, stopped), max(0, length - len(region.seeds))
    strengths = region.strengths
    if len(others) > room:
        rough = stopped[others] / strengths[others]
        cooler = 1 - 1e-12  # Keys that tie are this close.
        others = others[rough >= np.partition(rough, -room - 1)[-room - 1] * cooler]
    strengths = strengths[others]
    if region.weighted:
        keys = [-heat_key(stopped[others], strengths)]
    else:
        whole, rest = np.divmod(stopped[others], strengths)
        high, rest = np.divmod(rest << 32, strengths)
        keys = [-((rest << 32) // strengths), -high, -whole]
    order = np.concatenate((region.seeds, others[np.lexsort((region.ids[others], *keys))[:room]]))
    return order, region.edges_among(order)


def by_widest_path(region: Region, stopped: Ints, length: int) -> tuple[Ints, InnerEdges]:
    """The order of `rules.widest_path`, and the edges within it.

    Only the hottest vertices are relaxed. A key that comes out above all the others' own keys is exact, since
    no path through those could beat it. More are taken until enough keys are.
    """
    others, seeds = _warm_others(region, stopped), len(region.seeds)
    own = own_key(stopped.take(others), region.strengths.take(others))
    length = max(length, seeds)
    taken = length + length // 4
    while True:
        bar = np.partition(own, -taken - 1)[-taken - 1] if taken < len(own) else 0
        hot = (own > bar).nonzero()[0]
        numbers = np.concatenate((region.seeds, others.take(hot)))
        edges = region.edges_among(numbers)
        keys = _relax(
            np.concatenate((np.full(seeds, SEED_KEY), own.take(hot))), seeds, region, numbers, edges
        )
        reached = keys.nonzero()[0]
        if len(reached) >= length or not bar:
            break
        taken *= 3
    places = reached.take(np.lexsort((region.ids.take(numbers.take(reached)), -keys.take(reached)))[:length])
    return numbers.take(places), _renumbered(edges, places, len(numbers))


def _warm_others(region: Region, stopped: Ints) -> Ints:
    warm = stopped > 0
    warm[region.seeds] = False
    return warm.nonzero()[0]


def _relax(own: Ints, seeds: int, region: Region, numbers: Ints, edges: InnerEdges) -> Ints:
    """Bellman-Ford over the walk's links: the edges of some weight, of which an end has sent."""
    tails, heads, units = edges
    sent = region.senders().take(numbers)
    if units is not None or not sent.all():
        linked = sent.take(tails) | sent.take(heads)
        links = (linked if units is None else linked & (units > 0)).nonzero()[0]
        tails, heads = tails.take(links), heads.take(links)
    keys, offers = np.zeros_like(own), np.ones_like(own)
    offers[:seeds] += SEED_KEY
    while True:
        for _ in range(4):
            np.maximum.at(offers, heads, keys.take(tails))
            before, keys = keys, np.minimum(own, offers - 1)
        if (keys == before).all():
            return keys
        if len(heads) > 2000:  # Nothing more can come to a vertex that has its own key.
            unsettled = (keys < own).take(heads).nonzero()[0]
            tails, heads = tails.take(unsettled), heads.take(unsettled)


def _renumbered(edges: InnerEdges, places: Ints, count: int) -> InnerEdges:
    """The edges among `places`, by place in that list."""
    renamed = np.full(count, -1)
    renamed[places] = np.arange(len(places))
    tails, heads = renamed.take(edges.tails), renamed.take(edges.heads)
    kept = ((tails | heads) >= 0).nonzero()[0]
    return InnerEdges(
        tails.take(kept), heads.take(kept), None if edges.units is None else edges.units.take(kept)
    )
