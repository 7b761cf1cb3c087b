"""GML. networkx refuses files with repeated edges, missing or shared labels, or text outside ASCII."""

import html
import re
from collections.abc import Iterator

from runtime.graphs.limits import MAX_NESTING
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.named_vertices import GraphBuilder, typed
from runtime.wording import quoted

# A string with escaped quotes as Gephi writes it, a plain string, a comment, a word, or any other character.
_TOKEN = re.compile(r'\n|"(?>(?:[^"\\\n]++|\\.)*)"(?![^\s\]])|"[^"]*+"|#[^\n]*|[^\s\[\]"]+|\S')
_ENTITY = re.compile(r"&#?\w{1,30};")


def read(text: Text) -> Listing:
    builder = GraphBuilder(text.source)
    opened: list[tuple[str, int]] = []
    record: dict[str, str] = {}
    described: dict[str, object] = {}
    key: str | None = None
    spelling = ""
    graphs = line = 0
    for line, token in _tokens(text):
        if key is None and token != "]":
            if token[0] in '["':
                raise text.error(f"expected a key, not {quoted(token)}", line)
            key, spelling = token.lower(), token
        elif key is None:
            if not opened:
                raise text.error("a ] closes nothing", line)
            kind, start = opened.pop()
            if len(opened) == 1 and opened[0][0] == "graph" and graphs == 1:
                _add(kind, record, described, builder, start)
        elif token == "[":
            opened.append((key, line))
            if len(opened) > MAX_NESTING:
                raise text.error(f"lists are nested deeper than the limit of {MAX_NESTING}", line)
            if len(opened) == 1 and key == "graph":
                graphs += 1
            if len(opened) == 2:
                record, described = {}, {}
            key = None
        elif token in ("]", '"'):
            raise text.error(
                f"{quoted(key)} has no value" if token == "]" else "a quote is never closed", line
            )
        else:
            if len(opened) == 2:
                record.setdefault(key, _value(token))
                if builder.describes:
                    described[spelling] = (
                        _value(token) if token[0] == '"' else typed(typed(token, "int"), "float")
                    )
            elif len(opened) == 1 and key == "directed" and graphs == 1:
                builder.directed = _value(token) == "1"
            key = None
    if opened:
        raise text.error(
            f"it is cut short: {quoted(opened[-1][0])} from line {opened[-1][1]} is never closed", line
        )
    if not graphs:
        raise text.error("it has no 'graph [' list")
    if graphs > 1:
        text.note(f"read only the first of the {graphs} graphs in the file")
    return builder.listing()


def _tokens(text: Text) -> Iterator[tuple[int, str]]:
    line = 1
    for found in _TOKEN.finditer(text.read()):
        token = found[0]
        if token == "\n":
            line += 1
        elif token[0] != "#":
            yield line, token
            if token[0] == '"':
                line += token.count("\n")


def _value(token: str) -> str:
    if token[0] != '"':
        return token
    # Only whole entities: the & of Texas A&M is just a character.
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1].replace('\\"', '"'))


def _add(
    kind: str, record: dict[str, str], described: dict[str, object], builder: GraphBuilder, line: int
) -> None:
    if kind == "node":
        id = record.get("id", record.get("label"))
        builder.vertex(id, record, line)
        builder.describe(id, described)
    elif kind == "edge":
        builder.edge_with(record.get("source"), record.get("target"), record, line)
