"""Every period reads the forecast. Several times within it, the model is solved from the fleet's present state."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.control.orders import Move
from bridge.control.reposition.rolling.door_to_door.areas import ServiceAreas, areas_of
from bridge.control.reposition.rolling.door_to_door.ascent import improve, new_ascent
from bridge.control.reposition.rolling.door_to_door.inputs import STEPS, PeriodInputs
from bridge.control.reposition.rolling.door_to_door.model import staying
from bridge.control.reposition.rolling.door_to_door.rounding import whole_vehicles
from bridge.control.reposition.rolling.door_to_door.under_joint import cut_short, free_to_move
from bridge.control.view import View

_DECISIONS_A_PERIOD = 10
_ROUNDS_A_DECISION = 3


class DoorToDoor:
    """Moves empty vehicles by the fluid model. Each decision starts from the solution of the last."""

    def __init__(self, view: View) -> None:
        self._areas = areas_of(view)
        self._solution = staying(1 + STEPS, len(self._areas))
        self._ascent = new_ascent(1 + STEPS, len(self._areas))
        self._inputs: PeriodInputs | None = None
        self._next_decision_s = 0.0
        self._rounds = _ROUNDS_A_DECISION * _DECISIONS_A_PERIOD  # the first decision has no solution to start from

    def reposition(self, view: View) -> Iterable[Move]:
        if len(self._areas) < 2:
            return ()
        inputs = PeriodInputs(view, self._areas)
        self._inputs = None if inputs.demand.is_empty else inputs
        self._next_decision_s = view.now_s
        return self.follow_up(view)

    def follow_up(self, view: View) -> Iterator[Move]:
        if not self._inputs:
            return
        if view.now_s >= self._next_decision_s:
            self._next_decision_s = view.now_s + view.scenario.reposition.period_s / _DECISIONS_A_PERIOD
            yield from self._decide(view, self._inputs)
        dispatch = view.scenario.dispatch
        has_dispatched = (view.now_s - view.period.begin_s) % dispatch.period_s == 0
        if has_dispatched and dispatch.traits.balances_zones and view.scenario.service.stops != "lots":
            yield from cut_short(view, self._solution.vehicle_value[1, self._areas.of_edge])

    def _decide(self, view: View, inputs: PeriodInputs) -> Iterable[Move]:
        may_move = free_to_move(view)
        if not may_move.any():
            return ()
        inputs.count(view, may_move)
        improve(inputs.model, self._solution, self._ascent, self._rounds, max(abs(inputs.mean_margin), 1e-6))
        self._rounds = _ROUNDS_A_DECISION
        return _send(view, self._areas, self._solution.moving[0], may_move)


def _send(view: View, areas: ServiceAreas, shares: Floats, may_move: Bools) -> Iterator[Move]:
    """Of an area's vehicles the nearest go, each to the side of the target's junction that it reaches first."""
    edge = view.fleet.edge
    area = np.where(may_move, areas.of_edge[edge], -1)
    standing = np.bincount(area[may_move], minlength=len(areas))
    flows = shares * standing[:, None]
    np.fill_diagonal(flows, 0)
    origins, targets = np.nonzero(flows > 1e-6)
    counts = whole_vehicles(origins, targets, flows[origins, targets], standing)
    for move in np.flatnonzero(counts).tolist():
        here = np.flatnonzero(area == origins[move])
        door = int(areas.door[targets[move]])
        drive_s, _ = view.router.pairs(edge[here], door)
        going = here[np.argsort(drive_s, kind="stable")[: counts[move]]]
        area[going] = -1
        for vehicle in going.tolist():
            yield Move(vehicle, int(view.router.route(int(edge[vehicle]), door)[-1]))
