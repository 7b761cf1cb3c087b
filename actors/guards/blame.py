"""Finding the protocol's own lines behind a failure, without the runtime's or trio's."""

import sys
import traceback
from collections.abc import Iterable
from itertools import takewhile
from types import CodeType, FrameType
from typing import Any

import trio

Frame = tuple[str, int, str]

_MACHINERY = ("actors", "trio", "outcome", "contextlib")


def frame_at(code: CodeType, offset: int) -> Frame:
    line = next(line for start, end, line in code.co_lines() if start <= offset < end)
    return code.co_filename, line or code.co_firstlineno, code.co_name


def protocol_stack() -> tuple[Frame, ...]:
    """The calls that lead from the current task's protocol to here."""
    inward = takewhile(lambda entry: _package(entry[0]) != "trio", traceback.walk_stack(sys._getframe()))
    return _own(inward)[::-1]


def raising_stack(error: BaseException) -> tuple[Frame, ...]:
    return _own(traceback.walk_tb(error.__traceback__))


def suspended_stack(coroutine: Any) -> tuple[Frame, ...]:
    """The calls in which a coroutine is waiting."""
    frames = []
    while frame := getattr(coroutine, "cr_frame", None):
        frames.append((frame, frame.f_lineno))
        coroutine = coroutine.cr_await
    return _own(frames)


def first_of(error: BaseException) -> BaseException:
    """One exception to stand for a group: an interrupt before anything else, a cancellation last."""
    if not isinstance(error, BaseExceptionGroup):
        return error
    leaves = [first_of(member) for member in error.exceptions]
    return min(
        leaves, key=lambda leaf: (not isinstance(leaf, KeyboardInterrupt), isinstance(leaf, trio.Cancelled))
    )


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def _own(entries: Iterable[tuple[FrameType, int]]) -> tuple[Frame, ...]:
    return tuple(
        (frame.f_code.co_filename, line, frame.f_code.co_name)
        for frame, line in entries
        if _package(frame) not in _MACHINERY
    )
