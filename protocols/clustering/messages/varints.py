"""Whole numbers of any size as a stream of bytes, seven bits to a byte, that may be cut anywhere."""

from collections.abc import Iterable


def write_varints(numbers: Iterable[int]) -> bytes:
    """The low bits come first, and a byte's high bit says that the number goes on.

    >>> write_varints([5, 300]).hex(" ")
    '05 ac 02'
    """
    stream = bytearray()
    for number in numbers:
        while number > 127:
            stream.append(number & 127 | 128)
            number >>= 7
        stream.append(number)
    return bytes(stream)


class VarintReader:
    """`numbers` are those that have come in whole.

    >>> reader = VarintReader()
    >>> reader.feed(b"\\x05\\xac"); reader.feed(b"\\x02"); reader.numbers
    [5, 300]
    """

    __slots__ = ("_number", "_shift", "numbers")

    def __init__(self) -> None:
        self.numbers: list[int] = []
        self._number = self._shift = 0

    def feed(self, piece: bytes) -> None:
        number, shift = self._number, self._shift
        for byte in piece:
            if byte > 127:
                number, shift = number | (byte & 127) << shift, shift + 7
            else:
                self.numbers.append(number | byte << shift)
                number = shift = 0
        self._number, self._shift = number, shift
