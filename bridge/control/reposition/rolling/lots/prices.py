"""What a vehicle is worth at each lot and step: the prices at which a smooth time-expanded model is in balance.

A mean stock y is empty with chance exp(-y / spread). A lot holds vehicles until the riders saved by one more are worth
the fall of its price. A relocation's flow grows exponentially with its gain, which stands for the transfers that
chance will call for. So the prices move smoothly with the fleet, and a few Newton steps keep up with it.
"""

import math
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inlined, inner
from bridge.records import Record

STEPS = 32
_LEAST_EXPONENT, _MOST_EXPONENT = -8.0, 5.0
_DAMPING, _LONGEST_CHANGE_IN_SOFTNESS = 0.9, 2.0
"""Momentum would settle the prices sooner, but makes them swing for ever where vehicles abound."""
_BARRIER_IN_SOFTNESS, _LEAST_STOCK, _LEAST_SHARE_KEPT = 0.013, 1e-3, 0.4
"""These keep every stock above 0."""
_LEAST_FLOW = 0.01
"""Steadies the price of a lot that no arc reaches."""


class Arcs(NamedTuple):
    """One that ends within a step is shared between the steps on either side, by how near it is to each."""

    origin: Ints
    target: Ints
    steps: Floats
    cost: Floats


class Model(Record):
    """Arrays are [lot, step]. A step is centred on its time, so the first is half as long.

    `price`, and the arrays of vehicles that come, have two steps more, for all that is later. There the price is 0.
    """

    step_s: float
    softness: float
    """The gain that multiplies a flow by e."""
    usual_flow: float
    """Vehicles a step, on an arc that neither gains nor loses. A relocation pays where the model has more."""
    spaces: float
    arcs: Arcs
    spread: Floats
    """By lot."""
    supply: Floats
    """Vehicles that stand, or are known to come free."""
    requests: Floats
    returns: Floats
    """Vehicles that forecast rides will bring."""
    ride_worth: Floats
    """The mean margin of a ride, and its vehicle's price where it ends."""
    price: Floats
    stock: Floats
    leaving: Floats
    arriving: Floats
    """These four are the solution."""


@compiled
def settle(model: Model, rounds: int) -> None:
    scratch = np.zeros((5, STEPS + 1))
    for _ in range(rounds):
        _relocate(model)
        for lot in range(len(model.spread)):
            _balance(model, lot, scratch)


@inlined
def price_at(model: Model, lot: int, steps: float) -> float:
    step = min(int(steps), STEPS)
    return float(model.price[lot, step] + (steps - step) * (model.price[lot, step + 1] - model.price[lot, step]))


@inlined
def price_after(price: Floats, lot: int, step: int, late: float) -> float:
    """For loops over the steps, which split a drive's time once and stay within the horizon."""
    return float((1 - late) * price[lot, step] + late * price[lot, step + 1])


@inner
def _relocate(model: Model) -> None:
    arcs, price, leaving, arriving = model.arcs, model.price, model.leaving, model.arriving
    leaving.fill(0.0)
    arriving.fill(0.0)
    for arc in range(len(arcs.cost)):
        origin, target, whole = arcs.origin[arc], arcs.target[arc], int(arcs.steps[arc])
        late, cost, sharpness = arcs.steps[arc] - whole, arcs.cost[arc], 1 / model.softness
        for step in range(STEPS - whole):
            exponent = (price_after(price, target, step + whole, late) - price[origin, step] - cost) * sharpness
            if exponent > _LEAST_EXPONENT:
                flow = model.usual_flow * math.exp(min(exponent, _MOST_EXPONENT))
                leaving[origin, step] += flow
                arriving[target, step + whole] += (1 - late) * flow
                arriving[target, step + whole + 1] += late * flow


@inner
def _balance(model: Model, lot: int, scratch: Floats) -> None:
    """One Newton step on a lot's prices and stocks, with the other lots' prices fixed. The equations are tridiagonal.

    A stock changes by `wanted` at the present prices, and by `give` for each unit that their fall is less steep.
    """
    price, stock, spread, softness = model.price[lot], model.stock[lot], model.spread[lot], model.softness
    wanted, give, weight, change, carried = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    coming = last_give = 0.0
    for step in range(STEPS):
        lost = model.requests[lot, step] * math.exp(-stock[step] / spread)
        saved, gain = lost / spread, model.ride_worth[lot, step] - price[step]  # by one more vehicle, and of each
        barrier, over = _BARRIER_IN_SOFTNESS * softness / stock[step], max(stock[step] - model.spaces, 0.0)
        slope = saved * max(abs(gain), softness) / spread + barrier / stock[step]
        give[step], weight[step] = 1 / (slope + softness * (_BARRIER_IN_SOFTNESS + (over > 0))), 1 + saved
        wanted[step] = give[step] * (saved * gain + barrier - softness * over - price[step] + price[step + 1])

        leaving, arriving, own_give = model.leaving[lot, step], model.arriving[lot, step], weight[step] * give[step]
        coming += model.supply[lot, step] + model.returns[lot, step] + arriving
        going = leaving + model.requests[lot, step] - lost + stock[step] + weight[step] * wanted[step]
        pivot = last_give + weight[step] * own_give + (leaving + arriving + _LEAST_FLOW) / softness
        change[step], carried[step] = (going - coming) / pivot, own_give / pivot
        coming, last_give = stock[step] + wanted[step] - own_give * change[step], give[step] - own_give * carried[step]

    longest = 1e-12
    for step in range(STEPS - 1, -1, -1):
        change[step] += carried[step] * change[step + 1]
        longest = max(longest, abs(change[step]))
    share = min(_DAMPING, _LONGEST_CHANGE_IN_SOFTNESS * softness / longest)
    for step in range(STEPS):
        price[step] += share * change[step]
        more = wanted[step] - give[step] * (weight[step] * change[step] - change[step + 1])
        stock[step] = max(stock[step] + share * more, _LEAST_SHARE_KEPT * stock[step], _LEAST_STOCK)
