"""A replay page inside a notebook's cell."""

import os
from html import escape
from pathlib import Path

from actors import InputError, require_whole
from runtime.wording import quoted


class Replay:
    """Shows, as the last value of a notebook's cell, the page that `report=path` wrote.

    The page is read now and is saved in the notebook, so the file is not needed later. `height` is in pixels.

        heatsweep.simulate("grid:4x6", "mst", weight=True, report="mst.html")
        heatsweep.Replay("mst.html")
    """

    def __init__(self, path: str | os.PathLike[str], *, height: int = 700) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError('Replay takes the path of a page: run with report="run.html", and give that')
        self._path = os.fspath(path)
        self._height = require_whole("the height in pixels", height, 1)
        try:
            page = Path(path).read_bytes()
        except OSError as error:
            raise InputError(
                f"cannot read {quoted(self._path)}: {error.strerror}; a run writes its page only with report="
            ) from None
        if b'<script id="data"' not in page:
            raise InputError(f"{quoted(self._path)} is not a page that report= wrote")
        self._page = page.decode(errors="replace")

    def __repr__(self) -> str:
        return f"Replay({self._path!r})"

    def _repr_html_(self) -> str:
        """The sandbox lets the page run its script, and keeps it from the notebook and its kernel."""
        return (
            f'<iframe title="A replay of a run" sandbox="allow-scripts" allow="clipboard-write" '
            f'style="width:100%;height:{self._height}px;border:1px solid #dde2e8;box-sizing:border-box" '
            f'srcdoc="{escape(self._page)}"></iframe>'
        )
