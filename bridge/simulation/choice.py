"""A rider's answer to the first offer: a binary logit against driving."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.scenario.schema import Scenario
from bridge.schedule.changes import most_aboard
from bridge.schedule.timetable import Schedules
from bridge.schedule.tours import offer_s, tour_times_s
from bridge.units import HOUR_S


class RiderChoice:
    """One who has accepted is not asked again."""

    def __init__(self, scenario: Scenario, taste: Floats) -> None:
        self._keys, self._money, self._taste = scenario.choice, scenario.economics, taste
        self._has_chosen = np.zeros(len(taste), dtype=bool)
        self.was_offered_sharing = np.zeros(len(taste), dtype=bool)

    def accepts_ride(self, schedules: Schedules, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> bool:
        """For an `Assign`. One that the seats cannot hold is no offer, and is left to be refused."""
        fleet, ride = schedules.fleet, (vehicle, request, pickup_at, dropoff_at)
        if self._has_chosen[request] or most_aboard(schedules, *ride) > fleet.seats[vehicle]:
            return True
        boarders = fleet.stop_boarders[vehicle, : fleet.stop_count[vehicle]]
        shares = bool(boarders[pickup_at:dropoff_at].any() or boarders[dropoff_at:].sum() < 0)
        return self._chooses(schedules, request, offer_s(schedules, *ride), shares)

    def accepts_tour(self, schedules: Schedules, vehicle: int, request: int, tour: Ints) -> bool:
        if self._has_chosen[request]:
            return True
        pickup, dropoff = np.flatnonzero(tour // 2 == request).tolist()
        pickup_s, dropoff_s = tour_times_s(schedules, vehicle, tour)[[pickup, dropoff]]
        is_left_aboard = int((2 * (tour[dropoff + 1 :] % 2) - 1).sum()) > 0
        return self._chooses(schedules, request, (pickup_s, dropoff_s), is_left_aboard or dropoff > pickup + 1)

    def _chooses(self, schedules: Schedules, request: int, times_s: tuple[float, float], shares: bool) -> bool:
        self._has_chosen[request], self.was_offered_sharing[request] = True, shares
        return self._utility(schedules, request, *times_s) + self._taste.item(request) > 0

    def _utility(self, schedules: Schedules, request: int, pickup_s: float, dropoff_s: float) -> float:
        keys, money, requests = self._keys, self._money, schedules.requests
        direct_m, discount = requests.direct_m[request], money.pooled_discount * self.was_offered_sharing[request]
        fare = money.full_fare(direct_m) * (1 - discount)
        dearer_s = HOUR_S * (fare - keys.car_cost_per_km * direct_m / 1000) / keys.value_of_time
        wait_s, longer_s = pickup_s - requests.time_s[request], dropoff_s - pickup_s - requests.direct_s[request]
        return float(keys.constant + keys.minute * (keys.wait_weight * wait_s + longer_s + dearer_s) / 60)
