"""Phase 2 of the sweep, in the paper's two forms. Both choose the same prefix, and tell it down the tree."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from actors import Vertex
from protocols.clustering.figures import (
    figure_count,
    in_pieces,
    in_tuples,
    pack_prefixes,
    packed_length,
    send_in_turn,
    unpack_prefixes,
)
from protocols.clustering.ranking import Ranking
from protocols.rules.cuts import EMPTY, CutRule, Prefix
from protocols.toolbox.pipeline import stream_up
from protocols.toolbox.tree import Tree, idle_until, round_at_leaves


class Verdicts(NamedTuple):
    """The prefix that each rule chose in turn, and those that this vertex worked out on the way."""

    chosen: list[Prefix]
    profile: list[Prefix]


async def upcast_sweep(vertex: Vertex, ranking: Ranking, rule: CutRule, listeners: Tree) -> Verdicts:
    """Every ranked vertex upcasts its (rank, L, R), and the root runs the recurrences."""
    own = in_tuples(vertex, rule, ranking.figures, ranking.rank) if ranking.rank else []
    reports = await stream_up(vertex, ranking.tree, own)
    if listeners.parent is not None:
        return await hear_verdicts(vertex, listeners, rule)
    figures = defaultdict[int, list[int]](list)
    for rank, *numbers in reports:
        figures[rank] += numbers
    profile = [EMPTY]
    for rank in range(1, ranking.length + 1):
        profile.append(profile[-1].extended(*figures[rank]))
    chosen, (_, volumes, cuts, frees) = list[Prefix](), np.array(profile[1:]).T
    for judge in rule.in_turn(chosen):
        if chosen:
            await vertex.next_round()
        chosen.append(judge.choose(volumes, cuts, frees))
        await _send_verdict(vertex, listeners.children, rule, chosen[-1])
    return Verdicts(chosen, profile[1 : chosen[0].size + 1 if rule.stops(chosen[0]) else None])


async def sequential_sweep(vertex: Vertex, ranking: Ranking, rule: CutRule, listeners: Tree) -> Verdicts:
    """A baton with the current and the best prefix visits the vertices in order, hop by hop over the tree."""
    verdicts = Verdicts([], [])
    for judge in rule.in_turn(verdicts.chosen):
        if ranking.rank == 1:  # The edges down are still carrying the end of the order, or the last verdict.
            await idle_until(vertex, round_at_leaves(vertex, listeners) if verdicts.chosen else 0)
            await vertex.next_round()
        best, own = await _carry_baton(vertex, ranking, judge, listeners)
        verdicts.chosen.append(best)
        verdicts.profile[:] = own or verdicts.profile
    return verdicts


async def hear_verdicts(vertex: Vertex, tree: Tree, rule: CutRule) -> Verdicts:
    """Below the root: take each rule's verdict from the parent, and pass it on."""
    verdicts = Verdicts([], [])
    for _ in rule.in_turn(verdicts.chosen):
        [message] = (await vertex.receive()).values()
        verdicts.chosen.append(await _relay_verdict(vertex, tree.children, rule, message))
    return verdicts


async def _carry_baton(
    vertex: Vertex, ranking: Ranking, rule: CutRule, listeners: Tree
) -> tuple[Prefix, list[Prefix]]:
    """The baton is bytes. The last vertex turns it into the verdict, a tuple, which climbs to the root."""
    parent, profile = listeners.parent, list[Prefix]()
    message: Any = pack_prefixes(vertex, rule, (EMPTY, EMPTY)) if ranking.rank == 1 else None
    while True:
        if message is None:
            [(sender, message)] = (await vertex.receive()).items()
            if sender == parent and isinstance(message, tuple):
                return await _relay_verdict(vertex, listeners.children, rule, message), profile
            while len(message) < (
                packed_length(vertex, rule, 2) if isinstance(message, bytes) else figure_count(rule)
            ):
                message += (await vertex.receive())[sender]
        if isinstance(message, bytes):
            prefix, best = unpack_prefixes(vertex, rule, message, 2)
            if prefix.size + 1 == ranking.rank:
                prefix = prefix.extended(*ranking.figures)
                profile.append(prefix)
                best = prefix if rule.prefers(prefix, best) else best
                over = prefix.size == ranking.length or rule.stops(best)
                message = best if over else pack_prefixes(vertex, rule, (prefix, best))
        if isinstance(message, bytes):
            next_hop = ranking.routes.get(prefix.size + 1, parent)
            assert next_hop is not None
            await send_in_turn(vertex, [next_hop], in_pieces(vertex, message))
        elif parent is None:
            await _send_verdict(vertex, listeners.children, rule, Prefix(*message))
            return Prefix(*message), profile
        else:
            await _send_verdict(vertex, (parent,), rule, Prefix(*message))
        message = None


async def _send_verdict(vertex: Vertex, neighbors: tuple[int, ...], rule: CutRule, verdict: Prefix) -> None:
    await send_in_turn(vertex, neighbors, in_tuples(vertex, rule, verdict[: figure_count(rule)]))


async def _relay_verdict(vertex: Vertex, children: tuple[int, ...], rule: CutRule, message: Any) -> Prefix:
    """Pass on each message of a verdict as it comes, from the first, which has."""
    figures: tuple[int, ...] = ()
    while True:
        for child in children:
            vertex.send(child, message)
        figures += message
        if len(figures) == figure_count(rule):
            return Prefix(*figures)
        [message] = (await vertex.receive()).values()


SWEEPS = {"upcast": upcast_sweep, "sequential": sequential_sweep}
