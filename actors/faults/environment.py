"""The one place where the network meets faults, late starts and links that take their time."""

from collections import Counter
from typing import NamedTuple

from actors.arrays.post import Post
from actors.cost import FaultCount
from actors.faults.lifetimes import Lifetimes
from actors.faults.links import Arrival, links_for
from actors.shared_parts import SharedParts
from actors.transport import Transport


class Pending(NamedTuple):
    """The next of each kind of event in one process, and its round."""

    arrival: Arrival | None
    start: int | None
    crash: int | None


class Environment:
    """The faults, late starts and links of one process.

    A round calls `begin`, `leaving` and `carry`; the next round with work then calls `arriving`.
    """

    def __init__(self, shared: SharedParts, transport: Transport) -> None:
        self._faults, self._transport = shared.setup.scenario.faults, transport
        self._lifetimes = Lifetimes(shared.setup, shared.roster, transport)
        self._links = links_for(shared, transport)
        # With no links to hold them, the letters that arrive in the next round.
        self._on_time = Post()

    def begin(self, round: int) -> set[int]:
        """Before the steps. Gives the vertices that are initiators from this round."""
        return self._lifetimes.begin(round)

    def leaving(self, round: int, posted: Post) -> Post:
        """After the steps. Gives those of the letters that leave their senders."""
        return self._lifetimes.end(round, posted)

    def carry(self, round: int, sent: Post, for_here: Post) -> None:
        """Take on the letters for this process. `sent` are those that it sent."""
        if self._links is None:
            self._on_time = for_here
        else:
            self._links.accept(round, sent, for_here)

    def arriving(self, round: int) -> Post:
        if self._links is not None:
            return self._links.release(round)
        post, self._on_time = self._on_time, Post()
        return post

    def pending(self) -> Pending:
        arrival = None if self._links is None else self._links.next_arrival()
        return Pending(arrival, self._lifetimes.next_start(), self._lifetimes.next_crash())

    def totals(self) -> tuple[FaultCount | None, int]:
        """Over all processes: the faults that took place, and the most rounds that any message took."""
        faults, links = self._faults, self._links
        own = Counter(crashed=self._lifetimes.crashes, restarted=self._lifetimes.restarts)
        own.update(links.counts if links else ())
        shares = self._transport.share((own, links.longest if links else 1))
        counts = sum((counts for counts, _ in shares), Counter[str]())
        count = FaultCount(
            lost=counts["lost"],
            delayed=counts["delayed"],
            crashed=counts["crashed"],
            duplicated=counts["duplicated"] if faults.adversaries else None,
            restarted=counts["restarted"] if faults.restarts else None,
        )
        return count if faults.counted else None, max(longest for _, longest in shares)
