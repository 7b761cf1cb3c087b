"""Labels, phases, messages and outputs as short, printable text."""

from collections.abc import Mapping, Sequence

import numpy as np

from actors import unpack
from actors.brief import Excerpt, brief, excerpt
from runtime.wording import clipped, printable

VALUE_WIDTH = 100
# The characters of all the vertices' inputs together, or of all their outputs.
_COLUMN_ROOM = 200_000
# JavaScript holds every whole number below this exactly.
_EXACT_BELOW = 2**53

# A number, which a page can place on a scale, or else the text of a value.
PageValue = float | str


def abridged(text: str, width: int = VALUE_WIDTH) -> str:
    """Printable text of at most `width` characters. It keeps both ends, since a log grows at its end.

    >>> abridged("[1, 2, 3, 4, 5]", 11)
    '[1, 2…4, 5]'
    """
    text = printable(text if len(text) <= 2 * width else text[:width] + text[-width:])
    return text if len(text) <= width else f"{text[: width // 2]}…{text[width // 2 + 1 - width :]}"


def excerpt_text(value: Excerpt) -> str:
    """A text that differs whenever the value does. Its second line, if any, is never displayed."""
    return abridged(value.text) + ("" if value.checksum is None else f"\n{value.checksum:x}")


def state_value(value: object) -> PageValue:
    """The `page_value` of something whose changes the page must see."""
    return number if (number := _number(value)) is not None else excerpt_text(excerpt(value))


def page_value(value: object, width: int = VALUE_WIDTH) -> PageValue:
    """A number that JavaScript holds exactly, or else the value's text.

    >>> [page_value(value) for value in (np.int8(3), 0.5, True, "3", 2**60, float("inf"))]
    [3, 0.5, 'True', "'3'", '1152921504606846976', 'inf']
    """
    return number if (number := _number(value)) is not None else abridged(brief(value), width)


def _number(value: object) -> float | None:
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return int(value) if abs(int(value)) < _EXACT_BELOW else None
    return (
        float(value) if isinstance(value, float | np.floating) and abs(float(value)) < _EXACT_BELOW else None
    )


def page_column(values: Mapping[int, object], vertices: Sequence[int]) -> list[PageValue | None]:
    """The value of each vertex that has one. Among many vertices, texts are shorter."""
    width = min(VALUE_WIDTH, _COLUMN_ROOM // max(1, len(vertices)))
    return [page_value(values[v], width) if v in values else None for v in vertices]


def message_text(packed: bytes) -> str:
    try:
        return abridged(brief(unpack(packed)))
    except (TypeError, ValueError):
        return clipped(f"undecodable: {packed[:VALUE_WIDTH].hex()}", VALUE_WIDTH)
