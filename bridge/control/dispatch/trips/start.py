"""Where a batch starts from: the insertion solution, and the vehicles that are worth trying for each request."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled, inlined, inner
from bridge.control.dispatch.insertion.gaps import fixed_stops
from bridge.control.dispatch.trips.ordering import PlanCopies, Shape, best_order, copy_plan
from bridge.network.routing.bounds import least_from_edge_s, point_to
from bridge.records import Record
from bridge.scenario.dispatchers import TripsKeys
from bridge.schedule.evaluator import ROUNDING_S, latest_with_margin_s
from bridge.schedule.stops import PICKUP, stop_for
from bridge.schedule.timetable import Schedules, all_stops, position_before


class BatchState(Record):
    """What one decision works on."""

    copies: PlanCopies
    is_open: Bools
    """By request: it may change vehicle, or is new."""
    base: Ints
    base_length: Ints
    base_cost_s: Floats
    """By vehicle: its plan without the open requests. The later stops, which always follow, are not listed."""
    exact_stops: int
    open_per_vehicle: int
    is_capped: Bools
    """One flag: whether a cap has kept anything out of this decision's search."""


def new_batch(copies: PlanCopies, keys: TripsKeys) -> BatchState:
    return BatchState(
        copies=copies,
        is_open=np.zeros(len(copies.boards_s), dtype=bool),
        base=np.zeros_like(copies.stops),
        base_length=np.zeros_like(copies.length),
        base_cost_s=np.zeros_like(copies.cost_s),
        exact_stops=keys.exact_stops,
        open_per_vehicle=keys.open_per_vehicle,
        is_capped=np.zeros(1, dtype=bool),
    )


@compiled
def begin(batch: BatchState, new: Ints) -> None:
    """Insert the new requests into the copies of the plans, and open what may change."""
    copies = batch.copies
    fleet = copies.schedules.fleet
    for vehicle in range(len(fleet.edge)):
        copies.length[vehicle] = 0
        copies.cost_s[vehicle] = np.inf
        if fleet.dispatchable[vehicle]:
            copy_plan(copies, vehicle)
    for request in new:
        batch.is_open[request] = not _insert(copies, request)
    for vehicle in range(len(fleet.edge)):
        batch.base_cost_s[vehicle] = np.inf
        if copies.cost_s[vehicle] < np.inf:
            _open(batch, vehicle)


@inner
def _insert(copies: PlanCopies, request: int) -> bool:
    """Into the copy that it adds least to, before the later stops. Returns whether it fits anywhere."""
    chosen = -1
    least_s = np.inf
    latest_s = _aim_at(copies, request)
    for vehicle, cost_s in enumerate(copies.cost_s):
        if cost_s < np.inf and _may_reach(copies, vehicle, latest_s):
            added_s = _cost_with_s(copies, vehicle, request) - cost_s
            if added_s < least_s - ROUNDING_S:
                chosen = vehicle
                least_s = added_s
    if chosen >= 0:
        copies.cost_s[chosen] = _cost_with_s(copies, chosen, request)
        copies.length[chosen] += 2
        for index in range(copies.length[chosen]):
            copies.stops[chosen, index] = copies.best[index]
    return chosen >= 0


@inner
def _cost_with_s(copies: PlanCopies, vehicle: int, request: int) -> float:
    length = copies.length[vehicle]
    if not _has_room(copies, vehicle, length + 2):
        return np.inf
    for index in range(length):
        copies.given[index] = copies.stops[vehicle, index]
    copies.given[length] = 2 * request
    copies.given[length + 1] = 2 * request + 1
    return best_order(copies, Shape(vehicle + 0, length, 2, present_length(copies, vehicle)))


@inlined
def latest_pickup_s(schedules: Schedules, request: int) -> float:
    return latest_with_margin_s(schedules, stop_for(schedules, PICKUP, request))


@inner
def _aim_at(copies: PlanCopies, request: int) -> float:
    """Make `_may_reach` ask about this request. Returns its latest pickup."""
    point_to(copies.search.to_origin, copies.schedules.requests.from_door[request])
    return latest_pickup_s(copies.schedules, request)


@inlined
def _may_reach(copies: PlanCopies, vehicle: int, latest_s: float) -> bool:
    """By a lower bound."""
    schedules = copies.schedules
    at = position_before(schedules, vehicle, fixed_stops(schedules.fleet, vehicle))
    drive_s = least_from_edge_s(copies.search.to_origin, at.edge)
    savings_s = schedules.roads.times.pace * schedules.roads.forks.longest_turn_s * all_stops(schedules.fleet, vehicle)
    return bool((at.leave_s + drive_s if drive_s else at.reached_s) - savings_s - ROUNDING_S <= latest_s)


@inlined
def _has_room(copies: PlanCopies, vehicle: int, length: int) -> bool:
    return bool(fixed_stops(copies.schedules.fleet, vehicle) + length <= copies.stops.shape[1])


@inner
def _open(batch: BatchState, vehicle: int) -> None:
    stops = batch.copies.stops[vehicle, : present_length(batch.copies, vehicle)]
    length = 0
    for number in stops:
        newer = has_pickup = 0
        for other in stops:
            newer += other % 2 == PICKUP and other > number
            has_pickup += other == number - number % 2
        batch.is_open[number // 2] = has_pickup and newer < batch.open_per_vehicle
        if not batch.is_open[number // 2]:
            batch.is_capped[0] |= has_pickup > 0
            batch.base[vehicle, length] = number
            length += 1
    batch.base_length[vehicle] = length
    batch.base_cost_s[vehicle] = order_with(batch, vehicle, batch.base[vehicle, :length], -1)
    for index in range(length if batch.base_cost_s[vehicle] < np.inf else 0):
        batch.base[vehicle, index] = batch.copies.best[index]


@inner
def present_length(copies: PlanCopies, vehicle: int) -> int:
    return int(copies.length[vehicle] - copies.schedules.fleet.later_count[vehicle])


@inner
def order_with(batch: BatchState, vehicle: int, stops: Ints, request: int) -> float:
    """`best_order` for these stops, those of a request unless it is -1, and then the vehicle's later ones."""
    copies = batch.copies
    given = copies.given
    first = present_length(copies, vehicle)
    later = copies.length[vehicle] - first
    count = len(stops) + 2 * (request >= 0)
    if not _has_room(copies, vehicle, count + later):
        return np.inf
    in_order = len(stops) if count > batch.exact_stops else 0
    batch.is_capped[0] |= in_order > 1
    chained = in_order + later
    for index in range(later):
        given[in_order + index] = copies.stops[vehicle, first + index]
    for index in range(count):
        number = stops[index] if index < len(stops) else 2 * request + index - len(stops)
        at = index if index < in_order else index + later
        while at > chained and given[at - 1] > number:
            given[at] = given[at - 1]
            at -= 1
        given[at] = number
    return best_order(copies, Shape(vehicle + 0, chained, count - in_order, in_order))


@compiled
def best_vehicles(batch: BatchState, requests: Ints, vehicles: Ints, added_s: Floats) -> None:
    """For each request, a row of the vehicles whose base it adds least to: the paper's edges to vehicles."""
    for row, request in enumerate(requests):
        latest_s = _aim_at(batch.copies, request)
        able = 0
        for vehicle, base_s in enumerate(batch.base_cost_s):
            if base_s == np.inf or not _may_reach(batch.copies, vehicle, latest_s):
                continue
            more_s = order_with(batch, vehicle, batch.base[vehicle, : batch.base_length[vehicle]], request) - base_s
            able += more_s < np.inf
            rank = vehicles.shape[1]
            while rank and more_s < added_s[row, rank - 1]:
                rank -= 1
                if rank + 1 < vehicles.shape[1]:
                    vehicles[row, rank + 1] = vehicles[row, rank]
                    added_s[row, rank + 1] = added_s[row, rank]
                vehicles[row, rank] = vehicle
                added_s[row, rank] = more_s
        batch.is_capped[0] |= able > vehicles.shape[1]
