"""Riders who are not served, and drive after all."""

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.demand.private_cars.assignment import Routes
from bridge.simulation.backend import TrafficBackend


class OwnCars:
    """Starts the car of each rider who was not served. With no `routes`, nobody drives.

    `drives` says by request who would, if not all.
    """

    def __init__(
        self, routes: Routes | None, lost: list[int], backend: TrafficBackend, drives: Bools | None = None
    ) -> None:
        self._routes = routes
        self._lost = lost
        self._backend = backend
        self._drives = drives
        self._seen = 0
        self._left: list[tuple[int, int]] = []

    def set_off(self, now_s: int) -> None:
        if self._routes is not None:
            edges, start = self._routes
            for request in self._lost[self._seen :]:
                self._seen += 1
                if self._drives is None or self._drives[request]:
                    self._backend.send_own_car(request, edges[start[request] : start[request + 1]])
                    self._left.append((request, now_s))

    def log(self) -> Ints:
        """A row of the request and the time for each."""
        return np.array(self._left, np.int64).reshape(-1, 2)
