"""No vehicle drives farther than its battery lasts."""

import numpy as np

from bridge.compiled import entry
from bridge.schedule.timetable import NOWHERE, retime
from bridge.simulation.backend import TrafficBackend
from bridge.simulation.drive_routes import DriveRoutes
from bridge.simulation.electric.meter import Meter, edges_in_range, find_out_of_range
from bridge.simulation.tasks.drive import Driving


class DrivesInReach:
    """Stands in for `Driving`. A route that is too long ends on the last edge that the battery reaches."""

    def __init__(self, drives: Driving, meter: Meter, backend: TrafficBackend) -> None:
        self._drives = drives
        self._meter = meter
        self._backend = backend
        forks = meter.limits.schedules.roads.forks
        longest_m = np.zeros(len(forks.arc_start) - 1)
        np.maximum.at(longest_m, forks.arc_fork, forks.edge_m[forks.arc_edge])
        self._next_edge_m = longest_m[forks.of_edge]
        self.too_low: list[int] = []
        """Those that were to set off, and had too little for the longest of the next edges."""

    def begin(self, vehicle: int) -> None:
        limits = self._meter.limits
        next_m = self._next_edge_m[limits.schedules.stands_on[vehicle]]
        if limits.kwh[vehicle] < limits.kwh_per_m[vehicle] * next_m:
            self.too_low.append(vehicle)
        else:
            self._drives.begin(vehicle)

    def follow_orders(self, vehicle: int) -> bool:
        return self._drives.follow_orders(vehicle)

    def ended(self, now_s: int) -> list[int]:
        return self._drives.ended(now_s)

    def cut_routes(self) -> None:
        """After this second's orders, and before anything moves."""
        meter = self._meter
        routes = self._drives.routes
        for vehicle in meter.found[:count].tolist() if (count := find_out_of_range(meter)) else ():
            least = max(self._backend.diversion_place(vehicle, routes) + 1, meter.log.first_place.item(vehicle))
            if (length := max(edges_in_range(meter, vehicle), least)) < routes.length[vehicle]:
                _cut(routes, vehicle, length)
                self._backend.divert(vehicle, meter.log.purpose.item(vehicle), routes)


@entry
def _cut(routes: DriveRoutes, vehicle: int, length: int) -> None:
    schedules = routes.schedules
    if routes.place[vehicle] >= length:  # it was reckoned to be farther on than it is
        routes.place[vehicle] = length - 1
        routes.leave_s[vehicle, length - 1] = schedules.fleet.ready_s[vehicle]
        schedules.fleet.edge[vehicle] = routes.edge[vehicle, length - 1]
    routes.length[vehicle] = length
    schedules.drive_door[vehicle] = NOWHERE
    schedules.drive_end_edge[vehicle] = schedules.lots.lot_of[routes.edge[vehicle, length - 1]]
    schedules.drive_end_s[vehicle] = routes.leave_s[vehicle, length - 1]
    retime(schedules, vehicle)
