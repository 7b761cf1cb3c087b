"""CX and CX2, the formats of NDEx and Cytoscape: a JSON list of aspects, any of which may come in pieces."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.json_document import parse_json
from runtime.graphs.readers.named_vertices import GraphBuilder, typed
from runtime.wording import quoted

_FIRST_ASPECT = re.compile(
    r'\s*\[\s*\{\s*"(?:CXVersion"|hasFragments"|(?:numberVerification|metaData|attributeDeclarations'
    r'|networkAttributes|nodes|edges)"\s*:\s*\[\s*[{\]])'
)
# Where version 1 has an attribute in the element itself.
_SHORT_KEYS = {"n": "name", "r": "represents", "i": "interaction"}

_Aspects = dict[str, list[dict[str, Any]]]


def looks_like(start: str) -> bool:
    return bool(_FIRST_ASPECT.match(start))


def read(text: Text) -> Listing:
    aspects = _aspects(text)
    if failure := next((status for status in aspects["status"] if status.get("success") is False), None):
        raise text.error(f"the program that wrote it failed: {quoted(str(failure.get('error')), 200)}")
    builder = GraphBuilder(text.source)
    try:
        for node, attributes in _elements(aspects, "node"):
            id = _text(node.get("id", node.get("@id")))
            builder.vertex(id, {key.lower(): _text(value) or "" for key, value in attributes.items()}, None)
            builder.describe(id, attributes)
        for edge, attributes in _elements(aspects, "edge"):
            values = {key: _text(value) for key, value in attributes.items()}
            builder.edge_with(_text(edge.get("s")), _text(edge.get("t")), values, None)
    except (AttributeError, KeyError, TypeError):
        raise text.error("its attributes are not as CX and CX2 lay them down") from None
    return builder.listing()


def _aspects(text: Text) -> _Aspects:
    document = parse_json(text)
    if not isinstance(document, list) or not all(isinstance(piece, dict) for piece in document):
        raise text.error("CX is a list of aspects, such as 'nodes' and 'edges'")
    aspects: _Aspects = defaultdict(list)
    for piece in document:
        for name, elements in piece.items():
            if isinstance(elements, list) and all(isinstance(element, dict) for element in elements):
                aspects[name] += elements
            elif name in ("nodes", "edges"):
                raise text.error(f"its {name} are not a list of objects")
    return aspects


def _elements(aspects: _Aspects, kind: str) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each node or edge, with its attributes under their full names."""
    declared = {
        name: declaration
        for declarations in aspects["attributeDeclarations"]
        for name, declaration in declarations.get(f"{kind}s", {}).items()
    }
    names = {declaration["a"]: name for name, declaration in declared.items() if "a" in declaration}
    defaults = {name: declaration["v"] for name, declaration in declared.items() if "v" in declaration}
    apart: defaultdict[Any, dict[str, Any]] = defaultdict(dict)
    for attribute in aspects[f"{kind}Attributes"]:
        owners = attribute["po"]
        for owner in owners if isinstance(owners, list) else [owners]:
            apart[owner][attribute["n"]] = typed(attribute.get("v"), attribute.get("d"))
    for element in aspects[f"{kind}s"]:
        short = {name: element[key] for key, name in _SHORT_KEYS.items() if key in element}
        own = {names.get(key, key): value for key, value in (element.get("v") or {}).items()}
        yield element, defaults | apart.get(element.get("@id"), {}) | short | own


def _text(value: Any) -> str | None:
    return None if value is None else str(value)
