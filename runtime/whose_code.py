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
_INSTALLED = {"site-packages", "dist-packages"}


@cache
def is_users(file: str) -> bool:
    """Whether a file belongs neither to Python, nor to heatsweep, nor to an installed package."""
    if file.startswith((*OUR_FILES, *_STANDARD, "<frozen ")) or not _INSTALLED.isdisjoint(file.split(os.sep)):
        return False
    return not os.path.realpath(file).startswith(_STANDARD)


def users_modules() -> Iterator[tuple[str, str]]:
    """The name and the file of each module of the user's that is imported."""
    for name, module in list(sys.modules.items()):
        file = None
        with suppress(AttributeError):  # An ordinary look-up would make a lazy module load itself.
            file = object.__getattribute__(module, "__dict__").get("__file__")
        if isinstance(file, str) and is_users(file):
            yield name, file
