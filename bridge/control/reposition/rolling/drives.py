"""What it takes and earns to drive between the places that `rolling` counts by."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bridge.arrays import Floats
from bridge.control.view import View
from bridge.network.places import Skims

_LEAST_COST_SHARE_OF_FARE = 0.01
"""Were empty drives free, the model would have no reason to leave a vehicle where it is."""


@dataclass(frozen=True, eq=False)
class Drives:
    """Arrays are [from, to]."""

    skims: Skims
    time_s: Floats
    """On average, which in traffic is longer than the skims say."""
    cost_per_m: float
    cost: Floats
    """Of an empty drive."""

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def median_cost(self) -> float:
        return float(np.median(self.cost))

    @cached_property
    def lead_times_s(self) -> Floats:
        """The drive to each place from the nearest other, and from the third nearest."""
        ranks = [min(rank, len(self) - 1) for rank in (1, 3)]
        return np.partition(self.time_s, ranks, axis=0)[ranks]


def drives_of(view: View, skims: Skims) -> Drives:
    economics = view.scenario.economics
    least_cost = _LEAST_COST_SHARE_OF_FARE * (economics.fare or economics.base_fare)
    cost_per_m = max(economics.empty_cost, least_cost) / economics.unit_m
    time_s, distance_m = (part.astype(float, order="C") for part in (skims.time_s, skims.distance_m))
    return Drives(skims, view.schedules.overrun * time_s, cost_per_m, cost_per_m * distance_m)


def ride_margin(view: View, ride_m: Floats) -> Floats:
    economics = view.scenario.economics
    return economics.base_fare + (economics.fare - economics.drive_cost) / economics.unit_m * ride_m


def free_in_s(view: View) -> Floats:
    """On average, which in traffic is later than each vehicle's own estimate."""
    return (view.fleet.free_s - view.now_s) * view.schedules.overrun
