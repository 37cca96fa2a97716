"""Which vehicles can reach an area's riders in time, the nearest first."""

from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints


class PickupOrder(NamedTuple):
    """The order in which each area's riders try the stocks. An entry is a pair of a rider's and a vehicle's area."""

    first: Ints
    """By the rider's area: where its entries begin."""
    area: Ints
    """The vehicle's."""
    share: Floats
    """w: the share of that area's stock that is within reach."""
    steps: Floats
    cost: Floats
    """Of the drive to the rider."""


def pickup_order(drive_steps: Floats, drive_cost: Floats, reach_steps: float) -> PickupOrder:
    """The drives are [from area, to area], with those within an area on the diagonal.

    Another area is within reach or not. Of an area that is wider than the reach, a circle around the rider is.
    """
    is_own = np.eye(len(drive_steps), dtype=bool)
    rider, area = np.nonzero((reach_steps >= drive_steps.T) | is_own)
    radius_share = np.minimum(reach_steps / drive_steps[area, rider].clip(min=1e-9), 1)
    steps = radius_share * drive_steps[area, rider]
    cost = radius_share * drive_cost[area, rider]
    order = np.lexsort((steps, rider))
    first = rider.searchsorted(np.arange(len(drive_steps) + 1))
    return PickupOrder(first, area[order], radius_share[order] ** 2, steps[order], cost[order])
