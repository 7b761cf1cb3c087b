"""The true count of messages by round and phase, in a bounded number of bars."""

import re
from collections import Counter
from typing import Any

from runtime.wording import clipped

MAX_BARS = 4096
# One for each colour of the page. The last stands for all the phases that came too late to have their own.
MAX_SERIES = 10
# A search or a sparse cut repeats its phases under a numbered prefix.
_ATTEMPT = re.compile(r"^(?:guess|sample) \d+: ")


class Traffic:
    """The chart's bars, each of `width` rounds. The width doubles whenever the run outgrows them."""

    def __init__(self) -> None:
        self.width = 1
        self.last_round = -1
        self._series: dict[str, int] = {}
        self._bits: Counter[int] = Counter()
        self._bars: Counter[tuple[int, int]] = Counter()

    def series_of(self, phase: str) -> int:
        name = _ATTEMPT.sub("", phase)
        if name not in self._series and len(self._series) < MAX_SERIES - 1:
            self._series[name] = len(self._series)
        return self._series.get(name, MAX_SERIES - 1)

    def add(self, round: int, phase: str, messages: int, bits: int) -> None:
        self.last_round = round
        while round // self.width >= MAX_BARS:
            self.width *= 2
            narrow, self._bars = self._bars, Counter()
            for (bar, series), count in narrow.items():
                self._bars[bar // 2, series] += count
        series = self.series_of(phase)
        self._bars[round // self.width, series] += messages
        self._bits[series] += bits

    def to_json(self) -> dict[str, Any]:
        """The totals of each series, and `bars` as (bar, series, messages)."""
        names = [*map(clipped, self._series), "other phases"]
        totals: Counter[int] = Counter()
        for (_, series), count in self._bars.items():
            totals[series] += count
        return {
            "width": self.width,
            "series": [
                {"name": names[s], "messages": totals[s], "bits": self._bits[s]} for s in sorted(totals)
            ],
            "bars": [[bar, series, count] for (bar, series), count in sorted(self._bars.items())],
        }
