"""A replay page inside a notebook's cell."""

import os
from html import escape
from pathlib import Path

from actors import InputError, require_whole
from runtime.wording import quoted


class Replay:
    """A page that `report=` wrote, which plays inside a notebook when it is the last value of a cell.

    The page is read now and is saved with the notebook, so the file is not needed later.

    Parameters
    ----------
    path
        The page's file. An ending such as "#round=7&vertex=3", which the page itself shows, opens it there.
    height
        The height of the cell's frame, in pixels.

    Raises
    ------
    InputError
        If the file cannot be read, or is not such a page.

    Examples
    --------
    >>> import heatsweep, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "mst.html")
    ...     result = heatsweep.simulate("grid:3x3", "mst", weight=True, report=page)
    ...     replay = heatsweep.Replay(f"{page}#round=7")
    >>> replay  # doctest: +ELLIPSIS
    Replay('...mst.html#round=7')
    """

    def __init__(self, path: str | os.PathLike[str], *, height: int = 700) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError('Replay takes the path of a page: run with report="run.html", and give that')
        self._path = os.fspath(path)
        self._height = require_whole("the height in pixels", height, 1)
        file, mark, address = self._path.rpartition("#")
        if not mark or os.path.exists(self._path) or "=" not in address:
            file, address = self._path, ""
        try:
            page = Path(file).read_bytes()
        except OSError as error:
            raise InputError(
                f"cannot read {quoted(file)}: {error.strerror}; a run writes its page only with report="
            ) from None
        if b'<script id="data"' not in page:
            raise InputError(f"{quoted(file)} is not a page that report= wrote")
        self._page = page.decode(errors="replace").replace(
            "<body>", f'<body data-address="{escape(address)}">', 1
        )

    def __repr__(self) -> str:
        return f"Replay({self._path!r})"

    def _repr_html_(self) -> str:
        """A frame whose sandbox lets the page run, and keeps it from the notebook and its kernel."""
        return (
            f'<iframe title="A replay of a run" sandbox="allow-scripts" allow="clipboard-write" '
            f'style="width:100%;height:{self._height}px;border:1px solid #dde2e8;box-sizing:border-box" '
            f'srcdoc="{escape(self._page)}"></iframe>'
        )
