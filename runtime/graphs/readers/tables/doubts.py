"""Warnings about a graph that was read by the rules, but that nobody is likely to have meant."""

import re

import numpy as np

from runtime.graphs.labels import NumberLabels
from runtime.graphs.listing import Listing, distinct
from runtime.graphs.readers.bytes.source import Source
from runtime.graphs.readers.tables.body import Column
from runtime.graphs.readers.tables.columns import are_two_kinds
from runtime.graphs.readers.tables.pairs import Layout
from runtime.wording import quoted

_YES, _NO = {"1", "1.0", "true", "yes"}, {"0", "0.0", "false", "no"}


def question(listing: Listing, layout: Layout) -> None:
    body, source = layout.body, layout.body.table.source
    if source.format == "edgelist" or not len(listing.ends):
        return
    a, b = map(body.column, layout.ends)
    doubts = _two_kinds(listing, layout), _lists(a, b) or _lists(b, a), _renamed(a, b) or _renamed(b, a)
    for doubt in filter(None, doubts):
        source.warn(f"{doubt}, or use --format edgelist if not")
    if any('"ImportId"' in cell for cell in a.cells[:3]):
        source.warn("took the rows of questions and ids under Qualtrics' header as edges; delete them")
    if flags := _ignored_flags(listing, layout):
        advice = (
            f"use --weight {flags} --min-weight W to leave out its zeros, or --format edgelist to keep them"
        )
        source.warn(f"nearly every pair is an edge, whatever column {flags} says; {advice}")
    else:
        question_density(listing, source)
    if not layout.named and (cause := _absurdity(listing, a, b)):
        source.warn(
            f"the graph looks wrong: {cause}; --columns chooses ends, and {layout.option} keeps these"
        )


def question_density(listing: Listing, source: Source) -> None:
    n = len(listing.labels)
    complete = n >= 6 and len(listing.ends) >= n * (n - 1) // 2 and listing.weighted
    if complete and not source.wants_weights and _edges(listing) == n * (n - 1) // 2:
        source.warn(
            "every pair of vertices is an edge, so only the weights tell them apart; use --weighted, "
            "or keep the strong edges with --min-weight"
        )


def possible_pairs(listing: Listing) -> int:
    """The edges of the complete graph, or of the complete bipartite one if no label is in both columns."""
    n, (left, right) = len(listing.labels), (np.count_nonzero(np.bincount(side)) for side in listing.ends.T)
    return int(left * right if min(left, right) > 1 and left + right == n else n * (n - 1) // 2)


def _absurdity(listing: Listing, a: Column, b: Column) -> str | None:
    n, (tails, heads) = len(listing.labels), listing.ends.T
    if (a.measures or b.measures) and a.shares(b) < 0.25:
        return "its labels are fractions or dates"
    if len(tails) > 3 and n <= 2:
        return "it has only two vertices"
    if len(tails) > 3 and a.loops(b) > 0.5 and (tails == heads).mean() > 0.5:
        return "most of its edges are loops"
    matching = n >= 8 and a.pairs(b) == len(a.values) == len(b.values) and 2 * _edges(listing) == n
    return "no two of its edges touch" if matching else None


def _two_kinds(listing: Listing, layout: Layout) -> str | None:
    body, (left, right) = layout.body, map(layout.body.name, layout.ends)
    numbered = isinstance(listing.labels, NumberLabels) and not body.table.source.reading.two_mode
    if not (numbered and are_two_kinds(left, right, loops=Column.loops(*map(body.column, layout.ends)) > 0)):
        return None
    tails, heads = listing.ends.T
    in_both = tails[np.isin(tails, heads)]
    if not in_both.size:
        return None
    label = listing.labels.text(int(in_both.min()))
    took = f"took {label} under {quoted(left)} and {label} under {quoted(right)} as one vertex"
    return f"{took}; use --two-mode if they are two"


def _ignored_flags(listing: Listing, layout: Layout) -> str | None:
    """In a nearly complete graph, the number of a column of zeros and ones, or of weights with zeros."""
    body = layout.body
    if body.table.source.reading.min_weight is not None or not 4 <= len(listing.labels) <= len(listing.ends):
        return None
    for place in (place for place in body.filled[:20] if place not in layout.ends):
        values = {value.lower() for value in body.column(place).values}
        zeros = sum(cell.lower() in _NO for cell in body.column(place).cells)
        ignored = place == layout.weight and zeros > 1 and not body.table.source.wants_weights
        if ignored or (zeros and values <= _YES | _NO):
            least = 0.8 * possible_pairs(listing)
            return body.number(place) if len(listing.ends) >= least and _edges(listing) >= least else None
    return None


def _lists(column: Column, other: Column) -> str | None:
    """Cells whose parts are labels elsewhere, or many cells with parts in just one of the two columns."""
    labels = column.values | other.values
    for mark in ",;| ":
        cells = sorted(cell for cell in column.values if mark in cell)
        known = [c for c in cells if labels.issuperset(part.strip(" []'\"") for part in c.split(mark))]
        counts = {cell.count(mark) for cell in column.values}
        plainly = mark == ";" or all(cell.startswith("[") for cell in cells)
        one_sided = 2 * len(cells) > len(column.values) and not any(mark in cell for cell in other.values)
        if 3 * len(known) > len(cells) or (one_sided and mark != " " and (plainly or len(counts) > 2)):
            return f"took {quoted((known or cells)[0])} as one label; give each edge a row if it is a list"
    return None


def _renamed(rows: Column, names: Column) -> str | None:
    """A label that was a column's name in R has dots for blanks and symbols, and an X before a digit."""
    for label in sorted(rows.values - names.values):
        renamed = re.sub(r"\W", ".", f"X{label}" if label[0].isdigit() else label)
        if renamed in names.values and renamed not in rows.values:
            took = f"took {quoted(label)} and {quoted(renamed)} as two vertices"
            return f"{took}; spell them alike if they are one"
    return None


def _edges(listing: Listing) -> int:
    low, high = np.sort(listing.ends, axis=1).astype(np.int64).T
    return len(distinct((low << 32 | high)[low != high]))
