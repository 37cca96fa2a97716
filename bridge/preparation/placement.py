"""Where the fleet stands when the run begins."""

import numpy as np

from bridge.arrays import Ints, apportion
from bridge.demand.trips import Demand
from bridge.network.places import Zones
from bridge.planning.plan import Plan
from bridge.preparation.inputs import Inputs
from bridge.scenario.schema import Scenario


def start_edges(inputs: Inputs, plan: Plan | None) -> Ints:
    """The edge of each vehicle: as `fleet.file` says, or else zone by zone as `fleet.start` says."""
    fleet = inputs.scenario.fleet
    if inputs.equipment.roster:
        return inputs.equipment.roster.start_edge
    if plan is not None and (fleet.size is None or fleet.start == "plan"):
        return placed(inputs.scenario, inputs.zones, inputs.demand, plan.vehicles)
    assert fleet.size is not None
    return _by_demand(inputs, fleet.size) if fleet.start == "demand" else _evenly(inputs, fleet.size)


def _by_demand(inputs: Inputs, size: int) -> Ints:
    """Each zone gets vehicles in proportion to the trips that begin in it."""
    zones = inputs.zones
    demand = inputs.demand
    if not inputs.transit or inputs.service_outline is None:
        departures = demand.expected(demand.period.begin_s, demand.period.end_s).sum(axis=1)
        return placed(inputs.scenario, zones, demand, apportion(size, departures))
    # With transit, travellers also set off outside the service area, where a vehicle would never be of use.
    origins = demand.drawn_day("fleet start").from_edge
    origins = origins[inputs.network.can_stop[origins]]
    departures = np.bincount(zones.of_edge[origins], minlength=len(zones)) if len(origins) else np.ones(len(zones))
    return _spread(zones, apportion(size, departures.astype(float)), origins, zones.of_edge[origins])


def _evenly(inputs: Inputs, size: int) -> Ints:
    """Each zone gets as many vehicles as any other."""
    zones = inputs.zones
    vehicles = apportion(size, np.ones(len(zones)))
    if (inputs.source.is_od_table and not inputs.transit) or inputs.scenario.service.stops == "lots":
        return placed(inputs.scenario, zones, inputs.demand, vehicles)
    streets = np.flatnonzero(inputs.network.can_stop)  # a trip file's origins would be those of the simulated day
    return _spread(zones, vehicles, streets, zones.of_edge[streets])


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
    edges = np.repeat(zones.lot_edge, vehicles)
    first = np.cumsum(vehicles) - vehicles
    for zone in np.flatnonzero(vehicles):
        own = np.sort(places[zone_of_place == zone])
        if len(own):
            quantiles = (np.arange(vehicles[zone]) + 0.5) / vehicles[zone]
            edges[first[zone] : first[zone] + vehicles[zone]] = own[(quantiles * len(own)).astype(int)]
    return edges
