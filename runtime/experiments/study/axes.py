"""The look of a panel: a line through the medians in a band of the range, on axes that suit the numbers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from runtime.experiments.study.curves import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.lines import Line2D

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLORS = BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
# The multiples of each power of ten that get a tick, on an axis that spans less than a ratio.
_LOG_TICKS = ((10, (1, 2, 3, 5)), (300, (1, 2, 5)), (np.inf, (1,)))


def draw_points(axes: "Axes", points: Sequence[Point], label: str, **style: Any) -> "Line2D":
    """A point with no values leaves a gap."""
    xs = [point.x for point in points]
    [line] = axes.plot(xs, [p.median for p in points], label=label, **{"marker": "o", "ms": 4, **style})
    low, high = ([point.quantile(share) for point in points] for share in (0, 1))
    axes.fill_between(xs, low, high, color=line.get_color(), alpha=0.18, lw=0)
    return line


def spaced_by_ratio(values: Sequence[float]) -> bool:
    """Whether values lie more evenly on a logarithmic axis.

    >>> spaced_by_ratio([10, 20, 40]), spaced_by_ratio([10, 20, 30]), spaced_by_ratio([0, 1, 10])
    (True, False, False)
    """
    places = np.unique(np.array(values, dtype=float))
    if len(places) < 2 or places[0] <= 0:
        return False
    if len(places) == 2:
        return bool(places[1] >= 10 * places[0])
    plain, logarithmic = (np.diff(at).max() / np.ptp(at) for at in (places, np.log(places)))
    return bool(logarithmic < plain)


def number_axis(axis: "Axis", ticks: Sequence[float] = ()) -> None:
    """Plain numbers along an axis whose scale and limits are set, at `ticks` if there are any."""
    from matplotlib.ticker import (
        FixedLocator,
        FuncFormatter,
        LogLocator,
        MaxNLocator,
        NullFormatter,
        NullLocator,
    )

    low, high = sorted(axis.get_view_interval())
    if ticks:
        axis.set_major_locator(FixedLocator(ticks))
        axis.set_minor_locator(NullLocator())
    elif axis.get_scale() == "log":
        multiples = next(chosen for ratio, chosen in _LOG_TICKS if high < ratio * low)
        axis.set_major_locator(LogLocator(subs=multiples))
    else:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=high - low > 2))
    axis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
    axis.set_minor_formatter(NullFormatter())


def frame(axes: "Axes") -> None:
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def plain_number(value: float) -> str:
    """
    >>> [plain_number(value) for value in (0.03, 1024, 2000, 1e6)]
    ['0.03', '1024', '2k', '1M']
    """
    for unit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if unit <= abs(value) < 1000 * unit and value % (unit / 10) == 0:
            return f"{value / unit:g}{suffix}"
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:g}"
