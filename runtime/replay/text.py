"""Labels, phases, messages and outputs as short, printable text."""

from collections.abc import Mapping, Sequence

import numpy as np

from actors import unpack
from actors.brief import brief
from runtime.wording import clipped

VALUE_WIDTH = 100
# The characters of all the vertices' inputs together, or of all their outputs.
_COLUMN_ROOM = 200_000
# JavaScript holds every whole number below this exactly.
_EXACT_BELOW = 2**53

# A number, which a page can place on a scale, or else the text of a value.
PageValue = float | str


def value_text(value: object) -> str:
    return clipped(brief(value), VALUE_WIDTH)


def page_value(value: object, width: int = VALUE_WIDTH) -> PageValue:
    """
    >>> [page_value(value) for value in (np.int8(3), 0.5, True, "3", 2**60, float("inf"))]
    [3, 0.5, 'True', "'3'", '1152921504606846976', 'inf']
    """
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        if abs(int(value)) < _EXACT_BELOW:
            return int(value)
    elif isinstance(value, float | np.floating) and abs(float(value)) < _EXACT_BELOW:
        return float(value)
    return clipped(value_text(value), width)


def page_column(values: Mapping[int, object], vertices: Sequence[int]) -> list[PageValue | None]:
    """The value of each vertex that has one. Among many vertices, texts are shorter."""
    width = min(VALUE_WIDTH, _COLUMN_ROOM // max(1, len(vertices)))
    return [page_value(values[v], width) if v in values else None for v in vertices]


def message_text(packed: bytes) -> str:
    try:
        return value_text(unpack(packed))
    except (TypeError, ValueError):
        return clipped(f"undecodable: {packed[:VALUE_WIDTH].hex()}", VALUE_WIDTH)
