"""First come, first served at the lot.

A rider takes a vehicle that stands at their own lot. With a longest wait of 0, a rider who finds none is rejected:
the failed match of Huang et al. With a longer one, riders queue until they walk away, as in Spieser et al.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Bools, Ints
from bridge.compiled import compiled
from bridge.control.moves import standing_idle
from bridge.control.orders import Assign, Order, Reject
from bridge.control.view import View
from bridge.control.within_limits import can_take, standing_by
from bridge.scenario.dispatchers import DISPATCHERS
from bridge.schedule.fleet import Task


class Lot:
    """Gives each rider, in order of arrival, a vehicle that stands at their lot."""

    dispatch_traits = DISPATCHERS["lot"].traits

    def dispatch(self, view: View) -> Iterator[Order]:
        fleet = view.fleet
        from_edge = view.requests.from_edge
        queue = view.waiting
        riders_wait = view.scenario.service.max_wait_s > 0
        parked = standing_by(view) if view.limits else None
        if parked is not None and view.parking:
            parked = parked[fleet.task[parked] != Task.DRIVE]
        if riders_wait:  # long queues stand at empty lots, second after second
            is_stocked = np.zeros(len(view.network), dtype=bool)
            is_stocked[fleet.edge[standing_idle(view) if parked is None else parked]] = True
            queue = queue[is_stocked[from_edge[queue]]]
        for request in queue.tolist():
            if parked is None:
                vehicle = _first_parked(standing_idle(view), fleet.edge, from_edge.item(request))
            else:
                vehicle = _first_able(view, parked[fleet.edge[parked] == from_edge[request]], request)
            if vehicle >= 0:
                yield Assign(vehicle, request)
            elif not riders_wait:
                yield Reject(request)


def _first_able(view: View, parked: Ints, request: int) -> int:
    here = parked[view.fleet.stop_count[parked] == 0]
    no_way = (np.array(float(view.now_s)), np.array(0.0))
    able = here[can_take(view, here, np.array(request), no_way)]
    return int(able[0]) if len(able) else -1


@compiled
def _first_parked(idle: Bools, edge: Ints, lot_edge: int) -> int:
    for vehicle in range(len(edge)):
        if edge[vehicle] == lot_edge and idle[vehicle]:
            return vehicle
    return -1
