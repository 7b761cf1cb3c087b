"""What a check varies and what it holds fixed: listing its cases, drawing one, and spelling one out."""

import math
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, permutations, product
from random import Random
from typing import Any

import numpy as np

from actors import InputError, require_whole
from runtime.engines.results import by_label
from runtime.experiments.check.cases import Case, Shape, unfit_case
from runtime.experiments.check.graphs import LARGEST, LARGEST_SMALL, Familiar, Tier, is_connected, list_graphs
from runtime.experiments.holds import property_graph
from runtime.graphs.attributes import node_attribute
from runtime.graphs.graph import Graph
from runtime.graphs.labels import NumberLabels
from runtime.graphs.listing import Listing, simplify
from runtime.graphs.weights import settled
from runtime.simulation.adversaries import ReadyMade, link_delays
from runtime.simulation.instance import find_starts
from runtime.simulation.side_files import names_a_file

# Weights are drawn from all of these, and gone through from the first few, which give ties and detours.
_WEIGHTS, _FEW_WEIGHTS = range(1, 101), 3
_RNGS = 2**20
_EMPTY_BY_DEFAULT = ("params", "crash", "restart", "adversary", "loss", "delay", "record", "weight")


class Space:
    """`options` are the keywords of `simulate` that every run gets. `listed` is empty for our own graphs.

    Each of our own graphs has the labels that the options have `named`.
    """

    def __init__(
        self, graphs: Any, inputs: Any, weights: Any, crashes: int, options: Mapping[str, Any]
    ) -> None:
        self.options = options = {
            name: value for name, value in options.items() if not _is_unset(name, value)
        }
        weight = options.pop("weight", None)
        if graphs is None and isinstance(weight, str) and ".." in weight:
            raise InputError("to choose the weights, list them, as in weights=range(1, 6)")
        self.listed = [] if graphs is None else list_graphs(graphs, weight if weights is None else False)
        self.crashes = require_whole("crashes", crashes, 0)
        if self.crashes and options.keys() & {"crash", "restart"}:
            raise InputError("`crashes` chooses the crashes, so it goes with neither `crash` nor `restart`")
        self.varies_ids = "ids" not in options
        self.asynchronous = "model" in options
        self.varies_links = self.asynchronous and "adversary" not in options

        self.inputs: Sequence[Any] = ()
        if isinstance(inputs, Mapping | str | os.PathLike):
            options["inputs"] = inputs
        elif inputs is not None:
            self.inputs = _values("inputs", inputs)
        self.weights: Sequence[float] = (_WEIGHTS if weight else ()) if weights is None else _weights(weights)
        self.few_weights = self.weights[:_FEW_WEIGHTS] if weights is None else self.weights
        self.weight_name = weight if isinstance(weight, str) else None

        by_vertex = [name for name in ("ids", "inputs") if _is_by_vertex(name, options.get(name))]
        adversaries = options.get("adversary", [])
        if any(
            isinstance(one, ReadyMade)
            for one in (adversaries if isinstance(adversaries, Sequence) else [adversaries])
        ):
            by_vertex.append("adversary")
        if by_vertex and not self.listed:
            raise InputError(f"this `{by_vertex[0]}` is for certain vertices, so name the graphs (--graph)")
        self._labels_matter = bool(by_vertex or adversaries) or options.get("ids") == "labels"
        self._attribute_inputs = {}
        if isinstance(inputs, str) and not names_a_file(inputs):
            self._attribute_inputs = {
                one.shape: by_label(one.graph, node_attribute(one.source, one.graph, inputs))
                for one in self.listed
            }
        self._unweighted = lru_cache(maxsize=1024)(self._load)
        self.named = () if self.listed else self._named_of_ours()

    @property
    def has_chance(self) -> bool:
        """Whether `rng` matters even to a protocol that draws nothing."""
        options = self.options
        drawn_ids = options.get("ids") in ("random", "anonymous")
        return bool(self.asynchronous or drawn_ids or options.get("loss") or options.get("delay"))

    def most_crashes(self, n: int) -> int:
        return min(self.crashes, n - 1)

    def varies_weights(self, shape: Shape) -> bool:
        return bool(self.weights) and (shape.listed is None or not self.listed[shape.listed].graph.weighted)

    def every(self, tier: Tier, most: int, random: Random) -> tuple[list[Case], bool] | None:
        """All cases without a crash, unless there are more than `most`; and whether symmetry thinned them."""
        n, fillings = tier.n, sum(map(self._count_fillings, tier.shapes))
        namings = math.factorial(n) if self.varies_ids else 1
        if not self.listed:
            namings *= math.perm(n, n if self._labels_matter else len(self.named))
        thinned = namings > 1 and n <= LARGEST_SMALL and (self.crashes > 0 or 4 * namings * fillings > most)
        if (fillings if thinned else namings * fillings) > most:
            return None
        cases = (
            Case(placed, ids, inputs, weights, rng=random.randrange(_RNGS))
            for shape in tier.shapes
            for placed, ids in self._namings(shape, thinned, random)
            for inputs in product(range(len(self.inputs)), repeat=n if self.inputs else 0)
            for weights in product(range(len(self.few_weights)), repeat=self._count_weights(shape))
        )
        found = list(islice(cases, most + 1))
        return (found, len(found) < namings * fillings) if len(found) <= most else None

    def draw(self, shape: Shape, random: Random) -> Case:
        """A case without a crash. Orders, and one input unlike the rest, come more often than by chance."""
        n = shape.n
        if shape.listed is None and (self.named or self._labels_matter):
            shape = shape.relabelled(random.sample(range(n), n))
        ids: Sequence[int] = ()
        if self.varies_ids:
            ids = random.sample(range(n), n) if random.random() < 0.75 else _swept(shape, random)
        inputs = []
        if count := len(self.inputs):
            inputs = random.choices(range(count), k=n)
            if random.random() < 0.5:
                inputs = [inputs[0]] * n
                inputs[random.randrange(n)] = random.randrange(count)
        weights = random.choice((self.few_weights, self.weights))
        slow = None
        if self.varies_links and shape.edges and random.random() < 0.5:
            arcs = shape.arcs
            chosen = random.sample(arcs, random.choice((1, 2, len(shape.edges), len(arcs))))
            slow = tuple((u, v, random.randint(1, 4 * n)) for u, v in sorted(chosen))
        return Case(
            shape,
            tuple(ids),
            tuple(inputs),
            tuple(random.randrange(len(weights)) for _ in range(self._count_weights(shape))),
            slow=slow,
            rng=random.randrange(_RNGS),
        )

    def read(self, text: str) -> Case:
        """The case that `Case.text` gave, if it is one of this space's."""
        case = Case.from_text(text, [listed.shape for listed in self.listed])
        shape, n = case.shape, case.shape.n
        try:
            tidy = shape == Shape.of(n, shape.edges) and all(v < n for _, v in shape.edges)
            fits = (
                (shape.listed is not None or (tidy and is_connected(shape)))
                and sorted(case.ids) == list(range(n * self.varies_ids))
                and len(case.inputs) == n * bool(self.inputs)
                and len(case.weights) == self._count_weights(shape)
                and self.keywords(case, self.graph(case)) is not None
            )
        except (LookupError, TypeError, ValueError):
            fits = False
        if not fits:
            raise unfit_case()
        return case

    def graph(self, case: Case) -> Familiar:
        shape = case.shape
        graph = self._unweighted(shape)
        if not self.varies_weights(shape):
            return graph
        weight = dict(
            zip(shape.arcs, (self.weights[place] for place in case.weights for _ in "uv"), strict=True)
        )
        return graph.with_weights(settled(np.array([weight[arc] for arc in sorted(weight)])))

    def keywords(self, case: Case, graph: Familiar) -> dict[str, Any]:
        """Those of `simulate`, but for `weight` and `rng`."""
        keywords, labels = dict(self.options), graph.by_index
        if case.ids and case.ids != tuple(range(graph.n)):
            keywords["ids"] = dict(zip(labels, case.ids, strict=True))
        if case.inputs:
            keywords["inputs"] = {label: self.inputs[k] for label, k in zip(labels, case.inputs, strict=True)}
        elif self._attribute_inputs:
            keywords["inputs"] = self._attribute_inputs[case.shape]
        if case.crashes:
            keywords["crash"] = {
                labels[v]: (round, [labels[end] for end in reaching]) if reaching else round
                for v, round, reaching in sorted(case.crashes, key=lambda crash: (crash.round, crash.vertex))
            }
        if case.slow is not None:
            keywords["adversary"] = link_delays(self.link_delays(case, graph))
        return keywords

    def link_delays(self, case: Case, graph: Familiar) -> dict[tuple[Hashable, Hashable], int]:
        slow = {(graph.label(u), graph.label(v)): delay for u, v, delay in case.slow or ()}
        return slow | {(v, u): 0 for u, v in slow if (v, u) not in slow}

    def networkx(self, case: Case, graph: Familiar, initiators: Iterable[int]) -> Any:
        return property_graph(graph, initiators, self._attributes(case.shape), self.weight_name)

    def _attributes(self, shape: Shape) -> dict[Any, dict[str, Any]]:
        return {} if shape.listed is None else self.listed[shape.listed].attributes

    def _load(self, shape: Shape) -> Familiar:
        if shape.listed is not None:
            return Familiar(self.listed[shape.listed].graph)
        labels = NumberLabels(np.arange(shape.n, dtype=np.int64), as_text=False)
        return Familiar(simplify(Listing(labels, np.array(shape.edges, dtype=np.int64).reshape(-1, 2)), None))

    def _named_in(self, graph: Graph) -> tuple[int, ...]:
        named = {graph.find(label) for name in ("crash", "restart") for label in self.options.get(name, ())}
        if "start" in self.options:
            named.update(*find_starts(graph, self.options["start"]))
        return tuple(sorted(named))

    def _named_of_ours(self) -> tuple[int, ...]:
        try:
            return self._named_in(self._unweighted(Shape(LARGEST, ())))
        except InputError as error:
            error.add_note("Unless you name the graphs, their labels are 0, 1, 2 and so on.")
            raise

    def _count_weights(self, shape: Shape) -> int:
        return len(shape.edges) if self.varies_weights(shape) else 0

    def _count_fillings(self, shape: Shape) -> int:
        return int(max(1, len(self.inputs)) ** shape.n * len(self.few_weights) ** self._count_weights(shape))

    def _namings(
        self, shape: Shape, thinned: bool, random: Random
    ) -> Iterator[tuple[Shape, tuple[int, ...]]]:
        """The graph with the named labels in each place, under each order of ids.

        If `thinned`, one stands for all that look the same to the vertices and to the options.
        """
        n, graph = shape.n, self._unweighted(shape)
        named = range(n) if self._labels_matter else self.named or self._named_in(graph)
        if graph.weighted or self._attributes(shape):
            named = range(n)
        orders = list(permutations(range(n))) if self.varies_ids else [()]
        seen = set()
        for placed in [shape] if self.listed else _placings(shape, named):
            for ids in random.sample(orders, len(orders)) if thinned else orders:
                if thinned:
                    id = ids or range(n)
                    edges = frozenset(
                        (id[u], id[v]) if id[u] < id[v] else (id[v], id[u]) for u, v in placed.edges
                    )
                    if (look := (edges, tuple(id[v] for v in named))) in seen:
                        continue
                    seen.add(look)
                yield placed, ids


def _placings(shape: Shape, named: Sequence[int]) -> Iterator[Shape]:
    others = [label for label in range(shape.n) if label not in named]
    for places in permutations(range(shape.n), len(named)):
        labels, rest = dict(zip(places, named, strict=True)), iter(others)
        yield shape.relabelled([labels[v] if v in labels else next(rest) for v in range(shape.n)])


def _swept(shape: Shape, random: Random) -> list[int]:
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


def _is_unset(name: str, value: object) -> bool:
    if isinstance(value, str):
        return (name, value) in (("ids", "sorted"), ("model", "sync"))
    return value is None or (name in _EMPTY_BY_DEFAULT and not value)


def _is_by_vertex(name: str, value: object) -> bool:
    return value is not None and not (name == "ids" and isinstance(value, str))


def _values(name: str, values: Any) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
        raise InputError(f"{name} lists the values to try, such as [1, 2], not {type(values).__name__}")
    # A set's order may differ from one process to the next.
    listed = sorted(values, key=repr) if isinstance(values, set | frozenset) else list(values)
    if not listed:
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
