"""The next horizon repeats the last one (de Souza et al. 2020; the naive forecast of Pouls et al.).

The rates are taken from as far back as the question reaches ahead, and from at least a quarter hour.
The nights between days count neither way.
"""

import numpy as np
from scipy import sparse

from bridge.arrays import Floats
from bridge.control.forecasts.tally import Forecaster, Geography, Tally
from bridge.demand.trips import Period
from bridge.units import QUARTER_HOUR_S


class Recent(Forecaster):
    """Forecasts that the latest requests will repeat."""

    def __init__(self, geography: Geography, period: Period) -> None:
        self._geography = geography
        self._period = period

    def departures(self, from_s: float, to_s: float) -> Floats:
        counted, scale = self._look_back(from_s, to_s)
        return scale * Tally(self.seen, self._geography).departures(*counted)

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        """Where requests repeat, as many rides end within a horizon as begin in it."""
        return np.asarray(self.flows(from_s, to_s).sum(axis=0), dtype=float)

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        counted, scale = self._look_back(from_s, to_s)
        return scale * Tally(self.seen, self._geography).flows(*counted)

    def _look_back(self, from_s: float, to_s: float) -> tuple[tuple[float, float], float]:
        """The window that is counted, and the length of the question over the length of that window."""
        period = self._period
        known_until_s = self.now_s + 1
        known_s = period.open_s(known_until_s)
        window_s = min(period.open_s(to_s) - known_s, known_s - period.open_s(period.begin_s))
        window_s = max(window_s, QUARTER_HOUR_S)
        asked_s = max(period.open_s(min(to_s, period.end_s)) - period.open_s(from_s), 0)
        return (period.time_after(known_s - window_s), known_until_s), asked_s / window_s
