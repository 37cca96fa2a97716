"""Times a drafted plan, and checks its seats, hours, windows and energy.

The windows keep a margin for traffic. A promise that traffic has already put at risk only forbids making it worse.
"""

from enum import IntFlag

import numpy as np

from bridge.compiled import inlined, inner
from bridge.schedule.draft import NEW, Draft, Outline, drafted_position, drafted_stop
from bridge.schedule.limits import drive_kwh, kwh_at_end
from bridge.schedule.margin import margin_s
from bridge.schedule.requests import Status
from bridge.schedule.stops import DROPOFF, PICKUP, Stop
from bridge.schedule.timetable import (
    UNREACHABLE,
    Position,
    Schedules,
    boarding_time_s,
    position_after_errand,
    present_position,
    start_towards,
    visit,
)

ROUNDING_S = 1e-3
UNPLANNED_S = -np.inf
"""Stands for the present time of a stop that is not yet in the plan."""
_LEAST_SHARE_OF_DETOUR = 0.25


class Rule(IntFlag):
    """What a plan can be checked for."""

    ROOM = 1
    SEATS = 2
    NEW_IN_HOURS = 4
    """No new pickup comes after the vehicle's hours."""
    KEPT_IN_HOURS = 8
    """No pickup that it had is put off until after them."""
    ARRIVAL = 16
    """No new rider is dropped off after their latest time."""
    WINDOWS = 32
    """Every stop can be reached by its `deadline_s`."""
    ENERGY = 64
    """The plan and the drive from its end to the nearest site leave the battery's reserve."""


# Compiled code takes these as plain numbers.
_ROOM, _SEATS, _NEW_IN_HOURS, _KEPT_IN_HOURS, _ARRIVAL, _WINDOWS, _ENERGY = (rule.value for rule in Rule)


@inner
def evaluate(draft: Draft, outline: Outline, rules: int, is_cautious: bool) -> int:
    """Time the draft's stops. Returns the first of the `rules` that it breaks, and then goes no further, or else 0.

    A cautious evaluation is for a dispatcher that keeps the order of the stops. It takes no stop to make up any delay.
    A vehicle that is ahead of its times, or comes from a better side, would gain that anyway, so it is no saving.
    """
    schedules = draft.schedules
    fleet = schedules.fleet
    vehicle = outline.vehicle
    if rules & _ROOM and outline.length > fleet.stop_s.shape[1]:
        return _ROOM
    if rules & _SEATS and most_aboard(draft, outline) > fleet.seats[vehicle]:
        return _SEATS
    if outline.unchanged:
        at = drafted_position(draft, outline.unchanged - 1)
    elif is_cautious or not outline.length:
        at = present_position(schedules, vehicle)
    else:
        at = start_towards(schedules, vehicle, draft.door[0])
    delay_s = 0.0
    for index in range(outline.unchanged, outline.length):
        start = position_after_errand(fleet, vehicle) if index == outline.errand_at else at
        at, work_s = visit(schedules, start, drafted_stop(draft, index))
        planned_at = draft.planned_at[index]
        if is_cautious and planned_at != NEW:
            planned_s = fleet.stop_s[vehicle, planned_at]
            least_s = planned_s if waits_at(schedules, vehicle, planned_at) else planned_s + delay_s
            gain_s = max(least_s - at.reached_s, 0.0)
            at = Position(at.edge, at.reached_s + gain_s, at.leave_s + gain_s)
            work_s += gain_s
            delay_s = at.reached_s - planned_s
        draft.edge[index], draft.reached_s[index], draft.leave_s[index] = at
        draft.work_s[index] = work_s
        broken = _broken_at(draft, outline, index, rules)
        if broken:
            return broken
    has_battery = rules & _ENERGY and draft.limits.kwh_per_m[vehicle] > 0
    return _ENERGY if has_battery and _left_kwh(draft, outline) < draft.limits.reserve_kwh[vehicle] else 0


@inlined
def most_aboard(draft: Draft, outline: Outline) -> int:
    most = load = draft.schedules.fleet.aboard[outline.vehicle]
    for index in range(outline.length):
        load += draft.boarders[index]
        most = max(most, load)
    return int(most)


@inlined
def waits_at(schedules: Schedules, vehicle: int, index: int) -> bool:
    """Whether the present plan gets to this stop before its rider does. Such a wait absorbs delay."""
    earliest_s = schedules.fleet.stop_earliest_s[vehicle, index]
    return bool(earliest_s > schedules.now_s and schedules.fleet.stop_s[vehicle, index] <= earliest_s)


@inlined
def _broken_at(draft: Draft, outline: Outline, index: int, rules: int) -> int:
    schedules = draft.schedules
    vehicle = outline.vehicle
    stop = drafted_stop(draft, index)
    reached_s = draft.reached_s[index] - ROUNDING_S
    is_new = draft.planned_at[index] == NEW
    planned_s = UNPLANNED_S if is_new else schedules.fleet.stop_s[vehicle, draft.planned_at[index]]
    if stop.kind == PICKUP and reached_s > max(schedules.fleet.end_s[vehicle], planned_s):
        broken = rules & (_NEW_IN_HOURS if is_new else _KEPT_IN_HOURS)
        if broken:
            return broken
    if rules & _ARRIVAL and is_new and stop.kind == DROPOFF and reached_s > stop.latest_s:
        return _ARRIVAL
    if not rules & _WINDOWS:
        return 0
    boards_s = planned_ride_s = 0.0
    if stop.kind == DROPOFF:
        boards_s = _drafted_boarding_s(draft, index)
        planned_ride_s = 0.0 if is_new else planned_s - boarding_time_s(schedules, vehicle, draft.planned_at[index])
    limit_s = deadline_s(schedules, vehicle, stop, planned_s, boards_s, planned_ride_s)
    if index == outline.errand_at:  # or the vehicle would have to cut its errand short for this stop
        limit_s = min(limit_s, stop.earliest_s)
    return _WINDOWS if reached_s > limit_s or reached_s == UNREACHABLE else 0


@inlined
def _drafted_boarding_s(draft: Draft, dropoff_at: int) -> float:
    for index in range(dropoff_at - 1, -1, -1):
        if draft.request[index] == draft.request[dropoff_at]:
            return float(draft.reached_s[index])
    return float(draft.schedules.requests.pickup_s[draft.request[dropoff_at]])


@inlined
def deadline_s(
    schedules: Schedules, vehicle: int, stop: Stop, planned_s: float, boards_s: float, planned_ride_s: float
) -> float:
    """The latest that a dispatcher may plan a stop for.

    `planned_s` is its time in the present plan. For a drop-off, `boards_s` is when its rider boards in the new plan,
    and `planned_ride_s` is how long the ride lasts in the present one.
    """
    limit_s = latest_with_margin_s(schedules, stop)
    if stop.kind == PICKUP:
        limit_s = min(limit_s, schedules.fleet.end_s[vehicle])
    limit_s = max(limit_s, planned_s)
    if stop.kind == DROPOFF:
        limit_s = min(limit_s, boards_s + max(_longest_ride_s(schedules, stop), planned_ride_s))
    return limit_s


@inlined
def latest_with_margin_s(schedules: Schedules, stop: Stop) -> float:
    """The margin of a booking counts from its time, since its vehicle leaves with a margin of its own."""
    if not schedules.margin_share or stop.latest_s == np.inf:
        return stop.latest_s
    return float(
        stop.latest_s - margin_s(schedules.margin_share, stop.latest_s - max(schedules.now_s, stop.earliest_s))
    )


@inlined
def _longest_ride_s(schedules: Schedules, stop: Stop) -> float:
    """The margin is for what is still to be driven. It limits detours, and never forbids a ride alone."""
    if not schedules.margin_share or stop.max_ride_s == np.inf:
        return stop.max_ride_s
    requests = schedules.requests
    is_riding = requests.status[stop.request] == Status.RIDING
    ridden_s = schedules.now_s - requests.pickup_s[stop.request] if is_riding else 0.0
    least_s = stop.alone_s + _LEAST_SHARE_OF_DETOUR * (stop.max_ride_s - stop.alone_s)
    return float(max(stop.max_ride_s - margin_s(schedules.margin_share, stop.max_ride_s - ridden_s), least_s))


@inner
def _left_kwh(draft: Draft, outline: Outline) -> float:
    """It counts on no charge to come."""
    limits = draft.limits
    vehicle = outline.vehicle
    at = present_position(draft.schedules, vehicle)
    driven_kwh = 0.0
    for index in range(outline.length):
        if index == outline.errand_at:
            driven_kwh += drive_kwh(limits, vehicle, at, draft.schedules.fleet.free_edge[vehicle])
            at = position_after_errand(draft.schedules.fleet, vehicle)
        driven_kwh += drive_kwh(limits, vehicle, at, draft.door[index])
        at = drafted_position(draft, index)
    return kwh_at_end(limits, vehicle, at, driven_kwh)
