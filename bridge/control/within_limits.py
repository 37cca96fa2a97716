"""Keeping the built-in policies within each vehicle's seats, hours and battery. Only where `view.limits` is set."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.orders import Move, Order
from bridge.control.view import View
from bridge.schedule.fleet import Task
from bridge.schedule.limits import Limits, kwh_after

Decide = Callable[[View], Iterable[Order]]


def standing_by(view: View) -> Ints:
    """The idle vehicles, and then those at a site that have enough to leave it."""
    fleet = view.fleet
    return np.append(np.flatnonzero(fleet.idle), np.flatnonzero((fleet.task == Task.CHARGE) & fleet.on_call))


def starting_soon(view: View) -> Ints:
    """The vehicles that have nothing to do yet, and whose hours begin within the longest wait."""
    fleet = view.fleet
    soon = np.flatnonzero(
        (fleet.start_s > view.now_s) & (fleet.start_s <= view.now_s + view.scenario.service.max_wait_s)
    )
    return np.asarray(soon[fleet.dispatchable[soon] & (fleet.stop_count[soon] == 0)])


def can_take(
    view: View, vehicles: Ints, requests: Ints, way: tuple[Floats, Floats], stop_count: Ints | None = None
) -> Bools:
    """Whether each vehicle can carry each request alone, after `stop_count` of its stops. All is broadcast.

    `way` is when it would get to the pickup, and the metres that it would drive there.
    """
    fleet = view.fleet
    made = view.requests
    limits = view.limits
    (pickup_s, drive_m) = way
    assert limits
    pickup_s = np.maximum(pickup_s, made.time_s[requests] + made.access_s[requests])
    left_kwh = limits.kwh if stop_count is None else kwh_after(limits, stop_count)
    driven_m = drive_m + made.direct_m[requests] + limits.site_m[made.to_edge[requests]]
    taken_s = pickup_s - view.now_s + made.direct_s[requests] + 2 * view.scenario.service.boarding_s
    fits = fleet.dispatchable[vehicles] & (made.passengers[requests] <= fleet.seats[vehicles])
    in_hours = pickup_s <= fleet.end_s[vehicles]
    return np.asarray(fits & in_hours & _keeps_reserve(limits, vehicles, left_kwh, driven_m, taken_s))


def within_limits(decide: Decide) -> Decide:
    """Leaves out the moves that a vehicle cannot afford, so that no repositioning policy need know of the limits."""

    def orders(view: View) -> Iterator[Order]:
        return (order for order in decide(view) or () if not isinstance(order, Move) or _can_move(view, order))

    return orders


def _keeps_reserve(limits: Limits, vehicles: Ints, left_kwh: Floats, driven_m: Floats, taken_s: Floats) -> Bools:
    used_kwh = limits.kwh_per_m[vehicles] * driven_m + limits.kwh_per_s[vehicles] * taken_s
    return np.asarray(left_kwh[vehicles] - used_kwh >= limits.reserve_kwh[vehicles])


def _can_move(view: View, move: Move) -> bool:
    fleet = view.fleet
    limits = view.limits
    vehicle = move.vehicle
    assert limits
    if not fleet.in_service[vehicle] or fleet.site[vehicle] >= 0:
        return False
    drive_s, drive_m = view.router.pairs(fleet.edge[vehicle], move.edge)
    return bool(can_drive(limits, np.array([vehicle]), np.array([move.edge]), (drive_s, drive_m))[0])


def can_drive(limits: Limits, vehicles: Ints, edges: Ints, way: tuple[Floats, Floats]) -> Bools:
    """Whether an empty drive of these seconds and metres keeps a vehicle's hours and reserve. All is broadcast."""
    fleet = limits.schedules.fleet
    drive_s, drive_m = way
    in_hours = fleet.ready_s[vehicles] + drive_s <= fleet.end_s[vehicles]
    return np.asarray(in_hours & _keeps_reserve(limits, vehicles, limits.kwh, drive_m + limits.site_m[edges], drive_s))
