"""Progress on stderr, shown only on a terminal and cleared at the end."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO

from runtime.commands.streams import Relay
from runtime.commands.terminal import console
from runtime.engines.job import Progress
from runtime.wording import printable

if TYPE_CHECKING:
    from rich.progress import Progress as RichProgress

# The least seconds between two returns of the display, when other text keeps coming.
_PAUSE = 0.2


class RoundProgress:
    """The progress callback of a run, which puts it into a line for `show`.

    >>> progress = RoundProgress(print)
    >>> progress.expect({"walk": 56}.get)
    >>> for report in (3, 20, "tree"), (4, 90, "walk"), (26, 1204, "walk"), (0, 0, "tried 2 of 9 seeds"):
    ...     progress(*report)
    tree: round 3, 20 messages
    walk: step 1 of 56, 90 messages
    walk: step 23 of 56, 1,204 messages
    tried 2 of 9 seeds
    """

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._steps_of: Callable[[str], int | None] = lambda _: None
        self._rounds = 0
        self._began: dict[str, int] = {}

    def expect(self, steps_of: Callable[[str], int | None]) -> None:
        """Be told, before a run, which of its phases are walks, and of how many steps."""
        self._steps_of, self._rounds, self._began = steps_of, 0, {}

    def __call__(self, rounds: int, messages: int, phase: str) -> None:
        name = printable(phase)
        if not rounds and not messages:  # The direct engine has neither.
            self._show(name)
            return
        when = f"round {rounds:,}"
        if steps := self._steps_of(phase):
            when = f"step {min(steps, rounds - self._began.setdefault(phase, self._rounds)):,} of {steps:,}"
        self._rounds = rounds
        self._show(f"{name}: {when}, {messages:,} messages")


@contextmanager
def round_progress() -> Iterator[Progress | None]:
    """A spinner with the phase, the round and the messages so far."""
    if not _is_watched():
        yield None
        return
    from rich import progress

    text = progress.TextColumn("{task.description}", markup=False)
    with _Display("starting", None, progress.SpinnerColumn(), text, progress.TimeElapsedColumn()) as display:
        yield RoundProgress(lambda line: display.update(description=line))


@contextmanager
def count_progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar, and the function that moves it on by one."""
    if not _is_watched():
        yield lambda: None
        return
    from rich import progress

    columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    with _Display(what, total, *columns) as display:
        yield lambda: display.update(advance=1)


def _is_watched() -> bool:
    return sys.stderr.isatty() and console(stderr=True).is_interactive


class _Display(ExitStack):
    """One line that gives way to any other text, such as a protocol's print or a debugger's prompt.

    It comes back when the work moves on, unless that text has left a line unfinished.
    """

    def __init__(self, description: str, total: int | None, *columns: Any) -> None:
        from rich import progress

        super().__init__()
        screen = console(stderr=True)
        screen.file = sys.stderr
        self._line: RichProgress = progress.Progress(
            *columns, console=screen, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self._task = self._line.add_task(description, total=total)
        self._may_return = 0.0
        self._mid_line = False
        for redirect, stream in ((redirect_stdout, sys.stdout), (redirect_stderr, sys.stderr)):
            if stream.isatty():
                shared: Any = _TerminalStream(stream, self._give_way)
                self.enter_context(redirect(shared))
        self.callback(self._give_way)
        self.update()

    def update(self, **changes: Any) -> None:
        self._line.update(self._task, **changes)
        if not (self._line.live.is_started or self._mid_line) and time.monotonic() >= self._may_return:
            self._may_return = time.monotonic() + _PAUSE
            self._line.start()

    def _give_way(self, text: str = "") -> None:
        self._line.stop()
        if text:
            self._mid_line = not text.endswith("\n")


class _TerminalStream(Relay):
    """A stream to the terminal that the display is on."""

    def __init__(self, stream: TextIO, give_way: Callable[..., None]) -> None:
        super().__init__(stream)
        self._give_way = give_way

    def _call(self, method: Callable[..., object], *text: str) -> None:
        self._give_way(*text)
        method(*text)
