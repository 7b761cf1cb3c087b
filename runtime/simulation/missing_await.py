"""Noticing a call of an async function that has no `await`, at no cost to a run that has none.

Such a call leaves a coroutine that never starts. Python drops it and warns, or a vertex returns it, or an
error speaks of it. The protocol's source then gives the line. Only the run's own coroutines are touched.
"""

import gc
import inspect
import logging
import re
import signal
import threading
import traceback
import warnings
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from types import CoroutineType, FrameType
from typing import Any

from actors import ProtocolError, VertexError
from actors.guards.blame import Frame
from actors.life import Running, running_vertex
from runtime.graphs.graph import Graph
from runtime.simulation.bare_calls import bare_calls
from runtime.simulation.failures import is_protocol_code

_WARNING = r"coroutine '(?:.*\.)?(\w+)' was never awaited"
# A vertex that drops this many in one step is in a loop that never ends its round.
_STUCK = 1000
_HOLDERS = (tuple, list, dict, CoroutineType)

_listener: ContextVar[Callable[[str], None]] = ContextVar("listener")
# Runs that overlap, in any threads, share one hook for the warning.
_lock, _blocks, _unhook = threading.Lock(), list[object](), ExitStack()
# The cycle collector moves its phase to the end. A callback in Python would lose a Ctrl-C.
_collector_phases = OrderedDict.fromkeys(("start", "stop"))


class AwaitWatch:
    """The watch over one run. `site` is the protocol's definition."""

    def __init__(self, graph: Graph, site: tuple[Frame, ...]) -> None:
        self._graph, self._site = graph, site
        self._drops: Counter[Running] = Counter()
        self._held: str | None = None  # One that a vertex held until the run was over.
        self._postponed: set[str] = set()  # Warnings that would only spoil the explanation of a failure.
        self._timer = ExitStack()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this block, a forgotten `await` takes the place of an error about its coroutine."""
        with hearing_unawaited(self.dropped), self._timer:
            try:
                yield
            except ProtocolError as error:
                if (name := self._misused(error)) is None:
                    raise
                _release(error, name)
                missing = self._error(name, error.vertex, error.round, error.frames[::-1])
                missing.add_note(f"The run then failed at {error}")
                raise missing from None
        for name in sorted(self._postponed):
            warnings.warn(f"coroutine '{name}' was never awaited", RuntimeWarning, stacklevel=1)

    def check(self, outputs: Mapping[int, Any], round: int) -> None:
        """Refuse a run that ended well, if a coroutine is among its outputs or was held to the end."""
        may_hold = any(issubclass(kind, _HOLDERS) for kind in set(map(type, outputs.values())))
        found = [(v, one) for v in outputs for one in _coroutines_in(outputs[v])] if may_hold else []
        for _, coroutine in found:
            coroutine.close()
        if found:
            v, first = found[0]
            error = self._error(first.__name__, self._graph.label(v), round)
            error.precedence = round, v  # A rank may have only its own outputs. The lowest vertex is named.
            raise error
        if self._held:
            raise self._error(self._held, None, round)

    def dropped(self, name: str) -> None:
        """Fail the running vertex, unless its source may mean to await this, or it is old garbage."""
        is_garbage = next(reversed(_collector_phases)) == "start"
        if (step := running_vertex()) is None or is_garbage or step not in self._drops:
            frames = _coroutines_running()
            calls = [call for call in bare_calls((*frames, *self._site)) if call.name == name]
            in_vain = any(not call.handed_on for call in calls)
            if step is None and calls and not is_garbage:  # A crash left it, or the end of the run.
                self._held = name if in_vain else self._held
                return
            if step is None or is_garbage or (calls and not in_vain):
                self._postponed.add(name)
                return
            step.fail(self._error(name, step.label, step.round, frames))
        self._drops[step] += 1
        if self._drops[step] == _STUCK:
            self._break_loop(step, self._error(name, step.label, step.round))

    def _break_loop(self, step: Running, error: VertexError) -> None:
        """Python ignores what a warning's hook raises here. A signal's handler can raise within the loop."""

        def interrupt(_: int, frame: FrameType | None) -> None:
            if running_vertex() == step and frame and frame.f_code.co_flags & inspect.CO_COROUTINE:
                self._timer.close()
                raise error

        if hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread():
            handler = signal.signal(signal.SIGALRM, interrupt)
            timer = signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
            self._timer.callback(signal.setitimer, signal.ITIMER_REAL, *timer)
            self._timer.callback(signal.signal, signal.SIGALRM, handler)
            self._timer.callback(signal.setitimer, signal.ITIMER_REAL, 0)
        else:
            logging.getLogger("heatsweep").warning("%s; if the run does not end, interrupt it", error)

    def _misused(self, error: ProtocolError) -> str | None:
        """The async function whose coroutine was taken for its result, if the error speaks of one."""
        if isinstance(used := getattr(error.__cause__, "obj", None), CoroutineType):
            return used.__name__
        frames = (*error.frames[::-1], *self._site) if "coroutine" in error.reason else ()
        calls = (call for call in bare_calls(frames) if call.is_async and not call.handed_on)
        return next((call.name for call in calls if call.site[2] in (frame[2] for frame in frames)), None)

    def _error(self, name: str, label: object, round: int, frames: Sequence[Frame] = ()) -> VertexError:
        near = (*frames, *self._site)
        sites = (call.site for call in bare_calls(near) if call.name == name)
        return VertexError(f"`await` is missing before {name}()", label, round, (*sites, *near)[:1])


@contextmanager
def hearing_unawaited(dropped: Callable[[str], None]) -> Iterator[None]:
    """Within the block, Python's warning of a coroutine that was never awaited goes to `dropped`, by name."""
    with _lock:
        if not _blocks:
            _unhook.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("always", _WARNING, RuntimeWarning)
            warnings.showwarning = partial(_hear, warnings.showwarning)
            note_phase: Any = _collector_phases.move_to_end
            gc.callbacks.append(note_phase)
            _unhook.callback(gc.callbacks.remove, note_phase)
        _blocks.append(dropped)
    token = _listener.set(dropped)
    try:
        yield
    finally:
        _listener.reset(token)
        with _lock:
            _blocks.remove(dropped)
            if not _blocks:
                _unhook.close()


def _hear(show: Any, message: Warning | str, *details: Any, **named: Any) -> None:
    if (dropped := _listener.get(None)) and (unawaited := re.match(_WARNING, str(message))):
        dropped(unawaited[1])
    else:
        show(message, *details, **named)


def _release(error: ProtocolError, name: str) -> None:
    """Dispose of the coroutines that the vertices' errors hold, or Python would warn of them later."""
    frames = [frame for frame, _ in traceback.walk_tb((error.__cause__ or error).__traceback__)]
    for held in _coroutines_in(gc.get_referents(*frames)):
        if held.__name__ == name and inspect.getcoroutinestate(held) == inspect.CORO_CREATED:
            held.close()
    gc.collect()


def _coroutines_in(output: Any) -> list[Any]:
    parts = output.values() if isinstance(output, dict) else output
    parts = parts if isinstance(output, dict | list | tuple) else [output]
    return [part for part in parts if type(part) is CoroutineType]


def _coroutines_running() -> tuple[Frame, ...]:
    """The user's calls, innermost first."""
    stack = ((frame.f_code, line) for frame, line in traceback.walk_stack(None))
    running = ((code, line) for code, line in stack if code.co_flags & inspect.CO_COROUTINE)
    return tuple(
        (code.co_filename, line, code.co_name) for code, line in running if is_protocol_code(code.co_filename)
    )
