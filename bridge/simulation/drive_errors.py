"""How much longer the latest drives took than was expected, which gives the margin of a promise."""

from collections import deque

import numpy as np

from bridge.schedule.margin import BASE_S
from bridge.schedule.timetable import Schedules

_REMEMBERED = 2000
_FEWEST = 20
_REMEMBERED_OVERDUE_S = 300


class DriveErrors:
    """Compares each drive with its estimate, where the controller predicts."""

    def __init__(self, schedules: Schedules) -> None:
        self._schedules = schedules
        self._is_used = bool(schedules.in_time.is_used)
        self._expected: dict[int, tuple[int, float]] = {}
        self._drives_s: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        """As expected, and as driven."""

    def expect(self, vehicle: int) -> None:
        """It has just set off, or been sent to another place."""
        if self._is_used:
            self._expected[vehicle] = self._schedules.now_s, self._schedules.drive_end_s.item(vehicle)

    def arrived(self, vehicles: list[int]) -> None:
        for vehicle in vehicles if self._is_used else ():
            began_s, due_s = self._expected.pop(vehicle)
            self._drives_s.append((due_s - began_s, self._schedules.drive_end_s.item(vehicle) - began_s))

    def learn(self, certainty: float) -> None:
        """Overdue drives count at their present estimates, or the slowest would be missed while a jam grows."""
        now_s = self._schedules.now_s
        end_s = self._schedules.drive_end_s
        overdue_s = [
            (due_s - began_s, max(end_s.item(vehicle), now_s) - began_s)
            for vehicle, (began_s, due_s) in self._expected.items()
            if now_s - _REMEMBERED_OVERDUE_S < due_s < now_s
        ]
        if len(self._drives_s) >= _FEWEST:
            expected_s, driven_s = np.transpose([*self._drives_s, *overdue_s])
            share = np.quantile((driven_s - expected_s) / (expected_s + BASE_S), certainty)
            self._schedules.margin_share = max(float(share), 0.0)
            self._schedules.overrun = max(float(driven_s.sum() / max(expected_s.sum(), 1)), 1.0)
