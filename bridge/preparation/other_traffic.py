"""What shares the roads with the fleet, on the simulated day and on another like it."""

import importlib.metadata
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.cache import cached_value
from bridge.demand.private_cars.routes import RoutedCars, routed
from bridge.demand.trips import Cars
from bridge.errors import InputError
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import with_includes
from bridge.preparation.inputs import Inputs
from bridge.progress import Progress
from bridge.scenario.files import locate
from bridge.scenario.load import changed
from bridge.seeds import stream
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.no_fleet import LEARNT_SLOT_S, Baseline, drive_baseline, learn_times
from bridge.simulation.sumo.options import FILE_LISTS, users_options
from bridge.units import DAY_S

MAX_CARS = 5_000_000
_CODE: tuple[str, ...] = (
    "simulation/sumo/**/*.py",
    "simulation/traffic.py",
    "simulation/gridlock.py",
    "simulation/session.py",
)
_CODE += ("formats/demand/sumo/*.py",)


def route_file(inputs: Inputs) -> Path | None:
    background = inputs.scenario.traffic.background
    return locate(background) if isinstance(background, str) else None


def with_learnt_times(inputs: Inputs, progress: Progress) -> Inputs:
    if not inputs.scenario.traffic.predict:
        return inputs
    cars = _another_days_cars(inputs, progress)
    settings = {"seed": inputs.scenario.plan.seed, "traffic.baseline": False, "traffic.update_s": LEARNT_SLOT_S}
    setup = _without_fleet(replace(inputs, scenario=changed(inputs.scenario, settings)), cars)
    learnt = cached_value(
        "road-times", _key(inputs, setup), lambda: learn_times(setup, route_file(inputs), progress), _CODE
    )
    return replace(inputs, learnt=learnt)


def baseline_of(inputs: Inputs, cars: RoutedCars | None, requests: list[str], progress: Progress) -> Baseline | None:
    """`requests` are the ids of those who ask the fleet."""
    if not inputs.scenario.traffic.baseline:
        return None
    setup = _without_fleet(replace(inputs, scenario=changed(inputs.scenario, {"traffic.predict": False})), cars)
    taken_out = requests if inputs.drives_in_scenario else []
    key = _key(inputs, setup), taken_out, inputs.scenario.demand.modes

    def drive() -> Baseline:
        baseline = drive_baseline(setup, route_file(inputs), progress, taken_out)
        if not (taken_out and inputs.scenario.traffic.counts):
            return baseline
        # Counts judge the user's scenario, whose cars go all the way and not only over the ground of their rides.
        as_given = drive_baseline(replace(setup, cars=cars), route_file(inputs), progress)
        return replace(baseline, traffic=replace(baseline.traffic, at_counts=as_given.traffic.at_counts))

    return cached_value("baseline", key, drive, _CODE)


def _without_fleet(inputs: Inputs, cars: RoutedCars | None) -> Setup:
    return replace(inputs.setup(None, np.zeros(0, np.int64)), cars=cars and cars.with_askers())


def _key(inputs: Inputs, setup: Setup) -> object:
    scenario, network = setup.scenario, setup.network
    named = (
        Path(file)
        for name, files in users_options(scenario.sumo.options).items()
        if name in FILE_LISTS
        for file in files.split(",")
    )
    own = with_includes([*named, *filter(None, [route_file(inputs)])])
    if is_sumo_config(config := locate(inputs.readable.network.file)):
        own += read_sumo_config(config).files()
    roads = network.sumo_file, network.sumo_additional, network.vehicle_class, setup.pace
    settings = scenario.seed, scenario.sumo, scenario.time.clear_s, setup.demand.period
    return (
        own,
        setup.cars and setup.cars.files,
        roads,
        scenario.traffic.counts and (locate(scenario.traffic.counts), scenario.time.date),
        settings,
        pd.__version__,
        importlib.metadata.version("eclipse-sumo"),
    )


def todays_cars(inputs: Inputs, own: Cars | None, progress: Progress) -> RoutedCars | None:
    """They depend on the seed, and not on the fleet."""
    if own is not None and inputs.drives_in_scenario:
        own = own[own.asks]
    cars = _with_background(inputs, own, "private cars", inputs.scenario.seed)
    return None if cars is None else routed(cars, inputs.network, inputs.tazs, inputs.demand.period, progress)


def _another_days_cars(inputs: Inputs, progress: Progress) -> RoutedCars | None:
    """From streams of their own, so that no seed makes them the simulated day's. One day stands for all."""
    seed, period = inputs.scenario.plan.seed, inputs.demand.period
    own = None if inputs.drives_in_scenario else inputs.demand.drawn_cars("earlier cars", seed)
    if (cars := _with_background(inputs, own, "earlier private cars", seed)) is None:
        return None
    return routed(cars[cars.time_s < period.begin_s + DAY_S], inputs.network, inputs.tazs, period, progress)


def _with_background(inputs: Inputs, own: Cars | None, purpose: str, seed: int) -> Cars | None:
    traffic, parts = inputs.scenario.traffic, [] if own is None else [own]
    if isinstance(count := traffic.background, int) and count:
        if not 0 <= count * inputs.scenario.time.days <= MAX_CARS:
            raise InputError(
                f"traffic.background = {count} is not possible: draw from 0 to {MAX_CARS:,} cars over all the days, "
                "or name a SUMO route file."
            )
        parts.append(inputs.source.private_cars(count, traffic.platoon, stream(purpose, seed)))
    return Cars.joined(parts) if parts else None
