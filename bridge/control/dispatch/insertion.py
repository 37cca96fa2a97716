"""Pooling by the cheapest feasible insertion (Pouls et al.).

Each request is tried at every place in every vehicle's stops. It goes where the time added to the tour, plus
`rider_weight` times the time added for all riders, is least. A request that fits nowhere is rejected.
"""

from collections.abc import Iterator

from bridge.control.dispatch.insertion_cost import Search, new_search
from bridge.control.dispatch.insertion_search import cheapest_insertion
from bridge.control.dispatch.tour_insertion import insert_each
from bridge.control.dispatch.tour_order import Tours, new_tours
from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS


class Insertion:
    """Puts each request where it adds least to a vehicle's plan."""

    dispatch_traits = DISPATCHERS["insertion"].traits

    def __init__(self) -> None:
        self._search: Search | None = None
        self._tours: Tours | None = None
        """From the first booking on."""

    def dispatch(self, view: View) -> Iterator[Order]:
        if self._search is None or self._search.schedules is not view.schedules:
            rider_weight = view.scenario.dispatch.insertion.rider_weight
            self._search, self._tours = (
                new_search(view.schedules, view.scenario.service, rider_weight, view.limits),
                None,
            )
        waiting = view.waiting.tolist()
        if not self._tours and any(view.requests.time_s.item(request) > view.now_s for request in waiting):
            self._tours = new_tours(self._search)
        if self._tours:
            yield from insert_each(self._tours, view.waiting)
            return
        for request in waiting:
            vehicle, pickup_at, dropoff_at = cheapest_insertion(self._search, request)
            yield Reject(request) if vehicle < 0 else Assign(vehicle, request, pickup_at, dropoff_at)
