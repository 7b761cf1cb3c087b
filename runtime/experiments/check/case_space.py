"""What a check varies before a run begins, and what it holds fixed: listing its cases, and drawing one."""

import math
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, islice, product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from actors import InputError
from runtime.engines.results import by_label
from runtime.experiments.check import symmetry
from runtime.experiments.check.budgets import Budgets, listed_values
from runtime.experiments.check.cases import Case, Shape, unfit_case
from runtime.experiments.check.fault_keywords import fault_keywords, listed_adversaries
from runtime.experiments.check.graphs import (
    LARGEST,
    LARGEST_SMALL,
    CachedGraph,
    Tier,
    is_connected,
    list_graphs,
)
from runtime.experiments.holds import property_graph
from runtime.graphs.attributes import node_attribute
from runtime.graphs.graph import Graph
from runtime.graphs.labels import NumberLabels
from runtime.graphs.listing import Listing, simplify
from runtime.graphs.weights import settled
from runtime.simulation.adversaries import ReadyMade
from runtime.simulation.instance import find_starts
from runtime.simulation.side_files import names_a_file

# Weights are drawn from all of these, and gone through from the first few, which give ties and detours.
_WEIGHTS, _FEW_WEIGHTS = range(1, 101), 3
_EMPTY_BY_DEFAULT = (
    "params",
    "crash",
    "restart",
    "byzantine",
    "adversary",
    "loss",
    "delay",
    "record",
    "weight",
)


class AllCases(NamedTuple):
    """The cases of a size. If `thinned`, each stands for those that differ only in their labels."""

    cases: list[Case]
    thinned: bool


class CaseSpace:
    """All the cases that a check may try.

    `options` are the keywords of `simulate` that every run gets. `listed` is empty for our own graphs.

    Each of our own graphs has the labels that the options have `named`. `endless` lets a run go on for ever.
    """

    def __init__(
        self,
        graphs: Any,
        inputs: Any,
        weights: Any,
        budgets: Budgets,
        options: Mapping[str, Any],
        *,
        endless: bool,
    ) -> None:
        self.options = options = {
            name: value for name, value in options.items() if not _is_unset(name, value)
        }
        weight = options.pop("weight", None)
        if graphs is None and isinstance(weight, str) and ".." in weight:
            raise InputError("to choose the weights, list them, as in weights=range(1, 6)")
        self.listed = [] if graphs is None else list_graphs(graphs, weight if weights is None else False)
        budgets.refuse_clashes(options)
        self.budgets, self.endless = budgets, endless
        if endless and "max_rounds" in options:
            raise InputError("`endless` lets a run go on for ever, so it does not go with `max_rounds`")
        self.varies_ids = "ids" not in options
        self.asynchronous = "model" in options

        self.inputs: Sequence[Any] = ()
        if isinstance(inputs, Mapping | str | os.PathLike):
            options["inputs"] = inputs
        elif inputs is not None:
            self.inputs = _values("inputs", inputs)
        self.weights: Sequence[float] = (_WEIGHTS if weight else ()) if weights is None else _weights(weights)
        self.few_weights = self.weights[:_FEW_WEIGHTS] if weights is None else self.weights
        self.weight_name = weight if isinstance(weight, str) else None

        by_vertex = [name for name in ("ids", "inputs") if _is_by_vertex(name, options.get(name))]
        adversaries = listed_adversaries(options)
        if any(isinstance(one, ReadyMade) for one in adversaries):
            by_vertex.append("adversary")
        if by_vertex and not self.listed:
            raise InputError(f"this `{by_vertex[0]}` is for certain vertices, so name the graphs (--graph)")
        self._labels_matter = bool(by_vertex or adversaries) or options.get("ids") in ("labels", "sorted")
        self._attribute_inputs = {}
        if isinstance(inputs, str) and not names_a_file(inputs):
            self._attribute_inputs = {
                one.shape: by_label(one.graph, node_attribute(one.source, one.graph, inputs))
                for one in self.listed
            }
        self._unweighted = lru_cache(maxsize=1024)(self._load)
        self._weighted = lru_cache(maxsize=16)(self._with_weights)
        self.named = () if self.listed else self._named_of_ours()

    @property
    def has_choices(self) -> bool:
        """Whether the search goes by states: a case has more runs than one, or its run may have no end."""
        return self.asynchronous or bool(self.budgets) or self.endless

    @property
    def steady_from(self) -> int | None:
        """The round from which the adversaries treat each edge in one way, or None if that is not known."""
        rounds = [
            one.steady_from if isinstance(one, ReadyMade) else None
            for one in listed_adversaries(self.options)
        ]
        return None if None in rounds else max(filter(None, rounds), default=0)

    @property
    def shapes(self) -> list[Shape]:
        return [listed.shape for listed in self.listed]

    def varies_weights(self, shape: Shape) -> bool:
        return bool(self.weights) and (shape.listed is None or not self.listed[shape.listed].graph.weighted)

    def has_more_weights(self, tier: Tier) -> bool:
        """Whether `draw` can give weights that `every` leaves out."""
        return self.few_weights != self.weights and any(map(self._count_weights, tier.shapes))

    def count(self, tier: Tier) -> int:
        """The number of a tier's cases, if none is left out for symmetry."""
        namings = math.factorial(tier.n) if self.varies_ids else 1
        if not self.listed:
            namings *= math.perm(tier.n, tier.n if self._labels_matter else len(self.named))
        return namings * sum(map(self._count_fillings, tier.shapes))

    def every(self, tier: Tier, most: int, random: Random, *, thinned: bool) -> AllCases | None:
        """The cases of a tier, or None if there are more than `most`."""
        n, count = tier.n, self.count(tier)
        thinned = thinned and n <= LARGEST_SMALL
        if (sum(map(self._count_fillings, tier.shapes)) if thinned else count) > most:
            return None
        cases = (
            case
            for shape in tier.shapes
            for placed, ids in symmetry.namings(
                shape, self.fixed_labels(shape), with_ids=self.varies_ids, thinned=thinned, random=random
            )
            for case in self.fillings(placed, ids)
        )
        found = list(islice(cases, most + 1))
        return AllCases(found, len(found) < count) if len(found) <= most else None

    def fillings(self, shape: Shape, ids: tuple[int, ...]) -> Iterator[Case]:
        """Each choice of traitors, inputs and weights."""
        return (
            Case(shape, ids, inputs, weights, traitors)
            for size in range(self._most_traitors(shape.n) + 1)
            for traitors in combinations(range(shape.n), size)
            for inputs in product(range(len(self.inputs)), repeat=shape.n if self.inputs else 0)
            for weights in product(range(len(self.few_weights)), repeat=self._count_weights(shape))
        )

    def fixed_labels(self, shape: Shape) -> Sequence[int]:
        """The vertices that the options or the graph's own data tell apart."""
        graph = self._unweighted(shape)
        if self._labels_matter or graph.weighted or self._attributes(shape):
            return range(shape.n)
        return self.named or self._named_in(graph)

    def draw(self, shape: Shape, random: Random) -> Case:
        """A random case. Orders of ids, and one input unlike the rest, are favoured."""
        n = shape.n
        if shape.listed is None and (self.named or self._labels_matter):
            shape = shape.relabelled(random.sample(range(n), n))
        ids: Sequence[int] = ()
        if self.varies_ids:
            ids = random.sample(range(n), n) if random.random() < 0.75 else symmetry.swept_ids(shape, random)
        inputs = []
        if count := len(self.inputs):
            inputs = random.choices(range(count), k=n)
            if random.random() < 0.5:
                inputs = [inputs[0]] * n
                inputs[random.randrange(n)] = random.randrange(count)
        weights = []
        if edges := self._count_weights(shape):
            weights = random.choices(range(len(random.choice((self.few_weights, self.weights)))), k=edges)
        traitors = []
        if most := self._most_traitors(n):
            traitors = random.sample(range(n), most if random.random() < 0.9 else random.randint(0, most))
        return Case(shape, tuple(ids), tuple(inputs), tuple(weights), tuple(sorted(traitors)))

    def read(self, text: str) -> Case:
        """The case that `Case.text` gave, if it is one of this space's."""
        case = Case.from_text(text, self.shapes)
        shape, n = case.shape, case.shape.n
        try:
            tidy = shape == Shape.of(n, shape.edges) and all(v < n for _, v in shape.edges)
            fits = (
                (shape.listed is not None or (tidy and is_connected(shape)))
                and sorted(case.ids) == list(range(n if self.varies_ids else 0))
                and len(case.inputs) == (n if self.inputs else 0)
                and len(case.weights) == self._count_weights(shape)
                # These two raise if the seed, a round or a delay is no number.
                and case.rng >= 0
                and case.waiting_time + case.until + sum(case.turns) >= 0
                and len(case.turns) in (0, 3)
                and self.keywords(case) is not None
            )
        except (LookupError, TypeError, ValueError):
            fits = False
        if not fits:
            raise unfit_case()
        return case

    def graph(self, case: Case) -> CachedGraph:
        return (
            self._weighted(case.shape, case.weights)
            if self.varies_weights(case.shape)
            else self._unweighted(case.shape)
        )

    def keywords(self, case: Case) -> dict[str, Any]:
        """Those of `simulate`, but for `weight` and `rng`."""
        keywords, graph = dict(self.options), self.graph(case)
        if case.ids and case.ids != tuple(range(graph.n)):
            keywords["ids"] = dict(zip(graph.by_index, case.ids, strict=True))
        if case.inputs:
            keywords["inputs"] = by_label(
                graph, {v: self.inputs[place] for v, place in enumerate(case.inputs)}
            )
        elif self._attribute_inputs:
            keywords["inputs"] = self._attribute_inputs[case.shape]
        return keywords | fault_keywords(case, graph, keywords, self.budgets)

    def networkx(self, case: Case) -> Any:
        graph = self.graph(case)
        first, late = find_starts(graph, self.options.get("start"))
        return property_graph(graph, (*first, *late), self._attributes(case.shape), self.weight_name)

    def _attributes(self, shape: Shape) -> dict[Any, dict[str, Any]]:
        return {} if shape.listed is None else self.listed[shape.listed].attributes

    def _load(self, shape: Shape) -> CachedGraph:
        if shape.listed is not None:
            return CachedGraph(self.listed[shape.listed].graph)
        labels = NumberLabels(np.arange(shape.n, dtype=np.int64), as_text=False)
        return CachedGraph(
            simplify(Listing(labels, np.array(shape.edges, dtype=np.int64).reshape(-1, 2)), None)
        )

    def _with_weights(self, shape: Shape, places: tuple[int, ...]) -> CachedGraph:
        weight = {}
        for (u, v), place in zip(shape.edges, places, strict=True):
            weight[u, v] = weight[v, u] = self.weights[place]
        return self._unweighted(shape).with_weights(
            settled(np.array([weight[arc] for arc in sorted(weight)]))
        )

    def _named_in(self, graph: Graph) -> tuple[int, ...]:
        options = self.options
        named = {
            graph.find(label) for name in ("crash", "restart", "byzantine") for label in options.get(name, ())
        }
        for when in options.get("crash", {}).values() if isinstance(options.get("crash"), Mapping) else ():
            if isinstance(when, tuple | list) and len(when) == 2 and isinstance(when[1], list | tuple | set):
                named.update(map(graph.find, when[1]))
        if "start" in options:
            named.update(*find_starts(graph, options["start"]))
        return tuple(sorted(named))

    def _named_of_ours(self) -> tuple[int, ...]:
        try:
            return self._named_in(self._unweighted(Shape(LARGEST, ())))
        except InputError as error:
            error.add_note("Unless you name the graphs, their labels are 0, 1, 2 and so on.")
            raise

    def _most_traitors(self, n: int) -> int:
        return min(self.budgets.traitors, n - 1)

    def _count_weights(self, shape: Shape) -> int:
        return len(shape.edges) if self.varies_weights(shape) else 0

    def _count_fillings(self, shape: Shape) -> int:
        """The ways to choose its traitors, inputs and weights."""
        traitors = sum(math.comb(shape.n, size) for size in range(self._most_traitors(shape.n) + 1))
        inputs = max(1, len(self.inputs)) ** shape.n
        return int(traitors * inputs * len(self.few_weights) ** self._count_weights(shape))


def _is_unset(name: str, value: object) -> bool:
    if isinstance(value, str):
        return (name, value) == ("model", "sync")
    return value is None or (name in _EMPTY_BY_DEFAULT and not value) or (name == "fifo" and value is True)


def _is_by_vertex(name: str, value: object) -> bool:
    return value is not None and not (name == "ids" and isinstance(value, str))


def _values(name: str, values: Any) -> list[Any]:
    if not (listed := listed_values(name, values)):
        raise InputError(f"the list of {name} is empty")
    return listed


def _weights(values: Any) -> list[float]:
    weights = _values("weights", values)
    for weight in weights:
        if (
            not isinstance(weight, numbers.Real)
            or isinstance(weight, bool)
            or not -(2**63) < float(weight) < 2**63
        ):
            raise InputError(f"a weight is a finite number within 64 bits, not {weight!r}")
    return weights
