"""The cheapest order of one vehicle's stops that keeps every promise, by a depth-first search.

A plan costs its driving and dwelling, plus `rider_weight` times the riders' delay. The search times and checks each
stop by the evaluator's own steps. Here a stop is known by its number: twice its request, plus its kind.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.control.dispatch.insertion.cost import InsertionSearch
from bridge.control.dispatch.insertion.gaps import fixed_stops
from bridge.records import Record
from bridge.schedule.evaluator import ROUNDING_S, UNPLANNED_S, deadline_s
from bridge.schedule.limits import Limits, drive_kwh, kwh_at_end
from bridge.schedule.stops import DROPOFF, PICKUP, Stop, stop_for
from bridge.schedule.timetable import UNREACHABLE, Position, Schedules, all_stops, position_at, present_position, visit


class PlanCopies(Record):
    """The dispatcher's own copy of the plans without their fixed stops, which it can change before it gives orders."""

    search: InsertionSearch
    schedules: Schedules
    limits: Limits
    stops: Ints
    length: Ints
    cost_s: Floats
    least_kwh: Floats
    """By vehicle. The last is its reserve, or else the less that its present plan leaves."""
    planned_s: Floats
    """By stop, in its vehicle's present plan."""
    boards_s: Floats
    """By request, in the order that is being tried."""
    given: Ints
    trying: Ints
    best: Ints
    """A search's stops, as given and in the best order."""


def new_copies(search: InsertionSearch) -> PlanCopies:
    vehicles, room = search.schedules.fleet.stop_s.shape
    requests = len(search.schedules.requests.time_s)
    return PlanCopies(
        search=search,
        schedules=search.schedules,
        limits=search.draft.limits,
        stops=np.zeros((vehicles, room), np.int64),
        length=np.zeros(vehicles, np.int64),
        cost_s=np.zeros(vehicles),
        least_kwh=np.zeros(vehicles),
        planned_s=np.zeros(2 * requests),
        boards_s=np.zeros(requests),
        **{name: np.zeros(room + 2, np.int64) for name in ("given", "trying", "best")},
    )


class Shape(NamedTuple):
    """`PlanCopies.given` holds `chained` stops that keep their order, and then `free` ones, in ascending order.

    These can go anywhere before the chain's stop `free_before`.
    """

    vehicle: int
    chained: int
    free: int
    free_before: int


class _PartialOrder(NamedTuple):
    """The first `made` stops of an order, of which `number` is the last."""

    made: int
    number: int
    at: Position
    load: int
    cost_s: float
    used_kwh: float
    chained: int
    placed: int
    """How many of the chain it has made, and a bit for each free stop."""


@inlined
def _numbered(schedules: Schedules, number: int) -> Stop:
    return stop_for(schedules, number % 2, number // 2)


@inner
def copy_plan(copies: PlanCopies, vehicle: int) -> None:
    """From the schedule. Its cost is infinite where a road is closed."""
    schedules = copies.schedules
    fleet = schedules.fleet
    kept = fixed_stops(fleet, vehicle)
    length = all_stops(fleet, vehicle) - kept
    start = _start(copies, vehicle)
    at = start.at
    used_kwh = start.used_kwh
    for index in range(length):
        number = 2 * fleet.stop_request[vehicle, kept + index] + fleet.stop_kind[vehicle, kept + index]
        copies.stops[vehicle, index] = copies.given[index] = number
        stop = _numbered(schedules, number)
        used_kwh += drive_kwh(copies.limits, vehicle, at, stop.door)
        at = visit(schedules, at, stop)[0]
        copies.planned_s[number] = at.reached_s
    copies.least_kwh[vehicle] = min(
        copies.limits.reserve_kwh[vehicle], kwh_at_end(copies.limits, vehicle, at, used_kwh)
    )
    copies.length[vehicle] = length
    is_blocked = at.reached_s == UNREACHABLE
    copies.cost_s[vehicle] = np.inf if is_blocked else best_order(copies, Shape(vehicle + 0, length, 0, length))


@inner
def best_order(copies: PlanCopies, shape: Shape) -> float:
    """Its cost, or infinity. The order is left in `copies.best`."""
    vehicle = shape.vehicle
    count = shape.chained + shape.free
    least_kwh = copies.least_kwh[vehicle]
    for number in copies.given[:count]:
        if copies.schedules.requests.vehicle[number // 2] != vehicle:
            least_kwh = copies.limits.reserve_kwh[vehicle]
    best_s = np.inf
    stack = [_start(copies, vehicle)]
    while stack:
        order = stack.pop()
        if order.cost_s >= best_s:
            continue
        if order.made:
            copies.trying[order.made - 1] = order.number
            if order.number % 2 == PICKUP:
                copies.boards_s[order.number // 2] = order.at.reached_s
        if order.made < count:
            _branch(copies, shape, order, stack)
        elif kwh_at_end(copies.limits, vehicle, order.at, order.used_kwh) >= least_kwh:
            best_s = order.cost_s
            for index in range(count):
                copies.best[index] = copies.trying[index]
    return best_s


@inner
def _start(copies: PlanCopies, vehicle: int) -> _PartialOrder:
    fleet = copies.schedules.fleet
    at = present_position(copies.schedules, vehicle)
    load = fleet.aboard[vehicle]
    used_kwh = 0.0
    for index in range(fixed_stops(fleet, vehicle)):
        used_kwh += drive_kwh(copies.limits, vehicle, at, fleet.stop_door[vehicle, index])
        at = position_at(fleet, vehicle, index)
        load += fleet.stop_boarders[vehicle, index]
        if fleet.stop_kind[vehicle, index] == PICKUP:
            request = fleet.stop_request[vehicle, index]
            copies.boards_s[request] = copies.planned_s[2 * request] = at.reached_s
    return _PartialOrder(0, 0, at, load, 0.0, used_kwh, 0, 0)


@inner
def _branch(copies: PlanCopies, shape: Shape, order: _PartialOrder, stack: list[_PartialOrder]) -> None:
    """Add each stop that can come next. If one of them is too late already, so is every order from here."""
    schedules = copies.schedules
    height = len(stack)
    saving_s = max(schedules.roads.times.pace * schedules.roads.forks.longest_turn_s - schedules.boarding_s, 0.0)
    for option in range(shape.free + 1):
        number = _next_stop(copies, shape, order, option)
        if number < 0:
            continue
        stop = _numbered(schedules, number)
        longer = _follow(copies, shape, order, stop, option)
        late_s = longer.at.reached_s - _deadline_s(copies, shape.vehicle, stop) - ROUNDING_S
        if late_s > saving_s * (shape.chained + shape.free - longer.made):  # a stop can save a turn
            del stack[height:]
            return
        if late_s <= 0 and longer.load <= schedules.fleet.seats[shape.vehicle]:
            stack.append(longer)


@inlined
def _next_stop(copies: PlanCopies, shape: Shape, order: _PartialOrder, option: int) -> int:
    """A free stop, or for the last option the chain's next. -1 if it cannot come now."""
    if option == shape.free:
        waits = order.chained == shape.free_before and order.placed != (1 << shape.free) - 1
        return -1 if waits or order.chained == shape.chained else int(copies.given[order.chained])
    number = copies.given[shape.chained + option]
    has_pickup = number % 2 == DROPOFF and option > 0 and copies.given[shape.chained + option - 1] == number - 1
    waits = has_pickup and not order.placed >> (option - 1) & 1
    return -1 if waits or order.placed >> option & 1 else int(number)


@inlined
def _follow(copies: PlanCopies, shape: Shape, order: _PartialOrder, stop: Stop, option: int) -> _PartialOrder:
    at, added_s = visit(copies.schedules, order.at, stop)
    if stop.kind == DROPOFF:
        delay_s = at.reached_s - stop.earliest_s - copies.schedules.requests.direct_s[stop.request]
        added_s += copies.search.rider_weight * max(delay_s, 0.0)
    is_chained = option == shape.free
    return _PartialOrder(
        order.made + 1,
        2 * stop.request + stop.kind,
        at,
        order.load + stop.boarders,
        order.cost_s + added_s,
        order.used_kwh + drive_kwh(copies.limits, shape.vehicle, order.at, stop.door),
        order.chained + is_chained,
        order.placed if is_chained else order.placed | 1 << option,
    )


@inlined
def _deadline_s(copies: PlanCopies, vehicle: int, stop: Stop) -> float:
    requests = copies.schedules.requests
    request = stop.request
    is_own = requests.vehicle[request] == vehicle
    planned_s = copies.planned_s[2 * request + stop.kind] if is_own else UNPLANNED_S
    boards_s = planned_boards_s = requests.pickup_s[request]
    if np.isnan(boards_s):
        boards_s = copies.boards_s[request]
        planned_boards_s = copies.planned_s[2 * request]
    return deadline_s(copies.schedules, vehicle, stop, planned_s, boards_s, planned_s - planned_boards_s)
