"""Whether a vehicle may be given work.

Only this file writes the fleet's `in_service`, `dispatchable`, `on_call` and `back_s`. A feature reports a fact about a
vehicle, and these fields follow from all the facts together. The functions serve both Python and compiled code. The
caller then has the vehicle's plan timed again.
"""

import numpy as np

from bridge.compiled import inner
from bridge.schedule.timetable import Schedules


@inner
def hold(schedules: Schedules, vehicle: int, is_held: bool) -> None:
    """A vehicle that is held on an errand, such as a charge, is not on call for requests."""
    schedules.is_held[vehicle] = is_held
    update_availability(schedules, vehicle)


@inner
def expect_back(schedules: Schedules, vehicle: int, errand_end_s: float) -> None:
    """Say when the vehicle's errand should end."""
    schedules.errand_end_s[vehicle] = errand_end_s
    update_availability(schedules, vehicle)


@inner
def end_errand(schedules: Schedules, vehicle: int) -> None:
    schedules.is_held[vehicle] = False
    expect_back(schedules, vehicle, -np.inf)


@inner
def retire(schedules: Schedules, vehicle: int) -> None:
    """Take the vehicle out of service for the rest of the run."""
    schedules.is_retired[vehicle] = True
    update_availability(schedules, vehicle)


@inner
def update_availability(schedules: Schedules, vehicle: int) -> None:
    """Also to be called in the seconds in which the vehicle's hours begin and end."""
    fleet = schedules.fleet
    is_over = schedules.is_retired[vehicle] or schedules.now_s >= fleet.end_s[vehicle]
    fleet.in_service[vehicle] = schedules.now_s >= fleet.start_s[vehicle] and not is_over
    fleet.dispatchable[vehicle] = not is_over and not schedules.is_held[vehicle]
    fleet.on_call[vehicle] = fleet.in_service[vehicle] and fleet.dispatchable[vehicle]
    fleet.back_s[vehicle] = np.inf if is_over else max(fleet.start_s[vehicle], schedules.errand_end_s[vehicle])
