"""The manners of a public function: a short signature in `help`, and errors at the user's own lines."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import ParamSpec, TypeVar

from actors import HeatsweepError
from runtime.file_guard import guarding_files
from runtime.wording import did_you_mean

P = ParamSpec("P")
T = TypeVar("T")


def require_keywords(function: str, given: Iterable[str], known: Collection[str]) -> None:
    for keyword in given:
        if keyword not in known:
            advice = did_you_mean(keyword, known, most=1) or f"; its keywords are {', '.join(known)}"
            raise TypeError(f"{function}() has no keyword {keyword!r}{advice}")


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Answer an unknown keyword with the nearest known one, and take our frames off a deliberate error.

    The call writes no file that it reads.
    `help` shows the parameters without their types, which would fill a screen. Type checkers still see them.

    >>> @public
    ... def walk(*, epsilon=0.1): ...
    >>> walk(epsilno=0.3)
    Traceback (most recent call last):
    TypeError: walk() has no keyword 'epsilno'; did you mean 'epsilon'?
    """
    signature = inspect.signature(function)
    known = signature.parameters

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
            require_keywords(function.__name__, kwargs, known)
        try:
            with guarding_files():
                return function(*args, **kwargs)
        except HeatsweepError as error:
            error.__traceback__ = None
            raise

    untyped = [parameter.replace(annotation=parameter.empty) for parameter in known.values()]
    call.__signature__ = signature.replace(parameters=untyped)  # type: ignore[attr-defined]
    return call
