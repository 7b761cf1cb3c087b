"""All that a check chooses for one run of `simulate`. Vertices go by their index in the graph."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from actors import InputError

Edge = tuple[int, int]

# The versions of a case's text. The first had only crashes and `slow` links as faults. The third adds `until`
# and `turns`, and is written only for a case that has them.
_FORMATS = 1, 2, 3


class Shape(NamedTuple):
    """A graph, with its edges in order. `listed` is its place among the user's graphs, if it is one."""

    n: int
    edges: tuple[Edge, ...]
    listed: int | None = None

    @classmethod
    def of(cls, n: int, edges: Any) -> "Shape":
        return cls(n, tuple(sorted({(min(u, v), max(u, v)) for u, v in edges if u != v})))

    @property
    def size(self) -> tuple[int, int]:
        return self.n, len(self.edges)

    @property
    def arcs(self) -> list[Edge]:
        return [arc for u, v in self.edges for arc in ((u, v), (v, u))]

    def relabelled(self, labels: Sequence[int]) -> "Shape":
        return Shape.of(self.n, ((labels[u], labels[v]) for u, v in self.edges))


class ChosenCrash(NamedTuple):
    """A crash before the step in `round`, or during it if only the messages to `reaching` leave."""

    vertex: int
    round: int
    reaching: tuple[int, ...] | None = None


class ChosenRestart(NamedTuple):
    vertex: int
    round: int


class ChosenDelays(NamedTuple):
    """How late each copy of a message is. `place` counts the earlier messages on its edge."""

    sender: int
    receiver: int
    place: int
    delays: tuple[int, ...]


class ChosenLie(NamedTuple):
    """A traitor's message that arrives after `round`. `place` says which of the lies it is."""

    sender: int
    receiver: int
    round: int
    place: int


class Case(NamedTuple):
    """One run: its graph, what the vertices begin with, and its faults.

    What is not varied is empty. `inputs` and `weights` are places in the lists of their values.

    Messages that are not in `fates` are on time. Where that is None, the asynchronous model draws its delays
    from `rng`. `slow` has a sender, a receiver and a delay for some links, and comes only from version 1.

    A run that may be endless is followed at least `until` that round or tick. One that goes round a cycle has
    `turns`: the time at which it enters that, and those at which it has gone round once and twice.
    """

    shape: Shape
    ids: tuple[int, ...] = ()
    inputs: tuple[int, ...] = ()
    weights: tuple[int, ...] = ()
    traitors: tuple[int, ...] = ()
    rng: int = 0
    crashes: tuple[ChosenCrash, ...] = ()
    restarts: tuple[ChosenRestart, ...] = ()
    fates: tuple[ChosenDelays, ...] | None = None
    lies: tuple[ChosenLie, ...] = ()
    slow: tuple[tuple[int, int, int], ...] | None = None
    until: int = 0
    turns: tuple[int, ...] = ()

    @property
    def faults(self) -> int:
        """How many there are. A message that is only late is none."""
        messages = [fate for fate in self.fates or () if len(fate.delays) != 1]
        return sum(map(len, (self.crashes, self.restarts, messages, self.traitors, self.lies)))

    @property
    def total_delay(self) -> int:
        """The most rounds by which its messages that are held back can prolong a run."""
        return sum(max(fate.delays, default=0) for fate in self.fates or ())

    @property
    def waiting_time(self) -> int:
        """The same with its restarts and lies, which may also come late."""
        rounds = [restart.round for restart in self.restarts] + [lie.round for lie in self.lies]
        return self.total_delay + max(rounds, default=0)

    def renamed(self, names: Mapping[int, int], shape: Shape) -> "Case":
        """The same on `shape`, where vertex v is `names[v]`. Faults at what is not there are dropped.

        Ids keep their order. An edge that is new gets the first of the weights.
        """
        kept, arcs = sorted(names, key=names.__getitem__), set(shape.arcs)

        def on_edges(faults: Sequence[Any]) -> tuple[Any, ...]:
            moved = (f._replace(sender=names.get(f.sender), receiver=names.get(f.receiver)) for f in faults)
            return tuple(fault for fault in moved if (fault.sender, fault.receiver) in arcs)

        def crash(v: int, round: int, reaching: tuple[int, ...] | None) -> ChosenCrash:
            if reaching is not None:
                reaching = tuple(sorted(names[u] for u in reaching if (names[v], names.get(u)) in arcs))
            return ChosenCrash(names[v], round, reaching)

        weight = {
            frozenset((names.get(u), names.get(v))): place
            for (u, v), place in zip(self.shape.edges, self.weights, strict=False)
        }
        ids = [self.ids[v] for v in kept] if self.ids else []
        return Case(
            shape,
            ids=tuple(map(sorted(ids).index, ids)),
            inputs=self.inputs and tuple(self.inputs[v] for v in kept),
            weights=self.weights and tuple(weight.get(frozenset(edge), 0) for edge in shape.edges),
            traitors=tuple(sorted(names[v] for v in self.traitors if v in names)),
            rng=self.rng,
            crashes=tuple(crash(*old) for old in self.crashes if old.vertex in names),
            restarts=tuple(ChosenRestart(names[v], round) for v, round in self.restarts if v in names),
            fates=self.fates and on_edges(self.fates),
            lies=on_edges(self.lies),
            until=self.until,
            turns=self.turns,
        )

    def text(self) -> str:
        """What `--case` takes. It means this run only beside the same options."""
        n, edges, listed = self.shape
        graph = {"vertices": n, "edges": edges} if listed is None else {"graph": listed}
        chosen = {
            name: value
            for name, value in self._asdict().items()
            if name != "shape" and value != self._field_defaults[name]
        }
        return json.dumps(
            {"format": 3 if self.until or self.turns else 2, **graph, **chosen}, separators=(",", ":")
        )

    @classmethod
    def from_text(cls, text: str, listed: Sequence[Shape]) -> "Case":
        try:
            fields = {name: _frozen(value) for name, value in json.loads(text).items()}
            if (version := fields.pop("format")) not in _FORMATS:
                raise ValueError
            shape = (
                listed[fields.pop("graph")] if listed else Shape(fields.pop("vertices"), fields.pop("edges"))
            )
            if not 0 < shape.n <= len(shape.edges) + 1 and not listed:
                raise ValueError
            if version == 1:
                fields["crashes"] = [(v, round, ends or None) for v, round, ends in fields.get("crashes", ())]
            for name, kind in {
                "crashes": ChosenCrash,
                "restarts": ChosenRestart,
                "fates": ChosenDelays,
                "lies": ChosenLie,
            }.items():
                if name in fields:
                    fields[name] = tuple(kind(*row) for row in fields[name])
            return cls(shape, **fields)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise unfit_case() from None


def unfit_case() -> InputError:
    return InputError("--case takes what `check` printed, beside the same options; copy that whole line")


def _frozen(value: object) -> Any:
    if isinstance(value, list):
        return tuple(map(_frozen, value))
    if value is not None and (type(value) is not int or value < 0):
        raise ValueError
    return value
