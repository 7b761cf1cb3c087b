"""The errors of all three layers. The type says whose fault it is."""

import numbers
from typing import Any

# The place, among the vertices, of a failure that is no vertex's fault: it comes before them all.
NOBODY = -1


class HeatsweepError(Exception):
    """The root of every error that heatsweep raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, HeatsweepError), issubclass(ProtocolError, HeatsweepError)
    (True, True)
    """


class InputError(HeatsweepError, ValueError):
    """A file, label or parameter cannot be used. It is a `ValueError`, and the command line exits with 2.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> simulate("path:2", "luby", loss=2)
    Traceback (most recent call last):
    actors.errors.InputError: loss is a probability from 0 to 1, not 2
    """


class ProtocolError(HeatsweepError):
    """A run ended because of its protocol. The command line exits with 1.

    Attributes
    ----------
    reason
        What went wrong.
    vertex, round
        The label of the vertex at fault, if one is, and the rounds completed by then.
    frames
        The (file, line, function) of each call in the protocol that led there, innermost last.
    precedence
        Where several vertices fail, the error with the least is raised: by round, then in label order.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): return 1 / (1 - vertex.id)
    >>> try:
    ...     simulate("path:2", protocol)
    ... except ProtocolError as error:
    ...     print(error.vertex, error.round, error.reason)
    1 0 ZeroDivisionError: division by zero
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
    """A `ProtocolError`: a vertex broke a rule of the model. It ends the run even if the vertex catches it.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): vertex.broadcast("x" * 20)
    >>> simulate("path:2", protocol)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    actors.errors.ModelError: vertex 0, round 0: the message ... packs to 168 bits, but an edge carries ...
    """


class VertexError(ProtocolError):
    """A `ProtocolError`: a vertex raised an exception, which is the `__cause__`, or misused `await`.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): return vertex.storage["vote"]
    >>> simulate("path:2", protocol)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    actors.errors.VertexError: vertex 0, round 0: KeyError: 'vote'...
    """


class RoundLimitError(ProtocolError):
    """A `ProtocolError`: the run was still going at its limit, `max_rounds`.

    Examples
    --------
    >>> from heatsweep import simulate
    >>> async def protocol(vertex): await vertex.receive(until=10)
    >>> simulate("path:2", protocol, max_rounds=5)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    actors.errors.RoundLimitError: vertex 0, round 0: the run has not ended at its limit of 5 rounds ...
    """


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
