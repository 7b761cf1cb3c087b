"""What the clustering functions return, and the JSON form of it."""

import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from actors import Cost, InputError, require_whole
from protocols.clustering.variants import chebyshev
from protocols.rules.community import CommunityRule
from protocols.rules.cuts import CutRule, Prefix
from protocols.rules.mass import error_bound
from protocols.rules.parameters import WITH_TOKENS, Walk
from runtime.clustering.connectivity import piece_notes
from runtime.clustering.export import scored_frame, scored_subgraph, write_scores
from runtime.clustering.weights import weighing
from runtime.engines.results import by_label, json_header
from runtime.graphs.graph import Graph
from runtime.wording import Noted

if TYPE_CHECKING:
    import networkx as nx


class Swept(NamedTuple):
    """A sweep by vertex id, for the files and pages that show one. `parents` is its tree.

    `verdicts` are the prefixes that the rule and those after it chose.
    """

    order: Sequence[int]
    scores: Mapping[int, float]
    parents: Mapping[int, int]
    profile: Sequence[Prefix]
    verdicts: Sequence[Prefix] = ()


# The members by id, their prefix, and the sweep behind it.
Found = tuple[list[int], Prefix, Swept]


@dataclass(frozen=True)
class Cluster(Noted):
    """A set of vertices around some seeds, in the user's own labels.

    Attributes
    ----------
    seeds, members
        The members are in the sweep's order, seeds first.
    volume, cut, conductance
        The members' degrees together, the edges that leave them, and the cut over the volume of the smaller
        side. With weights, the first two are sums of the user's weights.
    parameters
        The walk and the limits that were used. If the seeds' `heats` differ, they are here too.
    cost
        The rounds, messages and bits, or None if no network was simulated.
    notes, warnings
        What a reader should know, and those notes which say that the result may be wrong.
    graph
        The graph, as it was loaded.
    guesses, samples
        Each step of a search for φ, and each seed that a sparse cut tried.

    Examples
    --------
    >>> import heatsweep
    >>> found = heatsweep.local_cluster("barbell:4", 0)
    >>> sorted(found.members), found.cut, found.volume
    ([0, 1, 2, 3], 1, 13)
    """

    seeds: list[Hashable]
    members: list[Hashable]
    volume: float
    cut: float
    conductance: float
    parameters: dict[str, Any]
    cost: Cost | None
    notes: tuple[str, ...]
    graph: Graph = field(repr=False, compare=False)
    _swept: Swept = field(repr=False, compare=False)
    guesses: tuple[dict[str, Any], ...] = ()
    samples: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    _rule: CutRule | None = field(default=None, repr=False, compare=False)
    # The notes that hold for any prefix, and whether the order is that of the widest paths.
    _run_notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _connected: bool = field(default=False, repr=False, compare=False)

    @property
    def seed(self) -> Hashable:
        """The seed, or the first of several."""
        return self.seeds[0]

    @property
    def size(self) -> int:
        """The number of members."""
        return len(self.members)

    @property
    def scores(self) -> dict[Hashable, float]:
        """The estimated pagerank, not divided by degree, of every vertex where it is not zero."""
        return by_label(self.graph, self._swept.scores)

    @property
    def profile(self) -> list[dict[str, Any]]:
        """The size, volume, cut and conductance of each prefix that the sweep looked at."""
        total = weighing(self.graph).total
        return [describe_cut(self.graph, prefix) for prefix in self._swept.profile if prefix.volume < total]

    @property
    def alternatives(self) -> dict[str, dict[str, Any]]:
        """A community's "tighter" and "wider" cuts with their members, where the sweep has such cuts."""
        if not (isinstance(self._rule, CommunityRule) and self._swept.verdicts):
            return {}
        graph, order = self.graph, self._swept.order
        others = self._rule.alternatives(self._swept.verdicts, len(order))
        return {
            kind: {
                **describe_set(graph, cut, order[: cut.size]),
                "members": graph.labels_of(order[: cut.size]),
            }
            for kind, cut in others.items()
        }

    def prefix(self, k: int) -> "Cluster":
        """The first k vertices of the same sweep, with no new run.

        k is at least the number of seeds, and at most the length of the sweep. The result has the cost and
        the profile of that run. It has no alternatives. Its notes are those about the graph and the walk,
        and a warning if it is in pieces.

        >>> import heatsweep
        >>> heatsweep.local_cluster("lesmis", "Myriel", engine="direct").prefix(3).members
        ['Myriel', 'Champtercier', 'Count']
        """
        graph, order, weights = self.graph, self._swept.order, weighing(self.graph)
        leaves_nothing = self._swept.profile[-1].volume == weights.total
        longest = len(order) - 1 if leaves_nothing else len(order)
        k = require_whole("the size of a prefix of this sweep", k, len(self.seeds), longest)
        if k == self.size:
            return self
        volume, cut, conductance = weights.measure(order[:k])
        return replace(
            self,
            members=graph.labels_of(order[:k]),
            volume=volume,
            cut=cut,
            conductance=conductance,
            notes=(*self._run_notes, *piece_notes(graph, order[:k], len(self.seeds), self._connected)),
            _swept=self._swept._replace(verdicts=()),
        )

    def _repr_html_(self) -> str:
        from runtime.clustering.picture import cluster_html

        cuts = {"chosen": {"size": self.size, "cut": self.cut, "conductance": self.conductance}}
        return cluster_html(
            self.graph,
            list(self._swept.order[: self.size]),
            self._swept.scores,
            _seed_ids(self),
            cuts=cuts | self.alternatives,
            sorted_by=sweep_order(self),
            sampled=bool(self.samples),
            warnings=self.warnings,
        )

    def to_pandas(self) -> Any:
        """The table that `--output` writes, as a DataFrame: each vertex of the sweep, in the sweep's order.

        >>> import heatsweep
        >>> table = heatsweep.local_cluster("lesmis", "Myriel", engine="direct").to_pandas()
        >>> list(table.columns)
        ['rank', 'label', 'member', 'score', 'score_per_degree', 'degree', 'seed']
        """
        order, scores = self._swept.order, self._swept.scores
        return scored_frame(self.graph, order, scores, members=order[: self.size], seeds=_seed_ids(self))

    def to_networkx(self, alternative: str | None = None) -> "nx.Graph[Any]":
        """The subgraph of the members, or of the alternative named, with each vertex's `rank` and `score`.

        >>> import heatsweep
        >>> household = heatsweep.local_cluster("lesmis", "Myriel", engine="direct").to_networkx()
        >>> len(household), household.nodes["Myriel"]["rank"]
        (10, 1)
        """
        others = {} if alternative is None else self.alternatives
        if alternative is not None and alternative not in others:
            known = " and ".join(map(repr, others)) or "none"
            raise InputError(f"the cluster has no alternative {alternative!r}; it has {known}")
        size = self.size if alternative is None else others[alternative]["size"]
        return scored_subgraph(self.graph, self._swept.order[:size], self._swept.scores, _seed_ids(self))

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, with labels as text."""
        document = {
            **_seeded_header(self.graph, self.seeds),
            "members": list(map(self.graph.text, self._swept.order[: self.size])),
            "size": self.size,
            "volume": self.volume,
            "cut": self.cut,
            "conductance": self.conductance,
            "parameters": self.parameters,
            "cost": self.cost.to_json() if self.cost else None,
            **self._notes_json(),
            "profile": self.profile,
        }
        if isinstance(self._rule, CommunityRule):
            document["alternatives"] = {
                kind: {**cut, "members": list(map(self.graph.text, self._swept.order[: cut["size"]]))}
                for kind, cut in self.alternatives.items()
            }
        if self.guesses:
            document["guesses"] = list(self.guesses)
        if self.samples:
            document["samples"] = [
                {**sample, "seed": _text(self.graph, sample["seed"])} for sample in self.samples
            ]
        return document


@dataclass(frozen=True)
class Pagerank(Noted):
    """The estimated heat kernel pagerank of some seeds, in the user's own labels.

    Attributes
    ----------
    scores
        Each label's estimate, not divided by degree, highest first. Zeros are left out.
    parameters
        The walk that was used. Without tokens, `error_bound` bounds the L1 distance from the exact scores.
    seeds, cost, notes, warnings, graph
        As in a `Cluster`.

    Examples
    --------
    >>> import heatsweep
    >>> list(heatsweep.heat_kernel_pagerank("path:3", 0, time=1, engine="direct").scores)
    [0, 1, 2]
    """

    seeds: list[Hashable]
    scores: dict[Hashable, float]
    parameters: dict[str, Any]
    cost: Cost | None
    notes: tuple[str, ...]
    graph: Graph = field(repr=False, compare=False)
    _swept: Swept = field(repr=False, compare=False)

    @property
    def seed(self) -> Hashable:
        """The seed, or the first of several."""
        return self.seeds[0]

    def _repr_html_(self) -> str:
        from runtime.clustering.picture import pagerank_html

        return pagerank_html(self.graph, self._swept.scores, _seed_ids(self), self.warnings)

    def to_pandas(self) -> Any:
        """The table that `--output` writes, as a DataFrame, by falling score ÷ degree or strength."""
        return scored_frame(self.graph, self._swept.order, self._swept.scores, seeds=_seed_ids(self))

    def to_networkx(self) -> "nx.Graph[Any]":
        """The subgraph of the vertices that have a score, with each one's `rank` and `score`."""
        return scored_subgraph(self.graph, self._swept.order, self._swept.scores, _seed_ids(self))

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, with labels as text."""
        return {
            **_seeded_header(self.graph, self.seeds),
            "scores": {self.graph.text(v): score for v, score in self._swept.scores.items()},
            "parameters": self.parameters,
            "cost": self.cost.to_json() if self.cost else None,
            **self._notes_json(),
        }


def write_result(path: str | os.PathLike[str], result: Cluster | Pagerank) -> tuple[str, ...]:
    """Write the file of `--output`. Returns notes for the user."""
    order, scores = result._swept.order, result._swept.scores
    members = order[: result.size] if isinstance(result, Cluster) else None
    notes = write_scores(path, result.graph, order, scores, members=members, seeds=_seed_ids(result))
    return f"in {os.fspath(path)}, the rank is {sweep_order(result)}", *notes


def sweep_order(result: Cluster | Pagerank) -> str:
    """What a result's `rank` and members are sorted by, in words."""
    ratio = f"score / {'strength' if result.graph.weighted else 'degree'}"
    if isinstance(result, Pagerank):
        return f"by {ratio}, not by score"
    return f"seeds first, then by {ratio}" + (", but each after a neighbour" if result._connected else "")


def _seed_ids(result: Cluster | Pagerank) -> list[int]:
    return list(map(result.graph.find, result.seeds))


def _seeded_header(graph: Graph, seeds: list[Hashable]) -> dict[str, Any]:
    texts = [_text(graph, seed) for seed in seeds]
    return {**json_header(graph), "seed": texts[0], "seeds": texts}


def _text(graph: Graph, label: Hashable) -> str:
    return graph.text(graph.find(label))


def describe_cut(graph: Graph, prefix: Prefix) -> dict[str, Any]:
    """A prefix's figures in the user's weights."""
    (size, volume, cut), weights = prefix[:3], weighing(graph)
    return {
        "size": size,
        "volume": weights.to_user(volume),
        "cut": weights.to_user(cut),
        "conductance": cut / min(volume, weights.total - volume),
    }


def describe_set(graph: Graph, prefix: Prefix, members: Sequence[int]) -> dict[str, Any]:
    """The same for a prefix that is an answer. If the sweep rounded the weights, it is measured afresh."""
    weights = weighing(graph)
    if not (weights.scale and weights.scale.places):
        return describe_cut(graph, prefix)
    volume, cut, conductance = weights.measure(members)
    return {"size": prefix.size, "volume": volume, "cut": cut, "conductance": conductance}


def describe_loss(graph: Graph, walk: Walk, scores: Mapping[int, float]) -> dict[str, float]:
    """The share of a walk that went no further, if any could, and without tokens a bound on the error."""
    if walk.estimator in WITH_TOKENS and not walk.least_share:
        return {}
    total = math.fsum(scores.values())
    left_behind = max(0.0, 1 - total)
    loss = {"least_share": walk.least_share * (sum(walk.tallies) or 1), "left_behind": left_behind}
    if walk.estimator == "mass":
        loss["error_bound"] = error_bound(walk, left_behind, graph.n)
    elif walk.estimator == "chebyshev":
        loss["error_bound"] = chebyshev.error_bound(walk, weighing(graph).spread, total)
    return loss


def describe_walk(walk: Walk, rng: int) -> dict[str, Any]:
    described = {
        "time": walk.time,
        "epsilon": walk.epsilon,
        "tokens": walk.tokens,
        "walk_cap": walk.cap,
        "rng": rng,
        "estimator": walk.estimator,
    }
    return described if walk.alpha is None else {**described, "alpha": walk.alpha}
