"""The set-up of a day with no fleet, and the key under which the cache keeps what comes of it."""

import importlib.metadata

import numpy as np
import pandas as pd

from bridge.demand.private_cars.routes import RoutedCars
from bridge.preparation.inputs import Inputs
from bridge.preparation.staging.users_files import UsersFiles
from bridge.scenario.files import locate
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.options import our_options

NO_FLEET_CODE = (
    "simulation/sumo/**/*.py",
    "preparation/staging/*.py",
    "simulation/traffic.py",
    "simulation/gridlock.py",
    "simulation/session.py",
    "formats/demand/sumo/*.py",
    "demand/private_cars/**/*.py",
)


def without_fleet(inputs: Inputs, cars: RoutedCars | None) -> Setup:
    return inputs.setup(None, np.zeros(0, np.int64), cars and cars.with_askers())


def no_fleet_key(inputs: Inputs, setup: Setup) -> object:
    scenario = setup.scenario
    network = setup.network
    roads = network.sumo_file, network.sumo_additional, network.vehicle_class, network.empty_road_s(), setup.pace
    settings = our_options(scenario, network), scenario.sumo, scenario.time.clear_s, setup.demand.period
    return (
        UsersFiles.of(inputs.readable).all_read(),
        setup.cars and (setup.cars.files, setup.cars.gaps),
        roads,
        scenario.traffic.counts and (locate(scenario.traffic.counts), scenario.time.date),
        settings,
        pd.__version__,
        importlib.metadata.version("eclipse-sumo"),
    )
