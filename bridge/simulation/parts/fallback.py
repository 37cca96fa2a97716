"""Riders who are not served drive their own cars."""

from typing import Any

from bridge.simulation.own_cars import OwnCars
from bridge.simulation.part import Part
from bridge.simulation.state import RunState


class Fallback(Part):
    """Starts the cars, where the demand is a share of all the travellers and `traffic.fallback` is on."""

    def __init__(self, state: RunState) -> None:
        cars = state.setup.cars
        scenario = state.setup.scenario
        falls_back = scenario.traffic.fallback and scenario.demand.share is not None
        routes = cars.request_routes if cars and falls_back else None
        self._cars = OwnCars(routes, state.riders.unserved, state.backend, cars.drives_if_refused if cars else None)

    def end_second(self, now_s: int) -> None:
        self._cars.set_off(now_s)

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"own_cars": self._cars.log()}
