"""Private cars around the fleet: trips drawn from the demand, given routes, and written for SUMO."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.cache import cached_folder, cached_value
from bridge.demand.private_cars.assignment import Load, Routes, assign
from bridge.demand.private_cars.ends import car_doors, car_forks
from bridge.demand.private_cars.sumo_routes import write_cars
from bridge.demand.trips import Cars, Period
from bridge.network.graph import Network
from bridge.network.places import Tazs
from bridge.progress import Progress, silent
from bridge.seeds import stream
from bridge.units import HOUR_S, clock_shift_s

_LONGEST_WINDOW_S = 3 * HOUR_S  # a longer period is assigned in parts, so that each peak gets routes of its own
_CODE = ("demand/private_cars/*.py", "network/routing/forks.py", "network/routing/trees.py")
_DRIVERS = "cars.rou.xml.gz"
_ASKERS = "askers.rou.xml.gz"


@dataclass(frozen=True, eq=False)
class RoutedCars:
    """A day's private cars in order of time, with their routes. Those who ask the fleet have one too."""

    cars: Cars
    routes: Routes
    files: tuple[Path, ...]
    """For SUMO. The first holds the types."""
    are_drawn: bool = True
    """False if they only stand in for travellers of a SUMO scenario who ask the fleet."""
    gaps: tuple[float, ...] = ()
    """Of each round in the search for these routes."""
    drives_if_refused: Bools | None = None
    """By request, where some riders would take another mode than their car."""

    @cached_property
    def request_routes(self) -> Routes:
        """What each rider would drive."""
        return self.routes.of(np.flatnonzero(self.cars.asks))

    @property
    def platoon_times_s(self) -> Ints:
        return self.cars.time_s[self.cars.size > 1]

    def with_askers(self) -> "RoutedCars":
        """As on a day with no fleet."""
        return replace(self, files=(self.files[0], self.files[0].with_name(_ASKERS)))


def routed(cars: Cars, network: Network, tazs: Tazs, period: Period, progress: Progress = silent) -> RoutedCars:
    """The cars, which are in order of time, on the routes of the static assignment."""
    return cached_files(cars, static_routes(cars, network, tazs, period, progress), network, period)


def static_routes(cars: Cars, network: Network, tazs: Tazs, period: Period, progress: Progress) -> Routes:
    """The cars are in order of time. All are routed together, whether or not they ask the fleet."""
    roads = network.edge_ids, network.free_flow_s, network.capacity_per_hour, network.to_junction
    turns = network.turn_from, network.turn_to, network.turn_s, network.turn_closed_to_cars
    key = roads, turns, tazs.connector_edges, all_driving(cars), period
    return cached_value("static-routes", key, lambda: _routes(cars, network, tazs, period, progress), _CODE)


def all_driving(cars: Cars) -> Cars:
    return replace(cars, asks=np.zeros(len(cars), dtype=bool))


def cached_files(cars: Cars, routes: Routes, network: Network, period: Period) -> RoutedCars:
    key = network.edge_ids, cars, routes, period
    folder = cached_folder("background", key, partial(_write, cars, routes, network, period), _CODE)
    return RoutedCars(cars, routes, (folder / _DRIVERS,))


def written(cars: Cars, routes: Routes, network: Network, period: Period, folder: Path) -> RoutedCars:
    _write(cars, routes, network, period, folder)
    return RoutedCars(cars, routes, (folder / _DRIVERS,))


def _write(cars: Cars, routes: Routes, network: Network, period: Period, folder: Path) -> None:
    depart_s = cars.time_s + clock_shift_s(period.begin_s)
    for name, rows in ((_DRIVERS, np.flatnonzero(~cars.asks)), (_ASKERS, np.flatnonzero(cars.asks))):
        size = None if name == _ASKERS else cars.size[rows]
        write_cars(folder / name, network, depart_s[rows], routes.of(rows), size)


def _routes(cars: Cars, network: Network, tazs: Tazs, period: Period, progress: Progress) -> Routes:
    span_s = period.end_s - period.begin_s
    forks = car_forks(network, tazs)
    doors = car_doors(cars, forks, tazs)
    window_count = max(1, round(span_s / _LONGEST_WINDOW_S))
    window = np.clip((cars.time_s - period.begin_s) * window_count // span_s, 0, window_count - 1)
    parts = []

    def tick(share: float) -> None:
        progress("Routing the private cars", (trips[0] + share * len(trips)) / len(cars))

    for number in np.unique(window):
        trips = np.flatnonzero(window == number)
        load = Load(doors[trips], cars.size[trips], span_s / window_count)
        parts.append(assign(network, forks, load, stream("assignment", int(number)), tick))
    return Routes.joined(parts)
