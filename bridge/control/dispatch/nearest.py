"""The idle vehicle that arrives soonest (de Souza et al. 2020).

Requests are answered one by one, oldest first. One that no idle vehicle can reach within its longest wait is rejected.
A vehicle whose hours begin within that wait counts as idle from then on.
"""

from collections.abc import Iterator

import numpy as np

from bridge.control.greedy import take_nearest
from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import View
from bridge.control.within_limits import can_take, standing_by, starting_soon
from bridge.scenario.dispatchers import DISPATCHERS


class Nearest:
    """Sends the idle vehicle that arrives soonest."""

    dispatch_traits = DISPATCHERS["nearest"].traits

    def dispatch(self, view: View) -> Iterator[Order]:
        idle = standing_by(view) if view.energy else np.flatnonzero(view.fleet.idle)
        if view.limits:
            idle = np.append(idle, starting_soon(view))
        drive_s, drive_m = view.router.matrix(view.fleet.edge[idle], view.requests.from_door[view.waiting])
        if view.parking:  # one that drives to park first finishes the edge that it is on
            drive_s += view.fleet.ready_s[idle, None] - view.now_s
        if view.limits:
            drive_s += (view.fleet.start_s[idle, None] - view.now_s).clip(min=0)
            drive_s[~can_take(view, idle[:, None], view.waiting, (view.now_s + drive_s, drive_m))] = np.inf
        patience_s = view.patience_s(view.waiting)
        for request, row in zip(view.waiting.tolist(), take_nearest(drive_s, patience_s), strict=True):
            yield Reject(request) if row is None else Assign(int(idle[row]), request)
