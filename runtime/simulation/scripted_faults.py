"""An adversary and a Byzantine vertex that follow a script. `check` writes its counterexamples with them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from actors import InputError, Vertex, require_whole
from actors.setup import Program
from runtime.graphs.graph import Graph
from runtime.simulation.adversaries import AdversaryFunction, Arc, MessageFate, ReadyMade, find_arc


@dataclass(frozen=True)
class MessageDelays(ReadyMade):
    """An adversary that counts each edge's messages. `by_index` gives each run a copy that counts from 0."""

    delays: Mapping[tuple[Hashable, Hashable, int], MessageFate]
    _counts: Counter[Arc] = field(default_factory=Counter, init=False, compare=False)

    def __call__(self, round: int, sender: Hashable, receiver: Hashable, message: object) -> MessageFate:
        place = self._counts[sender, receiver]
        self._counts[sender, receiver] += 1
        return self.delays.get((sender, receiver, place), 0)

    def __repr__(self) -> str:
        return f"message_delays({self.delays!r})"

    def by_index(self, graph: Graph) -> Self:
        delays = {(*find_arc(graph, (u, v)), place): delay for (u, v, place), delay in self.delays.items()}
        return replace(self, delays=delays)


@dataclass(frozen=True)
class Liar:
    messages: tuple[tuple[int, int, Any], ...]

    async def __call__(self, vertex: Vertex) -> None:
        for round, neighbor, message in self.messages:
            while round > 0 and vertex.round < round:
                await vertex.receive(until=round)
            vertex.send(neighbor, message)

    def __repr__(self) -> str:
        return f"liar({list(self.messages)!r})"


def message_delays(delays: Mapping[Any, MessageFate]) -> AdversaryFunction:
    """An adversary that decides the fate of single messages. All others are on time.

    Parameters
    ----------
    delays
        A dict whose key (u, v, k) is message number k from u to v, counted from 0. Its value is a delay,
        None for a loss, or a tuple of delays for several copies.

    Returns
    -------
    function
        A value for `adversary=`.

    Raises
    ------
    InputError
        If a key or a value has another form.

    Examples
    --------
    >>> adversary = message_delays({("a", "b", 1): None, ("a", "b", 2): (0, 3)})
    >>> [adversary(round, "a", "b", "hello") for round in range(4)]
    [0, None, (0, 3), 0]
    """
    if not isinstance(delays, Mapping) or not all(isinstance(key, tuple) and len(key) == 3 for key in delays):
        raise InputError("the delays of messages are a dict from (sender, receiver, number) to a delay")
    return MessageDelays(
        {
            (u, v, require_whole("the number of a message", place, 0)): _checked(verdict)
            for (u, v, place), verdict in delays.items()
        }
    )


def liar(messages: Iterable[tuple[int, int, Any]]) -> Program:
    """A protocol for a Byzantine vertex that sends given messages, and reads nothing.

    Parameters
    ----------
    messages
        A list of (round, neighbour, message). A neighbour is an id or a port, as in `vertex.send`. In the
        asynchronous model every round must be 0.

    Returns
    -------
    function
        A vertex's value in `byzantine=`.

    Raises
    ------
    InputError
        If a row has another form.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def listen(vertex):
    ...     return (await vertex.receive())[1]
    >>> simulate("path:3", listen, byzantine={1: liar([(0, 0, "yes"), (0, 2, "no")])}).outputs
    {0: 'yes', 2: 'no'}
    """
    rows = list(messages) if isinstance(messages, Iterable) else [messages]
    if not all(isinstance(row, tuple | list) and len(row) == 3 for row in rows):
        raise InputError("a liar takes a list of (round, neighbour, message)")
    checked = [(require_whole("the round of a lie", round, 0), end, message) for round, end, message in rows]
    return Liar(tuple(sorted(checked, key=lambda row: row[0])))


def _checked(verdict: MessageFate) -> MessageFate:
    if isinstance(verdict, tuple | list):
        return tuple(require_whole("the delay of a copy", delay, 0) for delay in verdict)
    return None if verdict is None else require_whole("the delay of a message", verdict, 0)
