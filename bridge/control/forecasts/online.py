"""The mean of like days, corrected by today's counts: Dandl et al. 2019, (14).

The weights e^-j are divided by their sum. As printed, a day exactly like its history would be forecast at 57% of it.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from bridge.arrays import Floats
from bridge.control.forecasts.history import History
from bridge.control.forecasts.tally import Forecaster, Geography, Tally
from bridge.demand.trips import Period

WEIGHTS = np.exp(-np.arange(1.0, 5.0))
Counter = Callable[[float, float], Floats]


def correction(recorded: Floats, usual: Floats) -> Floats:
    """The factor for each zone, from the counts of the last four periods as [period, zone], latest first."""
    ratios = np.divide(recorded, usual, out=np.ones(usual.shape), where=usual > 0)  # (14a)
    return np.asarray(WEIGHTS @ ratios / WEIGHTS.sum())  # (14b)


class Online(Forecaster):
    """Forecasts the mean of like days, corrected by today's counts in each zone."""

    def __init__(self, history: History, geography: Geography, period: Period, period_s: int) -> None:
        self._history = history
        self._geography = geography
        self._begin_s = period.begin_s
        self._period_s = period_s

    @property
    def warnings(self) -> list[str]:
        return self._history.warnings

    def departures(self, from_s: float, to_s: float) -> Floats:
        return self._departure_factor() * self._history.departures(from_s, to_s)

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        factor = self._factor(Tally(self.seen, self._geography).arrivals, self._history.arrivals)
        return factor * self._history.arrivals(from_s, to_s)

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(self._departure_factor()) @ self._history.flows(from_s, to_s))

    def _departure_factor(self) -> Floats:
        return self._factor(Tally(self.seen, self._geography).departures, self._history.departures)

    def _factor(self, recorded: Counter, usual: Counter) -> Floats:
        """Time before the run began was not observed, so it is left out on both sides."""
        bounds_s = [max(self.now_s - back * self._period_s, self._begin_s) for back in range(len(WEIGHTS) + 1)]
        periods = list(zip(bounds_s[1:], bounds_s, strict=False))
        return correction(*(np.array([count(*period) for period in periods]) for count in (recorded, usual)))
