"""Which two columns hold the ends of the edges, and which one the weight, by the four rules of choice.py."""

import shlex
from dataclasses import dataclass
from itertools import combinations

from runtime.graphs.readers.tables import columns
from runtime.graphs.readers.tables.body import Body, Column
from runtime.wording import listed

Pair = tuple[int, int]

_MOST_UNNAMED_ENDS = 12


@dataclass
class Layout:
    """The columns of the ends, perhaps `named` by an option or the file, and of the weight, with a doubt."""

    body: Body
    ends: Pair
    named: bool = False
    weight: int | None = None
    doubt: str = ""

    def __str__(self) -> str:
        return f"columns {' and '.join(map(self.body.called, self.ends))}"

    @property
    def option(self) -> str:
        """Names where they are plain and beyond doubt, or else numbers."""
        body, names = self.body, [self.body.name(end) for end in self.ends]
        plain = all(n.isprintable() and body.header.count(n) == 1 and not {*',"'} & {*n} and n for n in names)
        if not plain or any(map(str.isdecimal, names)) or body.shifted or "" in body.header[1:]:
            names = list(map(body.number, self.ends))
        turned = "--format transposed " if body.table.source.unit == "column" else ""
        return f"{turned}--columns {shlex.quote(','.join(names))}"


def find_layout(body: Body, *, konect: bool = False) -> Layout:
    """`konect` says that the file declares KONECT's order: two ends, a weight and a time."""
    source = body.table.source
    if source.columns:
        layout = Layout(body, (body.place(source.columns[0]), body.place(source.columns[1])), named=True)
        if layout.ends[0] == layout.ends[1]:
            raise source.error("--columns names the same column for both ends")
    else:
        layout = Layout(body, body.named_ends or (0, 1), True) if body.named_ends or konect else _ends(body)
        question_named_ends(body)
    if body.doubt and not source.columns and max(layout.ends) <= 2:
        source.warn(f"took {layout} as the ends, but {body.doubt}; use --columns 1,2 or --columns 2,3")
    if (beside := body.beside(layout.ends)) and not source.columns:
        tell = source.warn if columns.named_ends(list(map(body.name, beside))) else source.note
        tell(f"ignored a second table from column {body.number(beside[0])}; --columns chooses the ends")
    others = [p for p in body.filled if p not in (*layout.ends, *beside) and p >= body.table.index]
    layout.weight, doubt = _weight(body, layout.ends, others)
    between = range(max(layout.ends), layout.weight or 0) if layout.weight in others else ()
    if any(p not in body.filled and not body.name(p) for p in between) and not source.columns and body.header:
        doubt = "it may belong to a second table"
    layout.doubt = "" if konect else doubt
    if source.wants_weights and layout.weight is None and others:
        raise source.error("no column is clearly the weight; name it with --weight NAME, or --columns A,B,W")
    if source.wants_weights and layout.weight in others and not source.weight_name:
        took = f"took column {body.called(layout.weight)} as the weight"
        if layout.doubt:
            source.warn(f"{took}, but {doubt}; --weight gives the right column, by name or by number")
        else:
            source.note(took)
    return layout


def question_named_ends(body: Body) -> None:
    """Warn if a column such as Source, which never meets the other end, may say where each row came from."""
    if body.named_ends is None:
        return
    (first, second), named = body.named_ends, Layout(body, body.named_ends)
    tails, heads = body.column(first), body.column(second)
    if tails.shares(heads) or len(body.rows) < 3:
        return
    for place in body.filled[:_MOST_UNNAMED_ENDS]:
        rival, name = body.column(place), body.name(place)
        if place in named.ends or rival.measures or columns.is_property(name) or columns.is_row_number(name):
            continue
        more_varied = not rival.values_only and len(rival.values) > len(tails.values)
        beside = (place == second - 1 or place < second < first) and (
            more_varied or _meet(rival, heads, 0.25)
        )
        if beside or (not (rival.values_only or tails.distinct) and _meet(rival, heads, 0.25)):
            body.table.source.warn(
                f"took {named} as the ends, but they share no label, and column {body.called(place)} may be "
                f"the first; use {Layout(body, (place, second)).option} if it is, or {named.option} if not"
            )
            return


def _ends(body: Body) -> Layout:
    """The first two columns, or the likeliest others if those are absurd."""
    source, places = body.table.source, body.filled[:_MOST_UNNAMED_ENDS]
    while places[2:] and body.is_index(places[0]):
        places = places[1:]
    layout = plain = Layout(body, (places[0], places[1]) if places[1:] else (0, 1))
    faults: list[str] = []
    # Whoever asks for weights says that the last of three columns of numbers is one.
    if source.wants_weights and len(places) == 3 and not body.header and body.column(places[2]).numeric:
        places = places if _fault(body, plain.ends) else places[:2]
    while places[2:] and (fault := _leading_fault(body, *places[:3])):
        places, faults = places[1:], [*faults, fault]
    fit = (pair for pair in combinations(places, 2) if not _fault(body, pair))
    if first := next(fit, None):
        likelier = [pair for pair in fit if _is_likelier(body, pair, first)]
        meeting = [(a, b) for a, b in likelier if _meet(body.column(a), body.column(b), 0.4)]
        layout = Layout(body, (meeting or likelier or [first])[0])
    tails, heads = map(body.column, layout.ends)
    names = [columns.squashed(body.name(end)) for end in plain.ends]
    if names in (["id", "label"], ["id", "name"]) and tails.shares(heads) <= 0.25:
        cause = f"its columns ({listed(body.header, 4)}) are those of a table of vertices, not of edges"
        raise source.error(f"{cause}; --columns names the two ends")
    if columns.named_weight(body.header) in layout.ends and places[2:]:
        raise source.error(f"cannot tell which of {listed(body.header)} are the ends; --columns names them")
    took, settle = f"took {layout} as the ends", f"use {layout.option} if that is right"
    if layout.ends != plain.ends:
        fault = faults[0] if faults else _fault(body, plain.ends) or f"{plain} hardly form a network"
        source.warn(f"{took}, since {fault}; {settle}, or {plain.option} if not")
    elif layout.ends == columns.alike(body.header):
        layout.named = True
    elif doubt := _doubt(body, places):
        source.warn(f"{took}, but {doubt}; {settle}, or --columns with two others")
    elif places[2:] and (body.header or places[3:]):
        source.note(f"{took} of each edge; --columns chooses others")
    return layout


def _doubt(body: Body, places: list[int]) -> str:
    """Why the first two of these columns may not be the ends, though no others are likelier."""
    if not places[2:]:
        return ""
    first, second, third = map(body.column, places[:3])
    if len(body.filled) - len(body.beside((places[0], places[1]))) >= 5:
        return "the table has five or more columns, and does not name its ends"
    counts = first.consecutive and len(body.rows) >= 10 and not (first.shares(second) or third.values_only)
    if body.numbers_rows(places[0]) or (counts and not all(body.column(p).category for p in places[2:])):
        return "the first may only number the rows"
    if first.shares(second) >= 0.1:
        return ""
    if columns.alike(body.header):
        return "two others have names that are alike"
    kind, other = sorted((first, second), key=lambda column: len(column.values))
    others_vary = first.pairs(second) < other.pairs(third) or bool(body.header and places[3:])
    if kind.category and len(kind.values) <= 2 and others_vary and not third.measures:
        return "one of them may only be the kind of the edge"
    words = not (second.numeric or third.values_only or third.measures)
    if words and (_meet(second, third, 0) or (first.numeric and not body.header and len(third.values) > 5)):
        return "the second and third columns hold the same kind of label"
    numbers = second.numeric and third.whole and not columns.is_quantity(body.name(places[2]))
    if body.header and numbers and first.distinct and not first.numeric:
        return "the first may only name the rows"
    return ""


def _leading_fault(body: Body, first: int, second: int, third: int) -> str:
    """Why the first of three columns stands before the ends, if it does."""
    lead, tails, heads = map(body.column, (first, second, third))
    named, rows = body.numbers_rows(first), len(body.rows)
    alike = tails.numeric == heads.numeric and not (tails.measures or heads.measures)
    alike = alike and heads.numeric == heads.values_only
    # Weights are not sorted, and kinds of edge do not tell apart all the rows that have the same two ends.
    in_order = tails.is_sorted_with(heads) and not heads.moments
    words = alike and not tails.numeric and 2 * lead.pairs(tails) < rows and tails.pairs(heads) == rows
    ticks = lead.rising and not lead.shares(tails) and (words or (in_order and lead.pairs(tails) < rows))
    if ticks or (lead.clock and alike and not tails.moments and lead.shares(tails) < 0.25):
        return f"column {body.called(first)} holds times"
    if not (named or (alike and lead.consecutive and lead.cells[0] in ("0", "1"))):
        return ""
    if 2 * len(tails.values & lead.values) >= len(tails.values):
        among_rows = heads.values <= lead.values or _meet(tails, heads, 0)
        leads = (named and among_rows) or _is_no_tree(lead, tails, heads)
    else:
        varied = heads.whole and len(heads.values) > 9
        edges = varied or in_order
        if len(tails.values) == 1:  # These may be the leaves of a star, its centre, and weights.
            edges = varied and in_order and tails.values != {"0"}
        leads = named or not tails.numeric or edges or (rows >= 5 and _meet(tails, heads, 0.25))
    return f"column {body.called(first)} holds row numbers" if leads else ""


def _is_no_tree(rows: Column, tails: Column, heads: Column) -> bool:
    """Row numbers and then edges look much like `child, parent, weight`. But a tree has no loop or cycle."""
    simple = heads.whole and not tails.loops(heads) and tails.pairs(heads) == len(rows.cells)
    if simple and (rows.loops(tails) or (len(rows.cells) >= 40 and tails.shares(heads) >= 0.7)):
        return True
    ordered = simple and tails.rising and len(rows.cells) >= 10 and heads.values <= rows.values
    if ordered and all(int(tail) < int(head) for tail, head in zip(tails.cells, heads.cells, strict=True)):
        return True
    above = {child: parent for child, parent in zip(rows.cells, tails.cells, strict=True) if child != parent}
    for _ in range(len(above).bit_length()):
        above = {child: above[ancestor] for child, ancestor in above.items() if ancestor in above}
    return bool(above) and not tails.distinct and len(rows.cells) >= 10 and _meet(tails, heads, 0.7)


def _fault(body: Body, pair: Pair) -> str:
    """Why these columns cannot be the ends, if they cannot."""
    a, b = map(body.column, pair)
    for place, found in zip(pair, (a, b), strict=True):
        if (found.measures and a.shares(b) < 0.25) or columns.describes_an_edge(body.name(place)):
            return f"column {body.called(place)} holds dates, quantities or kinds of edge"
        if 2 * found.cells.count("") > len(found.cells):
            return f"column {body.called(place)} is mostly empty"
    pairs = a.pairs(b)
    same = (1 if body.header else 3) < pairs <= 1.05 * min(len(a.values), len(b.values)) and not a.distinct
    return f"{Layout(body, pair)} give one thing two names" if same and not a.shares(b) else ""


def _meet(a: Column, b: Column, least: float) -> bool:
    """Whether two columns share labels as the ends of edges do: more than `least`, and seldom in one row."""
    return a.shares(b) > least and a.loops(b) <= 0.1 and min(len(a.values), len(b.values)) > 1


def _is_likelier(body: Body, pair: Pair, plain: Pair) -> bool:
    """Whether `plain` gives loops, two vertices or two separate sides, while `pair` gives a network."""
    (a, b), (first, second), rows = map(body.column, pair), map(body.column, plain), len(body.rows)
    few = rows > 3 and (first.loops(second) > 0.5 or len(first.values | second.values) <= 2)
    if (first.shares(second) >= 0.1 and not few) or a.numeric != b.numeric or a.measures or b.measures:
        return False
    skipped, simple = [place for place in plain if place not in pair], a.pairs(b) == rows and not a.loops(b)
    named_as_kind = any(columns.is_category(body.name(p)) for p in skipped) and (simple or not a.numeric)
    if pair == columns.alike(body.header) or named_as_kind:
        after_a_number = len(skipped) == 1 and first.numeric and not second.numeric
        return _meet(a, b, 0) or (after_a_number and (simple or not b.category))
    kind = body.column(skipped[0])
    twins = len(kind.values) == 1 and kind.values == body.column(skipped[0] + 2).values
    of_kinds = twins or (len(skipped) == 1 and kind.category)
    repeats = 2 * first.pairs(second) < rows and a.pairs(b) == rows and not b.moments
    if (of_kinds and repeats) or (twins and _meet(a, b, 0) and pair[1] == skipped[0] + 3):
        return True
    # Words and long numbers do not meet by chance, as the items 1 to 20 meet the ratings 1 to 5.
    long = simple and not a.moments and sum(len(value) > 3 for value in a.values & b.values) > 1
    if not a.numeric or (long and (len(skipped) == 1 or kind.category)):
        return _meet(a, b, 0.4) and len(a.values | b.values) > 2
    if simple and first.distinct and not first.numeric and rows >= 10 and _meet(a, b, 0.5):
        return True
    many = min(len(a.values), len(b.values)) >= 10 and a.loops(b) <= 0.02 and a.shares(b) > 0.7
    odd = first.rising or first.moments or first.distinct or first.numeric != second.numeric or kind.category
    matching = rows > 4 and first.distinct and second.distinct and not a.loops(b)
    times = rows > 4 and first.rising and not a.loops(b) and len(first.cells[0]) > 1 + max(map(len, a.cells))
    return _meet(a, b, 0.6) and (few or matching or times or of_kinds or (odd and many))


def _weight(body: Body, ends: Pair, others: list[int]) -> tuple[int | None, str]:
    """The column of the weight, and any reason to doubt it."""
    source = body.table.source
    if source.columns and len(source.columns) > 2 and not source.weight_name:
        return body.place(source.columns[2]), ""
    if source.weight_name and not any(row[-1].startswith("{") for row in body.rows):
        return body.place(source.weight_name), ""
    if not any(body.header):
        between = [p for p in others if min(ends) < p < max(ends) and len(body.column(p).values) > 1]
        others = [p for p in others if p > max(ends)] or [p for p in between if body.column(p).numeric]
        if not others:
            return max(ends) + 1, ""  # Some rows may have a weight that most lack.
    numeric = [place for place in others if body.column(place).values_only and not body.numbers_rows(place)]
    several = "other columns hold numbers too" if len(numeric) > 1 else ""
    own = others + [place for place in range(body.width) if place not in body.filled]
    if (named := columns.named_weight(list(map(body.name, own)))) is not None:
        return own[named], "" if columns.is_surely_weight(body.name(own[named])) else several
    if not numeric:
        return None, ""
    place = min(numeric, key=lambda p: (columns.is_time(body.name(p)), body.column(p).flags))
    found = body.column(place)
    is_id = columns.is_id(body.name(place)) or (len(body.rows) >= 10 and (found.consecutive or found.moments))
    return place, "it looks like an id or a date" if is_id else several
