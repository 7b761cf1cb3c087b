"""Whether trio lets a waiting task take a short cut.

`wait_task_rescheduled` yields a request to trio's loop, and is sent an outcome when its task wakes. An inbox
saves five objects at each wait if it yields the same request again, and is always woken with the same
outcome. docs/measurements/speed.md says what that is worth. trio does not promise that it works, so it is
tried here, and the inbox makes the public call if it does not.
"""

import threading
import types
from collections.abc import Generator
from contextlib import suppress
from typing import Any

import trio
from outcome import Error, Value
from trio.lowlevel import Abort, checkpoint, reschedule, wait_task_rescheduled

_MOST_SECONDS = 5


def can_reuse_requests() -> bool:
    """The trial has a thread of its own, so that it cannot disturb the caller's loop or hang a run."""
    passed = threading.Event()

    def run() -> None:
        with suppress(Exception):
            if trio.run(_wake_twice_and_cancel):
                passed.set()

    thread = threading.Thread(target=run, daemon=True)
    with suppress(RuntimeError):  # Some platforms have no threads.
        thread.start()
        thread.join(_MOST_SECONDS)
    return passed.is_set()


async def _wake_twice_and_cancel() -> bool:
    shared, outcomes = Value(None), list[Any]()

    @types.coroutine
    def wait_three_times() -> Generator[object, Any, None]:
        request = wait_task_rescheduled(lambda _: Abort.SUCCEEDED).send(None)
        for _ in range(3):
            outcomes.append((yield request))

    async def reader() -> None:
        await wait_three_times()

    async with trio.open_nursery() as nursery:
        nursery.start_soon(reader)
        [task] = nursery.child_tasks
        for wake in (True, True, False):
            await checkpoint()
            await checkpoint()  # The reader has now had its step, wherever it stood in the batch.
            if wake:
                reschedule(task, shared)
        nursery.cancel_scope.cancel()
    first, second, last = outcomes
    return first is shared and second is shared and isinstance(last, Error)
