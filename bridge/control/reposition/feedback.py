"""Send vehicles to the queues: Spieser et al. 2015, (3)-(10).

    min Σ T_ij n_ij   subject to   Σ_j n_ji − Σ_j n_ij ≥ desired_i − excess_i

The flows run between neighbouring hubs. Each becomes a task at its hub, done as soon as vehicles stand there that no
rider needs. Each solution replaces the tasks that are left, since it starts from the state that they led to.
"""

from collections.abc import Iterator

import numpy as np

from bridge.arrays import Floats, Ints, apportion
from bridge.control.moves import Flows, count_by_zone, idle_by_zone, positive_flows, send
from bridge.control.orders import Order
from bridge.control.view import View
from bridge.scenario.repositioners import REPOSITIONERS
from bridge.schedule.requests import Status
from bridge.solver import Model


class Feedback:
    """Sends vehicles to the hubs where riders queue."""

    reposition_traits = REPOSITIONERS["feedback"].traits

    def __init__(self) -> None:
        self._tasks = Flows(*np.zeros((3, 0), dtype=np.int64))

    def outlook(self, view: View) -> Floats:
        """The requests expected at each hub. Feedback alone expects none."""
        return np.zeros(len(view.zones))

    def reposition(self, view: View) -> Iterator[Order]:
        excess = count_by_zone(view, view.fleet.free_edge[view.fleet.on_call])  # (6)
        desired = desired_vehicles(queues(view), int(excess.sum()), self.outlook(view))
        self._tasks = rebalance(view.zones.neighbours, view.skims.time_s, excess, desired)
        return self.follow_up(view)

    def follow_up(self, view: View) -> Iterator[Order]:
        hubs, next_hubs, vehicles = self._tasks
        if not len(hubs):
            return
        spare = idle_by_zone(view) - count_by_zone(view, view.requests.from_edge[view.waiting])
        leaving = np.zeros_like(vehicles)
        for task in np.flatnonzero(spare[hubs] > 0):
            leaving[task] = min(vehicles[task], spare[hubs[task]])
            spare[hubs[task]] -= leaving[task]
        if leaving.any():
            self._tasks = positive_flows(hubs, next_hubs, vehicles - leaving)
            yield from send(view, positive_flows(hubs, next_hubs, leaving))


def queues(view: View) -> Ints:
    """q. Dispatchers other than `lot` reject at once; their rejected riders count for as long as they would wait."""
    requests = view.requests
    lost = view.lost
    is_patient = requests.time_s[lost] + view.scenario.service.max_wait_s > view.now_s
    rejected = lost[is_patient & (requests.status[lost] == Status.REJECTED)]
    return count_by_zone(view, requests.from_edge[np.concatenate([view.waiting, rejected])])


def desired_vehicles(queue: Ints, vehicles: int, outlook: Floats) -> Ints:
    """(11), which is (10) where nothing is expected. Shares are rounded by largest remainder, which keeps (8)."""
    spare = vehicles - int(queue.sum())
    if spare < 0:
        return apportion(vehicles, queue)
    return queue + apportion(spare, outlook) if outlook.any() else queue


def rebalance(links: Ints, travel_s: Floats, excess: Ints, desired: Ints) -> Flows:
    i, j = links.T
    model = Model()
    n = model.variables(cost=travel_s[i, j])  # (3), (5)
    model.at_least(n.sum_by(j, len(excess)) - n.sum_by(i, len(excess)), desired - excess)  # (4)
    return positive_flows(i, j, model.solve().whole(n))
