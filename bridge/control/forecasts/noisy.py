"""Another forecast with a stated error, to ask how good a forecast must be."""

import numpy as np
from scipy import sparse

from bridge.arrays import Floats
from bridge.control.forecasts.tally import Forecaster
from bridge.demand.trips import Period, Trips
from bridge.schedule.requests import Requests
from bridge.seeds import stream
from bridge.units import HOUR_S


class NoisyForecast(Forecaster):
    """Multiplies a forecast by noise.

    Each zone has a log-normal factor for each hour, with mean 1 and standard deviation `error`.

    A question over several hours gets their factors' mean. Arrivals have factors of their own.
    """

    def __init__(self, forecast: Forecaster, error: float, period: Period, zone_count: int, seed: int) -> None:
        self._forecast = forecast
        spread = np.sqrt(np.log1p(error**2))
        self._hours_s = HOUR_S * np.arange(period.begin_s // HOUR_S, period.end_s // HOUR_S + 1)
        draws = stream("forecast error", seed).standard_normal((len(self._hours_s), 2, zone_count))
        self._leaving, self._arriving = np.exp(spread * draws - spread**2 / 2).swapaxes(0, 1)

    @property
    def warnings(self) -> list[str]:
        return self._forecast.warnings

    def observe(self, now_s: int, requests: Requests | Trips) -> None:
        self._forecast.observe(now_s, requests)

    def departures(self, from_s: float, to_s: float) -> Floats:
        return self._forecast.departures(from_s, to_s) * self._mean(self._leaving, from_s, to_s)

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        return self._forecast.arrivals(from_s, to_s) * self._mean(self._arriving, from_s, to_s)

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        factors = sparse.diags_array(self._mean(self._leaving, from_s, to_s))
        return sparse.csr_array(factors @ self._forecast.flows(from_s, to_s))

    def _mean(self, factors: Floats, from_s: float, to_s: float) -> Floats:
        within_s = (self._hours_s + HOUR_S).clip(from_s, to_s) - self._hours_s.clip(from_s, to_s)
        return np.asarray(within_s @ factors / within_s.sum()) if within_s.sum() > 0 else factors[-1]
