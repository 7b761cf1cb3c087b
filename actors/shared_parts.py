"""The parts that all the vertices of one process share."""

from actors.barrier import Barrier
from actors.generators import Generators
from actors.guards.referee import Referee
from actors.guards.stragglers import Stragglers
from actors.journal import Journal
from actors.outbox import NotingOutbox, Outbox
from actors.roster import Roster
from actors.setup import Setup


class SharedParts:
    """The clock, the outbox, the records and the guards. Each owns its state, and none is ever replaced.

    `observed` asks for the journal's entries, and `in_detail` also for those that only a replay needs.
    """

    __slots__ = (
        "barrier",
        "generators",
        "in_detail",
        "journal",
        "outbox",
        "referee",
        "roster",
        "setup",
        "stragglers",
    )

    def __init__(self, setup: Setup, *, observed: bool, in_detail: bool = False) -> None:
        scenario = setup.scenario
        self.setup, self.in_detail = setup, in_detail
        self.barrier = Barrier()
        self.generators = Generators(setup.rng)
        self.outbox = Outbox(setup.bandwidth, one_per_edge=not scenario.asynchronous)
        self.referee = Referee(self.barrier)
        self.stragglers = Stragglers()
        self.journal = None
        if scenario.record or observed:
            byzantine = scenario.faults.byzantine
            self.journal = Journal(self.barrier, byzantine, history=scenario.record, recent=observed)
            if in_detail and scenario.asynchronous:
                self.outbox = NotingOutbox(setup.bandwidth, self.journal)
        self.roster = Roster(self.journal, scenario.faults.byzantine)
