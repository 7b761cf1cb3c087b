"""Vertices that have an id and perhaps a name, and edges that refer to the ids."""

from array import array
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from runtime.graphs.labels import Aliases, Ids, Labels, order_texts
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.columns import squashed
from runtime.graphs.readers.tables.numbers import WEIGHT_NAMES
from runtime.graphs.readers.weights import WeightList
from runtime.wording import counted, listed, quoted

# The attributes that may hold a vertex's name, best first.
NAME_KEYS = ("label", "name", "shared name")
# The attributes of an edge that only say which edge it is.
_STRUCTURE = ("source", "target", "id", "key")
_MOST_REMEMBERED = 1000
_TYPES: dict[str | None, Callable[[str], object]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}


def typed(value: Any, kind: str | None) -> Any:
    """An attribute's text as the type that its file declares, if it is of that type."""
    if isinstance(value, str) and kind in _TYPES:
        with suppress(ValueError):
            return _TYPES[kind](value)
    return value


def choose_labels(ids: Sequence[str], names: Sequence[str], source: Source) -> list[str]:
    """A distinct label for each vertex: its name, `name (id)` if that is shared, or else its id."""
    uses = Counter(name or id for id, name in zip(ids, names, strict=True))
    labels = [name or id for id, name in zip(ids, names, strict=True)]
    if len(uses) == len(labels):
        return labels
    sharing = [v for v, label in enumerate(labels) if uses[label] > 1 and names[v]]
    example = quoted(labels[sharing[0]]) if sharing else ""
    if 2 * len(uses) <= len(labels) and len(set(ids)) == len(ids):
        source.note(f"labelled the vertices by id, because most of them share a name such as {example}")
        return list(ids)
    for v in sharing:
        while uses[labels[v]]:
            labels[v] += f" ({ids[v]})"
        uses[labels[v]] = 1
    source.note(
        f"kept apart {counted(len(sharing), 'vertex', 'vertices')} with a shared name by adding the id, "
        f"as in {quoted(labels[sharing[0]])}"
    )
    return labels


def order_named(
    ids: Sequence[str], names: Sequence[str], source: Source, others: Sequence[Sequence[str]] = ()
) -> tuple[Labels, Ids]:
    """The label table, in which a vertex is also found by its id, name or `others`, and each one's place."""
    chosen = choose_labels(ids, names, source)
    labels, places = order_texts(chosen)
    columns = [
        column
        for column in (ids, names, *others)
        if any(text and text != label for text, label in zip(column, chosen, strict=True))
    ]
    if columns:
        order = places.argsort().tolist()
        labels.aliases = Aliases.of([[column[v] for v in order] for column in columns])
    return labels, places


class GraphBuilder:
    """Collects a file's vertices and edges, in either order. A format may define a `default_weight`."""

    def __init__(self, source: Source, default_weight: str | None = None) -> None:
        self._default_weight = default_weight if source.weight_name in (None, "weight") else None
        self.directed = False
        self.describes = source.reading.vertex_attributes
        self._descriptions: dict[int, Mapping[str, Any]] = {}
        self._weight_keys: dict[tuple[str, ...], str | None] = {}
        self._source = source
        self._index: dict[str, int] = {}
        self._declared: set[int] = set()
        self._names: dict[str, dict[int, str]] = {key: {} for key in NAME_KEYS}
        self._ends = array("i")
        self._weights = WeightList(source)

    def vertex(self, id: str | None, attributes: Mapping[str, str], line: int | None) -> None:
        """Declare a vertex. Of its attributes, only those in `NAME_KEYS` matter."""
        if id is None:
            raise self._source.error("a node has no id", line)
        v = self._index.setdefault(id, len(self._index))
        for key, names in self._names.items():
            if (name := attributes.get(key, "").strip()) and names.setdefault(v, name) != name:
                raise self._source.error(f"two nodes have the id {quoted(id)}", line)
        if v in self._declared:
            self._source.note("some node ids are declared more than once; each id is one vertex")
        self._declared.add(v)

    def describe(self, id: str | None, attributes: Mapping[str, Any]) -> None:
        """Keep all the attributes of a declared vertex, if they were asked for, as `describes` says."""
        if self.describes and id is not None:
            self._descriptions[self._index[id]] = attributes

    def edge_with(
        self, tail: str | None, head: str | None, attributes: Mapping[str, str | None], line: int | None
    ) -> None:
        """Add an edge whose weight is the attribute that the user named, or else one named like a weight."""
        self.edge(tail, head, self._weight(attributes), line)

    def edges_between(
        self, tails: Collection[str], heads: Collection[str], attributes: Mapping[str, str], line: int
    ) -> None:
        """Add an edge from each tail to each head, all with the same attributes."""
        if (count := len(tails) * len(heads)) == 1:
            self.edge_with(next(iter(tails)), next(iter(heads)), attributes, line)
        elif count:
            index = self._index
            sides = ([index.setdefault(id, len(index)) for id in side] for side in (tails, heads))
            pairs = np.stack(
                np.meshgrid(*(np.array(side, np.intc) for side in sides), indexing="ij"), axis=-1
            )
            self._ends.frombytes(pairs.tobytes())
            self._weights.add(self._weight(attributes), line)
            self._weights.repeat_last(count - 1)

    def _weight(self, attributes: Mapping[str, str | None]) -> str | None:
        keys = tuple(attributes)
        if keys not in self._weight_keys:
            if len(self._weight_keys) == _MOST_REMEMBERED:
                self._weight_keys.popitem()
            self._weight_keys[keys] = self._weight_key(keys)
        key = self._weight_keys[keys]
        return self._default_weight if key is None else attributes[key]

    def _weight_key(self, keys: tuple[str, ...]) -> str | None:
        name = self._source.weight_name
        if name in keys:
            return name
        plain = {squashed(key): key for key in keys}
        return next(
            (plain[wanted] for wanted in ([squashed(name)] if name else WEIGHT_NAMES) if wanted in plain),
            None,
        )

    def edge(self, tail: str | None, head: str | None, weight: str | None, line: int | None) -> None:
        if tail is None or head is None:
            raise self._source.error(f"an edge has no {'source' if tail is None else 'target'}", line)
        index = self._index
        self._ends.extend((index.setdefault(tail, len(index)), index.setdefault(head, len(index))))
        self._weights.add(weight, line)

    def listing(self) -> Listing:
        ids = list(self._index)
        if self._declared and (strays := [id for v, id in enumerate(ids) if v not in self._declared]):
            if self._declared.isdisjoint(self._ends):
                raise self._source.error(f"its edges name {listed(strays, 2)}, and none of its nodes")
            self._source.note(
                f"added {counted(len(strays), 'vertex', 'vertices')} that edges name but the list of nodes "
                f"lacks, such as {quoted(strays[0])}"
            )
        ranked = sorted(self._names.values(), key=lambda names: -len(set(names.values())))
        names, *others = (
            [names.get(v, "") for v in range(len(ids))] for names in [ranked[0], *filter(None, ranked[1:])]
        )
        labels, places = order_named(ids, names, self._source, others)
        ends = places[np.array(self._ends, dtype=np.int32).reshape(-1, 2)]
        listing = Listing(labels, ends, directed=self.directed, declared=bool(self._declared))
        seen = dict.fromkeys(key for keys in self._weight_keys for key in keys)
        listing.attributes = tuple(key for key in seen if key not in _STRUCTURE)
        listing.vertex_attributes = {int(places[v]): values for v, values in self._descriptions.items()}
        return self._weights.onto(listing)
