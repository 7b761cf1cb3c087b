"""The recovery benchmark's rows as Markdown tables."""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from statistics import fmean

from benchmarks.quality.methods import DIRECT, NIBBLE, SEARCHES
from benchmarks.tables import Row


def tables(rows: Sequence[Row], count: int) -> Iterator[str]:
    for family in ("real", "LFR"):
        if own := [row for row in rows if (row["study"], row["family"]) == ("recovery", family)]:
            for title, column, digits in (
                ("F1", "f1", 2),
                ("conductance", "conductance", 2),
                ("CPU ms", "ms", 1),
            ):
                yield f"Mean {title}, {family} graphs\n\n{_by_method(own, column, digits, count)}"
            if ours := [row for row in own if row["method"] == DIRECT]:
                yield f"The sizes and the alternatives, {family} graphs\n\n{_alternatives(ours)}"
    timed = [row for row in rows if (row["study"], row["family"]) == ("recovery", "real")]
    if {DIRECT, NIBBLE} <= {row["method"] for row in timed}:
        yield f"CPU ms per query\n\n{_ratios(timed, 'ms', DIRECT)}"
    if own := [row for row in rows if row["study"] == "conductance"]:
        for title, column in (
            ("conductance", "conductance"),
            ("size", "size"),
            ("share connected", "connected"),
            ("CPU ms", "ms"),
        ):
            yield f"Mean {title} at no larger size than PageRankNibble's\n\n{_ratios(own, column, *SEARCHES)}"
    if own := [row for row in rows if row["study"] == "scaling"]:
        times = [f"{fmean(_values(own, name, DIRECT, 'ms')):.2f}" for name in _distinct(own, "graph")]
        yield "CPU ms per query as n grows\n\n" + _markdown(_distinct(own, "graph"), [[DIRECT, *times]])


def _by_method(rows: Sequence[Row], column: str, digits: int, count: int) -> str:
    """A figure from fewer than `count` queries has their number in brackets, and its row has no mean.

    Beside the F1 is the share of all the method's answers that are connected.
    """
    graphs, lines = _distinct(rows, "graph"), []
    for method in _distinct(rows, "method"):
        samples = [_values(rows, name, method, column) for name in graphs]
        cells = [_cell(sample, digits, count) for sample in samples]
        mean_digits = digits if column == "ms" else digits + 1
        whole = all(len(sample) == count for sample in samples)
        cells.append(f"{fmean(map(fmean, samples)):.{mean_digits}f}" if whole else "-")
        if column == "f1":
            cells.append(f"{fmean(row['connected'] for row in rows if row['method'] == method):.1%}")
        lines.append([method, *cells])
    return _markdown([*graphs, "mean", *(["connected"] if column == "f1" else [])], lines)


def _cell(sample: Sequence[float], digits: int, count: int) -> str:
    mean = f"{fmean(sample):.{digits}f}" if sample else "-"
    return f"{mean} ({len(sample)})" if len(sample) < count else mean


def _alternatives(rows: Sequence[Row]) -> str:
    figures: dict[str, Callable[[Row], float]] = {
        "Share over twice too large": lambda row: row["size"] > 2 * row["true_size"],
        "Share under half the size": lambda row: 2 * row["size"] < row["true_size"],
        "F1 of the best of the three": itemgetter("best_f1"),
        "Alternatives a query": itemgetter("alternatives"),
    }
    graphs, lines = _distinct(rows, "graph"), []
    for title, figure in figures.items():
        means = [fmean(figure(row) for row in rows if row["graph"] == name) for name in graphs]
        lines.append([title, *(f"{mean:.2f}" for mean in means), f"{fmean(means):.3f}"])
    return _markdown([*graphs, "mean"], lines)


def _ratios(rows: Sequence[Row], column: str, *ours: str) -> str:
    graphs = _distinct(rows, "graph")
    theirs = [fmean(_values(rows, name, NIBBLE, column)) for name in graphs]
    lines = [[NIBBLE, *map(_three_digits, theirs)]]
    for method in ours:
        mine = [fmean(_values(rows, name, method, column)) for name in graphs]
        ratios = [f"{one / other:.2f}" if other else "-" for one, other in zip(mine, theirs, strict=True)]
        lines += [[method, *map(_three_digits, mine)], ["ratio", *ratios]]
    return _markdown(graphs, lines)


def _three_digits(value: float) -> str:
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def _values(rows: Sequence[Row], graph: str, method: str, column: str) -> list[float]:
    return [row[column] for row in rows if (row["graph"], row["method"]) == (graph, method)]


def _distinct(rows: Sequence[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows))


def _markdown(headings: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    head, *body = ("| " + " | ".join(line) + " |" for line in [["", *headings], *lines])
    return "\n".join([head, "|---|" + "--:|" * len(headings), *body])
