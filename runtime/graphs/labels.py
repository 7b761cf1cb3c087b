"""The table between vertex ids and the user's labels.

Ids follow the labels' text in sorted order, numeric where every text is an integer. The order therefore
depends on the labels alone, and a label is found by bisection, with no index to build or to store.
"""

import json
import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.signedinteger]

# Python refuses to convert much longer integers.
_INTEGER = re.compile(r"[+-]?[0-9]{1,600}")
# An integer that fits 64 bits and prints back as it was typed.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_MOST_SCANNED = 2_000_000
_MOST_COMPARED = 2_000


class Aliases:
    """What else the vertices go by in their source, such as an id beside a name.

    They stay packed until a look-up needs them, which most runs never do.
    """

    def __init__(self, packed: bytes) -> None:
        self.packed = packed

    @classmethod
    def of(cls, columns: Sequence[Sequence[str]]) -> "Aliases":
        """Each column has a text for every vertex in order, which is empty if it has none."""
        return cls(json.dumps(columns, separators=(",", ":")).encode())

    def __reduce__(self) -> tuple[object, ...]:
        return Aliases, (self.packed,)

    def find(self, text: str) -> list[int]:
        """The vertices that go by this text in the first column that has it."""
        wanted = normalize("NFC", text)
        return next((column[wanted] for column in self._columns if text and wanted in column), [])

    @cached_property
    def _columns(self) -> list[dict[str, list[int]]]:
        columns: list[dict[str, list[int]]] = []
        for texts in json.loads(self.packed):
            columns.append({})
            for v, text in enumerate(texts):
                columns[-1].setdefault(normalize("NFC", text), []).append(v)
        return columns


class Labels(ABC):
    """Labels in the order of their ids."""

    aliases: Aliases | None = None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def text(self, v: int) -> str:
        """A text that no other vertex has."""

    @abstractmethod
    def position(self, text: str) -> int:
        """The id that this text has, or would have if it were a label."""

    def label(self, v: int) -> Hashable:
        return self.text(v)

    def labels_of(self, ids: Iterable[int] | Ids) -> list[Hashable]:
        return [self.label(int(v)) for v in ids]

    def find(self, label: object) -> int | None:
        typed = str(label)
        # An accented letter is one character on most keyboards and two in some files.
        for text in (typed, normalize("NFC", typed), normalize("NFD", typed)):
            if (v := self.position(text)) < len(self) and self.text(v) == text:
                return v
        return None

    def near(self, text: str) -> list[str]:
        """Up to three labels that the user may have meant."""
        return [self.text(v) for v in self._around(text, 2)][:3]

    def _around(self, text: str, reach: int) -> list[int]:
        middle = self.position(text)
        window = range(max(0, middle - reach), min(len(self), middle + reach))
        return sorted(window, key=lambda v: abs(v - middle + 0.25))


class NumberLabels(Labels):
    """Increasing integers, given back as text if they came from a file."""

    def __init__(self, values: NDArray[np.int64], *, as_text: bool) -> None:
        self.values = values
        self.as_text = as_text

    def __len__(self) -> int:
        return len(self.values)

    def text(self, v: int) -> str:
        return str(self.values.item(v))

    def label(self, v: int) -> Hashable:
        value = self.values.item(v)
        return str(value) if self.as_text else value

    def labels_of(self, ids: Iterable[int] | Ids) -> list[Hashable]:
        values: list[Hashable] = self.values[np.fromiter(ids, np.int64)].tolist()
        return list(map(str, values)) if self.as_text else values

    def position(self, text: str) -> int:
        digits = _INTEGER.search(text)
        value = int(digits[0]) if digits else 0
        return int(self.values.searchsorted(np.int64(max(-(2**63), min(value, 2**63 - 1)))))


class TextLabels(Labels):
    """Sorted texts."""

    def __init__(self, texts: Sequence[str], *, numeric: bool) -> None:
        self.texts = texts
        self.numeric = numeric

    def __len__(self) -> int:
        return len(self.texts)

    def text(self, v: int) -> str:
        return self.texts[v]

    def position(self, text: str) -> int:
        if self.numeric:
            return bisect_left(self.texts, _by_value(text), key=_by_value)
        return bisect_left(self.texts, text)

    def near(self, text: str) -> list[str]:
        if self.numeric:
            return super().near(text)
        from difflib import get_close_matches

        # A label that is close to the text has one of its halves intact, unless it is very short.
        wanted = text.strip().casefold()[:200]
        front, back = wanted[: (len(wanted) + 1) // 2], wanted[len(wanted) // 2 :]
        pool = {self.texts[v].casefold(): self.texts[v] for v in self._around(text, _MOST_COMPARED // 2)}
        for label in islice(self.texts, _MOST_SCANNED):
            folded = label.casefold()
            if (front in folded or back in folded) and (len(pool) < 2 * _MOST_COMPARED or folded == wanted):
                pool[folded] = label
        close = get_close_matches(wanted, pool, n=3, cutoff=0.6)
        close += sorted((folded for folded in pool if wanted in folded and folded not in close), key=len)
        return [pool[folded] for folded in close[:3]] or super().near(text)


class ObjectLabels(TextLabels):
    """The nodes of a networkx graph, or any other objects, in the order of their texts."""

    def __init__(self, objects: Sequence[Hashable], texts: Sequence[str], *, numeric: bool) -> None:
        super().__init__(texts, numeric=numeric)
        self._objects = objects
        self._ids = {label: v for v, label in enumerate(objects)}

    def label(self, v: int) -> Hashable:
        return self._objects[v]

    def find(self, label: object) -> int | None:
        try:
            return self._ids[label]
        except (KeyError, TypeError):
            return super().find(label)


def order_numbers(values: Ids, *, as_text: bool) -> tuple[Labels, Ids]:
    """The table of the distinct values, and the id of each value given."""
    if values.size and values.min() >= 0 and (top := int(values.max())) < 4 * values.size:
        present = np.zeros(top + 1, dtype=bool)
        present[values] = True
        ids = np.cumsum(present, dtype=np.int32) - 1
        return NumberLabels(np.flatnonzero(present).astype(np.int64), as_text=as_text), ids[values]
    distinct, inverse = np.unique(values, return_inverse=True)
    return NumberLabels(distinct.astype(np.int64), as_text=as_text), inverse.reshape(values.shape)


def order_texts(texts: Sequence[str]) -> tuple[Labels, Ids]:
    """The table of these distinct texts, and the id of each.

    >>> order_texts(["10", "007", "9"])[1].tolist(), order_texts(["10", "x", "9"])[1].tolist()
    ([2, 0, 1], [0, 2, 1])
    """
    if all(map(_PLAIN_INTEGER.fullmatch, texts)):
        return order_numbers(np.fromiter(map(int, texts), np.int64, len(texts)), as_text=True)
    order, numeric = _sorted_order(texts)
    return TextLabels([texts[i] for i in order], numeric=numeric), _inverse(order)


def order_objects(objects: Sequence[Hashable]) -> tuple[Labels, Ids]:
    """The table of these distinct objects, and the id of each."""
    if all(type(label) is int and abs(label) < 2**63 for label in objects):
        return order_numbers(np.array(objects, dtype=np.int64), as_text=False)
    texts = _distinct_texts(objects)
    order, numeric = _sorted_order(texts)
    labels = ObjectLabels([objects[i] for i in order], [texts[i] for i in order], numeric=numeric)
    return labels, _inverse(order)


def _distinct_texts(objects: Sequence[Hashable]) -> list[str]:
    """Each object's `str`. Where two agree, one that is not a string also gets its type: `1 (int)`."""
    texts = [str(label) for label in objects]
    uses = Counter(texts)
    if len(uses) == len(texts):
        return texts
    copies: Counter[str] = Counter()
    for i, label in enumerate(objects):
        if uses[texts[i]] > 1 and type(label) is not str:
            text = typed = f"{texts[i]} ({type(label).__name__})"
            while text in uses:
                copies[typed] += 1
                text = f"{typed} {copies[typed] + 1}"
            texts[i], uses[text] = text, 1
    return texts


def _by_value(text: str) -> tuple[int, str]:
    return (int(text) if _INTEGER.fullmatch(text) else 0), text


def _sorted_order(texts: Sequence[str]) -> tuple[list[int], bool]:
    numeric = all(map(_INTEGER.fullmatch, texts))
    if numeric:
        return sorted(range(len(texts)), key=lambda i: (int(texts[i]), texts[i])), True
    return sorted(range(len(texts)), key=texts.__getitem__), False


def _inverse(order: list[int]) -> Ids:
    ids = np.empty(len(order), dtype=np.int32)
    ids[order] = np.arange(len(order), dtype=np.int32)
    return ids
