"""Rows grouped as a figure has them: the first varied name across, and a curve for each value of the rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from runtime.experiments.study.columns import LABELS, Row, is_number, is_stopped, is_unfinished, varied_column


class Point(NamedTuple):
    """The repeats at one place. `values` has the measure in each that has one."""

    x: Any
    values: list[float]
    rows: list[Row]

    @property
    def median(self) -> float:
        return self.quantile(0.5)

    @property
    def unfinished(self) -> list[Row]:
        return list(filter(is_unfinished, self.rows))

    @property
    def stopped(self) -> list[Row]:
        return list(filter(is_stopped, self.rows))

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.values, share)) if self.values else float("nan")


class Curve(NamedTuple):
    """The points of one line. `where` has the value of each varied name but the first."""

    where: dict[str, Any]
    points: list[Point]

    def comparable(self, measure: str) -> list[bool]:
        """Whether each point may be fitted. One with a stopped run may not, since its counts are too low.

        But if all runs were stopped, they are alike, and only their length says nothing.
        """
        all_stopped = all(is_stopped(row) or row["error"] for point in self.points for row in point.rows)
        alike = all_stopped and measure.partition(".")[0] not in ("rounds", "time")
        return [alike or not point.stopped for point in self.points]


def points_of(rows: Sequence[Row], x: str | None, measure: str) -> list[Point]:
    """One for each value in the column `x`: in increasing order if numbers, and else as they come."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[x] if x else None, []).append(row)
    places = sorted(groups) if all(map(is_number, groups)) else list(groups)
    return [Point(place, values_of(groups[place], measure), groups[place]) for place in places]


def values_of(rows: Sequence[Row], measure: str) -> list[float]:
    return [float(value) for row in rows if is_number(value := _figure(row, measure))]


def _figure(row: Row, measure: str) -> Any:
    """A run that never entered a phase spent nothing in it."""
    counted = measure.partition(".")[0]
    if row[measure] is None and counted != measure and is_number(row.get(counted)):
        return 0
    return row[measure]


def curves_of(rows: Sequence[Row], varied: Sequence[str], measure: str) -> list[Curve]:
    across, *rest = [*map(varied_column, varied)] or [""]
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in rest), []).append(row)
    return [
        Curve(dict(zip(varied[1:], where, strict=True)), points_of(own, across, measure))
        for where, own in groups.items()
    ]


def is_numeric(rows: Sequence[Row], varied: Sequence[str]) -> bool:
    """Whether the first varied name is a quantity."""
    return (
        bool(varied) and varied[0] not in LABELS and all(is_number(r[varied_column(varied[0])]) for r in rows)
    )
