"""Checking a policy's orders, and carrying out those that are possible."""

import math
import operator
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bridge.control.orders import Assign, Charge, Move, Order, Reject, Release, Tour
from bridge.control.view import View
from bridge.errors import BridgeError, PolicyError
from bridge.schedule.limits import pickup_time_s
from bridge.schedule.requests import Status
from bridge.simulation.riders import Riders
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock


class ImpossibleOrder(Exception):
    """Why an order cannot be carried out."""


class OrderDesk:
    """Takes every order, whoever gives it, to the handler of its kind."""

    def __init__(self, vehicles: Vehicles, riders: Riders) -> None:
        self._vehicles = vehicles
        self._riders = riders
        self.handlers: dict[type, Callable[[Any], None]] = {
            Assign: self._assign,
            Reject: self._reject,
            Release: self._release,
            Move: self._move,
            Tour: self._tour,
            Charge: self._charge,
        }

    def consult(self, name: str, decide: Callable[[View], Iterable[Order]], view: View) -> None:
        """Carry out the orders of whoever `name` names, each before it makes the next."""
        for order in _orders(name, decide, view):
            try:
                (self.handlers.get(type(order)) or self._handler_of(order))(order)
            except ImpossibleOrder as cause:
                raise PolicyError(
                    f"At {clock(view.now_s)} {name} gave the impossible order {_shown(order)}: {cause}."
                ) from None

    def _handler_of(self, order: Any) -> Callable[[Any], None]:
        for kind, handler in self.handlers.items():
            if isinstance(order, kind):
                return handler
        raise ImpossibleOrder("an order is an Assign, a Release, a Reject, a Move or a Charge")

    def vehicle_in_service(self, value: int) -> int:
        return _vehicle(value, self._vehicles)

    def _assign(self, order: Assign) -> None:
        _assign(order, self._vehicles, self._riders)

    def _tour(self, order: Tour) -> None:
        _tour(order, self._vehicles, self._riders)

    def _reject(self, order: Reject) -> None:
        self._riders.reject(_request(order.request, self._riders, Status.WAITING))

    def _release(self, order: Release) -> None:
        self._vehicles.release(_request(order.request, self._riders, Status.ASSIGNED))

    def _move(self, order: Move) -> None:
        vehicles = self._vehicles
        vehicle = self.vehicle_in_service(order.vehicle)
        edge = checked_index(order.edge, len(vehicles.can_stop), "edge")
        if vehicles.fleet.stop_count[vehicle]:
            raise ImpossibleOrder("the vehicle still has stops to make")
        if not vehicles.can_stop[edge]:
            raise ImpossibleOrder("no vehicle can stop on that edge (see view.network.can_stop)")
        vehicles.move(vehicle, edge, bool(order.locked))

    def _charge(self, order: Charge) -> None:
        """Where there are batteries, their part takes this order over."""
        self.vehicle_in_service(order.vehicle)
        raise ImpossibleOrder("the vehicle has no battery (see fleet.battery_kwh)")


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


def _assign(order: Assign, vehicles: Vehicles, riders: Riders) -> None:
    fleet = vehicles.fleet
    vehicle = _vehicle(order.vehicle, vehicles)
    request = _request(order.request, riders, Status.WAITING)
    count = fleet.stop_count.item(vehicle)
    pickup_at = count if order.pickup_at is None else checked_index(order.pickup_at, count + 1, "place for a stop")
    dropoff_at = count if order.dropoff_at is None else checked_index(order.dropoff_at, count + 1, "place for a stop")
    if dropoff_at < pickup_at:
        raise ImpossibleOrder("the drop-off comes before the pickup")
    if count + fleet.later_count.item(vehicle) + 2 > fleet.stop_edge.shape[1]:
        raise ImpossibleOrder(f"a vehicle holds at most {fleet.stop_edge.shape[1]} stops")
    end_s = fleet.end_s.item(vehicle)
    if end_s < math.inf and (pickup_s := pickup_time_s(vehicles.schedules, vehicle, request, pickup_at)) > end_s:
        raise ImpossibleOrder(
            f"the pickup would be at {clock(pickup_s)}, and the vehicle's hours end at {clock(end_s)}"
        )
    if riders.choice and not riders.choice.accepts_ride(vehicles.schedules, vehicle, request, pickup_at, dropoff_at):
        riders.lose(request, Status.DECLINED)
    elif (most := vehicles.assign(vehicle, request, pickup_at, dropoff_at)) > fleet.seats.item(vehicle):
        raise ImpossibleOrder(f"{most} passengers would ride in {fleet.seats[vehicle]} seats")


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
    vehicle = checked_index(value, len(vehicles.fleet.edge), "vehicle")
    if not vehicles.fleet.in_service.item(vehicle):
        raise ImpossibleOrder("the vehicle is outside its hours, or its battery is flat (see view.fleet.in_service)")
    return vehicle


def _request(value: int, riders: Riders, wanted: Status) -> int:
    request = checked_index(value, riders.count, "request")
    if (status := riders.state.status.item(request)) != wanted:
        raise ImpossibleOrder(f"the request is {Status(status).name.lower()}, not {wanted.name.lower()}")
    return request


def checked_index(value: int, count: int, kind: str) -> int:
    try:
        index = operator.index(value)
    except TypeError:
        raise ImpossibleOrder(f"a {kind} is a whole number, not {value!r}") from None
    if not 0 <= index < count:
        raise ImpossibleOrder(f"there is no {kind} {index}; there are {count}, numbered from 0")
    return index


def _shown(order: Any) -> str:
    if not isinstance(order, Order):
        return repr(order)[:200]
    return f"{type(order).__name__}({', '.join(f'{name}={value}' for name, value in order._asdict().items())})"
