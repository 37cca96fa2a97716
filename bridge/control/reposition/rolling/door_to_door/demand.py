"""The forecast, between areas. A request counts as the share of a vehicle that it takes."""

from itertools import pairwise

import numpy as np

from bridge.arrays import Floats
from bridge.control.horizon import coming
from bridge.control.reposition.rolling.door_to_door.areas import ServiceAreas
from bridge.control.view import View
from bridge.schedule.requests import Status


class AreaDemand:
    """The requests that are expected from now until a horizon after the period's last decision."""

    def __init__(self, view: View, areas: ServiceAreas, horizon_s: float, step_s: float) -> None:
        period_s = view.scenario.reposition.period_s
        from_s, to_s = coming(view, horizon_s + period_s)
        window_s = max(step_s, period_s)
        self._times_s = np.arange(from_s, to_s + window_s, window_s)
        origins = areas.shares_of_zones(view, view.requests.from_edge)
        ends = areas.shares_of_zones(view, view.requests.to_edge)
        flows = (origins.T @ view.forecast.flows(from_s, to_s) @ ends).toarray() + 1e-12  # so that each row has a sum

        self.origins: Floats = flows.sum(axis=1) / flows.sum()
        """The share of the requests that begin in each area."""
        self.destinations: Floats = np.ascontiguousarray(flows / flows.sum(axis=1, keepdims=True))
        """p, as [from area, to area]."""
        self.requests_a_vehicle = _requests_a_vehicle(view, areas)

        requests = np.array([view.forecast.departures(*window) for window in pairwise(self._times_s)]) @ origins
        if view.scenario.forecast.method == "recent":  # it answers for a short window from too few requests
            requests = np.outer(requests.sum(axis=1), self.origins)
        self._so_far = np.pad((requests / self.requests_a_vehicle).cumsum(axis=0), ((1, 0), (0, 0)))

    @property
    def is_empty(self) -> bool:
        return not self._so_far.any()

    def between(self, times_s: Floats) -> Floats:
        """d, as [step between two of these times, area]."""
        return np.diff([np.interp(times_s, self._times_s, of_area) for of_area in self._so_far.T]).T


def _requests_a_vehicle(view: View, areas: ServiceAreas) -> Floats:
    """By area, from the share of a vehicle that its riders now aboard have. One more is taken to ride alone."""
    made = view.requests
    aboard = np.flatnonzero(made.status == Status.RIDING)
    area = areas.of_edge[made.from_edge[aboard]]
    vehicle = made.vehicle[aboard]
    vehicles = np.bincount(area, 1 / np.bincount(vehicle)[vehicle], len(areas))
    return (1 + np.bincount(area, minlength=len(areas))) / (1 + vehicles)
