"""The methods that the recovery benchmark compares. Each takes a case and gives a function of a seed."""

import random
import signal
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any
from unittest.mock import patch

from benchmarks.quality.cases import Case
from protocols.rules import community, several_seeds
from runtime import Cluster, load_graph, local_cluster

# Takes a seed's id and its true community, from which some methods are told the size or more seeds. Gives
# heatsweep's result, or the ids of a peer's members, so that neither is timed while translating.
Answer = Cluster | Collection[int]
Finder = Callable[[int, Collection[int]], Answer]
Method = Callable[[Case], Finder]

DIRECT = "heatsweep direct"
ACTORS = "heatsweep actors"
SEARCH = "heatsweep --goal conductance"
SEARCHES = {SEARCH: "mass", f"{SEARCH} --estimator chebyshev": "chebyshev"}
NIBBLE = "PageRankNibble(0.1, 1e-5)"
# These partition the whole graph when they are prepared, and a query looks up the seed's part.
LEIDEN, INFOMAP = GLOBAL = "Leiden", "Infomap"


def heatsweep(*, seeds: int = 1, told_size: bool = False, weighted: bool = True, **options: Any) -> Method:
    def prepare(case: Case) -> Finder:
        graph = case.graph if weighted else load_graph(case.graph, weight=False)
        return lambda seed, truth: local_cluster(
            graph,
            graph.labels_of(case.seeds_with(seed, truth, seeds)),
            size=len(truth) if told_size else None,
            **options,
        )

    return prepare


def altered(rules: ModuleType, constant: str, value: float, seeds: int = 1) -> Method:
    """The direct engine with one of the community rule's constants changed."""
    return lambda case: patch.object(rules, constant, value)(heatsweep(engine="direct", seeds=seeds)(case))


def networkit(name: str, *arguments: Any, seeds: int = 1) -> Method:
    def prepare(case: Case) -> Finder:
        import networkit as nk

        detector = getattr(nk.scd, name)(case.networkit, *arguments)
        return lambda seed, truth: detector.expandOneCommunity(case.seeds_with(seed, truth, seeds))

    return prepare


def partition(name: str, weights_keyword: str, **options: Any) -> Method:
    def prepare(case: Case) -> Finder:
        import igraph

        igraph.set_random_number_generator(random.Random(0))
        weights = {weights_keyword: "weight"} if case.graph.weighted else {}
        found = getattr(case.igraph, name)(**weights, **options)
        parts, home = list(found), found.membership
        return lambda seed, _: parts[home[seed]]

    return prepare


def greedy(case: Case) -> Finder:
    from networkx.algorithms.community import greedy_source_expansion

    graph = case.networkx
    return lambda seed, _: greedy_source_expansion(graph, source=seed)


METHODS: dict[str, Method] = {
    DIRECT: heatsweep(engine="direct"),
    ACTORS: heatsweep(),
    "heatsweep direct, three seeds": heatsweep(engine="direct", seeds=3),
    "heatsweep direct, five seeds": heatsweep(engine="direct", seeds=5),
    "heatsweep direct, five seeds, ranks ignored": altered(several_seeds, "TRUST", 0, seeds=5),
    "heatsweep direct, told the size": heatsweep(engine="direct", told_size=True),
    "heatsweep direct, weights ignored": heatsweep(engine="direct", weighted=False),
    LEIDEN: partition("community_leiden", "weights", objective_function="modularity"),
    INFOMAP: partition("community_infomap", "edge_weights", trials=1),
    "PageRankNibble(0.1, 1e-4)": networkit("PageRankNibble", 0.1, 1e-4),
    NIBBLE: networkit("PageRankNibble", 0.1, 1e-5),
    f"{NIBBLE}, five seeds": networkit("PageRankNibble", 0.1, 1e-5, seeds=5),
    "LocalTightnessExpansion": networkit("LocalTightnessExpansion"),
    "TCE": networkit("TCE"),
    "GCE(M)": networkit("GCE", "M"),
    "LFMLocal": networkit("LFMLocal"),
    "TwoPhaseL": networkit("TwoPhaseL"),
    "greedy_source_expansion": greedy,
}
_CHANGES = {
    "TIME": (3, 5, 10),
    "FREE_ENDS": (0, 2, 4),
    "ALWAYS_COUNTED": (3, 1000),
    "LEAST_LEAK": (0.01, 0.1),
    "MOST_MEMBERS": (500, 2000),
}
VARIANTS: dict[str, Method] = {
    DIRECT: METHODS[DIRECT],
    **{
        f"heatsweep, {name} = {value}": altered(community, name, value)
        for name in _CHANGES
        for value in _CHANGES[name]
    },
    "heatsweep, least conductance at φ = 1/2": heatsweep(
        engine="direct", phi=0.5, max_size=community.MOST_MEMBERS
    ),
}


@contextmanager
def cpu_limit(seconds: float) -> Iterator[None]:
    """Raise TimeoutError in Python code that runs for longer. 0 is no limit, and Windows has none."""
    if not seconds or not hasattr(signal, "setitimer"):
        yield
        return

    def expire(*_: object) -> None:
        raise TimeoutError

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
