"""What one insertion costs, by the evaluator of plans."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.network.routing.bounds import Bounds, new_bounds
from bridge.records import Record
from bridge.schedule.draft import NEW, NO_ERRAND, Draft, Outline, new_draft, put_with_ride
from bridge.schedule.evaluator import Rule, evaluate, waits_at
from bridge.schedule.fleet import Task
from bridge.schedule.limits import Limits, without_batteries
from bridge.schedule.stops import DROPOFF, Stop, planned_stop
from bridge.schedule.timetable import Schedules, position_before, visit

_RULES = (Rule.ROOM | Rule.SEATS | Rule.WINDOWS | Rule.ENERGY).value


class InsertionSearch(Record):
    """The settings of the search, and room for one request's."""

    schedules: Schedules
    rider_weight: float
    plans_bookings: int
    """Whether a booking may go after a vehicle's charge."""
    draft: Draft
    arrives_s: Floats
    """By vehicle, a lower bound on when it can be at the pickup."""
    in_reach: Ints
    to_origin: Bounds
    to_destination: Bounds


def new_search(
    schedules: Schedules, rider_weight: float, limits: Limits | None = None, plans_bookings: bool = True
) -> InsertionSearch:
    vehicles = len(schedules.fleet.edge)
    return InsertionSearch(
        schedules=schedules,
        rider_weight=float(rider_weight),
        plans_bookings=int(plans_bookings),
        draft=new_draft(limits or without_batteries(schedules)),
        arrives_s=np.empty(vehicles),
        in_reach=np.empty(vehicles, np.int64),
        to_origin=new_bounds(schedules.roads),
        to_destination=new_bounds(schedules.roads),
    )


class Gaps(NamedTuple):
    """The pickup goes before the vehicle's stop `pickup_at`, and the drop-off before its stop `dropoff_at`."""

    vehicle: int
    pickup_at: int
    dropoff_at: int


@inner
def cost_s(search: InsertionSearch, pickup: Stop, dropoff: Stop, gaps: Gaps) -> float:
    """It is infinite if the new plan breaks a rule. The rider's own time counts from when they can board."""
    schedules = search.schedules
    fleet = schedules.fleet
    draft = search.draft
    vehicle = gaps.vehicle
    length = put_with_ride(draft, vehicle, pickup, gaps.pickup_at, dropoff, gaps.dropoff_at)
    errand_at = NO_ERRAND if fleet.dispatchable[vehicle] else fleet.stop_count[vehicle]
    if evaluate(draft, Outline(vehicle, length, gaps.pickup_at, length, errand_at), _RULES, True):
        return np.inf
    riders_s = draft.reached_s[gaps.dropoff_at + 1] - pickup.earliest_s
    added_s = leg_s = 0.0
    for index in range(gaps.pickup_at, length):
        leg_s += draft.work_s[index]
        planned_at = draft.planned_at[index]
        if planned_at != NEW:
            added_s += max(leg_s - planned_work_s(schedules, vehicle, planned_at), 0.0)
            leg_s = 0.0
            if draft.kind[index] == DROPOFF:
                riders_s += draft.reached_s[index] - fleet.stop_s[vehicle, planned_at]
    return float(added_s + leg_s + search.rider_weight * riders_s)


@inlined
def planned_work_s(schedules: Schedules, vehicle: int, index: int) -> float:
    """What is left of the work that leads up to a stop of the present plan."""
    fleet = schedules.fleet
    if not waits_at(schedules, vehicle, index):
        return float(fleet.stop_until_s[vehicle, index] - position_before(schedules, vehicle, index).leave_s)
    if index == 0 and fleet.task[vehicle] == Task.DRIVE:
        return _first_work_s(schedules, vehicle)
    return float(fleet.stop_work_s[vehicle, index])


@inner
def _first_work_s(schedules: Schedules, vehicle: int) -> float:
    return visit(schedules, position_before(schedules, vehicle, 0), planned_stop(schedules, vehicle, 0))[1]
