"""A vehicle's stops as one list, and the booked ones among them that it need not yet leave for.

In a tour, a request's pickup is `2 * request`, and its drop-off one more.
"""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, entry, inlined, inner
from bridge.schedule.fleet import Fleet
from bridge.schedule.limits import Limits, after_stops, drive_kwh, standing_kwh
from bridge.schedule.margin import BASE_S
from bridge.schedule.requests import Status
from bridge.schedule.timetable import (
    Position,
    Schedules,
    all_stops,
    go_to,
    not_before,
    position_at,
    present_position,
    retime,
)

EARLY_S = 20.0
"""A vehicle aims to be this early for a booking, since turning round and rounding cost a little."""


@inlined
def tour_stop(fleet: Fleet, vehicle: int, place: int) -> int:
    return int(2 * fleet.stop_request[vehicle, place] + (fleet.stop_boarders[vehicle, place] < 0))


@inlined
def door_of(schedules: Schedules, stop: int) -> int:
    requests = schedules.requests
    return int(requests.to_door[stop // 2] if stop % 2 else requests.from_door[stop // 2])


@inlined
def boarders_of(schedules: Schedules, stop: int) -> int:
    return int(schedules.requests.passengers[stop // 2] * (-1 if stop % 2 else 1))


@inner
def fixed_stops(fleet: Fleet, vehicle: int) -> int:
    """Those that no tour changes: up to a locked move, or all before a charge or the end of its hours."""
    count = int(fleet.stop_count[vehicle])
    while count and fleet.on_call[vehicle] and fleet.stop_request[vehicle, count - 1] >= 0:
        count -= 1
    return count


@inner
def tour_start(schedules: Schedules, vehicle: int) -> Position:
    fleet, kept = schedules.fleet, fixed_stops(schedules.fleet, vehicle)
    if not fleet.on_call[vehicle]:
        return Position(fleet.free_edge[vehicle], fleet.free_s[vehicle], fleet.free_s[vehicle])
    return position_at(fleet, vehicle, kept - 1) if kept else present_position(schedules, vehicle)


@inlined
def make_stop(schedules: Schedules, at: Position, stop: int) -> Position:
    at = go_to(schedules, at, door_of(schedules, stop), schedules.boarding_s)
    return not_before(at, schedules.requests.time_s[stop // 2], schedules.boarding_s)


@compiled
def tour_times_s(schedules: Schedules, vehicle: int, tour: Ints) -> Floats:
    at, times_s = tour_start(schedules, vehicle), np.empty(len(tour))
    for place, stop in enumerate(tour):
        at = make_stop(schedules, at, stop)
        times_s[place] = at.reached_s
    return times_s


@entry
def offer_s(schedules: Schedules, vehicle: int, request: int, pickup_at: int, dropoff_at: int) -> tuple[float, float]:
    """The ride's pickup and drop-off, if it were added. That calls off any charge, and any move that is not locked."""
    fleet, requests, halt_s = schedules.fleet, schedules.requests, schedules.boarding_s
    at, pickup_s = present_position(schedules, vehicle), 0.0
    for stop in range(dropoff_at + 1):
        if stop == pickup_at:
            at = make_stop(schedules, at, 2 * request)
            pickup_s = at.reached_s
        if stop < dropoff_at and fleet.stop_request[vehicle, stop] < 0:
            at = go_to(schedules, at, fleet.stop_door[vehicle, stop], 0)
        elif stop < dropoff_at:
            at = make_stop(schedules, at, tour_stop(fleet, vehicle, stop))
    return pickup_s, go_to(schedules, at, requests.to_door[request], halt_s).reached_s


@compiled
def set_tour(schedules: Schedules, vehicle: int, tour: Ints, times_s: Floats) -> None:
    """In place of all but its fixed stops. From where it is first empty, they are left for later."""
    fleet, requests, kept = schedules.fleet, schedules.requests, fixed_stops(schedules.fleet, vehicle)
    for place, stop in enumerate(tour):
        request = stop // 2
        fleet.stop_door[vehicle, kept + place] = door_of(schedules, stop)
        fleet.stop_request[vehicle, kept + place] = request
        fleet.stop_boarders[vehicle, kept + place] = boarders_of(schedules, stop)
        promised_s = requests.promised_dropoff_s if stop % 2 else requests.promised_pickup_s
        if np.isnan(promised_s[request]):
            promised_s[request] = times_s[place]
        if stop % 2 == 0:
            requests.status[request], requests.vehicle[request] = Status.ASSIGNED.value, vehicle
    fleet.stop_count[vehicle], fleet.later_count[vehicle] = kept, len(tour)
    load = fleet.aboard[vehicle]
    for place in range(kept):
        load += fleet.stop_boarders[vehicle, place]
    _take_up(fleet, vehicle, load)
    retime(schedules, vehicle)


@inner
def _take_up(fleet: Fleet, vehicle: int, load: int) -> None:
    """Later stops become present ones, until nobody is left aboard."""
    while load:
        load += _take_next(fleet, vehicle)


@inlined
def _take_next(fleet: Fleet, vehicle: int) -> int:
    fleet.stop_count[vehicle] += 1
    fleet.later_count[vehicle] -= 1
    return int(fleet.stop_boarders[vehicle, fleet.stop_count[vehicle] - 1])


@inner
def _spare_s(schedules: Schedules, vehicle: int) -> float:
    fleet, first = schedules.fleet, schedules.fleet.stop_count[vehicle]
    if not fleet.later_count[vehicle]:
        return np.inf
    free_s = max(fleet.driven_s[vehicle], float(schedules.now_s))
    at = go_to(schedules, Position(fleet.free_edge[vehicle], free_s, free_s), fleet.stop_door[vehicle, first], 0)
    time_s = schedules.requests.time_s[fleet.stop_request[vehicle, first]]
    if at.reached_s == np.inf:  # it may open in time
        return float(time_s - schedules.now_s)
    margin_s = schedules.margin_share * (at.reached_s - free_s + BASE_S) + EARLY_S
    spare_s = time_s - at.reached_s - margin_s
    return float(max(spare_s, fleet.start_s[vehicle] - schedules.now_s) if not fleet.in_service[vehicle] else spare_s)


@entry
def spare_s(schedules: Schedules, vehicle: int) -> float:
    """How long it can stay where its stops and any move end, before it must leave for its later stops."""
    return _spare_s(schedules, vehicle)


@entry
def take_up_due(schedules: Schedules, vehicle: int) -> None:
    while _spare_s(schedules, vehicle) <= 0:
        _take_up(schedules.fleet, vehicle, _take_next(schedules.fleet, vehicle))
        retime(schedules, vehicle)


@entry
def kwh_after_all(limits: Limits, vehicle: int) -> float:
    """After its stops, any move, its later stops and the drive to the nearest site, with no charge on the way."""
    schedules, fleet = limits.schedules, limits.schedules.fleet
    at, left_kwh = after_stops(limits, vehicle, fleet.stop_count[vehicle])
    if fleet.later_count[vehicle]:
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.free_edge[vehicle])
        at = Position(fleet.free_edge[vehicle], fleet.driven_s[vehicle], fleet.driven_s[vehicle])
    for place in range(fleet.stop_count[vehicle], all_stops(fleet, vehicle)):
        left_kwh -= drive_kwh(limits, vehicle, at, fleet.stop_door[vehicle, place])
        at = make_stop(schedules, at, tour_stop(fleet, vehicle, place))
    return float(left_kwh - standing_kwh(limits, vehicle, at) - limits.kwh_per_m[vehicle] * limits.site_m[at.edge])
