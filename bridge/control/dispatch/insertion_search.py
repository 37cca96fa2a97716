"""The compiled, exact search for a request's cheapest feasible insertion.

Times towards the request's two ends lie in two rows of the router's table, while each time onwards from them lies in
another row and is slow to fetch. So a vehicle, a pickup and a drop-off are each first costed with the two rows alone,
as a lower bound, and passed over if a cheaper insertion is known. A first round over the nearest vehicles finds one.
"""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import lean
from bridge.control.view import Fleet, Requests
from bridge.network.trees import Trees, grow, slot_towards

ROUNDING_S = 1e-3
_SPARE_S = 0.5
"""A bound must pass the best cost by this much, so that rounding and ties are left to the exact costs."""
_FIRST_ROUND_SHARE_OF_WAIT = 0.15


class Scratch(NamedTuple):
    """Room for one search."""

    to_ends_s: Floats
    """Copies of the two rows, which growing another tree may take over."""
    bounds_s: Floats
    to_try: Ints
    slack_s: Floats
    pickup_of: Ints


def new_scratch(trees: Trees, fleet: Fleet) -> Scratch:
    by_vehicle, by_stop = ((np.empty(count), np.empty(count, np.int64)) for count in fleet.stop_edge.shape)
    return Scratch(np.empty_like(trees.time_s[:2]), *by_vehicle, *by_stop)


@lean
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
    scratch: Scratch,
) -> tuple[int, int, int]:
    """The vehicle, or -1, and its stops i and j that the pickup and the drop-off go before."""
    slot_of_edge, fork_of_edge, tree_s, pace = trees.slot_of_edge, trees.fork_of_edge, trees.time_s, trees.pace[0]
    edge, ready_s, free_s, aboard, stop_count = fleet.edge, fleet.ready_s, fleet.free_s, fleet.aboard, fleet.stop_count
    stop_edge, stop_request, boarders, stop_s = fleet.stop_edge, fleet.stop_request, fleet.stop_boarders, fleet.stop_s
    time_s, direct_s, pickup_s = requests.time_s, requests.direct_s, requests.pickup_s
    origin, destination, party = requests.from_edge[request], requests.to_edge[request], requests.passengers[request]
    to_ends_s, bounds_s, to_try, slack_s, pickup_of = scratch
    to_origin_s, to_destination_s = to_ends_s[0], to_ends_s[1]
    for end, target in enumerate((origin, destination)):
        row, copy = tree_s[slot_towards(trees, target)], to_ends_s[end]
        for fork in range(len(row)):
            copy[fork] = row[fork]
    short_cut_s = pace * turn_s + ROUNDING_S
    asked_s, latest_pickup_s = time_s[request], time_s[request] + max_wait_s + ROUNDING_S
    alone_s = boarding_s + pace * to_destination_s[fork_of_edge[origin]] if origin != destination else 0.0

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

    def later_by_s(vehicle: int, stop: int, source: int, source_s: float, new_stops: int) -> float:
        """How much later a stop is reached from `source`.

        A vehicle that is ahead of its times, or off the fastest route, would gain that anyway. It is no saving.
        """
        late_s = source_s + onward_s(source, stop_edge[vehicle, stop]) - stop_s[vehicle, stop]
        return float(max(late_s, -new_stops * short_cut_s))

    def measure_slack(vehicle: int) -> None:
        """How much later each pickup may be, and how much longer the ride that each drop-off ends."""
        for stop in range(stop_count[vehicle]):
            rider, pickup_of[stop] = stop_request[vehicle, stop], -1
            if rider < 0:
                continue
            promise_s = time_s[rider] + float(max_wait_s)
            if boarders[vehicle, stop] < 0:
                boarded_s = pickup_s[rider]
                for earlier in range(stop):
                    if stop_request[vehicle, earlier] == rider:
                        boarded_s, pickup_of[stop] = stop_s[vehicle, earlier], earlier
                promise_s = boarded_s + longest_ride_s(rider)
            slack_s[stop] = max(promise_s - stop_s[vehicle, stop], 0.0) + ROUNDING_S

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

    def cost_of_holding_s(vehicle: int, stop: int, until_s: float) -> float:
        """At the least. Half or more of the stops from `stop` on are drop-offs, whose riders are all held up."""
        drop_offs = (stop_count[vehicle] - stop + 1) // 2
        return float(max(until_s - stop_s[vehicle, stop], 0.0) * (1 + rider_weight * drop_offs))

    def cheapest_in(vehicle: int, to_beat_s: float, limit_s: float) -> tuple[float, int, int]:
        """The cost, i and j; i is -1 if nothing beats `to_beat_s`. Places bounded above `limit_s` are passed over."""
        count, is_measured, best_i, best_j = stop_count[vehicle], False, -1, -1
        at, at_s, halt_s = edge[vehicle], ready_s[vehicle], 0
        for i in range(count + 1):
            if i > 0:
                at, at_s = stop_edge[vehicle, i - 1], stop_s[vehicle, i - 1]
                halt_s = boarding_s if boarding_s and stop_request[vehicle, i - 1] >= 0 else 0
            boards_s = at_s + (halt_s + pace * to_origin_s[fork_of_edge[at]] if at != origin else 0.0)
            soonest_s = boards_s + alone_s
            if at_s > latest_pickup_s or rider_weight * (soonest_s - count * short_cut_s - asked_s) > limit_s:
                break  # later pickups are later still
            held_s = cost_of_holding_s(vehicle, i, boards_s) if i < count else 0.0
            if held_s + rider_weight * (soonest_s - asked_s) > limit_s or boards_s > latest_pickup_s:
                continue
            riding = aboard[vehicle] + party
            for stop in range(i):
                riding += boarders[vehicle, stop]
            if riding > seats or (i < count and boarders[vehicle, i] == 0):  # nothing goes before a locked move
                continue

            before, before_s, old_end_s = origin, boards_s, at_s + halt_s
            for j in range(i, count + 1):
                if j > i:
                    before, before_s = stop_edge[vehicle, j - 1], stop_s[vehicle, j - 1]
                    old_end_s, riding = before_s + boarding_s, riding + boarders[vehicle, j - 1]
                    if riding > seats:
                        break
                alights_s = before_s
                if before != destination:
                    alights_s += boarding_s + pace * to_destination_s[fork_of_edge[before]]
                least_s = max(alights_s, soonest_s)
                added_s = cost_of_holding_s(vehicle, j, least_s) if j < count else least_s + boarding_s - old_end_s
                if max(added_s, held_s) + rider_weight * (least_s - asked_s) > limit_s:
                    continue

                delay_s = later_by_s(vehicle, i, origin, boards_s, 1) if j > i else 0.0
                if not is_measured:
                    measure_slack(vehicle)
                    is_measured = True
                if j > i and pickup_of[j - 1] < i and delay_s > slack_s[j - 1]:
                    break  # the pickup alone breaks a promise
                alights_s += delay_s
                if alights_s - boards_s > longest_ride_s(request) + ROUNDING_S:
                    continue
                added_s = alights_s + boarding_s - old_end_s
                if j < count:
                    added_s = later_by_s(vehicle, j, destination, alights_s, 2)
                riders_s = alights_s - asked_s + others_delay_s(vehicle, i, j, delay_s, added_s)
                if riders_s < np.inf and added_s + rider_weight * riders_s < to_beat_s - ROUNDING_S:
                    to_beat_s, best_i, best_j = added_s + rider_weight * riders_s, i, j
        return to_beat_s, best_i, best_j

    def spare_s(vehicle: int) -> float:
        """How far a bound may be too high. Each stop on the way can be a short cut, for the tour and each rider."""
        count = stop_count[vehicle]
        return float(_SPARE_S + (count + 2) * short_cut_s * (1 + rider_weight * (count + 1)))

    near_count, by_s = 0, asked_s + _FIRST_ROUND_SHARE_OF_WAIT * max_wait_s
    for vehicle in range(len(edge)):
        count = stop_count[vehicle]
        drive_s = pace * to_origin_s[fork_of_edge[edge[vehicle]]] * (edge[vehicle] != origin)
        boards_s = ready_s[vehicle] + drive_s - count * short_cut_s
        longer_s = max(boards_s + alone_s - (free_s[vehicle] if count else ready_s[vehicle]), 0.0)
        bound_s = longer_s + rider_weight * (boards_s + alone_s - asked_s) - spare_s(vehicle)
        bounds_s[vehicle] = bound_s if (boards_s <= latest_pickup_s) & (count + 2 <= len(slack_s)) else np.inf
        to_try[near_count] = vehicle  # kept only if it is near, without a branch to mispredict
        near_count += boards_s <= by_s

    best, least_known_s, try_count = (-1, 0, 0), np.inf, near_count
    for is_first_round in (True, False):
        best_s = np.inf  # of equal costs the first vehicle's wins, whichever round found it
        for vehicle in to_try[:try_count]:
            if bounds_s[vehicle] < least_known_s:
                best_s, i, j = cheapest_in(vehicle, best_s, least_known_s + spare_s(vehicle))
                if i >= 0:
                    best, least_known_s = (vehicle, i, j), min(least_known_s, best_s)
        try_count = 0
        for vehicle in range(len(edge) if is_first_round else 0):
            to_try[try_count] = vehicle
            try_count += bounds_s[vehicle] < least_known_s
    return best
