"""What a graph file may ask of the machine. Each limit is far above real use; docs/input.md lists them."""

# A line of text, or one token or tag in the formats that need no line breaks.
MAX_LINE_BYTES = 32 << 20

# Brackets or elements inside one another.
MAX_NESTING = 100

# Vertices that a file declares by a count alone. A file with as many bytes as vertices may declare more.
MAX_DECLARED_VERTICES = 10_000_000

# Ids are 32-bit.
MAX_VERTICES = 2**31 - 1

# Compressed data may unpack to this size, or to this multiple of its own size if that is more.
MAX_UNPACKED_BYTES = 256 << 20
MAX_UNPACKED_RATIO = 200

# Edges of a generated graph.
MAX_GENERATED_EDGES = 200_000_000

# Edges that a DOT file implies by joining whole subgraphs, as in {a b} -- {c d}.
MAX_DOT_EDGES = 10_000_000

# Attributes of one node or edge in DOT, where each inherits every default.
MAX_DOT_ATTRIBUTES = 1000

# graph6 and sparse6, in which one character can stand for several edges.
MAX_GRAPH6_VERTICES = 1_000_000
MAX_GRAPH6_EDGES = 20_000_000
