"""The sampler, which draws one run on a graph and has it judged."""

from random import Random
from typing import Any

from actors.faults.plan import USUAL_DELAY
from runtime.experiments.check.case_simulator import Failure
from runtime.experiments.check.cases import Case, Shape
from runtime.experiments.check.examiner import Examiner
from runtime.experiments.check.explore import MOST_MOVES
from runtime.experiments.check.model.state_space import moves_of
from runtime.experiments.check.state_spaces import StateSpaces
from runtime.experiments.check.walks import Scheduler, walk

RNGS = 2**20
# What has been remembered is forgotten after so much work, to bound the memory.
_WORK_REMEMBERED = 500_000
# The fewest moves for which a schedule may be unfair.
_LEAST_PATIENCE = 120
# With `endless`, a sample has no fault or delay after so many moves.
_ENDLESS_MOVES = 200


class Sampler:
    """The source of random runs, from the model's remembered steps or from `simulate`."""

    def __init__(self, worlds: StateSpaces, random: Random) -> None:
        self._worlds, self._random = worlds, random
        self._space, self._simulator, self._doubts = worlds.space, worlds.simulator, worlds.doubts
        self._examiners: dict[Case, Examiner[Any]] = {}
        self._forget_at = _WORK_REMEMBERED
        # The moves of the last run on each number of vertices.
        self._lengths: dict[int, int] = {}
        # The numbers of vertices on which remembering steps does not pay.
        self._too_long: set[int] = set()

    def plain_case(self, shape: Shape) -> Case:
        """One with no faults."""
        return self._space.draw(shape, self._random)._replace(traitors=(), rng=self._random.randrange(RNGS))

    def sample(self, shape: Shape) -> Failure | None:
        if not self._space.has_choices:
            return self._simulator.run(self.plain_case(shape)).failure
        case = self._space.draw(shape, self._random)
        never_repeats = self._space.endless and self._doubts.drew
        by_simulate = self._doubts.about_model or never_repeats or shape.n in self._too_long
        if by_simulate or self._doubts.about_rng:
            case = case._replace(rng=self._random.randrange(RNGS))
        if by_simulate:
            return self._simulator.run(self._with_faults(case)).failure
        examiner = self._examiner(case)
        most_moves = _ENDLESS_MOVES if self._space.endless else MOST_MOVES
        done = walk(examiner.world, self._scheduler(examiner), most_moves, examiner)
        self._lengths[shape.n] = done.length
        if done.cut:
            self._too_long.add(shape.n)
        return done.failure

    def _with_faults(self, case: Case) -> Case:
        """The case with random faults and delays, which the model places for `simulate`."""
        options = self._space.options
        own_delays = options.keys() & {"delay", "adversary"}
        scripted = not self._space.asynchronous or (not own_delays and self._random.random() < 0.5)
        if not (self._space.budgets or (scripted and self._space.asynchronous)):
            return case
        examiner = self._examiner(case)
        most_moves = _ENDLESS_MOVES if self._space.endless else 50 + 2 * self._simulator.last_size
        done = walk(examiner.world, self._scheduler(examiner), most_moves, None)
        self._lengths[case.shape.n] = done.length
        if (timed := next(examiner.world.timed(moves_of(done.path)), None)) is None:
            return case
        return timed.case if scripted else self._without_delays(timed.case)

    def _without_delays(self, case: Case) -> Case:
        """The case with its delays left to `rng` or the user's adversary, which take longer."""
        fates = tuple(
            fate._replace(delays=(0,) * len(fate.delays))
            for fate in case.fates or ()
            if len(fate.delays) != 1
        )
        stretch = self._random.randint(1, 1 + self._space.options.get("delay", USUAL_DELAY))
        return case._replace(
            fates=fates or None,
            crashes=tuple(crash._replace(round=crash.round * stretch) for crash in case.crashes),
            restarts=tuple(restart._replace(round=restart.round * stretch) for restart in case.restarts),
        )

    def _examiner(self, case: Case) -> Examiner[Any]:
        runner = self._worlds.runner
        if runner.work > self._forget_at:
            self._forget_at = runner.work + _WORK_REMEMBERED
            self._examiners.clear()
            self._worlds.forget()
        if case not in self._examiners:
            self._examiners[case] = self._worlds.examiner(case)
        return self._examiners[case]

    def _scheduler(self, examiner: Examiner[Any]) -> Scheduler:
        """A run's patience goes by that of `simulate`, since walks that each outlast the last would grow."""
        n, usual = examiner.world.case.shape.n, self._simulator.last_size
        patience = _LEAST_PATIENCE + 2 * usual
        length = min(max(n, self._lengths.get(n, usual)), patience)
        return Scheduler(examiner.world, length, patience, self._random)
