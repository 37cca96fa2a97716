"""The greedy matching that several papers use to choose a vehicle."""

import numpy as np

from bridge.arrays import Floats


def take_nearest(cost: Floats, limits: Floats | None = None) -> list[int | None]:
    """For each column of [vehicle, target] in turn, the cheapest row not yet taken, if that is within its limit."""
    taken = np.zeros(len(cost))
    rows: list[int | None] = [None] * cost.shape[1]
    for column in range(cost.shape[1] if len(cost) else 0):
        row = int((cost[:, column] + taken).argmin())
        if not taken[row] and (limits is None or cost[row, column] <= limits[column]):
            rows[column] = row
            taken[row] = np.inf
    return rows
