"""Standard output and error for the length of a command line, on a full disk, a closed pipe or in ASCII."""

import codecs
import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

# The symbols of our own help, notes and summaries, for an encoding that lacks them.
_LETTERS = {"α": "alpha", "Δ": "Delta", "ε": "epsilon", "σ": "sigma", "ς": "varsigma", "φ": "phi"}
_SIGNS = {"…": "...", "√": "sqrt ", "−": "-", "×": "x", "≤": "<=", "≥": ">=", "²": "^2", "³": "^3"}


class StdoutError(Exception):
    """Standard output cannot be written. It is no `OSError`, which click and rich would answer themselves."""

    def __init__(self, number: int | None, cause: str) -> None:
        super().__init__(number, cause)
        self.cause = cause
        self.reader_left = number == errno.EPIPE


class Relay:
    """A text stream that hands everything on to another."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._call(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._call(self._stream.flush)

    def _call(self, method: Callable[..., object], *text: str) -> None:
        method(*text)


class _Stderr(Relay):
    """Standard error, where a note that cannot be written is no reason to lose the result."""

    def _call(self, method: Callable[..., object], *text: str) -> None:
        try:
            method(*text)
        except OSError:
            _abandon(self._stream)


class _Stdout(Relay):
    buffer = None  # Or click would write UTF-8 to it, past a stream that says ASCII.

    def _call(self, method: Callable[..., object], *text: str) -> None:
        try:
            method(*text)
        except OSError as error:
            _abandon(self._stream)
            # Windows reports a pipe whose reader has left as an invalid argument.
            number = errno.EPIPE if (os.name, error.errno) == ("nt", errno.EINVAL) else error.errno
            raise StdoutError(number, error.strerror or str(error)) from None


@contextmanager
def guarded_streams() -> Iterator[None]:
    """A block in which any text can be printed, and only a `StdoutError` can come of it."""
    with open(os.devnull, "w") as nowhere, open(os.devnull) as unwritable:
        # Python gives None for a stream that the shell has closed.
        streams = sys.stdout or unwritable, sys.stderr or nowhere
        for stream in streams:
            if reconfigure := getattr(stream, "reconfigure", None):
                reconfigure(errors="heatsweep.spell")
        out: Any = _Stdout(streams[0])
        err: Any = _Stderr(streams[1])
        with redirect_stdout(out), redirect_stderr(err):
            yield


def _abandon(stream: TextIO) -> None:
    """Point a broken stream at nothing, or its buffer would fail again as Python exits, aloud."""
    with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _spell(error: UnicodeError) -> tuple[str, int]:
    r"""Our symbols in words. Any other character, and a letter within a word, is escaped.

    >>> print("2σ ≤ TNFα".encode("ascii", "heatsweep.spell").decode())
    2sigma <= TNF\u03b1
    """
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    in_word = text[max(at - 1, 0) : at].isalpha() or text[at + 1 : at + 2].isalpha()
    spelt = _SIGNS.get(text[at]) or (None if in_word else _LETTERS.get(text[at]))
    return spelt or text[at].encode("ascii", "backslashreplace").decode(), at + 1


codecs.register_error("heatsweep.spell", _spell)
