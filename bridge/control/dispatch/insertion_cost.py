"""What one insertion costs, and whether it keeps every promise.

A pickup is at most `max_wait_s` after its request. A ride, its own boarding included, lasts at most (1 + `max_detour`)
times what it would alone. Both keep a margin for traffic. A promise that it has already put at risk only forbids
insertions that make it worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import by_pointer, inlined, inner
from bridge.network.routing.bounds import Bounds, new_bounds
from bridge.records import Record
from bridge.scenario.service_keys import ServiceKeys
from bridge.schedule.limits import Limits, ride_fits, without_batteries
from bridge.schedule.margin import margin_s
from bridge.schedule.requests import Status
from bridge.schedule.timetable import Position, Schedules, go_to, position_at, present_position

ROUNDING_S = 1e-3
_LEAST_SHARE_OF_DETOUR = 0.25


class Search(Record):
    schedules: Schedules
    max_wait_s: int
    max_detour: float
    rider_weight: float
    new_stop_s: Floats
    boards_s: Floats
    in_reach: Ints
    to_origin: Bounds
    to_destination: Bounds
    """These five are room for one search."""
    has_limits: int
    limits: Limits
    ride_fits: Callable[[Limits, int, int, int, int], int]


def new_search(schedules: Schedules, service: ServiceKeys, rider_weight: float, limits: Limits | None = None) -> Search:
    vehicles, stops = schedules.fleet.stop_s.shape
    has_limits, limits = limits is not None, limits or without_batteries(schedules)
    return Search(
        schedules=schedules,
        max_wait_s=service.max_wait_s,
        max_detour=float(service.max_detour),
        rider_weight=float(rider_weight),
        new_stop_s=np.empty(stops),
        boards_s=np.empty(vehicles),
        in_reach=np.empty(vehicles, np.int64),
        to_origin=new_bounds(schedules.roads),
        to_destination=new_bounds(schedules.roads),
        has_limits=has_limits,
        limits=limits,
        ride_fits=by_pointer(ride_fits, limits, has_limits),
    )


class Place(NamedTuple):
    """The pickup goes before the vehicle's stop `pickup_at`, and the drop-off before its stop `dropoff_at`."""

    vehicle: int
    pickup_at: int
    dropoff_at: int


@inlined
def position_before(schedules: Schedules, vehicle: int, stop: int) -> Position:
    return position_at(schedules.fleet, vehicle, stop - 1) if stop else present_position(schedules, vehicle)


@inner
def cost_s(search: Search, request: int, place: Place) -> float:
    """Write out the new timetable from the pickup on. The cost is infinite if it breaks a promise."""
    schedules, vehicle = search.schedules, place.vehicle
    fleet, requests, count = schedules.fleet, schedules.requests, schedules.fleet.stop_count[vehicle]
    before = position_before(schedules, vehicle, place.pickup_at)
    at = pickup = go_to(schedules, before, requests.from_door[request], schedules.boarding_s)
    if pickup.reached_s > latest_pickup_s(search, request) + ROUNDING_S:
        return np.inf
    delay_s = riders_s = 0.0
    for stop in range(place.pickup_at, count + 1):
        if stop == place.dropoff_at:
            at = go_to(schedules, at, requests.to_door[request], schedules.boarding_s)
            if at.reached_s - pickup.reached_s > longest_ride_s(search, request) + ROUNDING_S:
                return np.inf
            riders_s += at.reached_s - requests.time_s[request]
        if stop < count:
            at = go_to(schedules, at, fleet.stop_door[vehicle, stop], schedules.boarding_s)
            at = _held_to(at, fleet.stop_s[vehicle, stop] + delay_s)
            search.new_stop_s[stop], delay_s = at.reached_s, at.reached_s - fleet.stop_s[vehicle, stop]
            if not _keeps_promise(search, place, stop):
                return np.inf
            riders_s += delay_s if fleet.stop_boarders[vehicle, stop] < 0 else 0.0
    if search.has_limits and not search.ride_fits(search.limits, vehicle, request, place.pickup_at, place.dropoff_at):
        return np.inf
    return at.leave_s - position_before(schedules, vehicle, count).leave_s + search.rider_weight * riders_s


@inner
def cost_of_delay_s(search: Search, place: Place, first: int, delay_s: float) -> float:
    """What it costs at the least to make the stops from `first` on this much later. It may break a promise too."""
    fleet, drop_offs = search.schedules.fleet, 0
    for stop in range(place.pickup_at, fleet.stop_count[place.vehicle]):
        search.new_stop_s[stop] = fleet.stop_s[place.vehicle, stop] + delay_s
        if stop >= first and not _keeps_promise(search, place, stop):
            return np.inf
        drop_offs += stop >= first and fleet.stop_boarders[place.vehicle, stop] < 0
    return delay_s * (1 + search.rider_weight * drop_offs)


@inlined
def _held_to(at: Position, earliest_s: float) -> Position:
    """A vehicle that is ahead of its times, or comes from a better side, would gain that anyway. It is no saving."""
    gain_s = max(earliest_s - at.reached_s, 0.0)
    return Position(at.edge, at.reached_s + gain_s, at.leave_s + gain_s)


@inlined
def latest_pickup_s(search: Search, request: int) -> float:
    schedules = search.schedules
    limit_s = float(schedules.requests.time_s[request] + search.max_wait_s)
    return limit_s - margin_s(schedules.margin_share, limit_s - schedules.now_s) if schedules.margin_share else limit_s


@inlined
def longest_ride_s(search: Search, request: int) -> float:
    """The margin is for what is still to be driven. It limits detours, and never forbids a ride alone."""
    schedules, requests = search.schedules, search.schedules.requests
    alone_s = requests.direct_s[request] + schedules.boarding_s
    limit_s = float((1 + search.max_detour) * alone_s)
    if not schedules.margin_share:
        return limit_s
    ridden_s = schedules.now_s - requests.pickup_s[request] if requests.status[request] == Status.RIDING else 0.0
    least_s = (1 + _LEAST_SHARE_OF_DETOUR * search.max_detour) * alone_s
    return float(max(limit_s - margin_s(schedules.margin_share, limit_s - ridden_s), least_s))


@inlined
def _keeps_promise(search: Search, place: Place, stop: int) -> bool:
    fleet, requests, vehicle = search.schedules.fleet, search.schedules.requests, place.vehicle
    rider, old_s, new_s = fleet.stop_request[vehicle, stop], fleet.stop_s[vehicle, stop], search.new_stop_s[stop]
    if fleet.stop_boarders[vehicle, stop] > 0:
        return bool(new_s <= max(latest_pickup_s(search, rider), old_s) + ROUNDING_S)
    old_pickup_s = new_pickup_s = requests.pickup_s[rider]
    for earlier in range(stop):
        if fleet.stop_request[vehicle, earlier] == rider:
            old_pickup_s = fleet.stop_s[vehicle, earlier]
            new_pickup_s = search.new_stop_s[earlier] if earlier >= place.pickup_at else old_pickup_s
    return bool(new_s - new_pickup_s <= max(longest_ride_s(search, rider), old_s - old_pickup_s) + ROUNDING_S)
