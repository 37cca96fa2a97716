"""What a vehicle's battery allows. The standing rate is counted for the whole time, in case of jams."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, entry, inlined, inner
from bridge.network.routing.paths import fastest
from bridge.network.routing.times import slot_at
from bridge.records import Record
from bridge.schedule.stops import planned_stop
from bridge.schedule.timetable import Position, Schedules, all_stops, position_at, present_position, visit


class Limits(Record):
    """The batteries, as the plans are checked against them."""

    schedules: Schedules
    kwh: Floats
    reserve_kwh: Floats
    kwh_per_m: Floats
    kwh_per_s: Floats
    """By vehicle, and all 0 for one without a battery."""
    site_m: Floats
    """By edge: the drive to the nearest site."""


def without_batteries(schedules: Schedules) -> Limits:
    none = np.zeros(len(schedules.heading))
    site_m = np.zeros(len(schedules.roads.forks.of_edge))
    return Limits(schedules=schedules, kwh=none, reserve_kwh=none, kwh_per_m=none, kwh_per_s=none, site_m=site_m)


@inlined
def kwh_at_end(limits: Limits, vehicle: int, end: Position, driven_kwh: float) -> float:
    """What a plan that ends there, and whose drives take so much, leaves on reaching the nearest site."""
    to_site_kwh = limits.kwh_per_m[vehicle] * limits.site_m[end.edge]
    return float(limits.kwh[vehicle] - driven_kwh - standing_kwh(limits, vehicle, end) - to_site_kwh)


@entry
def kwh_after_all(limits: Limits, vehicle: int) -> float:
    """After its stops, any move, its later stops and the drive to the nearest site, with no charge on the way."""
    fleet = limits.schedules.fleet
    at, left_kwh = after_stops(limits, vehicle, fleet.stop_count[vehicle])
    if fleet.later_count[vehicle]:
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.free_edge[vehicle])
        at = Position(fleet.free_edge[vehicle], fleet.driven_s[vehicle], fleet.driven_s[vehicle])
    for index in range(fleet.stop_count[vehicle], all_stops(fleet, vehicle)):
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.stop_door[vehicle, index])
        at = visit(limits.schedules, at, planned_stop(limits.schedules, vehicle, index))[0]
    return kwh_at_end(limits, vehicle, at, limits.kwh[vehicle] - left_kwh)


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
    fleet = limits.schedules.fleet
    left_kwh = np.empty(len(vehicles))
    for row, vehicle in enumerate(vehicles):
        at, kwh = after_stops(limits, vehicle, fleet.stop_count[vehicle])
        left_kwh[row] = kwh - drive_kwh(limits, vehicle, at, fleet.free_edge[vehicle])
    return left_kwh


@inner
def after_stops(limits: Limits, vehicle: int, count: int) -> tuple[Position, float]:
    """Where it is after so many of its stops, and what the drives to them leave in its battery."""
    fleet = limits.schedules.fleet
    at = present_position(limits.schedules, vehicle)
    left_kwh = limits.kwh[vehicle]
    for stop in range(count):
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.stop_door[vehicle, stop])
        at = position_at(fleet, vehicle, stop)
    return at, left_kwh


@inner
def drive_kwh(limits: Limits, vehicle: int, at: Position, door: int) -> float:
    roads = limits.schedules.roads
    rate = limits.kwh_per_m[vehicle]
    return float(rate * fastest(roads, slot_at(roads.times, at.leave_s), at.edge, door).distance_m) if rate else 0.0


@inlined
def standing_kwh(limits: Limits, vehicle: int, until: Position) -> float:
    rate = limits.kwh_per_s[vehicle]
    from_s = max(limits.schedules.now_s, limits.schedules.fleet.start_s[vehicle])
    return float(rate * max(until.leave_s - from_s, 0.0)) if rate else 0.0
