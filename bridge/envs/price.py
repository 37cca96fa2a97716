"""`bridge/Price-v0`: a step is one pricing period."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bridge.arrays import Floats
from bridge.control.view import View
from bridge.envs.base import FleetEnv
from bridge.errors import InputError


class FareFactors(NamedTuple):
    """An order: from now on, multiply the tariff by the factor of the pickup's zone."""

    by_zone: Floats


class ZoneFares:
    """The pricing policy of the environment. It follows the latest `FareFactors`, and begins with the tariff."""

    def __init__(self) -> None:
        self._factors: Floats | None = None

    def price(self, view: View, request: int) -> float:
        fare = float(view.requests.fare[request])
        if self._factors is None:
            return fare
        if self._factors.shape != (len(view.zones),):
            raise InputError(f"FareFactors needs a factor for each of the {len(view.zones)} zones.")
        return fare * float(self._factors[view.requests.from_zone[request]])

    def order_handlers(self) -> Mapping[type, Callable[[Any], None]]:
        return {FareFactors: self._follow}

    def _follow(self, order: FareFactors) -> None:
        self._factors = np.array(order.by_zone, dtype=float)


class PriceEnv(FleetEnv):
    """A Gymnasium environment whose action sets each zone's fares, between half and twice the tariff."""

    SECTION = "pricing"
    POLICY = f"{__name__}:ZoneFares"
    ACTION_RANGE = -1.0, 1.0
    DEFAULTS: ClassVar[dict[str, Any]] = {"choice.model": "logit"}
    """Riders who took any offer would make the highest fare the best."""

    def orders_for(self, view: View, action: Floats) -> Iterable[FareFactors]:
        exponents = np.asarray(action, dtype=float)
        if exponents.shape != (len(view.zones),) or not (np.abs(exponents) <= 1).all():
            raise InputError(
                f"An action is a number from -1 to 1 for each of the {len(view.zones)} zones. "
                f"This one is {np.array2string(exponents, threshold=20)}."
            )
        return [FareFactors(2**exponents)]
