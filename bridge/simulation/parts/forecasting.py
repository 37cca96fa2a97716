"""Keeping the forecast informed, and scoring how well it foresaw each quarter hour."""

from typing import Any

import numpy as np

from bridge.arrays import Floats
from bridge.schedule.requests import Requests
from bridge.simulation.part import Part
from bridge.simulation.state import RunState
from bridge.units import QUARTER_HOUR_S


class Forecasting(Part):
    """Notes the forecast by zone at the start of each quarter hour with requests, and compares it with what came."""

    def __init__(self, state: RunState) -> None:
        self._state = state
        period = state.period
        self._quarters_s = {
            time_s
            for time_s in range(period.start_s, period.end_s - QUARTER_HOUR_S + 1, QUARTER_HOUR_S)
            if period.open_s(time_s + QUARTER_HOUR_S) - period.open_s(time_s) == QUARTER_HOUR_S
        }
        self._foreseen: dict[int, tuple[Floats, Floats]] = {}

    def before_dispatch(self, now_s: int) -> None:
        forecast = self._state.forecast
        forecast.observe(now_s, self._state.riders.so_far())
        if now_s in self._quarters_s:
            quarter = now_s, now_s + QUARTER_HOUR_S
            self._foreseen[now_s] = forecast.departures(*quarter), forecast.arrivals(*quarter)

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"forecast_error": self._errors(self._state.riders.recorded(), now_s)}

    def warnings(self) -> list[str]:
        return list(getattr(self._state.forecast, "warnings", []))

    def _errors(self, requests: Requests, ended_s: int) -> dict[str, float | None]:
        """The root mean square error in requests, over zones and quarter hours."""
        came = {
            "departures_rmse": (requests.time_s, requests.from_zone),
            "arrivals_rmse": (requests.time_s + requests.direct_s, requests.to_zone),
        }
        starts_s = np.array([time_s for time_s in self._foreseen if time_s + QUARTER_HOUR_S <= ended_s])
        errors: dict[str, float | None] = dict.fromkeys(came)
        for side, (name, (time_s, zone)) in enumerate(came.items() if len(starts_s) else ()):
            error = np.array([self._foreseen[start_s][side] for start_s in starts_s], dtype=float)
            quarter = np.searchsorted(starts_s, time_s, side="right") - 1
            scored = (quarter >= 0) & (time_s < starts_s[quarter] + QUARTER_HOUR_S)
            np.subtract.at(error, (quarter[scored], zone[scored]), 1)
            errors[name] = round(float(np.sqrt(np.mean(error**2))), 3)
        return errors
