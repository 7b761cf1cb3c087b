"""The orders of ids and of labels on a graph, and which of them the vertices cannot tell apart."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from random import Random

from runtime.experiments.check.cases import Shape


def namings(
    shape: Shape, fixed: Sequence[int], *, with_ids: bool, thinned: bool, random: Random
) -> Iterator[tuple[Shape, tuple[int, ...]]]:
    """A graph under each order of ids. If it is not the user's, also with the `fixed` labels in each place.

    If `thinned`, one stands for all that have the same edges between ids, and the same ids at those labels.
    The sorted order comes first.
    """
    orders = list(permutations(range(shape.n))) if with_ids else [()]
    seen = set()
    for placed in _placings(shape, fixed) if shape.listed is None else [shape]:
        for ids in [orders[0], *random.sample(orders, len(orders))] if thinned else orders:
            if thinned:
                id = ids or range(shape.n)
                edges = frozenset((min(id[u], id[v]), max(id[u], id[v])) for u, v in placed.edges)
                if (look := (edges, tuple(id[v] for v in fixed))) in seen:
                    continue
                seen.add(look)
            yield placed, ids


def automorphisms(shape: Shape, fixed: Sequence[int]) -> list[tuple[int, ...]]:
    """The renamings that keep the edges and the `fixed` vertices, the first of which changes nothing.

    They turn a case that `namings` kept into each of those that it stands for.
    """
    arcs = set(shape.arcs)
    return [
        names
        for names in permutations(range(shape.n))
        if all(names[v] == v for v in fixed) and all((names[u], names[v]) in arcs for u, v in shape.edges)
    ]


def swept_ids(shape: Shape, random: Random) -> list[int]:
    """Ids that rise or fall along a depth-first walk, which is the worst case of many a protocol."""
    around: list[list[int]] = [[] for _ in range(shape.n)]
    for u, v in shape.arcs:
        around[u].append(v)
    met: dict[int, int] = {}
    waiting = sorted(random.sample(range(shape.n), shape.n), key=lambda v: -len(around[v]))
    while waiting:
        if (v := waiting.pop()) not in met:
            met[v] = len(met)
            waiting += around[v]
    falling = random.random() < 0.5
    return [shape.n - 1 - met[v] if falling else met[v] for v in range(shape.n)]


def _placings(shape: Shape, fixed: Sequence[int]) -> Iterator[Shape]:
    others = [label for label in range(shape.n) if label not in fixed]
    for places in permutations(range(shape.n), len(fixed)):
        labels, rest = dict(zip(places, fixed, strict=True)), iter(others)
        yield shape.relabelled([labels[v] if v in labels else next(rest) for v in range(shape.n)])
