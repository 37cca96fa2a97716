"""The fleet while roads are closed: it drives round them, and gives up what it cannot reach."""

from collections import Counter

import numpy as np

from bridge.arrays import Ints
from bridge.schedule.fleet import Task
from bridge.schedule.requests import Status
from bridge.schedule.timetable import UNREACHABLE
from bridge.simulation.part import Part
from bridge.simulation.state import RunState

_PATIENCE_S = 900
"""Riders wait in their vehicle for a road that opens this soon."""


class Detours(Part):
    """Diverts the drives when a road closes, and rejects, releases or strands the riders whom it cuts off."""

    def __init__(self, state: RunState) -> None:
        self._vehicles = state.vehicles
        self._riders = state.riders
        self._router = state.setup.router
        self._obstacles = state.vehicles.drives.obstacles
        self._seen = 0
        self._counts = Counter[Status]()

    def before_dispatch(self, now_s: int) -> None:
        closures = self._obstacles.closures
        riders = self._riders
        new = np.arange(self._seen, riders.count)
        self._seen = riders.count
        if not len(closures.closed_at(now_s)):
            return
        if closures.change_at(now_s):
            self._vehicles.drives.avoid_closures()
        for vehicle in np.flatnonzero(self._vehicles.fleet.driven_s == UNREACHABLE).tolist():
            self._give_up(vehicle, now_s)
        self._turn_away(np.array(sorted(riders.waiting), np.int64) if closures.change_at(now_s) else new)

    def warnings(self) -> list[str]:
        texts = {
            Status.REJECTED: "Requests that were rejected because closed roads left no way",
            Status.STRANDED: "Riders who were stranded, and pay nothing, because closed roads left no way on",
        }
        return [f"{text}: {self._counts[status]:,}." for status, text in texts.items() if self._counts[status]]

    def _turn_away(self, waiting: Ints) -> None:
        if len(waiting):
            state = self._riders.state
            time_s = self._router.pairs(state.from_door[waiting], state.to_door[waiting])[0]
            for request in waiting[self._router.is_unreachable(time_s)].tolist():
                self._reject(request)

    def _reject(self, request: int) -> None:
        self._riders.lose(request, Status.REJECTED)
        self._counts[Status.REJECTED] += 1

    def _give_up(self, vehicle: int, now_s: int) -> None:
        """For a vehicle whose plan runs through a closed road: end its move, or give up the riders beyond that road."""
        vehicles = self._vehicles
        fleet = self._vehicles.fleet
        state = self._riders.state
        if fleet.relocating[vehicle]:
            vehicles.call_off_move(vehicle)
            return
        stops = slice(fleet.stop_count[vehicle])
        beyond = fleet.stop_request[vehicle, stops][fleet.stop_s[vehicle, stops] == UNREACHABLE]
        for request in dict.fromkeys(beyond[(beyond >= 0) & (state.status[beyond] == Status.ASSIGNED)].tolist()):
            vehicles.release(request)
            latest_s = state.time_s[request] + state.access_s[request] + state.max_wait_s[request]
            if now_s > latest_s:  # or a policy could send vehicles for ever
                self._reject(request)
            else:
                self._turn_away(np.array([request]))
        if fleet.task[vehicle] == Task.STAND and fleet.stop_count[vehicle] and self._is_stuck(vehicle, now_s):
            if (request := fleet.stop_request.item(vehicle, 0)) < 0:
                vehicles.call_off_move(vehicle)
            else:
                vehicles.strand(request)
                self._counts[Status.STRANDED] += 1

    def _is_stuck(self, vehicle: int, now_s: int) -> bool:
        fleet = self._vehicles.fleet
        obstacles = self._obstacles
        edge = self._vehicles.schedules.stands_on.item(vehicle)
        door = fleet.stop_door.item(vehicle, 0)
        if obstacles.stop_short(vehicle, edge, door) != edge:
            return False
        return obstacles.closures.open_again_s(obstacles.route(edge, door), now_s) > now_s + _PATIENCE_S
