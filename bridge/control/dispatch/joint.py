"""Batch matching and short-term repositioning in one model: Dandl et al. 2019, (4)-(7), "ST".

    max Σ u_vr x_vr + Σ (γ (ξ + P) − c d_va) z_va

A zone's imbalance is the vehicles that come free in it within the horizon, less its forecast requests. Free vehicles
move from zones with a surplus to zones with a deficit, unless a request needs them more. Two readings: d_va is taken
from lot to lot, and a moving vehicle counts where it is heading, and carries on unless a request takes it.
"""

from collections.abc import Iterator

import numpy as np

from bridge.control.dispatch.batch import Batch, OpenState
from bridge.control.dispatch.matching import Balancing
from bridge.control.horizon import coming
from bridge.control.imbalance import empty_cost_per_m, future_request_worth, surplus_and_deficit
from bridge.control.moves import count_by_zone, random_streets, send, whole
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.dispatchers import DISPATCHERS


class Joint(Batch):
    """Matches requests and moves empty vehicles between zones, in one model."""

    dispatch_traits = DISPATCHERS["joint"].traits

    def dispatch(self, view: View) -> Iterator[Order]:
        state = OpenState(view)
        balancing = short_term_balancing(view, state)
        vehicles, flows = self._match(view, state, balancing)
        yield from state.orders(vehicles)
        unassigned = np.flatnonzero((balancing.zone_of_vehicle >= 0) & (view.fleet.stop_count == 0))
        yield from send(view, flows, random_streets, vehicles=unassigned)


def short_term_balancing(view: View, state: OpenState) -> Balancing:
    fleet = view.fleet
    keys = view.scenario.dispatch.joint
    skims = view.skims
    is_moving = (fleet.relocating & (fleet.stop_count == 0)) | (fleet.site >= 0) | ~fleet.in_service
    edge = np.where(is_moving, fleet.free_edge, state.edge)
    time_s = np.where(is_moving, fleet.free_s, state.time_s)
    supply = count_by_zone(view, edge[time_s <= view.now_s + keys.horizon_s])
    imbalance = supply - view.forecast.departures(*coming(view, keys.horizon_s))  # (4)
    surplus, deficit = surplus_and_deficit(imbalance, keys.buffer)  # (5)
    return Balancing(
        zone_of_vehicle=np.where((state.locked_stops == 0) & ~is_moving, view.zones.of_edge[edge], -1),
        surplus=whole(surplus),
        deficit=whole(deficit),
        cost=np.where(skims.time_s <= keys.horizon_s, empty_cost_per_m(view) * skims.distance_m, np.inf),  # (6)
        reward=keys.discount * future_request_worth(view),
    )
