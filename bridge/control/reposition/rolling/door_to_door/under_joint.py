"""Working beside a dispatcher that moves empty vehicles too, as `joint` does."""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.control.dispatch.batch import OpenState
from bridge.control.dispatch.joint import short_term_balancing
from bridge.control.imbalance import empty_cost_per_m
from bridge.control.orders import Move
from bridge.control.view import View
from bridge.schedule.fleet import Task
from bridge.schedule.parking import NO_PLACE


def free_to_move(view: View) -> Bools:
    """The idle vehicles. Under `joint` only each zone's surplus, since it would send for others to replace the rest."""
    free = view.fleet.idle.copy()
    if view.parking:  # one that drives to its space counts from there
        free &= (view.fleet.task == Task.STAND) | (view.parking.place_of == NO_PLACE)
    if view.scenario.dispatch.traits.balances_zones:
        zone = view.zones.of_edge[view.fleet.edge]
        surplus = short_term_balancing(view, OpenState(view)).surplus
        for own in np.unique(zone[free]).tolist():
            free[np.flatnonzero(free & (zone == own))[surplus[own] :]] = False
    return free


def cut_short(view: View, value_at_edge: Floats) -> Iterator[Move]:
    """`joint` sends vehicles to random streets. Once in its zone, each stops unless the rest of the drive pays."""
    fleet = view.fleet
    zone = view.zones.of_edge
    is_near = (zone[fleet.edge] == zone[fleet.free_edge]) & (fleet.edge != fleet.free_edge)
    near = np.flatnonzero(fleet.relocating & (fleet.stop_count == 0) & is_near & view.network.can_stop[fleet.edge])
    here = fleet.edge[near]
    there = fleet.free_edge[near]
    gain = value_at_edge[there] - value_at_edge[here] - empty_cost_per_m(view) * view.router.pairs(here, there)[1]
    return map(Move, near[gain < 0].tolist(), here[gain < 0].tolist())
