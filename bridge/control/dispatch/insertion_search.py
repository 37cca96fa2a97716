"""The exact search for a request's cheapest insertion.

Each vehicle, each of its places for the pickup, and each for the drop-off is first given a lower bound. It is passed
over if that breaks a promise, or if a cheaper insertion is known. Only the few that are left get their timetable.
"""

from typing import NamedTuple

import numpy as np

from bridge.compiled import entry, inlined, inner
from bridge.control.dispatch.insertion_cost import (
    ROUNDING_S,
    Place,
    Search,
    cost_of_delay_s,
    cost_s,
    latest_pickup_s,
    position_before,
)
from bridge.network.routing.bounds import Bounds, least_from_door_s, least_from_edge_s, least_onwards_s, point_to
from bridge.schedule.timetable import Position, present_position

_SPARE_S = 0.5
"""A bound must pass the best cost by this much, so that rounding and ties are left to the exact costs."""
_NEAR_SHARE_OF_WAIT = 0.15


class _Ride(NamedTuple):
    request: int
    asked_s: float
    latest_pickup_s: float
    least_ride_s: float
    short_cut_s: float
    """What a stop on the way can save, by the turn that it skips."""


class _Pickup(NamedTuple):
    place: Place
    boards_s: float
    delay_s: float
    """Lower bounds: on when it is made, and on how much later it makes the stops after it."""
    riding: int


class _Best(NamedTuple):
    cost_s: float
    place: Place


@entry
def cheapest_insertion(search: Search, request: int) -> tuple[int, int, int]:
    """The vehicle, or -1, and its stops that the pickup and the drop-off go before. Of equal costs the first wins."""
    ride, best = _ride(search, request), _Best(np.inf, Place(-1, 0, 0))
    in_reach, near_s = search.in_reach[: _find_in_reach(search, ride)], _NEAR_SHARE_OF_WAIT * search.max_wait_s
    for is_near in (True, False):  # the near ones soon give a cost that rules most others out
        for vehicle in in_reach:
            has_turn = (search.boards_s[vehicle] <= ride.asked_s + near_s) == is_near
            if has_turn and _least_cost_s(search, ride, vehicle) < best.cost_s:
                best = _try_pickups(search, ride, vehicle, best)
    return best.place.vehicle, best.place.pickup_at, best.place.dropoff_at


@inlined
def _ride(search: Search, request: int) -> _Ride:
    roads, requests = search.schedules.roads, search.schedules.requests
    origin, asked_s = requests.from_door[request], float(requests.time_s[request])
    point_to(search.to_origin, origin)
    point_to(search.to_destination, requests.to_door[request])
    ride_s = search.schedules.boarding_s + least_from_door_s(search.to_destination, origin)
    short_cut_s = roads.times.pace * roads.forks.longest_turn_s + ROUNDING_S
    return _Ride(request, asked_s, latest_pickup_s(search, request) + ROUNDING_S, ride_s, short_cut_s)


@inlined
def _least_pickup_s(search: Search, ride: _Ride, at: Position) -> float:
    drive_s = least_from_edge_s(search.to_origin, at.edge)
    return (at.leave_s + drive_s if drive_s else at.reached_s) - ride.short_cut_s


@inlined
def _spare_s(search: Search, ride: _Ride, vehicle: int) -> float:
    """How far a bound may be too high: every stop can be a short cut, for the tour and for each rider."""
    count = search.schedules.fleet.stop_count[vehicle]
    return float(_SPARE_S + (count + 3) * ride.short_cut_s * (1 + search.rider_weight * (count + 1)))


@inner
def _find_in_reach(search: Search, ride: _Ride) -> int:
    """Lists the vehicles that might make the pickup in time, and returns how many they are."""
    schedules, fleet, found = search.schedules, search.schedules.fleet, 0
    for vehicle, count in enumerate(fleet.stop_count):  # without a branch, which could not be predicted
        boards_s = _least_pickup_s(search, ride, present_position(schedules, vehicle)) - count * ride.short_cut_s
        search.boards_s[vehicle], search.in_reach[found] = boards_s, vehicle
        found += (boards_s <= ride.latest_pickup_s) & (count + 2 <= len(search.new_stop_s)) & fleet.on_call[vehicle]
    return found


@inlined
def _least_cost_s(search: Search, ride: _Ride, vehicle: int) -> float:
    fleet, alights_s = search.schedules.fleet, search.boards_s[vehicle] + ride.least_ride_s
    longer_s = max(alights_s - (fleet.free_s[vehicle] if fleet.stop_count[vehicle] else fleet.ready_s[vehicle]), 0.0)
    return float(longer_s + search.rider_weight * (alights_s - ride.asked_s) - _spare_s(search, ride, vehicle))


@inner
def _try_pickups(search: Search, ride: _Ride, vehicle: int, best: _Best) -> _Best:
    schedules, fleet, requests = search.schedules, search.schedules.fleet, search.schedules.requests
    count, spare_s = fleet.stop_count[vehicle], _spare_s(search, ride, vehicle)
    riding = fleet.aboard[vehicle] + requests.passengers[ride.request]
    for stop in range(count + 1):
        place = Place(vehicle, stop, stop)
        boards_s = _least_pickup_s(search, ride, position_before(schedules, vehicle, stop))
        own_s = search.rider_weight * (boards_s + ride.least_ride_s - ride.asked_s) - spare_s
        if own_s >= best.cost_s or boards_s - (count - stop) * ride.short_cut_s > ride.latest_pickup_s:
            break  # a later place is no earlier
        riding += fleet.stop_boarders[vehicle, stop - 1] if stop else 0
        if riding > fleet.seats[vehicle] or own_s + _cost_of_holding_s(search, place, boards_s) >= best.cost_s:
            continue
        is_before_locked_move = stop < count and fleet.stop_request[vehicle, stop] < 0
        delay_s = _least_delay_s(search, ride, search.to_origin, place, boards_s)
        if not is_before_locked_move and own_s + cost_of_delay_s(search, place, stop, delay_s) < best.cost_s:
            best = _try_dropoffs(search, ride, _Pickup(place, boards_s, delay_s, riding), best)
    return best


@inner
def _try_dropoffs(search: Search, ride: _Ride, pickup: _Pickup, best: _Best) -> _Best:
    schedules, fleet, (vehicle, first, _) = search.schedules, search.schedules.fleet, pickup.place
    count, spare_s, riding = fleet.stop_count[vehicle], _spare_s(search, ride, vehicle), pickup.riding
    for stop in range(first, count + 1):
        place, alights_s = Place(vehicle, first, stop), pickup.boards_s + ride.least_ride_s
        if stop > first:
            riding += fleet.stop_boarders[vehicle, stop - 1]
            alights_s = max(alights_s, pickup.delay_s + _least_arrival_s(search, vehicle, stop - 1))
        if riding > fleet.seats[vehicle]:
            break
        own_s = search.rider_weight * (alights_s - ride.asked_s) - spare_s
        if own_s + max(pickup.delay_s, _cost_of_holding_s(search, place, alights_s)) >= best.cost_s:
            continue
        others_s = alights_s + schedules.boarding_s - position_before(schedules, vehicle, count).leave_s
        if stop < count:
            delay_s = max(_least_delay_s(search, ride, search.to_destination, place, alights_s), pickup.delay_s)
            others_s = cost_of_delay_s(search, place, stop, delay_s)
        if own_s + others_s < best.cost_s:
            best = _better(best, _Best(cost_s(search, ride.request, place), place))
    return best


@inlined
def _least_arrival_s(search: Search, vehicle: int, stop: int) -> float:
    """At the ride's destination, from one of the vehicle's stops."""
    schedules, fleet = search.schedules, search.schedules.fleet
    drive_s = least_from_door_s(search.to_destination, fleet.stop_door[vehicle, stop])
    return float(fleet.stop_s[vehicle, stop] + (schedules.boarding_s + drive_s if drive_s else 0.0))


@inlined
def _cost_of_holding_s(search: Search, place: Place, until_s: float) -> float:
    """The stops from `place.dropoff_at` on, at a glance. Half or more of them are drop-offs."""
    fleet, vehicle, stop = search.schedules.fleet, place.vehicle, place.dropoff_at
    if stop == fleet.stop_count[vehicle]:
        return 0.0
    drop_offs = (fleet.stop_count[vehicle] - stop + 1) // 2
    return float(max(until_s - fleet.stop_s[vehicle, stop], 0.0) * (1 + search.rider_weight * drop_offs))


@inlined
def _least_delay_s(search: Search, ride: _Ride, door: Bounds, place: Place, reached_s: float) -> float:
    """Of the stop `place.dropoff_at`, if the vehicle first reaches this door."""
    fleet, vehicle, stop = search.schedules.fleet, place.vehicle, place.dropoff_at
    if stop == fleet.stop_count[vehicle]:
        return 0.0
    drive_s = least_onwards_s(door, fleet.stop_door[vehicle, stop])
    arrives_s = reached_s + (search.schedules.boarding_s + drive_s if drive_s else 0.0)
    return float(max(arrives_s - fleet.stop_s[vehicle, stop] - (stop + 4) * ride.short_cut_s, 0.0))


@inlined
def _better(best: _Best, other: _Best) -> _Best:
    is_tie = abs(other.cost_s - best.cost_s) <= ROUNDING_S
    is_better = other.place.vehicle < best.place.vehicle if is_tie else other.cost_s < best.cost_s
    return other if is_better else best
