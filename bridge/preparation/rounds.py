"""Running the search for an equilibrium, with its progress shown and its rounds kept in the cache."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bridge.cache import cached_value, digest, forget_value
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.search import Equilibrium, Round, StoppingRule, search
from bridge.demand.private_cars.routes import RoutedCars, cached_files, written
from bridge.preparation.inputs import Inputs
from bridge.progress import Progress


class RepeatedDay(NamedTuple):
    """A day that can be simulated again and again, with other routes for the cars."""

    name: str
    drive: Callable[[RoutedCars], Round]
    key: object
    """What determines the day, for the cache. None where that is not known."""
    code: Sequence[str]


def find_equilibrium(
    inputs: Inputs, start: RoutedCars, day: RepeatedDay, progress: Progress, keeps_steps: bool = False
) -> Equilibrium:
    """Each round stays in the cache until the search ends, so an interrupted search goes on from its last round."""
    network = inputs.network
    until = StoppingRule(inputs.scenario.traffic.gap, inputs.scenario.traffic.max_iterations)
    key = digest(day.key, until, keeps_steps)

    def drive_round(routes: Routes, gaps: list[float]) -> Round:
        def simulate() -> Round:
            last = f", after a gap of {gaps[-1]:.1%}" if gaps else ""
            progress(f"Drivers choose their routes for {day.name}: round {len(gaps) + 1}{last}", None)
            with tempfile.TemporaryDirectory() as folder:
                cars = written(start.cars, routes, network, inputs.demand.period, Path(folder)) if gaps else start
                return day.drive(cars)

        return simulate() if day.key is None else cached_value("traffic-round", (key, len(gaps)), simulate, day.code)

    def find() -> Equilibrium:
        found = search(network, start.cars, start.routes, drive_round, until)
        for number in range(len(found.gaps)):
            forget_value("traffic-round", (key, number), day.code)
        return found if keeps_steps else replace(found, steps=())

    return find() if day.key is None else cached_value("equilibrium", key, find, day.code)


def on_routes_of(found: Equilibrium, cars: RoutedCars, inputs: Inputs) -> RoutedCars:
    return replace(cached_files(cars.cars, found.routes, inputs.network, inputs.demand.period), gaps=found.gaps)
