"""Fares that follow each zone's shortage of vehicles.

factor = 1 + slope × ((requests + 1) / (vehicles + 1) − 1), kept between 1 and the cap
"""

import numpy as np

from bridge.arrays import Floats
from bridge.control.moves import count_by_zone
from bridge.control.view import View
from bridge.scenario.pricing_keys import PRICING_POLICIES


class Surge:
    """Multiplies the tariff by a factor for the zone of the pickup. The first request of a period renews them all."""

    pricing_traits = PRICING_POLICIES["surge"].traits

    def __init__(self) -> None:
        self._period: int | None = None
        self._factors: Floats = np.zeros(0)

    def price(self, view: View, request: int) -> float:
        period = (view.now_s - view.period.begin_s) // view.scenario.pricing.period_s
        if period != self._period or not request:  # the object may have served another run
            self._period = period
            self._factors = self.factors(view)
        return float(view.requests.fare[request] * self._factors[view.requests.from_zone[request]])

    def factors(self, view: View) -> Floats:
        """By zone."""
        keys = view.scenario.pricing.surge
        fleet = view.fleet
        time_s = view.requests.time_s
        is_recent = (view.now_s - keys.window_s < time_s) & (time_s <= view.now_s)
        requests = np.bincount(view.requests.from_zone[is_recent], minlength=len(view.zones))
        vehicles = count_by_zone(view, fleet.free_edge[fleet.free_s <= view.now_s + keys.window_s])
        return np.asarray(1 + keys.slope * ((requests + 1) / (vehicles + 1) - 1)).clip(1, keys.cap)
