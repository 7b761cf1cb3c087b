"""A finished study: its rows, their medians and exponents, and its figure."""

import base64
import html
import io
import os
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from actors import InputError
from runtime.atomic import replacing
from runtime.engines.results import json_versions
from runtime.experiments.study.bounds import Bound, bound_texts
from runtime.experiments.study.columns import (
    DIAMETER,
    Row,
    as_list,
    find_measure,
    is_failed,
    is_number,
    is_out_of_memory,
)
from runtime.experiments.study.curves import Point, curves_of, is_numeric
from runtime.experiments.study.figure import check_figure, draw, save
from runtime.experiments.study.fit import Fit, fit_curve
from runtime.experiments.study.run_graphs import Diameters
from runtime.wording import Noted, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Bounds = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None

_QUANTILES = {"median": 0.5, "lower_quartile": 0.25, "upper_quartile": 0.75, "least": 0, "most": 1}


@dataclass(frozen=True, repr=False)
class Study(Noted):
    """The result of `study`: a row for each run, with their summary, exponents and figure.

    A method's `measure` is a column, or a phase for its rounds. None is what the study was asked for.

    Attributes
    ----------
    rows
        A dict for each run, all with the same keys: its varied values, `rng`, counts and "error".
    varied
        The names that were varied.
    notes, warnings
        What to know about the study, and the part of it which says that figures may mislead.

    Examples
    --------
    >>> import heatsweep
    >>> found = heatsweep.study("luby", "clique:{n}", vary={"n": [3, 5]}, repeats=4, measure="cut")
    >>> [(line["at"], line["mean"]) for line in found.summary()]
    [({'n': 3}, 2.0), ({'n': 5}, 4.0)]
    """

    rows: list[Row]
    varied: tuple[str, ...]
    notes: tuple[str, ...]
    _shown: tuple[str, ...] = field(default=(), compare=False)
    _bounds: tuple[str, ...] = field(default=(), compare=False)
    _has_properties: bool = field(default=False, compare=False)
    _diameters: Diameters = field(default_factory=Diameters, compare=False)

    @property
    def failures(self) -> list[Row]:
        """The rows of the runs that failed, each with its "error"."""
        return list(filter(is_failed, self.rows))

    def to_pandas(self) -> Any:
        """The rows as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_pandas needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.rows)

    def summary(self, measure: str | Sequence[str] | None = None) -> list[Row]:
        """For each measure and point: the median, mean, quartiles, least and most of the runs with a value.

        Those are the `runs`, of which some may be `unfinished` or `stopped`. The `failed` ones have no value.
        `held` is the share of runs that did not fail, if the study was given `holds`.
        """
        return [
            {
                "measure": column,
                "at": dict(zip(self.varied, [point.x, *curve.where.values()], strict=False)),
                "runs": len(point.values),
                "failed": len(list(filter(is_failed, point.rows))),
                "unfinished": len(point.unfinished),
                "stopped": len(point.stopped),
                "held": _share_held(point) if self._has_properties else None,
                "mean": statistics.fmean(point.values) if point.values else None,
                **{name: point.quantile(q) if point.values else None for name, q in _QUANTILES.items()},
            }
            for column in self._summarised(measure)
            for curve in curves_of(self.rows, self.varied, column)
            for point in curve.points
        ]

    def fits(self, measure: str | Sequence[str] | None = None) -> list[Fit]:
        """The exponent of each measure on each curve, if the first varied name is a quantity.

        A fit has `measure`, `where`, `exponent`, its 95% `interval`, and the `reason` if there is none.
        """
        return [
            fit_curve(curve, self.varied[0], column)
            for column in self._columns(measure)
            if is_numeric(self.rows, self.varied)
            for curve in curves_of(self.rows, self.varied, column)
        ]

    def figure(self, measure: str | Sequence[str] | None = None, bound: Bounds = None) -> "Figure":
        """A matplotlib figure with a panel for each measure.

        A bound goes in the first panel, or in that of the measure which it names, as in "messages=2*m".
        The study's own bounds go only with its own measures.
        """
        texts = self._bounds if bound is None and measure is None else bound_texts(bound)
        bounds = [Bound(text, self.varied) for text in texts]
        if not (columns := self._columns(measure)):
            raise InputError("every run failed, so there is nothing to draw")
        panels: dict[str, list[Bound]] = {column: [] for column in columns}
        for one in bounds:
            for column in self._columns(one.measure) if one.measure else columns[:1]:
                panels.setdefault(column, []).append(one)
        needs_diameter = any(DIAMETER in one.columns for one in bounds)
        return draw(self._diameters.added_to(self.rows) if needs_diameter else self.rows, self.varied, panels)

    def plot(
        self,
        path: str | os.PathLike[str],
        measure: str | Sequence[str] | None = None,
        bound: Bounds = None,
    ) -> None:
        """Write the figure as .png, .svg or .pdf."""
        kind, figure = check_figure(path), self.figure(measure, bound)
        with replacing(path) as file:
            save(figure, file, kind)

    def to_json(self) -> dict[str, Any]:
        """What `study --json` prints, with None for a measure that gave NaN or infinity."""
        rows = [
            {c: None if isinstance(v, float) and not is_number(v) else v for c, v in r.items()}
            for r in self.rows
        ]
        return {
            **json_versions(),
            "varied": list(self.varied),
            "rows": rows,
            "summary": self.summary(),
            "fits": [asdict(fit) for fit in self.fits()],
            **self._notes_json(),
        }

    def _summarised(self, measure: str | Sequence[str] | None) -> list[str]:
        """The columns of a summary. That no run held is a finding, though nothing was measured."""
        return self._columns(measure) or (["rounds"] if self._has_properties else [])

    def _columns(self, measure: str | Sequence[str] | None) -> list[str]:
        """By default the rounds, or what the direct engine has in their place."""
        if all(row["error"] for row in self.rows):
            return []
        names = as_list(measure) or self._shown
        usual = (
            c for c in ("rounds", "conductance", "support") if any(is_number(r.get(c)) for r in self.rows)
        )
        return list(
            {c: None for name in names or [next(usual)] for c in find_measure(name, self.rows, self.varied)}
        )

    def __repr__(self) -> str:
        lines = []
        for column, cells in summary_cells(self).items():
            widths = [max(map(len, texts)) for texts in zip(*cells, strict=True)]
            lines += ["  ".join(map(str.rjust, line, widths)) for line in cells]
            lines += map(str, self.fits(column))
        if failures := self.failures:
            lines.append(
                f"{len(failures):,} of {len(self.rows):,} runs failed, such as: {failures[0]['error']}"
            )
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_png_(self) -> bytes | None:
        try:
            figure = self.figure()
        except InputError:
            return None
        image = io.BytesIO()
        save(figure, image, "png", dpi=130)
        return image.getvalue()

    def _repr_html_(self) -> str:
        image = self._repr_png_()
        source = f"data:image/png;base64,{base64.b64encode(image or b'').decode()}"
        picture = f'<img alt="The figure of the study" src="{source}">' if image else ""
        return f"{picture}<pre>{html.escape(repr(self))}</pre>"


def _share_held(point: Point) -> float | None:
    held = [not row["error"] for row in point.rows if not is_out_of_memory(row)]
    return held.count(True) / len(held) if held else None


def summary_cells(study: Study) -> dict[str, list[list[str]]]:
    """Each measure's summary as text, under its headings."""
    return {measure: _cells(study, measure) for measure in study._summarised(None)}


def _cells(study: Study, measure: str) -> list[list[str]]:
    """A single run at each point has no spread."""
    lines = study.summary(measure)
    spread = any(line["runs"] + line["failed"] > 1 for line in lines)
    headings = [f"median {measure}", "mean", "quartiles", "range", "runs"] if spread else [measure]
    troubles = [name for name in ("unfinished", "stopped", "failed") if any(line[name] for line in lines)]
    held = ["held"] if study._has_properties else []
    cells = [[*study.varied, *headings, *troubles, *held]]
    for line in lines:
        median, lower, upper, least, most = (_number(line[name]) for name in _QUANTILES)
        spans = [f"{lower} to {upper}", f"{least} to {most}"] if line["runs"] else ["-", "-"]
        figures = [median, _number(line["mean"]), *spans, str(line["runs"])] if spread else [median]
        place = [printable(str(value)) for value in line["at"].values()]
        share = ["-" if line[name] is None else f"{100 * line[name]:.4g}%" for name in held]
        cells.append([*place, *figures, *(str(line[name]) for name in troubles), *share])
    return cells


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
