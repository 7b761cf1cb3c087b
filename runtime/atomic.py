"""Write a file so that a failure leaves what was there before."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from actors import InputError
from runtime.file_guard import is_stream, refuse_if_read
from runtime.sigterm import unwinding_on_sigterm
from runtime.wording import printable


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse, before any work is done, a place that `replacing` could not write, or must not."""
    refuse_if_read(path)
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise _refusal(path, "it is a folder")
        if not target.parent.is_dir():
            raise _refusal(path, "its folder does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise _refusal(path, "it is read-only")
        if not is_stream(path):
            with _draft_beside(target) as draft:
                draft.touch(exist_ok=False)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` only if the block ends without an error.

    A symbolic link is followed and an existing file's permissions are kept. A pipe or a device
    cannot be replaced, so it is written directly. A failure to write is an `InputError`.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    try:
        if is_stream(path):
            with open(path, "wb") as file:
                yield file
            return
        with _draft_beside(target) as draft:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """A new name, under which nothing is left after the block."""
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
    with unwinding_on_sigterm():
        try:
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()


def _refusal(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"cannot write {printable(os.fspath(path))}: {cause}")
