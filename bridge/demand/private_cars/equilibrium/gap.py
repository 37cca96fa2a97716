"""How far the cars are from an equilibrium."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import compiled
from bridge.demand.private_cars.assignment import Routes
from bridge.demand.private_cars.equilibrium.fastest import CarSearch, car_search, end_of_route_s, fastest_end_s
from bridge.demand.private_cars.equilibrium.road_times import DayTimes
from bridge.network.graph import Network
from bridge.seeds import stream

_MOST_SAMPLED = 20_000
"""The gap of more vehicles is estimated from a sample of this size."""


def relative_gap(network: Network, times: DayTimes, routes: Routes, depart_s: Floats, size: Ints) -> float:
    """1 − Σ fastest time / Σ own route's time. `size` is how many cars each vehicle stands for."""
    rows = np.sort(stream("gap sample").permutation(len(size))[:_MOST_SAMPLED])
    edges, start = routes.of(rows)
    leave_s = depart_s[rows] - times.begin_s
    by_vehicle_s = _own_and_fastest_s(car_search(network, times), edges.astype(np.int32), start, leave_s)
    own_s, fastest_s = (size[rows, None] * by_vehicle_s).sum(axis=0).tolist()
    return 1 - fastest_s / own_s if own_s else 0.0


def route_times_s(network: Network, times: DayTimes, routes: Routes, depart_s: Floats) -> Floats:
    """What each route would have taken on that day."""
    leave_s = depart_s - times.begin_s
    return _own_s(car_search(network, times), routes.edges.astype(np.int32), routes.start, leave_s)


@compiled
def _own_s(search: CarSearch, edges: Ints, start: Ints, leave_s: Floats) -> Floats:
    times_s = np.zeros(len(leave_s))
    for car in range(len(leave_s)):
        times_s[car] = end_of_route_s(search, edges[start[car] : start[car + 1]], leave_s[car]) - leave_s[car]
    return times_s


@compiled
def _own_and_fastest_s(search: CarSearch, edges: Ints, start: Ints, leave_s: Floats) -> Floats:
    times_s = np.empty((len(leave_s), 2))
    for car in range(len(leave_s)):
        route = edges[start[car] : start[car + 1]]
        own_end_s = end_of_route_s(search, route, leave_s[car])
        times_s[car, 0] = own_end_s - leave_s[car]
        times_s[car, 1] = fastest_end_s(search, car, route, leave_s[car], own_end_s)[0] - leave_s[car]
    return times_s
