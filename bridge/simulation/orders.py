"""Checking a policy's orders, and carrying out those that are possible."""

import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bridge.control.orders import Assign, Charge, Move, Order, Reject, Release, SetPlan
from bridge.control.view import View
from bridge.errors import BridgeError, PolicyError
from bridge.schedule.requests import Status
from bridge.simulation.order_checks import (
    BeyondLimits,
    ImpossibleOrder,
    checked_index,
    checked_request,
    checked_vehicle,
)
from bridge.simulation.plan_orders import PlanOrders
from bridge.simulation.riders import Riders
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock


class OrderDesk:
    """Takes every order, whoever gives it, to the handler of its kind."""

    def __init__(self, vehicles: Vehicles, riders: Riders, defers_bookings: bool) -> None:
        self._vehicles = vehicles
        self._riders = riders
        self._plans = PlanOrders(vehicles, riders, defers_bookings)
        self.handlers: dict[type, Callable[[Any], None]] = {
            Assign: self._plans.assign,
            SetPlan: self._plans.set_plan,
            Reject: self._reject,
            Release: self._release,
            Move: self._move,
            Charge: self._charge,
        }

    def consult(
        self, name: str, decide: Callable[[View], Iterable[Order]], view: View, is_held_to_limits: bool = False
    ) -> None:
        """Carry out the orders of whoever `name` names, each before it makes the next.

        A policy that is held to limits goes by estimates. Where the plan's own times miss a vehicle's hours or a
        rider's deadline, its order is left out, and the request waits on.
        """
        self._plans.keeps_deadlines = is_held_to_limits
        for order in _orders(name, decide, view):
            try:
                (self.handlers.get(type(order)) or self._handler_of(order))(order)
            except ImpossibleOrder as cause:
                if not (is_held_to_limits and isinstance(cause, BeyondLimits)):
                    raise PolicyError(
                        f"At {clock(view.now_s)} {name} gave the impossible order {_shown(order)}: {cause}."
                    ) from None

    def _handler_of(self, order: Any) -> Callable[[Any], None]:
        for kind, handler in self.handlers.items():
            if isinstance(order, kind):
                return handler
        raise ImpossibleOrder("an order is an Assign, a SetPlan, a Release, a Reject, a Move or a Charge")

    def _reject(self, order: Reject) -> None:
        self._riders.reject(checked_request(order.request, self._riders, Status.WAITING))

    def _release(self, order: Release) -> None:
        self._vehicles.release(checked_request(order.request, self._riders, Status.ASSIGNED))

    def _move(self, order: Move) -> None:
        vehicles = self._vehicles
        vehicle = checked_vehicle(order.vehicle, vehicles.fleet)
        edge = checked_index(order.edge, len(vehicles.can_stop), "edge")
        if vehicles.fleet.stop_count[vehicle]:
            raise ImpossibleOrder("the vehicle still has stops to make")
        if not vehicles.can_stop[edge]:
            raise ImpossibleOrder("no vehicle can stop on that edge (see view.network.can_stop)")
        vehicles.move(vehicle, edge, bool(order.locked))

    def _charge(self, order: Charge) -> None:
        """Where there are batteries, their part takes this order over."""
        checked_vehicle(order.vehicle, self._vehicles.fleet)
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


def _shown(order: Any) -> str:
    if not isinstance(order, Order):
        return repr(order)[:200]
    fields = ", ".join(f"{name}={str(value)[:300]}" for name, value in order._asdict().items())
    return f"{type(order).__name__}({fields})"
