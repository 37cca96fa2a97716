"""Where the fleet stands when the run begins."""

import numpy as np

from bridge.arrays import Ints, apportion
from bridge.demand.trips import Demand
from bridge.network.places import Zones
from bridge.planning.plan import Plan
from bridge.preparation.inputs import Inputs
from bridge.scenario.schema import Scenario


def start_edges(inputs: Inputs, plan: Plan | None) -> Ints:
    """The edge of each vehicle, zone by zone."""
    scenario, zones, demand = inputs.scenario, inputs.zones, inputs.demand
    size, start = scenario.fleet.size, scenario.fleet.start
    if inputs.equipment.roster:
        return inputs.equipment.roster.start_edge
    if plan is not None and (size is None or start == "plan"):
        return placed(scenario, zones, demand, plan.vehicles)
    assert size is not None
    if start == "demand" and inputs.transit and inputs.service_outline is not None:
        return _within_area(inputs, size)
    if start == "demand":
        origins = demand.expected(demand.period.begin_s, demand.period.end_s).sum(axis=1)
        return placed(scenario, zones, demand, apportion(size, origins))
    vehicles = apportion(size, np.ones(len(zones)))
    if (inputs.source.is_od_table and not inputs.transit) or scenario.service.stops == "lots":
        return placed(scenario, zones, demand, vehicles)
    streets = np.flatnonzero(inputs.network.can_stop)  # a trip file's origins would be those of the simulated day
    return _spread(zones, vehicles, streets, zones.of_edge[streets])


def _within_area(inputs: Inputs, size: int) -> Ints:
    """With transit, travellers also set off outside the service area, where a vehicle would never be of use."""
    zones = inputs.zones
    origins = inputs.demand.drawn_day("fleet start").from_edge
    origins = origins[inputs.network.can_stop[origins]]
    by_zone = np.bincount(zones.of_edge[origins], minlength=len(zones)) if len(origins) else np.ones(len(zones))
    return _spread(zones, apportion(size, by_zone.astype(float)), origins, zones.of_edge[origins])


def over_streets(start_edge: Ints, lot_of: Ints | None) -> Ints:
    """Deal each lot's vehicles out over its streets."""
    edges = start_edge.copy()
    for lot in () if lot_of is None else np.flatnonzero(np.bincount(lot_of) > 1):
        edges[start_edge == lot] = np.resize(np.flatnonzero(lot_of == lot), np.count_nonzero(start_edge == lot))
    return edges


def placed(scenario: Scenario, zones: Zones, demand: Demand, vehicles: Ints) -> Ints:
    """At lots, in the lots. At doors, spread over each zone as the origins of a drawn day are."""
    if scenario.service.stops == "lots":
        return np.repeat(zones.lot_edge, vehicles)
    day = demand.drawn_day("fleet start")
    return _spread(zones, vehicles, day.from_edge, day.from_zone)


def _spread(zones: Zones, vehicles: Ints, places: Ints, zone_of_place: Ints) -> Ints:
    """Evenly over each zone's places, or in its lot if it has none."""
    edges, first = np.repeat(zones.lot_edge, vehicles), np.cumsum(vehicles) - vehicles
    for zone in np.flatnonzero(vehicles):
        own = np.sort(places[zone_of_place == zone])
        if len(own):
            quantiles = (np.arange(vehicles[zone]) + 0.5) / vehicles[zone]
            edges[first[zone] : first[zone] + vehicles[zone]] = own[(quantiles * len(own)).astype(int)]
    return edges
