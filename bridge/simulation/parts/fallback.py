"""Riders who are not served drive their own cars."""

from typing import Any

import numpy as np

from bridge.simulation.part import Part
from bridge.simulation.state import RunState


class Fallback(Part):
    """Starts the cars, where the demand is a share of all the travellers and `traffic.fallback` is on."""

    def __init__(self, state: RunState) -> None:
        cars = state.setup.cars
        scenario = state.setup.scenario
        falls_back = scenario.traffic.fallback and scenario.demand.share is not None
        self._routes = cars.request_routes if cars and falls_back else None
        self._drives_if_refused = cars.drives_if_refused if cars else None
        self._unserved = state.riders.unserved
        self._backend = state.backend
        self._seen = 0
        self._departures: list[tuple[int, int]] = []

    def end_second(self, now_s: int) -> None:
        if self._routes is None:
            return
        edges, start = self._routes
        for request in self._unserved[self._seen :]:
            self._seen += 1
            if self._drives_if_refused is None or self._drives_if_refused[request]:
                self._backend.send_own_car(request, edges[start[request] : start[request + 1]])
                self._departures.append((request, now_s))

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"own_cars": np.array(self._departures, np.int64).reshape(-1, 2)}
