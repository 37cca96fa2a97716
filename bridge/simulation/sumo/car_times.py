"""What the drawn cars met on the roads, from SUMO's own edge times."""

from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from bridge.demand.private_cars.equilibrium.gap import relative_gap
from bridge.demand.private_cars.equilibrium.road_times import MOST_DELAY_S, SLOT_S, DayTimes
from bridge.demand.private_cars.equilibrium.search import Round
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.road_meter import intervals_in, reading_of
from bridge.simulation.traffic import pace_at
from bridge.units import clock_shift_s


def drivers_record(setup: Setup, meter_file: Path, trips: pd.DataFrame) -> Round:
    """`trips` are SUMO's records, which say when a rider who was not served drove after all."""
    assert setup.cars
    cars = setup.cars.cars
    times = _day_times(setup, meter_file)
    askers = trips[trips.asker >= 0]
    asker_rows = np.flatnonzero(cars.asks)[askers.asker.to_numpy()]
    depart_s = cars.time_s.astype(float)
    depart_s[asker_rows] = askers.depart_s - askers.entry_delay_s - clock_shift_s(times.begin_s)
    has_driven = ~cars.asks
    has_driven[asker_rows] = True
    routes = setup.cars.routes.of(np.flatnonzero(has_driven))
    gap = relative_gap(setup.network, times, routes, depart_s[has_driven], cars.size[has_driven])
    return Round(gap, times, has_driven)


def _day_times(setup: Setup, meter_file: Path) -> DayTimes:
    """A road that nobody used takes the time of an empty road, as all do once the day is over.

    Meso books a vehicle's distance before it queues. So in the slot in which a queue drains, SUMO's time can be many
    times too long, and Little's law corrects it.
    """
    network = setup.network
    begin_s = setup.demand.period.begin_s
    by_slot = []
    for slot, interval in enumerate(chain(intervals_in(meter_file), [""])):
        pace = pace_at(setup.pace, begin_s + slot * SLOT_S)
        free_s = pace * network.free_flow_s
        reading = reading_of(interval, network)
        edge_s = pace * network.empty_road_s(pace)
        edge_s[reading.edge] = np.minimum(reading.travel_s, reading.stay_s)
        by_slot.append(edge_s.clip(free_s, free_s + MOST_DELAY_S).astype(np.float32))
    least_s = network.free_flow_s * (1.0 if setup.pace is None else setup.pace.min())
    return DayTimes.of(begin_s, least_s, np.column_stack(by_slot))
