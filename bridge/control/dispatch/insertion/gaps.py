"""Trying a ride in the gaps between one vehicle's stops.

Each gap for the pickup, and each for the drop-off, is first given a lower bound. It is passed over if that breaks a
promise, or if a cheaper insertion is known. Only the few that are left go to the evaluator.
"""

from typing import NamedTuple

import numpy as np

from bridge.compiled import inlined, inner
from bridge.control.dispatch.insertion.cost import Gaps, InsertionSearch, cost_s, planned_work_s
from bridge.network.routing.bounds import Bounds, least_from_door_s, least_from_edge_s, least_onwards_s
from bridge.schedule.evaluator import ROUNDING_S, waits_at
from bridge.schedule.fleet import Fleet
from bridge.schedule.stops import DROPOFF, MOVE, PICKUP, Stop
from bridge.schedule.timetable import UNREACHABLE, Position, Schedules, all_stops, position_before

ANY_DESTINATION = -1
_SPARE_S = 0.5
"""A bound must pass the best cost by this much, so that rounding and ties are left to the exact costs."""


class RideTrial(NamedTuple):
    """A request between one pair of its places."""

    origin: int
    destination: int
    pickup: Stop
    dropoff: Stop
    latest_pickup_s: float
    least_ride_s: float
    walk_cost_s: float
    turn_s: float
    """A drive from rest skips its first turn, so it can take this much less than a bound."""
    saving_s: float
    """The most that a stop on the way can save by that, less its dwell."""


class PickupBounds(NamedTuple):
    """Lower bounds for one gap for the pickup."""

    origin: int
    vehicle: int
    pickup_at: int
    riding: int
    boards_s: float
    fetch_s: float
    """The work up to the pickup."""
    added_s: float
    delay_s: float
    """What the pickup alone adds to the work, and how much later it makes the next stop."""
    cost_s: float


class BestInsertion(NamedTuple):
    """The cheapest insertion so far."""

    cost_s: float
    gaps: Gaps
    origin: int
    destination: int


@inlined
def least_leg_s(schedules: Schedules, turn_s: float, drive_s: float) -> float:
    """From one stop to the next, given a bound on the drive. Stops at one door share their dwell."""
    return float(schedules.boarding_s + drive_s - turn_s) if drive_s else 0.0


@inlined
def least_arrival_s(search: InsertionSearch, ride: RideTrial, at: Position) -> float:
    drive_s = least_from_edge_s(search.to_origin, at.edge)
    return (at.leave_s + drive_s if drive_s else at.reached_s) - ride.turn_s


@inlined
def own_cost_s(search: InsertionSearch, ride: RideTrial, alights_s: float) -> float:
    return search.rider_weight * (alights_s - ride.pickup.earliest_s) + ride.walk_cost_s - _SPARE_S


@inlined
def first_gap(fleet: Fleet, ride: RideTrial, vehicle: int) -> int:
    """The pickup comes after every stop that cannot wait until its rider is ready."""
    first = all_stops(fleet, vehicle)
    while first and _allowed_s(fleet, vehicle, first - 1) >= ride.pickup.earliest_s:
        first -= 1
    return first


@inlined
def fixed_stops(fleet: Fleet, vehicle: int) -> int:
    """How many stops no dispatcher changes: those up to a locked move, or all before a charge."""
    count = int(fleet.stop_count[vehicle])
    if fleet.dispatchable[vehicle]:
        while count and fleet.stop_kind[vehicle, count - 1] != MOVE:
            count -= 1
    return count


@inlined
def _is_blocked(schedules: Schedules, vehicle: int) -> bool:
    """Whether its plan runs into a closed road, or it will have to cut its charge short for a booking."""
    fleet = schedules.fleet
    count = all_stops(fleet, vehicle)
    if count and fleet.stop_s[vehicle, count - 1] == UNREACHABLE:
        return True
    is_away = fleet.later_count[vehicle] > 0 and not fleet.dispatchable[vehicle]
    return bool(is_away and not waits_at(schedules, vehicle, fleet.stop_count[vehicle]))


@inlined
def _allowed_s(fleet: Fleet, vehicle: int, index: int) -> float:
    """No stop can be put off beyond this, unless it is a drop-off whose pickup is put off too."""
    return float(max(fleet.stop_latest_s[vehicle, index], fleet.stop_s[vehicle, index]) + ROUNDING_S)


@inner
def try_pickups(
    search: InsertionSearch, ride: RideTrial, vehicle: int, best: BestInsertion, kept: list[PickupBounds]
) -> BestInsertion:
    """For a ride to `ANY_DESTINATION`, the gaps that might be better are only added to `kept`."""
    schedules = search.schedules
    fleet = schedules.fleet
    count = all_stops(fleet, vehicle)
    first = max(fixed_stops(fleet, vehicle), first_gap(fleet, ride, vehicle))
    riding = ride.pickup.boarders - fleet.stop_boarders[vehicle, first:count].sum()  # a plan ends with nobody aboard
    for index in range(first, count + 1):
        riding += fleet.stop_boarders[vehicle, index - 1] if index > first else 0
        at = position_before(schedules, vehicle, index)
        arrives_s = least_arrival_s(search, ride, at)
        boards_s = max(arrives_s, ride.pickup.earliest_s)
        savings_s = (count - index) * ride.saving_s
        own_s = own_cost_s(search, ride, boards_s + ride.least_ride_s - savings_s)
        if own_s >= best.cost_s or max(arrives_s - savings_s, at.reached_s) > ride.latest_pickup_s:
            break  # a later gap is no earlier
        if riding > fleet.seats[vehicle] or arrives_s > ride.latest_pickup_s:
            continue
        fetch_s = least_leg_s(schedules, ride.turn_s, least_from_edge_s(search.to_origin, at.edge))
        added_s = fetch_s + ride.least_ride_s
        delay_s = 0.0
        gaps = Gaps(vehicle, index, index)
        if index < count:
            spare_s = planned_work_s(schedules, vehicle, index) + ride.saving_s
            held_s = _cost_of_delay_s(search, gaps, boards_s - fleet.stop_s[vehicle, index])
            if own_s + max(fetch_s - spare_s, 0.0) + held_s >= best.cost_s:
                continue
            onwards_s = _least_onwards_s(search, ride, search.to_origin, gaps)
            added_s = max(fetch_s + onwards_s - spare_s, 0.0)
            delay_s = max(boards_s + onwards_s - ride.saving_s - fleet.stop_s[vehicle, index], 0.0)
        least_s = own_s + added_s + _cost_of_delay_s(search, gaps, delay_s)
        if least_s < best.cost_s:
            if _is_blocked(schedules, vehicle):
                break
            bounds = PickupBounds(ride.origin, vehicle, index, riding, boards_s, fetch_s, added_s, delay_s, least_s)
            if ride.destination == ANY_DESTINATION:
                kept.append(bounds)
            else:
                best = try_dropoffs(search, ride, bounds, best)
    return best


@inner
def try_dropoffs(search: InsertionSearch, ride: RideTrial, pickup: PickupBounds, best: BestInsertion) -> BestInsertion:
    schedules = search.schedules
    fleet = schedules.fleet
    vehicle = pickup.vehicle
    count = all_stops(fleet, vehicle)
    latest_s = min(ride.dropoff.latest_s, ride.latest_pickup_s + ride.dropoff.max_ride_s) + ROUNDING_S
    riding = pickup.riding
    carried_s = pickup.delay_s
    for index in range(pickup.pickup_at, count + 1):
        gaps = Gaps(vehicle, pickup.pickup_at, index)
        alights_s = pickup.boards_s + ride.least_ride_s - (index - pickup.pickup_at) * ride.saving_s
        added_s = 0.0
        leg_s = pickup.fetch_s + ride.least_ride_s
        if index > pickup.pickup_at:
            riding += fleet.stop_boarders[vehicle, index - 1]
            if riding > fleet.seats[vehicle] or fleet.stop_s[vehicle, index - 1] > latest_s:
                break
            drive_s = least_from_door_s(search.to_destination, fleet.stop_door[vehicle, index - 1])
            added_s = pickup.added_s
            leg_s = least_leg_s(schedules, ride.turn_s, drive_s)
            alights_s = max(alights_s, fleet.stop_s[vehicle, index - 1] + carried_s + leg_s)
            carried_s = 0.0 if index < count and waits_at(schedules, vehicle, index) else carried_s
        least_s = own_cost_s(search, ride, alights_s) + added_s
        if alights_s > latest_s:
            continue
        if index < count:
            leg_s -= planned_work_s(schedules, vehicle, index)
            delay_s = alights_s - fleet.stop_s[vehicle, index]
            if least_s + max(leg_s, 0.0) + _cost_of_delay_s(search, gaps, max(delay_s, carried_s)) >= best.cost_s:
                continue
            onwards_s = _least_onwards_s(search, ride, search.to_destination, gaps)
            leg_s += onwards_s
            least_s += _cost_of_delay_s(search, gaps, max(delay_s + onwards_s, carried_s))
        if least_s + max(leg_s, 0.0) < best.cost_s:
            exact_s = cost_s(search, ride.pickup, ride.dropoff, gaps) + ride.walk_cost_s
            best = _better(best, BestInsertion(exact_s, gaps, ride.origin, ride.destination))
    return best


@inlined
def _least_onwards_s(search: InsertionSearch, ride: RideTrial, door: Bounds, gaps: Gaps) -> float:
    """From this door to the stop `gaps.dropoff_at`."""
    drive_s = least_onwards_s(door, search.schedules.fleet.stop_door[gaps.vehicle, gaps.dropoff_at])
    return least_leg_s(search.schedules, ride.turn_s, drive_s)


@inner
def _cost_of_delay_s(search: InsertionSearch, gaps: Gaps, delay_s: float) -> float:
    """What it costs the riders at the least if the stop `gaps.dropoff_at` is this much later, or infinity.

    The stops after it are as much later, up to one at which the vehicle was to wait.
    """
    fleet = search.schedules.fleet
    vehicle = gaps.vehicle
    drop_offs = 0
    for index in range(gaps.dropoff_at, all_stops(fleet, vehicle) if delay_s > 0 else 0):
        if index > gaps.dropoff_at and waits_at(search.schedules, vehicle, index):
            break
        is_late = fleet.stop_s[vehicle, index] + delay_s > _allowed_s(fleet, vehicle, index)
        if is_late and not _boards_after_pickup(fleet, gaps, index):
            return np.inf
        drop_offs += fleet.stop_kind[vehicle, index] == DROPOFF
    return search.rider_weight * drop_offs * delay_s if drop_offs else 0.0


@inlined
def _boards_after_pickup(fleet: Fleet, gaps: Gaps, index: int) -> bool:
    if fleet.stop_kind[gaps.vehicle, index] != PICKUP:
        for earlier in range(gaps.pickup_at, index):
            if fleet.stop_request[gaps.vehicle, earlier] == fleet.stop_request[gaps.vehicle, index]:
                return True
    return False


@inlined
def _better(best: BestInsertion, other: BestInsertion) -> BestInsertion:
    is_tie = abs(other.cost_s - best.cost_s) <= ROUNDING_S
    is_better = other.gaps.vehicle < best.gaps.vehicle if is_tie else other.cost_s < best.cost_s
    return other if is_better else best
