"""Graphs in numpy and scipy arrays: rows of edges, edge indexes, and dense or sparse matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from actors import InputError
from runtime.graphs import weights
from runtime.graphs.labels import Ids, NumberLabels, order_numbers, order_texts
from runtime.graphs.limits import MAX_VERTICES
from runtime.graphs.listing import Listing, two_sides
from runtime.graphs.objects import from_pairs
from runtime.graphs.reading import Reading
from runtime.wording import Caution, counted, quoted

_FORMS = {
    "edgelist": "a row for each edge",
    "edgeindex": "a column for each edge",
    "matrix": "an adjacency matrix",
}


def from_sparse(matrix: Any, reading: Reading, *, as_text: bool = False, most: int = MAX_VERTICES) -> Listing:
    """A scipy adjacency matrix. A stored zero is an edge if weights are kept, as it is in `csgraph`."""
    two_mode = reading.two_mode
    _check_shape(matrix.shape, two_mode, most)
    entries = matrix.tocoo(copy=True)
    with np.errstate(over="ignore"):  # An infinite weight is refused later.
        entries.sum_duplicates()
    # A matrix of blocks stores zeros only to fill them.
    keep_zeros = bool(reading.weight) and matrix.format != "bsr"
    zero = entries.data == 0
    present = ~zero | keep_zeros
    ends = np.column_stack([entries.row, entries.col])[present]
    listing = _from_entries(matrix.shape, ends, entries.data[present], two_mode=two_mode, as_text=as_text)
    if zero.any():
        listing.notes.append(zeros_note(int(zero.sum()), kept=keep_zeros))
    return listing


def zeros_note(count: int, *, kept: bool) -> str:
    return f"took {counted(count, 'stored zero')} to mean {'an edge of weight 0' if kept else 'no edge'}"


def from_array(array: NDArray[Any], reading: Reading) -> Listing:
    """A numpy array, in the form that `reading.format` names or else the one that its shape shows."""
    if array.size == 0:
        return from_pairs([])
    if array.ndim != 2:
        raise _unknown_shape(array)
    form, doubt = (reading.format, None) if reading.format else _form_of(array, reading)
    if form not in _FORMS:
        raise InputError(f"an array's format is one of {', '.join(_FORMS)}, not {quoted(str(form))}")
    if form == "matrix":
        return _from_dense(array, two_mode=reading.two_mode)
    listing = _from_edges(array if form == "edgelist" else array.T, "row" if form == "edgelist" else "column")
    if doubt:
        listing.notes.append(Caution(f"read the array as {_FORMS[form]}; {_advice(form, doubt)}"))
    return two_sides(listing) if reading.two_mode else listing


def _form_of(array: NDArray[Any], reading: Reading) -> tuple[str, str | None]:
    """The form, and another that is possible but less likely. Two that are both likely are refused."""
    height, width = array.shape
    numeric = array.dtype.kind in "biufc"
    if numeric and height == width and (width not in (2, 3) or not _whole(array[:, :2]).all()):
        return "matrix", None
    if width not in (2, 3):
        if reading.two_mode and numeric and height == 2:
            raise _either(array, "edgeindex", "matrix")
        if height != 2 and not (reading.two_mode and numeric):
            raise _unknown_shape(array)
        return "edgeindex" if height == 2 else "matrix", None
    if numeric and height == width and _like_a_matrix(array):
        if array.tolist() == [[0, 1], [1, 0]] and not reading.two_mode:
            return "matrix", None  # Every reading gives this one edge.
        raise _either(array, "edgelist", "matrix")
    if numeric and reading.two_mode and np.isin(array, (0, 1)).all():
        raise _either(array, "edgelist", "matrix")
    if array.shape == (2, 3) and array.dtype.kind in "iu" and not reading.wants_weights:
        # An edge index numbers its vertices without gaps.
        if array.max() <= len(np.unique(array)):
            raise _either(array, "edgelist", "edgeindex")
        return "edgelist", "edgeindex"
    if array.shape == (2, 2) and array[0, 1] != array[1, 0]:
        return "edgelist", "edgeindex"
    return "edgelist", "matrix" if numeric and array.shape == (3, 3) else None


def _like_a_matrix(array: NDArray[Any]) -> bool:
    signs = (array == array.T).all(), not array.diagonal().any()
    return bool(all(signs) if len(array) == 2 else any(signs) or np.isin(array, (0, 1)).all())


def _advice(*forms: str) -> str:
    return "say which with " + " or ".join(f'load_graph(array, format="{form}")' for form in forms)


def _either(array: NDArray[Any], one: str, other: str) -> InputError:
    return InputError(
        f"an array of the shape {array.shape} could be {_FORMS[one]} or {_FORMS[other]}; "
        + _advice(one, other)
    )


def _unknown_shape(array: NDArray[Any]) -> InputError:
    return InputError(
        f"an array has the shape (edges, 2), (edges, 3) with weights, (2, edges) or (n, n), "
        f"not {array.shape}; give two_mode=True if its rows and its columns are different vertices"
    )


def _whole(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of the values are exact integers."""
    if values.dtype.kind != "f":
        return np.full(values.shape, values.dtype.kind in "iu")
    exact: NDArray[np.bool_] = np.abs(values) <= 2.0 ** (np.finfo(values.dtype).nmant + 1)
    exact &= values == np.floor(values)
    return exact


def _from_edges(array: NDArray[Any], unit: str) -> Listing:
    """A row for each edge: two ends and perhaps a weight. `unit` is what the user knows such a row as."""
    if array.shape[1] not in (2, 3):
        raise InputError(
            f"each {unit} of the array has {array.shape[1]} values, not two ends and perhaps a weight"
        )
    if array.dtype.kind not in "iuf" or (array.dtype.kind == "u" and array.max() >= 2**63):
        return from_pairs(array.tolist())
    pairs = array[:, :2]
    if array.dtype.kind == "f" and not (exact := _whole(pairs).all(axis=1)).all():
        row = int(exact.argmin())
        raise InputError(f"{unit} {row} of the edge array is {pairs[row].tolist()}: not two exact integers")
    listing = Listing(*order_numbers(pairs.astype(np.int64), as_text=False))
    if array.shape[1] == 3:
        listing.weights = weights.from_array(array[:, 2])
        listing.bad_weight_at = weights.first_bad(listing.weights, unit)
    return listing


def _from_dense(array: NDArray[Any], *, two_mode: bool) -> Listing:
    _check_shape(array.shape, two_mode, MAX_VERTICES)
    if array.dtype.kind not in "biufc":
        raise InputError(f"an adjacency matrix holds numbers, and this one holds {array.dtype}")
    ends = np.argwhere(array)
    values = array[ends[:, 0], ends[:, 1]]
    if not (finite := np.isfinite(values)).all():
        row, column = ends[finite.argmin()]
        raise InputError(
            f"row {row}, column {column} of the matrix is {array[row, column]}; put 0 where there is no edge"
        )
    return _from_entries(array.shape, ends, values, two_mode=two_mode, as_text=False)


def not_square(shape: tuple[int, ...]) -> str:
    return (
        f"the matrix is {' by '.join(f'{side:,}' for side in shape)}, which is not square; "
        "use --two-mode if its rows and its columns are different vertices"
    )


def _check_shape(shape: tuple[int, ...], two_mode: bool, most: int) -> None:
    if len(shape) != 2 or (shape[0] != shape[1] and not two_mode):
        raise InputError(not_square(shape))
    if (n := sum(shape) if two_mode else shape[0]) > most:
        raise InputError(f"the matrix declares {n:,} vertices, over the limit of {most:,}")


def _from_entries(
    shape: tuple[int, ...], ends: Ids, values: NDArray[Any], *, two_mode: bool, as_text: bool
) -> Listing:
    labels = NumberLabels(np.arange(shape[0], dtype=np.int64), as_text=as_text)
    listing = Listing(labels, ends, weights.from_array(values), directed=True, mirrored=True, declared=True)
    if two_mode:
        separate_modes(listing, range(shape[0]), range(shape[1]))
    return listing


def separate_modes(listing: Listing, rows: range, columns: range) -> None:
    """Make a vertex of each row and another of each column, for ends that count both from 0."""
    listing.labels, ids = order_texts([*(f"L{row}" for row in rows), *(f"R{column}" for column in columns)])
    listing.ends = ids[listing.ends + np.array([0, len(rows)])]
    listing.directed = listing.mirrored = False
    listing.notes.append(
        "kept the two modes apart: L is put before each row's number, and R before each column's"
    )
