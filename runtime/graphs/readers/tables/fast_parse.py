"""The fast path: a block of lines that all have the same number of plain fields, parsed by numpy.

It accepts only what the line-by-line parser would read in the same way, and leaves the rest to it.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# Control characters, dictionaries, rulers, comments and no-break spaces need the careful parser.
_PLAIN = bytes(set(range(32, 256)) - set(b"{")) + b"\t\n"
_MARKS = (b"---", b"===", b"\xc2\xa0", b"\t#", b" #")
_COMMENT = re.compile(rb"\n[ \t]*(?:[#%`]|//)")
_QUOTE, _BREAK = b'"\n'
_MOST_DIGITS, _MOST_PADDING, _MOST_PACKED, _ROWS_AT_ONCE = 18, 30, 96, 2048
_MASKS = np.array([256**size - 1 for size in range(9)], "<u8")

_Places = NDArray[np.intp]


class Grid:
    """`height` lines of `width` fields, from line `first` of the file."""

    def __init__(self, first: int, codes: NDArray[np.uint8], starts: _Places, stops: _Places) -> None:
        self.first = first
        self.height, self.width = starts.shape
        self._codes = codes
        self._starts = starts
        self._stops = stops

    @classmethod
    def of(cls, first: int, block: bytes, separator: str | None) -> "Grid | None":
        if b"{" in block:
            block = block.replace(b" {}\n", b"\n")
        if block.translate(None, _PLAIN) or any(mark[-1:] in block and mark in block for mark in _MARKS):
            return None
        if any(mark in block for mark in b"#%`/") and _COMMENT.search(b"\n" + block):
            return None
        codes = np.frombuffer(block, np.uint8)
        breaks = np.flatnonzero(codes == _BREAK)
        if separator is None and (b"(" in block or (b'"' in block and re.search(rb"[\t\\]", block))):
            return None
        if separator is None and b'"' not in block:
            bounds = np.flatnonzero(np.diff(codes > 32, prepend=False))
            starts, stops = bounds[::2], bounds[1::2]
        elif (found := _fields(block, (separator or " ").encode())) is None:
            return None
        else:
            starts, stops = found
        width, uneven = divmod(len(starts), len(breaks))
        if uneven or not width or (separator is None and (starts == stops).any()):
            return None
        starts, stops = starts.reshape(-1, width), stops.reshape(-1, width)
        if (stops[:, -1] > breaks).any() or (starts[1:, 0] <= breaks[:-1]).any():
            return None
        return cls(first, codes, starts, stops)

    def integers(self, column: int) -> NDArray[np.int64] | None:
        """The column's values, if each is a whole number that would print back as it was typed."""
        codes, starts, stops = self._codes, self._starts[:, column], self._stops[:, column]
        lengths = stops - starts
        longest = int(lengths.max())
        if longest > _MOST_DIGITS or not lengths.all() or ((codes[starts] == ord("0")) & (lengths > 1)).any():
            return None
        values = np.zeros(self.height, dtype=np.int64)
        for place in range(longest, 0, -1):
            digits = (codes.take(stops - place, mode="clip") - np.uint8(ord("0"))) * (lengths >= place)
            if digits.max() > 9:
                return None
            values *= 10
            values += digits
        return values

    def texts(self, column: int | slice, lines: slice = slice(None)) -> list[str]:
        starts, stops = self._starts[lines, column].ravel(), self._stops[lines, column].ravel()
        sizes = stops - starts + 1
        ends = sizes.cumsum()
        joined = self._codes[np.repeat(stops + 1 - ends, sizes) + np.arange(ends[-1])]
        joined[ends - 1] = _BREAK
        return bytes(joined[:-1]).replace(b'""', b'"').decode().split("\n")

    def rows(self) -> Iterator[list[str]]:
        for top in range(0, self.height, _ROWS_AT_ONCE):
            cells = self.texts(slice(None), slice(top, top + _ROWS_AT_ONCE))
            yield from (cells[start : start + self.width] for start in range(0, len(cells), self.width))

    def packed(self, columns: tuple[int, int]) -> NDArray[np.uint64] | None:
        """A row for each of these cells, with its bytes in words of eight, unless one is empty or long."""
        starts = self._starts[:, columns].ravel()
        lengths = self._stops[:, columns].ravel() - starts
        if lengths.min() == 0 or lengths.max() > _MOST_PACKED:
            return None
        padded = self._codes.tobytes() + bytes(_MOST_PACKED + 8)
        words: NDArray[np.uint64] = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
        offsets = np.arange(0, lengths.max(), 8)
        words = words[starts[:, None] + offsets]
        words &= _MASKS.take(lengths[:, None] - offsets, mode="clip")
        return words

    def has(self, column: int, text: str) -> bool:
        return bool(text) and text.encode() in self._codes.tobytes() and text in self.texts(column)

    def numbers(self, column: int) -> NDArray[np.float64] | None:
        """The column's values, if each is a number in the usual notation that a float holds."""
        try:
            integers = self.integers(column)
            values = np.array(self.texts(column) if integers is None else integers, dtype=np.float64)
        except ValueError:
            return None
        return None if (np.abs(values) >= 2**53).any() else values

    def all_start_with(self, letters: bytes) -> bool:
        """Whether the first field of every line is one of these letters."""
        starts = self._starts[:, 0]
        return bool(
            (self._stops[:, 0] == starts + 1).all() and np.isin(self._codes[starts], list(letters)).all()
        )


def _fields(block: bytes, separator: bytes) -> tuple[_Places, _Places] | None:
    """Where each field starts and stops, without its quotes and padding, if all quotes are well-formed."""
    codes = np.frombuffer(block, np.uint8)
    cuts = (codes == separator[0]) | (codes == _BREAK)
    if b'"' in block:
        # A quote opens a field or closes it, or stands beside another inside it.
        quotes = np.flatnonzero(is_quote := codes == _QUOTE)
        inside, fit = np.logical_xor.accumulate(is_quote), cuts | is_quote
        if (
            not (fit[quotes[::2] - 1].all() and fit[quotes[1::2] + 1].all())
            or (inside & (codes == _BREAK)).any()
        ):
            return None
        cuts &= ~inside
    stops = np.flatnonzero(cuts)
    starts = np.concatenate([[0], stops[:-1] + 1])
    if b'"' in block:
        starts, stops = starts + is_quote[starts], stops - is_quote[starts]
    blanks = b'"' in block or any(blank in block for blank in {b" ", b"\t"} - {separator})
    for bounds, step, look in ((starts, 1, 0), (stops, -1, -1)) if blanks else ():
        for _ in range(_MOST_PADDING):
            if not (padded := (codes[bounds + look] <= 32) & (starts < stops)).any():
                break
            bounds += step * padded
        else:
            return None
    return (starts, stops) if len(separator) == 1 else None
