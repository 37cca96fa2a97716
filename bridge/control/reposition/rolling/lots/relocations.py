"""The program's relocations. There are too many to list, so they join it when the prices say that they would pay."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled
from bridge.control.reposition.rolling.lots.horizon import Horizon


@dataclass(frozen=True, eq=False)
class Relocations:
    """Empty drives from a lot at one step to another lot. `keys` are flat indices into [step, from lot, to lot]."""

    keys: Ints
    step: Ints
    from_lot: Ints
    to_lot: Ints
    cost: Floats
    outflow: sparse.coo_array
    """As [node, relocation]: 1 where it leaves, and -1 where it arrives."""
    leaving_now: sparse.coo_array
    """As [lot, relocation]: 1 where it leaves at the first step."""


def relocations_of(horizon: Horizon, keys: Ints) -> Relocations:
    grid = horizon.grid
    step, from_lot, to_lot = np.unravel_index(keys, (len(grid.times_s), grid.lot_count, grid.lot_count))
    leave_s = grid.times_s[step]
    outflow = grid.arrivals(from_lot, leave_s) - grid.arrivals(to_lot, leave_s + horizon.drive_s[from_lot, to_lot])
    cost = horizon.drive_cost[from_lot, to_lot] + horizon.order_cost * (step == 0)
    cells = from_lot, np.arange(len(keys))
    leaving_now = sparse.coo_array((1.0 * (step == 0), cells), shape=(grid.lot_count, len(keys)))
    return Relocations(keys, step, from_lot, to_lot, cost, outflow.tocoo(), leaving_now)


def paying_keys(horizon: Horizon, price: Floats) -> Ints:
    """For each node, the relocation out and the relocation in that gain most for their cost."""
    grid = horizon.grid
    keys = _best_by_node(
        price.reshape(grid.shape), grid.times_s, horizon.drive_s, horizon.drive_cost, horizon.order_cost
    )
    return np.unique(keys[keys >= 0])


@compiled
def _best_by_node(price: Floats, times_s: Floats, drive_s: Floats, drive_cost: Floats, order_cost: float) -> Ints:
    """As [out or in, lot, step], or -1 where none gains."""
    lots, times = price.shape
    best_key = np.full((2, lots, times), -1)
    best_yield = np.full((2, lots, times), 1e-6)
    for origin in range(lots):
        for target in range(lots):
            before = 0
            for step in range(times - 1 if target != origin else 0):
                end_s = min(times_s[step] + drive_s[origin, target], times_s[-1])
                while times_s[before + 1] < end_s:
                    before += 1
                late = (end_s - times_s[before]) / (times_s[before + 1] - times_s[before])
                price_there = (1 - late) * price[target, before] + late * price[target, before + 1]
                cost = drive_cost[origin, target] + order_cost * (step == 0)
                gain_per_cost = (price_there - price[origin, step] - cost) / max(cost, 1e-6)
                for side, lot, at in ((0, origin, step), (1, target, before)):
                    if gain_per_cost > best_yield[side, lot, at]:
                        best_yield[side, lot, at] = gain_per_cost
                        best_key[side, lot, at] = (step * lots + origin) * lots + target
    return best_key
