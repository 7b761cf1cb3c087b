"""The seeds of a query and their heats, from a label, a list or a mapping that may hold strays."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from actors import InputError
from protocols.rules.heats import multiples
from protocols.rules.parameters import Walk
from runtime.clustering.weights import weighing
from runtime.graphs.graph import Graph
from runtime.wording import Caution, counted, listed, quoted

# A suggestion takes a search through all labels, so only so many seeds get one.
_MOST_SUGGESTED = 100


class Seeds(NamedTuple):
    """Seeds in order of id. `heats` are in that order and add up to 1, or are None if all are equal."""

    ids: list[int]
    heats: list[float] | None = None
    notes: tuple[str, ...] = ()

    def inputs(self, walk: Walk) -> dict[int, Fraction]:
        """Each seed's multiple of the walk's even share, if they differ."""
        return dict(zip(self.ids, multiples(self.heats, walk), strict=True)) if self.heats else {}

    def describe(self) -> dict[str, list[float]]:
        """What a result's parameters say of the seeds."""
        return {"heats": self.heats} if self.heats else {}


def choose_seeds(graph: Graph, seed: Any, *, skip_unusable: bool = False, joined: bool = False) -> Seeds:
    """The seeds that `seed` names. A sweep needs them `joined` by paths, so that messages can pass."""
    weighing(graph)  # Weights that no walk can use are the fault of the graph, and not of a seed.
    given, doubts = _with_heats(graph, seed)
    heats: dict[int, float] = {}
    unknown, isolated = [], []
    for label, heat in given:
        if (v := vertex_named(graph, label)) is None:
            unknown.append(label)
        elif not any(graph.neighbor_weights(v)):
            isolated.append(v)
        elif heats.setdefault(v, heat) != heat:
            raise InputError(
                f"the seed {quoted(graph.text(v))} has two heats, {heats[v]:g} and {heat:g}; keep one"
            )
    kept, *apart = _by_component(graph, heats) if joined and len(heats) > 1 else [sorted(heats)]

    if not kept or ((unknown or isolated or apart) and not skip_unusable):
        raise InputError("\n".join([*_refusal(graph, unknown, isolated, kept, apart), *doubts]))
    left_out = {
        "unknown": list(dict.fromkeys(map(str, unknown))),
        "with no edges": list(map(graph.text, isolated)),
        "outside the component that has most": [graph.text(v) for group in apart for v in group],
    }
    if causes := [f"{cause}: {_all(texts)}" for cause, texts in left_out.items() if texts]:
        count = counted(sum(map(len, left_out.values())), "seed")
        doubts.append(f"left out {count} and kept {len(kept):,}; {'; '.join(causes)}")
    return Seeds(kept, _scaled([heats[v] for v in kept]), tuple(map(Caution, doubts)))


def vertex_named(graph: Graph, label: object) -> int | None:
    """What `graph.find` gives, or None where it would search for suggestions and raise."""
    v, aliases = graph.labels.find(label), graph.labels.aliases
    if v is None and aliases and len(named := aliases.find(str(label))) == 1:
        return named[0]
    return v


def _with_heats(graph: Graph, seed: Any) -> tuple[list[tuple[Any, float]], list[str]]:
    """Each label with its heat above 0, and any doubt that the user meant these."""
    several = isinstance(seed, Collection) and not isinstance(seed, str | bytes)
    if not several or (isinstance(seed, tuple | frozenset) and vertex_named(graph, seed) is not None):
        return [(seed, 1.0)], []
    if not len(seed):
        raise InputError("the list of vertices to start from is empty")
    if isinstance(seed, Mapping) and any(isinstance(value, Number | np.bool_) for value in seed.values()):
        return _heated(seed), []
    doubts = []
    if isinstance(seed, Mapping) and any(isinstance(value, str) for value in seed.values()):
        doubts.append("the seeds' values are text, so all have the same heat; give numbers, or a list")
    elif _may_hold_heats(graph, seed):
        doubts.append(
            "took the values of this Series for the seeds' labels; if they are heats and its index has the "
            "labels, pass its .to_dict(), and if not, its .tolist()"
        )
    return [(label, 1.0) for label in seed], doubts


def _may_hold_heats(graph: Graph, seed: Any) -> bool:
    """Whether this is a Series of numbers with vertices in its index, and no plain column of labels."""
    if not (hasattr(seed, "to_dict") and hasattr(seed, "dtype") and seed.dtype.kind in "biuf"):
        return False
    if list(seed.index) != list(range(len(seed))):
        return any(vertex_named(graph, label) is not None for label in seed.index)
    one_for_each_vertex = len(seed) == graph.n and not seed.is_unique
    return one_for_each_vertex or any(vertex_named(graph, label) is None for label in seed)


def _heated(given: Mapping[Any, Any]) -> list[tuple[Any, float]]:
    heats = [(label, _heat(label, value)) for label, value in given.items()]
    if negative := [str(label) for label, heat in heats if heat < 0]:
        raise InputError(
            f"a heat cannot be negative, as that of {listed(negative)} is; for a signed figure such as a "
            "fold change, give its absolute value, or ask for the positive and the negative seeds apart"
        )
    if not any(heat for _, heat in heats):
        raise InputError("every heat is 0, which leaves no seed")
    return [(label, heat) for label, heat in heats if heat]


def _heat(label: object, value: Any) -> float:
    if value is None:
        return 1.0
    try:
        if not isinstance(value, str | bytes) and math.isfinite(value):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the heat of {quoted(str(label))} must be a finite number, not {quoted(str(value))}")


def _scaled(heats: list[float]) -> list[float] | None:
    if (hottest := max(heats)) == min(heats):
        return None
    total = math.fsum(heat / hottest for heat in heats)  # Their own sum may be too large for a float.
    return [heat / hottest / total for heat in heats]


def _by_component(graph: Graph, heats: Mapping[int, float]) -> list[list[int]]:
    """The seeds of each component, most first. A tie goes to the hotter, then the larger component."""
    component, groups = graph.components()[1], defaultdict(list)
    for v in sorted(heats):
        groups[component[v]].append(v)
    if len(groups) == 1:
        return list(groups.values())
    sizes = np.bincount(component)
    return sorted(
        groups.values(), key=lambda own: (-len(own), -sum(heats[v] for v in own), -sizes[component[own[0]]])
    )


def _refusal(
    graph: Graph, unknown: list[Any], isolated: list[int], kept: list[int], apart: list[list[int]]
) -> list[str]:
    """The lines of an error: one for each bad seed and each component, and then the way out."""
    lines = []
    for label in unknown[:_MOST_SUGGESTED]:
        try:
            graph.find(label)
        except InputError as error:
            lines.append(str(error))
    if rest := unknown[_MOST_SUGGESTED:]:
        lines.append(f"no one vertex is labelled {_all(list(map(str, rest)))}")
    for v in isolated:
        seed = f"the seed {graph.label(v)!r}"
        lack = f"every edge of {seed} has weight 0" if graph.degree(v) else f"{seed} has no edges"
        lines.append(f"{lack}, so no walk can leave it")
    if not kept:
        return lines if len(lines) == 1 else ["none of the seeds can be used:", *map("  {}".format, lines)]
    if apart:
        lines.append(f"no path joins the seeds of these {len(apart) + 1:,} components:")
        lines += [f"  {_all(list(map(graph.text, group)))}" for group in (kept, *apart)]
    rest_of = "in the first component" if apart else "that can be used"
    return [
        "some of the seeds cannot be used:",
        *map("  {}".format, dict.fromkeys(lines)),
        f"--skip-unusable (skip_unusable=True) goes on with the {counted(len(kept), 'seed')} {rest_of}",
    ]


def _all(texts: Sequence[str]) -> str:
    return listed(texts, len(texts))
