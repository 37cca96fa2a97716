"""From flows between zones to orders for single vehicles."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.greedy import take_nearest
from bridge.control.orders import Move
from bridge.control.view import View
from bridge.schedule.fleet import Task

Targets = Callable[[View, int, int], Ints]
"""Given a zone and a count, that many edges of the zone to send vehicles to."""


class Flows(NamedTuple):
    """How many vehicles are to move between pairs of zones. The arrays are by pair."""

    from_zone: Ints
    to_zone: Ints
    vehicles: Ints


def positive_flows(from_zone: Ints, to_zone: Ints, vehicles: Ints) -> Flows:
    moves = (vehicles > 0) & (from_zone != to_zone)
    return Flows(from_zone[moves], to_zone[moves], vehicles[moves])


def whole(limit: Floats) -> Ints:
    """The most vehicles that a limit allows. A forecast of 2.9999999999 means 3."""
    return np.floor(limit + 1e-9).astype(np.int64)


def count_by_zone(view: View, edges: Ints) -> Ints:
    return np.bincount(view.zones.of_edge[edges], minlength=len(view.zones))


def standing_idle(view: View) -> Bools:
    """The idle vehicles, without those that drive to a parking space."""
    fleet = view.fleet
    return fleet.idle & (fleet.task == Task.STAND) if view.parking else fleet.idle


def idle_by_zone(view: View) -> Ints:
    return count_by_zone(view, view.fleet.edge[view.fleet.idle])


def the_lot(view: View, zone: int, count: int) -> Ints:
    return np.full(count, view.zones.lot_edge[zone])


def random_streets(view: View, zone: int, count: int) -> Ints:
    """Dandl's targets. At lots there is only the lot."""
    if view.scenario.service.stops == "lots":
        return the_lot(view, zone, count)
    return view.rng.choice(np.flatnonzero((view.zones.of_edge == zone) & view.network.can_stop), count)


def send(
    view: View, flows: Flows, targets: Targets = the_lot, locked: bool = False, vehicles: Ints | None = None
) -> Iterator[Move]:
    """For each target in turn, the nearest of `vehicles` (by default the idle ones) in the flow's first zone."""
    if vehicles is None:
        vehicles = np.flatnonzero(view.fleet.idle)
    zone_of_vehicle = view.zones.of_edge[view.fleet.edge[vehicles]]
    from_zone, to_zone = np.repeat(flows.from_zone, flows.vehicles), np.repeat(flows.to_zone, flows.vehicles)
    to_edge = np.empty_like(to_zone)
    for zone, count in zip(*np.unique(to_zone, return_counts=True), strict=True):
        to_edge[to_zone == zone] = targets(view, zone, count)
    for zone in np.unique(from_zone):
        here = vehicles[zone_of_vehicle == zone]
        edges = to_edge[from_zone == zone]
        drive_s, _ = view.router.matrix(view.fleet.edge[here], edges)
        for row, edge in zip(take_nearest(drive_s), edges.tolist(), strict=True):
            if row is not None:
                yield Move(int(here[row]), edge, locked)
