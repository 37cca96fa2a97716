"""The search: drive the day, let some drivers change their routes, and drive it again."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.rerouting import rerouted
from bridge.demand.private_cars.equilibrium.road_times import DayTimes
from bridge.demand.trips import Cars
from bridge.network.graph import Network
from bridge.seeds import stream
from bridge.units import DAY_S


class Round(NamedTuple):
    """What came of driving the day once."""

    gap: float
    times: DayTimes
    has_driven: Bools
    """By car. A rider whom the fleet served has not."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The routes of the round with the least gap, and how the search went."""

    routes: Routes
    gaps: tuple[float, ...]
    """Of every round."""
    steps: tuple[DayTimes, ...] = ()
    """The times by which the drivers changed their routes, up to that round."""


class StoppingRule(NamedTuple):
    """A search ends at this gap, or after so many rounds."""

    gap: float
    max_iterations: int


def search(
    network: Network, cars: Cars, routes: Routes, drive: Callable[[Routes, list[float]], Round], until: StoppingRule
) -> Equilibrium:
    """`drive` simulates the day on the given routes. It is also told the gaps of the rounds so far."""
    gaps: list[float] = []
    steps: list[DayTimes] = []
    best = routes
    while True:
        gap, times, has_driven = drive(routes, gaps)
        if gap < min(gaps, default=np.inf):
            best = routes
        gaps.append(gap)
        if gap <= until.gap or len(gaps) >= until.max_iterations:
            return Equilibrium(best, tuple(gaps), tuple(steps[: gaps.index(min(gaps))]))
        steps.append(times)
        rng = stream("rerouting", len(gaps))
        size = np.where(has_driven, cars.size, 0).astype(float)
        routes = rerouted(network, times, routes, cars.time_s.astype(float), size, rng)


def led_like(network: Network, cars: Cars, routes: Routes, steps: Iterable[DayTimes]) -> Routes:
    """Take other cars through the steps of an earlier search, which needs no simulation.

    They then share themselves out over the roads as that search's cars did. Its one day stands for every day.
    """
    for number, times in enumerate(steps):
        day, time_of_day_s = np.divmod(cars.time_s - times.begin_s, DAY_S)
        size = cars.size / (day.max(initial=0) + 1)
        rng = stream("rerouting like another day", number)
        routes = rerouted(network, times, routes, (times.begin_s + time_of_day_s).astype(float), size, rng)
    return routes
