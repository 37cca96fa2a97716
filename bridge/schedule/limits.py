"""What a vehicle's hours and battery allow. The standing rate is counted for the whole time, in case of jams."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, entry, inlined, inner
from bridge.network.routing.paths import fastest
from bridge.network.routing.times import slot_at
from bridge.records import Record
from bridge.schedule.timetable import Position, Schedules, go_to, not_before, position_at, present_position


class Limits(Record):
    schedules: Schedules
    kwh: Floats
    reserve_kwh: Floats
    kwh_per_m: Floats
    kwh_per_s: Floats
    """By vehicle, and all 0 for one without a battery."""
    site_m: Floats
    """By edge: the drive to the nearest site."""


def without_batteries(schedules: Schedules) -> Limits:
    none, site_m = np.zeros(len(schedules.heading)), np.zeros(len(schedules.roads.forks.of_edge))
    return Limits(schedules=schedules, kwh=none, reserve_kwh=none, kwh_per_m=none, kwh_per_s=none, site_m=site_m)


@entry
def pickup_time_s(schedules: Schedules, vehicle: int, request: int, pickup_at: int) -> float:
    """If the pickup goes before the vehicle's stop `pickup_at`."""
    at = position_at(schedules.fleet, vehicle, pickup_at - 1) if pickup_at else present_position(schedules, vehicle)
    at = go_to(schedules, at, schedules.requests.from_door[request], 0)
    return not_before(at, schedules.requests.time_s[request], 0).reached_s


def ride_fits(limits: Limits, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> int:
    """Whether every pickup of the new tour is within the vehicle's hours, and the tour leaves its reserve."""
    fleet, requests = limits.schedules.fleet, limits.schedules.requests
    at, used_kwh = present_position(limits.schedules, vehicle), 0.0
    for place in range(fleet.stop_count[vehicle] + 2):
        stop = place - (place > pickup_at) - (place > dropoff_at + 1)
        door, boards = fleet.stop_door[vehicle, stop], fleet.stop_boarders[vehicle, stop] > 0
        if place == pickup_at:
            door, boards = requests.from_door[request], True
        elif place == dropoff_at + 1:
            door, boards = requests.to_door[request], False
        used_kwh += drive_kwh(limits, vehicle, at, door)
        at = go_to(limits.schedules, at, door, limits.schedules.boarding_s)
        if boards and place >= pickup_at and at.reached_s > fleet.end_s[vehicle]:
            return 0
    used_kwh += standing_kwh(limits, vehicle, at) + limits.kwh_per_m[vehicle] * limits.site_m[at.edge]
    return int(limits.kwh[vehicle] - used_kwh >= limits.reserve_kwh[vehicle])


@compiled
def kwh_after(limits: Limits, stop_count: Ints) -> Floats:
    """What each vehicle should have left after so many of its stops."""
    left_kwh = np.empty(len(stop_count))
    for vehicle, count in enumerate(stop_count):
        at, kwh = after_stops(limits, vehicle, count)
        left_kwh[vehicle] = kwh - standing_kwh(limits, vehicle, at)
    return left_kwh


@compiled
def kwh_at_site(limits: Limits, vehicles: Ints) -> Floats:
    """What each should have on reaching the site that it is bound for."""
    fleet, left_kwh = limits.schedules.fleet, np.empty(len(vehicles))
    for row, vehicle in enumerate(vehicles):
        at, kwh = after_stops(limits, vehicle, fleet.stop_count[vehicle])
        left_kwh[row] = kwh - drive_kwh(limits, vehicle, at, fleet.free_edge[vehicle])
    return left_kwh


@inner
def after_stops(limits: Limits, vehicle: int, count: int) -> tuple[Position, float]:
    """Where it is after so many of its stops, and what the drives to them leave in its battery."""
    fleet, at, left_kwh = limits.schedules.fleet, present_position(limits.schedules, vehicle), limits.kwh[vehicle]
    for stop in range(count):
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.stop_door[vehicle, stop])
        at = position_at(fleet, vehicle, stop)
    return at, left_kwh


@inner
def drive_kwh(limits: Limits, vehicle: int, at: Position, door: int) -> float:
    roads, rate = limits.schedules.roads, limits.kwh_per_m[vehicle]
    return float(rate * fastest(roads, slot_at(roads.times, at.leave_s), at.edge, door).distance_m) if rate else 0.0


@inlined
def standing_kwh(limits: Limits, vehicle: int, until: Position) -> float:
    rate = limits.kwh_per_s[vehicle]
    return float(rate * (until.leave_s - limits.schedules.now_s)) if rate else 0.0
