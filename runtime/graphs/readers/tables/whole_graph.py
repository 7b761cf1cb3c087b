"""What shows only in a whole edge list: rows that are no edges, and labels that mislead."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runtime.graphs.labels import Aliases, NumberLabels, TextLabels, order_objects, order_texts
from runtime.graphs.listing import Listing
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.columns import is_credit, is_total
from runtime.graphs.readers.tables.doubts import possible_pairs
from runtime.graphs.readers.tables.numbers import is_missing, is_number, is_zero
from runtime.graphs.readers.tables.pairs import Layout
from runtime.graphs.readers.tables.table import column
from runtime.wording import counted, quoted

# Below this many edges, a first line agrees with the counts too easily by chance.
_FEW_EDGES = 20
# A whole number as typed, or as pandas, R or numpy.savetxt write one that is held as a float.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}(?:\.0)?|0\.0|[0-9](?:\.[0-9]+)?[eE]\+(?:0[0-9]|1[0-4])")
_NO_NAME = ("", "-", "N/A", "#N/A", "<NA>", "\\N")
_PERHAPS_NO_NAME = ("NA", "NaN", "nan", "NULL", "null", "None")
_AS_IT_STANDS = "--format edgelist"
_COUNTS = "the counts of vertices and edges"


def relabel(listing: Listing, labels: Sequence[Any]) -> None:
    """Give each vertex a new label. Those that get the same one merge, and those that get None go."""
    index: dict[Hashable, int] = {label: 0 for label in labels if label is not None}
    order = order_texts if all(type(label) is str for label in index) else order_objects
    listing.labels, ids = order(list(index))  # type: ignore[arg-type]
    index = dict(zip(index, ids.tolist(), strict=True))
    listing.ends = np.array([index.get(label, -1) for label in labels], dtype=np.int32)[listing.ends]
    _keep(listing, listing.ends.min(axis=1, initial=0) >= 0)


def _keep(listing: Listing, rows: NDArray[np.bool_]) -> None:
    listing.ends = listing.ends[rows]
    if listing.weights is not None:
        if not np.isfinite(listing.weights[~rows]).all():
            listing.bad_weight_at = None
        listing.weights = listing.weights[rows]


def lists_every_pair(listing: Listing, layout: Layout) -> bool:
    """Whether this may be a matrix in long form, with a zero for each pair that is no edge."""
    source, (tails, heads), n = layout.body.table.source, listing.ends.T, len(listing.labels)
    if layout.weight is None or layout.doubt or source.reading.min_weight is not None or len(tails) < 4:
        return False
    values = layout.body.column(layout.weight)
    if source.format == "edgelist" or not values.values or not any(map(is_zero, values.cells)):
        return False
    if len(tails) < possible_pairs(listing):
        return False
    return len(np.unique(tails.astype(np.int64) * n + heads)) == len(tails)


def drop_zeros(listing: Listing, weighed: Listing, layout: Layout) -> None:
    assert weighed.weights is not None
    source, loops = layout.body.table.source, listing.ends[:, 0] == listing.ends[:, 1]
    diagonal = loops.sum() == len(listing.labels)
    empty = (weighed.weights == 0) | (np.isnan(weighed.weights) & diagonal)
    zeros, rows = int((empty & ~loops).sum()), len(empty)
    if diagonal or (rows >= 6 and 3 * zeros >= rows and len(layout.body.filled) <= 3 + min(layout.ends)):
        _keep(listing, ~empty)
        # Without the diagonal, a zero may be a weight like any other.
        (source.note if diagonal else source.warn)(
            f"the table lists every pair, so {counted(int(empty.sum()), 'row')} with a zero gave no edge; "
            f"{_AS_IT_STANDS} keeps them, and --min-weight sets the least weight of an edge"
        )


def _drop_row(listing: Listing, row: int) -> None:
    """Drop a row that is no edge, and the labels that only it has."""
    labels = listing.labels
    _keep(listing, np.arange(len(listing.ends)) != row)
    uses = np.bincount(listing.ends.ravel(), minlength=len(labels))
    relabel(listing, [labels.label(v) if uses[v] else None for v in range(len(labels))])


def judge_first_row(listing: Listing, layout: Layout) -> None:
    """Drop the first row if it is counts or a header, and warn if it may be."""
    body, labels, rest = layout.body, listing.labels, listing.ends[1:]
    source, number, cells = body.table.source, body.table.sample[body.heading.top][0], body.rows[0]
    if not len(rest):
        return
    kind, sure, perhaps = "a header", False, False
    figures = layout.ends == (0, 1) and len(cells) <= 3 and all(c.isdecimal() and len(c) < 19 for c in cells)
    # Counts are "n m", or "n n m" as in Matrix Market.
    square = len(cells) == 3 and cells[0] == cells[1]
    counts = figures and (square or len(cells) != 3 or body.width != 3)
    n, m = (int(cells[0]), int(cells[2 if square else 1])) if counts else (0, 0)
    uses = np.bincount(rest.ravel(), minlength=len(labels))
    apart = not uses[listing.ends[0]].any()
    if not isinstance(labels, NumberLabels):
        if apart and listing.ends[0, 0] != listing.ends[0, 1] and not any(map(is_number, cells)):
            alone = int((uses[rest] == 1).all(axis=1).sum())
            sure = body.table.separator is not None and len(rest) >= _FEW_EDGES and not alone
            perhaps = len(rest) > 1 and alone <= len(rest) / 50
            kind = "a header, since it touches no other row"
    elif cells == ["0", "1", "2"] and len(rest) > 3 and not any(map(str.isdecimal, column(body.rows[1:], 2))):
        kind, perhaps = "the header that pandas writes", True
    elif (
        figures and cells == ["0", "1", "2"][: body.width] and body.table.separator == "," and rest.min() > 0
    ):
        # Vertex 0 is in no other row, which is no surprise if the graph is a path.
        is_path = rest.min() == 1 and len(rest) < len(labels) - 1 and uses.max() <= 2
        kind, perhaps = "the header that pandas writes", not is_path
    elif counts:
        kind, used = _COUNTS, labels.values[uses > 0]
        top = int(used[-1])
        agrees = m == len(rest) or (2 * m == len(rest) and len(rest) >= _FEW_EDGES)
        fits = len(rest) > 2 and len(used) == n and used[-1] - used[0] == n - 1
        sure = agrees and top <= n and (len(rest) >= _FEW_EDGES or len(cells) != body.width or fits)
        perhaps = (agrees and n >= len(used)) or (top <= n <= top + 1 and m > max(n, len(rest) / 2))
    tell = source.note if sure and isinstance(labels, NumberLabels) else source.warn
    if counts and not sure and _nearly_counts(n, m, listing, uses):
        kind, sure, perhaps = _COUNTS, apart and len(rest) >= _FEW_EDGES, True
    if sure or perhaps:
        row = f"{source.unit} {number} ({quoted(' '.join(cells))})"
        took = kind if sure else f"an edge, though it may be {kind}"
        tell(f"took {row} as {took}; use --format header if it is, or --format noheader if not")
    if sure:
        _drop_row(listing, 0)


def _nearly_counts(n: int, m: int, listing: Listing, uses: NDArray[np.intp]) -> bool:
    """Whether the first row nearly counts the other rows and the vertices that they use, in either order."""
    rows, vertices, known = len(listing.ends) - 1, int(np.count_nonzero(uses)), uses[listing.ends[0]] > 0
    # Among a few small labels, almost any edge is near the counts.
    if rows < 3 or (rows < _FEW_EDGES and (known.all() or (known.any() and max(n, m) <= vertices + 1))):
        return False

    def near(said: int, *found: float) -> bool:
        """Numbers that are no labels elsewhere may be further off."""
        return any(abs(said - one) <= (2 if known.any() else max(2, one / 10)) for one in found)

    # A file may list each edge once or from both ends, and so may its count. Vertices may have no edges.
    return (
        (near(n, vertices) and near(m, rows, rows / 2, 2 * rows))
        or (near(m, vertices) and near(n, rows))
        or (vertices < n <= 2 * vertices and near(m, rows) and not known.any())
    )


def judge_last_row(listing: Listing, source: Source) -> None:
    """Drop a total or a footnote that has filled both ends."""
    if len(listing.ends) > 2 and source.format != "edgelist":
        last, other = map(listing.labels.text, listing.ends[-1].tolist())
        own = listing.ends[-1, :1] if is_number(other) else listing.ends[-1]
        if (is_total(last) or is_credit(last)) and not np.isin(listing.ends[:-1], own).any():
            source.warn(
                f"took the last row ({quoted(last)}) as a footnote; {_AS_IT_STANDS} takes it as an edge"
            )
            _drop_row(listing, len(listing.ends) - 1)


def judge_labels(listing: Listing, layout: Layout) -> None:
    """Leave out the ends that stand for a missing value, and join the spellings of a whole number."""
    source = layout.body.table.source
    if isinstance(listing.labels, TextLabels):
        _drop_missing(listing, listing.labels, layout)
    if not isinstance(labels := listing.labels, TextLabels) or type(labels.label(0)) is not str:
        return
    if all(map(_WHOLE.fullmatch, labels.texts)) and all(float(text).is_integer() for text in labels.texts):
        whole = [str(int(float(text))) for text in labels.texts]
        if all(text.endswith(".0") for text in labels.texts):
            labels.aliases = Aliases.of([whole])
        elif whole != labels.texts and (source.format != "edgelist" or len(set(whole)) == len(whole)):
            typed, plain = next(pair for pair in zip(labels.texts, whole, strict=True) if len(set(pair)) > 1)
            source.note(f"read labels such as {quoted(typed)} as whole numbers, here {plain}")
            relabel(listing, whole)
        return
    joined = unicodedata.normalize("NFKC", "\0".join(labels.texts) + "\0")
    folded = joined.lower().replace(".0\0", "\0")
    if folded != "\0".join(labels.texts) + "\0" and len(set(keys := folded.split("\0"))) < len(keys):
        seen: dict[str, str] = {}
        for key, label in zip(keys, labels.texts, strict=False):
            # Single letters differ in case on purpose.
            if (twin := seen.setdefault(key, label)) != label and len(twin + label) > 2:
                look_alike = unicodedata.normalize("NFC", twin) == unicodedata.normalize("NFC", label)
                tell = source.warn if look_alike else source.note
                tell(f"labels are compared exactly, so {quoted(twin)} and {quoted(label)} are two vertices")
                return


def _drop_missing(listing: Listing, labels: TextLabels, layout: Layout) -> None:
    source, text = layout.body.table.source, layout.body.table.text
    marks = ("",) if source.format == "edgelist" else _NO_NAME + _PERHAPS_NO_NAME
    if not (found := [m for m in marks if (v := labels.find(m)) is not None and labels.label(v) == m]):
        return
    others = [label for label in labels.texts if label not in found]
    numbers = bool(others) and all(map(is_number, others))
    # R puts every label in quotes, and NA in none.
    start, some = text.start if text else "", layout.body.column(layout.ends[0]).cells[:20]
    by_r = '"NA"' not in start and all(f'"{label}"' in start for label in some if label != "NA")
    gone = [mark for mark in found if mark in _NO_NAME or numbers or (mark == "NA" and by_r)]
    if gone:
        listed = len(listing.ends)
        relabel(listing, [None if labels.texts[v] in gone else labels.label(v) for v in range(len(labels))])
        rows = counted(listed - len(listing.ends), "row")
        if gone == [""]:
            warn_of_empty_ends(source, listed - len(listing.ends))
        else:
            source.warn(
                f"left out {rows} with {quoted(gone[-1])} as an end; {_AS_IT_STANDS} takes it as a label"
            )
    elif len(found) == 1 and not any(is_missing(o) or (o.isupper() and len(o) == 2) for o in others):
        source.warn(
            f"took {quoted(found[0])} as a vertex; remove its rows if it stands for a missing value, "
            f"or use {_AS_IT_STANDS} if it is a label"
        )


def warn_of_empty_ends(source: Source, count: int) -> None:
    source.warn(
        f"left out {counted(count, 'row')} with an empty end; if an empty cell stands for the label above, "
        "fill it in, and if other columns hold the ends, name them with --columns"
    )
