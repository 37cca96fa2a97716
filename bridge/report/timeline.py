"""A run's clock, as the charts divide and name it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bridge.arrays import Ints
from bridge.report.charts import GREY, Json
from bridge.units import DAY_S, HOUR_S, clock

_ROUND_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, *(HOUR_S * hours for hours in (1, 2, 3, 6, 12, 24, 48))]


def round_step_s(span_s: float, most: int) -> int:
    """The shortest round duration that covers the span in at most so many steps."""
    least = span_s / most
    return next((step for step in _ROUND_S if step >= least), DAY_S * math.ceil(least / DAY_S))


def duration(seconds: int) -> str:
    for unit, size in (("h", HOUR_S), ("min", 60)):
        if seconds % size == 0:
            return f"{seconds // size} {unit}"
    return f"{seconds} s"


@dataclass(frozen=True)
class Timeline:
    """Seconds after the first day's midnight."""

    begin_s: int
    start_s: int
    """The end of the warm-up."""
    end_s: int
    """When requests stop."""
    stopped_s: int
    """When the simulation ended."""

    @property
    def has_days(self) -> bool:
        return self.end_s - self.start_s > DAY_S

    @property
    def midnight_s(self) -> int:
        """When day 1 begins. The tables count from the midnight before where a warm-up reaches back to that day."""
        return self.start_s // DAY_S * DAY_S

    def name(self, time_s: int) -> str:
        day, clock_s = divmod(time_s - self.midnight_s, DAY_S)
        return f"Day {day + 1}, {clock(clock_s)}" if self.has_days or day < 0 else clock(time_s - self.midnight_s)

    def marks(self, until_s: int, most: int) -> Ints:
        """At least two round times at even steps, which enclose the run up to `until_s`."""
        step_s = round_step_s(until_s - self.begin_s, most)
        first = self.begin_s // step_s
        return step_s * np.arange(first, max(math.ceil(until_s / step_s), first + 1) + 1)

    def names(self, marks: Ints) -> list[str]:
        return [self.name(time_s) for time_s in marks.tolist()]

    def layout(self, marks: Ints) -> Json:
        """An axis with a category for each mark, and the warm-up shaded."""
        step_s = int(marks[1] - marks[0])
        tick_s = math.lcm(step_s, round_step_s(float(marks[-1] - marks[0]), 7))
        ticks = np.flatnonzero(marks % tick_s == 0)
        if len(ticks) < 2:
            ticks = np.arange(0, len(marks), math.ceil(len(marks) / 7))
        layout: Json = {
            "hovermode": "x unified",
            "xaxis": {
                "type": "category",
                "categoryorder": "array",
                "categoryarray": self.names(marks),
                "tickvals": self.names(marks[ticks]),
                "range": [0, len(marks) - 1],
                "ticks": "outside",
                "showgrid": False,
            },
        }
        if self.begin_s < self.start_s:
            shade = {"type": "rect", "x0": 0, "x1": float(self.start_s - marks[0]) / step_s, "y0": 0, "y1": 1}
            caption = {"text": "warm-up", "textposition": "top left", "yanchor": "bottom", "padding": 0}
            look = {"yref": "paper", "fillcolor": GREY, "opacity": 0.3, "line": {"width": 0}, "label": caption}
            layout["shapes"] = [shade | look]
        return layout


def count_between(marks: Ints, times_s: ArrayLike, weights: ArrayLike | None = None) -> Ints:
    """How many times lie from each mark up to the next. The last step also takes what comes after it."""
    steps = ((np.asarray(times_s, dtype=float) - marks[0]) // (marks[1] - marks[0])).astype(int)
    return np.bincount(steps.clip(0, len(marks) - 2), weights, minlength=len(marks) - 1).astype(int)


def count_by(marks: Ints, times_s: ArrayLike) -> Ints:
    """How many times lie at or before each mark. NaN is a time that never came."""
    steps = np.ceil((np.asarray(times_s, dtype=float) - marks[0]) / (marks[1] - marks[0]))
    return np.bincount(steps[steps < len(marks)].clip(0).astype(int), minlength=len(marks)).cumsum()
