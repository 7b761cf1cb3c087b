"""A study's figure, with a panel for each measure, sized for a column of a paper. It needs matplotlib."""

import importlib.util
import itertools
import math
import os
import re
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from actors import InputError
from runtime.atomic import check_writable
from runtime.experiments.study.axes import COLORS, draw_points, frame, number_axis, spaced_by_ratio
from runtime.experiments.study.bounds import Bound
from runtime.experiments.study.columns import Row, is_number, is_stopped, is_unfinished, varied_column
from runtime.experiments.study.curves import Curve, curves_of, is_numeric, values_of
from runtime.experiments.study.fit import Fit, fit_curve
from runtime.wording import counted, how_to_install, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With no date and no version in it, a figure of the same rows is the same file.
_METADATA = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SYMBOLS = {"epsilon": "ε", "phi": "φ", "alpha": "α", "log2": "log₂", "log10": "log₁₀", "sqrt": "√"}
_MARKERS, _DASHES = "os^Dv<>p", ("-", "-.", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))
_BOUND_DASHES = ("--", ":", (0, (8, 2, 1, 2)))
# The runs whose counts may be too low, and how each kind is marked.
_DOUBTFUL = {"unfinished": (is_unfinished, "x"), "stopped": (is_stopped, "s")}
_PANEL_INCHES = 4.4, 3.2
_LEGEND_LINE_INCHES, _LEGEND_CHARACTERS = 0.2, 62
_MOST_TICKS, _MOST_ACROSS = 7, 3

# What is drawn, by its words in the legend. Those are matplotlib's text, with formulas between dollar signs.
_Entries = dict[str, Any]


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError(f"a figure needs matplotlib: {how_to_install('plots')}")


def check_figure(path: str | os.PathLike[str]) -> str:
    """Refuse, before any run, a figure that could not be written. Gives its format."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in _METADATA:
        raise InputError(
            f"cannot write {printable(os.fspath(path))}: the name must end in .png, .svg or .pdf"
        )
    require_matplotlib()
    check_writable(path)
    return kind


def save(figure: "Figure", file: BinaryIO, kind: str, dpi: int = 300) -> None:
    """A PDF gets TrueType fonts, since publishers refuse matplotlib's usual Type 3."""
    import matplotlib

    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "heatsweep"}):
        figure.savefig(file, format=kind, dpi=dpi, metadata=_METADATA[kind])


def draw(rows: Sequence[Row], varied: Sequence[str], panels: Mapping[str, Sequence[Bound]]) -> "Figure":
    """The figure of some rows. `panels` has the bounds of each measure."""
    require_matplotlib()
    import matplotlib
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from runtime.experiments.study.notebook_figure import NotebookFigure

    across = min(len(panels), _MOST_ACROSS) if len(panels) != 4 else 2
    down = math.ceil(len(panels) / across)
    # A label is the user's text, in which a dollar sign is no formula.
    with matplotlib.rc_context({"text.parse_math": False}):
        figure, legend_lines = NotebookFigure(layout=ConstrainedLayoutEngine(wspace=0.05)), []
        for place, (measure, bounds) in enumerate(panels.items()):
            axes = figure.add_subplot(down, across, place + 1)
            entries = _panel(axes, rows, varied, measure, bounds)
            title = ", ".join(map(_words, varied[1:]))
            legend_lines.append(_legend(figure if len(panels) == 1 else axes, entries, title))
        figure.axes[0].set_title(_caption(rows, varied), loc="left", fontsize=8, color="0.35")
    height = _PANEL_INCHES[1] + _LEGEND_LINE_INCHES * max(legend_lines)
    figure.set_size_inches(_PANEL_INCHES[0] * across, height * down)
    return figure


def _panel(
    axes: "Axes", rows: Sequence[Row], varied: Sequence[str], measure: str, bounds: Sequence[Bound]
) -> _Entries:
    curves = curves_of(rows, varied, measure)
    xs = [point.x for point in curves[0].points]
    along = is_numeric(rows, varied) and len(xs) > 1
    entries: _Entries = {}
    marked: dict[str, list[tuple[float, float]]] = {kind: [] for kind in _DOUBTFUL}
    for place, (curve, style) in enumerate(zip(curves, _styles(curves), strict=True)):
        label = _escaped(", ".join(map(str, curve.where.values())))
        if along:
            spots = np.array(xs, dtype=float)
            drawn: Any = draw_points(axes, curve.points, "", **style)
            label = ": ".join(filter(None, (label, _growth(fit_curve(curve, varied[0], measure)))))
        else:
            shift = (place - (len(curves) - 1) / 2) * min(0.15, 0.6 / len(curves))
            low, middle, high = (np.array([p.quantile(q) for p in curve.points]) for q in (0, 0.5, 1))
            spots, spans = np.arange(len(xs)) + shift, [middle - low, high - middle]
            drawn = axes.errorbar(spots, middle, spans, capsize=3, **{**style, "ls": "none", "ms": 5})
        if label:
            drawn.set_label(label)
            entries[label] = drawn
        for kind, (is_of_kind, _) in _DOUBTFUL.items():
            for spot, point in zip(spots, curve.points, strict=True):
                marked[kind] += [(spot, y) for y in values_of(list(filter(is_of_kind, point.rows)), measure)]
    by_ratio = along and spaced_by_ratio(xs)
    for bound, dashes in zip(bounds, itertools.cycle(_BOUND_DASHES)):
        across = varied_column(varied[0]) if along else None
        entries |= _draw_bound(axes, curves, measure, bound, across, by_ratio, dashes)
    for kind, (_, marker) in _DOUBTFUL.items():
        if marked[kind]:
            [entries[f"{kind} run"]] = axes.plot(
                *np.transpose(marked[kind]), marker, color="0.15", ms=8, mfc="none"
            )
    if along:
        axes.update_datalim([(x, 0) for x in xs], updatey=False)  # Also where every run failed.
        axes.set_xscale("log" if by_ratio else "linear")
        number_axis(axes.xaxis, xs if _spread_out(xs, by_ratio) else ())
    else:
        names = ["" if not varied else str(x) for x in xs]
        slant: dict[str, Any] = (
            {"rotation": 30, "ha": "right"} if max(map(len, names)) * len(names) > 48 else {}
        )
        axes.set_xticks(range(len(xs)), names, **slant)
        axes.set_xlim(-0.5, len(xs) - 0.5)
    _scale_heights(axes, by_ratio)
    axes.set(xlabel=_words(varied[0]) if varied else "", ylabel=_measure_words(measure))
    frame(axes)
    return entries


def _growth(fit: Fit) -> str:
    """The exponent and half the width of its interval, or nothing if there is no fit."""
    if fit.exponent is None or fit.interval is None:
        return ""
    name = _escaped(_words(fit.name))
    power = rf"∝ {name}$^{{{fit.exponent:z.2f} \pm {fit.interval[1] - fit.exponent:z.2f}}}$"
    return f"{power}, or a + b log {name}" if fit.logarithm_fits else power


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _styles(curves: Sequence[Curve]) -> list[dict[str, Any]]:
    """The second varied name sets the colour, and any later ones the dashes. Markers serve in grey print."""
    from matplotlib import colormaps

    keys = [tuple(curve.where.values()) for curve in curves]
    seconds, laters = (list(dict.fromkeys(key[part] for key in keys)) for part in (slice(1), slice(1, None)))
    colors = (
        COLORS if len(seconds) <= len(COLORS) else colormaps["viridis"](np.linspace(0, 0.9, len(seconds)))
    )
    return [
        {
            "color": colors[seconds.index(key[:1])],
            "marker": _MARKERS[seconds.index(key[:1]) % len(_MARKERS)],
            # Where a variant changes nothing, the larger marker of the first curve still shows beneath it.
            "ms": 7 if key == keys[0] != keys[-1] else 4,
            "ls": _DASHES[laters.index(key[1:]) % len(_DASHES)],
            **({"mfc": "white"} if laters.index(key[1:]) % 2 else {}),
        }
        for key in keys
    ]


def _draw_bound(
    axes: "Axes",
    curves: Sequence[Curve],
    measure: str,
    bound: Bound,
    x: str | None,
    by_ratio: bool,
    dashes: Any,
) -> _Entries:
    """Once if it is the same for all curves. A constant is fitted to the first curve."""
    at_points = [np.array([_median([bound.at(row) for row in p.rows]) for p in c.points]) for c in curves]
    scale, label = 1.0, _formula(bound.text)
    if bound.scaled:
        with np.errstate(all="ignore"):
            ratios = np.log([point.median for point in curves[0].points] / at_points[0])
        scale = float(np.exp(_median(ratios[curves[0].comparable(measure)].tolist())))
        label += f", c = {scale:.3g}"
    distinct = {heights.tobytes(): (curve, heights) for curve, heights in zip(curves, at_points, strict=True)}
    for curve, heights in distinct.values():
        places = np.array([p.x for p in curve.points] if x else range(len(heights)), dtype=float)
        rows = [row for point in curve.points for row in point.rows if not row["error"]]
        if x and rows and all(bound.at({**rows[0], x: row[x]}) == bound.at(row) for row in rows):
            places = (np.geomspace if by_ratio else np.linspace)(places[0], places[-1], 100)
            heights = np.array([bound.at({**rows[0], x: place}) for place in places.tolist()])
        style = {"ls": dashes} if x else {"ls": "none", "marker": "_", "ms": 24}
        [line] = axes.plot(places, scale * heights, color="black", lw=1.2, label=label, **style)
    return {_escaped(label): line}


def _median(values: Sequence[float]) -> float:
    finite = list(filter(is_number, values))
    return float(np.median(finite)) if finite else float("nan")


def _spread_out(xs: Sequence[float], by_ratio: bool) -> bool:
    """Whether each value has room for a tick of its own."""
    places = np.log(np.array(xs, dtype=float)) if by_ratio else np.array(xs, dtype=float)
    return len(xs) <= _MOST_TICKS and bool(np.diff(places).min() > np.ptp(places) / 10)


def _scale_heights(axes: "Axes", by_ratio: bool) -> None:
    """Logarithmic if the lines span a wide range. A plain axis starts at 0, so a small change looks small."""
    low, high = axes.dataLim.intervaly
    heights = [y for line in axes.lines for y in np.asarray(line.get_ydata(), float).tolist() if is_number(y)]
    if low > 0 and heights and max(heights) >= (4 if by_ratio else 30) * min(heights):
        axes.set_yscale("log")
    elif 0 <= low <= high:
        axes.set_ylim(0 if low else -0.03 * (high or 1), 1.1 * high or 1)
    number_axis(axes.yaxis)


def _caption(rows: Sequence[Row], varied: Sequence[str]) -> str:
    repeats = len(curves_of(rows, varied, "rng")[0].points[0].rows)
    parts = [f"median and range of {repeats:,} runs" if repeats > 1 else "one run at each point"]
    for kind, (is_of_kind, _) in _DOUBTFUL.items():
        if count := len(list(filter(is_of_kind, rows))):
            parts.append(f"{count:,} of {counted(len(rows), 'run')} {kind}")
    if failed := len([row for row in rows if row["error"]]):
        parts.append(f"{counted(failed, 'failed run')} left out")
    return textwrap.fill("; ".join(parts), _LEGEND_CHARACTERS)


def _legend(owner: "Figure | Axes", entries: _Entries, title: str) -> int:
    """Put it under its panel, where it hides nothing. Gives the number of its lines."""
    from matplotlib.axes import Axes
    from matplotlib.transforms import ScaledTranslation

    if not entries:
        return 0
    place: dict[str, Any] = {"loc": "outside lower center"}
    if isinstance(owner, Axes):
        labels = owner.xaxis.get_tightbbox() or owner.bbox
        inches = (labels.y0 - owner.bbox.y0) / owner.figure.dpi
        below = owner.transAxes + ScaledTranslation(0, inches, owner.figure.dpi_scale_trans)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    widest = max(len(re.sub(r"[$^{}]|\\pm", "", label)) for label in entries)
    lines = math.ceil(len(entries) / max(1, _LEGEND_CHARACTERS // (widest + 8)))
    legend = owner.legend(
        entries.values(),
        [" "] * len(entries),
        ncols=math.ceil(len(entries) / lines),
        frameon=False,
        title=title or None,
        fontsize=9,
        title_fontsize=9,
        columnspacing=1.2,
        borderpad=0.4,
        **place,
    )
    for text, label in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=True)  # matplotlib would drop a label that begins with an underscore.
    return lines + 1 if title else lines


def _words(name: str) -> str:
    return _SYMBOLS.get(name, name.replace("_", " "))


def _measure_words(column: str) -> str:
    """
    >>> [_measure_words(column) for column in ("rounds.walk", "machines.rounds", "result.size")]
    ['rounds in walk', 'machines: rounds', 'size found']
    """
    kind, _, part = column.partition(".")
    if not part:
        return _words(kind)
    spelt = {"result": f"{_words(part)} found", "parameters": _words(part)}
    return spelt.get(
        kind, f"{kind} in {part}" if kind in ("rounds", "messages", "bits") else f"{kind}: {_words(part)}"
    )


def _formula(text: str) -> str:
    """
    >>> _formula("c * log2(n)**2 / epsilon")
    'c·log₂(n)² / ε'
    """
    text = re.sub(r"\w+", lambda word: _SYMBOLS.get(word[0], word[0]), text.replace("**", "^"))
    text = re.sub(r"\s*\^\s*([23])(?![\d.])", lambda power: "²³"[int(power[1]) - 2], text)
    return re.sub(r"\s*\*\s*", "·", text)
