"""Writing to the terminal. Results go to stdout and all else to stderr; a label is never read as markup."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from runtime.wording import Caution, printable

if TYPE_CHECKING:
    from rich.console import Console


# A graph's warning comes again with each result on it, and some come before the wait as well as after.
_warnings_said: set[str] = set()


def say(line: str) -> None:
    print(printable(line), file=sys.stderr)


def say_lines(*texts: str) -> None:
    for text in texts:
        for line in text.expandtabs().split("\n"):
            say(line)


def say_notes(notes: Iterable[str]) -> None:
    """Each note, and each warning that this command has not given yet."""
    for note in notes:
        if not isinstance(note, Caution):
            say(f"note: {note}")
        elif note not in _warnings_said:
            _warnings_said.add(note)
            say(f"warning: {note}")


@contextmanager
def each_warning_once() -> Iterator[None]:
    """A block in which no warning is said twice, and one that is logged is said at once."""
    logger, handler = logging.getLogger("heatsweep"), _Sayer(logging.WARNING)
    logger.addHandler(handler)
    propagated, logger.propagate = logger.propagate, False
    try:
        yield
    finally:
        logger.propagate = propagated
        logger.removeHandler(handler)
        _warnings_said.clear()


class _Sayer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say_notes([Caution(record.getMessage())])


def print_json(document: dict[str, Any]) -> None:
    """One line, flushed, so that a stream of results can be followed."""
    print(json.dumps(document, allow_nan=False), flush=True)


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
