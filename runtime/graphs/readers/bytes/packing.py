"""Compression and archives, known by their first bytes.

Data is unpacked in full before it is parsed, to memory if small and to a temporary file if not. A damaged
or oversized stream is thus refused before a parser has built anything from it.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, Any

from actors import InputError
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.extensions import format_by_name
from runtime.wording import counted, listed, printable, quoted

if TYPE_CHECKING:
    from _typeshed import SupportsRead

_IN_MEMORY = 16 << 20
_MOST_LAYERS = 3
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00| {2}\x00)",
}
_PAPERWORK = re.compile(
    r"(\.|meta\.|ent\.|rel\.)|(read_?me|licen[cs]e|citation|copying)\b|.*\.(html?|md|pdf|png|bib)$"
)


class _TooLargeError(Exception):
    pass


@contextmanager
def spooled(stream: "SupportsRead[bytes]", limit: int | None = None) -> Iterator[IO[bytes]]:
    """A seekable copy of a stream."""
    with SpooledTemporaryFile(_IN_MEMORY) as copy:
        while chunk := stream.read(1 << 20):
            if limit is not None and copy.tell() + len(chunk) > limit:
                raise _TooLargeError
            copy.write(chunk)
            if limit is None and copy.tell() == len(chunk) and not chunk.strip(b"\0"):
                break  # Perhaps an endless device, and in any case no graph.
        copy.flush()
        yield copy


def unpack(source: Source, stack: ExitStack) -> None:
    """Replace the source's file by what it holds. An .npz or .xlsx file is a zip archive, and stays one."""
    limit = source.most_unpacked
    for layer in range(_MOST_LAYERS + 1):
        start = source.peek(512)
        kind = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, start)), None)
        if kind is None:
            return
        if layer == _MOST_LAYERS:
            raise source.error(f"it is packed more than {_MOST_LAYERS} times over; unpack it first")
        source.file.seek(0)
        with damaged(source, kind), ExitStack() as opened:
            stream = _open(kind, source, opened, limit)
            if stream is None:
                return
            source.file = stack.enter_context(spooled(stream, limit))


def too_large(source: Source, remedy: str = "unpack it first") -> InputError:
    limit = f"the limit of {source.most_unpacked >> 20:,} MiB"
    return source.error(f"it unpacks to more than {limit}; if that is right, {remedy}")


@contextmanager
def damaged(source: Source, kind: str) -> Iterator[None]:
    """Turn a decoder's failure into an `InputError`. They raise a dozen unrelated types on damaged data."""
    try:
        yield
    except _TooLargeError:
        raise too_large(source) from None
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # A library written in Rust reports a panic by a type that is no `Exception`.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, OSError) and error.errno and error.strerror and kind not in ("zip", "xlsx"):
            raise source.error(f"cannot unpack it: {error.strerror.lower()}") from None
        cause = "cut short" if isinstance(error, EOFError) else f"damaged or cut short ({str(error)[:200]})"
        raise source.error(f"its {kind} data is {printable(cause)}") from None


def _open(kind: str, source: Source, stack: ExitStack, limit: int) -> Any:
    if kind == "gzip":
        import gzip

        return stack.enter_context(gzip.open(source.file))
    if kind == "bzip2":
        import bz2

        return stack.enter_context(bz2.open(source.file))
    if kind == "xz":
        import lzma

        return stack.enter_context(lzma.open(source.file))
    if kind == "tar":
        import tarfile

        tar = stack.enter_context(tarfile.open(fileobj=source.file, mode="r:"))  # noqa: SIM115
        return tar.extractfile(_choose(source, [member.name for member in tar if member.isfile()]))

    import zipfile

    archive = stack.enter_context(zipfile.ZipFile(source.file))
    members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    workbook = "xl/workbook.xml" in members
    if not workbook and ("[Content_Types].xml" in members or {"mimetype", "content.xml"} <= members.keys()):
        raise source.error("it is an office document, and no xlsx workbook; save the edges as xlsx or CSV")
    if workbook or (members and all(name.endswith(".npy") for name in members)):
        source.packed_as = "xlsx" if workbook else "npz"
        if sum(member.file_size for member in members.values()) > limit:
            raise _TooLargeError
        return None
    member = members[_choose(source, list(members))]
    if member.flag_bits & 1:
        raise source.error("it needs a password; unpack it first")
    if member.file_size > limit:
        raise _TooLargeError
    return stack.enter_context(archive.open(member))


def _choose(source: Source, members: list[str]) -> str:
    """The one graph among an archive's files. Public data sets come with read-me files and node tables."""
    names = {member: PurePosixPath(member).name.lower() for member in members}
    likely = [member for member in members if not _PAPERWORK.match(names[member])]
    if len(likely) > 1:
        typed = [
            member
            for member in likely
            if format_by_name(names[member]) not in (None, "csv", "tsv", "xlsx", "parquet")
        ]
        named = [member for member in likely if re.search("edge|link", names[member])]
        # SuiteSparse ships a matrix with its coordinates and right-hand sides.
        whole = [member for member in typed if not re.search(r"_(coord|nodename|b|x)\.mtx$", names[member])]
        likely = whole + [member for member in named if member not in whole] or likely
    if len(likely) != 1:
        held = f"several files that may be the graph ({listed(likely, 4)}); unpack the one you want"
        raise source.error(f"the archive holds {held if likely else 'no graph file'}")
    if len(members) > 1:
        source.note(
            f"read {quoted(likely[0])} from the archive, and skipped {counted(len(members) - 1, 'file')}"
        )
    source.name += f" ({printable(likely[0])})"
    source.filename = PurePosixPath(likely[0]).name
    return likely[0]
