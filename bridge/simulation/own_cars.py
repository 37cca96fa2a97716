"""Riders who are not served, and drive after all."""

import numpy as np

from bridge.arrays import Ints
from bridge.demand.private_cars.assignment import Routes
from bridge.simulation.backend import TrafficBackend


class OwnCars:
    """Starts the car of each rider who was not served. With no `routes`, nobody drives."""

    def __init__(self, routes: Routes | None, lost: list[int], backend: TrafficBackend) -> None:
        self._routes = routes
        self._lost = lost
        self._backend = backend
        self._left_s: list[int] = []

    def set_off(self, now_s: int) -> None:
        if self._routes is not None:
            edges, start = self._routes
            for request in self._lost[len(self._left_s) :]:
                self._backend.send_own_car(request, edges[start[request] : start[request + 1]])
                self._left_s.append(now_s)

    def log(self) -> Ints:
        """A row of the request and the time for each."""
        return np.column_stack([self._lost[: len(self._left_s)], self._left_s]).astype(np.int64)
