"""Batteries, the charging policy, and the order `Charge`."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from bridge.control.orders import Charge
from bridge.control.policies import make_charging_policy
from bridge.control.view import ChargingPolicy
from bridge.simulation.electric.batteries import Batteries
from bridge.simulation.orders import ImpossibleOrder, checked_index
from bridge.simulation.part import Part
from bridge.simulation.state import RunState


class Charging(Part):
    """Joins the batteries to the engine."""

    def __init__(self, state: RunState, policy: ChargingPolicy | None) -> None:
        assert state.setup.sites
        self._state = state
        self._keys = state.setup.scenario.charging
        self._batteries = Batteries(state.setup, state.setup.sites, state.vehicles, state.backend)
        self._policy = make_charging_policy(state.setup.scenario) if policy is None else policy
        state.energy = self._batteries.energy
        state.limits = self._batteries.limits

    def after_dispatch(self, now_s: int) -> None:
        period = self._state.period
        if (now_s - period.begin_s) % self._keys.period_s == 0:
            self._batteries.look_ahead(now_s)
            if now_s < period.end_s:
                self._state.consult(self._keys, self._policy.charging)

    def end_second(self, now_s: int) -> None:
        self._batteries.end_second(now_s)

    def orders(self) -> Mapping[type, Callable[[Any], None]]:
        return {Charge: self._charge}

    def _charge(self, order: Charge) -> None:
        energy = self._batteries.energy
        vehicle = self._state.desk.vehicle_in_service(order.vehicle)
        if not energy.battery_kwh[vehicle]:
            raise ImpossibleOrder("the vehicle has no battery (see fleet.battery_kwh)")
        site = checked_index(order.site, len(energy.sites), "site")
        shares = order.to_share, self._keys.enough if order.enough_share is None else order.enough_share
        for share in shares:
            if not (isinstance(share, Real) and 0 <= float(share) <= 1):
                raise ImpossibleOrder(f"a share of a battery is a number from 0 to 1, not {share!r}")
        self._batteries.charges.send(vehicle, site, *map(float, shares))
        self._state.vehicles.note_change(vehicle)

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"energy": self._batteries.close(now_s)}

    def warnings(self) -> list[str]:
        return self._batteries.warnings()
