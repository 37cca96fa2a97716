"""The model's data, from the roads, the prices, the forecast and the fleet."""

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.control.imbalance import ride_value
from bridge.control.move_prices import move_cost_per_m
from bridge.control.reposition.rolling.door_to_door.areas import ServiceAreas
from bridge.control.reposition.rolling.door_to_door.demand import AreaDemand
from bridge.control.reposition.rolling.door_to_door.model import ROWS_BEYOND, FluidModel
from bridge.control.reposition.rolling.door_to_door.pickups import pickup_order
from bridge.control.view import View

STEPS = 32
_HORIZON_IN_CYCLES = 3
"""A cycle is a mean drive across the region and a mean ride. A long move needs several to pay for itself."""
_HEAD_START_SHARE_OF_WAIT = 1 / 3
"""Where riders may take a moving vehicle, it is of use for this much of the longest wait before it arrives."""


class PeriodInputs:
    """The model of one period. Its requests and vehicles are counted anew for each decision."""

    def __init__(self, view: View, areas: ServiceAreas) -> None:
        self._areas = areas
        skims = view.router.skims(areas.door)
        drive_s = view.schedules.overrun * areas.with_inside(skims.time_s)
        drive_m = areas.with_inside(skims.distance_m)
        drive_cost = move_cost_per_m(view) * drive_m
        horizon_s = view.scenario.reposition.rolling.horizon_s or _default_horizon_s(view, drive_s)
        step_s = self._step_s = horizon_s / STEPS
        demand = self.demand = AreaDemand(view, areas, horizon_s, step_s)
        ride_s = drive_s
        if view.scenario.traffic.predict:
            later = view.router.skims(areas.door, view.now_s + horizon_s / 2)
            ride_s = view.schedules.overrun * areas.with_inside(later.time_s)
        is_move = 1 - np.eye(len(areas))
        parks_in = _parking_areas(view, areas, drive_s)
        stay_s = 0 if view.scenario.parking.hold_lots else view.scenario.parking.after_s
        self.model = FluidModel(
            requests=np.zeros((1 + STEPS, len(areas))),
            coming_free=np.zeros((1 + STEPS + ROWS_BEYOND, len(areas))),
            margin=demand.requests_a_vehicle * (demand.destinations * ride_value(view, drive_m, drive_s)).sum(axis=1),
            destinations=demand.destinations,
            ride_steps=np.maximum((ride_s + 2 * view.scenario.service.boarding_s) / step_s, 1),
            move_steps=is_move * np.maximum(drive_s + _move_delay_s(view, step_s), 0) / step_s,
            move_cost=is_move * drive_cost,
            pickups=pickup_order(drive_s / step_s, drive_cost, _reach_s(view) / step_s),
            parks_in=parks_in,
            parking_share=(parks_in != np.arange(len(areas))) * step_s / max(stay_s, step_s),
        )
        self.mean_margin = float(demand.origins @ self.model.margin)

    def count(self, view: View, may_move: Bools) -> None:
        """Riders who wait are requests of step 1. A busy vehicle comes free where and when its work should end."""
        model = self.model
        area_of_edge = self._areas.of_edge
        model.requests[1:] = self.demand.between(view.now_s + 1 + self._step_s * np.arange(1 + STEPS))
        np.add.at(model.requests[1], area_of_edge[view.requests.from_edge[view.waiting]], 1)

        free_in_s = (view.fleet.free_s - view.now_s) * view.schedules.overrun
        step = np.where(may_move, 0, (free_in_s / self._step_s + 0.5).clip(1, 1 + STEPS))
        before = step.astype(np.int64)
        area = area_of_edge[np.where(may_move, view.fleet.edge, view.fleet.free_edge)]
        model.coming_free[:] = 0
        np.add.at(model.coming_free, (before, area), 1 - step % 1)
        np.add.at(model.coming_free, (before + 1, area), step % 1)


def _default_horizon_s(view: View, drive_s: Floats) -> float:
    crossing_s = drive_s[~view.router.is_unreachable(drive_s) | np.eye(len(drive_s), dtype=bool)].mean()
    direct_s = view.requests.direct_s[~view.router.is_unreachable(view.requests.direct_s)]
    ride_s = direct_s.mean() if len(direct_s) else crossing_s
    return max(float(_HORIZON_IN_CYCLES * (crossing_s + ride_s)), STEPS)


def _parking_areas(view: View, areas: ServiceAreas, drive_s: Floats) -> Ints:
    """By area: itself if it has parking spaces or none are free anywhere, and else the nearest with a free one."""
    own = np.arange(len(areas))
    if not view.parking or not view.parking.free.any():
        return own
    places = view.parking.places
    area_of_place = areas.of_edge[places.edge]
    with_room = np.unique(area_of_place[view.parking.free > 0])
    nearest = with_room[drive_s[:, with_room].argmin(axis=1)]
    return np.where(np.isin(own, area_of_place[places.spaces > 0]), own, nearest).astype(np.int64)


def _reach_s(view: View) -> float:
    """The longest wait, less the mean time until the dispatcher's next decision."""
    return view.scenario.service.max_wait_s - (view.scenario.dispatch.period_s - 1) / 2


def _move_delay_s(view: View, step_s: float) -> float:
    """How much later than its arrival a moving vehicle is of use to the dispatcher."""
    traits = view.scenario.dispatch.traits
    if traits.takes_only_idle:
        return step_s / 2  # or else the fluid would serve a whole step's riders as it passes
    return 0.0 if traits.balances_zones else -_HEAD_START_SHARE_OF_WAIT * view.scenario.service.max_wait_s
