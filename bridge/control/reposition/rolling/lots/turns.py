"""The program's turns: a vehicle that is relocating may be sent on to another lot instead."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bridge.arrays import Floats, Ints
from bridge.control.reposition.rolling.lots.horizon import Horizon
from bridge.control.view import View


@dataclass(frozen=True, eq=False)
class Turns:
    """At most one for each vehicle."""

    vehicle: Ints
    to_lot: Ints
    cost: Floats
    """Of the new way, less that of the rest of the old one."""
    outflow: sparse.coo_array
    """As [node, turn]: 1 where the vehicle would have arrived, and -1 where it arrives instead."""


def paying_turns(view: View, horizon: Horizon, price: Floats) -> Turns:
    """Each relocating vehicle's best turn at these prices, if it gains."""
    fleet = view.fleet
    grid = horizon.grid
    vehicle = np.flatnonzero(fleet.relocating & (fleet.stop_count == 0))
    row = np.arange(len(vehicle))
    old_lot = view.zones.of_edge[fleet.free_edge[vehicle]]
    drive_s, drive_m = view.router.matrix(fleet.edge[vehicle], view.zones.lot_edge)
    arrive_s = view.schedules.overrun * (fleet.ready_s[vehicle, None] - view.now_s + drive_s)
    cost = horizon.cost_per_m * (drive_m - drive_m[row, old_lot, None]) + horizon.order_cost
    price_there = grid.value_at(price, np.arange(grid.lot_count), arrive_s)
    gain = price_there - price_there[row, old_lot, None] - cost

    row = row[gain.max(axis=1) > 0]
    old_lot = old_lot[row]
    new_lot = gain[row].argmax(axis=1)
    outflow = grid.arrivals(old_lot, arrive_s[row, old_lot]) - grid.arrivals(new_lot, arrive_s[row, new_lot])
    return Turns(vehicle[row], new_lot, cost[row, new_lot], outflow.tocoo())
