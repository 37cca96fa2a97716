"""The exact search for a request's cheapest insertion, over its places and the vehicles.

Lower bounds rule most vehicles out. Where the rider can walk to several places, each origin is searched once, for the
pickups that might beat the best so far. These are tried with the nearest destination at once, and at the end those that
still might are tried with the other destinations.
"""

import numpy as np

from bridge.compiled import entry, inlined, inner
from bridge.control.dispatch.insertion.cost import Gaps, InsertionSearch
from bridge.control.dispatch.insertion.gaps import (
    ANY_DESTINATION,
    BestInsertion,
    PickupBounds,
    RideTrial,
    first_gap,
    least_arrival_s,
    least_leg_s,
    own_cost_s,
    try_dropoffs,
    try_pickups,
)
from bridge.network.routing.bounds import least_from_door_s, least_onwards_s, point_to
from bridge.schedule.evaluator import ROUNDING_S, latest_with_margin_s
from bridge.schedule.places import are_one_place, ends_between, has_choice
from bridge.schedule.stops import RideEnds, dropoff_stop, ends_of, pickup_stop
from bridge.schedule.timetable import all_stops, position_before, present_position

_NEAR_SHARE_OF_WAIT = 0.15


@entry
def cheapest_insertion(search: InsertionSearch, request: int) -> tuple[int, int, int, int, int]:
    """Its `Gaps`, with -1 for no vehicle, and its origin and destination. Of equal costs the first vehicle wins."""
    schedules = search.schedules
    best = BestInsertion(np.inf, Gaps(-1, 0, 0), 0, 0)
    kept = [PickupBounds(0, 0, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0]
    ends = ends_of(schedules.requests, request)
    point_to(search.to_destination, ends.to_door)
    if has_choice(schedules.requests, request):
        for origin in range(schedules.requests.origin_count[request]):
            first = len(kept)
            _keep_pickups(search, request, origin, best, kept)
            best = _try_destination(search, request, 0, best, kept[first:])
        for destination in range(1, schedules.requests.destination_count[request]):
            kept = [pickup for pickup in kept if pickup.cost_s < best.cost_s]
            row = schedules.requests.first_destination[request] + destination
            point_to(search.to_destination, schedules.places.door[row])
            best = _try_destination(search, request, destination, best, kept)
    else:
        point_to(search.to_origin, ends.from_door)
        best = _try_vehicles(search, _ride(search, request, 0, 0, ends), best, kept)
    return best.gaps.vehicle, best.gaps.pickup_at, best.gaps.dropoff_at, best.origin, best.destination


@inner
def _ride(search: InsertionSearch, request: int, origin: int, destination: int, ends: RideEnds) -> RideTrial:
    """`to_destination` must point to it."""
    drive_s = least_from_door_s(search.to_destination, ends.from_door)
    return _ride_of(search, request, (origin + 0, destination + 0), ends, drive_s, float(ends.egress_s))


@inner
def _ride_of(
    search: InsertionSearch, request: int, places: tuple[int, int], ends: RideEnds, drive_s: float, egress_s: float
) -> RideTrial:
    schedules = search.schedules
    pickup = pickup_stop(schedules, request, ends)
    turn_s = schedules.roads.times.pace * schedules.roads.forks.longest_turn_s + ROUNDING_S
    return RideTrial(
        places[0],
        places[1],
        pickup,
        dropoff_stop(schedules, request, ends),
        latest_with_margin_s(schedules, pickup) + ROUNDING_S,
        least_leg_s(schedules, turn_s, drive_s),
        search.rider_weight * (ends.access_s + egress_s),
        turn_s,
        max(turn_s * (1 + schedules.in_time.is_used) - schedules.boarding_s, 0.0),  # a foreseen drive can skip two
    )


@inner
def _keep_pickups(
    search: InsertionSearch, request: int, origin: int, best: BestInsertion, kept: list[PickupBounds]
) -> None:
    """Keep the gaps in which a pickup at this origin might beat `best`, on a ride that no destination can undercut."""
    requests = search.schedules.requests
    places = search.schedules.places
    start = requests.first_origin[request] + origin
    point_to(search.to_origin, places.door[start])
    drive_s = with_walk_s = np.inf
    for destination in range(requests.destination_count[request]):
        if not are_one_place(search.schedules, request, origin, destination):
            end = requests.first_destination[request] + destination
            onwards_s = least_onwards_s(search.to_origin, places.door[end])
            drive_s = min(drive_s, onwards_s)
            with_walk_s = min(with_walk_s, onwards_s + places.walk_s[end])
    if drive_s < np.inf:
        ends = RideEnds(places.door[start], places.door[start], places.walk_s[start], 0, 0.0)
        egress_s = with_walk_s - drive_s if drive_s else 0.0
        _try_vehicles(
            search, _ride_of(search, request, (origin + 0, ANY_DESTINATION + 0), ends, drive_s, egress_s), best, kept
        )


@inner
def _try_destination(
    search: InsertionSearch, request: int, destination: int, best: BestInsertion, kept: list[PickupBounds]
) -> BestInsertion:
    """With each of the gaps that were kept, which are in order of origin. `to_destination` must point to it."""
    schedules = search.schedules
    row = 0
    while row < len(kept):
        origin = kept[row].origin
        ride = _ride(search, request, origin, destination, ends_between(schedules, request, origin, destination))
        is_ride = not are_one_place(schedules, request, origin, destination)
        while row < len(kept) and kept[row].origin == origin:
            pickup = kept[row]
            savings_s = (all_stops(schedules.fleet, pickup.vehicle) - pickup.pickup_at) * ride.saving_s
            own_s = own_cost_s(search, ride, pickup.boards_s + ride.least_ride_s - savings_s)
            if is_ride and max(pickup.cost_s, own_s + pickup.added_s) < best.cost_s:
                best = try_dropoffs(search, ride, pickup, best)
            row += 1
    return best


@inner
def _try_vehicles(
    search: InsertionSearch, ride: RideTrial, best: BestInsertion, kept: list[PickupBounds]
) -> BestInsertion:
    in_reach = search.in_reach[: _find_in_reach(search, ride)]
    near_s = search.schedules.now_s + _NEAR_SHARE_OF_WAIT * (ride.pickup.latest_s - ride.pickup.earliest_s)
    for is_near in (True, False):  # the near ones soon give a cost that rules most others out
        for vehicle in in_reach:
            if (search.arrives_s[vehicle] <= near_s) == is_near and _least_cost_s(search, ride, vehicle) < best.cost_s:
                best = try_pickups(search, ride, vehicle, best, kept)
    return best


@inner
def _find_in_reach(search: InsertionSearch, ride: RideTrial) -> int:
    """Lists the vehicles that might make the pickup in time, and returns how many they are."""
    schedules = search.schedules
    fleet = schedules.fleet
    is_ahead = ride.pickup.earliest_s > schedules.now_s
    found = 0
    for vehicle in range(len(fleet.edge)):  # for an immediate request without a branch, which could not be predicted
        first = first_gap(fleet, ride, vehicle) if is_ahead else 0
        at = position_before(schedules, vehicle, first) if is_ahead else present_position(schedules, vehicle)
        arrives_s = least_arrival_s(search, ride, at) - (all_stops(fleet, vehicle) - first) * ride.saving_s
        search.arrives_s[vehicle] = arrives_s
        search.in_reach[found] = vehicle
        found += arrives_s <= ride.latest_pickup_s
    is_booking = search.plans_bookings != 0 and schedules.requests.time_s[ride.pickup.request] > schedules.now_s
    kept = 0
    for vehicle in search.in_reach[:found]:
        search.in_reach[kept] = vehicle
        kept += fleet.dispatchable[vehicle] | (is_booking & (fleet.back_s[vehicle] < np.inf))
    return kept


@inlined
def _least_cost_s(search: InsertionSearch, ride: RideTrial, vehicle: int) -> float:
    count = all_stops(search.schedules.fleet, vehicle)
    arrives_s = search.arrives_s[vehicle]
    longer_s = max(arrives_s + ride.least_ride_s - position_before(search.schedules, vehicle, count).leave_s, 0.0)
    boards_s = max(arrives_s, ride.pickup.earliest_s - count * ride.saving_s)
    return float(longer_s + own_cost_s(search, ride, boards_s + ride.least_ride_s))
