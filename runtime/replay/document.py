"""The page's files, its libraries and a run's data, joined into one HTML file."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

# In the order in which they must load.
_LIBRARIES = ("d3-dispatch", "d3-quadtree", "d3-timer", "d3-force")
_SCRIPTS = (
    *("dom", "input", "run", "messages", "events", "history", "colors", "scene", "layout"),
    *("drawing", "arrows", "lettering", "stage"),
    *("narration", "strokes", "diagram", "steps"),
    *("traffic", "profile", "mail", "states", "key", "summary", "address", "player"),
)


def render(data: dict[str, Any]) -> bytes:
    """The page. Its content security policy admits its own script and style, and no request at all."""
    script = "\n".join(
        [
            f"/* {', '.join(_LIBRARIES)}\n\n{_read('vendor', 'LICENSE')}*/",
            *(_read("vendor", f"{name}.min.js") for name in _LIBRARIES),
            '(() => {\n"use strict";',
            *(_read("page", f"{name}.js") for name in _SCRIPTS),
            "})();",
        ]
    )
    style = _read("page", "style.css") + _read("page", "diagram.css")
    page = Template(_read("page", "index.html")).substitute(
        title=escape(data["title"]),
        script=script,
        script_hash=_hash(script),
        style=style,
        style_hash=_hash(style),
        data=_inert(data),
    )
    return page.encode()


def size_in_page(items: list[Any]) -> int:
    """About the bytes that a list would take, found without holding them all."""
    return sum(len(_inert(items[start : start + 1000]).encode()) for start in range(0, len(items), 1000))


def _inert(data: object) -> str:
    """JSON with no "<" in it, so that nothing in it can end its element or open a comment."""
    return json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )


def _read(folder: str, name: str) -> str:
    return (files("runtime.replay") / folder / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + b64encode(sha256(text.encode()).digest()).decode()
