"""Seeing that vehicles leave in time for their later stops, whatever else they were told."""

from typing import Any

import numpy as np

from bridge.schedule.later_stops import spare_s, take_up_due, time_later_stops_afresh
from bridge.schedule.limits import kwh_after_all
from bridge.schedule.timetable import NOWHERE
from bridge.simulation.part import Part
from bridge.simulation.state import RunState

_LOOK_AGAIN_S = 60
"""Traffic changes how long the way takes."""


class Bookings(Part):
    """Starts each vehicle towards its booked stops, and calls off a move or a charge that is in their way."""

    def __init__(self, state: RunState) -> None:
        self._state = state
        self._vehicles = state.vehicles
        self._schedules = state.schedules
        self._fleet = state.schedules.fleet
        self._limits = state.limits
        self._look_s = np.full(len(self._fleet.edge), np.inf)
        self.called_off = 0

    def begin_second(self, now_s: int) -> None:
        if self._state.speeds.changed_s == now_s and self._fleet.later_count.any():
            time_later_stops_afresh(self._schedules)

    def before_departures(self, now_s: int) -> None:
        if not np.count_nonzero(self._fleet.later_count):
            return
        due = np.flatnonzero(self._look_s <= now_s).tolist()
        for vehicle in dict.fromkeys([*self._vehicles.changed, *due]):
            if self._look_after(vehicle):
                self._vehicles.note_change(vehicle)

    def is_busy(self) -> bool:
        return bool(self._fleet.later_count.any())

    def recorded(self, now_s: int) -> dict[str, Any]:
        return {"called_off": self.called_off}

    def _look_after(self, vehicle: int) -> bool:
        """Returns whether its schedule has changed."""
        schedules = self._schedules
        fleet = self._fleet
        count = fleet.later_count[vehicle]
        has_errand = fleet.relocating[vehicle] or fleet.site[vehicle] >= 0 or schedules.heading[vehicle] != NOWHERE
        gives_up = bool(count and has_errand and (spare_s(schedules, vehicle) <= 0 or self._runs_short(vehicle)))
        if gives_up:
            self._vehicles.call_off_errands(vehicle)
            self._vehicles.call_off_move(vehicle)
            self.called_off += 1
        take_up_due(schedules, vehicle)
        stay_s = min(spare_s(schedules, vehicle), _LOOK_AGAIN_S) if fleet.later_count[vehicle] else np.inf
        self._look_s[vehicle] = schedules.now_s + stay_s
        return gives_up or bool(fleet.later_count[vehicle] != count)

    def _runs_short(self, vehicle: int) -> bool:
        """The way to a site may use the reserve, or a low battery could never be charged."""
        if not self._limits or not self._limits.kwh_per_m[vehicle]:
            return False
        least_kwh = 0.0 if self._fleet.site[vehicle] >= 0 else self._limits.reserve_kwh[vehicle]
        return bool(kwh_after_all(self._limits, vehicle) < least_kwh)
