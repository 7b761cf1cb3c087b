"""Getting rid of vertices that go on waiting after the run's end, as a bare `except:` in a loop does."""

import sys
import threading
import types
from collections.abc import Coroutine, Generator
from contextlib import suppress
from typing import Any

from outcome import Value
from trio.lowlevel import current_task, permanently_detach_coroutine_object

from actors.inbox import Inbox

_hook_lock = threading.RLock()


class Stragglers:
    """The end of such waits. The first is cancelled; if that is swallowed too, the task leaves trio."""

    def __init__(self) -> None:
        self._cancelled: set[Inbox] = set()
        self._detached: list[Coroutine[Any, Any, Any]] = []
        self._closed = False

    async def turn_away(self, inbox: Inbox) -> None:
        """Stand in for such a wait. It never returns."""
        if self._closed:  # Python stops closing a coroutine that waits again. An error would be swallowed.
            await _suspend()
        if inbox in self._cancelled:
            self._detached.append(current_task().coro)
            await permanently_detach_coroutine_object(Value(None))
        self._cancelled.add(inbox)
        await inbox.wait(None)

    def close(self, by_hand: Coroutine[Any, Any, Any] | None = None) -> None:
        """Close the coroutines that trio has let go, and one that was stepped `by_hand`, in silence."""
        self._closed = True
        if by_hand is not None:
            self._detached.append(by_hand)
        if not self._detached:
            return
        with _hook_lock:
            report = sys.unraisablehook
            sys.unraisablehook = lambda e: None if "ignored GeneratorExit" in str(e.exc_value) else report(e)
            try:
                while self._detached:
                    with suppress(RuntimeError):
                        self._detached.pop().close()
            finally:
                sys.unraisablehook = report


@types.coroutine
def _suspend() -> Generator[None, None, None]:
    yield
