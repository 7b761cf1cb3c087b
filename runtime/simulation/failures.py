"""Showing a failure at the protocol's own lines.

The lines become notes of the exception, which Python, notebooks and the `run` command all print.
"""

import inspect
import linecache
import os
import traceback
from collections.abc import Iterable
from types import TracebackType

import trio

import actors
import protocols
from actors import ProtocolError, RoundLimitError
from actors.guards.blame import Frame

_TOOLBOX = os.path.dirname(protocols.__file__) + os.sep
# It stands around a whole protocol, and is no piece that the protocol called.
_WRAPPER = os.path.join(_TOOLBOX, "toolbox", "synchronis")
_VERTEX = [name for name in dir(actors.Vertex) if not name.startswith("_")]
_MACHINERY = (
    _TOOLBOX,
    os.path.dirname(os.path.dirname(__file__)) + os.sep,
    *(os.path.dirname(package.__file__ or "") + os.sep for package in (actors, trio)),
    os.path.join(os.path.dirname(os.__file__), "importlib", ""),
    "<frozen ",
)

RELIABLE = "the toolbox assumes reliable links, so under faults it may stall or give wrong answers"
RELIABLE_PULSES = (
    "the synchroniser needs each message to arrive once: after a fault other than a delay it may stall, or "
    "hand the protocol a pulse as mail; try faults with --model sync"
)
_NO_AWAIT = "send(), broadcast() and plain functions take no `await`."
# What a failure's reason says, and what is then most often wrong.
_ADVICE = (
    ("bits per round", "Send less, stream it (heatsweep.stream_exchange), or raise the bandwidth."),
    ("a second message", "End the round first, with `await vertex.next_round()`, or send one tuple."),
    ("has no rounds", "A protocol that needs rounds runs there with --model synchronised."),
    ("NoneType can't be used in 'await'", _NO_AWAIT),
    ("'NoneType' object can't be awaited", _NO_AWAIT),
    (
        "no running event loop",
        "Vertices run in trio, not asyncio. To let time pass, await vertex.next_round().",
    ),
    ("cannot unpack non-iterable int", "If this is an inbox, it is a dict: loop over inbox.items()."),
    ("Vertex' object has no attribute", f"A vertex has only {', '.join(_VERTEX)}; keep state in variables."),
)


def is_protocol_code(file: str) -> bool:
    """Whether a file is anyone's but heatsweep's, trio's or the import system's."""
    return not file.startswith(_MACHINERY)


def source_lines(frames: Iterable[Frame]) -> str:
    """The user's frames as a traceback shows them, innermost last."""
    own = [(file, line, function, None) for file, line, function in frames if is_protocol_code(file)]
    for file in {frame[0] for frame in own}:
        linecache.checkcache(file)
    return "".join(traceback.StackSummary.from_list(own).format()).rstrip()


def source_line(frames: Iterable[Frame]) -> str:
    """The innermost of the user's frames on one line, or nothing."""
    for file, line, _ in reversed(list(frames)):
        if is_protocol_code(file):
            return f"{file}, line {line}: {linecache.getline(file, line).strip()}".removesuffix(": ")
    return ""


def toolbox_piece(frames: Iterable[Frame]) -> str | None:
    """The outermost function of the toolbox among some frames."""
    pieces = (name for file, _, name in frames if file.startswith(_TOOLBOX) and not file.startswith(_WRAPPER))
    return next(pieces, None)


def frames_of(error: BaseException) -> list[Frame]:
    return [
        (frame.f_code.co_filename, line, frame.f_code.co_name)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]


def interrupted_frames(interrupt: KeyboardInterrupt) -> list[Frame]:
    """The calls from the protocol inward, if Ctrl-C found one of its own lines running."""
    stack = [frame for frame, _ in traceback.walk_tb(interrupt.__traceback__)]
    for place, frame in enumerate(stack):
        if frame.f_code.co_flags & inspect.CO_COROUTINE and is_protocol_code(frame.f_code.co_filename):
            return frames_of(interrupt)[place:]
    return []


def add_lines(error: BaseException, frames: Iterable[Frame]) -> None:
    if lines := source_lines(frames):
        error.__notes__ = [lines, *getattr(error, "__notes__", ())]


def explain(error: ProtocolError, *, faulty: bool) -> None:
    """Add the user's lines and any advice to an error, and take all other frames off its cause."""
    add_lines(error, error.frames)
    piece = toolbox_piece(error.frames)
    if piece and any(is_protocol_code(file) for file, _, _ in error.frames):
        error.add_note(f"This happened inside {piece}().")
    if piece and faulty:
        error.add_note(f"{RELIABLE.capitalize()}.")
    elif isinstance(error, RoundLimitError):
        error.add_note("If the protocol needs longer, raise --max-rounds (in Python, max_rounds).")
    elif advice := next((advice for symptom, advice in _ADVICE if symptom in error.reason), None):
        error.add_note(advice)
    if faulty and any(file.startswith(_WRAPPER) for file, _, _ in error.frames):
        error.add_note(f"{RELIABLE_PULSES.capitalize()}.")
    if cause := error.__cause__:
        cause.__traceback__ = own_traceback(cause.__traceback__)


def own_traceback(whole: TracebackType | None) -> TracebackType | None:
    entries = []
    while whole is not None:
        entries.append(whole)
        whole = whole.tb_next
    own = None
    for entry in reversed(entries):
        if is_protocol_code(entry.tb_frame.f_code.co_filename):
            own = TracebackType(own, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    return own
