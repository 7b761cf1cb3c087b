"""The direct engine: the mass diffusion and the sweep on arrays, with no network.

It takes the arithmetic and the choice of cut from `protocols`, so it finds what the vertices would.
"""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from actors import InputError
from protocols.clustering.variants.chebyshev import ChebyshevWalk, chebyshev_on_arrays
from protocols.rules.community import CommunityRule, typical_weights
from protocols.rules.cuts import CutRule, Prefix, heat_key
from protocols.rules.heats import own_share
from protocols.rules.mass import moving_mass, split_mass
from protocols.rules.parameters import WITH_TOKENS, Estimator, Walk
from protocols.rules.several_seeds import SeedWalks
from runtime.clustering.orders import by_heat, by_widest_path
from runtime.clustering.query import Query
from runtime.clustering.region import Floats, Ints, Region, region_of
from runtime.clustering.results import Found, Swept
from runtime.clustering.seeds import Seeds
from runtime.engines.job import Settings
from runtime.graphs.graph import Graph


def choose_estimator(settings: Settings, estimator: Estimator | None, default: Estimator) -> Estimator:
    """The estimator of a run, with the `default` of a network. The direct engine refuses what needs one."""
    if settings.engine != "direct":
        return estimator or default
    if estimator in WITH_TOKENS:
        raise InputError(f"the direct engine diffuses mass; the {estimator} estimator needs the actor engine")
    for name in ("bandwidth", "machines", "trace"):
        if getattr(settings, name) is not None:
            raise InputError(f"the direct engine simulates no network, so {name} needs the actor engine")
    return estimator or "mass"


def default_estimator(phi: float | None) -> Estimator:
    """A given φ asks for the paper's algorithm. Otherwise mass gives every engine the same cluster."""
    return "mass" if phi is None else "tokens"


def mass_counts(graph: Graph, seeds: Seeds, walk: Walk) -> dict[int, int]:
    """The mass that stopped at each vertex, where any did."""
    with region_of(graph, seeds.ids) as region:
        stopped = _diffuse(region, walk, _start(region, walk, region.seeds, seeds.inputs(walk)))
        warm = np.flatnonzero(stopped)
        return dict(zip(region.ids[warm].tolist(), stopped[warm].tolist(), strict=True))


class Attempt(NamedTuple):
    """One walk and its sweep, still in arrays, since a search reads only the winner's."""

    verdicts: list[Prefix]
    order: Ints
    figures: list[Ints]
    ids: Ints
    stopped: Ints
    tokens: int

    @property
    def chosen(self) -> Prefix:
        return self.verdicts[0]

    def found(self) -> Found:
        """What `read_results` gives for a network."""
        order, warm = self.order.tolist(), np.flatnonzero(self.stopped)
        scores = dict(zip(self.ids[warm].tolist(), (self.stopped[warm] / self.tokens).tolist(), strict=True))
        swept = Swept(order, scores, {}, _Profile(self.figures), self.verdicts)
        return order[: self.chosen.size], self.chosen, swept


class _Profile(Sequence[Prefix]):
    """The prefixes of a sweep, made when first read. Making them would be a fifth of every query's time."""

    def __init__(self, figures: list[Ints]) -> None:
        self._figures = figures

    @cached_property
    def _prefixes(self) -> list[Prefix]:
        return list(map(Prefix, count(1), *(figure.tolist() for figure in self._figures)))

    def __len__(self) -> int:
        return len(self._figures[0])

    def __getitem__(self, index: Any) -> Any:
        return self._prefixes[index]

    def __iter__(self) -> Iterator[Prefix]:
        return iter(self._prefixes)


def attempts_of(graph: Graph, seeds: Seeds, query: Query, *, once: bool = False) -> list[Attempt]:
    """Each walk and sweep that a query asks for. `once` is that of `region_of`."""
    inputs = seeds.inputs(query.schedule.walk(0))
    if not query.ranks_seeds:
        return _search(partial(region_of, graph, seeds.ids, once=once), query, inputs)
    with region_of(graph, seeds.ids, once=once) as region:
        return [_community_of_seeds(region, query, inputs)]


def _search(
    new_region: Callable[[], AbstractContextManager[Region]], query: Query, inputs: Mapping[int, Fraction]
) -> list[Attempt]:
    """Each attempt of a schedule. Walks with tallies go on from the steps of the one before."""
    schedule = query.schedule
    attempts: list[Attempt] = []

    def next_walk() -> Walk | None:
        over = schedule.stop_reason([attempt.chosen for attempt in attempts])
        return None if over else schedule.walk(len(attempts))

    walk = next_walk()
    while walk:
        with new_region() as region:
            start = partial(_start, region, starters=region.seeds, inputs=inputs)
            steps = _Steps(region, start(walk)) if walk.tallies else None
            while walk:
                stopped = steps.tally(walk) if steps else _diffuse(region, walk, start(walk))
                attempts.append(_sweep(region, stopped, walk, query.target.rule, query.connected))
                walk = next_walk()
                if not (steps and walk and walk.tallies):
                    break
    return attempts


def _community_of_seeds(region: Region, query: Query, inputs: Mapping[int, Fraction]) -> Attempt:
    """A walk from each ranked seed and one from the others, and a sweep that weighs the seeds' ranks."""
    seeds, rule = region.ids[region.seeds].tolist(), query.target.rule
    assert isinstance(rule, CommunityRule)
    walks = SeedWalks.of(query.schedule.walk(0), seeds)
    numbers = np.array([walks.number_of(seed) for seed in seeds])
    starts = [region.seeds[numbers == number] for number in range(len(walks))]
    parts = [
        _diffuse(region, walks.walk(number), _start(region, walks.whole, own, inputs))
        for number, own in enumerate(starts)
    ]
    parts = [np.pad(part, (0, len(region.ids) - len(part))) for part in parts]
    stopped, strengths, ranks = np.sum(parts, axis=0), region.strengths, []
    for (seed,), own in zip(starts[: len(walks.ranked)], parts, strict=False):
        from_others = stopped - own
        if from_others[seed]:
            warm = from_others.nonzero()[0]
            keys = heat_key(from_others[warm], strengths[warm])
            ranks.append(int(np.count_nonzero(keys >= keys[warm.searchsorted(seed)])))
    return _sweep(region, stopped, walks.whole, replace(rule, seed_ranks=tuple(ranks)), connected=True)


def _start(region: Region, walk: Walk, starters: Ints, inputs: Mapping[int, Fraction]) -> Ints:
    """What each vertex of the region holds when a walk begins at these seeds."""
    holding = np.zeros(len(region.ids), np.int64)
    holding[starters] = [own_share(walk, inputs.get(v)) for v in region.ids[starters].tolist()]
    return holding


def _sweep(region: Region, stopped: Ints, walk: Walk, rule: CutRule, connected: bool) -> Attempt:
    rank = by_widest_path if connected else by_heat
    order, (tails, heads, units) = rank(region, stopped, min(rule.max_size, rule.max_volume))
    volumes = region.strengths.take(order).cumsum()
    # An edge is inside from the later of its ends on, and it is listed in both directions.
    inside = np.bincount(np.maximum(tails, heads), units, len(order)).astype(np.int64).cumsum()
    length = max(
        len(region.seeds), int(volumes.searchsorted(min(rule.max_volume, rule.total_volume), "right"))
    )
    order, figures = order[:length], [volumes[:length], (volumes - inside)[:length]]
    if region.weighted and isinstance(rule, CommunityRule):
        figures.append(typical_weights(region.units_of(order), region.degrees.take(order)).cumsum())
    verdicts: list[Prefix] = []
    for judge in rule.in_turn(verdicts):
        verdicts.append(judge.choose(*figures))
    return Attempt(verdicts, region.ids.take(order), figures, region.ids, stopped, walk.tokens)


def _diffuse(region: Region, walk: Walk, holding: Ints) -> Ints:
    """The mass that stops at each vertex of the region, which grows as the mass spreads."""
    if isinstance(walk, ChebyshevWalk):
        return chebyshev_on_arrays(region, walk, holding)
    stopped = np.empty(0, np.int64)
    for step in range(walk.cap + 1):
        kept, shares = split_mass(walk, step, holding, region.degrees)
        moving = moving_mass(walk, step, holding, kept) if region.weighted else holding
        kept[: len(stopped)] += stopped
        stopped = kept
        if not shares.any():
            break
        holding = region.spread(shares.astype(np.float64), moving).astype(np.int64)
    return stopped


class _Steps:
    """The steps that the ever longer walks of a search share: `split_mass` with tallies, in floats for speed.

    A step whose tally has fallen to 1 keeps that in every longer walk, so only the sum of those is kept.
    """

    def __init__(self, region: Region, holding: Ints) -> None:
        self._region, self._recent = region, deque([holding.astype(np.float64)])
        self._first, self._early = 0, np.zeros(0)

    def tally(self, walk: Walk) -> Ints:
        """The mass that the walk books at each vertex."""
        region, recent, tallies = self._region, self._recent, walk.tallies
        holding, degrees = recent[-1], np.empty(0)
        for step in range(self._first + len(recent) - 1, walk.cap):
            if len(degrees) < len(holding):
                degrees = region.degrees.astype(np.float64)
            shares = np.floor(holding / degrees)
            shares = np.where(shares >= walk.least_share_at(step), shares, 0)
            if not step % 8 and not shares.any():
                break
            recent.append(holding := region.spread(shares, holding))
            while len(recent) > 1 and tallies[self._first] == 1:
                self._early, self._first = _added(recent.popleft(), self._early), self._first + 1
        booked = np.zeros(len(holding))
        booked[: len(self._early)] = self._early
        for tally, holding in zip(tallies[self._first :], recent, strict=False):
            booked[: len(holding)] += holding * tally
        return booked.astype(np.int64)


def _added(longer: Floats, shorter: Floats) -> Floats:
    longer[: len(shorter)] += shorter
    return longer
