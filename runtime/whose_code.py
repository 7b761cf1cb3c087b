"""The one test of whose code a file is: heatsweep's, Python's, an installed package's or the user's."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from runtime.clashes import OUR_NAMES

OUR_FILES = tuple(f"{Path(__file__).parents[1] / name}{os.sep}" for name in OUR_NAMES)
# Homebrew's Python names this folder through a link, and imports from where the link leads.
_STANDARD = os.path.realpath(sysconfig.get_path("stdlib")) + os.sep, sysconfig.get_path("stdlib") + os.sep


@cache
def is_users(file: str) -> bool:
    """Whether a file belongs neither to Python, nor to heatsweep, nor to an installed package."""
    return not (file.startswith(OUR_FILES) or _is_installed(file) or is_standard(file))


def is_standard(file: str) -> bool:
    """Whether a file is of Python's standard library, by its own name or through a link."""
    spellings = file, os.path.join(os.path.realpath(os.path.dirname(file)), "")
    return not _is_installed(file) and any(path.startswith((*_STANDARD, "<frozen ")) for path in spellings)


def _is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(file.split(os.sep))


def users_modules() -> Iterator[tuple[str, str]]:
    """The name and the file of each module of the user's that is imported."""
    for name, module in list(sys.modules.items()):
        file = None
        with suppress(AttributeError):  # An ordinary look-up would make a lazy module load itself.
            file = object.__getattribute__(module, "__dict__").get("__file__")
        if isinstance(file, str) and is_users(file):
            yield name, file
