"""The errors of all three layers. The type says whose fault it is."""

import numbers
from typing import Any

# The place, among the vertices, of a failure that is no vertex's fault: it comes before them all.
NOBODY = -1


class HeatsweepError(Exception):
    """The root of every error that heatsweep raises on purpose."""


class InputError(HeatsweepError, ValueError):
    """A file, label or parameter cannot be used. The command line exits with 2."""


class ProtocolError(HeatsweepError):
    """A run ended because of its protocol. The command line exits with 1.

    `vertex` is the label of the vertex at fault, if one is, and `round` the rounds completed by then.
    `frames` holds the (file, line, function) of each call in the protocol that led there, innermost last.
    Where several vertices fail, the error of least `precedence` is raised: by round, then by id.
    """

    def __init__(
        self,
        reason: str,
        vertex: object = None,
        round: int = 0,
        frames: tuple[tuple[str, int, str], ...] = (),
    ) -> None:
        super().__init__(reason, vertex, round, frames)
        self.reason = reason
        self.vertex = vertex
        self.round = round
        self.frames = frames
        self.precedence = round, NOBODY

    def __str__(self) -> str:
        who = "" if self.vertex is None else f"vertex {self.vertex!r}, "
        return f"{who}round {self.round}: {self.reason}"


class ModelError(ProtocolError):
    """A vertex broke a rule of the model."""


class VertexError(ProtocolError):
    """A vertex raised an exception (the `__cause__`) or misused `await`."""


class RoundLimitError(ProtocolError):
    """The run was still going at its round limit."""


class UnsavedError(InputError):
    """A run finished, but a file of it could not be written. `result` is what the call would have given."""

    result: object = None


def is_whole(value: object) -> bool:
    """Whether it is an integer, Python's or numpy's. True and False are not."""
    return type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool))


def require_whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    """The value as an int, or an `InputError` that names it."""
    if not is_whole(value) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    if most is not None and int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value!r}")
    return int(value)
