"""The relocations that have a place in the model: each lot's best few, in and out."""

import math

import numpy as np

from bridge.arrays import Floats
from bridge.compiled import compiled
from bridge.control.reposition.rolling.drives import Drives
from bridge.control.reposition.rolling.lots.prices import STEPS, Arcs, Model, price_after

_LEAST_ARCS_A_LOT = 5
"""With many lots it is half the root of their number, or long arcs would crowd out those between neighbours."""


def best_arcs(model: Model, drives: Drives) -> Arcs:
    steps = drives.time_s / model.step_s
    loss = -_best_gains(model.price, steps, drives.cost)
    last = min(max(_LEAST_ARCS_A_LOT, math.isqrt(len(drives)) // 2), len(drives)) - 1
    is_among_best = np.zeros(loss.shape, dtype=bool)
    for axis in (0, 1):
        np.put_along_axis(is_among_best, np.argpartition(loss, last, axis).take(range(last + 1), axis), True, axis)
    origin, target = (side.copy() for side in np.nonzero(is_among_best & (loss < np.inf)))
    return Arcs(origin, target, steps[origin, target], drives.cost[origin, target])


@compiled
def _best_gains(price: Floats, steps: Floats, cost: Floats) -> Floats:
    """At whichever step a relocation gains most."""
    gains = np.full(cost.shape, -np.inf)
    for origin in range(len(cost)):
        for target in range(len(cost)):
            if target == origin or steps[origin, target] >= STEPS:
                continue
            whole, best = int(steps[origin, target]), -np.inf
            late = steps[origin, target] - whole
            for step in range(STEPS - whole):
                best = max(best, price_after(price, target, step + whole, late) - price[origin, step])
            gains[origin, target] = best - cost[origin, target]
    return gains
