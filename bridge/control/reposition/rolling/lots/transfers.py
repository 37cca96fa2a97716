"""The transfers of single vehicles that pay. A *source* is a lot, or after the lots a vehicle under way."""

import heapq
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled, inlined, inner
from bridge.control.reposition.rolling.lots.prices import STEPS, Model, price_at
from bridge.control.reposition.rolling.lots.stock import Stocks, appraise
from bridge.network.routing.queries import WaysTo, measure_ways
from bridge.records import Record

LATE_MOMENTS = 1.5
"""Added to an arrival before it is rounded down. A vehicle that is planned to come just in time often does not."""
_LEAST_GAIN_TO_SEND, _LEAST_GAIN_TO_TURN = 0.35, 1.0
"""In the model's softness. Smaller gains are within the error of its prices."""
_HALF_A_VEHICLE = 0.3
"""Likewise. One vehicle more is worth this much less than the price, and one fewer this much more."""
_OVER_SPACES = -1e9
"""The loss of a lot that must be rid of a vehicle."""


class UnderWay(NamedTuple):
    edge: Ints
    ready_in_s: Floats
    lot: Ints
    moment: Ints


class Transfers(Record):
    model: Model
    stocks: Stocks
    under_way: UnderWay
    to_lots: WaysTo
    time_s: Floats
    cost: Floats
    """From lot to lot."""
    cost_per_m: float
    overrun: float
    moment_s: float
    room: Floats
    """By lot, for how many more vehicles it has spaces."""
    markup: Floats
    """By lot, what the transfers so far have done to its price."""
    most: Floats
    turn_s: Floats
    turn_cost: Floats
    """Room to work in, by lot: the most that it would gain from a vehicle, and one source's drive to it."""


@compiled
def best_transfers(transfers: Transfers) -> Ints:
    """Rows of (source, lot), the most gainful first."""
    lots, under_way = len(transfers.most), transfers.under_way
    for lot in range(lots):
        _appraise(transfers, lot)
    queue = [(-_best_turn(transfers, source)[0], source) for source in range(lots + len(under_way.lot))]
    heapq.heapify(queue)
    rows = [0][:0]
    while queue and queue[0][0] < 0:
        known_gain, source = -queue[0][0], heapq.heappop(queue)[1]
        gain, lot, moment = _best_turn(transfers, source)
        is_outdated = gain < known_gain - 1e-9  # by earlier transfers
        if lot >= 0 and (is_outdated or source < lots):
            heapq.heappush(queue, (-gain, source))
        if lot < 0 or is_outdated:
            continue
        if source < lots:
            _add(transfers, source, 0, -1)
        else:
            _add(transfers, under_way.lot[source - lots], under_way.moment[source - lots], -1)
        _add(transfers, lot, moment, 1)
        rows += [source, lot]
    return np.array(rows).reshape(-1, 2)


@inner
def _add(transfers: Transfers, lot: int, moment: int, vehicles: int) -> None:
    """The price gives way less where the model has more vehicles come and go."""
    model, due, moment_steps = transfers.model, transfers.stocks.due, transfers.moment_s / transfers.model.step_s
    step = min(int(moment * moment_steps), STEPS - 1)
    flow = moment_steps * (model.leaving[lot, step] + model.arriving[lot, step])
    transfers.markup[lot] -= vehicles * model.softness / (1 + flow)
    transfers.room[lot] -= vehicles
    due[lot, min(moment, due.shape[1] - 1)] += vehicles
    _appraise(transfers, lot)


@inner
def _appraise(transfers: Transfers, lot: int) -> None:
    stocks = transfers.stocks
    most = _price(transfers, lot, stocks.alone[lot])
    if stocks.alone[lot]:
        appraise(stocks, lot, most)
    for moment in range(1, stocks.alone[lot]):
        most = max(most, stocks.more[lot, moment])
    has_room = transfers.room[lot] > 0 and stocks.due[lot, 0] < transfers.model.spaces
    transfers.most[lot] = most if has_room else -np.inf


@inlined
def _price(transfers: Transfers, lot: int, moment: int) -> float:
    model = transfers.model
    return float(price_at(model, lot, moment * transfers.moment_s / model.step_s) + transfers.markup[lot])


@inner
def _best_turn(transfers: Transfers, source: int) -> tuple[float, int, int]:
    """The gain, the lot and the moment of arrival. The lot is -1 if none gains."""
    stocks, model, turn_s, turn_cost = transfers.stocks, transfers.model, transfers.turn_s, transfers.turn_cost
    own, loss = _leave(transfers, source)
    best = (0.0, -1, 0)
    for lot in range(len(turn_s) if loss < np.inf else 0):
        if transfers.most[lot] - turn_cost[lot] - loss <= best[0] or lot == own or turn_s[lot] > STEPS * model.step_s:
            continue
        moment = int(turn_s[lot] / transfers.moment_s + LATE_MOMENTS)
        if moment < stocks.alone[lot]:
            gain = stocks.more[lot, moment] - turn_cost[lot] - loss
        else:
            gain = _price(transfers, lot, moment) - _HALF_A_VEHICLE * model.softness - turn_cost[lot] - loss
        if gain > best[0]:
            best = (gain, lot, moment)
    return best


@inner
def _leave(transfers: Transfers, source: int) -> tuple[int, float]:
    """The lot that would lose the vehicle, and what another must outbid. Fills in `turn_s` and `turn_cost`."""
    under_way, turn_s, turn_cost = transfers.under_way, transfers.turn_s, transfers.turn_cost
    if source < len(turn_s):
        for lot in range(len(turn_s)):
            turn_s[lot], turn_cost[lot] = transfers.time_s[source, lot], transfers.cost[source, lot]
        standing = transfers.stocks.due[source, 0]
        if standing > transfers.model.spaces:
            return source, _OVER_SPACES
        return source, _loss(transfers, source, 0, _LEAST_GAIN_TO_SEND) if standing else np.inf
    vehicle = source - len(turn_s)
    own = under_way.lot[vehicle]
    measure_ways(transfers.to_lots, under_way.edge[vehicle], turn_s, turn_cost)
    for lot in range(len(turn_s)):
        turn_s[lot] = transfers.overrun * (turn_s[lot] + under_way.ready_in_s[vehicle])
        turn_cost[lot] *= transfers.cost_per_m
    return own, _loss(transfers, own, under_way.moment[vehicle], _LEAST_GAIN_TO_TURN) - turn_cost[own]


@inlined
def _loss(transfers: Transfers, lot: int, moment: int, least_gain: float) -> float:
    if moment < transfers.stocks.alone[lot]:
        return float(transfers.stocks.fewer[lot, moment] + least_gain * transfers.model.softness)
    return _price(transfers, lot, moment) + (_HALF_A_VEHICLE + least_gain) * transfers.model.softness
