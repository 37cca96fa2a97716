"""The set-up of a day with no fleet, and the key under which the cache keeps what comes of it."""

import importlib.metadata
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.demand.private_cars.routes import RoutedCars
from bridge.formats.sumo_config import is_sumo_config, read_sumo_config
from bridge.formats.sumo_includes import with_includes
from bridge.preparation.inputs import Inputs
from bridge.scenario.files import locate
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.options import FILE_LISTS, our_options, users_options

NO_FLEET_CODE = (
    "simulation/sumo/**/*.py",
    "simulation/traffic.py",
    "simulation/gridlock.py",
    "simulation/session.py",
    "formats/demand/sumo/*.py",
    "demand/private_cars/**/*.py",
)


def route_file(inputs: Inputs) -> Path | None:
    background = inputs.scenario.traffic.background
    return locate(background) if isinstance(background, str) else None


def without_fleet(inputs: Inputs, cars: RoutedCars | None) -> Setup:
    return replace(inputs.setup(None, np.zeros(0, np.int64)), cars=cars and cars.with_askers())


def no_fleet_key(inputs: Inputs, setup: Setup) -> object:
    scenario = setup.scenario
    network = setup.network
    named = (
        Path(file)
        for name, files in users_options(scenario.sumo.options).items()
        if name in FILE_LISTS
        for file in files.split(",")
    )
    own = with_includes([*named, *filter(None, [route_file(inputs)])])
    if is_sumo_config(config := locate(inputs.readable.network.file)):
        own += read_sumo_config(config).files()
    roads = network.sumo_file, network.sumo_additional, network.vehicle_class, network.empty_road_s(), setup.pace
    settings = our_options(scenario, network), scenario.sumo, scenario.time.clear_s, setup.demand.period
    return (
        own,
        setup.cars and (setup.cars.files, setup.cars.gaps),
        roads,
        scenario.traffic.counts and (locate(scenario.traffic.counts), scenario.time.date),
        settings,
        pd.__version__,
        importlib.metadata.version("eclipse-sumo"),
    )
