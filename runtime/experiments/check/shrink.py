"""The shrinker of a failure: to the fewest vertices, then edges, then faults, then the plainest values.

Each step keeps a simpler case that still fails. A step on the graph also changes what `rng` gives each vertex
and when it sends, so where no step works, smaller graphs are searched afresh. The user's own graphs stay as
they are, since a protocol for rings or cliques would fail on a part of one for another reason.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, cycle, islice
from random import Random
from typing import TypeVar

from actors import RoundLimitError
from runtime.experiments.check.case_simulator import CaseSimulator, Failure
from runtime.experiments.check.case_space import CaseSpace
from runtime.experiments.check.cases import Case, Shape
from runtime.experiments.check.graphs import LARGEST, is_connected, small_shapes
from runtime.experiments.check.search import StagedSearch

T = TypeVar("T")

# Fewer on a graph that is larger than any of ours.
_MOST_RUNS = 4000
# A run that fails after so many rounds costs as much as one more run.
_ROUNDS_PER_RUN = 25
_FRESH_DRAWS, _FRESH_DRAWS_PER_GRAPH = 600, 60
_PLAIN_RNGS = 10


class Shrinker:
    """A search for smaller cases that fail. `failure` is the smallest so far, after some `runs`."""

    def __init__(
        self,
        failure: Failure,
        space: CaseSpace,
        simulator: CaseSimulator,
        search: StagedSearch,
        random: Random,
    ) -> None:
        self.failure, self.runs = failure, 0
        self._space, self._simulator, self._search, self._random = space, simulator, search, random
        self._most_runs = _MOST_RUNS * LARGEST // max(LARGEST, failure.case.shape.n)
        self._passed: set[Case] = set()

    def run(self) -> None:
        """Shrink all but a cycle, which is small as it is found, and which any change would break."""
        if self._space.listed:
            self._find_cycle()  # At once, since each run that shrinking makes would be long.
        if self.failure.goes_round:
            return
        self._simplify()
        while self._search_afresh():
            self._simplify()
        if self._find_with_sorted_ids():
            self._simplify()
        if not self._space.listed:
            self._find_cycle()

    def _simplify(self) -> None:
        steps = (
            self._named_delays,
            self._smaller_graphs,
            _first_rng,
            _fewer_faults,
            _shorter_delays,
            _plainer_values,
        )
        before = None
        while self.failure is not before:
            before = self.failure
            for step in steps:
                self._descend(step)

    def _find_with_sorted_ids(self) -> bool:
        """Other inputs or faults may fail on the same graph with its ids in the order of the labels."""
        case, space = self.failure.case, self._space
        if case.ids == (ids := tuple(sorted(case.ids))) or not self.may_go_on:
            return False
        cases = (other._replace(rng=case.rng) for other in space.fillings(case.shape, ids))
        if failure := self._search.look_again(cases, by_states=space.has_choices):
            self._keep(failure)
        return failure is not None

    def _find_cycle(self) -> None:
        """A run that has reached a check's own limit is best told by the cycle in which it goes round."""
        failure, case = self.failure, self.failure.case
        is_long = isinstance(failure.error, RoundLimitError) and failure.repeatable and not failure.goes_round
        if not is_long or "max_rounds" in self._space.options:
            return
        plainest = next(self._space.fillings(case.shape, tuple(sorted(case.ids))))
        faultless = Case(case.shape, case.ids, case.inputs, case.weights, case.traitors, case.rng)
        found = self._search.look_again(iter(dict.fromkeys([plainest, faultless])), by_states=True)
        if found and found.goes_round:
            self.failure = found

    @property
    def may_go_on(self) -> bool:
        return self.runs < self._most_runs and self.failure.repeatable and not self.failure.goes_round

    def _descend(self, simpler: Callable[[Case], Iterator[Case]]) -> None:
        cases = simpler(self.failure.case)
        while self.may_go_on and (case := next(cases, None)):
            if case in self._passed:
                continue
            self.runs += 1
            failure = self._simulator.run(case).failure if _is_possible(case) else None
            if failure and not (simpler is _shorter_delays and _has_more_ties(failure, self.failure)):
                self._keep(failure)
                cases = simpler(case)
            else:
                self._passed.add(case)

    def _search_afresh(self) -> bool:
        """On smaller graphs, and for fewer faults on this one."""
        case, space, search = self.failure.case, self._space, self._search
        settled = {stage.most for stage in search.stages if search.is_settled(stage)}
        shapes = [
            shape
            for shape in space.shapes or small_shapes()
            if max(space.named, default=0) < shape.n and shape.size < case.shape.size
        ]
        # The least first, turn by turn with the nearest.
        least = [shape for shape in sorted(shapes, key=lambda shape: shape.size) if shape.n not in settled]
        near = [smaller.shape for smaller in self._smaller_graphs(case) if smaller.shape.n not in settled]
        self._random.shuffle(near)
        if case.faults - len(case.traitors) > 1 + (search.stages[-1].faults or 0):
            near.insert(0, case.shape)
        draws = min(_FRESH_DRAWS, _FRESH_DRAWS_PER_GRAPH * len({*least, *near}))
        turns = zip(*(cycle(kind) for kind in (least, near) if kind), strict=False)
        for shape in islice(chain.from_iterable(turns), draws):
            if not self.may_go_on:
                break
            self.runs += 1
            failure = search.sampler.sample(shape)
            if failure and (shape.size, failure.case.faults) < (case.shape.size, case.faults):
                self._keep(failure)
                return True
        return False

    def _keep(self, failure: Failure) -> None:
        self.failure = failure
        if failure.error is not None:
            self._most_runs -= failure.error.round // _ROUNDS_PER_RUN

    def _named_delays(self, case: Case) -> Iterator[Case]:
        """No delay at all, or those that `rng` drew, each by its name."""
        log, options = self.failure.log, self._space.options
        if self._space.asynchronous and case.fates is None and not options.keys() & {"delay", "adversary"}:
            yield case._replace(fates=())
            if log is not None and log.is_whole and "loss" not in options:
                yield case._replace(fates=log.fates())

    def _smaller_graphs(self, case: Case) -> Iterator[Case]:
        """Without a vertex, with an edge contracted, and without half of the edges, a quarter, or one."""
        n, edges, listed = case.shape
        if listed is not None:
            return
        named = self._space.named
        merges: list[tuple[int, int | None]] = []
        if n > 1 and n - 1 not in named:
            merges = [*((v, None) for v in reversed(range(n))), *case.shape.arcs]
        same = {v: v for v in range(n)}
        smaller = chain(
            (_without_vertex(case, v, into) for v, into in merges if v not in named),
            (case.renamed(same, Shape.of(n, {*edges} - {*part})) for part in _parts(edges)),
        )
        yield from (candidate for candidate in smaller if is_connected(candidate.shape))


def _is_possible(case: Case) -> bool:
    """Never do all vertices crash or lie, and none restarts in the round of a crash while sending."""
    crashes = {(v, round) for v, round, reaching in case.crashes if reaching is not None}
    return max(len(case.crashes), len(case.traitors)) < case.shape.n and crashes.isdisjoint(case.restarts)


def _has_more_ties(failure: Failure, other: Failure) -> bool:
    """The order of messages that arrive in one tick cannot be read from the delays."""
    return bool(failure.log and other.log and failure.log.ties() > other.log.ties())


def _without_vertex(case: Case, gone: int, into: int | None) -> Case:
    """A case whose vertex is `gone`, with its edges `into` a neighbour. The last takes its label."""
    last = case.shape.n - 1
    names = {last if v == gone else v: v for v in range(last)}
    ends = names if into is None else {**names, gone: names[into]}
    pairs = [(ends[u], ends[v]) for u, v in case.shape.edges if u in ends and v in ends]
    return case.renamed(names, Shape.of(last, pairs))


def _first_rng(case: Case) -> Iterator[Case]:
    """Before the faults are pared down to where chance decides."""
    if case.rng:
        yield case._replace(rng=0)


def _fewer_faults(case: Case) -> Iterator[Case]:
    for v in case.traitors:
        lies = tuple(lie for lie in case.lies if lie.sender != v)
        yield case._replace(traitors=tuple(u for u in case.traitors if u != v), lies=lies)
    yield from (case._replace(lies=_without(case.lies, part)) for part in _parts(case.lies))
    for place, restart in enumerate(case.restarts):
        yield case._replace(restarts=_spliced(case.restarts, place))
        earlier = (restart._replace(round=round) for round in _lower(restart.round) if round)
        yield from (case._replace(restarts=_spliced(case.restarts, place, other)) for other in earlier)
    for place, crash in enumerate(case.crashes):
        yield case._replace(crashes=_spliced(case.crashes, place))
        simpler = [crash._replace(round=round) for round in _lower(crash.round)]
        if crash.reaching is not None:
            simpler += [crash._replace(round=crash.round + later, reaching=None) for later in (0, 1)]
            simpler += [
                crash._replace(reaching=_without(crash.reaching, part)) for part in _parts(crash.reaching)
            ]
        yield from (case._replace(crashes=_spliced(case.crashes, place, other)) for other in simpler)
    fates = case.fates or ()
    for place, fate in enumerate(fates):
        if len(fate.delays) != 1:
            yield case._replace(fates=_spliced(fates, place, fate._replace(delays=fate.delays[:1] or (0,))))


def _shorter_delays(case: Case) -> Iterator[Case]:
    fates = case.fates or ()
    yield from (case._replace(fates=_without(fates, part)) for part in _parts(fates))
    for place, fate in enumerate(fates):
        shorter = (fate._replace(delays=delays) for delays in _each_lower(fate.delays))
        yield from (case._replace(fates=_spliced(fates, place, other)) for other in shorter)


def _plainer_values(case: Case) -> Iterator[Case]:
    ids = case.ids
    if ids != tuple(sorted(ids)):
        yield case._replace(ids=tuple(sorted(ids)))
        relabelled = case.shape.relabelled(ids)  # Each vertex takes its id for its label.
        if case.shape.listed is None or relabelled.edges == Shape.of(*case.shape[:2]).edges:
            yield case.renamed(dict(enumerate(ids)), relabelled if case.shape.listed is None else case.shape)
    for u, v in combinations(range(len(ids)), 2):
        if ids[u] > ids[v]:
            yield case._replace(ids=_spliced(_spliced(ids, u, ids[v]), v, ids[u]))
    yield from (case._replace(inputs=inputs) for inputs in _lowered(case.inputs))
    yield from (case._replace(weights=weights) for weights in _lowered(case.weights))
    yield from (case._replace(rng=rng) for rng in range(1, min(case.rng, _PLAIN_RNGS)))


def _lowered(values: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Their ranks, all that are equal made lower together, and then each alone."""
    distinct = sorted(set(values))
    if (ranks := tuple(map(distinct.index, values))) != values:
        yield ranks
    for old in distinct:
        yield from (tuple(less if value == old else value for value in values) for less in _lower(old))
    yield from _each_lower(values)


def _each_lower(values: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    for place, value in enumerate(values):
        yield from (_spliced(values, place, less) for less in _lower(value))


def _lower(value: int) -> list[int]:
    return [less for less in dict.fromkeys((0, 1, value // 2, value - 1)) if 0 <= less < value]


def _parts(items: Sequence[T]) -> Iterator[Sequence[T]]:
    """All of them, then each half, each quarter and so on, down to each alone."""
    size = len(items)
    while size:
        yield from (items[start : start + size] for start in range(0, len(items), size))
        size //= 2


def _without(items: tuple[T, ...], part: Sequence[T]) -> tuple[T, ...]:
    gone = set(part)
    return tuple(item for item in items if item not in gone)


def _spliced(items: tuple[T, ...], place: int, *others: T) -> tuple[T, ...]:
    return (*items[:place], *others, *items[place + 1 :])
