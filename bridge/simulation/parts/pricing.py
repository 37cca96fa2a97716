"""Consulting the pricing policy."""

import math
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any

from bridge.control.orders import Order
from bridge.control.view import PricingPolicy, View
from bridge.errors import PolicyError
from bridge.simulation.part import Part
from bridge.simulation.state import RunState
from bridge.units import clock


class Pricing(Part):
    """Gives each request its fare before the dispatcher first sees it."""

    def __init__(self, state: RunState, policy: PricingPolicy) -> None:
        self._state = state
        self._policy = policy
        self._keys = state.setup.scenario.pricing
        self._priced: set[tuple[int, int]] = set()
        """Each request with the time at which it was made. One that is booked anew gets a new fare."""
        self._has_changed_a_fare = False

    def before_dispatch(self, now_s: int) -> None:
        if self._unpriced():
            self._state.consult(self._keys, self._price)

    def orders(self) -> Mapping[type, Callable[[Any], None]]:
        """A policy may take orders of its own, as the environment's does."""
        own: Mapping[type, Callable[[Any], None]] = getattr(self._policy, "order_handlers", dict)()
        return own

    def warnings(self) -> list[str]:
        if not self._has_changed_a_fare or self._state.setup.scenario.choice.model != "accept":
            return []
        return [
            f'pricing.policy = "{self._keys.policy}" changed fares, but with choice.model = "accept" riders pay any '
            'fare, so higher ones only raise the revenue. Set choice.model = "logit" for riders who may decline.'
        ]

    def _unpriced(self) -> list[tuple[int, int]]:
        riders = self._state.riders
        waiting = ((request, riders.state.booked_s.item(request)) for request in riders.waiting)
        return sorted(made for made in waiting if made not in self._priced)

    def _price(self, view: View) -> Iterator[Order]:
        fares = self._state.riders.state.fare
        for request, made_s in self._unpriced():
            fare = self._policy.price(view, request)
            if not (isinstance(fare, Real) and 0 <= float(fare) < math.inf):
                raise PolicyError(
                    f"At {clock(view.now_s)} the policy {self._keys.policy} priced request {request} at "
                    f"{repr(fare)[:80]}. A fare is a finite number, from 0."
                )
            if fare != fares[request] and self._keys.traits.keeps_tariff:
                raise PolicyError(
                    f"At {clock(view.now_s)} the policy {self._keys.policy} changed a fare, but declares keeps_tariff. "
                    "Give it pricing_traits = bridge.policies.Traits()."
                )
            self._has_changed_a_fare |= bool(fare != fares[request])
            fares[request] = fare
            self._priced.add((request, made_s))
        return iter(())
