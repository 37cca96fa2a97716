"""The time of a route, and the fastest route, where every road takes the time of the moment when it is reached."""

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.compiled import inlined, inner
from bridge.demand.private_cars.ends import FORBIDDEN_S, with_car_turns
from bridge.demand.private_cars.equilibrium.road_times import SLOT_S, DayTimes
from bridge.network.graph import Network
from bridge.network.routing.forks import Forks, forks_of
from bridge.network.routing.heap import drop_first, push
from bridge.network.routing.landmarks import landmarks_for
from bridge.records import Record


class CarSearch(Record):
    """An A* search, guided by landmarks. The last five arrays are room to work in."""

    forks: Forks
    landmark_ms: Ints
    edge_s: Floats
    """As [edge, slot]."""
    reached_s: Floats
    came_by: Ints
    reached_by_car: Ints
    """The car whose search last reached each fork, so that nothing needs clearing between two cars."""
    heap_s: Floats
    heap_fork: Ints


def car_search(network: Network, times: DayTimes) -> CarSearch:
    """Its times count from `times.begin_s`. Each search in it must have another number for its car."""
    forks = forks_of(with_car_turns(network))
    count = len(forks.arc_start) - 1
    return CarSearch(
        forks=forks,
        landmark_ms=landmarks_for(forks, times.least_s, is_used=True).offset_ms,
        edge_s=times.edge_s(),
        reached_s=np.empty(count),
        came_by=np.empty(count, np.int32),
        reached_by_car=np.full(count, -1),
        heap_s=np.empty(4 * len(forks.arc_edge) + 1),
        heap_fork=np.empty(4 * len(forks.arc_edge) + 1, np.int32),
    )


@inlined
def after_edge_s(search: CarSearch, edge: int, time_s: float) -> float:
    """An edge's time is interpolated between the middles of the slots."""
    last = search.edge_s.shape[1] - 1
    place = min(max(time_s / SLOT_S - 0.5, 0.0), last)
    slot = int(place)
    early_s = search.edge_s[edge, slot]
    return float(time_s + early_s + (place - slot) * (search.edge_s[edge, min(slot + 1, last)] - early_s))


@inner
def end_of_route_s(search: CarSearch, route: Ints, leave_s: float) -> float:
    forks = search.forks
    time_s = after_edge_s(search, route[0], leave_s)
    for place in range(1, len(route)):
        fork = forks.of_edge[route[place - 1]]
        for arc in range(forks.arc_start[fork], forks.arc_start[fork + 1]):
            if forks.arc_edge[arc] == route[place]:
                time_s += forks.arc_turn_s[arc] % FORBIDDEN_S
        time_s = after_edge_s(search, route[place], time_s)
    return time_s


@inner
def fastest_end_s(search: CarSearch, car: int, route: Ints, leave_s: float, best_s: float) -> tuple[float, int]:
    """When the fastest route between the first and the last edge of `route` ends, and its last arc.

    If none ends before `best_s`, that is returned with the arc -1.
    """
    forks = search.forks
    last_arc = -1
    if len(route) < 3:
        return best_s, last_arc
    first = forks.of_edge[route[0]]
    target_ms = search.landmark_ms[forks.of_edge[route[-1]]]
    search.reached_s[first] = after_edge_s(search, route[0], leave_s)
    search.reached_by_car[first] = car
    size = push(search.heap_s, search.heap_fork, 0, 0.0, first)
    while size and search.heap_s[0] < best_s:
        fork = search.heap_fork[0]
        size = drop_first(search.heap_s, search.heap_fork, size)
        for arc in range(forks.arc_start[fork], forks.arc_start[fork + 1]):
            edge = forks.arc_edge[arc]
            onward = forks.of_edge[edge]
            time_s = after_edge_s(search, edge, search.reached_s[fork] + forks.arc_turn_s[arc])
            if edge == route[-1]:
                if time_s < best_s - 1e-6:
                    best_s = time_s
                    last_arc = arc
            elif search.reached_by_car[onward] != car or time_s < search.reached_s[onward]:
                least_end_s = time_s + _least_rest_s(search.landmark_ms[onward], target_ms)
                if least_end_s < best_s and size < len(search.heap_s):
                    search.reached_s[onward] = time_s
                    search.came_by[onward] = arc
                    search.reached_by_car[onward] = car
                    size = push(search.heap_s, search.heap_fork, size, least_end_s, onward)
    return best_s, last_arc


@inlined
def _least_rest_s(from_ms: Ints, to_ms: Ints) -> float:
    rise_ms = np.int32(0)
    for column in range(len(from_ms)):
        rise_ms = max(rise_ms, np.int32(to_ms[column] - from_ms[column]))
    return float(0.001 * (rise_ms - 2))  # they are rounded


@inner
def traced_back(search: CarSearch, first_edge: int, arc: int) -> Ints:
    """The edges of the route that the last search found."""
    forks = search.forks
    edges = [np.int32(forks.arc_edge[arc])]
    while forks.arc_fork[arc] != forks.of_edge[first_edge]:
        arc = search.came_by[forks.arc_fork[arc]]
        edges.append(np.int32(forks.arc_edge[arc]))
    edges.append(np.int32(first_edge))
    return np.array(edges[::-1])
