"""Edge weights as arrays, in a type that loses nothing: whole numbers are exact up to 64 bits."""

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

Weights = NDArray[Any]

# From here on a float cannot hold every whole number.
EXACT_FLOATS = 2**53
_WHOLE = 2**63


def from_values(values: Sequence[Any]) -> Weights | None:
    """Python objects as weights, with NaN for what is no number, or None if all are None.

    >>> from_values([2**60 + 1, 2.0]).tolist(), from_values([1, 0.5, None]).tolist()
    ([1152921504606846977, 2], [1.0, 0.5, nan])
    """
    kinds = set(map(type, values)) - {type(None)}
    if not kinds:
        return None
    narrow = kinds in ({np.float32}, {np.float16})
    weights: Weights = np.fromiter(map(_as_float, values), kinds.pop() if narrow else np.float64, len(values))
    large = np.flatnonzero(np.abs(weights) >= np.float64(EXACT_FLOATS)).tolist()
    return with_exact(weights, {i: int(values[i]) for i in large if isinstance(values[i], Integral)})


def _as_float(value: Any) -> float:
    try:
        return math.nan if value is None else float(value)
    except (TypeError, ValueError):
        return math.nan
    except OverflowError:
        return math.inf


def with_exact(rounded: Weights, exact: dict[int, int]) -> Weights:
    """Put back the whole numbers that floats have rounded, if 64-bit integers can hold all the weights."""
    if not exact or not all(-_WHOLE <= value < _WHOLE for value in exact.values()):
        return rounded
    rest = rounded.copy()
    rest[list(exact)] = 0
    if (whole := settled(rest)).dtype.kind != "i":
        return rounded
    whole[list(exact)] = list(exact.values())
    return whole


def from_array(values: NDArray[Any]) -> Weights:
    """Any numeric array as weights. Floats keep their precision, and a complex gives its modulus."""
    if values.dtype.kind in "fc":
        with np.errstate(over="ignore"):  # An infinite weight is refused later.
            real = np.abs(values) if values.dtype.kind == "c" else values
            return real.astype(np.float64) if real.itemsize > 8 else real
    return values.astype(np.int64 if int(values.max(initial=0)) < _WHOLE else np.float64, copy=False)


def settled(weights: Weights) -> Weights:
    """As a graph holds them: int64 if all are whole, and otherwise float64."""
    if weights.dtype.kind == "f":
        weights = weights.astype(np.float64, copy=False)
        if not ((weights == np.floor(weights)) & (np.abs(weights) < _WHOLE)).all():
            return weights
    return weights.astype(np.int64, copy=False)


def as_numbers(weights: Weights) -> tuple[float, ...]:
    """Python numbers, of which the whole ones are int.

    >>> as_numbers(np.array([2, 0.5, 1e300]))
    (2, 0.5, 1e+300)
    """
    if weights.dtype.kind == "i":
        return tuple(weights.tolist())
    return tuple([int(w) if w.is_integer() and abs(w) < _WHOLE else w for w in weights.tolist()])


def at_least(weights: Weights, least: float) -> NDArray[np.bool_]:
    """Compare at the weights' own precision, so that a float32 0.7 counts as 0.7.

    >>> at_least(np.array([0.7, 0.6], np.float32), 0.7).tolist()
    [True, False]
    """
    with np.errstate(over="ignore"):
        heavy: NDArray[np.bool_] = weights >= (
            weights.dtype.type(least) if weights.dtype.kind == "f" else least
        )
    return heavy


def first_bad(weights: Weights, unit: str) -> str | None:
    """The place of the first weight that is not finite, such as "row 7", counting from 0."""
    finite = np.isfinite(weights)
    return None if finite.all() else f"{unit} {finite.argmin()}"
