"""The plan of a search: it shares out states and runs among the sizes of graph, from the smallest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import cycle, islice
from random import Random
from typing import Any

from runtime.experiments.check import followed, properties, symmetry
from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.case_space import AllCases
from runtime.experiments.check.cases import Case, Shape
from runtime.experiments.check.explore import Exploration
from runtime.experiments.check.graphs import LARGEST, LARGEST_SMALL, Tier, larger_shape, small_shapes, tiers
from runtime.experiments.check.sampler import RNGS, Sampler
from runtime.experiments.check.state_spaces import CASE_WORK, StateSpaces

# Told the states and the runs so far.
Progress = Callable[[int, int], None]

# Unless `states` is given, exploring ends after this much work, in units of about one state. On our own
# graphs there is no last one to reach, so it ends sooner.
WORK, _WORK_ON_OUR_GRAPHS = 2_000_000, 500_000
# The share of the runs that goes to the larger random graphs, each of which costs more.
_LARGER_SHARE = 0.1
# Where only `rng` is left to vary, the most draws for each case while larger graphs are waiting.
_DRAWS_PER_CASE = 50
# Sampling finds most slips sooner, so the two take turns: these shares of each, then up to half, then all.
_FIRST_SHARE, _FIRST_RUNS = 1 / 20, 1 / 10
_STATES_PER_REPORT = 2000
# Cases that are one run each go to `simulate` so many at a time.
_BATCH = 16
# Of those, the first is repeated so many times, and later one in so many.
_FIRST_REPEATS, _REPEAT_EVERY = 4, 16
# With `endless`, each sample is long, and counts as so many runs.
_RUNS_PER_ENDLESS_RUN = 10
# The effort for a second look at some cases, once a failure is known: states, or else runs.
_STATES_AGAIN, _RUNS_AGAIN = 30_000, 300


@dataclass
class SizeCoverage:
    """What was done on some sizes of graph. `on_offer` counts those graphs, unless they are random.

    It is `complete` if every run of every case was met. Otherwise, every run with up to `faults` faults, lies
    and timeouts was, unless that is None. It is `unbounded` if exploring met a run that was too long. If it
    was `thinned`, one case stood for those with other labels. `gaps` names what its cases left out.
    """

    least: int
    most: int
    on_offer: int | None
    shapes: set[Shape] = field(default_factory=set)
    runs: int = 0
    states: int = 0
    complete: bool = False
    faults: int | None = None
    unbounded: bool = False
    thinned: bool = False
    gaps: list[str] = field(default_factory=list)


class StagedSearch:
    """The search, up to its first `failure`. `states` is the most to explore, or None for the default."""

    def __init__(
        self, worlds: StateSpaces, random: Random, states: int | None, progress: Progress | None
    ) -> None:
        self._worlds, self._random, self._progress = worlds, random, progress
        self._space, self._simulator, self._doubts = worlds.space, worlds.simulator, worlds.doubts
        self._counts_work = states is None
        work = WORK if self._space.listed else _WORK_ON_OUR_GRAPHS
        self._effort_left = work if states is None else states
        self.sampler = Sampler(worlds, random)
        self.stages: list[SizeCoverage] = []
        self.failure: Failure | None = None
        self.runs = self.states = 0
        # Whether exploring had to leave states or cases for want of effort.
        self.ran_out = False

    def run(self, runs: int) -> None:
        space, fewest = self._space, max(self._space.named, default=0) + 1
        if space.endless:
            runs = math.ceil(runs / _RUNS_PER_ENDLESS_RUN)
        todo = [tier for tier in tiers(space.shapes or small_shapes()) if tier.n >= fewest]
        end = runs if space.listed else runs - int(runs * _LARGER_SHARE)
        self._doubt_options()
        for place, tier in enumerate(todo):
            self.stages.append(stage := SizeCoverage(tier.n, tier.n, len(tier.shapes)))
            if space.has_more_weights(tier):
                stage.gaps.append("other weights")
            search_tier = self._search_states if space.has_choices else self._search_runs
            search_tier(stage, tier, end - self.runs, len(todo) - place - 1)
            if self.failure:
                return
        if not space.listed and (left := runs - self.runs):
            least = max(fewest, LARGEST_SMALL + 1)
            self.stages.append(stage := SizeCoverage(least, least, None))
            self._sample(stage, self._growing(stage, left), left)

    def look_again(self, cases: Iterator[Case], *, by_states: bool) -> Failure | None:
        """The first failure among some cases, if a little effort finds one. The search does not count it."""
        chosen = list(islice(cases, _RUNS_AGAIN))
        if not by_states:
            return next(filter(None, (run.failure for run in self._simulator.run_each(chosen))), None)
        explorations = (Exploration(self._worlds.examiner(case)) for case in chosen)
        verdicts = _by_levels(explorations, SizeCoverage(0, 0, None))
        return next(filter(None, islice(verdicts, _STATES_AGAIN)), None)

    def is_settled(self, stage: SizeCoverage) -> bool:
        """Whether no run on these graphs can fail."""
        return stage.complete and not stage.gaps and not self._doubts

    @property
    def _sees_labels(self) -> bool:
        """Whether a property may treat the labels of the user's graph differently. Ours never do."""
        asked = self._simulator.judge.every
        return bool(self._space.listed) and any(one not in properties.BY_NAME.values() for one in asked)

    @property
    def _prefers_samples(self) -> bool:
        """Whether sampling is the better search: there will be no proof, and no cycles to judge."""
        by_chance = self._doubts.about_model or self._doubts.about_rng
        has_cycles = self._simulator.judge.eventually and not self._doubts.drew
        return self._counts_work and by_chance and not has_cycles

    def _doubt_options(self) -> None:
        options = self._space.options
        for name in sorted(options.keys() - followed.OPTIONS_OF_ONE_RUN):
            self._doubts.chance(f"`{name}` leaves a run to chance")
        if options.get("ids") in ("random", "anonymous"):
            self._doubts.chance("the ids or ports are drawn by chance")
        if self._space.asynchronous and "max_rounds" in options:
            self._doubts.limit_in_ticks()

    def _search_runs(self, stage: SizeCoverage, tier: Tier, left: int, later: int) -> None:
        """Search cases of one run each, with two thirds of the runs `left`, or else an even share."""
        room = min(2 * left // 3 if later else left, self._effort_left)
        count = self._space.count(tier)
        thinned = count > room if self._sees_labels else 4 * count > room
        if found := self._space.every(tier, room, self._random, thinned=thinned):
            stage.thinned = found.thinned
            if found.thinned and self._sees_labels:
                stage.gaps.append("other labels")
            seeded = (case._replace(rng=self._random.randrange(RNGS)) for case in found.cases)
            self._run_each(stage, ((case.shape, case) for case in seeded), repeating=True)
            stage.states = stage.runs
            self.states += stage.states
            self._effort_left -= stage.states
            if self.failure:
                return
            stage.complete = True
            self._worlds.hidden.look()
        if not self.is_settled(stage):
            share = _share(left, later)
            more = min(left - stage.runs, max(share - stage.runs, share // 2))
            if later and stage.complete:
                more = min(share - stage.runs, _DRAWS_PER_CASE * stage.runs)
            self._sample(stage, self._in_turn(tier, more), more)

    def _search_states(self, stage: SizeCoverage, tier: Tier, left: int, later: int) -> None:
        """Exploring may take two thirds of the effort that is left, and sampling an even share of runs."""
        effort, runs = 2 * self._effort_left // 3 if later else self._effort_left, _share(left, later)
        shapes = self._in_turn(tier, runs)
        if runs:
            self._count_run(stage, shape := next(shapes))
            self.failure = self._simulator.run(self.sampler.plain_case(shape)).failure
        space, scenario = self._space, self._simulator.job(self.sampler.plain_case(tier.shapes[0])).scenario
        if names := followed.unfollowed(space.options, scenario, space.budgets, space.steady_from):
            self._doubts.fixed_options(names)
            effort = 0
        exploring = self._exploring(stage, tier, effort)
        first, half = int(effort * _FIRST_SHARE), effort // 2
        self._explore(stage, exploring, first)
        self._sample_up_to(stage, shapes, int(runs * _FIRST_RUNS))
        self._explore(stage, exploring, 0 if self._prefers_samples else half - first)
        self._sample_up_to(stage, shapes, runs // 2)
        if effort and not self._prefers_samples:
            if self._doubts.untimed and not space.endless:
                # Of the paths to a merged state only one was timed, and another may have ticks.
                self._worlds.forget()
                self._worlds.runner.merges = False
                exploring = self._exploring(stage, tier, effort)
            self._explore(stage, exploring, effort - half)
            # This tells whether any state is left.
            self.failure = self.failure or next(exploring, None)
        self._sample_up_to(stage, shapes, runs)
        if not (stage.complete or self._doubts.sampled):
            self.ran_out = True
        self._worlds.forget()
        self._worlds.runner.merges = True

    def _sample_up_to(self, stage: SizeCoverage, shapes: Iterator[Shape], runs: int) -> None:
        if not self.is_settled(stage):
            self._sample(stage, shapes, runs - stage.runs)

    @property
    def kept_apart(self) -> str | None:
        """Why states could not be merged, if none could, or if they were too many."""
        runner, too_many = self._worlds.runner, self.ran_out or any(one.unbounded for one in self.stages)
        return runner.kept_apart if too_many or runner.cannot_merge else None

    def _explore(self, stage: SizeCoverage, exploring: Iterator[Failure | None], effort: int) -> None:
        if self.failure or not effort:
            return
        runner, spent = self._worlds.runner, 0
        work_before, states_before = runner.work, self.states
        for failure in exploring:
            self._count_state(stage)
            self.failure = failure
            spent = runner.work - work_before if self._counts_work else self.states - states_before
            if failure or spent >= effort:
                break
        self._effort_left = max(0, self._effort_left - spent)
        self._worlds.hidden.look()

    def _exploring(self, stage: SizeCoverage, tier: Tier, effort: int) -> Iterator[Failure | None]:
        """A verdict for each state of a size of graph, unless its cases are too many."""
        most = effort // (2 * CASE_WORK) if self._counts_work else min(effort, WORK)
        if (found := self._space.every(tier, most, self._random, thinned=True)) is None:
            return
        stage.thinned = found.thinned
        yield from _by_levels(self._explorations(found), stage)

    def _explorations(self, found: AllCases) -> Iterator[Exploration[Any]]:
        namings: dict[Shape, list[tuple[int, ...]]] = {}
        for case in found.cases:
            if found.thinned and self._sees_labels and case.shape not in namings:
                namings[case.shape] = symmetry.automorphisms(case.shape, self._space.fixed_labels(case.shape))
            yield Exploration(self._worlds.examiner(self._seeded(case), namings.get(case.shape, ())))

    def _seeded(self, case: Case) -> Case:
        return case._replace(rng=self._random.randrange(RNGS)) if self._doubts.about_rng else case

    def _sample(self, stage: SizeCoverage, shapes: Iterator[Shape], runs: int) -> None:
        chosen = islice(shapes, max(0, runs))
        if not self._space.has_choices:
            self._run_each(stage, ((shape, self.sampler.plain_case(shape)) for shape in chosen))
            return
        while not self.failure and (shape := next(chosen, None)):
            self._count_run(stage, shape)
            self.failure = self.sampler.sample(shape)

    def _run_each(
        self, stage: SizeCoverage, cases: Iterator[tuple[Shape, Case]], *, repeating: bool = False
    ) -> None:
        """Give each to `simulate`, until one fails. Each comes with the graph under which it is counted."""
        while not self.failure and (batch := list(islice(cases, _BATCH))):
            shapes, chosen = zip(*batch, strict=True)
            for shape, case, run in zip(shapes, chosen, self._simulator.run_each(chosen), strict=False):
                self._count_run(stage, shape)
                self._worlds.hidden.after_step()
                self.failure = run.failure
                if self.failure:
                    return
                if repeating and run.result and stage.runs % _REPEAT_EVERY == 1:
                    for _ in range(_FIRST_REPEATS if stage.runs == 1 else 1):
                        self._simulator.repeat(case, run.result)

    def _in_turn(self, tier: Tier, runs: int) -> Iterator[Shape]:
        shapes = list(tier.shapes)
        if len(shapes) > runs:
            self._random.shuffle(shapes)  # Or only the sparsest would be tried.
        return cycle(shapes)

    def _growing(self, stage: SizeCoverage, runs: int) -> Iterator[Shape]:
        """Random graphs of rising size. Most are at the small end, where a run is cheap."""
        for run in range(runs):
            stage.most = stage.least + round((LARGEST - stage.least) * (run / runs) ** 2)
            yield larger_shape(stage.most, self._random)

    def _count_state(self, stage: SizeCoverage) -> None:
        stage.states += 1
        self.states += 1
        if self._progress and not self.states % _STATES_PER_REPORT:
            self._progress(self.states, self.runs)

    def _count_run(self, stage: SizeCoverage, shape: Shape) -> None:
        stage.shapes.add(shape)
        stage.runs += 1
        self.runs += 1
        if self._progress:
            self._progress(self.states, self.runs)


def _by_levels(explorations: Iterator[Exploration[Any]], stage: SizeCoverage) -> Iterator[Failure | None]:
    """A verdict for each state: of all cases with no fault, then of all with one, and so on."""
    faults, postponed = 0, False
    while True:
        unfinished = []
        for exploration in explorations:
            stage.shapes.add(exploration.examiner.world.case.shape)
            yield from exploration.next_level()
            if exploration.unbounded:
                stage.unbounded = True
                return
            postponed = postponed or exploration.postponed
            if not exploration.is_complete:
                unfinished.append(exploration)
        if not postponed:
            stage.faults = faults
        if not unfinished:
            stage.complete = True
            return
        explorations, faults = iter(unfinished), faults + 1


def _share(left: int, later: int) -> int:
    """Of the runs that are left, for one size of graph before some later ones."""
    return math.ceil(left / (later + 1))
