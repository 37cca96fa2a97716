"""Routing where each road takes the time that is expected when it is reached, and may make a vehicle wait to enter.

A drive is laid by an exact search. The many times that a policy compares are estimates from the kept searches: all of a
path is taken at the times of its middle.
"""

from collections.abc import Callable

import numpy as np

from bridge.arrays import Bools, Floats, Ints
from bridge.compiled import by_pointer, compiled, inlined, inner
from bridge.network.routing.bounds import Bounds, least_from_edge_s, new_bounds, point_to
from bridge.network.routing.forks import edges_of, is_at
from bridge.network.routing.heap import drop_first, push
from bridge.network.routing.paths import RoadGraph, ShortestPath, fastest
from bridge.network.routing.times import slot_at
from bridge.records import Record


class TimeDependentSearch(Record):
    """The waits to enter each edge, and room for one search through changing times."""

    roads: RoadGraph
    entry_s: Floats
    """As [slot, edge], how long a vehicle that sets off waits to get onto it."""
    is_held: Bools
    """As [slot, fork], whether any of its arcs has such a wait."""
    to_door: Bounds
    reached_s: Floats
    came_by: Ints
    is_open: Bools
    heap_s: Floats
    heap_fork: Ints
    arcs: Ints
    """Of the route that was last found, from its end backwards."""


class InTime(Record):
    """The two routing functions for changing times, which are compiled only where the controller predicts."""

    is_used: int
    search: TimeDependentSearch
    estimate: Callable[[TimeDependentSearch, int, int, int], tuple[float, float, int]]
    find: Callable[[TimeDependentSearch, int, int, int, int], tuple[float, float, int]]


def new_in_time(roads: RoadGraph, is_used: bool) -> InTime:
    forks = len(roads.forks.arc_start) - 1
    edges = len(roads.forks.of_edge)
    search = TimeDependentSearch(
        roads=roads,
        entry_s=np.zeros((1, edges)),
        is_held=np.zeros((1, forks), dtype=bool),
        to_door=new_bounds(roads),
        reached_s=np.empty(forks),
        came_by=np.empty(forks, np.int32),
        is_open=np.empty(forks, dtype=bool),
        heap_s=np.empty(4 * len(roads.forks.arc_edge) + 1),
        heap_fork=np.empty(4 * len(roads.forks.arc_edge) + 1, np.int32),
        arcs=np.empty(forks + 1, np.int32),
    )
    pointers = by_pointer(estimate, search, is_used), by_pointer(find, search, is_used)
    return InTime(is_used=is_used, search=search, estimate=pointers[0], find=pointers[1])


def set_entry_times(search: TimeDependentSearch, entry_s: Floats) -> None:
    forks = search.roads.forks
    search.entry_s = np.ascontiguousarray(entry_s, dtype=float)
    search.is_held = np.ascontiguousarray(np.maximum.reduceat(entry_s[:, forks.arc_edge], forks.arc_start[:-1], 1) > 0)


def estimate(search: TimeDependentSearch, edge: int, door: int, leave_s: int) -> tuple[float, float, int]:
    """Seconds, metres and the edge that it ends on, from rest."""
    roads = search.roads
    forks = search.roads.forks
    slot = slot_at(search.roads.times, leave_s)
    fork = forks.of_edge[edge]
    if is_at(forks, edge, door) or not search.is_held[slot, fork]:
        path = _by_its_middle(roads, edge, door, float(leave_s))
        return path.time_s, path.distance_m, path.end_edge
    best = np.inf, 0.0, 0
    for first in forks.arc_edge[forks.arc_start[fork] : forks.arc_start[fork + 1]]:
        first_s = search.entry_s[slot, first] + roads.times.pace * roads.times.weight_s[slot, first]
        rest = _by_its_middle(roads, first, door, leave_s + first_s)
        if first_s + rest.time_s < best[0]:
            best = first_s + rest.time_s, forks.edge_m[first] + rest.distance_m, rest.end_edge
    return best


@inner
def _by_its_middle(roads: RoadGraph, edge: int, door: int, leave_s: float) -> ShortestPath:
    slot = slot_at(roads.times, leave_s)
    path = fastest(roads, slot, edge, door)
    middle = slot_at(roads.times, leave_s + path.time_s / 2)
    return path if middle == slot else fastest(roads, middle, edge, door)


def find(search: TimeDependentSearch, edge: int, door: int, leave_s: int, from_rest: int) -> tuple[float, float, int]:
    """A*. Seconds, metres, and how many arcs the route has."""
    forks = search.roads.forks
    keys = search.heap_s
    heap = search.heap_fork
    if is_at(forks, edge, door):
        return 0.0, 0.0, 0
    point_to(search.to_door, door)
    first = forks.of_edge[edge]
    best_s = np.inf
    last_arc = 0
    search.reached_s[:] = np.inf
    search.reached_s[first] = leave_s
    search.is_open[first] = True
    size = push(keys, heap, 0, 0.0, first)
    while size and keys[0] < best_s:
        fork = heap[0]
        size = drop_first(keys, heap, size)
        arcs = range(forks.arc_start[fork], forks.arc_start[fork + 1] if search.is_open[fork] else 0)
        search.is_open[fork] = False
        for arc in arcs:
            ahead = forks.arc_edge[arc]
            onward = forks.of_edge[forks.arc_edge[arc]]
            time_s = _after_s(search, arc, search.reached_s[fork], from_rest != 0 and fork == first)
            if is_at(forks, ahead, door):
                best_s, last_arc = (time_s, arc) if time_s < best_s else (best_s, last_arc)
            elif time_s < search.reached_s[onward] and size < len(heap):
                search.reached_s[onward] = time_s
                search.came_by[onward] = arc
                search.is_open[onward] = True
                size = push(keys, heap, size, time_s + least_from_edge_s(search.to_door, ahead), onward)
    distance_m, count = _trace_back(search, first, last_arc)
    return best_s - leave_s, distance_m - from_rest * forks.arc_turn_m[search.arcs[count - 1]], count


@inlined
def _after_s(search: TimeDependentSearch, arc: int, time_s: float, from_rest: bool) -> float:
    """When the arc's edge is left. A drive from rest starts after the turn."""
    times = search.roads.times
    forks = search.roads.forks
    edge = search.roads.forks.arc_edge[arc]
    if from_rest:
        time_s += search.entry_s[slot_at(times, time_s), edge]
    turn_s = 0.0 if from_rest else forks.arc_turn_s[arc]
    return float(time_s + times.pace * (times.weight_s[slot_at(times, time_s), edge] + turn_s))


@inner
def _trace_back(search: TimeDependentSearch, first: int, arc: int) -> tuple[float, int]:
    forks = search.roads.forks
    distance_m = 0.0
    count = 0
    while True:
        search.arcs[count] = arc
        count = count + 1
        distance_m += forks.edge_m[forks.arc_edge[arc]] + forks.arc_turn_m[arc]
        if forks.arc_fork[arc] == first:
            return distance_m, count
        arc = search.came_by[forks.arc_fork[arc]]


@inner
def find_between(in_time: InTime, from_door: int, to_door: int, leave_s: int) -> tuple[float, float]:
    """From whichever side is best."""
    forks = in_time.search.roads.forks
    best = (np.inf, 0.0)
    last_fork = -1
    for edge in edges_of(forks, from_door):
        if forks.of_edge[edge] != last_fork or is_at(forks, edge, to_door):
            time_s, distance_m, _ = in_time.find(in_time.search, edge, to_door, leave_s, 1)
            best = (time_s, distance_m) if time_s < best[0] else best
            last_fork = forks.of_edge[edge]
    return best


@compiled
def measure_in_time(in_time: InTime, at_s: Ints, sources: Ints, targets: Ints, time_s: Floats, metres: Floats) -> None:
    """Like `queries.measure`, with a time of leaving for each target."""
    time_s[:] = np.inf
    for row, target in enumerate(targets):
        for column, source in enumerate(sources[min(row, len(sources) - 1)]):
            for edge in edges_of(in_time.search.roads.forks, source):
                path_s, path_m, _ = in_time.estimate(in_time.search, edge, target, at_s[row])
                if path_s < time_s[row, column]:
                    time_s[row, column] = path_s
                    metres[row, column] = path_m
