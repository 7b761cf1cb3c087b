"""GraphML as networkx, igraph, Gephi, Cytoscape and yEd write it. Nested graphs are flattened."""

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.named_vertices import GraphBuilder, typed
from runtime.graphs.readers.xml_stream import elements

# Stands in for a key's id, for the label that yEd draws on a node. XML cannot hold it.
_DRAWN = "\0"


def read(text: Text) -> Listing:
    builder = GraphBuilder(text.source)
    # The name, the type and the defaults of each key, by its id.
    names: dict[str, str] = {_DRAWN: "label"}
    types: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    graphs = 0
    for element in elements(text, "graphml"):
        tag, get, parent = element.tag, element.attributes.get, element.parent
        if parent is None:
            continue
        if tag == "graph" and parent.parent is None:
            graphs += 1
        elif graphs:
            continue
        elif tag == "data":
            if element.pieces:
                parent.found[get("key", "")] = element.text
        elif tag == "node" and parent.tag == "graph":
            data = {_DRAWN: ""} | element.found
            builder.vertex(get("id"), {names.get(key, key).lower(): data[key] for key in data}, element.line)
            if builder.describes:
                data = defaults[tag] | element.found
                builder.describe(
                    get("id"), {names.get(key, key): typed(data[key], types.get(key)) for key in data}
                )
        elif tag == "edge" and parent.tag == "graph":
            pairs = (*defaults[tag].items(), *element.found.items())
            values = {names.get(key, key): value for key, value in pairs}
            if "weight" in element.attributes:
                values.setdefault("weight", element.attributes["weight"])
            builder.edge_with(get("source"), get("target"), values, element.line)
            default = parent.attributes.get("edgedefault") == "directed"
            builder.directed |= get("directed", "true" if default else "false") == "true"
        elif tag == "default":
            parent.found["default"] = element.text
        elif tag == "key":
            key = get("id", "")
            names[key], types[key] = get("attr.name", key), get("attr.type", "")
            for kind in defaults:
                if "default" in element.found and get("for", "all") in (kind, "all"):
                    defaults[kind][key] = element.found["default"]
        elif tag == "NodeLabel" and element.text and (node := element.inside("node")):
            node.found.setdefault(_DRAWN, element.text)
        elif tag == "hyperedge":
            raise text.error("it has hyperedges, which a graph cannot hold", element.line)
    if graphs > 1:
        text.note(f"read only the first of the {graphs} graphs in the file")
    return builder.listing()
