"""Vehicles come into service and leave it. One whose hours end finishes what it is doing."""

from collections import defaultdict

import numpy as np

from bridge.schedule.availability import update_availability
from bridge.schedule.changes import time_again
from bridge.simulation.part import Part
from bridge.simulation.state import RunState


class Shifts(Part):
    """Updates a vehicle's availability in the seconds in which its hours begin and end."""

    def __init__(self, state: RunState) -> None:
        self._schedules = state.schedules
        self._vehicles = state.vehicles
        self._changing = defaultdict[int, list[int]](list)
        fleet = state.schedules.fleet
        fleet.start_s[:] = state.setup.roster.start_s
        fleet.end_s[:] = state.setup.roster.end_s
        now_s = state.schedules.now_s
        for times_s in (fleet.start_s, fleet.end_s):
            for vehicle in np.flatnonzero(np.isfinite(times_s) & (times_s > now_s)).tolist():
                self._changing[int(np.ceil(times_s[vehicle]))].append(vehicle)
        for vehicle in np.flatnonzero((fleet.start_s > now_s) | (fleet.end_s <= now_s)).tolist():
            self._change(vehicle)

    def begin_second(self, now_s: int) -> None:
        for vehicle in self._changing.pop(now_s, ()):
            self._change(vehicle)
            self._vehicles.note_change(vehicle)

    def _change(self, vehicle: int) -> None:
        update_availability(self._schedules, vehicle)
        time_again(self._schedules, vehicle)
