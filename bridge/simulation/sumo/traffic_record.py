"""SUMO's records of all vehicles, counted in cars."""

from pathlib import Path

import numpy as np
import pandas as pd

from bridge.simulation.session import Traffic
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.count_sites import simulated_counts
from bridge.simulation.sumo.road_counts import read_counts


def traffic_record(setup: Setup, folder: Path, trips: pd.DataFrame, others: int | None, ended_s: int) -> Traffic:
    """`others` are the vehicles that had not arrived, apart from the fleet's."""
    keys, is_platoon = setup.scenario.traffic, trips.platoon >= 0
    if others and setup.cars:
        others += (keys.platoon - 1) * max(int(np.sum(setup.cars.platoon_times_s < ended_s) - is_platoon.sum()), 0)
    cars_by_edge = read_counts(folder, setup.network, keys.platoon) if keys.baseline and others is not None else None
    at_counts = simulated_counts(setup, folder) if keys.counts and others is not None else None
    return Traffic(trips.assign(cars=np.where(is_platoon, keys.platoon, 1)), others, cars_by_edge, at_counts=at_counts)
