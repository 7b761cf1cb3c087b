"""Graphviz DOT. pydot knows no line numbers, and its time doubles with each level of braces."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from runtime.graphs.limits import MAX_DOT_ATTRIBUTES, MAX_DOT_EDGES, MAX_NESTING
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.named_vertices import GraphBuilder
from runtime.wording import quoted

_TOKEN = re.compile(
    r"""(?:\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)*+
    (?: "(?P<quoted>(?:[^"\\]++|\\.)*+)"
      | (?P<word>-?(?:\.[0-9]+|[0-9]+\.?[0-9]*)(?:[eE][-+]?[0-9]+)?(?!\w)|[\w\x80-\U0010ffff]+)
      | (?P<mark>--|->|.|\Z) )""",
    re.VERBOSE | re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
# In the label of a record: an escaped character, a port, or a brace.
_RECORD_MARK = re.compile(r"\\([{}<>| ])|<[^<>]*>|[{}]")
_KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
_ID, _HTML, _END = "id", "html", ""

_Attributes = dict[str, str]


class _Token(NamedTuple):
    """`kind` is `_ID`, `_HTML`, or a keyword or mark itself."""

    kind: str
    text: str
    line: int


def read(text: Text) -> Listing:
    return _Parser(text).graph()


def _tokens(text: Text) -> Iterator[_Token]:
    content, place, counted, line = text.read(), 0, 0, 1
    while found := _TOKEN.match(content, place):
        group = found.lastgroup or "mark"
        line += content.count("\n", counted, found.start(group))
        counted, place, value = found.start(group), found.end(), found[group]
        if group == "quoted":
            yield _Token(
                _ID, _ESCAPE.sub(lambda pair: {'"': '"', "\n": ""}.get(pair[1], pair[0]), value), line
            )
        elif group == "word":
            yield _Token(value.lower() if value.lower() in _KEYWORDS else _ID, value, line)
        elif value == "<" and (end := _html_end(content, place)):
            yield _Token(_HTML, content[place : end - 1], line)
            place = end
        elif value in ('"', "<") or content.startswith("/*", counted):
            raise text.error(f"a {'comment' if value == '/' else 'quote'} is never closed", line)
        else:
            yield _Token(value, value, line)


def _html_end(content: str, place: int) -> int | None:
    depth = 1
    for angle in _ANGLE.finditer(content, place):
        if not (depth := depth + (1 if angle[0] == "<" else -1)):
            return angle.end()
    return None


def _label(id: str, attributes: _Attributes) -> str:
    """A node's label as Graphviz shows it, on one line. Bars stay between the fields of a record."""
    label = re.sub(r"\\[nlr]|\n", " ", attributes.get("label", ""))
    if attributes.get("shape", "").lower() in ("record", "mrecord"):
        fields = _RECORD_MARK.sub(lambda mark: mark[1] or "", label).split("|")
        label = "|".join(filter(None, map(str.strip, fields)))
    return label.replace("\\N", id)


class _Parser:
    """A method for each rule of the grammar. Subgraphs are flattened, and ports are dropped."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self._roster = GraphBuilder(text.source, default_weight="1")
        self._nodes: dict[str, _Attributes] = {}
        self._subgraphs: dict[str, dict[str, None]] = {}
        # The members of the subgraphs whose braces are open.
        self._open: list[dict[str, None]] = []
        self._implied = 0

    def graph(self) -> Listing:
        self._take("strict")
        self._roster.directed = self._expect("'graph' or 'digraph'", "graph", "digraph").kind == "digraph"
        if self._next.kind != "{":
            self._id()
        self._block({"node": {}, "edge": {}, "graph": {}})
        while self._take(";"):
            pass
        if self._next.kind != _END:
            line = self._expect("the end of the file", "strict", "graph", "digraph").line
            self._text.note(f"read only the first graph in the file; another starts at line {line}")
        for id, attributes in self._nodes.items():
            self._roster.vertex(
                id, {"label": _label(id, attributes), "name": attributes.get("name", "")}, None
            )
            self._roster.describe(id, attributes)
        return self._roster.listing()

    def _block(self, outer: dict[str, _Attributes]) -> None:
        """The statements in braces. Defaults set here end here."""
        line = self._expect("'{'", "{").line
        if len(self._open) >= MAX_NESTING:
            raise self._text.error(f"subgraphs are nested deeper than the limit of {MAX_NESTING}", line)
        defaults = dict(outer)
        while not self._take("}"):
            if keyword := self._take("node", "edge", "graph"):
                defaults[keyword.kind] = self._merged(defaults[keyword.kind], self._attributes())
            elif not self._take(";"):
                self._statement(defaults)

    def _statement(self, defaults: dict[str, _Attributes]) -> None:
        """Some nodes, a chain of edges, a subgraph, or an attribute of the graph."""
        line, of_nodes = self._next.line, self._next.kind in (_ID, _HTML)
        groups = [self._group(defaults)]
        while self._take("--", "->"):
            groups.append(self._group(defaults))
        attributes = self._attributes()
        if len(groups) == 1 and of_nodes:
            for id in groups[0]:
                self._nodes[id] = self._merged(self._nodes[id], attributes)
        for tails, heads in pairwise(groups):
            self._implied += max(0, len(tails) * len(heads) - 1)
            if self._implied > MAX_DOT_EDGES:
                raise self._text.error(f"its subgraphs make edges over the limit of {MAX_DOT_EDGES:,}", line)
            self._roster.edges_between(tails, heads, self._merged(defaults["edge"], attributes), line)

    def _group(self, defaults: dict[str, _Attributes]) -> dict[str, None]:
        """One side of an edge: a subgraph, or nodes with commas between them."""
        if self._take("subgraph") or self._next.kind == "{":
            members = {} if self._next.kind == "{" else self._subgraphs.setdefault(self._id(), {})
            if self._next.kind == "{":
                self._open.append(members)
                self._block(defaults)
                self._open.pop()
            return members
        members = {}
        while not members or self._take(","):
            id = self._id()
            if self._take("="):
                self._id()
                break
            while self._take(":"):
                self._id()
            for group in (members, *self._open):
                group[id] = None
            self._nodes.setdefault(id, defaults["node"])
        return members

    def _merged(self, old: _Attributes, new: _Attributes) -> _Attributes:
        merged = old | new if new else old
        if len(merged) > MAX_DOT_ATTRIBUTES:
            cause = f"a node or an edge has more attributes than the limit of {MAX_DOT_ATTRIBUTES:,}"
            raise self._text.error(cause, self._next.line)
        return merged

    def _attributes(self) -> _Attributes:
        attributes: _Attributes = {}
        while self._take("["):
            while not self._take("]"):
                key = self._id()
                # A label in HTML is a drawing, and no name.
                drawing = self._take("=") is None or (key == "label" and self._take(_HTML))
                attributes[key] = "" if drawing else self._id()
                self._take(",", ";")
        return attributes

    def _id(self) -> str:
        text = self._expect("a name", _ID, _HTML).text
        while self._take("+"):
            text += self._expect("a quoted name", _ID).text
        return text

    def _take(self, *kinds: str) -> _Token | None:
        token = self._next
        if token.kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, what: str, *kinds: str) -> _Token:
        if token := self._take(*kinds):
            return token
        kind, text, line = self._next
        cause = (
            "it is cut short: the graph is never closed"
            if kind == _END
            else f"expected {what}, not {quoted(text)}"
        )
        raise self._text.error(cause, line)
