"""Keep a minimum supply in every zone: de Souza et al. 2020, (1)-(3).

    min Σ t_ij x_ij   subject to   s_i + Σ_j x_ji − Σ_j x_ij ≥ f_i,   Σ_j x_ij ≤ v_i

s counts the vehicles that stand in a zone or end their work there, v the idle ones, and f = ⌊α × forecast requests⌋.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.horizon import coming
from bridge.control.moves import Flows, count_by_zone, idle_by_zone, positive_flows, send, whole
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS
from bridge.solver import Model


class MinSupply:
    """Keeps a least number of vehicles in every zone, with the least driving."""

    reposition_traits = REPOSITIONERS["min-supply"].traits

    def reposition(self, view: View) -> Iterator[Order]:
        keys = view.scenario.reposition.min_supply
        supply = count_by_zone(view, view.fleet.free_edge[view.fleet.on_call])
        idle = idle_by_zone(view)
        demand = view.forecast.departures(*coming(view, keys.horizon_s))
        floor = minimum_supply(demand, supply, idle, keys.shrink)
        return send(view, meet_minimum(view.skims.time_s, supply, idle, floor))


def minimum_supply(demand: Floats, supply: Ints, idle: Ints, shrink: float) -> Ints:
    """(3), with α lowered from 1 until (2) holds."""
    alpha = 1.0
    while True:
        floor = whole(alpha * demand)
        if (floor - supply).clip(min=0).sum() <= np.minimum(supply - floor, idle).clip(min=0).sum():
            return floor
        alpha *= shrink


def meet_minimum(travel_s: Floats, supply: Ints, idle: Ints, floor: Ints) -> Flows:
    """(1). Fastest routes gain nothing by a relay, so only moves from spare vehicles to shortfalls are variables."""
    zones = len(supply)
    i, j = np.nonzero(np.outer((supply > floor) & (idle > 0), supply < floor))
    model = Model()
    x = model.variables(cost=travel_s[i, j])
    model.at_least(x.sum_by(j, zones) - x.sum_by(i, zones), floor - supply)
    model.at_most(x.sum_by(i, zones), idle)
    return positive_flows(i, j, model.solve().whole(x))
