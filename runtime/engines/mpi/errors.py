"""Carrying an error to the other ranks, and choosing the one that all of them raise."""

import pickle
import traceback
from collections.abc import Mapping
from contextlib import suppress

from actors import HeatsweepError, InputError, ProtocolError
from actors.errors import UnsavedError

_COPY = "_from_another_rank"


def pack_error(error: BaseException, place: str) -> bytes:
    """An interrupt comes first, then what one process would have raised; an original before any copy."""
    precedence = error.precedence if isinstance(error, ProtocolError) else (-1, -1)
    order = hasattr(error, _COPY), not isinstance(error, KeyboardInterrupt), precedence
    summary = f"{place} left the run: {''.join(traceback.format_exception_only(error)).strip()}"
    trace = "" if isinstance(error, HeatsweepError) else "".join(traceback.format_exception(error))
    # Another rank's cancellation or exit cannot be raised here as it is.
    portable = error if isinstance(error, Exception | KeyboardInterrupt) else None
    if isinstance(error, UnsavedError):
        portable = UnsavedError(*error.args)  # Each rank has a result of its own.
    return pickle.dumps((order, place, summary, trace, _dumps(portable), _dumps(error.__cause__)))


def choose_error(parcels: Mapping[int, bytes | bytearray]) -> tuple[int, BaseException]:
    """The rank whose error stands, and a copy of that error."""
    reports = {rank: pickle.loads(parcel) for rank, parcel in parcels.items()}
    rank = min(reports, key=lambda rank: (reports[rank][0], rank))
    _, place, summary, trace, packed, cause = reports[rank]
    error = _loads(packed) or HeatsweepError(summary)
    if rank and type(error) is InputError:
        error.args = (f"on {place}: {error}",)
    if trace and isinstance(error, Exception):
        error.add_note(f"On {place}:\n{trace.rstrip()}")
    error.__cause__ = _loads(cause)
    setattr(error, _COPY, True)
    return rank, error


def _dumps(error: BaseException | None) -> bytes:
    with suppress(Exception):
        return pickle.dumps(error)
    return b""


def _loads(packed: bytes) -> BaseException | None:
    with suppress(Exception):
        error: BaseException | None = pickle.loads(packed)
        return error
    return None
