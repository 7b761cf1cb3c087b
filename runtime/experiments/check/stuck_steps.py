"""The timer that stops a vertex whose loop never awaits, which no limit on the rounds can do.

It takes a timer of CPU time, so neither a busy machine nor a debugger's prompt sets it off. There is such a
timer only on Unix and in the main thread. Elsewhere Ctrl-C shows the loop.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

import trio

from actors.life import Running, running_vertex

STEP_SECONDS = 5.0
_LOOKS = 10


class Stuck(BaseException):
    """Raised within the loop. It is no `Exception`, which the protocol might catch."""

    def __init__(self, step: Running) -> None:
        self.label, self.round = step.label, step.round


@contextmanager
def breaking_endless_steps() -> Iterator[None]:
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not usable or signal.getsignal(signal.SIGVTALRM) != signal.SIG_DFL:
        yield
        return
    last: Running | None = None
    looks = 0

    def look(_: int, frame: FrameType | None) -> None:
        nonlocal last, looks
        if (step := running_vertex()) is None:
            return
        last, looks = step, looks + 1 if step == last else 0
        protected = trio.lowlevel.in_trio_run() and trio.lowlevel.currently_ki_protected()
        if looks >= _LOOKS and not protected:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.005, 0.005)  # Other vertices may be about to loop too.
            raise Stuck(step)

    signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, STEP_SECONDS / _LOOKS, STEP_SECONDS / _LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
