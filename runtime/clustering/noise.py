"""The warning that too few tokens changed a cluster.

Counts alone do not show whether their noise mattered, so the direct engine answers the same query with mass.
That is no part of the protocol. It sends no message, and changes no result but its warnings.
"""

from collections.abc import Iterator

from protocols.rules.parameters import Walk
from runtime.clustering.direct import attempts_of
from runtime.clustering.query import Query
from runtime.clustering.results import Found
from runtime.clustering.seeds import Seeds
from runtime.graphs.graph import Graph
from runtime.wording import Caution

# A conductance is worse, and a community another, if they differ by more than these factors.
WORSE = 1.1
ANOTHER = 1.25


def noise_notes(graph: Graph, seeds: Seeds, query: Query, walk: Walk, found: Found) -> Iterator[str]:
    if query.without_noise is None:
        return
    (members, cut, _), rule = found, query.target.rule
    attempts = attempts_of(graph, seeds, query.without_noise, once=True)
    best = attempts[rule.best_of(attempt.chosen for attempt in attempts)]
    noisy, steady = (float(own.conductance(rule.total_volume)) for own in (cut, best.chosen))
    if query.goal == "community":
        ours, theirs = set(members), set(best.order[: best.chosen.size].tolist())
        changed = len(ours | theirs) > ANOTHER * len(ours & theirs)
        result = f"{len(theirs):,} members, {len(ours & theirs):,} of them among these {len(ours):,}"
    else:
        changed = noisy > WORSE * steady and rule.prefers(best.chosen, cut)
        result = f"conductance {steady:.3g} in place of {noisy:.3g}"
    if changed:
        yield Caution(
            f"{walk.tokens:,} tokens are too few here, and their noise may have changed the cut; "
            f"--estimator mass has no noise, and finds {result}"
        )
