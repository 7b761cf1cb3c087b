"""A protocol's handle on the network: one vertex's knowledge, its edges and its inbox."""

import operator
import reprlib
import sys
from bisect import bisect_right
from collections.abc import Awaitable, Coroutine, Iterable, Mapping
from contextlib import AbstractContextManager
from copy import deepcopy
from itertools import islice, repeat
from types import CodeType, MappingProxyType
from typing import Any, NoReturn

import numpy as np
from trio.lowlevel import enable_ki_protection

from actors.brief import brief, excerpt
from actors.errors import ModelError, ProtocolError, VertexError, is_whole
from actors.guards.blame import Frame, frame_at, protocol_stack
from actors.inbox import Inbox, Mail
from actors.journal import Kind, snapshot
from actors.naming import renamed
from actors.outbox import Clash
from actors.shared_parts import SharedParts
from actors.wire import Batch, Letter, id_bits

_UNPACKABLE = (TypeError, ValueError, OverflowError, RecursionError)
_MOST_STORED_SHOWN = 8


class Vertex:
    """What a protocol is given: one vertex's knowledge, its edges and its mail.

    A protocol is an `async` function of a vertex, which `simulate` runs at every vertex of a graph. It sends,
    waits for mail with `next_round` or `receive`, and returns its output. It never makes a `Vertex` itself.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def hops(vertex):
    ...     if not vertex.initiator:
    ...         await vertex.receive()
    ...     vertex.broadcast(None)
    ...     return vertex.round
    >>> simulate("path:3", hops, start=0).outputs
    {0: 0, 1: 1, 2: 2}
    """

    __slots__ = (
        "_ends",
        "_inbox",
        "_index",
        "_initiator",
        "_input",
        "_neighbors",
        "_rng",
        "_rng_deleted",
        "_shared",
        "_shows_storage",
        "_wait",
        "_wait_code",
        "_wait_offset",
        "_weights",
    )

    # These two are made when they are first read.
    _input: Any
    _weights: Mapping[int, float]

    def __init__(self, shared: SharedParts, inbox: Inbox, initiator: bool) -> None:
        self._shared, self._inbox, self._initiator = shared, inbox, initiator
        self._index = index = inbox.owner
        # What this vertex calls its neighbours, and beside that their indices in the graph.
        self._neighbors = self._ends = ends = shared.setup.topology.neighbors(index)
        if (naming := shared.setup.scenario.naming) is not None:
            name = naming.names_at(index).__getitem__
            self._ends = tuple(sorted(ends, key=name))
            self._neighbors = tuple(map(name, self._ends))
        self._rng: np.random.Generator | None = None
        self._rng_deleted = self._shows_storage = False
        # The latest wait until it is awaited, and where it was called, in case it never is.
        self._wait: Coroutine[Any, Any, Mail] | None = None
        self._wait_code: CodeType
        self._wait_offset: int

    def __repr__(self) -> str:
        who = "" if self.anonymous else f" {self.id}"
        return f"<Vertex{who}>" if self.asynchronous else f"<Vertex{who} in round {self.round}>"

    # What it knows.

    @property
    def id(self) -> int:
        """This vertex's id: by default from 0 to n - 1, in the order of the labels.

        To read it at an `anonymous` vertex is a `ModelError`.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.id
        >>> simulate([("b", "a")], protocol).outputs
        {'a': 0, 'b': 1}
        """
        if (naming := self._shared.setup.scenario.naming) is None:
            return self._index
        if (id := naming.id_of(self._index)) is None:
            self._refuse(ModelError, "read its id, but the vertices are anonymous; this protocol needs ids")
        return id

    @property
    def anonymous(self) -> bool:
        """Whether there are no ids, so that `neighbors` are ports.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.anonymous, vertex.neighbors
        >>> simulate("path:3", protocol, ids="anonymous").outputs[1]
        (True, (0, 1))
        """
        naming = self._shared.setup.scenario.naming
        return naming is not None and naming.id_of(self._index) is None

    @property
    def id_bits(self) -> int:
        """The bits in an id: each is below 2 to this power, in magnitude.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.id_bits
        >>> simulate("path:8", protocol).outputs[0]
        3
        """
        naming = self._shared.setup.scenario.naming
        return id_bits(self.n) if naming is None else naming.bits

    @property
    def asynchronous(self) -> bool:
        """Whether the run is in the asynchronous model, which has no rounds.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.asynchronous
        >>> simulate("path:2", protocol, model="async").outputs[0]
        True
        """
        return False

    @property
    def neighbors(self) -> tuple[int, ...]:
        """The neighbours' ids in increasing order, or at an anonymous vertex its ports, from 0.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.neighbors
        >>> simulate("path:3", protocol).outputs
        {0: (1,), 1: (0, 2), 2: (1,)}
        """
        return self._neighbors

    @property
    def degree(self) -> int:
        """The number of its neighbours.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.degree
        >>> simulate("path:3", protocol).outputs
        {0: 1, 1: 2, 2: 1}
        """
        return len(self._neighbors)

    @property
    def weights(self) -> Mapping[int, float]:
        """The weight of the edge to each neighbour; 1 unless the run asked for weights.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return dict(vertex.weights)
        >>> simulate([(0, 1, 5), (1, 2, 7)], protocol, weight=True).outputs[1]
        {0: 5, 2: 7}
        """
        try:
            return self._weights
        except AttributeError:
            setup, v = self._shared.setup, self._index
            weights = dict(zip(setup.topology.neighbors(v), setup.topology.neighbor_weights(v), strict=True))
            if setup.scenario.naming is not None:
                weights = renamed(setup.scenario.naming, v, weights)
            self._weights = MappingProxyType(weights)
            return self._weights

    @property
    def input(self) -> Any:
        """This vertex's own copy of its input, or None.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.input
        >>> simulate("path:2", protocol, inputs={0: "yes"}).outputs
        {0: 'yes', 1: None}
        """
        if not hasattr(self, "_input"):
            self._input = deepcopy(self._shared.setup.scenario.inputs.get(self._index))
        return self._input

    @property
    def n(self) -> int:
        """The number of vertices in the graph.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.n
        >>> simulate("path:3", protocol).outputs[0]
        3
        """
        return self._shared.setup.topology.n

    @property
    def m(self) -> int:
        """The number of edges in the graph.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.m
        >>> simulate("path:3", protocol).outputs[0]
        2
        """
        return self._shared.setup.topology.m

    @property
    def max_degree(self) -> int:
        """The largest degree in the graph, Δ.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.degree, vertex.max_degree
        >>> simulate("path:3", protocol).outputs[0]
        (1, 2)
        """
        return self._shared.setup.max_degree

    @property
    def bandwidth(self) -> int | None:
        """The bits that an edge carries per round and direction; None if unlimited.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.bandwidth
        >>> simulate("path:2", protocol, bandwidth=64).outputs[0]
        64
        """
        return self._shared.setup.bandwidth

    @property
    def initiator(self) -> bool:
        """Whether this vertex started of its own accord. Any other starts with its first mail.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     vertex.broadcast(None)
        ...     return vertex.initiator
        >>> simulate("path:2", protocol, start=0).outputs
        {0: True, 1: False}
        """
        return self._initiator

    @property
    def start_round(self) -> int | None:
        """The round from which it is due to be an initiator, even if mail woke it first; or None.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.start_round
        >>> simulate("path:2", protocol, start={0: 0, 1: 5}).outputs
        {0: 0, 1: 5}
        """
        return self._shared.setup.scenario.late_starts.get(self._index, 0 if self._initiator else None)

    @property
    def round(self) -> int:
        """The rounds completed so far. To read it in the asynchronous model is a `ModelError`.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     await vertex.next_round()
        ...     return vertex.round
        >>> simulate("path:2", protocol).outputs[0]
        1
        """
        return self._shared.barrier.round

    # What it keeps and gives.

    @property
    def rng(self) -> np.random.Generator:
        """This vertex's own random numbers, fixed by the run's `rng` and its place in the graph.

        The generator takes 1 KB from its first use. A vertex that will draw no more can `del vertex.rng`.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): return vertex.rng.random()
        >>> simulate("path:2", protocol, rng=7).outputs == simulate("path:2", protocol, rng=7).outputs
        True
        """
        if self._rng is None:
            if self._rng_deleted:
                self._refuse(VertexError, "read its rng after `del vertex.rng`")
            shared, v = self._shared, self._index
            shared.generators.used = True
            self._rng = shared.generators.new(v, shared.roster.earlier_lives.get(v, 0))
        return self._rng

    @rng.deleter
    def rng(self) -> None:
        self._rng, self._rng_deleted = None, True

    @property
    def storage(self) -> dict[Any, Any]:
        """A dict of this vertex's own that survives a restart, like a disk. It is empty at first.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def count_lives(vertex):
        ...     vertex.storage["lives"] = vertex.storage.get("lives", 0) + 1
        ...     await vertex.receive(until=5)
        ...     return vertex.storage["lives"]
        >>> simulate("path:2", count_lives, restart={0: 3}).outputs
        {0: 2, 1: 1}
        """
        self._shows_storage = self._shared.in_detail
        return self._shared.roster.storage_of(self._index)

    @property
    def output(self) -> Any:
        """The output of a vertex that has not returned. It stands until it is set again, or a return.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     vertex.output = "ready"
        ...     await vertex.receive()
        >>> simulate("path:2", protocol).outputs[0]
        'ready'
        """
        return self._shared.roster.standing.get(self._index)

    @output.setter
    def output(self, value: Any) -> None:
        if not self._shared.referee.over:
            self._shared.roster.set_output(self._index, value)

    def show(self, **state: object) -> None:
        """Show values in the replay and in `Simulation.state`, until they are shown again.

        It is free, and no vertex can read them.

        Parameters
        ----------
        **state
            Any values, by name. The replay draws `colour`, and marks the `edges` to some neighbours.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): vertex.show(colour=vertex.id)
        >>> simulate("path:2", protocol, record=True).state(0)
        {0: {'colour': 0}, 1: {'colour': 1}}
        """
        journal = self._shared.journal
        if journal is None or self._shared.referee.over:
            return
        state = {name: snapshot(value) for name, value in state.items()}
        journal.note(self._index, "show", state)
        if "edges" in state:
            named = state["edges"] if isinstance(state["edges"], Iterable) else [state["edges"]]
            ends = {end for end in map(self._end_of, named) if end is not None}
            journal.note(self._index, "mark", tuple(sorted(ends)))

    # Sending.

    def phase(self, name: str) -> AbstractContextManager[None]:
        """Count what is sent within a `with` block under a name. The innermost name counts.

        Parameters
        ----------
        name
            Its name in `Cost.phases`. All else is counted as "main".

        Returns
        -------
        context manager
            For the `with` statement.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     with vertex.phase("greeting"):
        ...         vertex.broadcast(None)
        >>> [(phase.name, phase.messages) for phase in simulate("path:2", protocol).cost.phases]
        [('greeting', 2)]
        """
        if not isinstance(name, str):
            raise TypeError(f"a phase's name is a string, not {name!r}")
        return _Phase(self._inbox, name)

    def send(self, neighbor: int, message: object) -> None:
        """Send a message to one neighbour. It takes no `await`, and arrives when this round ends.

        Parameters
        ----------
        neighbor
            One of `neighbors`.
        message
            None, a bool, a number of up to 64 bits, text, bytes, a numpy value, or a tuple, list or dict of
            these. It arrives as plain values: lists and named tuples as tuples, an `IntEnum` as an int.

        Raises
        ------
        ModelError
            If that is no neighbour, the message does not fit the `bandwidth`, or the edge has carried one in
            this round.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     vertex.send(1 - vertex.id, ["from", vertex.id])
        ...     return await vertex.next_round()
        >>> simulate("path:2", protocol).outputs[1]
        {0: ('from', 0)}
        """
        if (end := self._end_of(neighbor)) is None:
            self._refuse_stranger(neighbor, message)
        if clash := self._shared.outbox.post((self._index, (end,), self._pack(message), self._inbox.phase)):
            self._refuse_clash(clash)

    def broadcast(self, message: object) -> None:
        """Send one message to every neighbour, by the rules of `send`.

        Parameters
        ----------
        message
            Anything that `send` takes.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex): vertex.broadcast("hello")
        >>> simulate("clique:3", protocol).cost.messages
        6
        """
        letter = self._index, self._ends, self._pack(message), self._inbox.phase
        if self._ends and (clash := self._shared.outbox.post(letter)):
            self._refuse_clash(clash)

    def send_each(self, neighbors: Iterable[int], messages: Iterable[object]) -> None:
        """Send many messages, by the rules of `send` and much faster.

        Parameters
        ----------
        neighbors, messages
            As many of each. The first message goes to the first neighbour, and so on.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     vertex.send_each(vertex.neighbors, range(vertex.degree))
        ...     return await vertex.next_round()
        >>> simulate("path:3", protocol).outputs[2]
        {1: 1}
        """
        neighbors, messages = tuple(neighbors), tuple(messages)
        if len(neighbors) != len(messages):
            raise ValueError(f"send_each got {len(messages)} messages for {len(neighbors)} neighbours")
        ends = self._ends if neighbors is self._neighbors else self._distinct_ends(neighbors)
        letter: Letter | Batch
        if ends and messages[0] is messages[-1] and all(map(operator.is_, messages, repeat(messages[0]))):
            letter = self._index, ends, self._pack(messages[0]), self._inbox.phase
        elif ends and (packed := self._pack_each(messages)):
            letter = self._index, ends, packed, self._inbox.phase
        else:
            for neighbor, message in zip(neighbors, messages, strict=True):
                self.send(neighbor, message)  # It also explains whatever is wrong.
            return
        if clash := self._shared.outbox.post(letter):
            self._refuse_clash(clash)

    def _pack(self, message: object) -> bytes:
        outbox = self._shared.outbox
        if self._wait is not None:
            self._refuse_unawaited()
        try:
            packed = outbox.pack(message)
        except _UNPACKABLE as error:
            self._refuse(ModelError, f"cannot pack the message {reprlib.repr(message)}: {error}")
        if len(packed) > outbox.most_bytes:
            self._refuse(
                ModelError,
                f"the message {reprlib.repr(message)} packs to {8 * len(packed)} bits, "
                f"but an edge carries {self.bandwidth} bits per round",
            )
        return packed

    def _pack_each(self, messages: tuple[object, ...]) -> list[bytes] | None:
        """None if `_pack` would refuse any."""
        outbox = self._shared.outbox
        try:
            packed = list(map(outbox.pack, messages))
        except _UNPACKABLE:
            return None
        return packed if self._wait is None and max(map(len, packed)) <= outbox.most_bytes else None

    def _end_of(self, neighbor: Any) -> int | None:
        """A neighbour's index in the graph, or None if this is no neighbour."""
        if type(neighbor) is not int:
            return self._end_of(int(neighbor)) if isinstance(neighbor, int | np.integer) else None
        place = bisect_right(self._neighbors, neighbor) - 1
        return self._ends[place] if place >= 0 and self._neighbors[place] == neighbor else None

    def _distinct_ends(self, neighbors: tuple[int, ...]) -> tuple[int, ...] | None:
        """The indices of some neighbours, or None if one is no neighbour or is named twice."""
        try:
            names = tuple(map(operator.index, neighbors))
        except TypeError:
            return None
        if len(strangers := set(names)) < len(names):
            return None
        # For many, one pass over all neighbours is quicker than a search for each.
        if self._ends is self._neighbors and 16 * len(names) >= len(self._ends):
            strangers.difference_update(self._ends)
            return None if strangers else names
        ends = tuple([end for end in map(self._end_of, names) if end is not None])
        return ends if len(ends) == len(names) else None

    # Waiting.

    def next_round(self) -> Awaitable[Mail]:
        """End this round, and wait for the next.

        The mail that started this vertex belongs to this round, and only `receive` gives it.

        Returns
        -------
        Mail
            After `await`, that round's messages: a dict from sender to message, in order of sender. It may
            be empty.

        Raises
        ------
        ModelError
            In the asynchronous model.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     vertex.broadcast(vertex.degree)
        ...     return await vertex.next_round()
        >>> simulate("path:3", protocol).outputs[1]
        {0: 1, 2: 1}
        """
        if self._wait is not None:
            self._refuse_unawaited()
        caller = sys._getframe(1)
        self._wait_code, self._wait_offset = caller.f_code, caller.f_lasti
        if self._shows_storage:
            self._note_storage()
        if self._inbox.unread is not None:
            self._inbox.unread = None
            self._shared.referee.suspect("unread mail", self._index)
        self._wait = wait = self._park(self._shared.barrier.round + 1)
        return wait

    def receive(self, until: int | None = None, *, timeout: int | None = None) -> Awaitable[Mail]:
        """Wait for mail. That which started this vertex is given at once.

        Parameters
        ----------
        until
            The round in which to give up, perhaps this one. The asynchronous model has none.
        timeout
            The rounds after which to give up, or in the asynchronous model the ticks.

        Returns
        -------
        Mail
            After `await`, a dict from sender to message: a round's messages in order of sender, or in the
            asynchronous model one message. It is empty if the time came first.

        Examples
        --------
        >>> from heatsweep import simulate
        >>> async def protocol(vertex):
        ...     return await vertex.receive(timeout=3), vertex.round
        >>> simulate("path:2", protocol).outputs[0]
        ({}, 3)
        """
        if self._wait is not None:
            self._refuse_unawaited()
        caller = sys._getframe(1)
        self._wait_code, self._wait_offset = caller.f_code, caller.f_lasti
        if self._shows_storage:
            self._note_storage()
        if timeout is None:
            wait = self._mail_by(until)
        else:
            wait = self._mail_within(self._checked_timeout(timeout), until)
        self._wait = wait
        return wait

    def _note_storage(self) -> None:
        """Tell observers what a step has left there."""
        items = islice(self.storage.items(), _MOST_STORED_SHOWN)
        self._note("storage", {brief(key): excerpt(value) for key, value in items})

    def _note(self, kind: Kind, value: object) -> None:
        assert self._shared.journal is not None
        self._shared.journal.note(self._index, kind, value)

    def _mail_by(self, until: int | None, deadline: int | None = None) -> Coroutine[Any, Any, Mail]:
        """The wait for mail that ends at `until` or at the `deadline` of a timeout, whichever is first."""
        if (unread := self._inbox.unread) is not None:
            self._inbox.unread = None
            return self._give(unread)
        if until is not None:
            deadline = operator.index(until) if deadline is None else min(operator.index(until), deadline)
        if deadline is None or deadline > self._shared.barrier.round:
            return self._park(deadline)
        return self._give({})

    async def _mail_within(self, timeout: int, until: int | None) -> Mail:
        shared, self._wait = self._shared, None
        mail = await self._mail_by(until, shared.barrier.round + timeout)
        if not mail and shared.journal is not None:
            shared.journal.note(self._index, "timeout", timeout)
        return mail

    def _checked_timeout(self, timeout: Any, unit: str | None = None, remark: str = "") -> int:
        if not is_whole(timeout) or timeout < 0:
            unit = unit or ("ticks" if self.asynchronous else "rounds")
            reason = f"a timeout is a whole number of {unit}, 0 or more, not {timeout!r}"
            self._refuse(ModelError, reason + remark)
        return int(timeout)

    @enable_ki_protection  # A task that is interrupted half-way to its sleep would be woken when it is gone.
    async def _park(self, deadline: int | None) -> Mail:
        self._wait = None
        if self._shared.referee.over:
            await self._shared.stragglers.turn_away(self._inbox)
        if self._inbox.reader is not None:
            self._refuse(VertexError, "two tasks of one vertex wait for mail at once")
        return await self._inbox.wait(deadline)

    @enable_ki_protection
    async def _give(self, mail: Mail) -> Mail:
        self._wait = None
        if self._shared.referee.over:
            await self._shared.stragglers.turn_away(self._inbox)
        if not mail:
            await self._inbox.pause()
        return mail

    # Refusing.

    def _refuse_clash(self, clash: Clash) -> None:
        if self._shared.referee.over:  # No round ends any more, and a straggler must get to its next wait.
            return
        self._refuse(
            ModelError,
            f"a second message to {self._shared.setup.topology.label(clash.receiver)!r} in one round "
            f"({8 * len(clash.second)} bits after {8 * len(clash.first)}); "
            "an edge carries one per round and direction",
        )

    def _refuse_stranger(self, receiver: object, message: object) -> NoReturn:
        known = reprlib.repr(self._neighbors)
        if self.anonymous:
            what = f"one of its ports, {known}"
        else:
            what = f"the id of a neighbour (its own id is {self.id}, its neighbours' are {known})"
        bits = 8 * len(self._pack(message))
        self._refuse(ModelError, f"sent {bits} bits to {reprlib.repr(receiver)}, which is not {what}")

    def _refuse_unawaited(self) -> NoReturn:
        assert self._wait is not None
        self._wait.close()  # Or Python would warn of it as well.
        site, self._wait = frame_at(self._wait_code, self._wait_offset), None
        self._refuse(VertexError, "`await` is missing before next_round() or receive()", (site,))

    def _refuse(
        self, kind: type[ProtocolError], reason: str, frames: tuple[Frame, ...] | None = None
    ) -> NoReturn:
        """End the run, even if the protocol catches the error."""
        shared = self._shared
        label = shared.setup.topology.label(self._index)
        error = kind(reason, label, shared.barrier.round, frames or protocol_stack())
        shared.referee.fail(self._index, error)
        raise error from None


class _Phase:
    """The `with` block of `Vertex.phase`."""

    __slots__ = ("_inbox", "_name", "_outer")

    def __init__(self, inbox: Inbox, name: str) -> None:
        self._inbox, self._name = inbox, name

    def __enter__(self) -> None:
        self._outer, self._inbox.phase = self._inbox.phase, self._name

    def __exit__(self, *_: object) -> None:
        self._inbox.phase = self._outer
