"""What a protocol is given in the reference simulator. Its coroutine is stepped by hand."""

import contextlib
import copy
import types
from collections import namedtuple

import msgpack

from tests.reference import draws

Message = namedtuple("Message", "sender receiver packed phase")


class Vertex:
    def __init__(self, run, v, initiator, earlier_lives):
        self.run, self.v, self.initiator, self.asynchronous = run, v, initiator, run.asynchronous
        self.id, self.names = run.ids.get(v), run.names[v]  # What it calls each neighbour.
        self.ends = {name: neighbor for neighbor, name in self.names.items()}
        self.neighbors, self.degree = tuple(sorted(self.ends)), len(self.ends)
        self.weights = {name: run.graph[v][self.ends[name]].get("weight", 1) for name in self.neighbors}
        self.max_degree = max(degree for _, degree in run.graph.degree)
        self.input = copy.deepcopy(run.options.get("inputs", {}).get(v))
        self.rng, self.storage = draws.generator(run.rng, v, earlier_lives), run.storage[v]
        self.current_phase, self.deadline, self.unread = "main", None, []

    @property
    def round(self):
        return self.run.round

    @property
    def output(self):
        return self.run.standing.get(self.v)

    @output.setter
    def output(self, value):
        self.run.standing[self.v], self.run.had_output = value, True
        self.run.note(self.v, "output", value)

    def show(self, **state):
        self.run.note(self.v, "show", state)

    @contextlib.contextmanager
    def phase(self, name):
        outer, self.current_phase = self.current_phase, name
        yield
        self.current_phase = outer

    def send(self, neighbor, message):
        self.run.sent.append(Message(self.v, self.ends[neighbor], msgpack.packb(message), self.current_phase))

    def send_each(self, neighbors, messages):
        for neighbor, message in zip(neighbors, messages, strict=True):
            self.send(neighbor, message)

    def broadcast(self, message):
        for neighbor in self.neighbors:
            self.send(neighbor, message)

    async def next_round(self):
        self.unread = []
        return await self.receive(timeout=1)

    @types.coroutine
    def receive(self, until=None, timeout=None):
        limits = [until, None if timeout is None else self.round + timeout]
        self.deadline = min([limit for limit in limits if limit is not None], default=None)
        if not self.unread and (self.deadline is None or self.deadline > self.round):
            yield
        return self.unread.pop(0) if self.unread else {}

    def begin(self, protocol, mail):
        self.coroutine = protocol(self)
        self.step(mail)

    def step(self, mail):
        """With rounds all of the mail is one dict. Without them each message is a dict of its own."""
        pairs = [(self.names[m.sender], msgpack.unpackb(m.packed, use_list=False)) for m in mail]
        pairs.sort(key=lambda pair: pair[0])
        if self.asynchronous:
            self.unread = [
                dict([pair]) for pair in draws.interleaved(self.run.rng, self.v, self.round, pairs)
            ]
        else:
            self.unread = [dict(pairs)] if pairs else []
        try:
            self.coroutine.send(None)
        except StopIteration as end:
            del self.run.awake[self.v]
            self.run.returned[self.v] = end.value
            self.run.note(self.v, "output", end.value)
