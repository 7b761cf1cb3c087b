"""Bids on their way up the tree, and what the order that comes back leaves at a vertex."""

from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from actors import Vertex, message_bits
from protocols.rules.cuts import CutRule
from protocols.toolbox.pipeline import Sourced, merge_up
from protocols.toolbox.tree import Tree


class Ranking(NamedTuple):
    """What a vertex knows of the order. `tree` is pruned to the branches that lead to a ranked vertex.

    `rank` counts from 1 and is None at a relay. `figures` are the paper's L and R. `routes` maps the rank of
    each vertex below this one to the child that leads there.
    """

    tree: Tree
    length: int
    rank: int | None
    figures: tuple[int, ...]
    routes: dict[int, int]


async def upcast_bids(
    vertex: Vertex,
    tree: Tree,
    bid: Any,
    order: Callable[[Any], Any],
    strength: Callable[[Any], int],
    rule: CutRule | None,
) -> list[Sourced]:
    """The bids that this vertex passed up, or at the root those that are placed."""
    if tree.parent is not None and not tree.children:  # Most vertices are leaves, with nothing to merge.
        if bid:
            vertex.send(tree.parent, bid)
            await vertex.next_round()
        vertex.send(tree.parent, None)
        return [(bid, vertex.id)] if bid else []
    passed = await merge_up(vertex, tree, [bid] if bid else [], order, _beyond_reach(rule, strength))
    if (
        tree.parent is None
        and rule
        and not rule.reaches(len(passed), sum(map(strength, map(itemgetter(0), passed))))
    ):
        passed.pop()
    return passed


def own_rank(vertex: Vertex, routes: dict[int, int]) -> int | None:
    """The place whose route ends here, if there is one."""
    rank = next((place for place, source in routes.items() if source == vertex.id), None)
    if rank:
        vertex.show(rank=rank)
    return rank


def pruned(tree: Tree, sources: Iterable[int]) -> Tree:
    """The tree with only those children."""
    return tree._replace(children=tuple(filter(set(sources).__contains__, tree.children)))


def _beyond_reach(rule: CutRule | None, strength: Callable[[Any], int]) -> Callable[[Any], bool]:
    """Says, of each bid in turn, whether the sweep can take no more after it."""
    size = volume = 0

    def is_last(bid: Any) -> bool:
        nonlocal size, volume
        size, volume = size + 1, volume + strength(bid)
        return rule is not None and not rule.reaches_past(size, volume)

    return is_last


def in_batches(vertex: Vertex, ids: Sequence[int]) -> list[list[int]]:
    """As many ids or ranks to a message as fit; a list's header takes up to 5 bytes."""
    fit = len(ids)
    if vertex.bandwidth is not None:
        widest = max([vertex.n - 1, *ids], key=message_bits)
        fit = (vertex.bandwidth - 40) // message_bits(widest)
    fit = max(1, fit)
    return [list(ids[start : start + fit]) for start in range(0, len(ids), fit)]
