"""SIGTERM as Ctrl-C, so that a job which a batch system ends leaves no draft behind."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

import trio


@contextmanager
def interrupting_on_sigterm() -> Iterator[threading.Event]:
    """Within the block SIGTERM raises `KeyboardInterrupt`, and sets the event, unless it has a handler."""
    received = threading.Event()
    if threading.current_thread() is not threading.main_thread() or (
        signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL
    ):
        yield received
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        received.set()
        if isinstance(sys.exception(), KeyboardInterrupt):
            return  # The clean-up has begun.
        if callable(ctrl_c := signal.getsignal(signal.SIGINT)):
            ctrl_c(signal.SIGINT, frame)  # It may be trio's, which waits for a safe moment.
        elif _is_safe_moment():
            raise KeyboardInterrupt
        else:  # A shell starts a background job with Ctrl-C ignored, and trio then has no handler.
            sys.setprofile(_interrupt_when_safe)

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """SIGTERM still ends the process, but only once this block has cleaned up."""
    received = threading.Event()
    try:
        with interrupting_on_sigterm() as received:
            yield
    finally:
        if received.is_set():
            signal.raise_signal(signal.SIGTERM)


def _is_safe_moment() -> bool:
    return not (trio.lowlevel.in_trio_run() and trio.lowlevel.currently_ki_protected())


def _interrupt_when_safe(frame: FrameType, event: str, _: object) -> None:
    """A profile function, which Python calls at every call until it raises."""
    if event == "call" and _is_safe_moment():
        raise KeyboardInterrupt
