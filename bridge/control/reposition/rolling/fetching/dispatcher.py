"""How the dispatchers differ from the fluid's, which sends the nearest standing vehicle at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.control.dispatch.batch import OpenState
from bridge.control.dispatch.joint import short_term_balancing
from bridge.control.imbalance import empty_cost_per_m
from bridge.control.orders import Move
from bridge.control.view import View

_HEAD_START_SHARE_OF_WAIT = 1 / 3
_COST_FACTOR_UNDER_JOINT = 1.5


class Habits(NamedTuple):
    reach_s: float
    """How far away it takes a vehicle from."""
    move_delay_s: float
    """How much later than its arrival a moving vehicle is of use. Below 0 where riders take it on the way."""
    move_cost_factor: float
    """Above 1 where it moves vehicles too, and so would have made a part of a move's gain."""


def habits_of(view: View, step_s: float) -> Habits:
    dispatch, max_wait_s = view.scenario.dispatch, view.scenario.service.max_wait_s
    # A batch answers late, and the vehicles that it leaves in an area are the farthest.
    reach_s = max(max_wait_s - 2 * (dispatch.period_s - 1), max_wait_s / 2)
    if dispatch.traits.balances_zones:
        return Habits(reach_s, 0.0, _COST_FACTOR_UNDER_JOINT)
    if dispatch.traits.takes_only_idle:
        return Habits(reach_s, step_s / 2, 1.0)  # or the fluid would serve a whole step's riders as it passes
    return Habits(reach_s, -_HEAD_START_SHARE_OF_WAIT * max_wait_s, 1.0)


def free_to_move(view: View) -> Bools:
    """The idle vehicles. Under `joint` only each zone's surplus, since it would send for others to replace the rest."""
    free = view.fleet.idle.copy()
    if view.scenario.dispatch.traits.balances_zones:
        zone, surplus = view.zones.of_edge[view.fleet.edge], short_term_balancing(view, OpenState(view)).surplus
        for own in np.unique(zone[free]).tolist():
            free[np.flatnonzero(free & (zone == own))[surplus[own] :]] = False
    return free


def cut_short(view: View, worth_at_edge: Floats) -> Iterator[Move]:
    """`joint` sends vehicles to random streets. Once in its zone, each stops unless the rest of the drive pays."""
    fleet, zone = view.fleet, view.zones.of_edge
    is_near = (zone[fleet.edge] == zone[fleet.free_edge]) & (fleet.edge != fleet.free_edge)
    near = np.flatnonzero(fleet.relocating & (fleet.stop_count == 0) & is_near & view.network.can_stop[fleet.edge])
    here, there = fleet.edge[near], fleet.free_edge[near]
    gain = worth_at_edge[there] - worth_at_edge[here] - empty_cost_per_m(view) * view.router.pairs(here, there)[1]
    return map(Move, near[gain < 0].tolist(), here[gain < 0].tolist())
