"""Read the forecast every period, solve the program a few times within it, and send whole vehicles."""

from collections.abc import Iterable, Iterator

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.control.moves import standing_idle
from bridge.control.orders import Move
from bridge.control.reposition.rolling.lots.horizon import Horizon, horizon_of
from bridge.control.reposition.rolling.lots.program import Decision, Estimates, solve_program
from bridge.control.view import View

_FIRST_SOLVES = 5
"""The first decision has no prices and no relocations to start from, and these solves find them."""


class AtLots:
    """`rolling` for riders who take a vehicle from their own lot."""

    def __init__(self) -> None:
        self._horizon: Horizon | None = None
        self._estimates: Estimates | None = None
        self._next_solve_s = np.inf

    def reposition(self, view: View) -> Iterable[Move]:
        if len(view.zones) < 2 or not len(view.fleet.edge):
            return ()
        self._horizon = horizon_of(view)
        return self._decide(view, self._horizon)

    def follow_up(self, view: View) -> Iterable[Move]:
        if not self._horizon or view.now_s < self._next_solve_s:
            return ()
        return self._decide(view, self._horizon)

    def _decide(self, view: View, horizon: Horizon) -> Iterator[Move]:
        """All solving comes before the first order, so nothing is sent if HiGHS fails."""
        keys = view.scenario.reposition
        self._next_solve_s = view.now_s + keys.period_s / keys.rolling.solves_per_period
        estimates = self._estimates or Estimates.first(view.now_s, horizon.grid)
        for _ in range(1 if self._estimates else _FIRST_SOLVES):
            decision = solve_program(view, horizon, estimates)
            estimates = decision.estimates
        self._estimates = estimates
        return _moves(view, decision)


def _moves(view: View, decision: Decision) -> Iterator[Move]:
    lot_edge = view.zones.lot_edge
    is_turned = decision.turned > 0.5
    for vehicle, lot in zip(decision.turns.vehicle[is_turned], decision.turns.to_lot[is_turned], strict=True):
        yield Move(int(vehicle), int(lot_edge[lot]))

    relocations = decision.relocations
    leaves_now = (relocations.step == 0) & (decision.relocated > 1e-6)
    idle = np.flatnonzero(standing_idle(view))
    lot_of_idle = view.zones.of_edge[view.fleet.edge[idle]]
    for lot in np.unique(relocations.from_lot[leaves_now]):
        own = np.flatnonzero(leaves_now & (relocations.from_lot == lot))
        targets = relocations.to_lot[own].repeat(whole_vehicles(decision.relocated[own]))
        for vehicle, target in zip(idle[lot_of_idle == lot], targets, strict=False):
            yield Move(int(vehicle), int(lot_edge[target]))


def whole_vehicles(flows: Floats) -> Ints:
    """Round one lot's relocations by the largest remainders, so that their sum is rounded too."""
    whole = np.floor(flows).astype(np.int64)
    left = round(flows.sum()) - whole.sum()
    whole[np.argsort(whole - flows, kind="stable")[:left]] += 1
    return whole
