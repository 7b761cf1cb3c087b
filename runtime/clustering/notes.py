"""What a user should be told about a result: each note names a cause and, where there is one, the cure.

A `Caution` is also a warning: the result may be wrong, and an option settles it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from protocols.rules.chance import could_be_chance
from protocols.rules.community import CommunityRule
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.parameters import WITH_TOKENS, Walk
from runtime.clustering.results import Swept
from runtime.clustering.surroundings import edge_slots
from runtime.graphs.graph import Graph
from runtime.wording import Caution

# Above this, most of a set's edge ends lead out of it.
NO_CLUSTER = 0.5
# With fewer tokens per edge end than this, a count's noise is a third of the count or more.
THIN = 10
# With more of the mass than this left behind, the scores say little about time t.
FADED = 0.999
# An answer with more than this part of the sweep may owe its size to the sweep's end.
CROWDED = 2 / 3


def walk_notes(walk: Walk) -> Iterator[str]:
    if walk.cut_short <= walk.epsilon / 4 * (1 + 1e-9):
        return
    if walk.estimator == "chebyshev":
        yield Caution(
            f"the walk cap of {walk.cap} steps left out {walk.cut_short:.1%} of the series for time "
            f"{walk.time:.3g}; --walk-cap tail takes enough steps"
        )
    else:
        yield Caution(
            f"the walk cap of {walk.cap} steps cut short {walk.cut_short:.1%} of the walks, whose mean "
            f"length is {walk.time:.3g}; the tail cap cuts at most {walk.epsilon / 4:.1%} (--walk-cap tail)"
        )


def error_notes(walk: Walk, loss: Mapping[str, float]) -> Iterator[str]:
    if walk.estimator == "chebyshev":
        if loss["error_bound"] > walk.epsilon:
            yield Caution(
                f"the L1 error is up to {loss['error_bound']:.2g}, as the walk cap is too low or the weights "
                "are too unequal for chebyshev; use --walk-cap tail, or --estimator mass"
            )
    elif loss.get("left_behind", 0) > walk.epsilon / 2:
        yield Caution(
            f"{loss['left_behind']:.1%} of the mass was too thin to split, so the L1 error is up to "
            f"{loss['error_bound']:.2g}; a smaller epsilon follows it further"
        )


def faded_notes(walk: Walk, loss: Mapping[str, float]) -> Iterator[str]:
    if loss.get("left_behind", 0) > FADED:
        yield Caution(
            f"the mass had thinned out before time {walk.time:.3g}, so its earlier steps set the order; "
            "a larger phi shortens the walk, and a smaller epsilon follows it further"
        )


def doubt_notes(graph: Graph, rule: CutRule, chosen: Prefix, swept: Swept, open_ended: bool) -> Iterator[str]:
    """Why a community may be none, or of another size. `open_ended` says that the user set no limit."""
    if not chosen.cut:
        return
    another = "a second seed" if rule.seeds == 1 else "another seed"
    if _is_chance(graph, rule, chosen, swept.order[: chosen.size]):
        yield Caution(
            "this set is no better than chance: a random graph with the same degrees could hold one like it; "
            f"if there is a community here, it may be smaller or larger, and {another} or a size can find it"
        )
    elif open_ended and _crowds_the_limit(rule, chosen, swept):
        yield Caution(
            f"the answer takes {chosen.size:,} of the {rule.max_size:,} vertices that the sweep looks at, so "
            f"the community may be much smaller or larger; {another} helps to settle the size, or give a "
            "size for a smaller one, or raise the max size for a larger one"
        )


def _crowds_the_limit(rule: CutRule, chosen: Prefix, swept: Swept) -> bool:
    """A sweep that has passed half of the graph's volume hides no larger community."""
    crowded = chosen.size > CROWDED * rule.max_size and len(swept.order) >= rule.max_size
    return crowded and 2 * swept.profile[-1].volume < rule.total_volume


def _is_chance(graph: Graph, rule: CutRule, chosen: Prefix, members: Sequence[int]) -> bool:
    """With weights, a set beats chance if either its weights or its number of edges do."""
    if not could_be_chance(rule, chosen, graph.n):
        return False
    if not rule.scale:
        return True
    ends = graph.indices[edge_slots(graph, members)]
    counted = Prefix(chosen.size, len(ends), int(np.count_nonzero(~np.isin(ends, members))))
    return could_be_chance(replace(rule, scale=None, total_volume=2 * graph.m), counted, graph.n)


def cut_notes(rule: CutRule, chosen: Prefix, swept: Swept, unit: float = 1) -> Iterator[str]:
    """`unit` is what one unit of volume weighs."""
    if not rule.admits(chosen):
        last = swept.profile[-1]
        if not rule.reaches(chosen.size + 1, chosen.volume) and chosen.volume > rule.max_volume:
            cause = f"the seed alone has volume {chosen.volume * unit:.10g}"
        else:
            cause = f"the sweep reached {last.size} vertices of volume {last.volume * unit:.10g}"
        yield Caution(
            f"no cut has the size or volume asked for ({cause}); this is the best of what was reached, "
            "and another size or volume may fit"
        )
    if chosen.cut == 0:
        yield "the cluster is the seed's whole component: no edge leaves it"
    elif (conductance := float(chosen.conductance(rule.total_volume))) > NO_CLUSTER:
        verdict = (
            "makes a weak community" if isinstance(rule, CommunityRule) else "is too high for a real cluster"
        )
        yield f"conductance {conductance:.2f} {verdict}: most of its edge ends lead out"


def promise_notes(rule: CutRule, chosen: Prefix, phi: float) -> Iterator[str]:
    """Algorithm 2's walk can be long enough to mix in a small graph, and leave only noise to sweep."""
    if chosen.conductance(rule.total_volume) > phi**0.5:
        yield Caution(
            "the conductance is above the square root of phi: either no set near the seed is that good, "
            "or the walk has mixed; try a smaller epsilon, or the conductance goal with no phi"
        )


def thin_count_notes(graph: Graph, walk: Walk, swept: Swept, size: int = 0) -> Iterator[str]:
    """One stray token can lift a vertex of low degree above the vertices that the sweep should have seen.

    With a `size`, only the order of that many counts.
    """
    last = swept.order[size - 1]
    if walk.estimator not in WITH_TOKENS or swept.scores.get(last, 0) * walk.tokens >= THIN * graph.degree(
        last
    ):
        return
    covered = int(graph.degrees[list(swept.scores)].sum())
    if covered > walk.tokens:
        yield Caution(
            f"{walk.tokens:,} tokens over {covered:,} edge ends are too thin to rank by; "
            f"a smaller epsilon, such as {walk.epsilon / 4:.2g}, adds tokens at little cost"
        )
