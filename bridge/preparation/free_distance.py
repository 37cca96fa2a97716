"""The distance that riders cover in no time, because their trips' ends were moved to a junction or to a lot."""

import numpy as np

from bridge.arrays import Ints
from bridge.demand.network_demand import NetworkDemand
from bridge.network.graph import Network
from bridge.network.places import Zones
from bridge.scenario.schema import Scenario


def free_distance_m(source: NetworkDemand, network: Network, zones: Zones, at_lots: bool) -> float:
    """How far a trip's end lies on average, in a straight line, from where its rider is taken to be at no cost.

    That is the way to the nearest junction, and at lots also the way on from there to the lot.
    """
    ends = source.trip_ends
    is_kept = ~ends.is_left_out & (ends.count > 0)
    moved_m = float(np.average(ends.moved_m[is_kept], weights=ends.count[is_kept])) if is_kept.any() else 0.0
    area = source.doors.area
    weights = source.ends_by_edge * (area.has_edge if area else 1)
    if not at_lots or not weights.any():
        return moved_m
    lots: Ints = zones.lot_edge[zones.of_edge]
    return moved_m + float(np.average(np.hypot(*(network.end_xy - network.end_xy[lots]).T), weights=weights))


def free_distance_notes(distance_m: float, scenario: Scenario) -> list[str]:
    """At doors and at stops, the reader of the demand has said how far it moved the ends."""
    if scenario.service.stops != "lots":
        return []
    return [
        f"The trips' ends lie {distance_m:,.0f} m from their lots on average, in a straight line. Riders cover that in "
        'no time. With service.stops = "stops" they walk.'
    ]
