"""Where the fleet stands when the run begins. It does not depend on the simulated day."""

import numpy as np

from bridge.arrays import Ints, apportion
from bridge.demand.trips import Demand
from bridge.network.places import Zones
from bridge.planning.plan import Plan
from bridge.scenario.schema import Scenario


def start_edges(scenario: Scenario, zones: Zones, demand: Demand, plan: Plan | None) -> Ints:
    """The edge of each vehicle, zone by zone."""
    size, start = scenario.fleet.size, scenario.fleet.start
    if plan is not None and (size is None or start == "plan"):
        return placed(scenario, zones, demand, plan.vehicles)
    assert size is not None
    origins = demand.expected(demand.period.begin_s, demand.period.end_s).sum(axis=1)
    return placed(scenario, zones, demand, apportion(size, origins if start == "demand" else np.ones(len(zones))))


def placed(scenario: Scenario, zones: Zones, demand: Demand, vehicles: Ints) -> Ints:
    """At lots, in the lots. At doors, spread over each zone as the origins of a drawn day are."""
    edges = np.repeat(zones.lot_edge, vehicles)
    if scenario.service.stops == "doors":
        day, first = demand.drawn_day("fleet start"), np.cumsum(vehicles) - vehicles
        for zone in np.flatnonzero(vehicles):
            origins = np.sort(day.from_edge[day.from_zone == zone])
            if len(origins):
                quantiles = (np.arange(vehicles[zone]) + 0.5) / vehicles[zone]
                edges[first[zone] : first[zone] + vehicles[zone]] = origins[(quantiles * len(origins)).astype(int)]
    return edges
