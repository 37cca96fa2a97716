"""The private cars of the simulated day and of the reference day, and the routes that their drivers settle on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from bridge.cache import cached_value
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.road_times import DayTimes
from bridge.demand.private_cars.equilibrium.search import Equilibrium, Round, led_like
from bridge.demand.private_cars.routes import RoutedCars, all_driving, cached_files, routed, static_routes
from bridge.demand.trips import Cars
from bridge.preparation.inputs import Inputs
from bridge.preparation.no_fleet_day import NO_FLEET_CODE, no_fleet_key, without_fleet
from bridge.preparation.rounds import RepeatedDay, find_equilibrium, on_routes_of
from bridge.preparation.staging.surroundings import with_no_fleet
from bridge.progress import Progress, silent
from bridge.scenario.load import changed
from bridge.scenario.traffic_keys import NOTHING_MEASURED
from bridge.seeds import stream
from bridge.simulation.sumo.no_fleet import drive_baseline
from bridge.units import DAY_S

_CODE = (*NO_FLEET_CODE, "preparation/drivers.py", "preparation/rounds.py")
_ONLY_THE_ROADS = NOTHING_MEASURED | {"traffic.predict": False}


def draws_cars(inputs: Inputs) -> bool:
    scenario = inputs.scenario
    has_background = isinstance(scenario.traffic.background, int) and scenario.traffic.background > 0
    return has_background or (scenario.demand.share is not None and not inputs.drives_in_scenario)


def seeks_equilibrium(inputs: Inputs) -> bool:
    return draws_cars(inputs) and inputs.scenario.traffic.routes == "equilibrium"


class ReferenceDay:
    """Another day like the simulated one, on which nobody asks the fleet.

    It does not depend on the scenario's seed, fleet or policies, so all the runs of a study share it. The controller
    learns the roads' times from it, and the simulated day's drivers take their first routes from its equilibrium.
    """

    def __init__(self, inputs: Inputs, progress: Progress) -> None:
        self._inputs = inputs
        self._progress = progress

    def cars(self) -> RoutedCars | None:
        """On the routes of the equilibrium, if the scenario seeks one."""
        inputs = self._inputs
        static = self._on_static_routes
        if static is None or not seeks_equilibrium(inputs):
            return static
        return cached_files(static.cars, self.equilibrium.routes, inputs.network, inputs.demand.period)

    @cached_property
    def equilibrium(self) -> Equilibrium:
        cars = self._on_static_routes
        assert cars is not None
        scenario = self._inputs.scenario
        inputs = replace(self._inputs, scenario=changed(scenario, {"seed": scenario.plan.seed}))
        return _search_with_no_fleet(inputs, cars, (), "the reference day", self._progress, keeps_steps=True)

    @cached_property
    def _on_static_routes(self) -> RoutedCars | None:
        inputs = self._inputs
        if (cars := _reference_cars(inputs)) is None:
            return None
        return routed(cars, inputs.network, inputs.tazs, inputs.demand.period, self._progress)


def another_days_cars(inputs: Inputs, progress: Progress) -> RoutedCars | None:
    """The reference day's cars, for a caller that needs nothing else of that day."""
    return ReferenceDay(inputs, progress).cars()


def todays_cars(inputs: Inputs, own: Cars | None, reference: ReferenceDay, progress: Progress) -> RoutedCars | None:
    """The simulated day's cars: the travellers' `own` and the background.

    Every search for this day's equilibrium starts from their routes, which depend on the seed and not on the fleet.
    """
    network = inputs.network
    period = inputs.demand.period
    if own is not None and inputs.drives_in_scenario:
        own = own[own.asks]
    if (cars := _with_background(inputs, own, "private cars", inputs.scenario.seed)) is None:
        return None
    if not seeks_equilibrium(inputs):
        return replace(routed(cars, network, inputs.tazs, period, progress), are_drawn=draws_cars(inputs))
    steps = reference.equilibrium.steps
    static = static_routes(cars, network, inputs.tazs, period, progress)

    def told_steps() -> Iterator[DayTimes]:
        for number, times in enumerate(steps):
            progress("Routing the cars like those of the reference day", number / len(steps))
            yield times

    def lead() -> Routes:
        return led_like(network, cars, static, told_steps())

    routes = cached_value(
        "first-routes", (network.sumo_file, network.capacity_per_hour, all_driving(cars), static, steps), lead, _CODE
    )
    return cached_files(cars, routes, network, period)


def adapted_to_no_fleet(inputs: Inputs, cars: RoutedCars, requests: Sequence[str], progress: Progress) -> RoutedCars:
    """`requests` are the ids of those who would have asked the fleet."""
    found = _search_with_no_fleet(inputs, cars, requests, "the day with no fleet", progress)
    return on_routes_of(found, cars, inputs)


def _reference_cars(inputs: Inputs) -> Cars | None:
    """From streams of their own, so that no seed makes them the simulated day's. One day stands for all."""
    seed = inputs.scenario.plan.seed
    own = None if inputs.drives_in_scenario else inputs.demand.drawn_cars("earlier cars", seed)
    if (cars := _with_background(inputs, own, "earlier private cars", seed)) is None:
        return None
    return all_driving(cars[cars.time_s < inputs.demand.period.begin_s + DAY_S])


def _with_background(inputs: Inputs, own: Cars | None, purpose: str, seed: int) -> Cars | None:
    """The travellers' `own` cars and those of `traffic.background`, in order of time."""
    traffic = inputs.scenario.traffic
    parts = [] if own is None else [own]
    if isinstance(count := traffic.background, int) and count:
        parts.append(inputs.source.private_cars(count, traffic.platoon, stream(purpose, seed)))
    if not parts:
        return None
    cars = Cars.joined(parts)
    return cars[np.argsort(cars.time_s, kind="stable")]


def _search_with_no_fleet(
    inputs: Inputs, cars: RoutedCars, requests: Sequence[str], day: str, progress: Progress, keeps_steps: bool = False
) -> Equilibrium:
    inputs = replace(inputs, scenario=changed(inputs.scenario, _ONLY_THE_ROADS))
    taken_out = list(requests) if inputs.drives_in_scenario else []

    drive = partial(drive_with_no_fleet, inputs, taken_out=taken_out)
    key = no_fleet_key(inputs, without_fleet(inputs, cars)), taken_out, inputs.scenario.demand.modes
    return find_equilibrium(inputs, cars, RepeatedDay(day, drive, key, _CODE), progress, keeps_steps)


def drive_with_no_fleet(inputs: Inputs, cars: RoutedCars, taken_out: Sequence[str] = ()) -> Round:
    """One round. `taken_out` are the travellers of a SUMO scenario for whom `cars` stand in."""
    setup = without_fleet(inputs, cars)
    drivers = drive_baseline(setup, with_no_fleet(setup, taken_out), silent).traffic.drivers
    assert drivers
    return drivers
