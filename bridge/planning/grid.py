"""The zones and time steps of Huang's model, and a day's requests as arcs between them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.demand.trips import Period, Trips
from bridge.errors import InputError
from bridge.network.places import Skims
from bridge.scenario.schema import Scenario

Measure = Callable[[Trips], tuple[Floats, Floats]]
"""Seconds and metres from door to door."""

MAX_NODES = 5_000_000


class RideArcs(NamedTuple):
    """Requests that leave one zone in one step and free their vehicle at one place and step: Huang's q."""

    step: Ints
    from_zone: Ints
    to_zone: Ints
    free_step: Ints
    demand: Ints
    margin: Floats
    """The fare less the cost of driving. This and the rest are means over the group."""
    time_s: Floats
    distance_m: Floats


@dataclass(frozen=True, eq=False)
class TimeSpaceGrid:
    """The nodes of the time-expanded network, a zone and a step each, and the relocations between them."""

    scenario: Scenario
    skims: Skims
    begin_s: int
    steps: int
    start_s: int
    """When the warm-up ends."""
    move_steps: Ints
    """How long a relocation takes, as [from zone, to zone]."""
    move_cost: Floats

    @classmethod
    def of(cls, scenario: Scenario, skims: Skims, period: Period) -> "TimeSpaceGrid":
        step_s = scenario.plan.step_s
        economics = scenario.economics
        warm_up_steps = -((period.begin_s - period.start_s) // step_s)
        steps = max(warm_up_steps + 1, -((period.begin_s - period.end_s) // step_s))
        zones = len(skims.time_s)
        if steps * zones > MAX_NODES:
            raise InputError(
                f"A plan of {zones:,} zones and {steps:,} steps is too large: their product may be {MAX_NODES:,}. "
                "Raise plan.step_s or lower zones.count."
            )
        move_cost = economics.empty_cost / economics.unit_m * skims.distance_m.astype(float)
        move_steps = _whole_steps(skims.time_s, step_s, steps)
        return cls(scenario, skims, period.begin_s, steps, period.start_s, move_steps, move_cost)

    @property
    def warm_up_steps(self) -> int:
        return -((self.begin_s - self.start_s) // self.scenario.plan.step_s)

    @property
    def zones(self) -> int:
        return len(self.move_cost)

    def rides(self, trips: Trips, measure: Measure | None = None, time_s: Floats | None = None) -> RideArcs:
        """`measure` is for doors, or for times that change. `time_s` replaces the trips' own departure times."""
        scenario = self.scenario
        economics = self.scenario.economics
        ends = trips.from_zone, trips.to_zone
        ride_s, ride_m = measure(trips) if measure else _between(self.skims, *ends)
        fetches = measure and scenario.service.stops != "lots"
        pickup_s, pickup_m = (side[trips.from_zone] for side in within_zones(self.skims)) if fetches else (0.0, 0.0)
        ride_s = ride_s.astype(float)
        ride_m = ride_m.astype(float)
        earned = (economics.fare - economics.drive_cost) * ride_m - economics.empty_cost * pickup_m
        margin = economics.base_fare + earned / economics.unit_m + economics.surcharge(ride_m, ride_s)

        since_s = (trips.time_s if time_s is None else time_s) - self.begin_s
        first_step = self.warm_up_steps * (trips.time_s >= self.start_s)  # no step mixes the warm-up with the rest
        step = np.clip(since_s // scenario.plan.step_s, first_step, self.steps - 1).astype(np.int64)
        busy_s = pickup_s + ride_s + 2 * scenario.service.boarding_s
        free_step = np.minimum(step + _whole_steps(busy_s, scenario.plan.step_s, self.steps), self.steps)
        shape = (self.steps, self.zones, self.zones, self.steps + 1)
        keys, group, demand = np.unique(
            np.ravel_multi_index((step, *ends, free_step), shape), return_inverse=True, return_counts=True
        )
        step, from_zone, to_zone, free_step = np.unravel_index(keys, shape)
        means = (np.bincount(group, values, len(keys)) / demand for values in (margin, ride_s, ride_m))
        return RideArcs(step, from_zone, to_zone, free_step, demand, *means)


def within_zones(skims: Skims) -> tuple[Floats, Floats]:
    """Seconds and metres of a drive inside each zone, by the usual rule: half the way to the nearest other zone."""
    zones = np.arange(len(skims.time_s))
    nearest = np.where(zones[:, None] == zones, np.inf, skims.time_s).argmin(axis=1)
    time_s, distance_m = _between(skims, zones, nearest)
    return time_s / 2, distance_m / 2


def _between(skims: Skims, from_zone: Ints, to_zone: Ints) -> tuple[Floats, Floats]:
    return skims.time_s[from_zone, to_zone], skims.distance_m[from_zone, to_zone]


def _whole_steps(time_s: Floats, step_s: int, most: int) -> Ints:
    return np.clip(np.ceil(time_s / step_s), 1, most).astype(np.int32)
