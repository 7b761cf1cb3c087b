"""GEXF of any version. Hierarchies are flattened, and a dynamic graph is the union of all its times."""

from collections import defaultdict

from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.text import Text
from runtime.graphs.readers.named_vertices import GraphBuilder, typed
from runtime.graphs.readers.xml_stream import Element, elements


class _AttributeDeclarations:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self) -> None:
        self.titles: dict[str, str] = {}
        self.types: dict[str, str] = {}
        self.defaults: dict[str, str] = {}

    def add(self, attribute: Element) -> None:
        get = attribute.attributes.get
        title = get("title", get("id", ""))
        title = self.titles[get("id", "")] = "weight" if title.lower() == "weight" else title
        self.types[title] = get("type", "")
        if "default" in attribute.found:
            self.defaults[title] = attribute.found["default"]


def read(text: Text) -> Listing:
    builder = GraphBuilder(text.source)
    declared: defaultdict[str, _AttributeDeclarations] = defaultdict(_AttributeDeclarations)
    for element in elements(text, "gexf"):
        tag, get, parent = element.tag, element.attributes.get, element.parent
        if tag == "node":
            builder.vertex(get("id"), element.attributes, element.line)
            if builder.describes:
                values, types = declared[tag].defaults | element.found, declared[tag].types
                own = {title: typed(value, types.get(title)) for title, value in values.items()}
                builder.describe(get("id"), element.attributes | own)
        elif tag == "edge":
            # The format gives an edge the weight 1 unless it says otherwise.
            values = {"weight": "1", **declared[tag].defaults, **element.found}
            values["weight"] = get("weight", values["weight"])
            builder.edge_with(get("source"), get("target"), values, element.line)
            graph = element.inside("graph")
            builder.directed |= get("type", graph and graph.attributes.get("defaultedgetype")) == "directed"
        elif tag == "attribute" and parent:
            for kind in [parent.attributes["class"]] if "class" in parent.attributes else ["node", "edge"]:
                declared[kind].add(element)
        elif tag == "default" and parent:
            parent.found["default"] = element.text
        elif tag == "attvalue" and (owner := element.inside("edge") or element.inside("node")):
            id = get("for", get("id", ""))
            owner.found[declared[owner.tag].titles.get(id, id)] = get("value", "")
        elif tag == "graph" and get("mode") == "dynamic":
            text.note("the graph changes over time; took every vertex and edge that it ever has")
    return builder.listing()
