"""The channel from the barrier to one vertex.

It carries one value per round, that round's mail, to one reader. A round begins only when every vertex is
waiting, so the channel needs no queue or lock: the reader parks its task here, and delivery reschedules it.
That is several times faster than a `trio.open_memory_channel` per vertex.
"""

import threading
import types
from collections.abc import Awaitable, Generator
from typing import Any

from outcome import Value
from trio.lowlevel import (
    Abort,
    RaiseCancelT,
    Task,
    checkpoint,
    current_task,
    in_trio_task,
    reschedule,
    wait_task_rescheduled,
)

from actors.barrier import Barrier
from actors.guards.referee import Referee
from actors.guards.trio_probe import can_reuse_requests
from actors.meter import DEFAULT_PHASE

# What a wait gives: each sender's id or port, in increasing order, with its message.
Mail = dict[int, Any]

# None until the first run.
REUSES_REQUESTS: bool | None = None
_choice_lock = threading.Lock()
# What a reader that reuses its request is woken with. Its mail waits in the inbox.
_DELIVERED = Value(None)


def choose_how_to_wait() -> None:
    """Try trio's short cut, once in a process. The choice cannot change while any task is parked."""
    global REUSES_REQUESTS
    with _choice_lock:
        if REUSES_REQUESTS is None:
            REUSES_REQUESTS = can_reuse_requests()


class Inbox:
    """Where one vertex waits for its mail.

    `reader` is the parked task, if any, and `deadline` the round at which it wakes without mail. `unread` is
    mail that found no reader, above all the mail that started the vertex, and `phase` is the phase that the
    owner is in. The owner's `Vertex` sets those two.
    """

    __slots__ = (
        "_alarm",
        "_barrier",
        "_mail",
        "_referee",
        "_request",
        "deadline",
        "owner",
        "phase",
        "reader",
        "unread",
    )

    def __init__(self, barrier: Barrier, referee: Referee, owner: int, unread: Mail | None) -> None:
        self._barrier, self._referee = barrier, referee
        self.owner = owner
        self.phase = DEFAULT_PHASE
        self.unread = unread
        self.reader: Task | None = None
        self.deadline: int | None = None
        # The last deadline that the barrier was told of, so that waiting for it again is free.
        self._alarm: int | None = None
        self._request: object = None
        self._mail: Any = None

    def wait(self, deadline: int | None) -> Awaitable[Mail]:
        """Check in at the barrier, and sleep until `deliver`. The caller awaits this at once."""
        self.reader, self.deadline = current_task(), deadline
        if deadline is not None and deadline != self._alarm:
            self._alarm = deadline
            self._barrier.set_alarm(deadline, self)
        self._barrier.check_in()
        return self._sleep_again() if REUSES_REQUESTS else wait_task_rescheduled(self._abort)

    async def pause(self) -> None:
        """A wait that is over at once lets other tasks run, or a loop around it would never be stopped."""
        await checkpoint()

    def deliver(self, mail: Mail) -> None:
        reader = self.reader
        if reader is None:  # A cancel scope of the protocol's ended the wait while others were being woken.
            self.unread = mail
            return
        self.reader = self.deadline = None
        self._barrier.expect_steps(1)
        if REUSES_REQUESTS:
            self._mail = mail
            reschedule(reader, _DELIVERED)
        else:
            reschedule(reader, Value(mail))

    def forget_alarm(self, round: int) -> None:
        """The barrier has dropped this alarm, so another wait for that round must set it again."""
        if self._alarm == round:
            self._alarm = None

    def close(self) -> None:
        """The owner's life is over. After a crash its task stays parked, so that none of its code runs."""
        self.deadline = self._request = None

    @types.coroutine
    def _sleep_again(self) -> Generator[object, Any, Mail]:
        """`wait_task_rescheduled`, with one request for all waits. That refers back to this inbox."""
        if self._request is None:
            self._request = wait_task_rescheduled(self._abort).send(None)
        if (outcome := (yield self._request)) is not _DELIVERED:
            try:
                outcome.unwrap()  # A cancellation.
            finally:
                outcome = self._request = None  # Or its traceback would keep the protocol's frames alive.
        mail: Mail = self._mail
        self._mail = None
        return mail

    def _abort(self, _: RaiseCancelT) -> Abort:
        if not in_trio_task():  # Only the clock cancels between two steps.
            self._referee.suspect("timeout in seconds", self.owner)
        self.reader = self.deadline = None
        self._barrier.expect_steps(1)
        return Abort.SUCCEEDED
