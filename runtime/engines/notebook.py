"""The pieces of a result's display in a notebook. Each takes plain text, and gives HTML.

There is no script and no style sheet, so a display survives in a saved notebook and in viewers that run
nothing.
"""

from collections.abc import Iterable, Sequence
from html import escape

from runtime.wording import Caution, printable


def display(title: str, *parts: str) -> str:
    """A title over `parts` of HTML. The classes keep MathJax from typesetting a label with dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_text(title)}</b></p>{"".join(parts)}</div>'


def side_by_side(*parts: str) -> str:
    """A row of `parts` of HTML. In a narrow window they go below each other."""
    columns = "".join(f"<div>{part}</div>" for part in parts)
    return f'<div style="display:flex;flex-wrap:wrap;gap:8px 24px;align-items:flex-start">{columns}</div>'


def table(heading: Sequence[str], rows: Iterable[Sequence[object]], *, numbers: bool = True) -> str:
    """A table. With `numbers`, all columns but the first are set to the right."""

    def line(tag: str, cells: Sequence[object]) -> str:
        own = (
            f'<{tag} style="padding:2px 8px;text-align:{"right" if numbers and place else "left"}">'
            f"{_text(cell)}</{tag}>"
            for place, cell in enumerate(cells)
        )
        return f"<tr>{''.join(own)}</tr>"

    head, body = line("th", heading), "".join(line("td", row) for row in rows)
    return f'<table style="margin:0 0 10px"><thead>{head}</thead><tbody>{body}</tbody></table>'


def code_block(lines: Iterable[str]) -> str:
    text = "\n".join(_text(part) for line in lines for part in line.split("\n"))
    return f'<pre style="margin:0 0 10px;white-space:pre-wrap">{text}</pre>'


def note_list(notes: Iterable[str]) -> str:
    return "".join(
        f"<p><b>Warning:</b> {_text(note)}.</p>"
        if isinstance(note, Caution)
        else f"<p>Note: {_text(note)}.</p>"
        for note in notes
    )


def _text(value: object) -> str:
    return escape(printable(str(value)))
