"""The two models, which share one loop. A `Model` holds what differs between them.

In the asynchronous model the loop's rounds become ticks of a clock that no vertex can read. Links hold each
message for some ticks, and a vertex takes what arrives one message at a time.
"""

import random
from collections.abc import Callable, Coroutine
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple, NoReturn

from actors.arrays.sorting import MailType, Pairs
from actors.cost import Cost
from actors.errors import ModelError
from actors.inbox import Inbox, Mail
from actors.setup import Scenario
from actors.shared_parts import SharedParts
from actors.vertex import Vertex

_NO_ROUNDS = "the asynchronous model has no rounds, and so no {}"


class Model(NamedTuple):
    """What differs between rounds and none.

    `unit` is what the clock counts, and `restate` is given a cost in that unit and the longest delay.
    `mail_type` makes what an inbox is given out of (sender, message) pairs, which are in order of sender.
    """

    unit: str
    vertex_type: type[Vertex]
    mail_type: MailType
    restate: Callable[[Cost, int], Cost]


def model_of(scenario: Scenario) -> Model:
    if scenario.asynchronous:
        return Model("ticks", AsynchronousVertex, list, _in_units_of_the_longest_delay)
    return Model("rounds", Vertex, dict, lambda cost, _: cost)


class AsynchronousVertex(Vertex):
    """A vertex with no rounds.

    It may send any number of messages on an edge. Its inbox is given a tick's mail as `Pairs`.
    """

    __slots__ = ("_queue",)

    def __init__(self, shared: SharedParts, inbox: Inbox, initiator: bool) -> None:
        super().__init__(shared, inbox, initiator)
        # This tick's messages that it has yet to take, with the next one last.
        self._queue: Pairs = []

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
            pairs: Any = await super()._mail_by(None, deadline)
            if not pairs:
                return {}
            self._queue = pairs if len(pairs) == 1 else self._shuffled(pairs)[::-1]
        sender, message = self._queue.pop()
        if self._shared.in_detail:
            self._note("take", self._end_of(sender))
        return {sender: message}

    def _shuffled(self, pairs: Pairs) -> Pairs:
        """One tick's messages, in order on each edge, and by chance between the edges."""
        turns = [sender for sender, _ in pairs]
        if turns[0] == turns[-1]:
            return pairs
        shared = self._shared
        random.Random(f"{shared.setup.rng} {self._index} {shared.barrier.round}").shuffle(turns)
        queues = {sender: iter(list(own)) for sender, own in groupby(pairs, itemgetter(0))}
        return [next(queues[sender]) for sender in turns]


def _in_units_of_the_longest_delay(cost: Cost, longest: int) -> Cost:
    """`rounds` is the time rounded up, shared among the phases."""
    ends = [-(-ticks // longest) for ticks in accumulate((phase.rounds for phase in cost.phases), initial=0)]
    phases = (replace(phase, rounds=b - a) for phase, (a, b) in zip(cost.phases, pairwise(ends), strict=True))
    return replace(cost, rounds=ends[-1], phases=tuple(phases), time=cost.rounds / longest)
