"""The pieces of a set, which no edge within it joins, and the warnings about a cluster that has several."""

from collections.abc import Iterator, Sequence
from itertools import compress

from runtime.graphs.graph import Graph
from runtime.wording import Caution, counted, listed

_PIECES_NAMED, _SEEDS_NAMED = 6, 4


def pieces_of(graph: Graph, members: Sequence[int]) -> list[set[int]]:
    """In the order of their first members. An edge of weight 0 joins nothing."""
    unreached, pieces = set(members), []
    for first in members:
        if first not in unreached:
            continue
        unreached.remove(first)
        piece, frontier = {first}, [first]
        while frontier and unreached:
            v = frontier.pop()
            joined = unreached.intersection(compress(graph.neighbors(v), graph.neighbor_weights(v)))
            unreached -= joined
            piece |= joined
            frontier += joined
        pieces.append(piece)
    return pieces


def piece_notes(graph: Graph, members: Sequence[int], seeds: int, connected: bool) -> Iterator[str]:
    """The first `seeds` members are the seeds. `connected` says that the order is by the widest paths."""
    return (_seed_piece_notes if connected else _stray_piece_notes)(graph, members, seeds)


def _stray_piece_notes(graph: Graph, members: Sequence[int], seeds: int) -> Iterator[str]:
    """The paper's order can take vertices that are far from every seed."""
    strays = [piece for piece in pieces_of(graph, members) if piece.isdisjoint(members[:seeds])]
    if strays:
        yield Caution(
            f"the cluster is in pieces: no path within it joins {'a' if seeds > 1 else 'the'} seed to "
            f"{sum(map(len, strays)):,} of its {len(members):,} vertices, which make "
            f"{counted(len(strays), 'more piece')}; --goal conductance without --phi gives a connected one"
        )


def _seed_piece_notes(graph: Graph, members: Sequence[int], seeds: int) -> Iterator[str]:
    """In the order of the widest paths every piece holds a seed, so only several seeds can make several."""
    pieces = sorted(pieces_of(graph, members), key=len, reverse=True) if seeds > 1 else []
    if len(pieces) < 2:
        return
    described = []
    for piece in pieces[:_PIECES_NAMED]:
        own = listed((graph.text(seed) for seed in members[:seeds] if seed in piece), _SEEDS_NAMED)
        described.append(f"{own} alone" if len(piece) == 1 else f"{len(piece):,} vertices with {own}")
    if rest := pieces[_PIECES_NAMED:]:
        described.append(f"{counted(sum(map(len, rest)), 'vertex', 'vertices')} in the rest")
    yield Caution(
        f"the cluster is in {len(pieces):,} pieces that no edge joins ({'; '.join(described)}); "
        "the seeds may not share a community, so ask for the seeds of each piece apart, or give a larger size"
    )
