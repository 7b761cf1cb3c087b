"""The model of docs/counts.md as a plain program: every round is stepped, and nothing is done for speed.

It takes the keywords of `simulate`, on a networkx graph of the vertices 0 to n - 1. It checks no rule, so its
protocols must keep them. draws.py has the seeded draws, and counting.py turns its log into a cost.
"""

import copy
import itertools
from collections import defaultdict, namedtuple

import msgpack

from tests.reference import draws
from tests.reference.vertex import Vertex

# One round of the log. `phase` is what the time until the next round is booked under.
Round = namedtuple("Round", "arrived woken had_output sent phase")


class Run:
    def __init__(
        self, graph, protocol, names, ids, *, start=None, crash=(), restart=(), byzantine=(), **options
    ):
        self.graph, self.protocol, self.names, self.ids, self.options = graph, protocol, names, ids, options
        self.starts = dict.fromkeys(graph, 0) if start is None else start
        self.crash, self.restart, self.byzantine = dict(crash), dict(restart), dict(byzantine)
        self.rng, self.asynchronous = options.get("rng", 0), options.get("model") == "async"
        self.awake, self.returned, self.crashed, self.standing = {}, {}, set(), {}
        self.lives, self.storage = defaultdict(int), defaultdict(dict)
        self.in_flight = defaultdict(list)  # By the round of arrival.
        self.last_by_chance, self.last_arrival = {}, {}  # By edge.
        self.log, self.history, self.faults, self.longest = [], [], defaultdict(int), 1
        self.stopped = self.over_limit = False
        for self.round in itertools.count():
            if not self.play_round():
                break

    def play_round(self):
        """Returns whether the run goes on."""
        now, self.sent, self.had_output = self.round, [], False
        arrived = sorted(self.in_flight.pop(now, []), key=lambda message: message.sender)
        running = [v for v in self.graph if v not in self.returned]
        restarting = [v for v in running if now in self.restart.get(v, ())]
        for v in running:
            if self.crash.get(v) == now:
                self.end_life(v, "crash")
            if v in restarting:
                self.end_life(v, "restart")
        woken = []
        for v in running:
            mail = [message for message in arrived if message.receiver == v]
            starts = v in self.starts and (
                self.starts[v] == now or (v in restarting and self.starts[v] < now)
            )
            if v in self.awake and (mail or self.awake[v].deadline == now):
                self.awake[v].step(mail)
            elif v not in self.awake and v not in self.crashed and (mail or starts):
                if not self.lives[v]:
                    woken.append(v)
                self.awake[v] = Vertex(self, v, initiator=starts, earlier_lives=self.lives[v])
                self.lives[v] += 1
                self.awake[v].begin(self.byzantine.get(v, self.protocol), mail)
            if isinstance(self.crash.get(v), tuple) and self.crash[v][0] == now:
                self.sent = [m for m in self.sent if m.sender != v or m.receiver in self.crash[v][1]]
                self.end_life(v, "crash")
            self.had_output = self.had_output or v in self.returned
        if self.byzantine and all(self.is_done(v) for v in self.graph if v not in self.byzantine):
            for v in self.byzantine:
                self.awake.pop(v, None)
                self.returned[v] = None
        if now == self.options.get("stop_after"):
            self.stopped, self.sent = bool(self.sent), []
        self.carry()
        phase = self.next_phase()
        self.log.append(Round(arrived, woken, self.had_output, self.sent, phase))
        if phase is not None and now == self.options.get("stop_after"):
            self.stopped = True
        elif phase is not None and now == self.options.get("max_rounds"):
            self.over_limit = True
        return phase is not None and not self.stopped and not self.over_limit

    def end_life(self, v, kind):
        self.note(v, kind, None)
        self.faults[kind] += 1
        for table in self.awake, self.returned, self.standing:
            table.pop(v, None)
        self.crashed = self.crashed | {v} if kind == "crash" else self.crashed - {v}

    def note(self, v, kind, value):
        if kind != "output" or v not in self.byzantine:
            self.history.append((self.round, v, kind, copy.deepcopy(value)))

    def is_done(self, v):
        restarts_later = any(due > self.round for due in self.restart.get(v, ()))
        return v in self.returned or (v in self.crashed and not restarts_later)

    def carry(self):
        """Decide when each copy of each message arrives: first by chance, then by the adversaries."""
        now, adversaries = self.round, self.options.get("adversary", [])
        delay = self.options.get("delay") or (19 if self.asynchronous and not adversaries else 0)
        for number, message in enumerate(self.sent):
            edge = message[:2]
            place = (
                1 + [earlier[:2] for earlier in self.sent[:number]].count(edge) if self.asynchronous else None
            )
            late = draws.lateness(self.rng, now, edge, place, self.options.get("loss", 0), delay)
            dues = [] if late is None else [now + 1 + late]
            if dues and not self.asynchronous:
                self.last_by_chance[edge] = dues[0] = max(dues[0], self.last_by_chance.get(edge, 0) + 1)
            for adversary in adversaries:
                verdict = adversary(now, *edge, msgpack.unpackb(message.packed, use_list=False))
                delays = () if verdict is None else verdict if isinstance(verdict, tuple) else (verdict,)
                dues = [due + extra for due in dues for extra in delays]
            if dues:
                self.faults["duplicated"] += len(dues) - 1
            else:
                self.faults["lost"] += 1
            for due in sorted(dues):
                if not self.asynchronous:
                    while any(other[:2] == edge for other in self.in_flight.get(due, [])):
                        due += 1
                elif self.options.get("fifo", True):
                    self.last_arrival[edge] = due = max(due, self.last_arrival.get(edge, 0))
                self.in_flight[due].append(message)
                if due > now + 1:
                    self.faults["delayed"] += 1
                self.longest = max(self.longest, due - now)

    def next_phase(self):
        """The phase that sent most, or else that of the next event. None if nothing is left to happen."""
        if phases := [message.phase for message in self.sent]:
            return max(phases, key=phases.count)
        events = []
        if alarms := [(own.deadline, v) for v, own in self.awake.items() if own.deadline is not None]:
            due, v = min(alarms)
            events.append((due, self.awake[v].current_phase))
        if self.in_flight:
            due = min(self.in_flight)
            events.append((due, min(self.in_flight[due], key=lambda message: message[:2]).phase))
        for v in self.graph:
            if v not in self.returned:
                events += [(due, "main") for due in self.restart.get(v, ()) if due > self.round]
                if v not in self.awake and v not in self.crashed and self.starts.get(v, 0) > self.round:
                    events.append((self.starts[v], "main"))
        return min(events)[1] if events else None
