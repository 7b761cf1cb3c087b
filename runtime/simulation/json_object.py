"""A JSON object from label to value.

Its members pass by and are not stored, so a rank keeps only the values of its own vertices.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from actors import InputError
from actors.transport import Transport
from runtime.graphs.graph import Graph
from runtime.wording import quoted

_MEMBERS_AT_ONCE = 500
_SPACE = r"[ \t\n\r]*"
_OPENING = re.compile(rf'{_SPACE}\{{{_SPACE}(?=")')
_COLON = re.compile(rf"{_SPACE}:{_SPACE}")
_COMMA = re.compile(rf'{_SPACE},{_SPACE}(?=")')
_decode_at = json.JSONDecoder().raw_decode


def read_object(all_pieces: Callable[[], Iterable[str]], graph: Graph, holders: Transport) -> dict[int, Any]:
    """The values of this process's own vertices. Each call of `all_pieces` gives the text from its start."""
    try:
        return own_values(members(all_pieces()), graph, holders)
    except json.JSONDecodeError:
        json.loads("".join(all_pieces()))  # It raises the same error, with its place in the whole text.
        raise


def own_values(labelled: Iterable[tuple[str, Any]], graph: Graph, holders: Transport) -> dict[int, Any]:
    """The values of this process's own vertices, by index. No label may come twice."""
    seen = bytearray(graph.n)

    def vertex(label: str) -> int:
        if seen[v := graph.find(label)]:
            raise ValueError(f"it gives {quoted(label)} a value twice")
        seen[v] = True
        return v

    found = ((vertex(label), value) for label, value in labelled)
    values: dict[int, Any] = {}
    while batch := dict(islice(found, _MEMBERS_AT_ONCE)):
        values.update((v, batch[v]) for v in holders.own(batch))
    return values


def members(pieces: Iterable[str]) -> Iterator[tuple[str, Any]]:
    """Each key and value of one JSON object, whose text may be cut anywhere.

    >>> list(members(['{"a": 1', '0, "b": [1,', ' 2]}']))
    [('a', 10), ('b', [1, 2])]
    """
    # `rest` is always the object without the members that were given.
    rest, left_over = "", 0
    for piece in chain(pieces, [""]):
        rest += piece
        # A long value is tried again only when the text has doubled, or has ended.
        if (len(rest) >= 2 * left_over or not piece) and (opening := _OPENING.match(rest)):
            place = opening.end()
            while member := _member_before_another(rest, place):
                key, value, place = member
                yield key, value
            rest = "{" + rest[place:]
            left_over = len(rest)
    last = json.loads(rest)
    if not isinstance(last, dict):
        raise InputError('it must hold one object from label to value, such as {"a": 1, "b": 0}')
    yield from last.items()


def _member_before_another(text: str, place: int) -> tuple[str, Any, int] | None:
    """The key and value at a place, and where the next key begins. None if the text lacks any of that."""
    try:
        key, place = _decode_at(text, place)
        if not (colon := _COLON.match(text, place)):
            return None
        value, place = _decode_at(text, colon.end())
    except json.JSONDecodeError:
        return None
    comma = _COMMA.match(text, place)
    return (key, value, comma.end()) if comma else None
