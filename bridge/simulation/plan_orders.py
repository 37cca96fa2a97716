"""The orders that give riders a vehicle: `Assign` and `SetPlan`. Each new rider gets an offer first."""

import math
from collections.abc import Iterable
from typing import NoReturn

import numpy as np

from bridge.control.orders import Assign, Dropoff, Pickup, SetPlan
from bridge.schedule import order_drafts
from bridge.schedule.changes import check_plan
from bridge.schedule.draft import NEW, NO_ERRAND, Outline
from bridge.schedule.evaluator import Rule, most_aboard
from bridge.schedule.order_drafts import OutlineFields
from bridge.schedule.places import are_one_place
from bridge.schedule.requests import Status
from bridge.schedule.stops import DROPOFF, PICKUP
from bridge.simulation.order_checks import (
    BeyondLimits,
    ImpossibleOrder,
    checked_index,
    checked_request,
    checked_vehicle,
)
from bridge.simulation.riders import Riders
from bridge.simulation.vehicles import Vehicles
from bridge.units import clock

_NEW_IN_HOURS = Rule.NEW_IN_HOURS.value
_ALL_IN_HOURS = (Rule.NEW_IN_HOURS | Rule.KEPT_IN_HOURS).value
_ARRIVAL = Rule.ARRIVAL.value
_OF_PLACES = ("from_edge", "to_edge", "pickup_edge", "dropoff_edge", "from_door", "to_door", "access_s", "egress_s")
_OF_PLACES_AND_RIDE = (*_OF_PLACES, "from_place", "to_place", "direct_s", "direct_m", "fare")

_Named = list[tuple[int, int]]
"""The kind and the request of each stop."""


class PlanOrders:
    """Drafts the plan that an order asks for, has it checked, makes the offers, and then changes the plan."""

    def __init__(self, vehicles: Vehicles, riders: Riders, defers_bookings: bool) -> None:
        self._vehicles = vehicles
        self._riders = riders
        self._fleet = vehicles.fleet
        self._draft = vehicles.draft
        self._defers_bookings = defers_bookings
        self.keeps_deadlines = False
        """Whether a first offer that arrives too late is refused. It is set for a policy that is held to limits."""

    def assign(self, order: Assign) -> None:
        riders = self._riders
        vehicle = checked_vehicle(order.vehicle, self._fleet, may_be_early=True)
        request = checked_request(order.request, riders, Status.WAITING)
        count = self._fleet.stop_count.item(vehicle)
        pickup_at = count if order.pickup_at is None else checked_index(order.pickup_at, count + 1, "place for a stop")
        dropoff_at = (
            count if order.dropoff_at is None else checked_index(order.dropoff_at, count + 1, "place for a stop")
        )
        if dropoff_at < pickup_at:
            raise ImpossibleOrder("the drop-off comes before the pickup")
        outline = order_drafts.with_ride(self._draft, vehicle, request, pickup_at, dropoff_at)
        has_no_offer = math.isnan(riders.state.promised_pickup_s.item(request))
        rules = _NEW_IN_HOURS | _ARRIVAL if self.keeps_deadlines and has_no_offer else _NEW_IN_HOURS
        if riders.choice and has_no_offer:
            self._check(outline, rules)
            if not self._accepts(outline, request):
                return
        if broken := self._vehicles.change_plan(outline, rules):
            self._refuse(outline, broken)
        del riders.waiting[request]
        self._vehicles.call_off_errands(vehicle)

    def set_plan(self, order: SetPlan) -> None:
        riders = self._riders
        vehicle = checked_vehicle(order.vehicle, self._fleet, may_be_early=True)
        named, places = self._read(vehicle, order.stops)
        held = self._requests_of(vehicle, PICKUP)
        new = [request for kind, request in named if kind == PICKUP and request not in held]
        outline = self._checked_at_places(vehicle, named, places)
        for request in new if riders.choice else ():
            if math.isnan(riders.state.promised_pickup_s.item(request)) and not self._accepts(outline, request):
                named = [stop for stop in named if stop[1] != request]
                outline = self._drafted(vehicle, named)
                self._check(outline, 0)
        self._vehicles.change_plan(outline)
        for request in new:
            riders.waiting.pop(request, None)
        for request in sorted(held - {request for _, request in named}):
            riders.release(request)
        *_, present, errand_at = outline
        if present and errand_at == NO_ERRAND:
            self._vehicles.call_off_errands(vehicle)
        if self._defers_bookings:
            self._vehicles.leave_if_due(vehicle)

    def _requests_of(self, vehicle: int, kind: int) -> set[int]:
        fleet = self._fleet
        stops = slice(fleet.stop_count[vehicle] + fleet.later_count[vehicle])
        return set(fleet.stop_request[vehicle, stops][fleet.stop_kind[vehicle, stops] == kind].tolist())

    def _read(self, vehicle: int, stops: Iterable[Pickup | Dropoff]) -> tuple[_Named, dict[int, list[int]]]:
        """Check the sequence. Also returns the origin and the destination of each request that names a place."""
        if not isinstance(stops, Iterable):
            raise ImpossibleOrder(f"its stops are a list of Pickup and Dropoff, not {stops!r}")
        state = self._riders.state
        aboard = self._requests_of(vehicle, DROPOFF) - self._requests_of(vehicle, PICKUP)
        seen = set(aboard)
        named: _Named = []
        places: dict[int, list[int]] = {}
        for stop in stops:
            if not isinstance(stop, Pickup | Dropoff):
                raise ImpossibleOrder(f"a stop is a Pickup or a Dropoff, not {stop!r}")
            request = checked_index(stop.request, self._riders.count, "request")
            kind = PICKUP if isinstance(stop, Pickup) else DROPOFF
            if kind == PICKUP:
                self._check_pickup(vehicle, request, seen)
                seen.add(request)
                aboard.add(request)
            elif request in aboard:
                aboard.remove(request)
            else:
                raise ImpossibleOrder(f"request {request} is not aboard at its drop-off")
            named.append((kind, request))
            if stop.place is not None:
                if not math.isnan(state.promised_pickup_s.item(request)):
                    raise ImpossibleOrder(f"the rider of request {request} has been told the places already")
                count = (state.origin_count if kind == PICKUP else state.destination_count).item(request)
                places.setdefault(request, [0, 0])[kind] = checked_index(stop.place, count, "place")
        if aboard:
            raise ImpossibleOrder(f"request {min(aboard)} has no drop-off")
        if len(named) > self._fleet.stop_s.shape[1]:
            raise ImpossibleOrder(f"a vehicle holds at most {self._fleet.stop_s.shape[1]} stops")
        return named, {request: pair for request, pair in places.items() if state.first_origin[request] >= 0}

    def _check_pickup(self, vehicle: int, request: int, seen: set[int]) -> None:
        state = self._riders.state
        status = Status(state.status.item(request))
        if request in seen:
            raise ImpossibleOrder(f"request {request} has been picked up already")
        if status == Status.ASSIGNED and state.vehicle[request] != vehicle:
            raise ImpossibleOrder(f"request {request} has vehicle {state.vehicle[request]}, and must be released")
        if status not in (Status.WAITING, Status.ASSIGNED):
            raise ImpossibleOrder(f"request {request} is {status.name.lower()}, not waiting")
        if status == Status.WAITING:
            checked_request(request, self._riders, status)

    def _checked_at_places(self, vehicle: int, named: _Named, places: dict[int, list[int]]) -> OutlineFields:
        """If the plan is refused, its riders keep the places that they had."""
        state = self._riders.state
        before = {name: getattr(state, name)[list(places)] for name in _OF_PLACES_AND_RIDE if places}
        try:
            for request, (origin, destination) in places.items():
                if are_one_place(self._vehicles.schedules, request, origin, destination):
                    raise ImpossibleOrder(f"request {request} would get in and out at one place")
                self._riders.choose_places(request, origin, destination)
            outline = self._drafted(vehicle, named)
            self._check(outline, _ALL_IN_HOURS)
        except ImpossibleOrder:
            for name, values in before.items():
                getattr(state, name)[list(places)] = values
            raise
        return outline

    def _drafted(self, vehicle: int, named: _Named) -> OutlineFields:
        for index, (kind, request) in enumerate(named, 1):
            self._draft.kind[index] = kind
            self._draft.request[index] = request
        return order_drafts.with_named_stops(self._draft, vehicle, len(named), int(self._defers_bookings))

    def _check(self, outline: OutlineFields, rules: int) -> None:
        if broken := check_plan(self._draft, *outline, rules):
            self._refuse(outline, broken)

    def _accepts(self, outline: OutlineFields, request: int) -> bool:
        """Offer a rider the times of the draft, which has just been checked."""
        draft = self._draft
        stops = slice(Outline(*outline).length)
        pickup_at, dropoff_at = np.flatnonzero(draft.request[stops] == request).tolist()
        boarders = draft.boarders[stops]
        is_shared = bool(boarders[pickup_at + 1 : dropoff_at].any() or boarders[dropoff_at + 1 :].sum() < 0)
        return self._riders.answer(
            request, draft.reached_s.item(pickup_at), draft.reached_s.item(dropoff_at), is_shared
        )

    def _refuse(self, fields: OutlineFields, broken: int) -> NoReturn:
        draft = self._draft
        fleet = self._fleet
        outline = Outline(*fields)
        if broken == Rule.ROOM:
            raise ImpossibleOrder(f"a vehicle holds at most {fleet.stop_s.shape[1]} stops")
        if broken == Rule.SEATS:
            seats = fleet.seats[outline.vehicle]
            raise ImpossibleOrder(f"{most_aboard(draft, outline)} passengers would ride in {seats} seats")
        if broken == Rule.ARRIVAL:
            raise BeyondLimits("the rider would arrive too late")
        end_s = fleet.end_s.item(outline.vehicle)
        is_late = (draft.kind == PICKUP) & (draft.reached_s > end_s)
        is_late &= (draft.planned_at == NEW) == (broken == Rule.NEW_IN_HOURS)
        pickup_s = draft.reached_s[is_late.argmax()]
        when = f"would be at {clock(pickup_s)}" if pickup_s < np.inf else "lies beyond a closed road"
        raise BeyondLimits(f"the pickup {when}, and the vehicle's hours end at {clock(end_s)}")
