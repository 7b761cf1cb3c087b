"""A sweep's verdicts on their way down the tree.

The paper has one: the prefix of least conductance. A community's rule is followed by rules for alternatives,
and each of those has a verdict too.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from actors import Vertex
from protocols.clustering.messages.packing import figure_count, in_tuples, send_in_turn
from protocols.rules.cuts import CutRule, Prefix
from protocols.toolbox.tree import Tree


class Verdicts(NamedTuple):
    """The prefix that each rule chose in turn, and those that this vertex worked out on the way."""

    chosen: list[Prefix]
    profile: list[Prefix]


async def tell_verdicts(vertex: Vertex, tree: Tree, rule: CutRule, prefixes: list[Prefix]) -> Verdicts:
    """At the root: let each rule choose among all the prefixes, and send its verdict down."""
    chosen, (_, volumes, cuts, frees) = list[Prefix](), np.array(prefixes).T
    for judge in rule.in_turn(chosen):
        if chosen:
            await vertex.next_round()
        chosen.append(judge.choose(volumes, cuts, frees))
        await send_verdict(vertex, tree.children, rule, chosen[-1])
    return Verdicts(chosen, prefixes[: chosen[0].size] if rule.stops(chosen[0]) else prefixes)


async def hear_verdicts(vertex: Vertex, tree: Tree, rule: CutRule) -> Verdicts:
    """Below the root: take each rule's verdict from the parent, and pass it on."""
    verdicts = Verdicts([], [])
    for _ in rule.in_turn(verdicts.chosen):
        [message] = (await vertex.receive()).values()
        verdicts.chosen.append(await relay_verdict(vertex, tree, rule, message))
    return verdicts


async def send_verdict(vertex: Vertex, neighbors: Iterable[int], rule: CutRule, verdict: Prefix) -> None:
    await send_in_turn(vertex, neighbors, in_tuples(vertex, rule, verdict[: figure_count(rule)]))


async def relay_verdict(vertex: Vertex, tree: Tree, rule: CutRule, message: tuple[int, ...]) -> Prefix:
    """Pass a verdict on to the children as it comes. `message` is its first part, and mostly all of it."""
    figures: tuple[int, ...] = ()
    while True:
        for child in tree.children:
            vertex.send(child, message)
        figures += message
        if len(figures) == figure_count(rule):
            return Prefix(*figures)
        [message] = (await vertex.receive()).values()
