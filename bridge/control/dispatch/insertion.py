"""Pooling by the cheapest feasible insertion (Pouls et al.).

Each request is tried at every place in every vehicle's stops. It goes where the time added to the tour, plus
`rider_weight` times the time added for all riders, is least. A request that fits nowhere is rejected.

Seats are never exceeded, and a pickup is at most `max_wait_s` after its request. A ride, its own boarding included,
lasts at most (1 + `max_detour`) times what it would alone. A promise that traffic has already broken only forbids
insertions that make it worse.
"""

from collections.abc import Iterator

from bridge.compiled import Shortcut
from bridge.control.dispatch.insertion_search import cheapest_insertion, new_scratch
from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import Fleet, View
from bridge.network.graph import Network


class Insertion:
    def __init__(self) -> None:
        self._search = Shortcut(cheapest_insertion)
        self._fleet: Fleet | None = None

    def dispatch(self, view: View) -> Iterator[Order]:
        trees, fleet = view.router.trees, view.fleet
        if fleet is not self._fleet:
            self._begin_run(view)
        for request in view.waiting.tolist():
            vehicle, i, j = self._search.call(trees, fleet, view.requests, request, *self._settled)
            yield Reject(request) if vehicle < 0 else Assign(vehicle, request, i, j)

    def _begin_run(self, view: View) -> None:
        scenario, service, self._fleet = view.scenario, view.scenario.service, view.fleet
        rules = scenario.fleet.seats, service.max_wait_s, service.max_detour, service.boarding_s
        costs = scenario.dispatch.insertion.rider_weight, longest_turn_s(view.network)
        self._settled = *rules, *costs, new_scratch(view.router.trees, view.fleet)


def longest_turn_s(network: Network) -> float:
    """A drive from rest skips its first turn, so a stop on the way can save this much, and no more."""
    return float(network.turn_s.max(initial=0))
