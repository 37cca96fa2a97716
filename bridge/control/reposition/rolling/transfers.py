"""The compiled part of `top_up`: what one vehicle is worth to a lot at each moment, and the transfers that pay."""

import heapq
import math

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled
from bridge.network.trees import WaysTo, measure_ways

_MOST_EVENTS_A_MOMENT = 10
"""Chance hardly matters to a lot that is busier than this, so it is left to the model."""


@compiled
def marginal_worth(
    requests: Floats,
    returns: Floats,
    due: Ints,
    ride_worth: Floats,
    elsewhere: Floats,
    price: float,
    more: Floats,
    fewer: Floats,
) -> None:
    """Fill in, for each moment at one lot, what one more arriving vehicle would earn, and what one fewer would lose.

    `due[0]` is the stock now. A vehicle that no rider has taken by the last moment is worth `price`, and
    at each moment it could leave and be worth `elsewhere`.
    """
    last, ahead, furthest = len(requests), 0.0, 0.0
    for moment in range(last):
        ahead = max(ahead, 0.0) + requests[moment] - returns[moment] + max(-due[moment + 1], 0)
        furthest = max(furthest, ahead)
        ahead -= max(due[moment + 1], 0)
    depth = int(furthest + 3 * math.sqrt(requests.sum() + returns.sum())) + 3  # deeper vehicles are not reached

    worth = np.full((last + 1, depth + 2), price)  # of the x-th vehicle in stock
    for moment in range(last - 1, -1, -1):
        for x in range(depth + 2):
            worth[moment, x] = worth[moment + 1, min(max(x + due[moment + 1], 0), depth + 1)]
        worth[moment, 0] = ride_worth[moment]
        ticks, down, up = _ticks(requests[moment], returns[moment])
        for _ in range(ticks):
            below = worth[moment, 0]
            for x in range(1, depth + 1):
                here = worth[moment, x]
                worth[moment, x] = down * below + (1 - down - up) * here + up * worth[moment, x + 1]
                below = here
        for x in range(1, depth + 2 if elsewhere[moment] else 0):
            worth[moment, x] = max(worth[moment, x], elsewhere[moment])

    chance = np.zeros((last + 2, depth + 2))  # of each stock, before each moment's known arrivals
    chance[0, 0] = 1.0
    for moment in range(last + 1):
        gain = loss = 0.0
        for x in range(depth + 1):
            stock = min(max(x + due[moment], 0), depth)
            chance[moment + 1, stock] += chance[moment, x]
            gain += chance[moment, x] * worth[moment, stock + 1]
            loss += chance[moment, x] * worth[moment, stock]
        more[moment], fewer[moment] = gain, loss
        ticks, down, up = _ticks(requests[moment], returns[moment]) if moment < last else (0, 0.0, 0.0)
        for _ in range(ticks):
            rising = 0.0  # the net flow of chance from the stock below
            for x in range(depth):
                onward = up * chance[moment + 1, x] - down * chance[moment + 1, x + 1]
                chance[moment + 1, x] += rising - onward
                rising = onward
            chance[moment + 1, depth] += rising


@compiled
def _ticks(requests: float, returns: float) -> tuple[int, float, float]:
    """Cut a moment into ticks that hold at most one event. Returns their number, and each kind's chance in one."""
    ticks = int(3 * (requests + returns)) + 1
    return ticks, requests / ticks, returns / ticks


@compiled
def best_transfers(
    requests: Floats, returns: Floats, due: Ints, ride_worth: Floats, elsewhere: Floats, price: Floats,
    alone: Ints, moment_s: float,
    time_s: Floats, cost: Floats, heading: Ints, arrival: Ints, far_worth: Floats,
    edge: Ints, ready_in_s: Floats, to_lots: WaysTo, cost_per_m: float,
    least_gain: float, spaces: int,
) -> Ints:  # fmt: skip
    """Rows of (source, lot), the most gainful first. The sources are the lots, and then the vehicles under way."""
    lots = len(alone)
    more, fewer = np.full(price.shape, -np.inf), np.full(price.shape, np.inf)
    most, turn_s, turn_cost = np.full(lots, -np.inf), np.empty(lots), np.empty(lots)

    def appraise(lot: int) -> None:
        last = alone[lot]
        if requests[lot, :last].sum() + returns[lot, :last].sum() <= _MOST_EVENTS_A_MOMENT * last:
            marginal_worth(
                requests[lot, :last], returns[lot, :last], due[lot, : last + 1], ride_worth[lot], elsewhere[lot],
                price[lot, last], more[lot], fewer[lot],
            )  # fmt: skip
            most[lot] = -np.inf
            for moment in range(1, last):
                most[lot] = max(most[lot], more[lot, moment])

    def best_turn(source: int) -> tuple[float, int, int]:
        """The gain, the lot and the moment of arrival. The lot is -1 if none gains more than `least_gain`."""
        vehicle = source - lots
        if vehicle < 0:
            own = source
            loss = fewer[own, 0] if due[own, 0] else np.inf
            for lot in range(lots):
                turn_s[lot], turn_cost[lot] = time_s[own, lot], cost[own, lot]
        else:
            own = heading[vehicle]
            loss = fewer[own, arrival[vehicle]] if arrival[vehicle] <= alone[own] else far_worth[vehicle]
            measure_ways(to_lots, edge[vehicle], turn_s, turn_cost)
            for lot in range(lots):
                turn_s[lot], turn_cost[lot] = turn_s[lot] + ready_in_s[vehicle], cost_per_m * turn_cost[lot]
        best, own_cost = (least_gain, -1, 0), turn_cost[own]
        for lot in range(lots if loss < np.inf else 0):
            if most[lot] - turn_cost[lot] + own_cost - loss <= best[0]:
                continue
            moment = max(int(turn_s[lot] / moment_s + 0.5), 1)
            if moment < alone[lot] and lot != own and due[lot, 0] < spaces:
                gain = more[lot, moment] - turn_cost[lot] + own_cost - loss
                if gain > best[0]:
                    best = (gain, lot, moment)
        return best

    for lot in range(lots):
        appraise(lot)
    queue = [(-best_turn(source)[0], source) for source in range(lots + len(heading))]
    heapq.heapify(queue)
    rows = [0][:0]
    while queue and -queue[0][0] > least_gain:
        known_gain, source = -queue[0][0], heapq.heappop(queue)[1]
        gain, lot, moment = best_turn(source)
        is_outdated = gain < known_gain - 1e-9  # by earlier transfers
        if lot >= 0 and (is_outdated or source < lots):
            heapq.heappush(queue, (-gain, source))
        if lot < 0 or is_outdated:
            continue
        own = source if source < lots else heading[source - lots]
        due[own, 0 if source < lots else arrival[source - lots]] -= 1
        due[lot, moment] += 1
        appraise(own)
        appraise(lot)
        rows += [source, lot]
    return np.array(rows).reshape(-1, 2)
