"""The result that a property gets when it judges many runs at once: all those that end in one state."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from actors import Cost
from actors.inbox import Inbox
from actors.outcome import pool_outcome
from actors.shared_parts import SharedParts
from actors.transport import OneProcess
from runtime.engines.job import Job
from runtime.experiments.check import followed
from runtime.experiments.check.model.local import Ending
from runtime.simulation.result import Simulation

_NO_COST = Cost(0, 0, 0, 0, None, 0, 0, ())


def result_of(job: Job[Simulation], endings: Sequence[Ending], *, stopped: bool) -> Simulation:
    """The result of a run in which the vertices end so, made by the code that makes it for `simulate`."""
    shared = SharedParts(job.setup, observed=False)
    for v, ending in enumerate(endings):
        if ending.status == "down":
            shared.roster.crash(v, during_step=False)
        elif ending.status in ("waiting", "returned"):
            shared.roster.begin_life(Inbox(shared.barrier, shared.referee, v, None))
        if ending.output is not None:
            shared.roster.finish(v, ending.output.get())
    waiting = sorted(shared.roster.awake)
    return job.gather(pool_outcome(shared, OneProcess(), _NO_COST, waiting, (), False, stopped))


class ResultReader:
    """What a property has `read` of the `common` part of many runs. For the rest it is given `one_run`.

    `given` has all the different outputs of each vertex, if they were kept.
    """

    def __init__(
        self,
        common: Simulation,
        given: dict[Hashable, list[Any]] | None,
        one_run: Callable[[str], Simulation | None],
    ) -> None:
        self._common, self.given, self._one_run = common, given, one_run
        self.read: set[str] = set()

    @property
    def may_depend_on_ids(self) -> bool:
        return not self.read <= followed.RESULT

    def attribute(self, name: str) -> Any:
        if name in followed.RESULT or name in followed.RESULT_BY_IDS:
            self.read.add(name)
        elif hasattr(Simulation, name) or name in vars(self._common):
            self.read.add(name)
            what = "all of the result" if name.startswith("_") else f"result.{name}"
            return getattr(self._one_run(what) or self._common, name)
        return getattr(self._common, name)


class SharedResult(Simulation):
    """A `Simulation` that leaves every attribute to a `ResultReader`, so that none can be read unnoticed."""

    reader: ResultReader

    def __init__(self, reader: ResultReader) -> None:
        object.__setattr__(self, "reader", reader)

    def __getattribute__(self, name: str) -> Any:
        reader: ResultReader = object.__getattribute__(self, "reader")
        if name == "__class__":
            return Simulation
        return reader if name == "reader" else reader.attribute(name)
