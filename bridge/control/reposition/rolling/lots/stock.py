"""What one vehicle is worth to a lot at each moment, where its stock is a birth-and-death process."""

import math

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.records import Record

_TICKS_AN_EVENT = 2


class Stocks(Record):
    """Arrays are [lot, moment]."""

    requests: Floats
    returns: Floats
    due: Ints
    """Known arrivals. Moment 0 has the stock now."""
    ride_worth: Floats
    bid: Floats
    ask: Floats
    """What other lots would give for a vehicle, and take for one."""
    can_sell: float
    can_buy: Floats
    """The chance that such a trade is made within the moment."""
    alone: Ints
    """By lot, for how many moments it is followed. After them, a vehicle is worth the model's price."""
    more: Floats
    fewer: Floats
    """The results: what one more arriving vehicle would earn, and what one fewer would lose."""


@inner
def appraise(stocks: Stocks, lot: int, last_price: float) -> None:
    """Fill in `more` and `fewer`."""
    depth, due = _depth(stocks, lot), stocks.due[lot]
    worth = _worth_of_each(stocks, lot, depth, last_price)
    chance, earlier = np.zeros(depth + 2), np.zeros(depth + 2)
    chance[0] = 1.0  # of each stock
    for moment in range(stocks.alone[lot]):
        arrivals = due[moment]
        if arrivals:
            chance, earlier = earlier, chance
            chance.fill(0.0)
            for x in range(depth + 1):
                chance[min(max(x + arrivals, 0), depth)] += earlier[x]
        gain = loss = 0.0
        for x in range(depth + 1):
            gain += chance[x] * worth[moment, x + 1]
            loss += chance[x] * worth[moment, x]
        stocks.more[lot, moment], stocks.fewer[lot, moment] = gain, loss
        ticks, down, up = _ticks(stocks, lot, moment)
        for _ in range(ticks):
            rising = 0.0  # the net flow of chance from the stock below
            for x in range(depth):
                onward = up * chance[x] - down * chance[x + 1]
                chance[x] += rising - onward
                rising = onward
            chance[depth] += rising


@inner
def _depth(stocks: Stocks, lot: int) -> int:
    """Vehicles deeper in the stock than this are not reached."""
    ahead = furthest = events = 0.0
    for moment in range(stocks.alone[lot]):
        requests, returns, due = stocks.requests[lot, moment], stocks.returns[lot, moment], stocks.due[lot, moment + 1]
        ahead = max(ahead, 0.0) + requests - returns + max(-due, 0)
        furthest, events = max(furthest, ahead), events + requests + returns
        ahead -= max(due, 0)
    return int(furthest + 3 * math.sqrt(events)) + 3


@inner
def _worth_of_each(stocks: Stocks, lot: int, depth: int, last_price: float) -> Floats:
    """Of the x-th vehicle in stock, as [moment, x]."""
    last, due = stocks.alone[lot], stocks.due[lot]
    worth = np.full((last + 1, depth + 2), last_price)
    for moment in range(last - 1, -1, -1):
        arrivals = due[moment + 1]
        for x in range(depth + 2):
            worth[moment, x] = worth[moment + 1, min(max(x + arrivals, 0), depth + 1)]
        worth[moment, 0] = stocks.ride_worth[lot, moment]
        ticks, down, up = _ticks(stocks, lot, moment)
        for _ in range(ticks):
            below = worth[moment, 0]
            for x in range(depth):
                here = worth[moment, x + 1]
                worth[moment, x + 1] = down * below + (1 - down - up) * here + up * worth[moment, x + 2]
                below = here
        bid, ask = stocks.bid[lot, moment], stocks.ask[lot, moment]
        can_sell, can_buy = stocks.can_sell, stocks.can_buy[lot, moment]
        for x in range(depth + 1 if moment else 0):
            here = worth[moment, x + 1]
            worth[moment, x + 1] += can_sell * max(bid - here, 0.0) - can_buy * max(here - ask, 0.0)
    return worth


@inlined
def _ticks(stocks: Stocks, lot: int, moment: int) -> tuple[int, float, float]:
    """Cut a moment into ticks that move the stock by at most one. Returns their number, and each way's chance."""
    requests, returns = stocks.requests[lot, moment], stocks.returns[lot, moment]
    ticks = int(_TICKS_AN_EVENT * (requests + returns)) + 1
    both_ways = ((requests - returns) / ticks) ** 2 / 2  # gives a tick the variance of Poisson counts
    return ticks, requests / ticks + both_ways, returns / ticks + both_ways
