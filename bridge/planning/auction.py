"""Chaining rides into vehicles' days, as an assignment problem solved by Bertsekas's auction with ε-scaling.

A *release* is a vehicle coming free: at the start, or at the end of a ride. Each request bids for a release from which
it can be reached in time. A request that is not served takes its own release, since no vehicle comes free then. As
many further bidders as there are vehicles take the releases that end a day.

Whatever the prices, the bidders' best gains and the prices add up to a bound on the optimum. HiGHS would need a column
for each release and lot, which is millions for a morning, where a bid reads one number a lot.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import compiled, inner
from bridge.records import Record

_SCALING = 5
_FINEST_STEP = 1e-11
_LONGEST_LEAD = 1e4
"""A bidder with only one choice would bid without limit."""


class AssignmentProblem(Record):
    """The requests, and the releases that they can bid for.

    Releases are sorted by place and time. Each place begins with a blank one, which nobody can have.
    """

    is_blank: Bools
    margin: Floats
    own_release: Ints
    lot: Ints
    latest: Ints
    """As [request, place], the last release in time. The bidders that end a day share a last row, here and in `lot`."""
    move_cost: Floats
    """As [the request's lot, place]."""
    vehicles: int


class ReleasePrices(Record):
    """What each release costs at this stage of the auction."""

    price: Floats
    least: Floats
    cheapest: Ints
    """The lowest price among the releases of a place up to each, and the release that has it."""


class Award(NamedTuple):
    """The release that each request got, what that earns, and a bound on what any assignment can earn."""

    release: Ints
    """By request."""
    value: float
    bound: float


def best_award(problem: AssignmentProblem, is_enough: Callable[[Award], bool]) -> Award:
    """Bid in ever smaller steps, until the best award so far and the lowest bound are close enough."""
    price = np.where(problem.is_blank, np.inf, 0.0)
    prices = ReleasePrices(price=price, least=price.copy(), cheapest=np.arange(len(price)))
    requests = np.arange(len(problem.margin))
    place = np.cumsum(problem.is_blank) - 1
    best = Award(problem.own_release, 0.0, float(problem.margin.clip(min=0).sum()))
    step = first_step = best.bound / max(len(requests), 1)
    while step > _FINEST_STEP * first_step and not is_enough(best):
        step /= _SCALING
        release = _bid_until_all_hold_one(problem, prices, step)
        gain = problem.margin - problem.move_cost[problem.lot[requests], place[release]]
        value = float(gain[release != problem.own_release].sum())
        bound = min(best.bound, _bound(problem, prices, price.min()))
        best = Award(release, value, bound) if value > best.value else best._replace(bound=bound)
    return best


@compiled
def _bid_until_all_hold_one(problem: AssignmentProblem, prices: ReleasePrices, step: float) -> Ints:
    requests = len(problem.margin)
    holder = np.full(len(prices.price), -1)
    held = np.empty(requests + problem.vehicles, np.int64)
    for first in range(len(held)):
        bidder = first
        while bidder >= 0:
            release, lead = _choice(problem, prices, min(bidder, requests))
            _raise(prices, release, lead + step)
            held[bidder] = release
            bidder, holder[release] = holder[release], bidder
    return held[:requests]


@inner
def _choice(problem: AssignmentProblem, prices: ReleasePrices, bidder: int) -> tuple[int, float]:
    """The release that it likes best, and by how much."""
    latest = problem.latest[bidder]
    move_cost = problem.move_cost[problem.lot[bidder]]
    least = prices.least
    best = np.inf
    second = np.inf
    best_place = 0
    for place in range(len(latest)):
        cost = move_cost[place] + least[latest[place]]
        if cost < second:
            best, second, best_place = (cost, best, place) if cost < best else (best, cost, best_place)
    release = prices.cheapest[latest[best_place]]
    if best < np.inf:
        next_price = least[release - 1]
        for later in range(release + 1, latest[best_place] + 1):
            next_price = min(next_price, prices.price[later])
        second = min(second, move_cost[best_place] + next_price)
    if bidder < len(problem.margin):
        unserved = problem.margin[bidder] + prices.price[problem.own_release[bidder]]
        if unserved < best:
            release = problem.own_release[bidder]
            second = best
            best = unserved
        else:
            second = min(second, unserved)
    return release, min(second - best, _LONGEST_LEAD)


@inner
def _raise(prices: ReleasePrices, release: int, by: float) -> None:
    price = prices.price
    least = prices.least
    cheapest = prices.cheapest
    price[release] += by
    later = release
    while later < len(price) and cheapest[later] == release:
        is_least = price[later] <= least[later - 1]
        least[later] = price[later] if is_least else least[later - 1]
        cheapest[later] = later if is_least else cheapest[later - 1]
        later += 1


@compiled
def _bound(problem: AssignmentProblem, prices: ReleasePrices, floor: float) -> float:
    """`floor` is the lowest price: what it costs to end a day."""
    bound = 0.0
    for release, price in enumerate(prices.price):
        bound += 0.0 if problem.is_blank[release] else price - floor
    for request, margin in enumerate(problem.margin):
        latest = problem.latest[request]
        move_cost = problem.move_cost[problem.lot[request]]
        gain = -prices.price[problem.own_release[request]]
        for place in range(len(latest)):
            gain = max(gain, margin - move_cost[place] - prices.least[latest[place]])
        bound += gain + floor
    return bound
