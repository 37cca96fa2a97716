"""Pooling by the cheapest feasible insertion (Pouls et al.).

Each request is tried at every place in every vehicle's stops, and goes where it adds the least time to a tour. Seats
are never exceeded, a pickup is at most `max_wait_s` after its request, and a ride, from the end of boarding to the
arrival, lasts at most (1 + `max_detour`) times the direct one. A promise that traffic has already broken only forbids
insertions that make it worse. A request that fits nowhere is rejected.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit

from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import Fleet, Requests, View
from bridge.network.trees import Trees, grow

ROUNDING_S = 1e-3


class Insertion:
    def dispatch(self, view: View) -> Iterator[Order]:
        service = view.scenario.service
        rules = view.scenario.fleet.seats, service.max_wait_s, service.max_detour, service.boarding_s
        for request in view.waiting.tolist():
            vehicle, pickup_at, dropoff_at = cheapest_insertion(
                view.router.trees, view.fleet, view.requests, request, *rules
            )
            yield Reject(request) if vehicle < 0 else Assign(vehicle, request, pickup_at, dropoff_at)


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
) -> tuple[int, int, int]:
    """The vehicle, or -1, and the stops that the pickup and the drop-off go before. Ties go to the first found."""
    slot_of_edge, fork_of_edge, tree_s, pace = trees.slot_of_edge, trees.fork_of_edge, trees.time_s, trees.pace[0]
    edge, ready_s, aboard, stop_count = fleet.edge, fleet.ready_s, fleet.aboard, fleet.stop_count
    stop_edge, stop_request, stop_boarders, stop_s = (
        fleet.stop_edge,
        fleet.stop_request,
        fleet.stop_boarders,
        fleet.stop_s,
    )
    time_s, direct_s, pickup_s = requests.time_s, requests.direct_s, requests.pickup_s
    origin, destination, party = requests.from_edge[request], requests.to_edge[request], requests.passengers[request]
    latest_pickup_s = time_s[request] + max_wait_s + ROUNDING_S
    longest_ride_s = (1 + max_detour) * direct_s[request] + ROUNDING_S
    room = stop_edge.shape[1]
    slack_s, pickup_of = np.empty(room), np.empty(room, np.int64)

    def drive_s(source: int, target: int) -> float:
        if source == target:
            return 0.0
        slot = slot_of_edge[target]
        if slot < 0:
            slot = grow(trees, target)
        return pace * tree_s[slot, fork_of_edge[source]]

    def measure_slack(vehicle: int) -> None:
        """How much later each pickup may be, and how much longer the ride that each drop-off ends."""
        for stop in range(stop_count[vehicle]):
            rider, pickup_of[stop] = stop_request[vehicle, stop], -1
            if rider < 0:
                continue
            limit_s = time_s[rider] + float(max_wait_s)
            if stop_boarders[vehicle, stop] < 0:
                boarded_s = pickup_s[rider]
                for earlier in range(stop):
                    if stop_request[vehicle, earlier] == rider:
                        boarded_s, pickup_of[stop] = stop_s[vehicle, earlier], earlier
                limit_s = boarded_s + boarding_s + (1 + max_detour) * direct_s[rider]
            slack_s[stop] = max(limit_s - stop_s[vehicle, stop], 0.0) + ROUNDING_S

    def keeps_promises(count: int, i: int, j: int, first_delay_s: float, second_delay_s: float) -> bool:
        """Stops from i on are put back by the first delay, and those from j on by the second in its place."""
        kept = True
        for stop in range(i, count):
            delay_s = first_delay_s if stop < j else second_delay_s
            if pickup_of[stop] >= i:
                delay_s -= first_delay_s if pickup_of[stop] < j else second_delay_s
            kept &= delay_s <= slack_s[stop]
        return kept

    best, best_cost_s = (-1, 0, 0), np.inf
    for vehicle in range(len(edge)):
        count, is_measured = stop_count[vehicle], False
        if count + 2 > room:
            continue
        at, leaves_s, load = edge[vehicle], ready_s[vehicle], aboard[vehicle]
        for i in range(count + 1):
            if i > 0:
                at, load = stop_edge[vehicle, i - 1], load + stop_boarders[vehicle, i - 1]
                leaves_s = stop_s[vehicle, i - 1] + (boarding_s if stop_request[vehicle, i - 1] >= 0 else 0)
            if leaves_s > latest_pickup_s:
                break
            boards_s = leaves_s + drive_s(at, origin)
            if boards_s > latest_pickup_s or load + party > seats or (i < count and stop_request[vehicle, i] < 0):
                continue
            if not is_measured:
                measure_slack(vehicle)
                is_measured = True

            sets_off_s = boards_s + boarding_s
            before, before_s, riding = origin, sets_off_s, load + party
            first_delay_s, old_end_s = 0.0, leaves_s
            for j in range(i, count + 1):
                if j > i:
                    before, riding = stop_edge[vehicle, j - 1], riding + stop_boarders[vehicle, j - 1]
                    if j == i + 1:
                        first_delay_s = sets_off_s + drive_s(origin, before) - stop_s[vehicle, i]
                    old_end_s = stop_s[vehicle, j - 1] + boarding_s
                    before_s = old_end_s + first_delay_s
                    if riding > seats or (pickup_of[j - 1] < i and first_delay_s > slack_s[j - 1]):
                        break
                alights_s = before_s + drive_s(before, destination)
                if alights_s - sets_off_s > longest_ride_s:
                    continue
                cost_s = alights_s + boarding_s - old_end_s
                if j < count:
                    cost_s = alights_s + boarding_s + drive_s(destination, stop_edge[vehicle, j]) - stop_s[vehicle, j]
                if cost_s < best_cost_s - ROUNDING_S and keeps_promises(count, i, j, first_delay_s, cost_s):
                    best, best_cost_s = (vehicle, i, j), cost_s
    return best
