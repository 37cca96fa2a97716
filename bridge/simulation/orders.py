"""Checking a policy's orders, and carrying out those that are possible."""

import math
import operator
import traceback
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any

from bridge.control.orders import Assign, Charge, Move, Order, Reject, Release, Tour
from bridge.control.view import View
from bridge.errors import BridgeError, PolicyError
from bridge.schedule.limits import pickup_time_s
from bridge.schedule.requests import Status
from bridge.simulation.riders import Riders
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock


class _Impossible(Exception):
    """Why an order cannot be carried out."""


def consult(
    name: str, decide: Callable[[View], Iterable[Order]], view: View, vehicles: Vehicles, riders: Riders
) -> None:
    """Carry out the orders of whoever `name` names, each before it makes the next."""
    for order in _orders(name, decide, view):
        try:
            _carry_out(order, view, vehicles, riders)
        except _Impossible as cause:
            raise PolicyError(
                f"At {clock(view.now_s)} {name} gave the impossible order {_shown(order)}: {cause}."
            ) from None


def _orders(name: str, decide: Callable[[View], Iterable[Order]], view: View) -> Iterator[Order]:
    try:
        yield from decide(view) or ()
    except BridgeError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # compiled code wraps it
            raise error.__cause__ from None
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise PolicyError(
            f"At {clock(view.now_s)} {name} raised {type(error).__name__}: {error} "
            f"({place.filename}, line {place.lineno})."
        ) from error


def _carry_out(order: Order, view: View, vehicles: Vehicles, riders: Riders) -> None:
    if isinstance(order, Assign):
        _assign(order, vehicles, riders)
    elif isinstance(order, Reject):
        riders.reject(_request(order.request, riders, Status.WAITING))
    elif isinstance(order, Release):
        vehicles.release(_request(order.request, riders, Status.ASSIGNED))
    elif isinstance(order, Move):
        vehicle = _vehicle(order.vehicle, vehicles)
        edge = _index(order.edge, len(vehicles.can_stop), "edge")
        if vehicles.fleet.stop_count[vehicle]:
            raise _Impossible("the vehicle still has stops to make")
        if not vehicles.can_stop[edge]:
            raise _Impossible("no vehicle can stop on that edge (see view.network.can_stop)")
        vehicles.move(vehicle, edge, bool(order.locked))
    elif isinstance(order, Charge):
        _charge(order, view, vehicles)
    elif isinstance(order, Tour):
        _tour(order, vehicles, riders)
    else:
        raise _Impossible("an order is an Assign, a Release, a Reject, a Move or a Charge")


def _charge(order: Charge, view: View, vehicles: Vehicles) -> None:
    vehicle = _vehicle(order.vehicle, vehicles)
    if not view.energy or not view.energy.battery_kwh[vehicle]:
        raise _Impossible("the vehicle has no battery (see fleet.battery_kwh)")
    site = _index(order.site, len(view.energy.sites), "site")
    shares = order.to_share, view.scenario.charging.enough if order.enough_share is None else order.enough_share
    for share in shares:
        if not (isinstance(share, Real) and 0 <= float(share) <= 1):
            raise _Impossible(f"a share of a battery is a number from 0 to 1, not {share!r}")
    vehicles.charge(vehicle, site, *map(float, shares))


def _assign(order: Assign, vehicles: Vehicles, riders: Riders) -> None:
    fleet = vehicles.fleet
    vehicle = _vehicle(order.vehicle, vehicles)
    request = _request(order.request, riders, Status.WAITING)
    count = fleet.stop_count.item(vehicle)
    pickup_at = count if order.pickup_at is None else _index(order.pickup_at, count + 1, "place for a stop")
    dropoff_at = count if order.dropoff_at is None else _index(order.dropoff_at, count + 1, "place for a stop")
    if dropoff_at < pickup_at:
        raise _Impossible("the drop-off comes before the pickup")
    if count + fleet.later_count.item(vehicle) + 2 > fleet.stop_edge.shape[1]:
        raise _Impossible(f"a vehicle holds at most {fleet.stop_edge.shape[1]} stops")
    end_s = fleet.end_s.item(vehicle)
    if end_s < math.inf and (pickup_s := pickup_time_s(vehicles.schedules, vehicle, request, pickup_at)) > end_s:
        raise _Impossible(f"the pickup would be at {clock(pickup_s)}, and the vehicle's hours end at {clock(end_s)}")
    if riders.choice and not riders.choice.accepts_ride(vehicles.schedules, vehicle, request, pickup_at, dropoff_at):
        riders.lose(request, Status.DECLINED)
    elif (most := vehicles.assign(vehicle, request, pickup_at, dropoff_at)) > fleet.seats.item(vehicle):
        raise _Impossible(f"{most} passengers would ride in {fleet.seats[vehicle]} seats")


def _tour(order: Tour, vehicles: Vehicles, riders: Riders) -> None:
    """Only our own dispatchers give it, so it is not checked. Each new rider gets an offer, in the order of pickup."""
    vehicle, stops = order
    if riders.choice:
        for request in (stops[stops % 2 == 0] // 2).tolist():
            if not riders.choice.accepts_tour(vehicles.schedules, vehicle, request, stops):
                riders.lose(request, Status.DECLINED)
                stops = stops[stops // 2 != request]
    vehicles.set_tour(vehicle, stops)


def _vehicle(value: int, vehicles: Vehicles) -> int:
    vehicle = _index(value, len(vehicles.fleet.edge), "vehicle")
    if not vehicles.fleet.in_service.item(vehicle):
        raise _Impossible("the vehicle is outside its hours, or its battery is flat (see view.fleet.in_service)")
    return vehicle


def _request(value: int, riders: Riders, wanted: Status) -> int:
    request = _index(value, riders.count, "request")
    if (status := riders.state.status.item(request)) != wanted:
        raise _Impossible(f"the request is {Status(status).name.lower()}, not {wanted.name.lower()}")
    return request


def _index(value: int, count: int, kind: str) -> int:
    try:
        index = operator.index(value)
    except TypeError:
        raise _Impossible(f"a {kind} is a whole number, not {value!r}") from None
    if not 0 <= index < count:
        raise _Impossible(f"there is no {kind} {index}; there are {count}, numbered from 0")
    return index


def _shown(order: Any) -> str:
    if not isinstance(order, Order):
        return repr(order)[:200]
    return f"{type(order).__name__}({', '.join(f'{name}={value}' for name, value in order._asdict().items())})"
