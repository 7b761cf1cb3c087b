"""The two models, which share one loop. A `Model` holds what differs between them.

In the asynchronous model the loop's rounds become ticks of a clock that no vertex can read. Links hold each
message for some ticks, and a vertex takes what arrives one message at a time.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Container, Coroutine
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, NoReturn

from actors.arrays.post import Post
from actors.arrays.sorting import Delivery, loads_by_phase
from actors.cost import Cost
from actors.errors import ModelError
from actors.inbox import Inbox, Mail
from actors.setup import Scenario
from actors.surroundings import Surroundings
from actors.vertex import Vertex
from actors.wire import decode

_NO_ROUNDS = "the asynchronous model has no rounds, and so no {}"


class Model(NamedTuple):
    """`unit` is what the clock counts. `restate` is given a cost in that unit and the longest delay."""

    unit: str
    vertex_type: type[Vertex]
    sort_mail: Callable[[Post, Container[int]], Delivery]
    restate: Callable[[Cost, int], Cost]


def model_of(scenario: Scenario) -> Model:
    if scenario.asynchronous:
        return Model("ticks", AsynchronousVertex, _sort_ticks_mail, _in_units_of_the_longest_delay)
    return Model("rounds", Vertex, Post.sort, lambda cost, _: cost)


class AsynchronousVertex(Vertex):
    """It may send any number of messages on an edge. A tick's mail maps each sender to a list of them."""

    __slots__ = ("_queue",)

    def __init__(self, around: Surroundings, inbox: Inbox, initiator: bool) -> None:
        super().__init__(around, inbox, initiator)
        # This tick's messages that it has yet to take, with the next one last.
        self._queue: list[Mail] = []

    @property
    def asynchronous(self) -> bool:
        return True

    @property
    def round(self) -> NoReturn:
        self._refuse(ModelError, _NO_ROUNDS.format("vertex.round"))

    def next_round(self) -> NoReturn:
        self._refuse(ModelError, _NO_ROUNDS.format("next_round()"))

    def _mail_by(self, until: int | None, deadline: int | None = None) -> Coroutine[Any, Any, Mail]:
        if until is not None:
            self._refuse(ModelError, _NO_ROUNDS.format("`until`; give a `timeout` in ticks"))
        return self._take(deadline)

    async def _take(self, deadline: int | None) -> Mail:
        self._wait = None
        if not self._queue:
            self._queue = self._one_by_one(await super()._mail_by(None, deadline))[::-1]
            if not self._queue:
                return {}
        mail = self._queue.pop()
        if self._around.journal is not None:
            self._around.journal.note(self._index, "take", self._end_of(*mail))
        return mail

    def _one_by_one(self, mail: Mail) -> list[Mail]:
        """One tick's messages, in order on each edge, and by chance between the edges."""
        if len(mail) <= 1:
            return [{sender: message} for sender, messages in mail.items() for message in messages]
        turns = [sender for sender, messages in mail.items() for _ in messages]
        around = self._around
        random.Random(f"{around.setup.rng} {self._index} {around.barrier.round}").shuffle(turns)
        queues = {sender: iter(messages) for sender, messages in mail.items()}
        return [{sender: next(queues[sender])} for sender in turns]


def _sort_ticks_mail(post: Post, _: Container[int]) -> Delivery:
    letters = post.letters()
    mail: defaultdict[int, Mail] = defaultdict(dict)
    loads = defaultdict[int, int](int)
    for sender, receivers, packed, _phase in letters:
        for receiver in receivers:
            mail[receiver].setdefault(sender, []).append(decode(sender, packed))
            loads[receiver] += 1
    load = max(loads.values())
    return Delivery(mail.items(), load, loads_by_phase(letters, load))


def _in_units_of_the_longest_delay(cost: Cost, longest: int) -> Cost:
    """`rounds` is the time rounded up, shared among the phases."""
    ends = [-(-ticks // longest) for ticks in accumulate((phase.rounds for phase in cost.phases), initial=0)]
    phases = (replace(phase, rounds=b - a) for phase, (a, b) in zip(cost.phases, pairwise(ends), strict=True))
    return replace(cost, rounds=ends[-1], phases=tuple(phases), time=cost.rounds / longest)
