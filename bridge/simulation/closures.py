"""The roads that are closed to the fleet, and when."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bridge.arrays import Ints

NOTICE_S = 60
"""The fleet keeps out from this long before, since meso halts a vehicle that is on an edge when it closes."""


class Closure(NamedTuple):
    """A time during which an edge is closed."""

    edge: int
    begin_s: float
    end_s: float


class Closures:
    """All the closures of a run, each brought forward by `NOTICE_S`."""

    def __init__(self, closures: Iterable[Closure] = ()) -> None:
        spans: list[Closure] = []
        for edge, begin_s, end_s in sorted(closures):
            if spans and spans[-1].edge == edge and begin_s - NOTICE_S <= spans[-1].end_s:
                spans[-1] = spans[-1]._replace(end_s=max(end_s, spans[-1].end_s))
            else:
                spans.append(Closure(edge, begin_s - NOTICE_S, end_s))
        edge_of_span, self._begin_s, self._end_s = np.ceil(np.array(spans, dtype=float).reshape(-1, 3)).T
        self._edge = edge_of_span.astype(np.int64)
        self._changes_s = sorted({*self._begin_s.tolist(), *self._end_s.tolist()})

    def __len__(self) -> int:
        return len(self._edge)

    def change_at(self, time_s: int) -> bool:
        """Whether an edge closes or opens in that second."""
        return bisect_right(self._changes_s, time_s) > bisect_right(self._changes_s, time_s - 1)

    def closed_at(self, time_s: float) -> Ints:
        return self._edge[(self._begin_s <= time_s) & (time_s < self._end_s)]

    def open_again_s(self, edges: Ints, time_s: float) -> float:
        """When the last of these edges that are closed at `time_s` opens."""
        holds = (self._begin_s <= time_s) & (time_s < self._end_s) & np.isin(self._edge, edges)
        return float(self._end_s[holds].max(initial=-math.inf))
