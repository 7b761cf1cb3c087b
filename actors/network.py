"""One run, from round to round: the vertices take their steps, and their letters are metered and delivered.

The loop is the same in one process and in each of several. All that a process decides about the next round
follows from what the transport gave to all, so none of them leads. docs/counts.md defines the model, and
tests/reference/simulator.py is that definition as a short program.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, repeat
from operator import attrgetter
from typing import NamedTuple

from trio.lowlevel import disable_ki_protection, enable_ki_protection

from actors.arrays.post import Post
from actors.arrays.sorting import Delivery
from actors.cost import Cost
from actors.errors import NOBODY, ModelError, RoundLimitError
from actors.faults.environment import Environment
from actors.guards.blame import Frame
from actors.host import Host
from actors.inbox import Mail
from actors.machines import LinkMeter
from actors.meter import DEFAULT_PHASE, Arrivals, Meter
from actors.models import model_of
from actors.observers import Observer as Observer
from actors.observers import Observers
from actors.observers import Progress as Progress
from actors.outcome import Outcome as Outcome
from actors.outcome import global_random_state, pool_outcome
from actors.setup import Setup
from actors.shared_parts import SharedParts
from actors.transport import Transport
from actors.wire import Undecodable


class _NextRound(NamedTuple):
    """The next round with work, the phase that the rounds until then belong to, and its mail."""

    round: int
    phase: str
    delivery: Delivery | None


class Network:
    """A graph's vertices running one program, once. `machines` also counts it in the k-machine model."""

    def __init__(
        self,
        setup: Setup,
        transport: Transport,
        *,
        machines: int | None = None,
        observers: Sequence[Observer] = (),
        progress: Progress | None = None,
    ) -> None:
        self._setup, self._transport, self._progress = setup, transport, progress
        self._observers = Observers(observers, transport)
        observed = self._observers.want_events
        self._shared = SharedParts(setup, observed=observed, in_detail=observed)
        self._host = Host(self._shared)
        self._model = model_of(setup.scenario)
        self._environment = Environment(self._shared, transport)
        self._meter, self._arrivals = Meter(), Arrivals()
        self._machines = (
            LinkMeter(machines, setup.topology.n, setup.bandwidth, setup.rng) if machines else None
        )
        limits = setup.scenario.stop_after, setup.scenario.max_rounds
        self._last_round = min([limit for limit in limits if limit is not None], default=None)
        self._stopped = False

    @enable_ki_protection
    async def run(self) -> Outcome:
        """Run to the end, or raise the `ProtocolError` that ended it."""
        random_state = global_random_state()
        waiting, waiting_at = await self._host.run(self._run_rounds)
        drew_globally = random_state != global_random_state()
        return pool_outcome(
            self._shared, self._transport, self._cost(), waiting, waiting_at, drew_globally, self._stopped
        )

    async def _run_rounds(self) -> tuple[list[int], tuple[Frame, ...]]:
        """Gives the honest vertices that are left waiting with no output, and where the first one waits."""
        shared = self._shared
        self._environment.begin(0)
        initiators = self._transport.own(self._setup.initiators)
        self._arrivals.initiators = await self._host.wake(zip(initiators, repeat(None)))
        delivered = False
        while True:
            await shared.barrier.settle()
            if shared.referee.over or self._has_failed() or (upcoming := self._end_round(delivered)) is None:
                break
            await self._begin_round(*upcoming)
            delivered = upcoming.delivery is not None
        byzantine = self._setup.scenario.faults.byzantine
        waiting = sorted(shared.roster.awake.keys() - shared.roster.standing.keys() - byzantine.keys())
        return waiting, self._host.waiting_at(waiting[0]) if waiting else ()

    async def _begin_round(self, round: int, phase: str, delivery: Delivery | None) -> None:
        """Move the clock, and wake those who have mail, are due to start, or have waited for this round."""
        alarms = self._shared.barrier.advance(round)
        starting = self._environment.begin(round)
        mail: Iterable[tuple[int, Mail | None]] = zip(starting, repeat(None))
        if delivery is not None:
            self._arrivals.receive(delivery.load, delivery.phase_loads)
            mail = chain(delivery.mail, mail)
        self._arrivals.woken[phase] += await self._host.wake(mail, starting)
        await self._host.ring(alarms)

    @disable_ki_protection  # It touches no task, and it calls the user's adversary and observers.
    def _end_round(self, delivered: bool) -> _NextRound | None:
        """Meter and carry what the steps have sent. Gives None if the run is over."""
        shared, now = self._shared, self._shared.barrier.round
        sent = self._environment.leaving(now, Post(shared.outbox.take()))
        if now == self._setup.scenario.stop_after:
            self._stopped, sent = any(self._transport.share(bool(sent))), Post()
        busiest, for_here = self._exchange(sent, eventful=shared.roster.take_news() or delivered)
        try:
            if busiest is not None:
                self._environment.carry(now, sent, for_here)
            self._observers.tell_events(now, shared.journal)
            upcoming = self._after_silence() if busiest is None else (now + 1, busiest)
            if upcoming is None:
                return None
            round, phase = upcoming
            if self._last_round is not None and round > self._last_round:
                self._end_early(phase, sent)
                return None
            self._meter.elapse(phase, round - now)
            post = self._environment.arriving(round)
            return _NextRound(
                round, phase, post.sort(shared.roster.returned, self._model.mail_type) if post else None
            )
        except Undecodable as bad:
            shared.referee.fail(
                bad.sender, ModelError(bad.reason, self._setup.topology.label(bad.sender), now)
            )
            return None

    def _exchange(self, sent: Post, *, eventful: bool) -> tuple[str | None, Post]:
        """Charge and send a round's letters. Gives its busiest phase, if any, and the letters for here."""
        crossings = self._machines.measure(sent.letters()) if self._machines else None
        reports, for_here = self._transport.exchange((eventful, *sent.measure(), crossings), sent)
        events, traffic, loads, all_crossings = zip(*reports, strict=True)
        if any(events):
            self._meter.book_rounds()
        if not any(traffic):
            return None, for_here
        round, rows = self._shared.barrier.round, sorted(chain(*traffic), key=attrgetter("lowest_sender"))
        busiest = self._meter.charge(rows, max(loads))
        if self._machines:
            self._machines.charge(all_crossings)
        if self._progress:
            self._progress(round + 1, self._meter.messages, rows[0].phase)
        self._observers.tell_letters(round, sent)
        return busiest, for_here

    def _after_silence(self) -> tuple[int, str] | None:
        """After a round with no letters: the next with an alarm, late mail or a start, and its phase.

        A crash keeps no run going. But one that comes first may cancel that event, so the clock stops there.
        """
        own = self._shared.barrier.next_alarm(), *self._environment.pending()
        kinds = zip(*self._transport.share(own), strict=True)
        alarm, arrival, start, crash = (
            min([e for e in kind if e is not None], default=None) for kind in kinds
        )
        events = [(event.round, event.phase) for event in (alarm, arrival) if event is not None]
        if start is not None:
            events.append((start, DEFAULT_PHASE))
        if not events:
            return None
        round, phase = min(events)
        return round if crash is None else min(round, crash), phase

    @disable_ki_protection
    def _has_failed(self) -> bool:
        """If observers want events, they are told of the failing round, in which all processes then end."""
        shared = self._shared
        if shared.journal is None or not self._observers.want_events:
            return shared.referee.failure is not None
        if failed := any(self._transport.share(shared.referee.failure is not None)):
            for letter in Post(shared.outbox.take()).letters():
                shared.journal.note(letter[0], "unsent", letter)
            self._observers.tell_events(shared.barrier.round, shared.journal)
        return failed

    def _end_early(self, phase: str, sent: Post) -> None:
        """The next round with work is beyond the last, so the run stops or fails."""
        stop_after = self._setup.scenario.stop_after
        if stop_after is not None and stop_after == self._last_round:
            self._stopped = True
            self._meter.elapse(phase, stop_after - self._shared.barrier.round)
        else:
            self._fail_at_limit(sent)

    def _fail_at_limit(self, sent: Post) -> None:
        """Blame the first sender that is still awake, or else the first to wait for a round."""
        shared, round = self._shared, self._shared.barrier.round
        sender = next((letter[0] for letter in sent.letters() if letter[0] in shared.roster.awake), None)
        alarm = shared.barrier.next_alarm()
        own = None
        if sender is not None:
            own = round, sender, self._host.waiting_at(sender)
        elif alarm is not None:
            own = alarm.round, alarm.vertex, self._host.waiting_at(alarm.vertex)
        counts, blamed = zip(*self._transport.share((len(shared.roster.awake), own)), strict=True)
        limit = f"{self._setup.scenario.max_rounds} {self._model.unit}"
        reason = f"the run has not ended at its limit of {limit} (max rounds)"
        if first := min(filter(None, blamed), default=None):
            _, v, frames = first
            reason += f"; this is one of {sum(counts)} still awake"
            shared.referee.fail(v, RoundLimitError(reason, self._setup.topology.label(v), round, frames))
        else:
            shared.referee.fail(
                NOBODY, RoundLimitError(f"{reason}; a message or a start is still due", None, round)
            )

    def _cost(self) -> Cost:
        if self._stopped:
            self._meter.book_rounds()
        faults, longest_delay = self._environment.totals()
        cost = self._meter.cost(self._setup.bandwidth, self._transport.share(self._arrivals))
        cost = self._model.restate(cost, longest_delay)
        return replace(cost, faults=faults, machines=self._machines.cost(cost) if self._machines else None)
