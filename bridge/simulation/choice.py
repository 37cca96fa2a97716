"""A rider's answer to the first offer: a binary logit against driving."""

from bridge.arrays import Floats
from bridge.scenario.schema import Scenario
from bridge.schedule.requests import Requests
from bridge.units import HOUR_S


class RiderChoice:
    """Weighs the offer that is stored with a request. `taste` is by the day's trip."""

    def __init__(self, scenario: Scenario, taste: Floats) -> None:
        self._keys = scenario.choice
        self._pooled_discount = scenario.economics.pooled_discount
        self._taste = taste

    def accepts(self, requests: Requests, request: int, trip: int) -> bool:
        """A request that was created during the run is part of a journey that its rider has chosen already."""
        return trip >= len(self._taste) or self._utility(requests, request) + self._taste.item(trip) > 0

    def _utility(self, requests: Requests, request: int) -> float:
        """An offer that closed roads leave without times has NaN, and is declined."""
        keys = self._keys
        fare = requests.fare[request] * (1 - self._pooled_discount * requests.offered_sharing[request])
        dearer_s = HOUR_S * (fare - keys.car_cost_per_km * requests.direct_m[request] / 1000) / keys.value_of_time
        pickup_s = requests.promised_pickup_s[request]
        wait_s = pickup_s - requests.time_s[request] + requests.egress_s[request]  # both walks weigh as waiting does
        longer_s = requests.promised_dropoff_s[request] - pickup_s - requests.direct_s[request]
        return float(keys.constant + keys.minute * (keys.wait_weight * wait_s + longer_s + dearer_s) / 60)
