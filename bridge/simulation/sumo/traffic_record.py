"""SUMO's records of all vehicles, counted in cars."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridge.formats.demand.sumo.definitions import CAR_CLASSES
from bridge.simulation.session import Traffic
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.backend import SumoBackend
from bridge.simulation.sumo.car_times import drivers_record
from bridge.simulation.sumo.count_sites import simulated_counts
from bridge.simulation.sumo.emissions import read_emissions
from bridge.simulation.sumo.files import SumoFolder
from bridge.simulation.sumo.road_counts import read_counts
from bridge.simulation.sumo.vehicle_classes import class_of


class Unfinished(NamedTuple):
    """The traffic around the fleet that has not arrived when SUMO is stopped."""

    cars: int
    """SUMO's vehicles, so a platoon is one."""
    other_vehicles: dict[str, int]
    """By SUMO's class."""
    persons: int

    @staticmethod
    def of(backend: SumoBackend, class_of_type: dict[str, str]) -> "Unfinished":
        vehicles = backend.others_on_the_road()
        others: Counter[str] = Counter()
        for type_id, count in backend.types_on_the_road().items() if vehicles else ():
            if (vehicle_class := class_of(type_id, class_of_type)) not in CAR_CLASSES:
                others[vehicle_class] += count
        persons = backend.persons_under_way() + backend.left_with_no_way
        return Unfinished(max(vehicles - others.total(), 0), dict(sorted(others.items())), persons)


def traffic_record(
    setup: Setup, folder: SumoFolder, trips: pd.DataFrame, left: Unfinished | None, ended_s: int
) -> Traffic:
    """`left` is None where SUMO could not be asked. `ended_s` is when SUMO was stopped."""
    keys = setup.scenario.traffic
    is_platoon = trips.platoon >= 0
    classes = np.array(
        [class_of(name, folder.around.class_of_type) for name in trips.type.cat.categories], dtype=object
    )
    trips = trips.assign(cars=np.where(is_platoon, keys.platoon, 1), vehicle_class=classes[trips.type.cat.codes])
    if keys.emissions:
        trips = trips.join(read_emissions(folder.tripinfo, len(trips)))
    if left is None:
        return Traffic(trips, None, None, stopped_s=ended_s)
    cars = left.cars
    if cars and setup.cars:
        cars += (keys.platoon - 1) * max(int(np.sum(setup.cars.platoon_times_s < ended_s) - is_platoon.sum()), 0)
    if not cars and not left.other_vehicles:
        ended_s = math.ceil(np.max((trips.depart_s + trips.duration_s).to_numpy(), initial=0)) - folder.shift_s
    return Traffic(
        trips=trips,
        unfinished=cars,
        cars_by_edge=read_counts(folder.path, keys.platoon) if keys.baseline else None,
        at_counts=simulated_counts(setup, folder.path) if keys.counts else None,
        unfinished_others=left.other_vehicles | ({"person": left.persons} if left.persons else {}),
        stopped_s=ended_s,
        earlier_gaps=setup.cars.gaps if setup.cars else (),
        drivers=drivers_record(setup, folder.car_times, trips) if folder.car_times else None,
    )
