"""Noticing a call of an async function that has no `await`, at no cost to a run that has none.

Such a call leaves a coroutine that never starts. Either Python drops it, and warns; or it is still there
when the run fails or returns it. Both give its name, and the protocol's source then gives the line.
"""

import gc
import inspect
import linecache
import re
import sys
import threading
import traceback
import warnings
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from types import CoroutineType, FrameType
from typing import Any, NoReturn, cast

from actors import ProtocolError, Vertex, VertexError
from actors.guards.blame import Frame
from actors.life import running_vertex
from runtime.graphs.graph import Graph
from runtime.simulation.bare_calls import bare_call, waits_its_turn
from runtime.simulation.failures import is_own

_WARNING = r"coroutine '(?:.*\.)?(\w+)' was never awaited"
# A vertex that drops this many in a row is in a loop that never ends its round.
_STUCK = 1000
# The outputs that are searched for a coroutine.
_HOLDERS = (tuple, list, dict, CoroutineType)


class Watch:
    """The watch over one run. `site` is the protocol's definition."""

    def __init__(self, graph: Graph, site: tuple[Frame, ...]) -> None:
        self._graph, self._site = graph, site
        self._slips: dict[tuple[int, int], VertexError] = {}
        self._last, self._repeats = (0, -1), 0
        # One that a vertex held until the run was over, when there is no telling which vertex.
        self._held: tuple[str, Frame] | None = None
        # Warnings that wait for a good end, since after a failure they would only repeat its explanation.
        self._postponed: set[str] = set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this block, a forgotten `await` takes the place of whatever failure it led to."""
        token = _current.set(self)
        try:
            with _listener.listening():
                try:
                    yield
                except ProtocolError as error:
                    if (slip := self._behind(error)) is None:
                        raise
                    raise slip from None
        finally:
            _current.reset(token)
        for name in sorted(self._postponed):
            warnings.warn(f"coroutine '{name}' was never awaited", RuntimeWarning, stacklevel=1)

    def check(self, outputs: Mapping[int, Any], round: int) -> None:
        """Refuse a run that ended well, if a coroutine was dropped or is among its outputs."""
        if self._slips:
            raise self._slips[min(self._slips)]
        plain = not any(issubclass(kind, _HOLDERS) for kind in set(map(type, outputs.values())))
        for v, output in () if plain else outputs.items():
            parts = output.values() if type(output) is dict else output
            parts = (output,) if type(output) is CoroutineType or not isinstance(output, _HOLDERS) else parts
            if CoroutineType in map(type, parts):
                name = next(part for part in parts if type(part) is CoroutineType).__name__
                raise _slip(name, self._graph.label(v), round, bare_call(name, self._site), self._site)
        if self._held:
            raise _slip(self._held[0], None, round, self._held[1], ())

    def dropped(self, name: str, *, collected: bool) -> bool:
        """Stop the run at the vertex that is running. Returns whether that makes the warning needless.

        What the cycle collector has `collected` is old garbage, and no fault of the running vertex.
        """
        if collected:
            self._postponed.add(name)
            return True
        stack = list(traceback.walk_stack(sys._getframe()))
        tasks = [(frame, line) for frame, line in stack if frame.f_code.co_flags & inspect.CO_COROUTINE]
        if (step := running_vertex()) is None:
            if site := bare_call(name, self._site):
                self._held = name, site
            return site is not None or waits_its_turn(name, self._site)
        when = step.round, step.v
        self._last, self._repeats = when, self._repeats + 1 if when == self._last else 0
        if when not in self._slips:
            calls = [(frame.f_code.co_filename, line, frame.f_code.co_name) for frame, line in tasks]
            own = tuple(call for call in calls if is_own(call[0]))
            if waits_its_turn(name, own + self._site):
                self._postponed.add(name)
                return True
            site = bare_call(name, own + self._site)
            if not (site or own) and all(linecache.getlines(file) for file, _, _ in self._site):
                return False
            slip = self._slips[when] = _slip(
                name, self._graph.label(when[1]), when[0], site, own[:1] or self._site
            )
            step.fail(VertexError(slip.reason, step.label, step.round, slip.frames))
        if self._repeats >= _STUCK:
            _throw_into(tasks[0][0], self._slips[when])
        return True

    def _behind(self, error: ProtocolError) -> VertexError | None:
        """The forgotten `await`, if there is one, behind a failure."""
        slip = self._slips[min(self._slips)] if self._slips else None
        for coroutine, arguments in _unstarted():
            name = coroutine.__name__
            site = bare_call(name, error.frames[::-1] + self._site)
            named = "coroutine" in error.reason and not name.startswith("_")
            if waits_its_turn(name, error.frames + self._site):
                if _listener.runs == 1:  # Another run may have a use for it yet.
                    coroutine.close()
            elif site or (named and _vertex_among(arguments)):
                coroutine.close()  # Or Python would warn of it later.
                if slip is None or (slip.round == error.round and slip.reason != error.reason):
                    slip = _slip(name, error.vertex, error.round, site, error.frames)
        if slip is None and self._held:
            slip = _slip(self._held[0], error.vertex, error.round, self._held[1], ())
        if slip is None or slip.reason == error.reason:
            return None
        slip.add_note(f"The run then failed at {error}")
        return slip


class _Listener:
    """Hands Python's warning to the current watch. Runs that overlap, in any threads, share one."""

    def __init__(self) -> None:
        self.runs = 0
        self._lock = threading.Lock()
        self._restore = ExitStack()
        # The cycle collector moves its latest phase to the end. The callback must not be Python code, in
        # which a Ctrl-C would be lost.
        self._phases = OrderedDict.fromkeys(("start", "stop"))
        self._shown: set[str] = set()

    @contextmanager
    def listening(self) -> Iterator[None]:
        with self._lock:
            if not self.runs:
                self._begin()
            self.runs += 1
        try:
            yield
        finally:
            with self._lock:
                self.runs -= 1
                if not self.runs:
                    self._restore.close()

    def _begin(self) -> None:
        self._restore.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("always", _WARNING, RuntimeWarning)
        self._show, warnings.showwarning = warnings.showwarning, self._hear
        self._shown.clear()
        note_phase: Any = self._phases.move_to_end
        gc.callbacks.append(note_phase)
        self._restore.callback(gc.callbacks.remove, note_phase)

    def _hear(self, message: Warning | str, *details: Any, **named: Any) -> None:
        if unawaited := re.match(_WARNING, str(message)):
            name, watch = unawaited[1], _current.get(None)
            collected = next(reversed(self._phases)) == "start"
            if (watch and watch.dropped(name, collected=collected)) or name in self._shown:
                return
            self._shown.add(name)
        self._show(message, *details, **named)


_current: ContextVar[Watch] = ContextVar("watch")
_listener = _Listener()


def _slip(name: str, label: object, round: int, site: Frame | None, near: tuple[Frame, ...]) -> VertexError:
    return VertexError(f"`await` is missing before {name}()", label, round, (site,) if site else near)


def _throw_into(frame: FrameType, error: BaseException) -> None:
    """Raise an error at a frame's next line. One raised while Python drops a coroutine would be ignored."""

    def throw(*_: object) -> NoReturn:
        raise error

    sys.settrace(lambda *_: None)  # Python unsets it after the throw.
    frame.f_trace = throw


def _vertex_among(values: Iterable[object]) -> Vertex | None:
    return next((cast(Vertex, value) for value in values if issubclass(type(value), Vertex)), None)


def _unstarted() -> list[tuple["CoroutineType[Any, Any, Any]", list[object]]]:
    """Each coroutine that has not begun, with its arguments."""
    return [
        (found, list(inspect.getcoroutinelocals(found).values()))
        for found in gc.get_objects()
        if type(found) is CoroutineType and inspect.getcoroutinestate(found) == inspect.CORO_CREATED
    ]
