"""How well the forecast foresaw each quarter hour."""

import numpy as np

from bridge.arrays import Floats
from bridge.control.view import Forecast, Requests
from bridge.demand.trips import Period
from bridge.units import QUARTER_HOUR_S


class ForecastScore:
    """Notes the forecast by zone at the start of each quarter hour, and compares it with what came."""

    def __init__(self, forecast: Forecast, period: Period) -> None:
        self._forecast, self._period = forecast, period
        self._foreseen: dict[str, list[Floats]] = {"departures": [], "arrivals": []}

    def note(self, now_s: int) -> None:
        until_s = now_s + QUARTER_HOUR_S
        since_start_s = now_s - self._period.start_s
        if since_start_s >= 0 and since_start_s % QUARTER_HOUR_S == 0 and until_s <= self._period.end_s:
            self._foreseen["departures"].append(self._forecast.departures(now_s, until_s))
            self._foreseen["arrivals"].append(self._forecast.arrivals(now_s, until_s))

    def errors(self, requests: Requests, ended_s: int) -> dict[str, float | None]:
        """The root mean square error in requests, over zones and quarter hours."""
        came = {
            "departures": (requests.time_s, requests.from_zone),
            "arrivals": (requests.time_s + requests.direct_s, requests.to_zone),
        }
        errors: dict[str, float | None] = {}
        for name, (time_s, zone) in came.items():
            error = np.array(self._foreseen[name][: max(ended_s - self._period.start_s, 0) // QUARTER_HOUR_S], float)
            quarter = ((time_s - self._period.start_s) // QUARTER_HOUR_S).astype(int)
            scored = (quarter >= 0) & (quarter < len(error))
            if error.size:
                np.subtract.at(error, (quarter[scored], zone[scored]), 1)
            errors[f"{name}_rmse"] = round(float(np.sqrt(np.mean(error**2))), 3) if error.size else None
        return errors
