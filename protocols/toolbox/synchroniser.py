"""An α synchroniser: a synchronous protocol on asynchronous links.

In each round a vertex sends every neighbour one *pulse*, and it begins the next round when it has theirs.
Edges are first in, first out, so no pulse needs a round number or an acknowledgement. It is one of:

- `_MAIL`: the next message on this edge is the protocol's, which thus travels bare and has all the bandwidth.
- `_GONE`: this vertex has returned, so nobody need wait for it again.
- None or a number: there is no mail.

Pulses are sent on demand: by a vertex that has mail to send or a round to wait for, and in answer to a
neighbour's. So they die out when the synchronous run would end, and nobody has to detect that.

The number lets all skip an idle stretch. Rounds are grouped in *laps* of n - 1. Each vertex begins a lap with
how long after its end the protocol will next act here (None for never), and pulses spread the least of these.
If that is 0 anywhere, the news travels ahead of any mail. If not, nothing happens in the lap, all hear the
same number, and all add it to their clocks.
"""

import functools
import math
import operator
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Sequence
from numbers import Integral
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from actors import InputError, Layer, Mail, ModelError, Vertex, message_bits, require_whole

P = ParamSpec("P")
T = TypeVar("T")

PHASE = "synchroniser"
_MAIL, _GONE = -1, -2
# A vertex with no neighbour left takes no time over its rounds, so the run's own limit cannot stop it.
_LONE_WAITS = 1_000_000


def synchronised(
    protocol: Callable[Concatenate[Vertex, P], Awaitable[T]], *, stop_after: int | None = None
) -> Callable[Concatenate[Vertex, P], Coroutine[Any, Any, T]]:
    """Wrap a protocol that needs rounds, so that it runs with `model="async"` and gives the same outputs.

    The α synchroniser's own messages are counted in the phase "synchroniser". It needs first-in, first-out
    edges, and no fault but delays.

    Parameters
    ----------
    protocol
        An `async` function of a vertex.
    stop_after
        The last of its rounds, for a protocol that never ends.

    Returns
    -------
    function
        A protocol with the same parameters.

    Raises
    ------
    InputError
        If `protocol` is no function, or `stop_after` no round.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex):
    ...     vertex.broadcast(vertex.id)
    ...     return await vertex.next_round(), vertex.round
    >>> simulate("path:3", synchronised(protocol), model="async").outputs[1]
    ({0: 0, 2: 2}, 1)
    """
    if not callable(protocol):
        raise InputError(f"synchronised takes an `async def` function, not {type(protocol).__name__}")
    if stop_after is not None:
        require_whole("stop after", stop_after, 0)

    @functools.wraps(protocol)
    async def run(vertex: Vertex, /, *args: P.args, **params: P.kwargs) -> T:
        if not vertex.asynchronous:
            raise ModelError(
                "a synchronised protocol needs --model async; --model synchronised wraps one for you"
            )
        clock = _Clock(vertex, stop_after)
        if not clock.layer.fifo:
            raise ModelError(
                "a synchronised protocol needs the messages on an edge in order, so not --no-fifo"
            )
        clock.layer.rely_on_links()
        inner = _SynchronousVertex(vertex, clock, await clock.sleep(vertex.start_round))
        output = await protocol(cast(Vertex, inner), *args, **params)
        clock.leave()
        return output

    return run


class _Clock:
    """One vertex's synchronous rounds. `mailed` holds the neighbours that were sent mail in this one."""

    def __init__(self, vertex: Vertex, stop_after: int | None) -> None:
        self.round = 0
        self.mailed: set[int] = set()
        self.layer = Layer(vertex)
        self._vertex = vertex
        self._last_round = math.inf if stop_after is None else stop_after
        # What has come, and is not yet read, from each neighbour that has not gone.
        self._unread: dict[int, deque[Any]] = {neighbor: deque() for neighbor in vertex.neighbors}
        self._lap_end: int | None = None
        self._skip: int | None = None
        self._lone_waits = 0

    def announce(self, neighbors: Sequence[int]) -> None:
        """Say that mail follows."""
        self.mailed.update(neighbors)
        if neighbors and self.round == self._last_round:
            self.layer.report_stop()
        self._pulse([neighbor for neighbor in neighbors if neighbor in self._unread], _MAIL)

    def leave(self) -> None:
        self._pulse(list(self._unread), _GONE)

    async def sleep(self, until: int | None) -> Mail:
        """Let rounds pass until one brings mail, or until round `until`."""
        mail: Mail = {}
        self._lone_waits += 1
        while not mail and (until is None or self.round < until):
            if self._unread and self.round < self._last_round:
                mail, self._lone_waits = await self._end_round(until), 0
            elif until is not None:
                self.round = until
            else:
                await self._listen()
            self.mailed.clear()
            while self.round > self._last_round:
                self.layer.report_stop()
                await self._listen()
        if self._lone_waits > _LONE_WAITS:
            raise ModelError(f"has not ended after {_LONE_WAITS:,} waits in which no neighbour had a part")
        return mail

    async def _end_round(self, until: int | None) -> Mail:
        """Trade pulses, once there is a demand for them, and give the round's mail."""
        if self._lap_end is None:
            self._lap_end = self.round + self._vertex.n - 1
            self._skip = None if until is None else self._fitting(until - self._lap_end)
        if self.mailed:
            self._skip = 0
        elif until is None and not any(self._unread.values()):
            await self._listen()
        self._pulse([neighbor for neighbor in self._unread if neighbor not in self.mailed], self._skip)

        mail = {}
        for neighbor, unread in list(self._unread.items()):
            while not unread or (unread[0] == _MAIL and len(unread) < 2):
                await self._listen()
            pulse = unread.popleft()
            if pulse == _MAIL:
                mail[neighbor] = unread.popleft()
            elif pulse == _GONE:
                del self._unread[neighbor]
            skip = 0 if pulse in (_MAIL, _GONE) else pulse
            if skip is not None and (self._skip is None or skip < self._skip):
                self._skip = skip

        self.round += 1
        if self.round == self._lap_end:
            self.round, self._lap_end = self.round + (self._skip or 0), None
        return mail

    def _fitting(self, skip: int) -> int:
        """As much of a skip as a pulse can hold. The rest takes another lap."""
        skip, room = min(max(0, skip), 2**64 - 1), self._vertex.bandwidth
        while skip and room is not None and message_bits(skip) > room:
            skip = 2 ** (skip.bit_length() - 1) - 1
        return skip

    def _pulse(self, neighbors: Sequence[int], pulse: int | None) -> None:
        with self._vertex.phase(PHASE):
            self._vertex.send_each(neighbors, [pulse] * len(neighbors))

    async def _listen(self) -> None:
        for sender, message in (await self._vertex.receive()).items():
            self._unread[sender].append(message)


class _SynchronousVertex:
    """The `Vertex` that the protocol gets. It keeps the rules of rounds, and the real one keeps the rest."""

    __slots__ = ("_clock", "_initiator", "_vertex", "_waiting", "_waking_mail")

    asynchronous = False

    def __init__(self, vertex: Vertex, clock: _Clock, waking_mail: Mail) -> None:
        self._vertex, self._clock, self._waking_mail = vertex, clock, waking_mail
        self._initiator = clock.round == vertex.start_round
        self._waiting = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._vertex, name)

    def __delattr__(self, name: str) -> None:
        delattr(self._vertex, name)

    @property
    def initiator(self) -> bool:
        return self._initiator

    @property
    def round(self) -> int:
        return self._clock.round

    @property
    def output(self) -> Any:
        return self._vertex.output

    @output.setter
    def output(self, value: Any) -> None:
        self._vertex.output = value

    def send(self, neighbor: int, message: object) -> None:
        self._claim([neighbor])
        self._vertex.send(neighbor, message)

    def broadcast(self, message: object) -> None:
        self._claim(self._vertex.neighbors)
        self._vertex.broadcast(message)

    def send_each(self, neighbors: Iterable[int], messages: Iterable[object]) -> None:
        self._claim(neighbors := tuple(neighbors))
        self._vertex.send_each(neighbors, messages)

    async def next_round(self) -> Mail:
        self._waking_mail = {}
        return await self.receive(self.round + 1)

    async def receive(self, until: int | None = None, *, timeout: int | None = None) -> Mail:
        layer = self._clock.layer
        if timeout is not None:
            timeout = layer.checked_timeout(timeout, self._when())
            until = self.round + timeout if until is None else min(until, self.round + timeout)
        if self._waking_mail:
            mail, self._waking_mail = self._waking_mail, {}
            return mail
        if self._waiting:
            layer.refuse(f"two tasks of one vertex wait for mail at once{self._when()}")
        self._waiting = True
        try:
            await layer.let_helpers_finish()  # What they can still do belongs to this round.
            mail = await self._clock.sleep(None if until is None else operator.index(until))
        finally:
            self._waiting = False
        if timeout is not None and not mail:
            layer.note_timeout(timeout)
        return mail

    def _claim(self, receivers: Iterable[Any]) -> None:
        """Take some edges for this round. The real vertex will refuse a receiver that is no neighbour."""
        layer, claimed = self._clock.layer, dict[int, None]()
        for receiver in receivers:
            if isinstance(receiver, Integral) and receiver in self._vertex.weights:
                if (receiver in self._clock.mailed or receiver in claimed) and not layer.run_is_over:
                    layer.refuse(
                        f"a second message to its neighbour {receiver} in one round; "
                        f"an edge carries one per round and direction{self._when()}"
                    )
                claimed[int(receiver)] = None
        self._clock.announce(list(claimed))

    def _when(self) -> str:
        return f" (in the synchronised protocol's round {self.round})"
