"""Every period reads the forecast. Several times within it, the fluid is steered from the fleet's present state."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.control.orders import Move
from bridge.control.reposition.rolling.drives import drives_of, free_in_s
from bridge.control.reposition.rolling.fetching.areas import Areas, areas_of
from bridge.control.reposition.rolling.fetching.dispatcher import cut_short, free_to_move
from bridge.control.reposition.rolling.fetching.fluid import Fluid
from bridge.control.reposition.rolling.fetching.rides import rides_of
from bridge.control.reposition.rolling.fetching.rounding import whole_vehicles
from bridge.control.reposition.rolling.fetching.setup import carry_over, new_steering
from bridge.control.reposition.rolling.fetching.steering import Steering, steer
from bridge.control.reposition.rolling.steps import between, derived_horizon_s, place_among, so_far, step_times_s
from bridge.control.view import View

_DECISIONS_A_STEP, _MOST_DECISIONS_A_PERIOD = 5, 10
_FIRST_ROUNDS, _ROUNDS = 40, 3


class Fetching:
    def __init__(self, view: View) -> None:
        self._areas = areas_of(view)
        self._steering: Steering | None = None
        self._windows_s: Floats = np.zeros(0)
        self._next_s, self._rounds = 0.0, _FIRST_ROUNDS

    def reposition(self, view: View) -> Iterable[Move]:
        areas, earlier, self._steering = self._areas, self._steering, None
        if len(areas) < 2:
            return ()
        drives = drives_of(view, view.router.skims(areas.door))
        windows_s = step_times_s(view, derived_horizon_s(view, drives))
        rides = rides_of(view, areas, drives, windows_s)
        if rides.requests.any():
            self._steering = new_steering(view, areas, drives, rides, windows_s)
            self._windows_s, self._next_s = view.now_s + windows_s, view.now_s
            if earlier:
                carry_over(earlier, self._steering)
            else:
                self._rounds = _FIRST_ROUNDS
        return self.follow_up(view)

    def follow_up(self, view: View) -> Iterator[Move]:
        if not self._steering:
            return
        if view.now_s >= self._next_s:
            yield from self._decide(view, self._steering)
        dispatch, at_doors = view.scenario.dispatch, view.scenario.service.stops == "doors"
        has_dispatched = (view.now_s - view.period.begin_s) % dispatch.period_s == 0
        if dispatch.traits.balances_zones and at_doors and has_dispatched:
            yield from cut_short(view, self._steering.fluid.worth[1, self._areas.of_edge])

    def _decide(self, view: View, steering: Steering) -> Iterable[Move]:
        fluid, period_s = steering.fluid, view.scenario.reposition.period_s
        self._next_s = view.now_s + max(fluid.step_s / _DECISIONS_A_STEP, period_s / _MOST_DECISIONS_A_PERIOD)
        free = free_to_move(view)
        if not free.any():
            return ()
        self._count_requests(view, fluid)
        _count_vehicles(view, self._areas, fluid, free)
        steering.shifted[:] = 0
        steer(steering, self._rounds)
        self._rounds = _ROUNDS
        return _send(view, self._areas, fluid, free)

    def _count_requests(self, view: View, fluid: Fluid) -> None:
        ends_s = view.now_s + fluid.step_s * np.arange(len(fluid.requests))
        fluid.requests[1:] = np.diff(between(self._windows_s, so_far(fluid.rides.requests.T), ends_s)).T
        np.add.at(fluid.requests[1], self._areas.of_edge[view.requests.from_edge[view.waiting]], 1)


def _count_vehicles(view: View, areas: Areas, fluid: Fluid, free: Bools) -> None:
    area, step = areas.of_edge[view.fleet.free_edge], np.maximum(free_in_s(view) / fluid.step_s + 0.5, 1)
    before, late = place_among(np.arange(len(fluid.due), dtype=float), np.where(free, 0, step))
    fluid.due[:] = 0
    np.add.at(fluid.due, (before, area), 1 - late)
    np.add.at(fluid.due, (before + 1, area), late)


def _send(view: View, areas: Areas, fluid: Fluid, free: Bools) -> Iterator[Move]:
    """Of an area's vehicles the nearest go, each to the side of the target's junction that it reaches first."""
    edge, flow = view.fleet.edge, fluid.share[0, :, 1:] * fluid.due[0, :, None]
    is_used = flow > 1e-6
    origins, targets = np.nonzero(is_used)[0], fluid.target[0, :, 1:][is_used]
    counts = whole_vehicles(origins, targets, flow[is_used], fluid.due[0].astype(np.int64))
    area = np.where(free, areas.of_edge[edge], -1)
    for move in np.flatnonzero(counts).tolist():
        here, door = np.flatnonzero(area == origins[move]), int(areas.door[targets[move]])
        going = here[np.argsort(view.router.pairs(edge[here], door)[0], kind="stable")[: counts[move]]]
        area[going] = -1
        for vehicle in going.tolist():
            yield Move(vehicle, int(view.router.route(int(edge[vehicle]), door)[-1]))
