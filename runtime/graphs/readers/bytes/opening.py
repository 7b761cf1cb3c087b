"""Opening a path, standard input or a stream as a `Source`."""

from runtime.graphs.readers.bytes.source import open_source

__all__ = ["open_source"]
