"""Pooling by the cheapest feasible insertion (Pouls et al.).

Each request is tried at every place in every vehicle's stops. It goes where the time added to the tour, plus
`rider_weight` times the time added for all riders, is least. A request that fits nowhere is rejected.

Seats are never exceeded, and a pickup is at most `max_wait_s` after its request. A ride, its own boarding included,
lasts at most (1 + `max_detour`) times what it would alone. A promise that traffic has already broken only forbids
insertions that make it worse.

The search is exact. Times towards the request's two ends lie in two rows of the router's table, while each time onwards
from them lies in another row and is slow to fetch. So a place is first costed with the two rows alone, as a lower
bound, and passed over if a cheaper feasible one is already known.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numba import njit

from bridge.compiled import Shortcut
from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import Fleet, Requests, View
from bridge.network.graph import Network
from bridge.network.trees import Trees, grow, slot_towards

ROUNDING_S = 1e-3


class Insertion:
    def __init__(self) -> None:
        self._search = Shortcut(cheapest_insertion)

    def dispatch(self, view: View) -> Iterator[Order]:
        scenario, service, trees = view.scenario, view.scenario.service, view.router.trees
        rules = scenario.fleet.seats, service.max_wait_s, service.max_detour, service.boarding_s
        costs = scenario.dispatch.insertion.rider_weight, longest_turn_s(view.network)
        for request in view.waiting.tolist():
            vehicle, i, j = self._search.call(trees, view.fleet, view.requests, request, *rules, *costs)
            yield Reject(request) if vehicle < 0 else Assign(vehicle, request, i, j)


@lru_cache(maxsize=1)
def longest_turn_s(network: Network) -> float:
    """A drive from rest skips its first turn, so a stop on the way can save this much, and no more."""
    return float(network.turn_s.max(initial=0))


@njit(cache=True)
def cheapest_insertion(
    trees: Trees,
    fleet: Fleet,
    requests: Requests,
    request: int,
    seats: int,
    max_wait_s: int,
    max_detour: float,
    boarding_s: int,
    rider_weight: float,
    turn_s: float,
) -> tuple[int, int, int]:
    """The vehicle, or -1, and its stops i and j that the pickup and the drop-off go before."""
    slot_of_edge, fork_of_edge, tree_s, pace = trees.slot_of_edge, trees.fork_of_edge, trees.time_s, trees.pace[0]
    edge, ready_s, aboard, stop_count = fleet.edge, fleet.ready_s, fleet.aboard, fleet.stop_count
    stop_edge, stop_request, boarders, stop_s = fleet.stop_edge, fleet.stop_request, fleet.stop_boarders, fleet.stop_s
    time_s, direct_s, pickup_s = requests.time_s, requests.direct_s, requests.pickup_s
    origin, destination, party = requests.from_edge[request], requests.to_edge[request], requests.passengers[request]
    room = stop_edge.shape[1]
    slack_s, pickup_of = np.empty(room), np.empty(room, np.int64)
    to_origin_s = tree_s[slot_towards(trees, origin)].copy()
    to_destination_s = tree_s[slot_towards(trees, destination)].copy()
    short_cut_s = pace * turn_s + ROUNDING_S

    def longest_ride_s(rider: int) -> float:
        return (1 + max_detour) * (direct_s[rider] + boarding_s)

    def onward_s(source: int, target: int) -> float:
        """From reaching one stop to reaching the next. Stops on one edge share their halt."""
        if source == target:
            return 0.0
        slot = slot_of_edge[target]
        if slot < 0:
            slot = grow(trees, target)
        return boarding_s + pace * tree_s[slot, fork_of_edge[source]]

    def measure_slack(vehicle: int) -> None:
        """How much later each pickup may be, and how much longer the ride that each drop-off ends."""
        for stop in range(stop_count[vehicle]):
            rider, pickup_of[stop] = stop_request[vehicle, stop], -1
            if rider < 0:
                continue
            limit_s = time_s[rider] + float(max_wait_s)
            if boarders[vehicle, stop] < 0:
                boarded_s = pickup_s[rider]
                for earlier in range(stop):
                    if stop_request[vehicle, earlier] == rider:
                        boarded_s, pickup_of[stop] = stop_s[vehicle, earlier], earlier
                limit_s = boarded_s + longest_ride_s(rider)
            slack_s[stop] = max(limit_s - stop_s[vehicle, stop], 0.0) + ROUNDING_S

    def others_delay_s(vehicle: int, i: int, j: int, delay_from_i_s: float, delay_from_j_s: float) -> float:
        """How much later the other riders arrive, in sum; infinite if that breaks a promise."""
        total_s = 0.0
        for stop in range(i, stop_count[vehicle]):
            delay_s = delay_from_i_s if stop < j else delay_from_j_s
            if boarders[vehicle, stop] < 0:
                total_s += delay_s
            if pickup_of[stop] >= i:
                delay_s -= delay_from_i_s if pickup_of[stop] < j else delay_from_j_s
            if delay_s > slack_s[stop]:
                total_s = np.inf
        return total_s

    best, best_cost_s = (-1, 0, 0), np.inf
    latest_pickup_s, ride_limit_s = time_s[request] + max_wait_s + ROUNDING_S, longest_ride_s(request) + ROUNDING_S
    for vehicle in range(len(edge)):
        count, is_measured = stop_count[vehicle], False
        if count + 2 > room:
            continue
        at, at_s, halt_s, load = edge[vehicle], ready_s[vehicle], 0, aboard[vehicle]
        if at != origin and at_s + pace * to_origin_s[fork_of_edge[at]] - count * short_cut_s > latest_pickup_s:
            continue
        for i in range(count + 1):
            if i > 0:
                at, at_s, load = stop_edge[vehicle, i - 1], stop_s[vehicle, i - 1], load + boarders[vehicle, i - 1]
                halt_s = boarding_s if stop_request[vehicle, i - 1] >= 0 else 0
            if at_s > latest_pickup_s:
                break
            boards_s = at_s + (halt_s + pace * to_origin_s[fork_of_edge[at]] if at != origin else 0.0)
            if boards_s > latest_pickup_s or load + party > seats or (i < count and stop_request[vehicle, i] < 0):
                continue

            before, before_s, old_end_s, riding = origin, boards_s, at_s + halt_s, load + party
            for j in range(i, count + 1):
                if j > i:
                    before, before_s = stop_edge[vehicle, j - 1], stop_s[vehicle, j - 1]
                    old_end_s, riding = before_s + boarding_s, riding + boarders[vehicle, j - 1]
                    if riding > seats:
                        break
                alights_s = before_s
                if before != destination:
                    alights_s += boarding_s + pace * to_destination_s[fork_of_edge[before]]

                least_s = alights_s + boarding_s - old_end_s  # what the tour grows by, at the least
                if j < count:
                    least_s = max(alights_s - stop_s[vehicle, j], 0.0) * (1 + rider_weight)  # the last rider too
                least_s += rider_weight * (alights_s - time_s[request])
                if least_s - 2 * short_cut_s * (1 + rider_weight * (count + 1)) > best_cost_s:
                    continue

                delay_s = boards_s + onward_s(origin, stop_edge[vehicle, i]) - stop_s[vehicle, i] if j > i else 0.0
                if not is_measured:
                    measure_slack(vehicle)
                    is_measured = True
                if j > i and pickup_of[j - 1] < i and delay_s > slack_s[j - 1]:
                    break  # the pickup alone breaks a promise
                alights_s += delay_s
                if alights_s - boards_s > ride_limit_s:
                    continue
                added_s = alights_s + boarding_s - old_end_s
                if j < count:
                    added_s = alights_s + onward_s(destination, stop_edge[vehicle, j]) - stop_s[vehicle, j]
                riders_s = alights_s - time_s[request] + others_delay_s(vehicle, i, j, delay_s, added_s)
                if riders_s < np.inf and added_s + rider_weight * riders_s < best_cost_s - ROUNDING_S:
                    best, best_cost_s = (vehicle, i, j), added_s + rider_weight * riders_s
    return best
