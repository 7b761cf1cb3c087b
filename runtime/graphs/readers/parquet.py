"""Parquet tables, through pyarrow. Labels are text, as in any other file."""

from typing import Any

from runtime.graphs.frames import read_frame
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.packing import damaged, too_large
from runtime.graphs.readers.bytes.source import Source
from runtime.wording import how_to_install

_BATCH = 4096
# What a cell of text takes in memory, besides its characters.
_CELL_BYTES = 32


def read(source: Source) -> Listing:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise source.error(f"reading Parquet needs pyarrow: {how_to_install('formats')}") from None
    with damaged(source, "Parquet"):
        source.file.seek(0)
        file = pyarrow.parquet.ParquetFile(source.file)
        # One row may hold a long list of texts, so these stay coded until their size is known.
        lists = [column.path for column in file.schema if column.max_repetition_level]
        file = pyarrow.parquet.ParquetFile(source.file, read_dictionary=lists)
        table = pyarrow.Table.from_batches(_batches(file, source), file.schema_arrow).combine_chunks()
        # pandas stores its index as the last columns.
        stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
        index = [table.column_names.index(name) for name in stored if name in table.column_names]
        table = table.select([*index, *(place for place in range(table.num_columns) if place not in index)])
    names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    numbered = table.rename_columns(list(map(str, range(len(names)))))
    return read_frame(numbered, names, len(index), source, as_text=True)


def _batches(file: Any, source: Source) -> list[Any]:
    """A few bytes can stand for a long run of one value, so the size is also counted as it grows."""
    about, limit = file.metadata, source.most_unpacked
    groups = [about.row_group(group) for group in range(about.num_row_groups)]
    stored = [group.total_byte_size for group in groups]
    longest_column = max(
        (
            max(8, column.length or 0) * sum(group.column(place).num_values for group in groups)
            for place, column in enumerate(file.schema)
        ),
        default=0,
    )
    batches, size = [], 0
    if max(sum(stored), longest_column) <= limit:
        # A row is no larger than its stored group, so no batch of this many rows is far over the limit.
        rows = min(_BATCH, limit // max([1, *stored]))
        for batch in file.iter_batches(rows, use_threads=False):
            if (size := size + sum(map(_decoded_size, batch.columns))) > limit:
                break
            batches.append(batch)
        else:
            return batches
    raise too_large(source, "pass it to load_graph as a data frame")


def _decoded_size(cells: Any) -> int:
    from pyarrow import compute, types

    if types.is_struct(cells.type):
        return sum(map(_decoded_size, cells.flatten()))
    if types.is_nested(cells.type):
        return _decoded_size(cells.values)
    coded = types.is_dictionary(cells.type)
    values = cells.dictionary if coded else cells
    if not str(values.type).endswith(("string", "binary")):
        return int(cells.nbytes)
    lengths = compute.binary_length(values)
    characters = compute.sum(lengths.take(cells.indices) if coded else lengths).as_py() or 0
    return int(characters) + _CELL_BYTES * len(cells)
