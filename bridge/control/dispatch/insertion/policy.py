"""Each request is tried at every index of every vehicle's plan, and between every pair of its places.

It goes where the work added to the plan, plus `rider_weight` times the time added for all riders, is least. Work is
driving and dwelling. Waiting for a booked rider is free, since the vehicle can do other work meanwhile. A request that
fits nowhere is rejected.
"""

from collections.abc import Iterator

from bridge.arrays import Ints
from bridge.control.dispatch.insertion.cost import InsertionSearch, new_search
from bridge.control.dispatch.insertion.search import cheapest_insertion
from bridge.control.orders import Assign, Dropoff, Order, Pickup, Reject, SetPlan
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS
from bridge.schedule.places import has_choice
from bridge.schedule.stops import MOVE


class Insertion:
    """Puts each request where it adds least to a vehicle's plan."""

    dispatch_traits = DISPATCHERS["insertion"].traits
    _search: InsertionSearch | None = None

    def dispatch(self, view: View) -> Iterator[Order]:
        if self._search is None or self._search.schedules is not view.schedules:
            self._search = search_for(view, view.scenario.dispatch.insertion.rider_weight)
        return insert_each(view, self._search, view.waiting)


def search_for(view: View, rider_weight: float) -> InsertionSearch:
    return new_search(view.schedules, rider_weight, view.limits, view.scenario.dispatch.traits.plans_bookings)


def insert_each(view: View, search: InsertionSearch, requests: Ints, rejects: bool = True) -> Iterator[Order]:
    """Unless it `rejects`, a request that fits nowhere waits on."""
    fleet = view.fleet
    made = view.requests
    for request in requests.tolist():
        vehicle, pickup_at, dropoff_at, origin, destination = cheapest_insertion(search, request)
        chooses = made.first_origin.item(request) >= 0 and has_choice(made, request)
        is_plain = made.time_s.item(request) <= view.now_s and not chooses
        if vehicle < 0:
            if rejects:
                yield Reject(request)
        elif is_plain and dropoff_at <= fleet.stop_count.item(vehicle):
            yield Assign(vehicle, request, pickup_at, dropoff_at)
        else:
            moves = int((fleet.stop_kind[vehicle, : fleet.stop_count[vehicle]] == MOVE).sum())  # which go unnamed
            stops = view.stops_of(vehicle)
            stops.insert(dropoff_at - moves, Dropoff(request, destination if chooses else None))
            stops.insert(pickup_at - moves, Pickup(request, origin if chooses else None))
            yield SetPlan(vehicle, stops)
