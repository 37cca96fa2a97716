"""The cheapest order of one vehicle's stops that keeps every promise, by a depth-first search.

A tour costs its driving and halts, plus `rider_weight` times the riders' delay. Waiting for a booking is free, since an
empty vehicle can do other work meanwhile. The promises are those of `insertion_cost.py`.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.control.dispatch.insertion_cost import ROUNDING_S, Search, latest_pickup_s, longest_ride_s
from bridge.records import Record
from bridge.schedule.limits import drive_kwh, standing_kwh
from bridge.schedule.timetable import Position, all_stops, go_to, not_before, position_at, present_position
from bridge.schedule.tours import boarders_of, door_of, fixed_stops, make_stop, tour_start, tour_stop


class Tours(Record):
    """A dispatcher's own copy of the tours, which it can change before it gives any order."""

    search: Search
    tour: Ints
    length: Ints
    cost_s: Floats
    least_kwh: Floats
    """By vehicle. The last is its reserve, or else the less that its present tour leaves."""
    planned_s: Floats
    """By stop, in its vehicle's present tour."""
    boards_s: Floats
    """By request, in the order that is being tried."""
    given: Ints
    trying: Ints
    best: Ints
    """A search's stops, as given and in the best order."""


def new_tours(search: Search) -> Tours:
    (vehicles, stops), requests = search.schedules.fleet.stop_s.shape, len(search.schedules.requests.time_s)
    return Tours(
        search=search,
        tour=np.zeros((vehicles, stops), np.int64),
        length=np.zeros(vehicles, np.int64),
        cost_s=np.zeros(vehicles),
        least_kwh=np.zeros(vehicles),
        planned_s=np.zeros(2 * requests),
        boards_s=np.zeros(requests),
        **{name: np.zeros(stops + 2, np.int64) for name in ("given", "trying", "best")},
    )


class Shape(NamedTuple):
    """`Tours.given` holds `chained` stops that keep their order, and then `free` ones, in ascending order.

    These can go anywhere before the chain's stop `free_before`.
    """

    vehicle: int
    chained: int
    free: int
    free_before: int


class _Step(NamedTuple):
    made: int
    stop: int
    at: Position
    load: int
    cost_s: float
    used_kwh: float
    chained: int
    placed: int
    """How many of the chain it has made, and a bit for each free stop."""


@inner
def copy_tour(tours: Tours, vehicle: int) -> None:
    """From the schedule. Its cost is infinite where a road is closed, or a charge would make it late for a booking."""
    schedules, fleet = tours.search.schedules, tours.search.schedules.fleet
    kept, start = fixed_stops(fleet, vehicle), _start(tours, vehicle)
    at, used_kwh, length = start.at, start.used_kwh, all_stops(fleet, vehicle) - kept
    is_blocked = False
    for place in range(length):
        stop = tours.tour[vehicle, place] = tours.given[place] = tour_stop(fleet, vehicle, kept + place)
        used_kwh += drive_kwh(tours.search.limits, vehicle, at, door_of(schedules, stop))
        at = make_stop(schedules, at, stop)
        is_blocked |= at.reached_s == np.inf
        tours.planned_s[stop] = at.reached_s
    tours.least_kwh[vehicle] = min(tours.search.limits.reserve_kwh[vehicle], _left_kwh(tours, vehicle, at, used_kwh))
    tours.length[vehicle] = length
    tours.cost_s[vehicle] = np.inf if is_blocked else best_order(tours, Shape(vehicle + 0, length, 0, length))


@inner
def best_order(tours: Tours, shape: Shape) -> float:
    """Its cost, or infinity. The order is left in `tours.best`."""
    vehicle, count, best_s = shape.vehicle, shape.chained + shape.free, np.inf
    least_kwh = tours.least_kwh[vehicle]
    for stop in tours.given[:count]:
        if tours.search.schedules.requests.vehicle[stop // 2] != vehicle:
            least_kwh = tours.search.limits.reserve_kwh[vehicle]
    stack = [_start(tours, vehicle)]
    while stack:
        step = stack.pop()
        if step.cost_s >= best_s:
            continue
        if step.made:
            tours.trying[step.made - 1] = step.stop
            if step.stop % 2 == 0:
                tours.boards_s[step.stop // 2] = step.at.reached_s
        if step.made < count:
            _branch(tours, shape, step, stack)
        elif _left_kwh(tours, vehicle, step.at, step.used_kwh) >= least_kwh:
            best_s = step.cost_s
            for place in range(count):
                tours.best[place] = tours.trying[place]
    return best_s


@inner
def _start(tours: Tours, vehicle: int) -> _Step:
    schedules, fleet, limits = tours.search.schedules, tours.search.schedules.fleet, tours.search.limits
    at, load, used_kwh = present_position(schedules, vehicle), fleet.aboard[vehicle], 0.0
    for place in range(fixed_stops(fleet, vehicle)):
        used_kwh += drive_kwh(limits, vehicle, at, fleet.stop_door[vehicle, place])
        at, load = position_at(fleet, vehicle, place), load + fleet.stop_boarders[vehicle, place]
        if fleet.stop_boarders[vehicle, place] > 0:
            request = fleet.stop_request[vehicle, place]
            tours.boards_s[request] = tours.planned_s[2 * request] = at.reached_s
    start = tour_start(schedules, vehicle)
    return _Step(0, 0, start, load, 0.0, used_kwh + drive_kwh(limits, vehicle, at, start.edge), 0, 0)


@inner
def _branch(tours: Tours, shape: Shape, step: _Step, stack: list[_Step]) -> None:
    """Add each stop that can come next. If one of them is too late already, so is every order from here."""
    schedules, roads, height = tours.search.schedules, tours.search.schedules.roads, len(stack)
    short_cut_s = max(roads.times.pace * roads.forks.longest_turn_s - schedules.boarding_s, 0.0)
    for option in range(shape.free + 1):
        stop = _next_stop(tours, shape, step, option)
        if stop < 0:
            continue
        following = _follow(tours, shape, step, stop, option)
        late_s = following.at.reached_s - _deadline_s(tours, shape.vehicle, stop, step.made) - ROUNDING_S
        if late_s > short_cut_s * (shape.chained + shape.free - following.made):  # a stop can save a turn
            del stack[height:]
            return
        if late_s <= 0 and following.load <= schedules.fleet.seats[shape.vehicle]:
            stack.append(following)


@inlined
def _next_stop(tours: Tours, shape: Shape, step: _Step, option: int) -> int:
    """A free stop, or for the last option the chain's next. -1 if it cannot come now."""
    if option == shape.free:
        waits = step.chained == shape.free_before and step.placed != (1 << shape.free) - 1
        return -1 if waits or step.chained == shape.chained else int(tours.given[step.chained])
    stop = tours.given[shape.chained + option]
    has_pickup = stop % 2 == 1 and option > 0 and tours.given[shape.chained + option - 1] == stop - 1
    waits = has_pickup and not step.placed >> (option - 1) & 1
    return -1 if waits or step.placed >> option & 1 else int(stop)


@inlined
def _follow(tours: Tours, shape: Shape, step: _Step, stop: int, option: int) -> _Step:
    schedules, requests, request = tours.search.schedules, tours.search.schedules.requests, stop // 2
    door, is_chained = door_of(schedules, stop), option == shape.free
    there = go_to(schedules, step.at, door, schedules.boarding_s)
    delay_s = max(there.reached_s - requests.time_s[request] - requests.direct_s[request], 0.0) * (stop % 2)
    return _Step(
        step.made + 1,
        stop,
        not_before(there, requests.time_s[request], schedules.boarding_s),
        step.load + boarders_of(schedules, stop),
        step.cost_s + there.leave_s - step.at.leave_s + tours.search.rider_weight * delay_s,
        step.used_kwh + drive_kwh(tours.search.limits, shape.vehicle, step.at, door),
        step.chained + is_chained,
        step.placed if is_chained else step.placed | 1 << option,
    )


@inlined
def _deadline_s(tours: Tours, vehicle: int, stop: int, made: int) -> float:
    """A vehicle that is away must be on time for its first booking, or it would leave its charge for it sooner."""
    fleet, requests, request = tours.search.schedules.fleet, tours.search.schedules.requests, stop // 2
    is_own, pickup_s = requests.vehicle[request] == vehicle, requests.pickup_s[request]
    if stop % 2 == 0:
        if not (made or fleet.on_call[vehicle]):
            return float(min(requests.time_s[request], fleet.end_s[vehicle]))
        limit_s = min(latest_pickup_s(tours.search, request), fleet.end_s[vehicle])
        return float(max(limit_s, tours.planned_s[stop]) if is_own else limit_s)
    ride_s, is_aboard = longest_ride_s(tours.search, request), not np.isnan(pickup_s)
    if is_own:
        ride_s = max(ride_s, tours.planned_s[stop] - (pickup_s if is_aboard else tours.planned_s[stop - 1]))
    return float((pickup_s if is_aboard else tours.boards_s[request]) + ride_s)


@inlined
def _left_kwh(tours: Tours, vehicle: int, at: Position, driven_kwh: float) -> float:
    limits = tours.search.limits
    to_site_kwh = limits.kwh_per_m[vehicle] * limits.site_m[at.edge]
    return float(limits.kwh[vehicle] - driven_kwh - standing_kwh(limits, vehicle, at) - to_site_kwh)
