"""The compiled part of `top_up`: what one vehicle is worth to a lot at each moment, and the transfers that pay."""

import math

import numba
import numpy as np

from bridge.arrays import Floats, Ints

_MOST_EVENTS_A_MOMENT = 10
"""Chance hardly matters to a lot that is busier than this, so it is left to the model."""


@numba.njit(cache=True, nogil=True)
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
    last, expected = len(requests), requests.sum() - np.minimum(due, 0).sum()
    depth = int(expected + 4 * math.sqrt(expected)) + 3  # vehicles deeper in the stock are never reached
    worth = np.full((last + 1, depth + 2), price)  # of the x-th vehicle in stock
    now, scratch = worth[last].copy(), worth[last].copy()
    for moment in range(last - 1, -1, -1):
        now[0] = scratch[0] = ride_worth[moment]
        for x in range(1, depth + 1):
            scratch[x] = now[min(max(x + due[moment + 1], 0), depth + 1)]
        now, scratch = scratch, now
        ticks = int(4 * (requests[moment] + returns[moment])) + 1
        down, up = requests[moment] / ticks, returns[moment] / ticks
        for _ in range(ticks):
            for x in range(1, depth + 1):
                scratch[x] = down * now[x - 1] + (1 - down - up) * now[x] + up * now[x + 1]
            now, scratch = scratch, now
        for x in range(1, depth + 2):
            now[x] = max(now[x], elsewhere[moment])
        scratch[-1] = now[-1]
        worth[moment] = now

    chance = np.zeros(depth + 2)  # of each stock
    chance[0] = 1.0
    for moment in range(last + 1):
        scratch[:] = 0.0
        for x in range(depth + 1):
            scratch[min(max(x + due[moment], 0), depth)] += chance[x]
        chance, scratch = scratch, chance
        more[moment] = fewer[moment] = 0.0
        for x in range(depth + 1):
            more[moment] += chance[x] * worth[moment, x + 1]
            fewer[moment] += chance[x] * worth[moment, x]
        if moment < last:
            ticks = int(4 * (requests[moment] + returns[moment])) + 1
            down, up = requests[moment] / ticks, returns[moment] / ticks
            for _ in range(ticks):
                scratch[0] = (1 - up) * chance[0] + down * chance[1]
                for x in range(1, depth + 1):
                    scratch[x] = up * chance[x - 1] + (1 - down - up) * chance[x] + down * chance[x + 1]
                scratch[depth] += up * chance[depth]
                chance, scratch = scratch, chance


@numba.njit(cache=True, nogil=True)
def best_transfers(
    requests: Floats, returns: Floats, due: Ints, ride_worth: Floats, elsewhere: Floats, price: Floats,
    alone: Ints, moment_s: float,
    time_s: Floats, cost: Floats, heading: Ints, arrival: Ints, far_worth: Floats, turn_s: Floats, turn_cost: Floats,
    least_gain: float, spaces: int,
) -> Ints:  # fmt: skip
    """Rows of (source, lot), the most gainful first. The sources are the lots, and then the vehicles under way."""
    lots = len(alone)
    more, fewer = np.full(price.shape, -np.inf), np.full(price.shape, np.inf)

    def appraise(lot: int) -> None:
        last = alone[lot]
        if (requests[lot, :last] + returns[lot, :last]).max() <= _MOST_EVENTS_A_MOMENT:
            marginal_worth(
                requests[lot, :last], returns[lot, :last], due[lot, : last + 1], ride_worth[lot], elsewhere[lot],
                price[lot, last], more[lot], fewer[lot],
            )  # fmt: skip

    def best_turn(source: int) -> tuple[float, int, int]:
        vehicle = source - lots
        if vehicle < 0:
            own, drive_s, drive_cost = source, time_s[source], cost[source]
            loss = fewer[own, 0] if due[own, 0] else np.inf
        else:
            own, drive_s, drive_cost = heading[vehicle], turn_s[vehicle], turn_cost[vehicle]
            loss = fewer[own, arrival[vehicle]] if arrival[vehicle] <= alone[own] else far_worth[vehicle]
        best = (0.0, 0, 0)
        for lot in range(lots if loss < np.inf else 0):
            moment = max(int(drive_s[lot] / moment_s + 0.5), 1)
            if moment < alone[lot] and lot != own and due[lot, 0] < spaces:
                gain = more[lot, moment] - drive_cost[lot] + drive_cost[own] - loss
                if gain > best[0]:
                    best = (gain, lot, moment)
        return best

    for lot in range(lots):
        appraise(lot)
    gains = np.array([best_turn(source)[0] for source in range(lots + len(heading))])
    rows = [0][:0]
    while gains.max() > least_gain:
        source = int(gains.argmax())
        gain, lot, moment = best_turn(source)
        if gain < gains[source] - 1e-9:  # earlier transfers have changed it
            gains[source] = gain
            continue
        own = source if source < lots else heading[source - lots]
        due[own, 0 if source < lots else arrival[source - lots]] -= 1
        due[lot, moment] += 1
        appraise(own)
        appraise(lot)
        gains[source] = gain if source < lots else 0.0
        rows += [source, lot]
    return np.array(rows).reshape(-1, 2)
