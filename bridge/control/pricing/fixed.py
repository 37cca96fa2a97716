"""The tariff, for everybody."""

from bridge.control.view import View
from bridge.scenario.pricing_keys import PRICING_POLICIES


class FixedFare:
    """Offers the fare of the scenario's `economics`, which a new request holds already."""

    pricing_traits = PRICING_POLICIES["fixed"].traits

    def price(self, view: View, request: int) -> float:
        return float(view.requests.fare[request])
