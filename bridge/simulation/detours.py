"""The fleet while roads are closed: it drives round them, and gives up what it cannot reach."""

from collections import Counter

import numpy as np

from bridge.arrays import Ints
from bridge.network.routing import Router
from bridge.network.routing.times import no_way_s
from bridge.schedule.fleet import Task
from bridge.schedule.requests import Status
from bridge.simulation.riders import Riders
from bridge.simulation.vehicles import Vehicles

_PATIENCE_S = 900
"""Riders wait in their vehicle for a road that opens this soon."""


class Detours:
    def __init__(self, vehicles: Vehicles, riders: Riders, router: Router, max_wait_s: int) -> None:
        self._vehicles, self._riders, self._router, self._max_wait_s = vehicles, riders, router, max_wait_s
        self._ways, self._seen, self._counts = vehicles.drives.ways, 0, Counter[Status]()

    def update(self, now_s: int) -> None:
        """After the router has this second's closures and the requests are revealed, and before any order."""
        if not (closures := self._ways.closures):
            return
        riders, fleet = self._riders, self._vehicles.fleet
        new, self._seen = np.arange(self._seen, riders.count), riders.count
        if not len(closures.closed_at(now_s)):
            return
        closed_s = no_way_s(self._router.roads.times)
        if closures.change_at(now_s):
            self._vehicles.drives.avoid_closures()
        for vehicle in np.flatnonzero(fleet.free_s >= now_s + closed_s).tolist():
            self._give_up(vehicle, now_s, closed_s)
        riders.state.direct_s[new] %= closed_s
        self._turn_away(np.array(sorted(riders.waiting), np.int64) if closures.change_at(now_s) else new, closed_s)

    def warnings(self) -> list[str]:
        texts = {
            Status.REJECTED: "Requests that were rejected because closed roads left no way",
            Status.STRANDED: "Riders who were stranded, and pay nothing, because closed roads left no way on",
        }
        return [f"{text}: {self._counts[status]:,}." for status, text in texts.items() if self._counts[status]]

    def _turn_away(self, waiting: Ints, closed_s: float) -> None:
        if len(waiting):
            state = self._riders.state
            time_s = self._router.pairs(state.from_door[waiting], state.to_door[waiting])[0]
            for request in waiting[time_s >= closed_s].tolist():
                self._reject(request)

    def _reject(self, request: int) -> None:
        self._riders.lose(request, Status.REJECTED)
        self._counts[Status.REJECTED] += 1

    def _give_up(self, vehicle: int, now_s: int, closed_s: float) -> None:
        """Its schedule runs through a closed road."""
        vehicles, fleet, state = self._vehicles, self._vehicles.fleet, self._riders.state
        if fleet.relocating[vehicle]:
            vehicles.call_off_move(vehicle)
            return
        stops = slice(fleet.stop_count[vehicle])
        beyond = fleet.stop_request[vehicle, stops][fleet.stop_s[vehicle, stops] >= now_s + closed_s]
        for request in dict.fromkeys(beyond[(beyond >= 0) & (state.status[beyond] == Status.ASSIGNED)].tolist()):
            vehicles.release(request)
            if now_s > state.time_s[request] + self._max_wait_s:  # or a policy could send vehicles for ever
                self._reject(request)
            else:
                self._turn_away(np.array([request]), closed_s)
        if fleet.task[vehicle] == Task.STAND and fleet.stop_count[vehicle] and self._is_stuck(vehicle, now_s):
            if (request := fleet.stop_request.item(vehicle, 0)) < 0:
                vehicles.call_off_move(vehicle)
            else:
                vehicles.strand(request)
                self._counts[Status.STRANDED] += 1

    def _is_stuck(self, vehicle: int, now_s: int) -> bool:
        fleet, ways = self._vehicles.fleet, self._ways
        edge, door = self._vehicles.schedules.stands_on.item(vehicle), fleet.stop_door.item(vehicle, 0)
        if ways.stop_short(vehicle, edge, door) != edge:
            return False
        return ways.closures.open_again_s(ways.route(edge, door), now_s) > now_s + _PATIENCE_S
