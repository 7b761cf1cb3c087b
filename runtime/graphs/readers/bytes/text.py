"""The one place where bytes become text. Whatever was saved, parsers see UTF-8 with LF line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from runtime.graphs.limits import MAX_LINE_BYTES
from runtime.graphs.readers.bytes.source import Source
from runtime.wording import quoted

_CHUNK = 1 << 19
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]{0,30})["']""")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# What `surrogateescape` makes of each byte that is not UTF-8, mapped to its meaning in Windows-1252.
_ESCAPED = re.compile("[\udc80-\udcff]")
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0x100)}

_NOT_UTF8 = "read the file as Windows-1252, since it is not UTF-8"
# Western European text has only these characters outside ASCII, and mostly beside letters of ASCII.
_WESTERN = "À-ÏÑ-ÖØ-Üß-ïñ-öø-üœŠšŽž‘’“”–—…€°ºª«»´µ·®©™\xa0"
_GARBLED = re.compile(
    rf"[^\0-\x7f{_WESTERN}]|[^\0-\x7f]{{3}}|(?<![A-Za-z])[^\0-\x7f]{{2}}(?![A-Za-z])|[^\s(]“|”\w"
)

# What a spreadsheet or a hand leaves around a value.
PADDING = " \t\xa0\x0b\x0c"


class Text:
    """A source's text, which may be gone through any number of times, though not twice at once."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.error = source.error
        self.note = source.note
        # Whether the last line lacks its line end. Known once the text has been read to its end.
        self.ends_abruptly = False
        start = source.peek(4096)
        self._given = source.reading.encoding
        self._encoding = "utf-8" if source.decoded else _encoding(start, self._given)
        if (
            not self._encoding.startswith(("utf-16", "utf-32"))
            and len(_CONTROL.findall(start)) > 2 + len(start) / 30
        ):
            raise self.error("it is binary data, in no format that heatsweep reads")

    @cached_property
    def start(self) -> str:
        """Enough of the text to tell its format by."""
        return next(self.chunks(), b"")[: 1 << 16].decode(errors="ignore")

    def chunks(self) -> Iterator[bytes]:
        """The text in pieces of whole characters, but not of whole lines."""
        return (chunk for _, chunk in self._numbered_chunks())

    def read(self) -> str:
        return "".join(chunk.decode() for chunk in self.chunks())

    def blocks(self, first: int = 1) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines from line `first` on, each with the number of its first line."""
        for number, block in self._whole_lines():
            if number < first:
                *skipped, block = block.split(b"\n", first - number)
                number += len(skipped)
            if block:
                yield number, block

    def lines(self, first: int = 1, *, blank: bool = False) -> Iterator[tuple[int, str]]:
        """Numbered lines, without the blank ones unless they are asked for."""
        for start, block in self.blocks(first):
            if blank or not block.isspace():
                for number, line in enumerate(block[:-1].decode().split("\n"), start):
                    if blank or line.strip(PADDING):
                        yield number, line

    def _whole_lines(self) -> Iterator[tuple[int, bytes]]:
        partial = bytearray()
        number = 1
        for number, chunk in self._numbered_chunks():
            end = chunk.rfind(b"\n") + 1
            if len(partial) + (chunk.find(b"\n") if end else len(chunk)) > MAX_LINE_BYTES:
                raise self.error(f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB", number)
            if end:
                yield number, bytes(partial) + chunk[:end]
                partial.clear()
            partial += chunk[end:]
        if partial:
            self.ends_abruptly = True
            yield number + chunk.count(b"\n"), bytes(partial) + b"\n"

    def _numbered_chunks(self) -> Iterator[tuple[int, bytes]]:
        file, plain = self.source.file, self._encoding == "utf-8"
        errors = "surrogateescape" if plain and not self._given else "strict"
        decoder = codecs.getincrementaldecoder(self._encoding)(errors)
        number, held = 1, b""
        file.seek(0)
        following = file.read(_CHUNK)
        while chunk := following:
            following = file.read(_CHUNK)
            if not (plain and chunk.isascii() and not decoder.getstate()[0]):
                chunk = self._transcode(decoder, chunk, not following, number)
            chunk, held = held + chunk, b""
            if not following:
                chunk = chunk.removesuffix(b"\x1a")  # The end-of-file mark of DOS.
            elif chunk.endswith(b"\r"):
                chunk, held = chunk[:-1], b"\r"
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if (zero := chunk.find(b"\0")) >= 0:
                raise self.error("a zero byte: it is binary or damaged", number + chunk.count(b"\n", 0, zero))
            yield number, chunk
            number += chunk.count(b"\n")

    def _transcode(self, decoder: codecs.IncrementalDecoder, chunk: bytes, last: bool, number: int) -> bytes:
        try:
            text = decoder.decode(chunk, last)
            if _ESCAPED.search(text):
                text = text.translate(_WINDOWS)
                self.note(_NOT_UTF8)
                self.source.doubt = "it is not UTF-8, and may need --encoding"
            # Files joined end to end have a byte-order mark each.
            return text.replace("\ufeff", "").encode()
        except UnicodeError as error:
            before = chunk[: getattr(error, "start", 0)].count(b"\n")
            cause = f"it is cut short, or not valid {self._encoding.upper()}"
            raise self.error(cause + ("; check --encoding" if self._given else ""), number + before) from None


def judge_encoding(source: Source, labels: Iterable[str]) -> None:
    """If a graph's encoding was guessed, name the option for it. Warn if a label looks garbled."""
    if _NOT_UTF8 not in source.notes:
        return
    source.notes.remove(_NOT_UTF8)
    if garbled := next(filter(_GARBLED.search, labels), None):
        source.warn(
            f"{_NOT_UTF8}, and labels such as {quoted(garbled)} look garbled; name the encoding with "
            "--encoding, such as cp1250, cp1251, cp1252, shift_jis or gbk"
        )
    else:
        source.note(f"{_NOT_UTF8}; --encoding names another encoding")


def _encoding(start: bytes, given: str | None) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    given = given and codecs.lookup(given).name
    if given and given not in ("utf-16", "utf-32"):
        return given
    if given:
        # These two names leave the order of the bytes open, and the bytes of a line end show it.
        little, big = (start.decode(given + order, "ignore").count("\n") for order in ("-le", "-be"))
        return given + ("-be" if big > little else "-le")
    # Without a mark, UTF-16 shows as a zero in every second byte of Latin text.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
        if not _CONTROL.search(start.decode(encoding, "ignore").encode()):
            return encoding
    if declared := _DECLARED.match(start):
        encoding = declared[1].decode()
        try:
            # A declaration that could be read as ASCII cannot be in UTF-16, whatever it says.
            if b"<?xml".decode(encoding) == "<?xml" and codecs.lookup(encoding).name != "ascii":
                return codecs.lookup(encoding).name
        except (LookupError, UnicodeError):
            pass
    return "utf-8"
